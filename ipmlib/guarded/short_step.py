"""The short-step method, from a true center, and held to what its theory promises."""

from itertools import pairwise
from typing import Any

import numpy as np

from ipmlib.core import short_steps
from ipmlib.guarded.path import Log, Path
from ipmlib.guarded.phase_one import starting_point
from ipmlib.guarded.proofs import Tolerance
from ipmlib.guarded.verdict import Judge
from ipmlib.guarded.well_posed import in_good_coordinates
from ipmlib.problem import Problem
from ipmlib.problem.checks import as_count, in_range
from ipmlib.problem.constraints import Cone
from ipmlib.problem.functions import Quadratic
from ipmlib.problem.model import Model
from ipmlib.problem.result import Result, Step, Stop, public_method


@public_method
@in_good_coordinates
def short_step_method(
    problem: Problem,
    x0: Any = None,
    *,
    t0: float | None = None,
    tol: float = 1e-8,
    eps: float | None = None,
    max_iter: int = 100_000,
) -> Result:
    """Follow the central path with the steps that the worst-case theory prescribes.

    After centering once, it takes about ``8 sqrt(theta) log(theta / (eps t0))`` Newton steps,
    with no line search. It is for study: `barrier_method` needs far fewer.

    Parameters
    ----------
    problem : Problem
        An LP, QP, QCQP, SOCP or SDP, or a mix of them, with at least one inequality.
    x0 : (n,) array_like, optional
        A point strictly inside the inequalities. Phase I finds one if it is left out.
    t0 : float, optional
        The value of t at which to center first. By default, one that suits the data.
    tol : float
        Bounds the gap divided by max(1, abs(objective)), and the relative residuals.
    eps : float, optional
        Stop instead when the gap itself is at most `eps`.
    max_iter : int
        The most Newton steps to take, phase I's and the first centering's included.

    Returns
    -------
    Result
        `gap` is ``(theta + sqrt(theta) / 9) / t``, which allows for x being off the path.
        Each entry of `centerings` but the first is one Newton step. If the optimal set is
        unbounded there is no path to follow, and the status is ``"stalled"``.

    Raises
    ------
    ValueError
        If the problem has no inequality, or a function that is not linear or quadratic; if an
        option is out of range; or if x0 is not strictly inside the inequalities.

    Examples
    --------
    >>> from ipmlib import lp
    >>> result = short_step_method(lp([1, 1], [[-1, 0], [0, -1]], [-2, -3]))
    >>> result.status, round(result.objective, 6)
    ('optimal', 5.0)
    """
    model, tolerance = Model.of(problem), Tolerance(tol, eps)
    t0, log = None if t0 is None else in_range("t0", t0), Log(as_count("max_iter", max_iter))
    _require_theory(model)

    start = starting_point(model, x0, log)
    if start.status != "feasible":
        return start
    path, plane = Path(model, start.x, log), model.equalities
    judge, t = Judge(path, tolerance), t0 or path.first_t()
    try:
        x = path.exact_center(path.x, t, tries=7, rays=False)  # the theory needs the true center
        steps = short_steps(model.f0, model.barrier, x, t, plane.A, plane.b, path.newton.solve)
        for before, it in pairwise(steps):
            x, t, gap = it.x, it.t, it.gap
            if not (before.decrement <= 1 / 4 and model.barrier.value(x) < np.inf):
                raise Stop("stalled", "rounding has pushed x away from the central path")
            missing = float(np.linalg.norm(plane.residual(x)))
            log.add(Step(x, model.reported(x), gap, t, 1.0, before.decrement, missing))
            path.x = path.centers[t] = x
            if judge.gap_is_small(x, gap) and judge.accepts(x, path.dual(x, t), gap):
                break
    except Stop as stop:
        return judge.stopped(stop)
    return judge.optimal()


def _require_theory(model: Model) -> None:
    """Refuse a problem for which t f0 + phi is not known to be self-concordant."""
    named = {f"constraints[{i}]": f for i, f in enumerate(model.problem.constraints)}
    for name, f in ({"the objective": model.objective} | named).items():
        if not isinstance(f, Quadratic | Cone):
            raise ValueError(
                f"{name} is not given as linear or quadratic, so short steps have no guarantee "
                "of self-concordance; call barrier_method"
            )
    if model.barrier.degree == 0:
        raise ValueError("problem has no inequalities, so no central path; call barrier_method")
