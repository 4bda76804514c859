"""The problem, its slack form, a point of that form, and the method's switches."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ipmlib.problem.checks import Array, largest

EPS = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Model:
    """Minimize f(x) subject to c_E(x) = 0, c_I(x) <= 0 and lower <= x <= upper."""

    values: Callable[[Array], tuple[float, Array]]  # f and c = (c_E, c_I)
    derivatives: Callable[[Array], tuple[Array, Array]]  # the gradient of f, the Jacobian of c
    hessian: Callable[[Array, float, Array], Array]  # (x, sigma, lam): that of sigma f + lam'c
    lower: Array
    upper: Array
    equalities: int = 0
    quasi_newton: Callable[[Array, Array], Array] | None = None  # (x, lam): a cheaper Hessian
    gradient_noise: float = 0.0  # the gradient's error relative to |f|, if it is approximated


@dataclass(frozen=True)
class Settings:
    """Tolerances, and a switch for each safeguard so that the chapters can show its purpose."""

    tol: float = 1e-8
    max_iter: int = 1000
    mu0: float = 0.01  # small, so that the barrier does not push x out of the valley it starts in
    push: float = 1e-2  # the start is moved this far inside its bounds, relatively
    tau: float = 0.01  # a slack keeps this fraction of its value: s + length ds >= tau s
    primal_dual: bool = True  # False: mu / s^2 in the Newton matrix, in place of lam / s
    boundary_rule: bool = True
    line_search: bool = True
    inertia_correction: bool = True
    superlinear: bool = True  # False: mu falls by a fixed factor and tau stays fixed
    second_order_correction: bool = True
    slack_reset: bool = True
    restoration: bool = True
    leave_saddles: bool = True


LECTURE = Settings(
    mu0=0.1,
    second_order_correction=False,
    slack_reset=False,
    restoration=False,
    leave_saddles=False,
)


@dataclass(frozen=True)
class Point:
    """An iterate with its function values. Rows run: equalities, inequalities, bounds."""

    x: Array
    s: Array  # one slack for each row after the equalities
    lam: Array  # one multiplier for each row
    f: float
    c: Array
    g: Array  # the gradient of f
    J: Array  # the Jacobian of c

    @property
    def ineq(self) -> slice:
        """The rows that have a slack."""
        return slice(len(self.c) - len(self.s), None)

    @property
    def residual(self) -> Array:
        """(c_E, c_I + s), which is zero at a feasible point of the slack form."""
        return self.c + np.concatenate([np.zeros(self.ineq.start), self.s])

    @property
    def violation(self) -> Array:
        """(c_E, max(c_I, 0)), which is zero where x is feasible, whatever the slacks."""
        return np.concatenate([self.c[: self.ineq.start], np.maximum(self.c[self.ineq], 0)])

    @property
    def rounding(self) -> Array:
        """How much of each constraint's value may be due to rounding alone."""
        return 4 * EPS * (abs(self.J) @ abs(self.x))

    @property
    def infeasibility(self) -> float:
        """The largest violation beyond rounding."""
        return largest(np.maximum(abs(self.violation) - self.rounding, 0))


def finite(*arrays: Array | float) -> bool:
    return all(np.isfinite(a).all() for a in arrays)


class SlackForm:
    """The model with its bounds as rows B x - b <= 0, and with units measured at a point.

    The slack of a bound starts as the distance to it. The row is linear, so the slack remains
    that distance, and a step that keeps s positive keeps x within the bounds.
    """

    def __init__(self, model: Model, x: Array, push: float) -> None:
        self.model = model
        limits, identity = np.concatenate([-model.lower, model.upper]), np.eye(len(x))
        self.bounded = np.isfinite(limits)
        self.B, self.b = np.vstack([-identity, identity])[self.bounded], limits[self.bounded]
        self.origin = point = self._first_point(x, push)
        self.m = len(point.c) - len(self.b)  # the model's own rows

        # The defaults suit gradients of ordinary size; other problems get other units.
        rows = np.max(abs(point.J), axis=1, initial=0.0)
        rows = np.where(rows > 1, rows, np.clip(np.maximum(rows, abs(point.c)), 1e-12, 1))
        self.weights = np.where(rows > 1e-12, np.clip(rows, 1e-2, 1e2) / rows, 1.0)
        size = largest(point.g * np.maximum(abs(point.x), 1))  # how much f varies near x
        if size < 1:  # is the objective small, or is x merely close to a stationary point?
            curvature = largest(model.hessian(point.x, 1.0, np.zeros(self.m)))
            size = min(1.0, max(size, curvature, abs(point.f))) or 1.0
        self.unit = size / float(np.clip(size, 1, 100))

    def _first_point(self, x: Array, most: float) -> Point:
        """Move x off its bounds; by less, if the functions are undefined that far in."""
        lower, upper = self.model.lower, self.model.upper
        x = np.clip(x, lower, upper)
        reach = np.minimum(np.maximum(1, abs(x)), upper - lower)
        for push in (most, 1e-3 * most, 1e-6 * most, 0.0):
            inner = np.clip(x, lower + push * reach, upper - push * reach)
            f, c = self.values(inner)
            if finite(f, c):
                g, J = self.derivatives(inner)
                if finite(g, J):
                    s = np.maximum(-c[self.model.equalities :], 1e-100)
                    return Point(inner, s, np.zeros(len(c)), f, c, g, J)
        raise ValueError("the objective, a constraint or a derivative is NaN or infinite at x0")

    def values(self, x: Array) -> tuple[float, Array]:
        f, c = self.model.values(x)
        return f, np.concatenate([c, self.B @ x - self.b])

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        g, J = self.model.derivatives(x)
        return g, np.vstack([J, self.B])

    def hessian(self, point: Point) -> Array:
        """The Hessian of the Lagrangian. Entries that are not finite are left out."""
        model, lam = self.model, point.lam[: self.m]
        W = (
            model.quasi_newton(point.x, lam)
            if model.quasi_newton
            else model.hessian(point.x, 1.0, lam)
        )
        return np.where(np.isfinite(W), W, 0.0)

    def distance(self, point: Point) -> float:
        """The 2-norm of the violation, with each row in its units."""
        return float(np.linalg.norm(self.weights * point.violation))

    def moved(self, point: Point, dx: Array, ds: Array) -> Point:
        """The point after a step, with new values but still the old derivatives."""
        x = np.clip(point.x + dx, self.model.lower, self.model.upper)  # clips rounding only
        f, c = self.values(x)
        return replace(point, x=x, s=point.s + ds, f=f, c=c)

    def start(self, mu: float, s0: Array | None = None) -> Point:
        """Step 1: positive slacks, multipliers with lam s = mu, least squares for the rest."""
        point, p = self.origin, self.model.equalities
        s, own = point.s.copy(), slice(self.m - p)
        push = 1e-2 * np.maximum(1 / self.weights, abs(point.c))[p : self.m]
        s[own] = np.maximum(s[own], push) if s0 is None else s0
        lam = mu / s
        lam_E = np.linalg.lstsq(point.J[:p].T, -point.g - point.J[p:].T @ lam, rcond=1e-10)[0]
        if largest(lam_E / self.weights[:p]) > 1e3 * self.unit:
            lam_E = np.zeros(p)
        return replace(point, s=s, lam=np.concatenate([lam_E, lam]))
