"""Which columns to replace, if some are nearly dependent, and what that costs in accuracy.

Such columns defeat the test for optimality: in a fit to the powers of a year, a point that ignores
the last power has a dual residual of 1e-11 of its terms. problem/coordinates.py has the cure.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ipmlib.problem import Problem
from ipmlib.problem.checks import Matrix, dense
from ipmlib.problem.coordinates import has_parallel, independent
from ipmlib.problem.matrices import nonzeros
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
    if not has_parallel(dense(B.T @ B) + P, NEAR):
        return None
    T = independent(dense(B[(abs(B).sum(axis=1) > 0) & form.near[~bounds]]), P, NEAR)
    i, j, change = nonzeros(T - np.eye(chosen.size))
    entries = change * form.columns[chosen[i]] / form.columns[chosen[j]], (chosen[i], chosen[j])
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
