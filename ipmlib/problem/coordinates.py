"""Better coordinates for a problem whose columns are nearly parallel, as powers of the year are.

Newton's method is affine invariant in exact arithmetic only: its Hessian squares the condition
number of the columns. In the variables z of x = Tz those columns are orthonormal.
"""

from dataclasses import replace

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from ipmlib.problem.checks import Array
from ipmlib.problem.functions import LogSumExp, Quadratic
from ipmlib.problem.problem import Problem
from ipmlib.problem.result import Result

PARALLEL = 1e-3  # the sine of the angle from one column to the span of the others
DEPENDENT = 1e-14  # below this it is rounding, and the column is left alone


def orthonormalizer(problem: Problem) -> Array | None:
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
    gram = M.T @ M
    L, failed = la.lapack.dpotrf(gram, lower=True)
    if not failed and (L.diagonal() ** 2 > PARALLEL**2 * gram.diagonal()).all():
        return None
    M = np.vstack(pieces)
    sizes = la.norm(M, axis=0) + ~M.any(axis=0)
    R, order = la.qr(M / sizes, mode="r", pivoting=True)
    rank = int(np.count_nonzero(abs(R.diagonal()) > DEPENDENT))
    if not (abs(R.diagonal()[:rank]) < PARALLEL).any():
        return None
    inverse = np.eye(problem.n)
    inverse[:rank, :rank] = la.solve_triangular(R[:rank, :rank], np.eye(rank))
    return inverse[np.argsort(order)] / sizes[:, None]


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
