"""The primal-dual method, started again from the central path whenever its steps jam."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.linalg import norm

from ipmlib.core import Iterate, primal_dual_steps
from ipmlib.core.iterate import Steps
from ipmlib.core.primal_dual import Conditions, staged_search
from ipmlib.guarded.barrier import follow_path
from ipmlib.guarded.newton import Newton
from ipmlib.guarded.path import MU, Log, Path
from ipmlib.guarded.phase_one import starting_point
from ipmlib.guarded.proofs import Tolerance
from ipmlib.guarded.verdict import Judge, last_resort
from ipmlib.guarded.well_posed import in_good_coordinates
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array, as_count, as_flag, as_vector, in_range
from ipmlib.problem.model import Dual, Model
from ipmlib.problem.result import Result, Step, Stop, public_method
from ipmlib.problem.stacks import Joined

Sigma: TypeAlias = float | Callable[[float], float]


class Run:
    """Drives the core's primal-dual method, and watches it."""

    def __init__(self, judge: Judge, sigma: Sigma, safeguard: bool) -> None:
        self.judge, self.path, self.model = judge, judge.path, judge.model
        self.sigma, self.safeguard, self.t = sigma, safeguard, 0.0
        self.joined = Joined([block.f for block in self.model.blocks])
        self.f = self.joined if len(self.model.blocks) > 1 else self.model.blocks[0].f

    def solve(self, it: Iterate) -> Result:
        """Iterate; whenever the steps jam or run away, go on from a point of the central path."""
        path, judge = self.path, self.judge
        x, t = path.start, path.first_t()
        for restarts in range(40):
            try:
                self._iterate(it._replace(gap=float(-self.f.values(it.x) @ it.lam)))
                result = judge.optimal()
                result.message += f" (restarts from the central path: {restarts})" * (restarts > 0)
                return result
            except Stop as stop:
                if stop.status != "stalled" or not self.safeguard:
                    raise
            if restarts == 0:  # centering needs Ax = b, which x0 may break
                if (start := starting_point(self.model, x, path.log)).status != "feasible":
                    return start
                x = path.start = start.x
                t = path.workable_t(t)
            else:  # walk to where the steps got stuck, and at least one stage further than before
                goal = max(self.t, MU * t)
                while (t := MU * t) * MU <= goal:
                    x = path.center(x, t)
            x = path.center(x, t)
            if judge.accepts_center(x, t, path.gap(t)):
                return judge.optimal()
            z, nu = path.dual(x, t, corrected=False)
            it = Iterate(x, lam=np.concatenate(z), nu=nu[self.model.equalities.rows])
        raise Stop("stalled", "the steps keep jamming")

    def _iterate(self, it: Iterate) -> None:
        """Take steps until the answer is proved. Raise Stop if they jam or run away."""
        lengths, patience = [], 10 if self.safeguard else 100
        solved = self._is_solved(it, np.inf)
        while not solved:
            for before, it in pairwise(self._steps(it)):  # noqa: B020 (the next start is the last)
                if not it.length:
                    raise Stop("stalled", "the line search found no step that lowers the residual")
                residual = self._record(it, before.t)
                lengths.append(it.length)
                if self.safeguard and self.path.astray(it.x):
                    raise Stop("stalled", "x runs off to infinity")
                if len(lengths) >= patience and sum(lengths[-patience:]) < 0.7:
                    raise Stop("stalled", "the steps have become very short")
                solved = self._is_solved(it, residual)
                if solved or callable(self.sigma) or self.path.leash:  # these change at each step
                    break

    def _steps(self, it: Iterate) -> Steps:
        """Start the core from this iterate, with the sigma and the leash that suit its gap."""
        sigma, fraction = self.sigma, 0.99
        if callable(sigma):  # a fixed 0.99 would cap the gain at 100 a step
            sigma = in_range("sigma(gap)", sigma(it.gap), 0, 1)
            fraction = max(0.99, 1 - sigma**0.5)  # 1 - sigma would lose the centering
        f0, newton, plane = self.model.f0, self.path.newton, self.model.equalities
        if self.path.leash:  # it belongs to the barrier, so it is divided by t
            f0 = f0 + sigma * it.gap / len(it.lam) * self.path.leash
        search = partial(staged_search, fraction=fraction, alpha=newton.alpha, beta=newton.beta)
        start = it.x, it.lam, sigma, plane.A, plane.b, it.nu
        return primal_dual_steps(f0, self.f, *start, newton.solve, search)

    def _dual(self, it: Iterate) -> Dual:
        return Dual(self.joined.split(it.lam), self.model.equalities.spread(it.nu))

    def _record(self, it: Iterate, t: float) -> float:
        """Log a step, and return the norm of its primal and dual residuals together."""
        model, plane = self.model, self.model.equalities
        kkt = Conditions(model.objective, self.f, plane.A, plane.b, t)
        dual, _, primal = (float(norm(r)) for r in kkt.residuals(it.x, it.lam, it.nu))
        objective, lam = model.reported(it.x), model.lam([it.lam])
        self.path.log.add(Step(it.x, objective, it.gap, t, it.length, np.nan, primal, dual, lam))
        self.path.x, self.t = it.x, it.lam.size / it.gap
        return float(np.hypot(primal, dual))

    def _is_solved(self, it: Iterate, residual: float) -> bool:
        judge, x, gap = self.judge, it.x, it.gap
        if not judge.gap_is_small(x, gap * 1e-4):  # not yet worth keeping as the best
            return False
        proved = judge.accepts(x, self._dual(it), gap) and judge.gap_is_small(x, gap)
        if proved and residual <= (judge.tolerance.eps or np.inf):
            return True
        if judge.gap_is_small(x, gap * 1e10):
            raise Stop("stalled", "the gap is small but the residuals are not")
        return False


