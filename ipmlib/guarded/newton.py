"""Newton's method: the core's loop, on linear algebra and a line search that survive rounding."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import norm

from ipmlib import core
from ipmlib.core import Function, Iterate, backtrack
from ipmlib.core.iterate import Steps
from ipmlib.core.newton import ALPHA, BETA
from ipmlib.guarded.kkt import solve_kkt, why_no_step
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array, as_count, as_vector, in_range, largest, one_of
from ipmlib.problem.equalities import Equalities
from ipmlib.problem.functions import require_smooth
from ipmlib.problem.result import Multipliers, Result, Step, Stop, public_method


@dataclass
class Newton:
    """The choices that make one Newton method: the equalities, the step rule, the algebra."""

    plane: Equalities
    alpha: float = ALPHA
    beta: float = BETA
    step: str = "backtracking"
    kkt: str = "schur"

    def __post_init__(self) -> None:
        self.alpha = in_range("alpha", self.alpha, 0, 0.5)
        self.beta = in_range("beta", self.beta, 0, 1)
        one_of("step", self.step, "backtracking", "pure", "damped")
        self.solve = partial(solve_kkt, kkt=one_of("kkt", self.kkt, "schur", "null_space"))

    def steps(self, f: Function, x: Array) -> Steps:
        """Yield the core's iterates. Where rounding allows no better x, the decrement is zero."""
        steps = core.newton_steps(f, x, self.plane.A, self.plane.b, self.solve, self.search)
        for count, it in enumerate(steps):
            if count and not it.length:
                if not (it.decrement < 0.1 and (abs(it.dx) <= 1e-13 * largest(it.x)).all()):
                    cause = "rounding, or a wrong derivative"
                    raise Stop("stalled", f"no step lowers the function: {cause}")
                it = it._replace(decrement=0.0)
            yield it
            _require_step(f, it)

    def steps_to_plane(self, f: Function, x: Array) -> Steps:
        """Yield the iterates of the infeasible-start method, from x until Ax = b."""
        search = partial(backtrack, alpha=self.alpha, beta=self.beta)
        steps = core.infeasible_newton_steps(f, x, self.plane.A, self.plane.b, self.solve, search)
        for count, it in enumerate(() if self.plane.hold(x) else steps):
            if count and it.length < 1e-12:
                raise Stop("stalled", "Ax = b seems to have no solution inside the domain")
            yield it
            if it.length == 1 or (count and self.plane.hold(it.x)):
                return
            _require_step(f, it)

    def at(self, f: Function, x: Array) -> Iterate:
        """Return x with its Newton step, decrement and multipliers."""
        return _require_step(f, next(self.steps(f, x)))

    def search(self, f: Function, it: Iterate) -> float:
        """Return 1 (pure), 1 / (1 + decrement) (damped), or what backtracking finds."""
        x, dx, decrement = it[:3]
        if self.step != "backtracking":
            length = 1.0 if self.step == "pure" else 1 / (1 + decrement)
            if not f.value(x + length * dx) < np.inf:
                raise Stop("stalled", f"the {self.step} step left the domain; use backtracking")
            return length
        pull = self.plane.A.T @ it.nu  # keeps rounding errors in Ax = b out of the comparison

        def lagrangian(y: Array) -> float:
            return f.value(y) + pull @ (y - x)

        merit = lagrangian if it.nu.size else f.value
        length = backtrack(merit, x, dx, -(decrement**2), self.alpha, self.beta)
        # Near the minimum the gain can drown in the rounding of f, while slopes stay accurate.
        if length < 1 and decrement < 0.1 and f.value(x + dx) < np.inf:
            slope = (f.gradient(x + dx) + pull) @ dx
            length = 1.0 if abs(slope) <= (0.5 - self.alpha) * decrement**2 else length
        return 0.0 if (x + length * dx == x).all() else length


def _require_step(f: Function, it: Iterate) -> Iterate:
    if not it.decrement < 1e150:
        raise Stop("stalled", why_no_step(f.gradient(it.x), f.hessian(it.x)))
    return it


