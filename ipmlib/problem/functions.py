"""Smooth functions, for objectives and for constraints f(x) <= 0."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ipmlib import core
from ipmlib.problem.checks import (
    Array,
    Matrix,
    as_matrix,
    as_real,
    as_scalar,
    as_symmetric,
    as_vector,
    dense,
    largest,
)


class Function(core.Function):
    """A twice differentiable convex function, given by three callables of a vector x.

    Parameters
    ----------
    value : callable
        Returns f(x). Outside the domain it may return ``inf``, ``nan`` or a complex number, or
        raise what ``math.log``, ``math.exp`` and a Cholesky factorization raise there.
    gradient : callable
        Returns the gradient, a vector of length n. Called only inside the domain.
    hessian : callable
        Returns the Hessian, a dense or sparse n x n matrix. Called only inside the domain.

    Examples
    --------
    >>> f = Function(lambda x: x @ x, lambda x: 2 * x, lambda x: 2 * np.eye(len(x)))
    >>> f.value(np.array([3.0, 4.0]))
    25.0
    """

    def __init__(
        self,
        value: Callable[[Array], Any],
        gradient: Callable[[Array], Any],
        hessian: Callable[[Array], Any],
    ) -> None:
        for name, given in (("value", value), ("gradient", gradient), ("hessian", hessian)):
            if not callable(given):
                raise ValueError(f"{name} must be a function of x, not {type(given).__name__}")
        super().__init__(value, gradient, hessian)

    def value(self, x: Array) -> float:
        """Return f(x), or ``inf`` outside the domain."""
        try:
            value = self._call(self._value, x)
        except (ArithmeticError, np.linalg.LinAlgError):
            return np.inf
        except ValueError as error:
            if "domain" in str(error) or "expected a" in str(error):  # the math module's words
                return np.inf
            raise
        if isinstance(value, complex) and value.imag:  # Python's (-1) ** 0.5
            return np.inf
        number = float(_shaped("value", value, ()))
        return number if np.isfinite(number) else np.inf

    def gradient(self, x: Array) -> Array:
        """Return the gradient at a point of the domain."""
        return _shaped("gradient", self._call(self._gradient, x), (len(x),))

    def hessian(self, x: Array) -> Matrix:
        """Return the Hessian at a point of the domain."""
        return _shaped("hessian", self._call(self._hessian, x), (len(x), len(x)))

    def __neg__(self) -> "Function":
        negative = checked(-1.0 * self)
        negative.n = self.n
        return negative

    @staticmethod
    def _call(given: Callable[[Array], Any], x: Array) -> Any:
        with np.errstate(all="ignore"):  # line searches step outside the domain on purpose
            return given(np.array(x, dtype=float))


def _shaped(name: str, returned: Any, shape: tuple[int, ...]) -> Array:
    """Check what a user's callable returned. In one variable, a plain number will do."""
    array = as_real(f"what {name}(x) returns", dense(returned))
    if array.shape != shape and not array.size == np.prod(shape) == 1:
        wanted = f"shape {shape}" if shape else "a number"
        raise ValueError(f"{name}(x) must return {wanted}, but it returned shape {array.shape}")
    return array.reshape(shape)


class Quadratic(Function):
    """The function x'Px/2 + c'x + r, with P symmetric, or None for an affine function."""

    n: int

    def __init__(self, P: Any, c: Any, r: float = 0.0) -> None:
        self.c = as_vector("c", c)
        self.n = self.c.size
        self.P: Matrix = None if P is None else as_symmetric("P", P, self.n)
        self.r = as_scalar("r", r)

    def value(self, x: Array) -> float:
        curved = 0.0 if self.P is None else x @ (self.P @ x) / 2
        return float(curved + self.c @ x + self.r)

    def gradient(self, x: Array) -> Array:
        return self.c.copy() if self.P is None else self.P @ x + self.c

    def hessian(self, x: Array) -> Matrix:
        return np.zeros((self.n, self.n)) if self.P is None else self.P.copy()

    def __neg__(self) -> "Quadratic":
        return Quadratic(None if self.P is None else -self.P, -self.c, -self.r)


class LogSumExp(core.LogSumExp, Function):
    """The function log sum_k exp(a_k'x + b_k): a posynomial, in convex form."""

    n: int

    def __init__(self, A: Any, b: Any) -> None:
        self.A = dense(as_matrix("A", A))
        self.b = as_vector("b", b, len(self.A), per="row of A")
        self.n = self.A.shape[1]
        if self.A.size == 0:
            raise ValueError("A must have at least one row (a term) and one column (a variable)")


class NegativeEntropy(Function):
    """The function sum_i x_i log x_i, on x > 0."""

    def __init__(self, n: int | None = None) -> None:
        self.n = n

    def value(self, x: Array) -> float:
        return float(x @ np.log(x)) if np.all(x > 0) else np.inf

    def gradient(self, x: Array) -> Array:
        return 1 + np.log(x)

    def hessian(self, x: Array) -> Matrix:
        return np.diag(1 / x)


def checked(f: core.Function) -> Function:
    """Return a function made with the core as one that the public methods take."""
    if isinstance(f, Function):
        return f
    return Function(f.value, f.gradient, lambda x: f.hessian(x) + np.zeros((x.size, x.size)))


def has_hidden_domain(f: core.Function) -> bool:
    """Tell whether f may be infinite somewhere, which only calling it can show."""
    return not isinstance(f, Quadratic | LogSumExp)


def is_smooth_at(f: core.Function, x: Array) -> bool:
    """Tell whether x is inside f's domain. On its edge, sqrt has a value but no derivative."""
    try:
        return f.value(x) < np.inf and largest(f.gradient(x)) + largest(f.hessian(x)) < np.inf
    except ArithmeticError:
        return False


def require_smooth(name: str, x: Array, label: str, f: Function) -> None:
    """Refuse a start at which Newton's method could not take a step."""
    if has_hidden_domain(f) and not is_smooth_at(f, x):
        raise ValueError(
            f"{name} is outside the domain of {label}: a value or derivative is not finite"
        )


def is_affine(f: core.Function) -> bool:
    """Tell whether f is known to have no curvature."""
    return isinstance(f, Quadratic) and (f.P is None or largest(f.P) == 0)
