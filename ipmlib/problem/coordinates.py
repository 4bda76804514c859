"""Better coordinates for a problem whose columns are nearly parallel, as powers of the year are.

Newton's method is affine invariant in exact arithmetic only: its Hessian squares the condition
number of the columns, and no scaling helps. In the variables y of x = Ty, each such column is
replaced by the part of it that the others do not explain.
"""

from dataclasses import replace

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from ipmlib.problem.checks import Array
from ipmlib.problem.functions import LogSumExp, Quadratic
from ipmlib.problem.matrices import pivoted_root
from ipmlib.problem.problem import Problem
from ipmlib.problem.result import Result

PARALLEL = 1e-3  # for the course's methods: the sine from one column to the span of the others


def independent(B: Array, P: Array, near: float) -> Array:
    """T for the columns of B and a quadratic form P. A sine below `near` counts as parallel."""
    norms = _norms(np.sum(B * B, axis=0) + P.diagonal())
    B, P, T = B / norms, P / norms / norms[:, None], np.eye(len(P))
    R, order = la.qr(np.vstack([B, pivoted_root(P, 1e-14), 0 * P]), mode="r", pivoting=True)
    for k in np.flatnonzero(np.abs(R.diagonal()) < near):
        column = T[:, order[k]].copy()
        column[order[:k]] = -la.solve_triangular(R[:k, :k], R[:k, k])
        noise = 2e-15 * np.abs(column).sum() + np.sqrt(1e-14 * abs(column) @ abs(P) @ abs(column))
        lost = not abs(R[k, k]) > noise
        if not lost or (k > 0 and abs(R[k - 1, k - 1]) < 1e-9):  # a sudden drop is exact dependence
            T[:, order[k]] = column * (np.abs(column) > 1e-15)
        if lost:
            break
    return T * norms / norms[:, None]


def has_parallel(H: Array, near: float) -> bool:
    """The quick test, on the columns' inner products."""
    norms = _norms(H.diagonal())
    return len(pivoted_root(H / norms / norms[:, None], near**2)) < len(H)


def _norms(squares: Array) -> Array:
    """The lengths to divide the columns by: 1 for a column of zeros."""
    return np.sqrt(squares) + (squares == 0)


def good_coordinates(problem: Problem) -> Array | None:
    """Return T, or None if the coordinates are good enough, or the data not dense and explicit."""
    functions = problem.objective, *problem.functions
    pieces = [problem.G, problem.A, *(cone.G for cone in problem.cones)]
    pieces += [f.A for f in functions if isinstance(f, LogSumExp)]
    if any(map(sp.issparse, pieces)) or not {Quadratic, LogSumExp} >= set(map(type, functions)):
        return None
    if any(isinstance(f, Quadratic) and f.P is not None for f in functions):
        return None  # P holds the columns' products, so their digits are already lost
    M = np.vstack(pieces)
    for axis in (0, 1, 0):  # so that neither the variables' units nor the rows' set the angles
        sizes = abs(M).max(axis=axis, keepdims=True, initial=0)
        M /= np.where(sizes > 0, sizes, 1)
    if not has_parallel(M.T @ M, PARALLEL):
        return None
    M = np.vstack(pieces)
    T = independent(M, np.zeros((problem.n,) * 2), PARALLEL)
    if np.count_nonzero(T) == problem.n:
        return None
    return T / _norms(np.sum((M @ T) ** 2, axis=0))


def restored(result: Result, problem: Problem, T: Array) -> Result:
    """Return a result for the substituted problem in the user's variables."""
    ray = result.certificate if isinstance(result.certificate, np.ndarray) else None
    return replace(
        result,
        problem=problem,
        x=T @ result.x,
        start=None if result.start is None else T @ result.start,
        certificate=result.certificate if ray is None else T @ ray / abs(T @ ray).max(),
        history=[replace(step, x=T @ step.x) for step in result.history],
        centerings=[center._replace(x=T @ center.x) for center in result.centerings],
    )
