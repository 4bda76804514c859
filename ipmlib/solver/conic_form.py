"""The one form that the solver works on, and the way back to the user's variables.

    minimize x'Px/2 + c'x   subject to   Mx + s = h,  s in K

The rows of M are, in order: those of A, the cones of vectors by kind and length, the rows of G with
the bounds last, and the matrix inequalities by order. Their multipliers are z. So in (x, z) all
that is free comes first, and all that is easily eliminated last.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import block_diag

from ipmlib.problem import Problem
from ipmlib.problem.checks import Array, Matrix
from ipmlib.problem.matrices import row_counts, saddle_products, scaled, some_rows, stacked
from ipmlib.problem.result import Multipliers
from ipmlib.solver.cones import Exponential, Linear, Power, Product, SecondOrder, Semidefinite
from ipmlib.solver.scaling import equilibrate

JOINED = 24  # up to this order, one block-diagonal matrix is faster than its blocks


@dataclass(eq=False)
class ConicForm:
    """A problem stacked, and scaled by powers of two.

    `fine` asks for the smallest unit of x, and `careful` for the most accurate linear system.
    `balance` has matrices that in turn multiply M and h, and together keep the cones as they are.
    """

    problem: Problem
    scaling: bool = True
    fine: bool = False
    careful: bool = False
    balance: tuple[Matrix, ...] = ()

    def __post_init__(self) -> None:
        self.n, objective = self.problem.n, self.problem.objective
        M, h = self._stack_constraints()
        for turn in self.balance:
            M, h = turn @ M, turn @ h
        P = None if objective.P is None else stacked([objective.P])

        self.rows, self.columns, self.cost = np.ones(h.size), np.ones(self.n), 1.0
        if self.scaling:
            self.rows, self.columns, self.cost = equilibrate(P, objective.c, M, h, self)
        self.M, self.h = scaled(M, self.rows, self.columns), self.rows * h
        self.P = None if P is None else scaled(P, self.cost * self.columns, self.columns)
        self.c, self.constant = self.cost * self.columns * objective.c, self.cost * objective.r

        self.saddle, self.abs_saddle = saddle_products(self.P, self.M)
        self.P_sums, self.row_sums = self.terms(np.ones(self.n))
        self.sides = np.concatenate([self.c, -self.h])
        self.abs_sides, user_unit = np.abs(self.sides), max(1.0, np.abs(objective.c).max())
        units = np.concatenate([self.cost * user_unit * self.columns, self.rows])
        self.units = np.minimum(1.0, units)  # of each equation: the user's or ours, the smaller

    def _stack_constraints(self) -> tuple[Matrix, Array]:
        problem, cones = self.problem, self.problem.cones
        M = stacked([problem.G, problem.A, *(cone.G for cone in cones)])
        h = np.concatenate([problem.h, problem.b, *(cone.h for cone in cones)])
        m, self.p = problem.h.size, problem.b.size
        finite, single = np.isfinite(problem.h), row_counts(problem.G) <= 1
        bounds = (finite & single).nonzero()[0]
        linear = np.concatenate([(finite & ~single).nonzero()[0], bounds])
        self.linear, self.free = Linear(linear.size), self.n + self.p

        groups = list(_groups(cones, m + self.p, self.careful))
        at = sum(not isinstance(cone, Semidefinite) for cone, _ in groups)
        groups.insert(at, (self.linear, linear))
        ends = list(accumulate((rows.size for _, rows in groups), initial=self.p))
        placed = [(group[0], slice(*ends[i : i + 2])) for i, group in enumerate(groups)]
        self.vectors, self.semidefinite = placed[:at], placed[at + 1 :]
        self.inequalities = placed[at][1]
        self.bounds = slice(self.inequalities.stop - bounds.size, self.inequalities.stop)
        parts = [cone for cone, rows in groups if rows.size] or [self.linear]
        self.cones: Any = parts[0] if len(parts) == 1 else Product(parts)  # K less A's rows
        self.K: Any = Product([Linear(self.p, True), self.cones]) if self.p else self.cones
        self.curved = bool(cones)  # anything but an LP or QP
        self.nonsymmetric = [rows for c, rows in placed if isinstance(c, Exponential | Power)]

        # For each of our rows, the user's row that it is, or -1 for a row of zeros.
        self.source = np.concatenate([np.arange(m, m + self.p), *(g[1] for g in groups)], None)
        M, h, real = some_rows(M, self.source), h[self.source], self.source >= 0
        return (M, h) if real.all() else (scaled(M, real, np.ones(self.n)), np.where(real, h, 0.0))

    def terms(self, x: Array) -> tuple[Array, Array]:
        """|P||x| and |M||x|."""
        both = self.abs_saddle(np.concatenate([np.abs(x), np.zeros(self.h.size)]))
        return both[: self.n], both[self.n :]

    def weight(self, z: Array) -> Array:
        """|M|'z."""
        return self.abs_saddle(np.concatenate([np.zeros(self.n), z]))[: self.n]

    @cached_property
    def near(self) -> Array:
        """Which rows matter. A far-off bound or ball is almost 0 <= 1 in our units."""
        return self.K.sizes(self.row_sums) >= 1e-4 * self.K.depths(self.h)[self.K.owner]

    def balanced(self, x: Array, s: Array) -> "ConicForm | None":
        """The same problem with each cone turned so that s has entries of one size, if it has not.

        No scaling of rows can do that for a cone such as x^2 <= 1 * y, where y is 1e12.
        """
        if not self.curved:
            return None
        terms, s = self.terms(x)[1] + np.abs(self.h), np.append(np.zeros(self.p), s)
        maps = [c.balancing(s[rows], terms[rows]) for c, rows in self.vectors + self.semidefinite]
        for at, size in ((len(self.vectors), self.linear.degree), (0, self.p)):
            maps.insert(at, [sp.eye_array(size)] * 2)
        turns = [sp.block_diag(blocks, format="csr") for blocks in zip(*maps, strict=True)]
        factors = np.abs(turns[1].diagonal())
        if not 100 < max(factors.max(), 1 / factors.min()) < np.inf:
            return None
        return replace(self, balance=(*self.balance, *turns))

    def user_multipliers(self, z: Array) -> Multipliers:
        problem = self.problem
        ends = [0, *accumulate([problem.h.size, self.p, *(cone.h.size for cone in problem.cones)])]
        whole = np.zeros(ends[-1] + 1)
        z = self.rows * z / self.cost
        for turn in reversed(self.balance):
            z = turn.T @ z
        whole[self.source] = z
        lam, nu, *duals = (whole[a:b] for a, b in pairwise(ends))
        shaped = [dual.reshape(cone.shape) for dual, cone in zip(duals, problem.cones, strict=True)]
        return Multipliers(lam, nu, shaped)


