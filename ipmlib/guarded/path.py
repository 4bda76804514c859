"""Watching the core's barrier method, and starting it again on a leash when it runs away."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.linalg import norm

from ipmlib.core import Function, Iterate, barrier_steps
from ipmlib.core.barrier import CENTERED
from ipmlib.core.iterate import Steps
from ipmlib.guarded.leash import Leash
from ipmlib.guarded.newton import Newton
from ipmlib.guarded.rays import recession_ray
from ipmlib.problem.checks import Array, largest
from ipmlib.problem.functions import has_hidden_domain, is_affine
from ipmlib.problem.model import Dual, Model
from ipmlib.problem.result import Centering, Step, Stop

MU = 20.0
MAX_ITER = 10_000
STEPS_PER_CENTERING = 500


@dataclass
class Log:
    """The Newton steps of one run, in all its phases. `watch` sees each, and may raise Stop."""

    max_iter: int = MAX_ITER
    watch: Callable[[Step], None] | None = None
    history: list[Step] = field(default_factory=list)

    def add(self, step: Step) -> None:
        if len(self.history) >= self.max_iter:
            raise Stop("iteration_limit", "reached the limit on Newton steps; raise max_iter")
        self.history.append(step)
        if self.watch:
            self.watch(step)


class Path:
    """One walk along a central path: where it is, and the record of how it got there."""

    def __init__(
        self, model: Model, x: Array, log: Log, newton: Newton | None = None, tol: float = CENTERED
    ) -> None:
        self.model, self.newton, self.tol = model, newton or Newton(model.equalities), tol
        self.start = self.x = x
        self.log, self._first = log, len(log.history)
        self.centers: dict[float, Array] = {}
        self.leash: Leash | None = None
        self._released = False
        distances = abs(model.distances(x))
        typical = float(np.median(distances)) if distances.size else 0.0
        length = max(largest(x / model.units), typical) or 1.0
        self.size = length * model.units  # a typical change in each variable
        self._reach = max(1.0, largest(distances) / length)  # the farthest wall, in sizes

    def steps(self, x: Array, t: float, mu: float = MU) -> Steps:
        """Yield each new point of the barrier method; and each center again, with its gap.

        Whenever the leash goes on, is lengthened or comes off, the core starts afresh.
        """
        while True:
            try:
                for it in self._watched(x, t, mu):
                    if not it.length and it.t != t:  # a new centering begins
                        x, t = it.x, it.t
                    if it.length:
                        yield it._replace(gap=np.inf)
                    if it.gap < np.inf:
                        if self._adjust_leash(t, it.x - x):
                            break
                        self.centers[t] = it.x
                        self._reach = max(self._reach, self._distance(it.x))
                        yield it
                x = self.x
            except Stop as stop:  # try this centering again, on a leash
                ran_away = not self.centers or self.astray(self.x)
                if self.leash or not ran_away or stop.status != "stalled":
                    raise
                self._refuse_ray(self.x - x)
                self.leash = Leash(self.start, self.size)

    def center(self, x: Array, t: float) -> Array:
        """Minimize t f0 + phi subject to Ax = b, starting from x."""
        return next(it.x for it in self.steps(x, t) if it.gap < np.inf)

    def exact_center(self, x: Array, t: float, tries: int = 12, rays: bool = True) -> Array:
        """Center with no leash: lengthen it until it comes off, or until x shows a way out."""
        x = self.center(x, t)
        for _ in range(tries):
            if self.leash is None:
                return x
            self.leash = self.leash.longer(30)
            previous, x = x, self.center(x, t)
            ray = recession_ray(self.model, self.start, x - previous, False) if rays else None
            if ray is not None and self.model.objective.gradient(x) @ ray <= 0:
                raise Stop("unbounded", "the barrier falls forever along a feasible ray", ray)
        self.centers.clear()
        raise Stop("stalled", "there seems to be no central path (barrier_method needs none)")

    def polish(self, t: float) -> None:
        """Take one more Newton step than the centering tolerance asks for."""
        steps = self.newton.steps(self._barrier() + t * self.model.f0, self.x)
        before, it = next(steps), next(steps)
        if it.length:
            self.record(it._replace(t=t), before)
        self.centers[t] = self.x

    def first_t(self) -> float:
        """Choose t so that the gap theta / t is about what the objective can change nearby."""
        f0, x = self.model.objective, self.start
        change = norm(f0.gradient(x) * self.size)
        if not is_affine(f0):
            change += largest(f0.hessian(x).diagonal() * self.size**2)
        t = max(self.model.barrier.degree, 1.0) / change if 1e-100 < change < 1e100 else 1.0
        return float(10.0 ** np.floor(np.log10(t)))

    def workable_t(self, t: float) -> float:
        """Return t, or a larger one if centering there drives x to the edge of f0's domain.

        A function such as t x log x is a weak barrier for its own domain when t is small: the
        center can lie at x = 1e-100, where Newton's method crawls.
        """
        f0, phi = self.model.objective, self.model.barrier
        for _ in range(4 if has_hidden_domain(f0) else 0):
            previous, blocked = self.start, 0
            for it in self.steps(self.start, t):
                if it.gap < np.inf:
                    return t
                rejected, previous = previous + (it.x - previous) / self.newton.beta, it.x
                if it.length < 0.2 and f0.value(rejected) == np.inf > phi.value(rejected):
                    blocked += 1
                if blocked > 5:
                    break
            self.x, t = self.start, MU * t
        return t

    def dual(self, x: Array, t: float, corrected: bool = True) -> Dual:
        """Return the dual point that goes with x, corrected by the Newton step or not."""
        it = self.newton.at(self._barrier() + t * self.model.f0, x)
        z = [block.dual(x, t, it.dx if corrected else None) for block in self.model.blocks]
        return Dual(z, self.model.equalities.spread(it.nu / t))

    def astray(self, x: Array) -> bool:
        """Tell whether x pulls the leash taut or, with no leash, has left every wall behind."""
        if self.leash is None:
            return self._distance(x) > 100 * self._reach
        return self.leash.value(x) > 4.5 * (self.model.barrier.degree + 1)

    def story(self) -> dict[str, Any]:
        """Return the fields of a Result that tell how the path was followed."""
        history, n = self.log.history, self.model.problem.n
        cost = Counter(step.t for step in history[self._first :])
        centerings = [Centering(t, x[:n], self.gap(t), cost[t]) for t, x in self.centers.items()]
        return {"start": self.start[:n], "history": history, "centerings": centerings}

    def gap(self, t: float) -> float:
        """Return the duality gap on the central path."""
        return self.model.barrier.degree / t if t else np.inf

    def record(self, it: Iterate, before: Iterate) -> None:
        """Log the step from `before` to `it`."""
        model, x, t = self.model, it.x, it.t
        objective, missing = model.reported(x), float(norm(model.equalities.residual(x)))
        lam = model.lam([block.dual(x, t) for block in model.scalar_blocks])
        step = Step(x, objective, self.gap(t), t, it.length, before.decrement, missing, lam=lam)
        self.log.add(step)
        self.x = x

    def _barrier(self) -> Function:
        return self.model.barrier + self.leash if self.leash else self.model.barrier

    def _watched(self, x: Array, t: float, mu: float) -> Steps:
        """Record the core's steps, and notice when a centering runs away or gets nowhere."""
        before = Iterate(x)
        count = strayed = crawled = 0
        for it in barrier_steps(
            self.model.f0, self._barrier(), x, t, mu, centered=self.tol, newton=self._newton_steps
        ):
            distance = self._distance(it.x)
            if it.length:
                self.record(it, before)
                count += 1
                strayed += self.leash is None and distance > 100 * self._reach
                crawled += it.length * (1 + before.decrement) < 1e-5  # theory promises about 1
            else:
                self.x, count, strayed, crawled = it.x, 0, 0, 0
                if len(self.centers) > self.log.max_iter:
                    raise Stop("iteration_limit", "too many centering steps; raise mu or max_iter")
            if count and count % 50 == 0:  # along a curved wall, x leaves too slowly to look astray
                self._refuse_ray(it.x - self.start)
            if strayed > 1 or distance > 1e40:
                raise Stop("stalled", "x runs off to infinity: the optimum may not be attained")
            if crawled > 10 or count == STEPS_PER_CENTERING:
                raise Stop("stalled", "Newton's method cannot center; try a smaller mu or t0")
            yield (before := it)

    def _newton_steps(self, f: Function, x: Array, *_: None) -> Steps:
        """Call x centered once a small decrement, which should fall fast, only creeps."""
        crept, earlier, last = 0, np.inf, np.inf
        for it in self.newton.steps(f, x):
            crept += 0.9 * earlier <= last < 0.3
            yield it._replace(decrement=0.0) if crept > 2 else it
            earlier, last = last, it.decrement

    def _adjust_leash(self, t: float, moved: Array) -> bool:
        """At a center, lengthen a taut leash or take off a needless one. Tell whether we did."""
        if self.leash and self.astray(self.x):
            self._refuse_ray(moved)
            self.leash = self.leash.longer(10)
        elif self.leash and self._has_center(self.leash.length, t):
            self.leash, self._released = None, True
            self._reach = max(self._reach, self._distance(self.x))
        else:
            return False
        return True

    def _has_center(self, length: Array, t: float) -> bool:
        """Tell whether the decrement without the leash is small, and can be believed."""
        if self._released:
            return False  # it misled us once, as it can if f0 is not self-concordant
        f = self.model.barrier + t * self.model.f0
        if largest((f.hessian(self.x).diagonal() * length**2)[length < np.inf]) > 1e11:
            return False  # rounding hides the soft directions, in which x would run away
        return next(self.newton.steps(f, self.x)).decrement < 0.5

    def _refuse_ray(self, direction: Array) -> None:
        """End the run as unbounded, if a ray in about this direction proves it."""
        if (ray := recession_ray(self.model, self.start, direction)) is not None:
            raise Stop("unbounded", "the objective improves forever along the certificate", ray)

    def _distance(self, x: Array) -> float:
        """Return how far x is from the start, in typical changes of each variable."""
        return float(abs((x - self.start) / self.size).max())
