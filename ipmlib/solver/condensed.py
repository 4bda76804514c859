"""The normal equations of a sparse problem, for as much of it as they suit.

If some unknowns touch no other of their kind, their block is a diagonal D, and eliminating them
leaves C - B D^-1 B'. While B stays as it is, each entry of that is a fixed combination of the
entries of D^-1. So one product forms it, and the factorization has far fewer unknowns to order.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from ipmlib.problem.checks import Array, Matrix
from ipmlib.problem.matrices import nonzeros, outer_products
from ipmlib.solver.sparse_factor import SparseFactor

PAIRS = 5  # the most products to store for each entry of the matrix


def easy_unknowns(K: Matrix, signs: Array) -> Array | None:
    """Those to eliminate from the upper triangle K, if that pays."""
    j, i, _ = nonzeros(K.T)
    i, j = np.append(i[i < j], j[i < j]), np.append(j[i < j], i[i < j])
    degree = np.bincount(i, minlength=signs.size)
    # An unknown with more neighbors than they have, such as a dense column, must wait.
    easy = degree**2 <= np.bincount(i, degree[j] + 1, signs.size)
    easy[i[signs[i] == signs[j]]] = False
    first = max(easy & (signs > 0), easy & (signs < 0), key=np.count_nonzero)
    return first if 0.3 < first.mean() < 1 and degree**2 @ first < 2 * PAIRS * K.nnz else None


class Condensed:
    """Eliminates the unknowns that are `first`, and hands the rest to a SparseFactor."""

    def __init__(self, K: Matrix, signs: Array, first: Array) -> None:
        self.first, self.rest = np.flatnonzero(first), np.flatnonzero(~first)
        self.factors, self.pivots = SparseFactor(signs[self.rest]), K.indptr[self.first + 1] - 1
        place = np.where(first, first.cumsum(), (~first).cumsum()) - 1
        j, i, values = nonzeros(K.T)
        self.inner, across = np.flatnonzero(~first[i] & ~first[j]), first[i] != first[j]
        own, other = place[np.where(first[i], [i, j], [j, i])[:, across]]
        self.B = sp.csc_array((values[across], (other, own)), (self.rest.size, self.first.size))
        inner, self.BT = (place[i[self.inner]], place[j[self.inner]]), self.B.T
        self.S, self.places, self.products = outer_products(self.B, inner)

    def update(self, K: Matrix) -> Callable[[Array], Array]:
        self.S.data = self.products @ -(inverse := 1 / K.data[self.pivots])
        self.S.data[self.places] += K.data[self.inner]
        solve_rest = self.factors.update(self.S)

        def solve(rhs: Array) -> Array:
            y, first = np.empty(rhs.size), rhs[self.first]
            y[self.rest] = rest = solve_rest(rhs[self.rest] - self.B @ (first * inverse))
            y[self.first] = (first - self.BT @ rest) * inverse
            return y

        return solve
