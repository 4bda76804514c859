"""What eliminating the matrix inequalities adds to the KKT matrix: tr(F_i V F_j V), V = T'T."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp

from ipmlib.problem.checks import Array, Matrix
from ipmlib.problem.congruence import congruence_gram
from ipmlib.solver.cones import Semidefinite

SMALL = 30_000  # a block whose matrices hold fewer numbers than this is treated as dense


def schur_blocks(cone: Semidefinite, M: Matrix) -> list[tuple[Array, Callable[[], Array]]]:
    """Batches of blocks: the variables in each block, and a function that gives its matrix."""
    count, k, _ = cone.shape
    n = M.shape[1]
    if not sp.issparse(M) and n * k * k > SMALL:
        blocks = enumerate(M.reshape(count, k * k, n))
        return [(np.arange(n)[None], _large(cone, i, sp.csc_array(F))) for i, F in blocks]

    M = sp.coo_array(M)
    block, entry = np.divmod(M.row.astype(np.int64), k * k)
    pairs, pair = np.unique(block * n + M.col, return_inverse=True)  # of a block and a variable
    first = np.searchsorted(pairs, np.arange(count + 1) * n)
    widths, column = np.diff(first), pair - first[block]
    batches: list[tuple[Array, Callable[[], Array]]] = []
    for width in np.unique(widths[widths > 0]):
        members = np.flatnonzero(widths == width)
        variables = pairs[first[members, None] + np.arange(width)] % n
        mine = widths[block] == width
        if width * k * k <= SMALL:
            F = np.zeros((members.size, width, k * k))
            F[np.searchsorted(members, block[mine]), column[mine], entry[mine]] = M.data[mine]
            batches.append((variables, partial(_small, cone, members, F.reshape(-1, width, k, k))))
            continue
        for i, its_variables in zip(members, variables, strict=True):
            mine = block == i
            F = sp.csc_array((M.data[mine], (entry[mine], column[mine])), shape=(k * k, width))
            batches.append((its_variables[None], _large(cone, int(i), F)))
    return batches


def _small(cone: Semidefinite, members: Array, F: Array) -> Array:
    """Inner products of the scaled matrices T F_i T', for many blocks at once."""
    count, width, k, _ = F.shape
    T = cone.T[members].swapaxes(1, 2)
    half = (F.reshape(count, -1, k) @ T).reshape(F.shape).swapaxes(2, 3)
    rows = (half.reshape(count, -1, k) @ T).reshape(count, width, k * k)
    return rows @ rows.swapaxes(1, 2)


def _large(cone: Semidefinite, i: int, F: Matrix) -> Callable[[], Array]:
    """A lone full F_j, as in 1'X1 = 0, may all but vanish in V. It keeps its digits in T F_j T'."""
    k, full = cone.shape[1], np.flatnonzero(2 * np.diff(F.indptr) > F.shape[0])
    full = full[: 3 * (full.size <= 3)]
    gram = congruence_gram(F @ sp.diags_array(1.0 - np.isin(np.arange(F.shape[1]), full)))
    lone, FT = F[:, full].T.toarray().reshape(-1, k, k), F.T

    def block() -> Array:
        T = cone.T[i]
        H = gram(T.T @ T)
        if full.size:
            scaled = T @ lone @ T.T
            H[:, full] = FT @ (T.T @ scaled @ T).reshape(-1, k * k).T
            H[full] = H[:, full].T
            H[np.ix_(full, full)] = np.tensordot(scaled, scaled, ([1, 2], [1, 2]))
        return H[None]

    return block
