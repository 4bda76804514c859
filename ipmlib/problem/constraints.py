"""Cone constraints. Each is stored as a pair G, h such that the slack h - Gx lies in its cone."""

from copy import copy
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from ipmlib.problem.checks import (
    Array,
    Matrix,
    as_matrix,
    as_scalar,
    as_symmetric,
    as_vector,
    asymmetry_allowed,
    dense,
)
from ipmlib.problem.stacks import stack_rows


class Cone:
    """One cone, or many of a kind with their rows end to end. Its data are taken on trust.

    `kind` is "second-order", "semidefinite", "exponential" or "power", and `lengths` has the
    number of rows of each cone. The slack and the multiplier have the given `shape`.
    """

    def __init__(self, kind: str, G: Matrix, h: Array, lengths: Any, shape: tuple = (-1,)) -> None:
        self.kind, self.G, self.h, self.lengths, self.shape = kind, G, h, lengths, shape
        self.n: int = G.shape[1]

    def slack(self, x: Array) -> Array:
        """Return ``h - G @ x``, in the cone's shape."""
        return (self.h - self.G @ x).reshape(self.shape)

    def replaced(self, G: Matrix, h: Array) -> Self:
        """Return the same cone, with the slack h - Gx."""
        other = copy(self)
        other.G, other.h, other.n = G, h, G.shape[1]
        return other

    def __repr__(self) -> str:
        return f"<{len(self.lengths)} {self.kind} cones, {self.n} variables>"


class SecondOrderCone(Cone):
    """The constraint ``||Ax + b|| <= c'x + d``.

    Parameters
    ----------
    A : (k, n) array_like or sparse matrix
    b : (k,) array_like
    c : (n,) array_like, or a sparse matrix with one row
    d : float

    Attributes
    ----------
    G, h
        The slack ``h - G @ x`` is ``(Ax + b, c'x + d)``, with the scalar last.
        G is sparse (CSR) if A is.
    """

    def __init__(self, A: Any, b: Any, c: Any, d: float) -> None:
        A = as_matrix("A", A)
        k, n = A.shape
        h = np.append(as_vector("b", b, k, per="row of A"), as_scalar("d", d))
        if sp.issparse(A) and sp.issparse(c) and c.shape == (1, n):
            last = as_matrix("c", c)
        else:
            last = as_vector("c", c, n, per="column of A")[None, :]
        super().__init__("second-order", -stack_rows([A, last]), h, [k + 1])

    def __repr__(self) -> str:
        return f"<second-order cone in R^{self.h.size}, {self.n} variables>"


class MatrixInequality(Cone):
    """The constraint that ``F0 + sum(x[i] * F[i])`` is negative semidefinite.

    Parameters
    ----------
    F : sequence of n symmetric (k, k) matrices, dense or sparse
        Or one sparse (k*k, n) matrix whose column i is ``F[i].ravel()``, with both triangles.
    F0 : symmetric (k, k) array_like or sparse matrix

    Attributes
    ----------
    order : int
        The size k of the matrices.
    G, h
        The slack ``h - G @ x`` is the raveled matrix ``-F0 - sum(x[i] * F[i])``.
        G is sparse (CSC) if any F[i] is.
    """

    def __init__(self, F: Any, F0: Any) -> None:
        F0 = dense(as_symmetric("F0", F0))
        self.order: int = len(F0)
        if self.order == 0:
            raise ValueError("F0 must have at least one row")
        super().__init__("semidefinite", _columns(F, self.order), -F0.ravel(), [F0.size], F0.shape)

    def __repr__(self) -> str:
        return f"<matrix inequality in S^{self.order}, {self.n} variables>"


