"""Factor a sparse quasi-definite matrix, again and again with the same pattern.

Such a matrix has an LDL' factorization in any pivot order (Vanderbei), so the order can be chosen
once, for sparsity alone. qdldl does that, and then works entry by entry. But fill-in may leave
large dense blocks, on which LAPACK is thirty times faster. Then we peel off the sparsest columns
in rounds, and factor the rest as dense fronts.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import qdldl
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import spilu

from ipmlib.problem.checks import Array, Matrix
from ipmlib.problem.matrices import entrywise
from ipmlib.solver.fronts import arrange, factor_fronts, find_groups, front_cost

Solve = Callable[[Array], Array]
FULL = 0.15  # the share of nonzeros above which a product is faster on arrays


class SparseFactor:
    """Takes the upper triangle of each matrix. The first one decides the method."""

    def __init__(self, signs: Array) -> None:
        self.signs = signs
        self.ldl: Any = None
        self.plan: Callable[[Matrix], Solve] | None = None

    def update(self, K: Matrix) -> Solve:
        """At a zero pivot qdldl's update stops without a word. It is refinement that notices."""
        if self.plan:
            return self.plan(K)
        if not self.ldl:
            return self._first(K)
        self.ldl.update(K, upper=True)
        return self.ldl.solve

    def _first(self, K: Matrix) -> Solve:
        """qdldl shows its fill only by factoring, so look first if that could take very long.

        The narrower an envelope is beside the whole matrix, the more it overstates the work.
        """
        limit = min(max(self.signs.size**3 / 30, 4e9), 2e10)
        if daunting := K.nnz > 30_000 and _envelope_cost(_graph(K)) > limit:
            self.plan = _plan(K, self.signs, _minimum_degree(_graph(K)))
            if self.plan:
                return self.update(K)
        try:
            self.ldl = qdldl.Solver(K, upper=True)
        except RuntimeError as error:
            raise np.linalg.LinAlgError("the KKT matrix has a zero pivot") from error
        if not daunting and K.nnz > 3000:
            L, _, order = self.ldl.factors()
            if _qdldl_cost(np.diff(L.indptr)) > 3e6 + 40 * L.nnz + 1500 * order.size:
                self.plan = _plan(K, self.signs, order)
        return self.ldl.solve


def eliminate(K: Matrix, order: Array, rounds: list[int], factor_rest: Callable) -> Solve:
    """Block elimination of a symmetric CSR matrix that is already in this order.

    Each round's pivot block is diagonal, so it costs one matrix product. What is left, perhaps as
    an array, goes to `factor_rest`, which returns a function that solves in place.
    """
    eliminated: list[tuple] = []
    for count in rounds:
        pivots, B, K = K.diagonal()[:count], K[count:, :count], K[count:, count:]
        if len(eliminated) == len(rounds) - 1 and B.nnz > FULL * count * B.shape[0]:
            B = B.toarray()
            L = B / pivots
        else:
            L = sp.csr_array((B.data / pivots[B.indices], B.indices, B.indptr), B.shape)
        K = K - L @ B.T
        eliminated.append((pivots, L, L.T))
    solve_rest = factor_rest(K)

    def solve(rhs: Array) -> Array:
        y, k = rhs[order], 0
        for pivots, L, _ in eliminated:
            k += pivots.size
            y[k:] -= L @ y[k - pivots.size : k]
        solve_rest(y[k:])
        for pivots, _, LT in reversed(eliminated):
            y[k - pivots.size : k] = y[k - pivots.size : k] / pivots - LT @ y[k:]
            k -= pivots.size
        solution = np.empty_like(y)
        solution[order] = y
        return solution

    return solve


def _plan(K: Matrix, signs: Array, order: Array) -> Callable[[Matrix], Solve] | None:
    """A factorization with this order's fill, by rounds and fronts. None if qdldl is the faster.

    Costs are rough nanoseconds. A round takes the pivots that have no earlier neighbor.
    """
    graph, left = _graph(K)[order][:, order], order
    rounds, cost, rival, full = [], 15.0 * K.nnz, 0.0, False
    while not full:
        chosen = np.minimum.reduceat(graph.indices, graph.indptr[:-1]) == np.arange(left.size)
        heights, rest = np.diff(graph.indptr)[chosen] - 1.0, int(np.sum(~chosen))
        full = heights.sum() > FULL * heights.size * rest  # then so is all that this round leaves
        product = heights.size * rest * (rest / 20 + 8) if full else 4 * heights @ heights
        price = 3e5 + 15 * graph.nnz + product
        if not rest or price > np.sum(4000 + 6 * heights**2):
            full = False
            break
        rounds.append(left[chosen])
        left, cost, rival = left[~chosen], cost + price, rival + _qdldl_cost(heights)
        if not full:
            B = graph[~chosen][:, chosen]
            graph = graph[~chosen][:, ~chosen] + B @ B.T
    whole = [(list(range(left.size)), set[int]())], np.arange(left.size)
    groups, heights = whole if full else find_groups(graph)
    last, fronts = arrange(groups, signs[left])
    cost += 15 * graph.nnz + sum(front_cost(f.stop - f.start, f.border.size) for f in fronts)
    if 1.3 * cost > rival + _qdldl_cost(heights):
        return None
    order = np.concatenate([*rounds, left[last]])
    places = sp.csc_array((np.arange(1, K.nnz + 1), K.indices, K.indptr), K.shape)
    sources = sp.csr_array(places.maximum(places.T))[order][:, order]
    counts, then = [r.size for r in rounds], partial(factor_fronts, fronts=fronts)
    return lambda K: eliminate(entrywise(sources, lambda at: K.data[at - 1]), order, counts, then)


def _qdldl_cost(heights: Array) -> float:
    return float(heights @ (heights / 2 + 10) + 50 * heights.size)


def _minimum_degree(graph: Matrix) -> Array:
    """SuperLU's order, got from a factorization that drops every entry. Long rows go last."""
    short = _short_rows(graph)
    pattern = graph[short][:, short].astype(float)
    dominant = sp.csc_matrix(pattern + 1e9 * sp.eye_array(pattern.shape[0]))
    options = {"SymmetricMode": True}
    place = spilu(dominant, 1, 1, None, "MMD_AT_PLUS_A", 0, 1, 1, options).perm_c
    return np.append(np.flatnonzero(short)[np.argsort(place)], np.flatnonzero(~short))


def _envelope_cost(graph: Matrix) -> float:
    """The work of a banded factorization, long rows aside: more than qdldl will need."""
    short = _short_rows(graph)
    graph = graph if short.all() else graph[short][:, short]
    place = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
    first = np.minimum.reduceat(place[graph.indices], graph.indptr[:-1])
    heights = np.cumsum(np.bincount(first, minlength=place.size) - 1.0) + np.sum(~short)
    return heights @ heights + np.sum(~short) ** 3 / 3


def _short_rows(graph: Matrix) -> Array:
    return (counts := np.diff(graph.indptr)) <= max(5 * np.sqrt(counts.size), counts.min())


def _graph(K: Matrix) -> Matrix:
    lower = sp.csr_array((np.ones(K.nnz, dtype=bool), K.indices, K.indptr), K.shape)
    return lower + lower.T