@public_method
def newton_method(
    f: Function,
    x0: Any,
    *,
    A: Any = None,
    b: Any = None,
    step: str = "backtracking",
    kkt: str = "schur",
    alpha: float = ALPHA,
    beta: float = BETA,
    tol: float = 1e-16,
    max_iter: int = 200,
) -> Result:
    """Minimize a smooth convex function by Newton's method, subject to Ax = b if given.

    Parameters
    ----------
    f : Function
    x0 : (n,) array_like
        A point in the domain of f. If it breaks Ax = b, the first steps (``phase == 1`` in
        the history) are infeasible-start steps, which backtrack on the KKT residual.
    A, b : optional
        Equality constraints. They may be redundant.
    step : {"backtracking", "pure", "damped"}
        The step length: a line search, always 1, or 1 / (1 + decrement).
    kkt : {"schur", "null_space"}
        How to solve for a step with equalities. Both give the same iterates.
    alpha, beta : float
        The line search accepts a fraction alpha (below 0.5) of the decrease that the slope
        promises, and shortens the step by the factor beta (below 1).
    tol : float
        Stop when half the squared decrement, which estimates f(x) - p*, is at most `tol`.
    max_iter : int
        The most Newton steps to take.

    Returns
    -------
    Result
        Its `gap` is half the squared decrement at x.
    """
    if not isinstance(f, Function):
        raise ValueError("f must be a Function(value, gradient, hessian)")
    x = as_vector("x0", [x0] if np.isscalar(x0) else x0, f.n)
    if x.size == 0:
        raise ValueError("x0 is empty: a problem needs at least one variable")
    problem = Problem(f, A=A, b=b, n=x.size)
    f, plane = problem.objective, Equalities(problem.A, problem.b)
    newton = Newton(plane, alpha, beta, step, kkt)
    tol, max_iter = in_range("tol", tol), as_count("max_iter", max_iter)
    require_smooth("x0", x, "f", f)

    result = Result(status="optimal", message="the Newton decrement is small", x=x, start=x)
    result.problem, result.objective, result.nu = problem, f.value(x), np.zeros(problem.b.size)
    if (nu := plane.contradiction()) is not None:
        result.status, result.message = "infeasible", "Ax = b has no solution"
        result.nu, result.certificate = nu, Multipliers(np.zeros(0), nu, [])
        return result
    try:
        for _ in _recorded(newton.steps_to_plane(f, x), 1, result, plane, max_iter):
            pass
        steps = _recorded(newton.steps(f, result.x), 2, result, plane, max_iter)
        it: Any = next(it for it in steps if it.decrement**2 / 2 <= tol)
    except Stop as stop:
        result.status, result.message, it = stop.status, str(stop), None
    if it is None or not it.decrement:  # the true decrement, which may be above tol
        it = next(newton.steps(f, result.x))
    if it.decrement < 1e150:
        result.nu, result.gap = plane.spread(it.nu), it.decrement**2 / 2
    at_rounding = result.gap <= 1e-15 * abs(result.objective)
    if result.status != "optimal" and at_rounding and plane.hold(result.x):
        result.status, result.message = "optimal", "f is minimal to within its rounding error"
    return result


def _recorded(steps: Steps, phase: int, result: Result, plane: Equalities, most: int) -> Steps:
    """Pass the iterates on, keeping the result up to date, and stop a run that goes nowhere."""
    f, before = result.problem.objective, np.nan
    for it in steps:
        if it.length:
            if result.iterations == most:
                doubt = ["Ax = b has a solution inside the domain", "f has a minimum"][phase - 1]
                raise Stop("iteration_limit", f"raise max_iter, or check that {doubt}")
            result.x, result.objective = it.x, f.value(it.x)
            primal = float(norm(plane.residual(it.x)))
            dual = float(norm(f.gradient(it.x) + plane.A.T @ it.nu)) if phase == 1 else np.nan
            record = it.length, before, primal, dual, None, phase
            result.history.append(Step(it.x, result.objective, np.nan, np.nan, *record))
            if largest(it.x) > 1e100:
                raise Stop("stalled", "the iterates diverge; use backtracking, or f has no minimum")
        yield it
        before = it.decrement
