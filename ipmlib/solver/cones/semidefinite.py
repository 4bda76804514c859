"""The cone of positive semidefinite matrices, where W^-T S is T S T'."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack

from ipmlib.problem.checks import Array, Matrix


class Semidefinite:
    """Cones of k x k matrices, all of one order, raveled end to end.

    A lone matrix may be made of diagonal `blocks`. Each then has its own number, and so its units.
    """

    def __init__(self, order: int, count: int, blocks: Any = None) -> None:
        self.degree = order * count
        self.shape = (count, order, order)
        self.identity = np.tile(np.eye(order).ravel(), count)
        self.blocks = np.full(count, order) if blocks is None else blocks
        self.owner = np.repeat(np.arange(self.blocks.size), order * self.blocks)
        self.diagonal = np.flatnonzero(self.identity).reshape(count, order)

    def rescale(self, s: Array, z: Array) -> None:
        L = np.linalg.cholesky(z.reshape(self.shape))
        squares, Q = np.linalg.eigh(L.swapaxes(1, 2) @ s.reshape(self.shape) @ L)
        lam = np.sqrt(squares)  # the scaled point is this diagonal matrix
        self.TT = L @ (Q / np.sqrt(lam)[:, None, :])
        self.T, self.geometric_mean = self.TT.swapaxes(1, 2), _outer(np.sqrt(lam))
        self.mean = (lam[:, :, None] / 2 + lam[:, None, :] / 2).ravel()
        self.lam, self.inverse = np.zeros((2, s.size))
        self.lam[self.diagonal], self.inverse[self.diagonal] = lam, 1 / lam

    def scale_slack(self, ds: Array) -> Array:
        return (self.T @ ds.reshape(self.shape) @ self.TT).ravel()

    def unscale_dual(self, dz: Array) -> Array:
        return (self.TT @ dz.reshape(self.shape) @ self.T).ravel()

    def symmetric(self, v: Array) -> Array:
        V = v.reshape(self.shape)
        return (V + V.swapaxes(1, 2)).ravel() / 2

    def correction(self, ds: Array, dz: Array) -> Array:
        return self.symmetric(ds.reshape(self.shape) @ dz.reshape(self.shape)) / self.mean

    def shrink_rate(self, ds: Array, dz: Array) -> float:
        both = np.array([ds, dz]) / self.geometric_mean
        rough = self.shape[1] > 40 and np.abs(both).max() < 1e3  # seven digits, in half the time
        return -float(self._least(both.astype(np.float32) if rough else both).min())

    def depths(self, v: Array) -> Array:
        return np.resize(self._least(v), self.blocks.size)

    def _least(self, v: Array) -> Array:
        V = v.reshape(-1, *self.shape[1:])
        if len(V) > 2 + self.shape[1] // 4 or not np.isfinite(v.sum()):
            return np.linalg.eigvalsh(V)[:, 0]
        least = lapack.ssyevr if V.dtype == np.float32 else lapack.dsyevr
        return np.array([least(X.T, compute_v=0, range="I", iu=1, lower=1)[0][0] for X in V])

    def sizes(self, v: Array, cutoff: float = 0.0) -> Array:
        diagonal = np.abs(v[self.diagonal])
        return _outer(np.sqrt(diagonal * (diagonal > cutoff) if cutoff else diagonal))

    def balancing(self, s: Array, terms: Array) -> list[Matrix]:
        """DSD, for the diagonal D that gives the terms on the diagonal one size."""
        logs = np.log(np.where(terms > 0, terms, terms.max())[self.diagonal])
        D = np.exp((logs.mean(axis=1, keepdims=True) - logs) / 2)
        return [sp.eye_array(s.size), sp.diags_array(_outer(D))]


def _outer(v: Array) -> Array:
    return (v[:, :, None] * v[:, None, :]).ravel()