def _groups(cones: tuple, start: int, careful: bool) -> Iterator[tuple[Any, Array]]:
    """Each kind and size of cone as one object, with the user's rows in that object's order."""
    if not cones:
        return
    lengths = np.concatenate([cone.lengths for cone in cones])
    kinds = np.repeat([cone.kind for cone in cones], [len(cone.lengths) for cone in cones])
    first, norms = start + np.cumsum(lengths) - lengths, kinds == "second-order"
    padded = lengths
    if np.unique(lengths[norms]).size > 3:  # zeros under the norm leave only a few lengths
        padded = np.where(lengths > 4, 2 ** np.ceil(np.log2(lengths)).astype(int), lengths)
    for k in np.unique(padded[norms]).tolist():
        mine = norms & (padded == k)
        offsets = np.arange(k)[:, None] - (k - lengths[mine])
        blocks = k <= 4 and mine.sum() >= 50 and not careful  # faster, but a little less exact
        rows = np.where(offsets < 0, -1, first[mine] + offsets)
        yield SecondOrder(k, int(mine.sum()), blocks), rows
    if (mine := kinds == "exponential").any():
        yield Exponential(int(mine.sum())), first[mine] + np.arange(3)[:, None]
    if (mine := kinds == "power").any():
        alpha = np.concatenate([cone.alpha for cone in cones if cone.kind == "power"])
        yield Power(alpha), first[mine] + np.arange(3)[:, None]
    matrices = kinds == "semidefinite"
    orders = np.sqrt(lengths[matrices]).astype(int)
    if np.unique(orders).size > 1 and orders.sum() <= JOINED and not careful:
        blocks = zip(first[matrices], orders, strict=True)
        rows = block_diag(*(1 + at + np.arange(k * k).reshape(k, k) for at, k in blocks)) - 1
        yield Semidefinite(len(rows), 1, orders), rows
        return
    for k in np.unique(orders).tolist():
        starts = first[matrices][orders == k]
        yield Semidefinite(k, starts.size), starts[:, None] + np.arange(k * k)
