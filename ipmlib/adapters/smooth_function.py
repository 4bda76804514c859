"""A user's function with its derivatives: checked, cached, and approximated where missing.

No function is ever called outside the bounds, and a fixed variable is never moved.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ipmlib.nonconvex.model import EPS, finite
from ipmlib.problem import checks
from ipmlib.problem.checks import Array, largest


class Box:
    """The bounds. The method sees only the free variables, z; the user sees all of them, x."""

    def __init__(self, lower: Array, upper: Array) -> None:
        self.all_lower = lower
        rounding = 64 * np.spacing(np.minimum(abs(lower), 1e300))
        self.free = upper - lower > np.maximum(rounding, 1e-100)
        self.lower, self.upper = lower[self.free], upper[self.free]

    def expand(self, z: Array) -> Array:
        """A new array each time, so that the user's function may keep or change it."""
        x = self.all_lower.astype(z.dtype)
        x[self.free] = z
        return x

    def shifted(self, z: Array, j: int, h: float) -> Array:
        z = z.copy()
        z[j] = min(max(z[j] + h, self.lower[j]), self.upper[j])
        return z

    def inward(self, z: Array, h: Array) -> Array:
        """Steps of at most h, toward the farther bound, that can be taken twice."""
        above, below = self.upper - z, z - self.lower
        h = np.minimum(h, np.maximum(above, below) / 2)
        return (z + np.where(above >= below, h, -h)) - z


def dense(value: Any, name: str, dtype: type = float) -> Array:
    """Whatever SciPy accepts as a vector or a matrix, as a new array."""
    value = checks.dense(value)
    try:
        if value is None:
            raise TypeError
        if dtype is float and np.iscomplexobj(value):  # as (-1.0) ** 0.5 is: undefined here
            value = np.where(np.imag(value) == 0, np.real(value), np.nan)
        return np.array(value, dtype=dtype)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or an array of them, not {value!r}") from None


def shaped(value: Any, shape: tuple[int, int], name: str) -> Array:
    matrix = dense(value, name)
    if np.squeeze(matrix).shape != tuple(k for k in shape if k != 1):
        raise ValueError(f"{name} must have shape {shape}, not {matrix.shape}")
    return matrix.reshape(shape)


