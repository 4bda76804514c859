"""The matrix H[i, j] = tr(F_i W F_j W), which every method for an SDP forms at every step.

With W the inverse of the slack it is the Hessian of the log-det barrier. There are two ways to
get an entry. A *light* F_j has its nonzeros in a few rows and their mirror images, as in A'X + XA,
so the trace can be expanded row by row. For a *heavy* one, form W F_j W by matrix products.
Choosing for each F_j is the idea of Fujisawa, Kojima and Nakata; when all are diagonal it leaves
O(k^2) work, where the dense formula needs O(k^4).
"""

from collections.abc import Callable
from math import isqrt
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib.problem.matrices import nonzeros, some_rows

Gram = Callable[[np.ndarray], np.ndarray]

CHUNK = 2**17  # numbers in a temporary array: small enough to stay in cache
DENSE = 0.1  # the share of nonzeros above which BLAS beats a sparse product
FULL = 0.25  # and above which no F_i is light


def congruence_gram(F: Any) -> Gram:
    """Prepare the function that takes a symmetric W to the matrix of tr(F_i W F_j W).

    Parameters
    ----------
    F : ndarray or sparse matrix, shape (k * k, n)
        Column i is the symmetric k x k matrix F_i, raveled.
    """
    k, n = isqrt(F.shape[0]), F.shape[1]
    count = F.nnz if sp.issparse(F) else np.count_nonzero(F)
    if count >= FULL * k * k * n:
        return _dense_gram(F.toarray() if sp.issparse(F) else F, k)

    F = sp.csc_array(F, dtype=float)
    owner, e, U = _terms(F, k)
    heavy = _heavy(F, k, owner, U)
    light = np.flatnonzero(~np.isin(owner, heavy))
    light_gram = _termwise_gram(n, owner[light], e[light], some_rows(U, light))
    if heavy.size == 0:
        return light_gram
    a, b, C = _upper_entries(F, k)
    if C.nnz >= DENSE * n * a.size:
        C = C.toarray()
    batches = [(j, *_nonzero_rows(F[:, j], k)) for j in _batches(heavy, k)]

    def gram(W: np.ndarray) -> np.ndarray:
        H = light_gram(W)
        for j, rows, F_rows in batches:
            FW = (F_rows @ W).reshape(*rows.shape, k)
            WFW = (W[rows].transpose(0, 2, 1) @ FW).reshape(j.size, k * k)
            H[:, j] = traces = 2 * (C @ WFW.take(a * k + b, axis=1).T)
            H[j, :] = traces.T
        return H

    return gram


def _dense_gram(F: np.ndarray, k: int) -> Gram:
    """The trace of a product of F_i W and F_j W is an inner product, with one transposed."""
    n = F.shape[1]
    stacked = np.ascontiguousarray(F.T).reshape(n * k, k)

    def gram(W: np.ndarray) -> np.ndarray:
        FW = (stacked @ W).reshape(n, k, k)
        H = FW.reshape(n, k * k) @ FW.transpose(0, 2, 1).reshape(n, k * k).T
        return (H + H.T) / 2

    return gram


def _terms(F: Any, k: int) -> tuple[np.ndarray, np.ndarray, Any]:
    """Write each F_i as a sum of terms eu' + ue', where e is a column of I.

    Returns for each term its i, the number of its e, and its u as a row. To keep the terms few, an
    entry goes to the fuller of its row and its column.
    """
    i, places, values = nonzeros(F.T)
    a, b = np.divmod(places, k)
    i, a, b, values = (v[a <= b] for v in (i, a, b, values * np.where(a == b, 0.5, 1.0)))
    _, lines, counts = np.unique([i * k + a, i * k + b], return_inverse=True, return_counts=True)
    in_row, in_column = counts[lines.reshape(2, -1)]
    e, other = np.where(in_row >= in_column, [a, b], [b, a])
    keys, term = np.unique(i * k + e, return_inverse=True)
    return keys // k, keys % k, sp.csr_array((values, (term, other)), shape=(keys.size, k))


