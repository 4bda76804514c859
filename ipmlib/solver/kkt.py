"""The linear system of every step, with the cones' scaling W and a small diagonal added:

    [ P + primal    (W^-T M)' ] [ u ]   [ a ]
    [ W^-T M        -I - dual ] [ v ] = [ b ]        (equality rows have no -I)

A row can be *eliminated*, v = W^-T M u - b, which adds its outer product to the top left block.
That is free for a bound and unavoidable for a matrix inequality, but one long row would fill the
block. So the sparse system keeps the other rows (and the bounds, if they are few), and the dense
one keeps only the equalities.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib.problem.checks import Array, Matrix, dense
from ipmlib.problem.matrices import assembled, entrywise, gram, nonzeros, row_counts, some_rows
from ipmlib.solver.condensed import Condensed, easy_unknowns
from ipmlib.solver.cones import Linear
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.dense_factor import dense_factor
from ipmlib.solver.dual_form import DualFactor, matrix_variables
from ipmlib.solver.schur import schur_blocks
from ipmlib.solver.sparse_factor import SparseFactor

BOUNDS = 1000  # fewer than this are kept: the factorization eliminates them faster than we would
CONDENSED = 4000  # with fewer unknowns, the normal equations cost more than they save


class KKT:
    """Factors a matrix for the first `kept` unknowns, with their rows and columns multiplied by W.

    A subclass's `factor(diagonal)` sets `solve_kept`. Beside that, `spare_solves` cost little.
    """

    factor: Callable[[Array], None]
    solve_kept: Callable[[Array], Array]
    spare_solves: int

    def __init__(self, form: ConicForm, rows: int, eliminated: list) -> None:
        n, self.form, self.kept = form.n, form, form.n + rows
        self.eliminated = [(c, its, M := some_rows(form.M, its), M.T) for c, its in eliminated]
        self.vectors = [(cone, its) for cone, its in form.vectors if its.stop <= rows]
        self.signs, self.w = np.concatenate([np.ones(n), -np.ones(rows)]), np.ones(self.kept)

    def solve(self, b: Array, extra: Array | None = None) -> Array:
        """(u, v) for the right side b. What is `extra` is added after the rows are multiplied."""
        n, rhs = self.form.n, self.unscale(b) if extra is None else self.unscale(b) + extra
        for cone, rows, _, MT in self.eliminated:
            rhs[:n] += MT @ cone.unscale_dual(b[n:][rows])
        y = self.solve_kept(rhs) * self.w
        for cone, rows in self.vectors:
            y[n:][rows] = cone.scale_dual(y[n:][rows])
        rest = [cone.scale_slack(M @ y[:n]) - b[n:][its] for cone, its, M, _ in self.eliminated]
        return np.concatenate([y, *rest]) if rest else y

    def unscale(self, b: Array) -> Array:
        """The rows that are kept, multiplied by W'."""
        n, kept = self.form.n, b[: self.kept] * self.w
        for cone, rows in self.vectors:
            kept[n:][rows] = cone.unscale_slack(b[n:][rows])
        return kept


