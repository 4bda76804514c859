"""Move the answer to a linear program from near its optimal face onto it.

The last iterate shows which inequalities are active: those whose multiplier exceeds their slack.
With these as equalities, Mx = r, optimality is the linear system Mx = r, M'y = -c, and we take
the solution nearest to the iterate. Users of a simplex code expect this much: a variable at its
bound equals the bound, and the multiplier of a slack constraint is zero.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import qdldl
import scipy.sparse as sp
from scipy.linalg import lu_factor, lu_solve

from ipmlib.problem import Problem
from ipmlib.problem.checks import Array
from ipmlib.problem.result import Result
from ipmlib.problem.stacks import stack_rows

_REGULARIZATION = 1e-6
_REFINEMENTS = 10
_DENSE = 0.1  # the share of nonzeros above which LAPACK is the faster


def polished(problem: Problem, result: Result) -> Result:
    """The result on its optimal face, or unchanged if that point is not the more accurate."""
    M, m, c = stack_rows([problem.G, problem.A]), problem.h.size, problem.objective.c
    r, y = np.r_[problem.h, problem.b], np.r_[result.lam, result.nu]

    with np.errstate(all="ignore"):  # an overflow fails the comparison below
        lengths = np.sqrt(M.multiply(M) @ np.ones(problem.n))
        active = y * lengths**2 > r - M @ result.x  # as if each row had length one
        active[m:] = True
        active = np.flatnonzero(active & (lengths > 0))
        new_y = np.zeros_like(y)
        x, new_y[active] = _project(M[active], r[active], c, result.x, y[active], lengths[active])
        new_y[:m] = np.maximum(new_y[:m], 0.0)
        if not np.all(_errors(M, r, c, m, x, new_y) <= _errors(M, r, c, m, result.x, y).max()):
            return result
    return replace(result, x=x, objective=float(c @ x), lam=new_y[:m], nu=new_y[m:])


def _project(
    M: sp.csr_array, r: Array, c: Array, x: Array, y: Array, lengths: Array
) -> tuple[Array, Array]:
    """Refine with a regularized matrix, so that M needs no rank and (x, y) moves little."""
    n = len(x)
    if len(r) == 0:
        return x, y
    try:
        solve = _factor(sp.csr_array(sp.diags(1 / lengths) @ M))
    except (ValueError, RuntimeError):  # a zero pivot, or an overflow
        return x, y
    for _ in range(_REFINEMENTS):
        step = solve(np.r_[-c - M.T @ y, (r - M @ x) / lengths])
        x, y = x + step[:n], y + step[n:] / lengths

    bounds = np.flatnonzero(np.diff(M.indptr) == 1)
    x[M.indices[M.indptr[bounds]]] = r[bounds] / M.data[M.indptr[bounds]] + 0.0
    return x, y


def _factor(M: sp.csr_array) -> Callable[[Array], Array]:
    """A solver for [[eps I, M'], [M, -eps I]]."""
    rows, n = M.shape
    shift = sp.diags(_REGULARIZATION * np.r_[np.ones(n), -np.ones(rows)])
    K = sp.csc_matrix(sp.bmat([[None, M.T], [M, None]]) + shift)
    if K.nnz > _DENSE * (rows + n) ** 2:
        return partial(lu_solve, lu_factor(K.toarray()), check_finite=False)
    return qdldl.Solver(K).solve


def _errors(M: sp.csr_array, r: Array, c: Array, m: int, x: Array, y: Array) -> Array:
    """Primal residual, dual residual and gap, each relative to its terms. Rows :m are <=."""
    excess = M @ x - r
    excess[:m] = np.maximum(excess[:m], 0.0)
    primal = abs(excess) / np.maximum(1.0, abs(M) @ abs(x) + abs(r))
    dual = abs(c + M.T @ y) / np.maximum(1.0, abs(M).T @ abs(y) + abs(c))
    gap = abs(c @ x + r @ y) / max(1.0, abs(c @ x))
    return np.array([primal.max(initial=0.0), dual.max(), gap])
