"""The barrier method, with a start from phase I and a verdict that is proved."""

from typing import Any

from ipmlib.core.barrier import CENTERED
from ipmlib.core.newton import ALPHA, BETA
from ipmlib.guarded.newton import Newton
from ipmlib.guarded.path import MAX_ITER, MU, Log, Path
from ipmlib.guarded.phase_one import starting_point
from ipmlib.guarded.proofs import Tolerance
from ipmlib.guarded.verdict import Judge, last_resort
from ipmlib.guarded.well_posed import in_good_coordinates
from ipmlib.problem import Problem
from ipmlib.problem.checks import as_count, in_range
from ipmlib.problem.model import Model
from ipmlib.problem.result import Result, Stop, public_method


@public_method
@in_good_coordinates
def barrier_method(
    problem: Problem,
    x0: Any = None,
    *,
    t0: float | None = None,
    mu: float = MU,
    tol: float = 1e-8,
    eps: float | None = None,
    alpha: float = ALPHA,
    beta: float = BETA,
    centering_tol: float = CENTERED,
    max_iter: int = MAX_ITER,
) -> Result:
    """Solve a convex problem by following its central path.

    Parameters
    ----------
    problem : Problem
    x0 : (n,) array_like, optional
        A point strictly inside the inequalities. Phase I finds one if it is left out, and
        starts from it if it breaks Ax = b.
    t0 : float, optional
        The first value of t. By default, a power of ten that suits the scale of the data.
    mu : float
        The factor, greater than 1, by which t grows between centering steps.
    tol : float
        Bounds the gap divided by max(1, abs(objective)), and the relative residuals.
    eps : float, optional
        Stop instead at the first t with theta / t <= eps, as the lectures do.
    alpha, beta : float
        The line search's parameters; see `newton_method`.
    centering_tol : float
        Centering stops when half the squared Newton decrement is at most this.
    max_iter : int
        The most Newton steps to take, phase I's included.

    Returns
    -------
    Result
        `centerings` lists each t with its center and its count of Newton steps. The
        multipliers are corrected by the last Newton step, and `gap` is theta / t.

    Raises
    ------
    ValueError
        If an option is out of range, or x0 is not strictly inside the inequalities.

    Examples
    --------
    >>> from ipmlib import lp
    >>> result = barrier_method(lp([1, 1], [[-1, 0], [0, -1]], [-2, -3]))
    >>> result.status, round(result.objective, 6)
    ('optimal', 5.0)
    """
    model, tolerance = Model.of(problem), Tolerance(tol, eps)
    newton = Newton(model.equalities, alpha, beta)
    mu, t0 = in_range("mu", mu, 1), None if t0 is None else in_range("t0", t0)
    centered, log = in_range("centering_tol", centering_tol), Log(as_count("max_iter", max_iter))
    return follow_path(model, tolerance, log, x0, t0, mu, newton, centered)


def follow_path(
    model: Model,
    tolerance: Tolerance,
    log: Log,
    x0: Any = None,
    t0: float | None = None,
    mu: float = MU,
    newton: Newton | None = None,
    centered: float = CENTERED,
) -> Result:
    """Find a start, and stop the core's barrier method at the first center that is proved."""
    start = starting_point(model, x0, log)
    if start.status != "feasible":
        return start
    path = Path(model, start.x, log, newton, centered)
    judge = Judge(path, tolerance)
    try:
        t = path.workable_t(t0 or path.first_t())
        next(it for it in path.steps(path.x, t, mu) if judge.accepts_center(it.x, it.t, it.gap))
        return judge.optimal()
    except Stop as stop:
        return last_resort(judge, stop)