def _termwise_gram(n: int, owner: np.ndarray, e: np.ndarray, U: Any) -> Gram:
    """Terms (e, u) of F_i and (f, v) of F_j add 2 (u'Wv e'Wf + u'Wf e'Wv) to the trace."""
    starts, pieces = np.searchsorted(owner, np.arange(n + 1)), []
    sums = sp.csr_array((np.ones(e.size), np.arange(e.size), starts), shape=(n, e.size))
    U = U.toarray() if U.nnz >= DENSE * np.prod(U.shape) else U
    width = max(1, n // (1 + e.size**2 // CHUNK))
    for j in range(0, n, width):  # a strip of columns, from the diagonal down
        first, last = starts[j], starts[min(j + width, n)]
        below = sums[j:, first:] if j else sums
        pieces.append((j, first, last, U[first:], below, 2 * below[:width, : last - first]))

    def gram(W: np.ndarray) -> np.ndarray:
        H, UW = np.empty((n, n)), U @ W
        for j, first, last, U_below, below, strip in pieces:
            Wf, Wv = W.take(e[first:last], axis=1), UW[first:last].T.copy()
            weights, more = U_below @ Wv, U_below @ Wf
            weights *= Wf[e[first:]]
            more *= Wv[e[first:]]
            weights += more
            H[j : j + width, j:] = part = strip @ (below @ weights).T
            H[j:, j : j + width] = part.T
        return H

    return gram


def _upper_entries(F: Any, k: int) -> tuple[np.ndarray, np.ndarray, Any]:
    """Places a <= b that some F_i uses, and C such that tr(F_i X) = 2 C[i] @ X[a, b]."""
    F = F.tocoo()
    upper = F.row // k <= F.row % k
    places, position = np.unique(F.row[upper], return_inverse=True)
    a, b = np.divmod(places.astype(np.intp), k)
    values = F.data[upper] * np.where(a == b, 0.5, 1.0)[position]
    return a, b, sp.csr_array((values, (F.col[upper], position)), shape=(F.shape[1], a.size))


def _heavy(F: Any, k: int, owner: np.ndarray, U: Any) -> np.ndarray:
    """The heavy columns, by a rough count of nanoseconds for each way."""
    counts = np.bincount(owner, minlength=F.shape[1])
    order = np.argsort(counts, kind="stable")
    sizes = np.bincount(owner, np.diff(U.indptr), F.shape[1])[order]
    terms, entries = (np.append(0, v.cumsum()) for v in (counts[order], sizes))
    light_cost = terms * (2 * terms + np.minimum(entries, terms * k * DENSE) / 2)
    heavy_cost = k * k * (2 + np.minimum(2 * sizes, k) / 15) + F.nnz / 4
    return order[np.argmin(light_cost - np.append(0, heavy_cost.cumsum())) :]


def _batches(columns: np.ndarray, k: int) -> list[np.ndarray]:
    size = max(1, 2 * CHUNK // (k * k))
    return [columns[i : i + size] for i in range(0, columns.size, size)]


def _nonzero_rows(F: Any, k: int) -> tuple[np.ndarray, Any]:
    """For each F_j, which rows are not zero (padded to one length), and those rows, stacked."""
    F = F.tocoo()
    used = np.zeros((F.shape[1], k), dtype=bool)
    used[F.col, F.row // k] = True
    length = max(1, int(used.sum(axis=1).max()))
    rows = np.argsort(~used, axis=1, kind="stable")[:, :length]
    place = F.col * length + (np.cumsum(used, axis=1) - 1)[F.col, F.row // k]
    stacked = sp.csr_array((F.data, (place, F.row % k)), shape=(rows.size, k))
    return rows, stacked.toarray() if stacked.nnz >= DENSE * rows.size * k else stacked
