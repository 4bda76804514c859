"""Finding the domains of the user's functions, which they reveal only by returning inf."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise

import numpy as np

from ipmlib import core
from ipmlib.guarded.leash import Leash
from ipmlib.guarded.newton import Newton
from ipmlib.problem.barriers import scalar_barrier, total
from ipmlib.problem.checks import Array, largest
from ipmlib.problem.equalities import Equalities
from ipmlib.problem.functions import Function, has_hidden_domain, is_smooth_at
from ipmlib.problem.result import Step, Stop


class Domain:
    """Where some functions of n variables are all finite, and the bounds Gx <= h seen to hold."""

    def __init__(self, functions: Sequence[Function], n: int) -> None:
        self.functions = [f for f in functions if has_hidden_domain(f)]
        self.n, self.G, self.h = n, np.zeros((0, n)), np.zeros(0)

    @property
    def fence(self) -> core.LogBarrier:
        """A logarithm for each bound."""
        return scalar_barrier(self.G, self.h)

    @property
    def barrier(self) -> core.Function:
        """The fence plus the functions, which steepen toward the edge. It adds to no gap."""
        return total([*self.functions, self.fence], self.n).of_degree(0)

    def contains(self, x: Array) -> bool:
        """Tell whether x is strictly inside."""
        return not self.functions or is_smooth_at(self.barrier, x)

    def learn_bounds(self, hints: Sequence[Array]) -> None:
        """Find the variables that must stay above zero or a positive level, as under a root."""
        self.G, self.h = self.G[:0], self.h[:0]
        if (x := next(filter(self.contains, self._guesses(hints)), None)) is None:
            return

        def allows(y: Array, j: int, entry: float) -> bool:
            y = np.where(np.arange(y.size) == j, entry, y)
            return all(f.value(y) < np.inf for f in self.functions)

        bounded = [j for j in np.flatnonzero(x > 0).tolist() if not allows(x, j, -1e-9 * x[j])]
        levels = np.zeros(len(bounded))
        for i, j in enumerate(bounded):
            if not allows(x, j, outside := 1e-30 * (inside := x[j])):
                for _ in range(58):
                    middle = np.sqrt(outside * inside)
                    outside, inside = (
                        (outside, middle) if allows(x, j, middle) else (middle, inside)
                    )
                if allows(2 * x, j, inside) and not allows(2 * x, j, outside):
                    levels[i] = outside  # it does not depend on the other variables
        self.G, self.h = -np.eye(x.size)[bounded], -levels

    def point_on(self, plane: Equalities, hints: Sequence[Array], log: list[Step]) -> Array | None:
        """Find a point of the domain with Ax = b: by projection, or by infeasible-start steps."""
        for x in map(plane.project, self._guesses(hints)):
            if self.contains(x):
                return x
        for x in islice(filter(self.contains, self._guesses(hints)), 2):
            leash = Leash(x, np.full(x.size, max(largest(x), largest(plane.project(x)))))
            with suppress(Stop):
                steps = Newton(plane).steps_to_plane(self.barrier + leash, x)
                for before, it in islice(pairwise(steps), 100):
                    log.append(Step(it.x, step=it.length, decrement=before.decrement, phase=1))
                    if plane.hold(it.x):
                        return it.x
        return None

    def _guesses(self, hints: Sequence[Array]) -> Iterator[Array]:
        yield from hints
        for level in (0, 1, 0.5, 0.5 / self.n, 10, 1e3, 1e-3 / self.n, -1, -10, -1e3):
            yield np.full(self.n, float(level))
        rng = np.random.default_rng(0)
        for scale in np.repeat([1, 10, 0.1, 100], 25):
            yield scale * rng.standard_normal(self.n)
        yield from (np.full(self.n, 10.0**power) for power in (6, 9, 12, 15))
