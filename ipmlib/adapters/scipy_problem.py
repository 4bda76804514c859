"""Turn the arguments of ``scipy.optimize.minimize`` into a model for the nonconvex method."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from ipmlib.adapters.smooth_function import Box, SmoothFunction, dense
from ipmlib.nonconvex.model import Model, Point, finite
from ipmlib.problem import NO_BOUND
from ipmlib.problem.checks import Array, largest

SCHEMES = ("2-point", "3-point", "cs")
AFFORDABLE = 350  # calls for one Hessian by differences; beyond that, quasi-Newton updates
MAX_ENTRIES = 5000**2  # of a dense matrix; the method holds a dozen of them, of 200 MB each


def require_dense_size(n: int, rows: int = 0) -> None:
    if max(n, rows) * n > MAX_ENTRIES:
        raise ValueError(
            f"the problem is too large for minimize's dense algebra: it has {n:,} variables"
            + (f" and {rows:,} constraints" if rows else "")
            + f", and the limit is {MAX_ENTRIES**0.5:,.0f} variables, and {MAX_ENTRIES:,} for "
            "variables times constraints. For a large sparse convex problem, use ipmlib.solve"
        )


def limits(lb: Any, ub: Any, size: int, name: str) -> tuple[Array, Array]:
    """Lower and upper limits as checked vectors, in which None has become infinite."""
    sides = []
    for side, missing in ((lb, -np.inf), (ub, np.inf)):
        entries = [missing if v is None else v for v in np.ravel(np.array(side, dtype=object))]
        entries = [np.ravel(v)[0] if np.size(v) == 1 else v for v in entries]
        vector = dense(entries, f"a limit of {name}").ravel()
        if len(vector) not in (1, size):
            raise ValueError(f"{name}: expected {size} limits on each side, got {len(vector)}")
        if np.isnan(vector).any():
            raise ValueError(f"{name}: a limit is NaN; use None or inf for no limit")
        sides.append(np.where(vector * np.sign(missing) >= NO_BOUND, missing, vector))
    lower, upper = (np.broadcast_to(side, size) for side in sides)
    crossed = np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))
    if crossed.size:
        i = crossed[0]
        raise ValueError(
            f"{name}: infeasible limits at entry {i}: lower {lower[i]:g}, upper {upper[i]:g}"
        )
    return lower, upper


def read_bounds(bounds: Any, n: int) -> tuple[Array, Array]:
    if isinstance(bounds, optimize.Bounds):
        return limits(bounds.lb, bounds.ub, n, "bounds")
    if hasattr(bounds, "to_numpy"):  # a pandas table would yield its column names
        bounds = bounds.to_numpy()
    try:
        pairs = [(lb, ub) for lb, ub in ([] if bounds is None else bounds)] or [(None, None)]
    except (TypeError, ValueError):
        raise ValueError("bounds must be a Bounds or a sequence of (min, max) pairs") from None
    lower, upper = (np.fromiter(side, dtype=object) for side in zip(*pairs, strict=True))
    return limits(lower, upper, n, "bounds")


def first_derivative(jac: Any, args: tuple, name: str) -> Any:
    if callable(jac):
        return lambda x: jac(x, *args)
    if jac is None or jac is False or (isinstance(jac, str) and jac in SCHEMES):
        return "cs" if jac == "cs" else None
    raise ValueError(f"jac of {name} must be a function, None or one of {SCHEMES}, not {jac!r}")


def second_derivative(hess: Any, name: str) -> Callable | None:
    if callable(hess):
        return hess
    if hess is None or isinstance(hess, optimize.HessianUpdateStrategy) or str(hess) in SCHEMES:
        return None
    raise ValueError(
        f"hess of {name} must be a function, None, a HessianUpdateStrategy or one of {SCHEMES}"
    )


def split_pair(both: Callable, args: tuple) -> tuple[Callable, Callable]:
    """Two functions from one that returns (value, gradient), calling it once at each point."""
    last: dict[bytes, Any] = {}

    def pair(x: Array) -> Any:
        key = x.tobytes()
        if key not in last:
            last.clear()
            last[key] = both(x, *args)
            if not isinstance(last[key], tuple | list) or len(last[key]) != 2:
                raise ValueError("with jac=True, fun must return (value, gradient)")
        return last[key]

    return (lambda x, *_: pair(x)[0]), (lambda x, *_: pair(x)[1])


def read_objective(
    fun: Any, args: tuple, jac: Any, hess: Any, hessp: Any, box: Box
) -> SmoothFunction:
    if not callable(fun) or not (hessp is None or callable(hessp)):
        raise ValueError("fun, and hessp if it is given, must be functions")
    if jac is True or jac is np.True_:
        fun, jac = split_pair(fun, args)
    hess = second_derivative(hess, "fun")

    def hessian(x: Array, v: Array) -> Array:
        if hess is not None:
            return v[0] * dense(hess(x, *args), "the Hessian of fun")
        products = [dense(hessp(x.copy(), e, *args), "hessp").ravel() for e in np.eye(len(x))]
        return v[0] * np.array(products)

    known = None if hess is None and hessp is None else hessian
    gradient = first_derivative(jac, args, "fun")
    return SmoothFunction("fun", box, lambda x: fun(x, *args), gradient, known)


def read_constraint(given: Any, name: str, n: int) -> optimize.NonlinearConstraint:
    """Any of SciPy's three forms of constraint as the most general one."""
    if isinstance(given, optimize.NonlinearConstraint):
        return given
    if isinstance(given, optimize.LinearConstraint):
        require_dense_size(n, given.A.shape[0])
        A = np.atleast_2d(dense(given.A, f"the matrix of {name}"))
        if A.shape[1] != n or not finite(A):
            raise ValueError(f"the matrix of {name} must be finite and have {n} columns")
        return optimize.NonlinearConstraint(
            A.dot, given.lb, given.ub, lambda x: A, lambda *_: np.zeros((n, n)), given.keep_feasible
        )
    if not isinstance(given, dict):
        raise ValueError(f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict")
    kind, args = str(given.get("type")).lower(), given.get("args", ())
    if kind not in ("eq", "ineq") or not callable(given.get("fun")):
        raise ValueError(f"{name} needs a 'type', 'eq' or 'ineq', and a function 'fun'")
    args = tuple(args) if isinstance(args, tuple | list | np.ndarray) else (args,)
    jac, upper = first_derivative(given.get("jac"), args, name), 0.0 if kind == "eq" else np.inf
    return optimize.NonlinearConstraint(lambda x: given["fun"](x, *args), 0.0, upper, jac)


@dataclass(frozen=True)
class Units:
    """What the method counts as 1: in each variable, in the objective, and in each row."""

    x: Array
    f: float
    c: Array

    def near(self, other: "Units") -> bool:
        ratios = np.concatenate([self.x / other.x, [self.f / other.f], self.c / other.c])
        return largest(np.log2(ratios)) <= 4

    def rows(self, box: Box) -> Array:
        """The units of all the method's rows, of which the last are the finite bounds."""
        sides = (box.lower, box.upper)
        return np.concatenate([self.c, *(self.x[np.isfinite(side)] for side in sides)])

    def undo(self, point: Point, box: Box) -> Point:
        """A point of the method, in the user's units."""
        rows = self.rows(box)
        return Point(
            x=point.x * self.x,
            s=point.s * rows[point.ineq],
            lam=point.lam * self.f / rows,
            f=point.f * self.f,
            c=point.c * rows,
            g=point.g * self.f / self.x,
            J=point.J * rows[:, None] / self.x,
        )


class UserProblem:
    """The objective and the constraints, with each finite limit as a row sign (value - limit)."""

    def __init__(self, objective: SmoothFunction, constraints: Any, z0: Array) -> None:
        self.objective, self.box = objective, objective.box
        if constraints is None:
            constraints = []
        elif isinstance(constraints, dict) or not np.iterable(constraints):
            constraints = [constraints]
        self.functions: list[SmoothFunction] = []
        self.sizes: list[int] = []
        sides = [np.zeros((3, 0))]  # for each value: its two limits, and whether to keep to them
        for i, given in enumerate(constraints):
            c = read_constraint(given, name := f"constraint {i}", len(self.box.free))
            jac, hess = first_derivative(c.jac, (), name), second_derivative(c.hess, name)
            self.functions.append(SmoothFunction(name, self.box, c.fun, jac, hess))
            self.sizes.append(size := len(self.functions[-1].value(z0)))
            keep = np.broadcast_to(c.keep_feasible, size)
            sides.append(np.array([*limits(c.lb, c.ub, size, name), keep]))
        require_dense_size(len(self.box.free), sum(self.sizes))
        self.has_differences = any(f.jac is None for f in [objective, *self.functions])
        lb, ub, keep = np.hstack(sides)

        equal, below, above = (
            np.flatnonzero(rows)
            for rows in (lb == ub, (lb < ub) & (ub < np.inf), (lb < ub) & (lb > -np.inf))
        )
        self.equalities = len(equal)
        self.entry = np.concatenate([equal, below, above])
        self.sign = np.concatenate([np.ones(len(equal) + len(below)), -np.ones(len(above))])
        self.limit = np.concatenate([ub[equal], ub[below], lb[above]])
        self.keep = ((keep != 0) & (lb < ub))[self.entry]
        self.rows_at_start, self.leeway = self.rows(z0), np.full(self.keep.sum(), 1e-12)
        if np.any(self.rows_at_start[self.keep] > self.leeway):
            raise ValueError("x0 is infeasible for a constraint that has keep_feasible=True")

    def rows(self, z: Array) -> Array:
        values = np.concatenate([np.zeros(0), *[f.value(z) for f in self.functions]])
        return self.sign * (values[self.entry] - self.limit)

    def values(self, z: Array) -> tuple[float, Array]:
        c = self.rows(z)
        if np.any(c[self.keep] > self.leeway):
            return np.nan, c  # which shortens the step
        f = self.objective.value(z)
        if f.size != 1:
            raise ValueError(f"fun must return a scalar, but returned {f.size} values")
        return float(f[0]), c

    def derivatives(self, z: Array) -> tuple[Array, Array]:
        J = np.vstack([np.zeros((0, len(z))), *[f.jacobian(z) for f in self.functions]])
        return self.objective.jacobian(z)[0], self.sign[:, None] * J[self.entry]

    def multipliers(self, lam: Array) -> list[Array]:
        """One vector for each constraint: positive at an upper limit, negative at a lower."""
        v = np.zeros(sum(self.sizes))
        np.add.at(v, self.entry, self.sign * lam)
        return np.split(v, np.cumsum(self.sizes, dtype=int))[:-1]

    def terms(self, sigma: float, lam: Array) -> list[tuple[SmoothFunction, Array]]:
        """The Lagrangian, as a sum of terms v'function."""
        weights = [np.array([sigma]), *self.multipliers(lam)]
        return list(zip([self.objective, *self.functions], weights, strict=True))

    def hessian(self, z: Array, sigma: float, lam: Array) -> Array:
        parts = [f.hessian(z, v) for f, v in self.terms(sigma, lam)]
        return sum(parts, np.zeros((len(z), len(z))))

    def curvatures(self, z: Array, sigma: float, lam: Array) -> Array:
        """The diagonal of `hessian`, at less cost. Entries that are not finite are left out."""
        total = sum((f.curvatures(z, v) for f, v in self.terms(sigma, lam)), np.zeros(len(z)))
        return np.where(np.isfinite(total), total, 0.0)

    def model(self, units: Units) -> Model:
        """The problem in these units, which from now on also set the steps of differences."""
        n, functions, u = len(self.box.lower), [self.objective, *self.functions], units.x
        per_value = np.ones(sum(self.sizes))
        per_value[self.entry] = units.c
        parts = np.split(np.append(units.f, per_value), np.cumsum([1, *self.sizes])[:-1])
        for function, part in zip(functions, parts, strict=True):
            function.use_units(u, part)
        self.leeway = np.maximum(1e-12 * units.c, self.rows_at_start)[self.keep]

        def values(y: Array) -> tuple[float, Array]:
            f, c = self.values(u * y)
            return f / units.f, c / units.c

        def derivatives(y: Array) -> tuple[Array, Array]:
            g, J = self.derivatives(u * y)
            return g * u / units.f, J * u / units.c[:, None]

        def hessian(y: Array, sigma: float, lam: Array) -> Array:
            return self.hessian(u * y, sigma / units.f, lam / units.c) * u * u[:, None]

        costs = [n * (n + 3) // 2 if f.jac is None else n for f in functions if f.hess is None]
        return Model(
            values,
            derivatives,
            hessian,
            self.box.lower / u,
            self.box.upper / u,
            self.equalities,
            quasi_newton=QuasiNewton(self, units) if max(costs, default=0) > AFFORDABLE else None,
            gradient_noise=4 * self.objective.step**2 if self.objective.jac is None else 0.0,
        )


class QuasiNewton:
    """The Hessians that are given, plus one damped BFGS matrix for the sum of the others."""

    def __init__(self, problem: UserProblem, units: Units) -> None:
        self.problem, self.units = problem, units
        self.last: tuple[Array, list[Array]] | None = None
        self.update = optimize.BFGS(exception_strategy="damp_update")
        self.update.initialize(len(problem.box.lower), "hess")

    def __call__(self, z: Array, lam: Array) -> Array:
        u = self.units.x
        terms = self.problem.terms(1 / self.units.f, lam / self.units.c)
        missing = [(f, v) for f, v in terms if f.hess is None]
        jacobians = [f.jacobian(u * z) * u for f, _ in missing]
        if self.last is not None:
            changes = zip(missing, jacobians, self.last[1], strict=True)
            y = np.sum([v @ (new - old) for (_, v), new, old in changes], axis=0)
            with warnings.catch_warnings(action="ignore"):  # SciPy warns of a linear function
                self.update.update(z - self.last[0], y)
        self.last = z, jacobians
        given = [f.hessian(u * z, v) * u * u[:, None] for f, v in terms if f.hess is not None]
        return sum(given, self.update.get_matrix())