class DenseKKT(KKT):
    """The normal equations, factored by LAPACK."""

    def __init__(self, form: ConicForm, blocks: list) -> None:
        super().__init__(form, form.p, [(form.cones, slice(form.p, form.h.size))])
        self.P, self.A = None if form.P is None else dense(form.P), dense(form.M[: form.p])
        self.blocks, self.bound_squares = blocks, entrywise(form.M[form.bounds], np.square).T
        self.G = self.exact_G = form.M[form.inequalities.start : form.bounds.start]
        if not (sp.issparse(self.G) or form.curved or form.careful) and self.G.size * form.n > 3e7:
            self.G = self.G.astype(np.float32)  # twice as fast, and at first accurate enough
        self.cone_rows = [(cone, form.M[rows]) for cone, rows in form.vectors]
        self.spare_solves = min(4, form.n // 100)
        if form.curved:  # then each also costs products and eigenvalues of matrices
            cubes = sum(cone.shape[0] * cone.shape[1] ** 3 for cone, _ in form.semidefinite)
            self.spare_solves = min(2, form.n**3 // (200 * cubes + 2 * 10**7))

    def factor(self, diagonal: Array) -> None:
        form, n, long, w = self.form, self.form.n, self.G.shape[0], self.form.linear.w
        parts = [cone.gram(M) for cone, M in self.cone_rows]
        parts += [block()[0] for variables, block in self.blocks if variables.shape == (1, n)]
        parts += [gram(self.G, 1 / w[:long].astype(self.G.dtype))] if long else []
        H = np.ascontiguousarray(parts.pop(), float) if parts else np.zeros((n, n))
        for part in parts if self.P is None else [*parts, self.P]:
            H += part
        for variables, block in self.blocks:
            if variables.shape != (1, n):
                places = variables[:, :, None] * n + variables[:, None, :]
                np.add.at(H.reshape(-1), places.ravel(), block().ravel())
        H.reshape(-1)[:: n + 1] += diagonal[:n] + self.bound_squares @ w[long:] ** -2
        self.solve_kept = dense_factor(H, self.A, np.diag(diagonal[n:]))
        if self.G is not self.exact_G:
            y = self.solve(np.append(a := np.cos(np.arange(n)), 0 * form.h))
            y[form.free :] /= w
            if not np.mean((a - form.saddle(y)[:n] - diagonal[:n] * y[:n]) ** 2) < 1e-3:
                self.G = self.exact_G
                self.factor(diagonal)


class SparseKKT(KKT):
    """The augmented system, with a fixed pattern."""

    def __init__(self, form: ConicForm, blocks: list, matrices: Any = ()) -> None:
        n, bounds, self.bounds, self.blocks = form.n, form.bounds, Linear(0), blocks
        few = matrices or bounds.stop - bounds.start < BOUNDS
        rows, eliminated = (bounds.stop, []) if few else (bounds.start, [(self.bounds, bounds)])
        super().__init__(form, rows, eliminated + form.semidefinite)
        self.linear = slice(n + form.inequalities.start, self.kept)
        self.bound_squares = None if few else entrywise(form.M[bounds], np.square).T

        i, j, values = nonzeros(form.M)
        last = i.searchsorted(rows)
        fixed, changing = [(j[:last], i[:last] + n, values[:last])], []
        if form.P is not None:
            i, j, values = nonzeros(form.P)
            fixed.append((i[upper := i <= j], j[upper], values[upper]))
        for cone, its in self.vectors:
            i, j, added = cone.pattern()
            extra = self.signs.size + np.arange(added.size)
            places = np.append(n + np.arange(its.start, its.stop), extra)
            changing.append((places[i], places[j]))
            self.signs = np.append(self.signs, added)
        for variables, _ in blocks:
            i, j = np.triu_indices(variables.shape[1])
            changing.append((variables[:, i].ravel(), variables[:, j].ravel()))
        changing.append((np.arange(self.signs.size),) * 2)
        self.K, self.places = assembled(fixed, changing, self.signs.size)
        self.fixed, self.added = self.K.data.copy(), self.signs[self.kept :]
        self.factors: Any = SparseFactor(self.signs)
        large = self.kept >= CONDENSED and not form.curved
        if matrices:
            self.factors = DualFactor(form, matrices, self.signs)
        elif large and (first := easy_unknowns(self.K, self.signs)) is not None:
            self.factors = Condensed(self.K, self.signs, first)
        self.spare_solves = 0 if form.curved else 3  # even the cheapest step costs several solves

    def factor(self, diagonal: Array) -> None:
        self.solve_kept = solve = self.factors.update(self.matrix(diagonal))
        if self.added.size:
            self.solve_kept = lambda rhs: solve(np.append(rhs, 0 * self.added))[: self.kept]

    def matrix(self, diagonal: Array) -> Matrix:
        diagonal, w = np.concatenate([diagonal, self.added]), self.form.linear.w
        if isinstance(self.factors, DualFactor):
            diagonal[self.factors.X] = 0.0  # its cone gives X all the pivots that it needs
        count = self.linear.stop - self.linear.start
        self.w[self.linear], self.bounds.w = w[:count], w[count:]
        diagonal[self.linear] -= w[:count] ** 2
        if self.bound_squares is not None:
            diagonal[: self.form.n] += self.bound_squares @ (1 / w[count:] ** 2)
        values = [cone.square() for cone, _ in self.vectors]
        values += [block()[:, *np.triu_indices(v.shape[1])].ravel() for v, block in self.blocks]
        self.K.data[:] = self.fixed
        np.add.at(self.K.data, self.places, np.concatenate([*values, diagonal]))
        return self.K


def choose_kkt(form: ConicForm) -> KKT:
    """Compare rough costs, in nanoseconds. LAPACK does about 30 operations in each."""
    if form.semidefinite and (matrices := matrix_variables(form)):
        kkt, e = SparseKKT(form, [], matrices), form.cones.identity
        form.cones.rescale(e, e)
        if kkt.factors.pays(kkt.matrix(np.zeros(kkt.kept)), form.careful):
            return kkt
    blocks = [b for cone, rows in form.semidefinite for b in schur_blocks(cone, form.M[rows])]
    M, n, p = some_rows(form.M, slice(0, form.bounds.stop)), form.n, form.p
    in_row = row_counts(M)[: form.bounds.start].astype(float)
    in_column = np.bincount(M.indices) if sp.issparse(M) else row_counts(M.T)
    sparse = 20 * in_row.sum() + min(in_row @ in_row, np.sum(in_column**2.0)) / 2
    if form.P is not None:
        sparse += np.sum(row_counts(form.P) ** 2.0) / 6
    sparse += sum(v.size * v.shape[1] * (20 + v.shape[1] / 6) for v, _ in blocks)
    products = 5 * in_row @ in_row if sp.issparse(M) else in_row.size * n * n / 30
    lapack = 5e4 + products + 5.0 * n * n + (n + p) ** 3 / 90
    small_sdp = blocks and p == 0 and n <= 500
    normal = (lapack < sparse or small_sdp) and not (form.careful and form.bounds.start)
    return (DenseKKT if normal else SparseKKT)(form, blocks)