class SmoothFunction:
    """A function from the free variables to vectors.

    `jac` is a function of x, "cs" for the complex step, or None for finite differences.
    `hess` is a function of x and v, giving the Hessian of v'fun, or None likewise.
    """

    def __init__(
        self, name: str, box: Box, fun: Callable, jac: Any = None, hess: Callable | None = None
    ) -> None:
        self.name, self.box, self.fun, self.jac, self.hess = name, box, fun, jac, hess
        self.size: int | None = None
        self.nfev = self.njev = self.nhev = 0
        self.eps = EPS  # the precision of the values, which is lower if they come as float32
        self.lengths, self.unit = np.ones(len(box.lower)), np.ones(1)  # see use_units
        self.scales = self.lengths.copy()  # the lengths on which fun is nearly straight
        self._last: dict[str, tuple[bytes, Array]] = {}
        # A NaN at a trial point is routine and deserves no warning, unless it is to raise.
        self._errors: Any = {k: "ignore" if v == "warn" else v for k, v in np.geterr().items()}

    @property
    def step(self) -> float:
        """The relative step that balances rounding against truncation in a three-point formula."""
        return self.eps ** (1 / 3)

    def use_units(self, lengths: Array, unit: Array) -> None:
        """Take these as the typical sizes of the variables and of the changes in the values."""
        same = np.array_equal(lengths, self.lengths) and np.all(unit == self.unit)
        if self.jac is None and not same:
            self._last.pop("_jacobian", None)
        self.lengths, self.unit = lengths, unit

    def value(self, z: Array) -> Array:
        return self._cached(self._value, z)

    def jacobian(self, z: Array) -> Array:
        return self._cached(self._jacobian, z)

    def hessian(self, z: Array, v: Array) -> Array:
        """The Hessian of v'fun."""
        box, n = self.box, len(self.box.free)
        if not v.any():
            return np.zeros((len(z), len(z)))
        if self.hess is not None:
            self.nhev += 1
            H = shaped(self._call(self.hess, z, v), (n, n), f"the Hessian of {self.name}")
            H = H[np.ix_(box.free, box.free)]
        elif self.jac is not None:
            h = box.inward(z, np.sqrt(self.eps) * np.maximum(abs(z), 1e-2 * self.lengths))
            here = v @ self.jacobian(z)
            H = np.array([v @ self._jacobian(box.shifted(z, j, h[j])) for j in range(len(z))])
            H = (H - here) / h[:, None]
        else:
            H = self._second_differences(z, v)
        return (H + H.T) / 2

    def curvatures(self, z: Array, v: Array) -> Array:
        """The diagonal of the Hessian of v'fun."""
        if self.jac is not None or not v.any():
            return np.diag(self.hessian(z, v))
        return np.diag(self._second_differences(z, v, diagonal=True))

    def given_jacobian(self, z: Array) -> Array:
        """The user's own Jacobian, with the columns of the fixed variables."""
        self.njev += 1
        shape = (self.size or len(self.value(z)), len(self.box.free))
        return shaped(self._call(self.jac, z), shape, f"the derivative of {self.name}")

    def _cached(self, compute: Callable[[Array], Array], z: Array) -> Array:
        key, last = z.tobytes(), self._last.get(compute.__name__)
        if last is None or last[0] != key:
            last = self._last[compute.__name__] = key, compute(z)
        return last[1]

    def _call(self, function: Callable, z: Array, *more: Array) -> Any:
        with np.errstate(**self._errors):
            result = function(self.box.expand(z), *more)
        if getattr(result, "dtype", None) == np.float32 and function is not self.hess:
            self.eps = float(np.finfo(np.float32).eps)
        return result

    def _value(self, z: Array) -> Array:
        self.nfev += 1
        kind = complex if np.iscomplexobj(z) else float
        value = dense(self._call(self.fun, z), f"the value of {self.name}", kind).ravel()
        if self.size not in (None, value.size):
            raise ValueError(f"{self.name} returned {self.size} values, and then {value.size}")
        self.size = value.size
        return value

    def _jacobian(self, z: Array) -> Array:
        if callable(self.jac):
            return self.given_jacobian(z)[:, self.box.free]
        self.njev += 1
        if self.jac == "cs":
            columns = [
                self._value(z + 1j * h).imag / h.sum() for h in np.diag(1e-30 * self.lengths)
            ]
        else:
            columns = [self._partial(z, j) for j in range(len(z))]
        return np.reshape(columns, (len(z), len(self.value(z)))).T

    def _partial(self, z: Array, j: int) -> Array:
        """A three-point difference, whose step adapts to the function's scale and domain."""
        f, scale, step = abs(self.value(z)), max(self.lengths[j], abs(z[j])), self.step
        slope, bend = self._parabola(z, j, step * scale)
        offset = largest(f / self.unit)
        if offset > 100 and np.all(abs(slope) * step * scale + bend <= 1e5 * EPS * f):
            wider = scale * min(offset, 1e12) ** (1 / 3)  # a large constant drowned the change
            attempt = self._parabola(z, j, step * wider)[0]
            if finite(attempt):
                self.scales[j] = wider
                return attempt
        for smaller in (3e-2 * scale, 1e-3 * scale, 3e-5 * scale, 1e-6 * scale, abs(z[j])):
            curved = np.any(bend > 300 * step**2 * (self.unit + f))
            if (finite(slope) and not curved) or not 0 < smaller < scale:
                break
            if finite(slope) and scale <= 10 * abs(z[j]):  # a shorter step would feel z's rounding
                finer, quarter = self._parabola(z, j, step * scale / 2)
                if np.all(abs(4 * quarter - bend) <= 1e-2 * bend + step * (self.unit + f)):
                    slope = (4 * finer - slope) / 3  # Richardson's extrapolation
                    break
            scale = smaller
            slope, bend = self._parabola(z, j, step * scale)
        self.scales[j] = scale
        return slope

    def _parabola(self, z: Array, j: int, h: float) -> tuple[Array, Array]:
        """The slope at z and the second difference of a parabola through three points.

        They lie around z if they can, and to one side of it at a bound or beside a NaN.
        """
        box, here = self.box, self.value(z)
        above, below = box.upper[j] - z[j], z[j] - box.lower[j]
        up, down = min(h, above / 2), -min(h, below / 2)
        sides = [(up, 2 * up), (down, 2 * down)][:: 1 if above >= below else -1]
        slope = bend = np.full_like(here, np.nan)
        for offsets in [(h, -h)] * int(min(above, below) > h) + sides:
            first, second = (box.shifted(z, j, offset) for offset in offsets)
            a, b = first[j] - z[j], second[j] - z[j]
            if 0 != a != b != 0:
                p, q = (self._value(first) - here) / a, (self._value(second) - here) / b
                slope, bend = (p * b - q * a) / (b - a), abs(2 * a * a * (q - p) / (b - a))
                if finite(slope):
                    break
        return slope, bend

    def _second_differences(self, z: Array, v: Array, diagonal: bool = False) -> Array:
        box, n = self.box, len(z)
        self.jacobian(z)  # which finds the scales
        h, here = box.inward(z, 2 * self.step * self.scales), self.value(z)
        beside = [box.shifted(z, j, h[j]) for j in range(n)]
        once = [self._value(point) for point in beside]
        H = np.zeros((n, n))
        for i, j in enumerate(range(n)) if diagonal else combinations_with_replacement(range(n), 2):
            twice = self._value(box.shifted(beside[i], j, h[j]))
            change = (twice - once[i]) - (once[j] - here)
            change[abs(change) <= 4 * self.eps * abs(here)] = 0  # rounding, not curvature
            H[i, j] = H[j, i] = v @ change / (h[i] * h[j])
        return H
