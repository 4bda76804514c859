"""The analytic center, and the central path with its dual points."""

from dataclasses import replace
from typing import Any

import numpy as np

from ipmlib.guarded.path import MU, Log, Path
from ipmlib.guarded.phase_one import starting_point
from ipmlib.problem import Problem
from ipmlib.problem.checks import as_vector, in_range
from ipmlib.problem.functions import Quadratic
from ipmlib.problem.model import Model
from ipmlib.problem.result import CentralPath, Result, Stop, public_method


@public_method
def analytic_center(problem: Problem, x0: Any = None, *, weights: Any = None) -> Result:
    """Find the point that minimizes the logarithmic barrier, subject to Ax = b.

    Parameters
    ----------
    problem : Problem
        Its objective is ignored.
    x0 : (n,) array_like, optional
        A point strictly inside the inequalities. Phase I finds one if it is left out.
    weights : (m,) array_like, optional
        A positive weight for each scalar inequality, rows of G first.

    Returns
    -------
    Result
        `objective` is the barrier's value, and the multipliers are the forces that balance
        there (``lam = weights / slack``). If the feasible set is unbounded there is no center:
        the status is ``"unbounded"`` and the certificate is a ray.

    Raises
    ------
    ValueError
        If a weight is not positive, or x0 is not strictly inside the inequalities.
    """
    model = Model.of(problem, weights)
    model.objective = Quadratic(None, np.zeros(problem.n))
    start = starting_point(model, x0, log := Log())
    if start.status != "feasible":
        return start
    path = Path(model, start.x, log, tol=1e-16)
    try:
        x = path.exact_center(start.x, 1.0)
        result = model.result("optimal", "x is the analytic center", x, path.dual(x, 1.0))
    except Stop as stop:
        result = model.result(stop.status, str(stop), start.x, None, certificate=stop.ray)
    phi = model.barrier.value
    result.objective, result.start = phi(result.x), start.x
    for step in log.history:
        if step.phase == 2:
            step = replace(step, objective=phi(step.x), t=0.0, gap=np.inf, lam=None)
        result.history.append(step)
    return result


@np.errstate(all="ignore")
def central_path(
    problem: Problem, ts: Any, x0: Any = None, *, weights: Any = None, tol: float = 1e-16
) -> CentralPath:
    """Compute the minimizers x*(t) of t f0 + phi subject to Ax = b, with their dual points.

    Parameters
    ----------
    problem : Problem
    ts : float or sequence of float
        Positive values of t, in any order.
    x0 : (n,) array_like, optional
        A point strictly inside the inequalities. Phase I finds one if it is left out.
    weights : (m,) array_like, optional
        A positive weight for each scalar inequality, rows of G first.
    tol : float
        Centering stops when half the squared Newton decrement is at most this, or rounding
        prevents it.

    Returns
    -------
    CentralPath
        With the arrays `t`, `x`, `objective`, `gap`, `lam` and `nu`, one row for each t, and
        the lists of dual points `textbook` and `corrected`.

    Raises
    ------
    ValueError
        If the problem has no central path, or some t is too large for floating point.
    """
    model = Model.of(problem, weights)
    ts = as_vector("ts", [ts] if np.isscalar(ts) else ts)
    if ts.size == 0 or ts.min() <= 0:
        raise ValueError("ts must hold one or more positive numbers; t = 0 is analytic_center")
    tol = in_range("tol", tol)
    start = starting_point(model, x0, Log())
    if start.status != "feasible":
        raise ValueError(f"problem has no central path: {start.message}")
    path = Path(model, start.x, Log(10**9), tol=tol)
    x, t, found = start.x, 10 * path.first_t(), {}
    try:
        for goal in np.unique(ts).tolist():
            while t < goal:  # Newton's method is slow if t leaps
                x, t = path.center(x, t), MU * t
            x, t = path.exact_center(x, goal), max(t, MU * goal)
            found[goal] = x, path.dual(x, goal, corrected=False), path.dual(x, goal)
    except Stop as stop:
        raise ValueError(f"problem has no central point at t = {goal:g}: {stop}") from None
    points, textbook, corrected = zip(*(found[t] for t in ts.tolist()), strict=True)
    return CentralPath(
        t=ts,
        x=np.array(points),
        objective=np.array([model.reported(x) for x in points]),
        gap=model.barrier.degree / ts,
        textbook=[model.multipliers(dual) for dual in textbook],
        corrected=[model.multipliers(dual) for dual in corrected],
        problem=problem,
    )
