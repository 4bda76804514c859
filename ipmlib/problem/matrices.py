"""Operations on a matrix that may be an array or sparse. A sparse one is CSR unless it says."""

from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack

from ipmlib.problem.checks import Array, Matrix, dense

DENSE = 0.15  # the share of nonzeros above which a matrix is better kept as an array
TINY = 20_000  # so is any matrix with fewer entries than this


def row_counts(M: Matrix) -> Array:
    """The number of nonzeros in each row of an array or a CSR matrix."""
    return M.indptr[1:] - M.indptr[:-1] if sp.issparse(M) else (M != 0).sum(axis=1)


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
    if len(blocks) == 1:
        return blocks[0]
    data = np.concatenate([B.data for B in blocks])
    columns = np.concatenate([B.indices for B in blocks])
    return _csr(data, columns, np.concatenate([row_counts(B) for B in blocks]), blocks[0].shape[1])


def some_rows(M: Matrix, rows: slice | Array) -> Matrix:
    """M[rows], without the checks that make SciPy slow on a small matrix."""
    if isinstance(rows, slice) and rows.stop - rows.start == M.shape[0]:
        return M
    if isinstance(rows, slice) or not sp.issparse(M) or M.nnz > 10_000:
        return M[rows]
    counts = row_counts(M)[rows]
    places = (M.indptr[rows + 1] - counts.cumsum()).repeat(counts)
    places += np.arange(places.size)
    return _csr(M.data[places], M.indices[places], counts, M.shape[1])


def _csr(data: Array, columns: Array, counts: Array, width: int) -> Matrix:
    starts = np.concatenate([[0], counts.cumsum()])
    return sp.csr_array((data, columns, starts), (counts.size, width))


def entrywise(M: Matrix, f: Callable[[Array], Array]) -> Matrix:
    if isinstance(M, np.ndarray):
        return f(M)
    twin = copy(M)  # it shares the pattern, which a constructor would spend its time checking
    twin.data = f(M.data)
    return twin


def with_transpose(M: Matrix, MT: Matrix, f: Callable[[Array], Array]) -> tuple[Matrix, Matrix]:
    """entrywise(M, f) and its transpose, given M.T."""
    F = entrywise(M, f)
    return F, entrywise(MT, lambda _: F.data) if sp.issparse(M) else F.T


def saddle_products(P: Matrix | None, M: Matrix) -> tuple[Callable, Callable]:
    """Functions that multiply by [P M'; M 0] and by its absolute value. One product if it pays."""
    m, n = M.shape
    if (m + n) ** 2 < TINY:
        S = np.zeros((m + n, m + n))
        S[:n, :n], S[:n, n:], S[n:, :n] = 0.0 if P is None else dense(P), dense(M).T, dense(M)
        return S.dot, np.abs(S).dot
    if sp.issparse(M) and M.nnz < TINY and (P is None or sp.issparse(P)):
        MT = M.T.tocsr()
        data, columns = np.append(MT.data, M.data), np.append(MT.indices + n, M.indices)
        S = _csr(data, columns, np.append(row_counts(MT), row_counts(M)), m + n)
        if P is not None:
            S += _csr(P.data, P.indices, np.append(row_counts(P), np.zeros(m, dtype=int)), m + n)
        return S.__matmul__, entrywise(S, np.abs).__matmul__

    def by_blocks(P: Matrix | None, M: Matrix, MT: Matrix, v: Array) -> Array:
        return np.concatenate([MT @ v[n:] if P is None else MT @ v[n:] + P @ v[:n], M @ v[:n]])

    absolute = None if P is None else entrywise(P, np.abs), *with_transpose(M, MT := M.T, np.abs)
    return partial(by_blocks, P, M, MT), partial(by_blocks, *absolute)


def highest(v: Array) -> float:
    """The largest entry, or 0 if there is none. On a short vector, max takes four times as long."""
    return v[v.argmax()] if v.size else 0.0


def lowest(v: Array) -> float:
    return v[v.argmin()] if v.size else 0.0


def scaled(M: Matrix, rows: Array, columns: Array) -> Matrix:
    """The matrix diag(rows) M diag(columns)."""
    if sp.issparse(M):
        return entrywise(M, lambda v: v * rows.repeat(row_counts(M)) * columns[M.indices])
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
    order, places = keys.argsort(kind="stable"), np.empty_like(keys)  # it merges the sorted runs
    keys = keys[order]
    new = np.concatenate([[True], keys[1:] != keys[:-1]])
    keys, places[order] = keys[new], new.cumsum() - 1
    values = np.concatenate([np.zeros(0), *(part[2] for part in fixed)])
    data = np.zeros(keys.size)
    data[places[: values.size]] = values
    starts = keys.searchsorted(np.arange(size + 1) * size).astype(np.int32)
    K = sp.csc_matrix((data, (keys % size).astype(np.int32), starts), shape=(size, size))
    return K, places[values.size :]


def outer_products(B: Matrix, others: tuple[Array, Array]) -> tuple[Matrix, Array, Matrix]:
    """The upper triangle S of B diag(d) B', for a CSC matrix B and any d.

    Returns its pattern with room for `others` (rows, columns), where in its data those go, and the
    matrix Q with S.data = Qd. Each entry of B is paired with itself and with those above it.
    """
    counts = np.arange(1, B.nnz + 1) - B.indptr[:-1].repeat(np.diff(B.indptr))
    ends = np.append(0, counts.cumsum())
    above = np.arange(ends[-1]) - np.repeat(ends[1:] - np.arange(1, B.nnz + 1), counts)
    S, places = assembled([], [others, (B.indices[above], B.indices.repeat(counts))], B.shape[0])
    Q = B.data[above] * B.data.repeat(counts), places[others[0].size :], ends[B.indptr]
    return S, places[: others[0].size], sp.csc_array(Q, (S.nnz, B.shape[1]))
