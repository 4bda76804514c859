"""A change of variables for columns that are nearly dependent, as the powers of a year are.

No scaling helps them, and they defeat the test for optimality too: a point that ignores the last
power has a dual residual of 1e-11 of its terms. Once each such column is replaced by the part of
it that the others do not explain, the problem is easy and the test means what it says.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.linalg import qr, solve_triangular

from ipmlib.problem import Problem
from ipmlib.problem.checks import Matrix, dense
from ipmlib.problem.matrices import pivoted_root
from ipmlib.problem.result import Result
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.progress import LOOSE

NEAR = 1e-4  # a column is nearly dependent if no more than this share of it is its own
MOST = 100  # only so many columns are compared: the fullest
ROUNDED = "terms cancel, so rounding may move the objective by {:.0e}; center or rescale the data"


def better_basis(form: ConicForm) -> Matrix | None:
    """A matrix T such that the variables y with x = Ty are better than x, if there is one."""
    M, bounds = form.M, np.zeros(form.h.size, dtype=bool)
    bounds[form.bounds] = True
    tight = bounds & (form.h <= 1e3 * form.row_sums)
    free = form.weight(tight) == 0  # the terms of a bounded variable cannot grow and cancel
    if not free.any():
        return None
    counts = np.bincount(M.indices, minlength=form.n) if sp.issparse(M) else (M != 0).sum(axis=0)
    if form.P is not None:
        counts = counts + 3 * (form.P_sums > form.P.diagonal())
    counts *= (counts >= 3) & (free | (counts >= max(10, counts[free].max())))
    chosen = np.argsort(-counts, kind="stable")[: min(MOST, np.count_nonzero(counts))]
    if chosen.size < 2 or not free[chosen].any():
        return None
    B = M[:, chosen][~bounds]
    P = np.zeros((chosen.size,) * 2) if form.P is None else dense(form.P[chosen][:, chosen])
    H = dense(B.T @ B) + P
    norms = np.sqrt(H.diagonal()) + (H.diagonal() == 0)
    if len(pivoted_root(H / norms / norms[:, None], NEAR**2)) == chosen.size:
        return None

    B = dense(B[(abs(B) @ norms > 0) & form.near[~bounds]]) / norms
    P = P / norms / norms[:, None]
    R, order = qr(np.vstack([B, pivoted_root(P, 1e-14), 0 * P]), mode="r", pivoting=True)
    T = np.eye(chosen.size)
    for k in np.flatnonzero(np.abs(R.diagonal()) < NEAR):
        column = T[:, order[k]].copy()
        column[order[:k]] = -solve_triangular(R[:k, :k], R[:k, k])
        noise = 2e-15 * np.abs(column).sum() + np.sqrt(1e-14 * abs(column) @ abs(P) @ abs(column))
        lost = not abs(R[k, k]) > noise
        if not lost or (k > 0 and abs(R[k - 1, k - 1]) < 1e-9):  # a sudden drop is exact dependence
            T[:, order[k]] = column
        if lost:
            break
    units, change = form.columns[chosen] / norms, T - np.eye(chosen.size)
    i, j = np.nonzero(np.abs(change) > 1e-15)
    entries = (change[i, j] * units[i] / units[j], (chosen[i], chosen[j]))
    return sp.eye_array(form.n) + sp.csr_array(entries, (form.n, form.n)) if i.size else None


def restored(problem: Problem, T: Matrix, found: Result, tol: float) -> Result:
    """The result in x. Its status allows for the digits that are lost in using x."""
    result = replace(found, x=T @ found.x)
    if result.status not in ("optimal", "inaccurate"):
        return result
    f, x = problem.objective, np.abs(result.x)
    blocks = [problem.G, problem.A, *(cone.G for cone in problem.cones)]
    weights = np.concatenate([result.lam, result.nu, *result.cone_duals], axis=None)
    terms = np.linalg.norm(weights * np.concatenate([abs(B) @ x for B in blocks]))
    doubt = 1e-16 * (terms + np.abs(f.c) @ x + (0 if f.P is None else x @ (abs(f.P) @ x)))
    size = max(abs(result.objective), result.gap / tol)
    if doubt > 100 * tol * size:
        status = "inaccurate" if doubt <= LOOSE * size else "stalled"
        return replace(result, status=status, message=ROUNDED.format(doubt), gap=doubt)
    return result
