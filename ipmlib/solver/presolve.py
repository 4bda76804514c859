"""Shrink an LP or QP before the first step, and remember the way back.

Every constraint is read as a row of Mx <= r, and an equality as two opposite rows. A row with one
variable left is a bound. From the bounds we know how low and how high each row can go:

    highest <= r    the row is redundant: drop it
    lowest == r     the row is forcing: each of its variables must sit at a bound
    lowest > r      no point is feasible

Empty rows, singleton equalities and bounds that meet are all cases of these three. Each variable
that is fixed shortens its rows, so we go round again. Andersen and Andersen named the rules.
"""

from typing import NamedTuple

import numpy as np

from ipmlib.problem import Problem
from ipmlib.problem.checks import Array
from ipmlib.problem.matrices import entrywise, nonzeros, scaled, some_rows, stacked, with_transpose

FAR = 1e150  # stands for a missing bound: zero times infinity would be nan
ROUNDING = 1e-14  # two numbers are equal if they differ by less than this times their terms
WORTH = 0.03  # to remove a smaller share of the problem costs more time than it saves


class Bound(NamedTuple):
    """For each variable, its tightest bound on one side, the row that says so, and its entry."""

    value: Array
    row: Array
    entry: Array


class Round(NamedTuple):
    """What one round did, as far as the multipliers need to know."""

    fixed: Array
    forcing: Array
    lower: Bound
    upper: Bound


