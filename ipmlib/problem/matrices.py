"""Operations on a matrix that may be an array or sparse. A sparse one is CSR unless it says."""

from collections.abc import Callable
from copy import copy

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack

from ipmlib.problem.checks import Array, Matrix, dense

DENSE = 0.15  # the share of nonzeros above which a matrix is better kept as an array
TINY = 20_000  # so is any matrix with fewer entries than this


def row_counts(M: Matrix) -> Array:
    """The number of nonzeros in each row of an array or a CSR matrix."""
    return np.diff(M.indptr) if sp.issparse(M) else np.count_nonzero(M, axis=1)


def stacked(blocks: list[Matrix]) -> Matrix:
    """One matrix, stored as an array or as CSR by what it holds and not by how it came."""
    blocks = [block for block in blocks if block.shape[0]] or blocks[:1]
    if not any(sp.issparse(block) for block in blocks):
        blocks = [np.vstack(blocks)]
    count = sum(B.nnz if sp.issparse(B) else np.count_nonzero(B) for B in blocks)
    size = sum(B.shape[0] * B.shape[1] for B in blocks)
    if count > DENSE * size or size < TINY:
        return np.vstack([dense(B) for B in blocks])
    blocks = [B.tocsr() if sp.issparse(B) else sp.csr_array(B) for B in blocks]
    return blocks[0] if len(blocks) == 1 else sp.vstack(blocks, format="csr")


def entrywise(M: Matrix, f: Callable[[Array], Array]) -> Matrix:
    if isinstance(M, np.ndarray):
        return f(M)
    twin = copy(M)  # it shares the pattern, which a constructor would spend its time checking
    twin.data = f(M.data)
    return twin


def some_rows(M: Matrix, rows: slice) -> Matrix:
    """M[rows], with no copy if that is all of it."""
    return M if rows.stop - rows.start == M.shape[0] else M[rows]


def scaled(M: Matrix, rows: Array, columns: Array) -> Matrix:
    """The matrix diag(rows) M diag(columns)."""
    if sp.issparse(M):
        return entrywise(M, lambda v: v * np.repeat(rows, np.diff(M.indptr)) * columns[M.indices])
    return rows[:, None] * M * columns


def gram(G: Matrix, weights: Array | None = None) -> Array:
    """G'G, after each row is multiplied by its weight."""
    if weights is not None:
        G = sp.diags_array(weights) @ G if sp.issparse(G) else weights[:, None] * G
    return dense(G.T @ G)


def nonzeros(M: Matrix) -> tuple[Array, Array, Array]:
    """Rows, columns and values of the nonzeros, row by row."""
    if sp.issparse(M):
        return np.repeat(np.arange(M.shape[0]), row_counts(M)), M.indices.astype(np.intp), M.data
    i, j = np.nonzero(M)
    return i, j, M[i, j]


def pivoted_root(P: Array, smallest: float = -1.0) -> Array:
    """R with R'R = P, and a row for each pivot above `smallest` (by default, above rounding)."""
    R, order, rank, _ = lapack.dpstrf(P, tol=smallest)
    return np.triu(R[:rank])[:, np.argsort(order)]


def assembled(fixed: list, changing: list, size: int) -> tuple[Matrix, Array]:
    """A CSC matrix from (rows, columns, values), and where in its data other (rows, columns) go."""
    keys = np.concatenate([part[1].astype(np.int64) * size + part[0] for part in fixed + changing])
    keys, _, places = np.unique(keys, True, True)  # with the index it merges sorted runs: faster
    values = np.concatenate([np.zeros(0), *(part[2] for part in fixed)])
    data = np.zeros(keys.size)
    data[places[: values.size]] = values
    starts = np.searchsorted(keys, np.arange(size + 1) * size)
    return sp.csc_matrix((data, keys % size, starts), shape=(size, size)), places[values.size :]