class ExponentialCone(Cone):
    """The constraint ``v exp(u/v) <= w`` with ``v > 0``, or a limit of such points.

    Parameters
    ----------
    A : (3k, n) array_like or sparse matrix
    b : (3k,) array_like
        ``Ax + b`` is ``(u, v, w)``, or k such triples end to end. Their multipliers come
        back in the same order.
    """

    def __init__(self, A: Any, b: Any) -> None:
        super().__init__("exponential", *_triples(A, b))


class PowerCone(Cone):
    """The constraint ``|w| <= u**alpha * v**(1 - alpha)`` with ``u, v >= 0``.

    Parameters
    ----------
    A, b
        ``Ax + b`` is ``(u, v, w)``, or k such triples, as in `ExponentialCone`.
    alpha : float or (k,) array_like
        Strictly between 0 and 1.
    """

    def __init__(self, A: Any, b: Any, alpha: Any) -> None:
        super().__init__("power", *_triples(A, b))
        alpha = np.full(len(self.lengths), alpha) if np.ndim(alpha) == 0 else alpha
        self.alpha = as_vector("alpha", alpha, len(self.lengths), per="triple of rows")
        if not np.all((self.alpha > 0) & (self.alpha < 1)):
            raise ValueError("alpha must be greater than 0 and less than 1")


def _triples(A: Any, b: Any) -> tuple[Matrix, Array, Array]:
    A = as_matrix("A", A)
    if A.shape[0] % 3 or not A.shape[0]:
        raise ValueError(f"A must have three rows for each cone, but it has {A.shape[0]}")
    return -A, as_vector("b", b, A.shape[0], per="row of A"), np.full(A.shape[0] // 3, 3)


def _columns(F: Any, k: int) -> Matrix:
    """Return the checked (k*k, n) matrix whose column i is F[i].ravel()."""
    if sp.issparse(F) and F.ndim == 2:
        if F.shape[0] != k * k:
            raise ValueError(
                f"F, as one sparse matrix, must have {k * k} rows because F0 is {k} x {k}, "
                f"but it has shape {F.shape}"
            )
        return _symmetric_columns(as_matrix("F", F, layout=sp.csc_array), k, asymmetry_allowed(F))
    matrices = list(F) if np.iterable(F) else []
    if not matrices:
        raise ValueError("F must be a sequence of matrices, one per variable")
    if not any(sp.issparse(M) for M in matrices):
        G = np.empty((len(matrices), k * k))
        for i, M in enumerate(matrices):
            G[i] = as_symmetric(f"F[{i}]", M, k).ravel()
        return G.T
    entries = [as_matrix(f"F[{i}]", M, layout=sp.coo_array) for i, M in enumerate(matrices)]
    for i, M in enumerate(entries):
        if M.shape != (k, k):
            raise ValueError(f"F[{i}] must be {k} x {k}, like F0, but it has shape {M.shape}")
    entries = [sp.coo_array(M) for M in entries]
    data = np.concatenate([M.data for M in entries])
    rows = np.concatenate([M.row.astype(np.int64) * k + M.col for M in entries])
    starts = np.cumsum([0] + [M.nnz for M in entries])
    G = sp.csc_array((data, rows, starts), shape=(k * k, len(entries)))
    return _symmetric_columns(G, k, max(map(asymmetry_allowed, matrices)))


def _symmetric_columns(G: Matrix, k: int, allowed: float) -> Matrix:
    """Check all the sparse F[i] for symmetry at once, and remove their rounding errors."""
    i, j = np.divmod(G.indices, k)
    mirrored = sp.csc_array((G.data.copy(), j * k + i, G.indptr.copy()), shape=G.shape)
    mirrored.sort_indices()
    skew = G - mirrored
    if skew.nnz == 0:
        return G
    excess = dense(abs(skew).max(axis=0)) - allowed * dense(abs(G).max(axis=0))
    if excess.max() > 0:
        first = int(np.argmax(excess.ravel() > 0))
        as_symmetric(f"F[{first}]", G[:, [first]].reshape((k, k)))  # raises, naming the entry
    return G / 2 + mirrored / 2
