"""The solver of chapters 15 and 16. Start reading at predictor_corrector.py."""

from itertools import count
from math import inf
from time import perf_counter

import numpy as np

from ipmlib.guarded import barrier, path, proofs
from ipmlib.problem import Problem
from ipmlib.problem.checks import as_count, as_flag, as_scalar, in_range
from ipmlib.problem.lifting import Lifted, can_lift
from ipmlib.problem.model import Model
from ipmlib.problem.result import Result, Step, Stop
from ipmlib.solver import driver
from ipmlib.solver.postsolve import solve_conic
from ipmlib.solver.progress import Log
from ipmlib.solver.settings import Settings

__all__ = ["Settings", "solve", "solve_conic"]


def solve(
    problem: Problem,
    *,
    tol: float = 1e-8,
    time_limit: float | None = None,
    max_iter: int = 500,
    log: Log | None = None,
    presolve: bool = True,
) -> Result:
    """Solve a convex problem by the best method that the library has for it.

    Whatever cones can describe (LP, QP, QCQP, GP, SOCP, SDP, exponential and power cones) goes to
    a predictor-corrector method on the homogeneous embedding, which needs no start point, no
    interior and no rank assumptions. Other smooth functions go to `barrier_method`.

    Parameters
    ----------
    problem : Problem
    tol : float
        Bounds the gap divided by max(1, abs(objective)), and each residual divided by the size
        of its terms.
    time_limit : float, optional
        Seconds of wall time. The clock is read between iterations.
    max_iter : int
        The most iterations to take.
    log : callable, optional
        Receives the iteration log one line at a time; try ``log=print``. Without it, a run
        of more than ten seconds shows its progress on standard error.
    presolve : bool
        Whether an LP or QP is first rid of fixed variables and needless rows. If that alone
        finds the optimum, `history` is one Step to it. The result is in the terms of `problem`.

    Returns
    -------
    Result
        If the method stops early, or Ctrl-C leaves it ``"interrupted"``, this holds the best point
        that it reached. ``"infeasible"`` and ``"unbounded"`` come with a checked `certificate`.

    Raises
    ------
    ValueError
        If `problem` is not a Problem, or an option is out of range.

    Examples
    --------
    >>> from ipmlib import lp
    >>> result = solve(lp([1, 1], [[-1, 0], [0, -1]], [-2, -3]))
    >>> result.status, round(result.objective, 6)
    ('optimal', 5.0)
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a Problem, not {type(problem).__name__}; see ipmlib.lp")
    if log is not None and not callable(log):
        raise ValueError(f"log must be a function such as print, not {log!r}")
    unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == inf)
    settings = Settings(
        tol=in_range("tol", tol, 0, 1),
        time_limit=inf if unlimited else as_scalar("time_limit", time_limit),
        max_iter=as_count("max_iter", max_iter),
        presolve=as_flag("presolve", presolve),
    )
    if settings.time_limit < 0:
        raise ValueError(f"time_limit must not be negative, but it is {settings.time_limit:g}")
    if not problem.is_conic and can_lift(problem):  # a QCQP, a GP or an entropy problem
        found = driver.solve_conic((lifted := Lifted(problem)).problem, settings, log, True)
        result = lifted.restored(found, settings.tol)
    else:
        result = (solve_conic if problem.is_conic else solve_smooth)(problem, settings, log)
    result.problem, result.method = problem, "solve"
    return result


def solve_smooth(problem: Problem, settings: Settings, log: Log | None) -> Result:
    """For functions that no cone describes: the barrier method, with a log and a clock."""
    deadline, numbers = perf_counter() + settings.time_limit, count(1)

    def watch(step: Step) -> None:
        if log:
            log(f"{next(numbers):4d} {step.objective:16.8e} {step.gap:8.1e} {step.phase:6d}")
        if perf_counter() >= deadline:
            raise Stop("time_limit", "the time ran out; raise time_limit")

    if log:
        log("iter        objective      gap  phase")
    with np.errstate(all="ignore"):
        steps = path.Log(settings.max_iter, watch)
        return barrier.follow_path(Model.of(problem), proofs.Tolerance(settings.tol), steps)
