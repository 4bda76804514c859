"""Deciding when a run is over, and keeping the best answer in case it ends badly."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ipmlib.guarded.domains import Domain
from ipmlib.guarded.path import Path
from ipmlib.guarded.proofs import LOOSE, Tolerance, optimality_errors
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array
from ipmlib.problem.functions import has_hidden_domain
from ipmlib.problem.model import Dual
from ipmlib.problem.result import Result, Stop


class Judge:
    """Checks candidate answers against the tolerance, and writes the Result."""

    def __init__(self, path: Path, tolerance: Tolerance) -> None:
        self.path, self.model, self.tolerance = path, path.model, tolerance
        self.best: tuple[Array, Dual | None, float] = path.start, None, np.nan
        self.error = np.inf
        self._first_refusal = np.inf

    def gap_is_small(self, x: Array, gap: float) -> bool:
        """Compare a gap with the tolerance. The allowance is for rounding in t = mu^k t0."""
        return gap <= self.tolerance.gap(self.model.objective.value(x)) * (1 + 1e-11)

    def accepts(self, x: Array, dual: Dual, gap: float) -> bool:
        """Tell whether the multipliers prove x optimal. `gap` is the one to report."""
        measured, residual = optimality_errors(self.model, x, dual, self.path.size)
        objective = self.model.objective.value(x)
        # The lectures' rule is about theta / t, which inexact centering misses by a little.
        allowed = self.tolerance.gap(objective) * (1 if self.tolerance.eps is None else 1.01)
        accepted = measured <= allowed and residual <= self.tolerance.tol
        error = max(measured / max(1.0, abs(objective)), residual)
        if accepted or error < self.error:
            self.best, self.error = (x, dual, gap), error
        return accepted

    def accepts_center(self, x: Array, t: float, gap: float) -> bool:
        """Tell whether the path has reached a center that is proved optimal, if polished."""
        if gap == np.inf or not self.gap_is_small(x, gap):
            return False
        path = self.path
        with suppress(Stop):  # raised when x is as central as rounding allows
            for attempt in range(30):
                before = self.error
                if self.accepts(path.x, path.dual(path.x, t), path.gap(t)):
                    return True
                if attempt > 1 and not self.error < 0.99 * before:
                    break
                path.polish(t)
        self._first_refusal = min(self._first_refusal, t)
        if t > 1e12 * self._first_refusal:
            raise Stop("stalled", "the gap is small but the residuals are not")
        return False

    def optimal(self) -> Result:
        """Return the answer that was accepted."""
        return self.result("optimal", "the gap and the residuals meet the tolerance", *self.best)

    def stopped(self, stop: Stop) -> Result:
        """Return the best that can be said of a run that ended early."""
        path, f0 = self.path, self.model.objective.value
        if stop.ray is not None:
            return replace(self.result(stop.status, str(stop), path.start), certificate=stop.ray)
        for t, x in list(path.centers.items())[-3:]:
            with suppress(Stop):
                if self.accepts(x, path.dual(x, t), path.gap(t)):
                    return self.optimal()
        x, dual, gap = self.best
        if stop.status == "stalled" and self.error <= LOOSE:
            message = f"progress stopped at a relative error of {self.error:.0e}"
            message += "; loosen tol, or rescale the data"
            return self.result("inaccurate", message, x, dual, gap)
        if dual is None or (self.model.equalities.hold(path.x) and f0(path.x) < f0(x)):
            x = path.x  # a lower objective only narrows the gap
        advice = _advice(self.model.problem) if stop.status == "stalled" else ""
        return self.result(stop.status, f"{stop}{advice}", x, dual, gap)

    def result(
        self, status: str, message: str, x: Array, dual: Dual | None = None, gap: float = np.nan
    ) -> Result:
        """Return a Result that also tells how the path was followed."""
        return self.model.result(status, message, x, dual, gap=gap, **self.path.story())


def _advice(problem: Problem) -> str:
    if problem.is_conic:
        return "; try ipmlib.solve"
    if any(map(has_hidden_domain, (problem.objective, *problem.functions))):
        return "; check the derivatives, and state each function's domain as constraints too"
    return "; try rescaling the data, or bounding x"


def last_resort(judge: Judge, stop: Stop) -> Result:
    """Report on a run that ended early. If it stalled, first try again with a fence.

    Newton's method does not see the edge of a function's domain coming, and crawls along it.
    The fence adds to the barrier a logarithm for each variable that the domain bounds below.
    """
    result, path, model = judge.stopped(stop), judge.path, judge.model
    domain = Domain([model.objective, *model.problem.functions], path.start.size)
    if result.status != "stalled" or not domain.functions:
        return result
    domain.learn_bounds([path.start])
    if not (fenced := domain.G.any(axis=0)).any() or not model.equalities.hold(path.start):
        return result
    model.barrier += domain.fence
    path = judge.path = Path(model, path.start, path.log, path.newton)
    try:
        steps = path.steps(path.x, path.first_t())
        it = next(it for it in steps if judge.gap_is_small(it.x, it.gap))
        if judge.accepts_center(it.x, it.t, it.gap):
            return judge.optimal()
        dual = path.dual(path.x, it.t)
    except Stop:
        return result
    domain.learn_bounds([path.x])
    if np.any(fenced & ~domain.G.any(axis=0)):  # the fence was not the domain's true edge
        return result
    message = (
        "x lies at the edge of a function's domain, where the multipliers cannot prove it "
        "optimal; state the domain as constraints too, such as x >= 0"
    )
    return judge.result("inaccurate", message, path.x, dual, it.gap)