@public_method
@in_good_coordinates
def primal_dual_method(
    problem: Problem,
    x0: Any = None,
    *,
    sigma: Sigma = 0.1,
    tol: float = 1e-8,
    eps: float | None = None,
    lam0: Any = None,
    alpha: float = 0.01,
    beta: float = 0.5,
    safeguard: bool = True,
    max_iter: int = 1000,
) -> Result:
    """Solve a convex problem without cones by the primal-dual interior-point method.

    Parameters
    ----------
    problem : Problem
    x0 : (n,) array_like, optional
        A point strictly inside the inequalities; it need not satisfy Ax = b. Phase I finds
        one if it is left out.
    sigma : float or callable
        Each step aims at sigma times the present surrogate gap; between 0 and 1. A function
        of the gap lets sigma tend to zero, and the step then starts at
        max(0.99, 1 - sqrt(sigma)) of the longest one in place of 0.99.
    tol : float
        Bounds the gap divided by max(1, abs(objective)), and the relative residuals.
    eps : float, optional
        Stop instead when the surrogate gap and the norm of the primal and dual residuals are
        at most eps, as the lectures do.
    lam0 : (m,) array_like, optional
        Positive starting multipliers. By default ``-1 / (t * f(x0))``, with the barrier
        method's first t.
    alpha, beta : float
        The line search's parameters; see `newton_method`.
    safeguard : bool
        When the steps jam or run away, center by Newton's method and go on from there. This
        is also what detects an unbounded problem, or an infeasible one when x0 is given.
    max_iter : int
        The most Newton steps to take, phase I's included.

    Returns
    -------
    Result
        Its `gap`, and that of each step, is the surrogate gap ``-f(x) @ lam``.

    Raises
    ------
    ValueError
        If the problem has cones, an option is out of range, or x0 is not strictly inside the
        inequalities.
    """
    model, tolerance = Model.of(problem), Tolerance(tol, eps)
    if problem.cones:
        raise ValueError(
            "problem has cone constraints, and primal_dual_method takes only scalar "
            "inequalities; call ipmlib.solve or ipmlib.barrier_method"
        )
    sigma = sigma if callable(sigma) else in_range("sigma", sigma, 0, 1)
    safeguard, log = as_flag("safeguard", safeguard), Log(as_count("max_iter", max_iter))
    newton = Newton(model.equalities, alpha, beta)
    lam = None if lam0 is None else _starting_multipliers(model, lam0)
    if not model.blocks:  # with no inequalities, both methods are Newton's method
        return follow_path(model, tolerance, log, x0)

    if x0 is not None and model.equalities.contradiction() is None:
        start = Result(status="feasible", x=model.interior_point("x0", x0))
    elif (start := starting_point(model, x0, log)).status != "feasible":
        return start
    path = Path(model, start.x, log, newton)
    run = Run(Judge(path, tolerance), sigma, safeguard)
    lam = -1 / (path.first_t() * run.f.values(start.x)) if lam is None else lam
    try:
        return run.solve(Iterate(start.x, lam=lam, nu=np.zeros(model.equalities.b.size)))
    except Stop as stop:
        return last_resort(run.judge, stop) if safeguard else run.judge.stopped(stop)


def _starting_multipliers(model: Model, lam0: Any) -> Array:
    m = model.problem.h.size + len(model.problem.functions)
    lam = as_vector("lam0", lam0, m, per="inequality")[model.scalar_rows]
    if not (lam > 0).all():
        raise ValueError(f"lam0 must be positive, but it has the entry {lam.min():g}")
    return lam
