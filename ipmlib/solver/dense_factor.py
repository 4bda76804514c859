"""LAPACK on a dense quasi-definite matrix [H B'; B C], where H and -C are positive definite."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

from ipmlib.problem.checks import Array


def cholesky(H: Array) -> Array:
    """The lower factor of H, whose diagonal is raised a little if rounding made it indefinite."""
    L, failed = lapack.dpotrf(H.T, lower=True, clean=False)
    boost = 1e-15
    while failed:
        if boost > 1e-4:
            raise np.linalg.LinAlgError("the KKT matrix is singular")
        raised = H.copy()
        raised.reshape(-1)[:: len(H) + 1] *= 1 + boost
        L, failed = lapack.dpotrf(raised.T, lower=True, clean=False, overwrite_a=True)
        boost *= 10
    return L


def signed_cholesky(F: Array, p: int) -> Array:
    """L with F = L diag(I, -I) L', given the lower half of F and its number of positive pivots."""
    if p in (0, len(F)):
        return cholesky(F.T if p else np.negative(F, out=F).T)
    F[:p, :p] = L = cholesky(F[:p, :p].T)
    F[p:, :p] = B = blas.dtrsm(1.0, L, F[p:, :p], side=1, lower=True, trans_a=1)
    F[p:, p:] = cholesky(blas.dsyrk(1.0, B, beta=-1.0, c=F[p:, p:], lower=True).T)
    return F


def dense_factor(H: Array, B: Array, C: Array) -> Callable[[Array], Array]:
    """Two Cholesky factorizations: of H, and of the Schur complement B H^-1 B' - C."""
    if C.size == 0 or H.size == 0:
        L = cholesky(H if H.size else -C)
        return lambda b: _divided(_divided(b if H.size else -b, L), L, True)
    if np.count_nonzero(H) == np.sum(H.diagonal() > 0) == len(H):  # as for an LP in standard form
        L = np.sqrt(H.diagonal())
        Y = B.T / L[:, None]
    else:
        L = cholesky(H)
        Y = blas.dtrsm(1.0, L, B.T, lower=True)
    S = cholesky(blas.dsyrk(1.0, Y, beta=-1.0, c=C.T, trans=True, lower=True).T)

    def solve(b: Array) -> Array:
        y = _divided(b[: len(H)], L)
        v = _divided(_divided(Y.T @ y - b[len(H) :], S), S, True)
        return np.concatenate([_divided(y - Y @ v, L, True), v])

    return solve


def _divided(b: Array, L: Array, transposed: bool = False) -> Array:
    return b / L if L.ndim == 1 else blas.dtrsv(L, b, lower=True, trans=transposed)
