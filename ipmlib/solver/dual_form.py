"""The smaller form of an SDP whose variables are the entries of a matrix, X >= 0.

Eliminating that cone leaves a dense block of order k^2/2. But the block is the map Y -> VYV, which
the eigenvectors of V make diagonal, so X can be eliminated as well. What remains has one unknown
for each other constraint: it is the Newton system of the dual problem. The same holds with a
distance ||X - C|| in the problem, since that only adds a multiple of Y.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib.problem.checks import Array, Matrix, dense
from ipmlib.problem.congruence import congruence_gram
from ipmlib.problem.matrices import entrywise
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.dense_factor import dense_factor
from ipmlib.solver.sparse_factor import eliminate

SMALLEST = 12  # below this order there is nothing to gain


class MatrixVariable:
    """One cone whose entries are variables, each a different one, or constants."""

    def __init__(self, cone: Any, index: int, M: Matrix) -> None:
        self.cone, self.index, self.k = cone, index, cone.shape[1]
        self.variables, k = np.unique(M.indices), self.k
        counts, upper = np.diff(M.indptr), np.triu(np.ones((k, k), dtype=bool)).ravel()
        self.valid = counts.max() == 1 and counts[upper].sum() == self.variables.size
        M = M[:, self.variables]
        self.weights = (M * M).sum(axis=0)
        self.to_matrix = M @ sp.diags_array(1 / self.weights)  # takes a gradient to a matrix
        a, b = np.divmod(np.flatnonzero(upper & (counts == 0)), k)  # each becomes an equation
        places = np.append(a * k + b, b * k + a), np.tile(np.arange(a.size), 2)
        self.constants = sp.csr_array((np.ones(2 * a.size), places), (k * k, a.size))
        self.gram: Any = None

    def factor(self, F: Matrix, shift: float) -> Array:
        """Prepare to solve VYV + shift Y = R. Return F'Y, for each column R of F."""
        _, roots, QT = np.linalg.svd(self.cone.T[self.index])
        self.Q, self.divisors = QT.T, np.outer(roots, roots) ** 2 + shift
        if not shift:  # there is no distance, so F never changes
            self.gram = self.gram or congruence_gram(F)
            return self.gram(self.Q / roots**2 @ QT)
        turned = QT @ dense(F.T).reshape(-1, self.k, self.k) @ self.Q / np.sqrt(self.divisors)
        turned = turned.reshape(-1, self.k**2)
        return turned @ turned.T

    def solve(self, R: Array) -> Array:
        Q = self.Q
        return (Q @ (Q.T @ R.reshape(Q.shape) @ Q / self.divisors) @ Q.T).ravel()


class DualFactor:
    """Factors the augmented system, given without the matrix cones and with all other rows kept.

    First go the unknowns of a distance, in rounds with diagonal pivots; then X; the rest is dense.
    """

    def __init__(self, form: ConicForm, matrices: list[MatrixVariable], signs: Array) -> None:
        self.matrices, self.X = matrices, np.concatenate([m.variables for m in matrices])
        self.rounds = _distances(form, self.X)
        first = np.concatenate([*self.rounds, self.X])
        rest = np.setdiff1d(np.arange(signs.size), first)
        self.order = np.append(first, rest[np.argsort(-signs[rest], kind="stable")])
        self.positive = int(np.sum(signs[rest] > 0))
        self.constants = sum(matrix.constants.shape[1] for matrix in matrices)
        self.size = rest.size + self.constants

    def _shifts(self, K: Matrix) -> list[Array]:
        ends = np.cumsum([matrix.variables.size for matrix in self.matrices])
        parts = np.split(K.diagonal(), ends)
        return [part / matrix.weights for part, matrix in zip(parts, self.matrices, strict=False)]

    def pays(self, upper: Matrix, careful: bool) -> bool:
        """Whether this form is the smaller, and all else adds only a multiple of Y to VYV."""
        widths, n = np.array([m.variables.size for m in self.matrices], dtype=float), self.X.size
        if 2 * self.size**3 > np.sum(widths**3) or (careful and widths.max() < 3000):
            return False
        left: list[Matrix] = []
        self.update(upper, left.append)
        K = sp.csr_array(left[0])[:n, :n]
        even = all(np.ptp(shifts) <= 1e-6 * shifts.max() for shifts in self._shifts(K))
        return even and not sp.triu(K, 1).count_nonzero() and self.size * K.count_nonzero() < 2e7

    def update(self, upper: Matrix, rest: Any = None) -> Callable[[Array], Array]:
        K = sp.csr_array(upper + sp.triu(upper, 1).T)[self.order][:, self.order]
        return eliminate(K, self.order, [r.size for r in self.rounds], rest or self._factor)

    def _factor(self, K: Matrix) -> Callable[[Array], None]:
        K, n, p, known = sp.csr_array(K), self.X.size, self.positive, self.size - self.constants
        S, blocks, start, before = np.pad(dense(K[n:, n:]), (0, self.constants)), [], 0, 0
        for matrix, shifts in zip(self.matrices, self._shifts(K), strict=True):
            its, count = slice(start, start + shifts.size), matrix.constants.shape[1]
            placed = matrix.constants @ sp.eye_array(count, self.constants, k=before)
            F = sp.hstack([matrix.to_matrix @ K[its, n:], placed], format="csr")
            S -= matrix.factor(F, shifts.mean())
            blocks.append((matrix, its, F))
            start, before = its.stop, before + count
        solve_rest = dense_factor(S[:p, :p], S[p:, :p], S[p:, p:])

        def solve(y: Array) -> None:
            rest = np.append(y[n:], np.zeros(self.constants))
            for matrix, its, F in blocks:
                rest -= matrix.solve(matrix.to_matrix @ y[its]) @ F
            rest = solve_rest(rest)
            for matrix, its, F in blocks:
                y[its] = matrix.solve(matrix.to_matrix @ y[its] - F @ rest) @ matrix.to_matrix
            y[n:] = rest[:known]

        return solve


def matrix_variables(form: ConicForm) -> list[MatrixVariable]:
    """One for each matrix cone, or none if any cone is not of that kind."""
    found = []
    for cone, rows in form.semidefinite:
        count, k, _ = cone.shape
        if k < SMALLEST or not sp.issparse(form.M) or np.diff(form.M.indptr)[rows].max() != 1:
            return []
        starts = enumerate(range(rows.start, rows.stop, k * k))
        found += [MatrixVariable(cone, i, form.M[start : start + k * k]) for i, start in starts]
    used = np.concatenate([matrix.variables for matrix in found])
    return found if all(m.valid for m in found) and np.unique(used).size == used.size else []


def _distances(form: ConicForm, X: Array) -> list[Array]:
    """The unknowns of ||X - C||: if squared, t and the rows t = X - C; else a cone's rows."""
    M = form.M[: form.inequalities.stop]
    in_X, pattern = np.isin(np.arange(form.n), X), entrywise(M, np.ones_like)
    P = sp.csr_array((form.n, form.n)) if form.P is None else abs(form.P)
    t = ~in_X & (pattern.sum(axis=0) == 1) & (P.diagonal() > 0) & (P.diagonal() == P.sum(axis=0))
    rows = (pattern @ t == 1) & (pattern @ ~t == 1) & (np.arange(M.shape[0]) < form.p)
    t &= pattern.T @ rows > 0
    for cone, its in form.vectors:
        if cone.shape[0] >= SMALLEST**2 // 2 and cone.shape[1] == 1:
            rows[its] = (pattern @ np.where(in_X, 1, 2))[its] <= 1
    return [found for found in (np.flatnonzero(t), form.n + np.flatnonzero(rows)) if found.size]