class Presolve:
    """The rows that are still `live`, the variables that are still `free`, and x for the others.

    If a row cannot hold, `conflict` is its number. If a variable can lower the objective forever,
    `ray` says which, and the objective is dropped: it only remains to find a feasible point.
    """

    def __init__(self, problem: Problem) -> None:
        self.c, self.P = problem.objective.c, problem.objective.P
        self.M = stacked([problem.G, problem.A, entrywise(problem.A, np.negative)])
        self.MT = self.M.T
        self.r = np.concatenate([problem.h, problem.b, -problem.b])
        self.live, self.free = np.isfinite(self.r), np.ones(problem.n, dtype=bool)
        self.r[~self.live], self.x = 0.0, np.zeros(problem.n)
        self.plus, self.plus_T = with_transpose(self.M, self.MT, lambda v: np.maximum(v, 0))
        self.minus, self.minus_T = with_transpose(self.M, self.MT, lambda v: np.minimum(v, 0))
        self.pattern = entrywise(self.M, lambda v: (v != 0).astype(float))
        self.curved = np.zeros(problem.n, dtype=bool) if self.P is None else self.P.diagonal() != 0
        self.rounds: list[Round] = []
        self.conflict: int | None = None
        self.ray: Array | None = None

        while self.reduce():
            pass
        self.live &= (self.pattern @ self.free > 0) | (self.sides() < 0)  # rows just emptied
        self.drop_duplicates()

    def reduce(self) -> bool:
        """One round: drop redundant rows and fix variables. Say whether another is worthwhile."""
        long = self.live & (self.pattern @ self.free > 1)
        lower, upper = self.bounds(long)
        lowest = self.plus @ lower.value + self.minus @ upper.value
        highest = self.plus @ upper.value + self.minus @ lower.value
        noise = ROUNDING * self.terms(lower.value, upper.value)

        if (violated := self.live & (lowest > self.r + noise)).any():
            self.conflict = int(np.argmax(violated))
            self.rounds.append(Round(self.free, np.zeros_like(long), lower, upper))
            return False
        tight = self.live & (lowest >= self.r - noise) & (lowest > -np.sqrt(FAR))
        self.live &= (highest > self.r) & (lowest < highest)
        self.live[lower.row[lower.entry != 0]] = self.live[upper.row[upper.entry != 0]] = True

        down, up, idle = self.pushed(long & self.live, lower, upper)
        down, up = down | (self.plus_T @ tight > 0), up | (self.minus_T @ tight < 0)
        fixed = self.free & (down | up | idle)
        if not fixed.any():
            return False
        margin = np.minimum(1.0, (upper.value - lower.value) / 2)
        inside = np.clip(0.0, lower.value + margin, upper.value - margin)
        self.x[fixed] = np.where(down, lower.value, np.where(up, upper.value, inside))[fixed]
        self.free = self.free & ~fixed
        self.rounds.append(Round(fixed, tight & long, lower, upper))
        return bool(fixed.mean() >= WORTH)

    def bounds(self, long: Array) -> tuple[Bound, Bound]:
        """The tightest bounds that the singleton rows give. A fixed variable's are its value."""
        entries = self.M @ self.free
        columns = (self.pattern @ (self.free * np.arange(self.x.size))).astype(int)
        sides, found = self.sides(), []
        for sign in (-1, 1):
            rows = np.flatnonzero(self.live & ~long & (sign * entries > 0))
            limits, owners = sides[rows] / np.abs(entries[rows]), columns[rows]
            best = np.where(self.free, FAR, sign * self.x)
            np.minimum.at(best, owners, limits)
            rows = rows[limits == best[owners]]
            row, entry = np.zeros(best.size, dtype=int), np.zeros(best.size)
            np.maximum.at(row, columns[rows], rows)
            entry[columns[rows]] = entries[row[columns[rows]]]
            found.append(Bound(sign * best + 0.0, row, entry))
        return found[0], found[1]

    def pushed(self, rows: Array, lower: Bound, upper: Bound) -> tuple[Array, Array, Array]:
        """The variables that their cost pushes down, or up, with no row in the way; idle ones."""
        may_fall = self.free & ~self.curved & (self.minus_T @ rows == 0)
        may_rise = self.free & ~self.curved & (self.plus_T @ rows == 0)
        down, up = may_fall & (self.c > 0), may_rise & (self.c < 0)
        if (endless := (down & (lower.entry == 0)) | (up & (upper.entry == 0))).any():
            self.ray = -np.sign(self.c) * endless + 0.0
            self.c, self.P, self.curved = 0 * self.c, None, np.zeros_like(self.curved)
            return self.pushed(rows, lower, upper)
        return down, up, may_fall & may_rise & (self.c == 0)

    def drop_duplicates(self) -> None:
        """Of rows that are positive multiples of each other, keep the tightest.

        Such rows give the same ratio of two random combinations, so sorting brings them together.
        """
        rows = np.flatnonzero(self.live & (self.pattern @ self.free > 1))
        weights = self.free * (2 + np.sin(np.arange(self.x.size) ** 2.0))
        sizes = self.plus @ self.free - self.minus @ self.free
        keys = ((self.M @ weights)[rows] / sizes[rows]).round(11)
        if np.diff(np.sort(keys)).all():
            return
        digits, exponents = np.frexp(self.sides()[rows] / sizes[rows])
        limits = np.ldexp(digits.round(13), exponents)
        order = np.lexsort((-rows, limits, keys))  # in a tie, an equality goes first
        repeated = np.flatnonzero(np.diff(keys[order]) == 0)
        kept, extra = rows[order[repeated]], rows[order[repeated + 1]]
        first, second = (scaled(self.M[i], 1 / sizes[i], self.free) for i in (kept, extra))
        differ = (abs(first - second) > ROUNDING * abs(first)) @ self.free
        self.live[extra[~differ]] = False

    def terms(self, lower: Array, upper: Array) -> Array:
        """For each row, the size of the numbers that are added up to find its lowest value."""
        return self.plus @ np.abs(lower) - self.minus @ np.abs(upper) + np.abs(self.r)

    def sides(self) -> Array:
        """What the fixed variables leave of r."""
        if not self.rounds:
            return self.r
        sides = self.r - self.M @ self.x
        return sides * (np.abs(sides) > ROUNDING * self.terms(self.x, self.x))

    def restore(self, y: Array, gradient: Array | float) -> Array:
        """Complete the multipliers y >= 0 of the live rows, so that gradient + M'y = 0.

        Last round first. A forcing row pushes just hard enough that all its variables press on
        their bounds. Then the force that remains on a fixed variable is taken by its bound.
        """
        for fixed, forcing, lower, upper in reversed(self.rounds):
            if forcing.any():
                force, rows = gradient + self.MT @ y, np.flatnonzero(forcing)
                i, j, entries = nonzeros(some_rows(self.M, rows))
                np.fmax.at(y, rows[i], (fixed[j] & (entries != 0)) * -force[j] / entries)
            force = gradient + self.MT @ y
            for bound in (lower, upper):
                pressed = fixed & (force * bound.entry < 0)
                y[bound.row[pressed]] -= force[pressed] / bound.entry[pressed]
        return y
