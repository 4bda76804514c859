"""Better coordinates for a problem whose columns are nearly parallel, as powers of the year are.

Newton's method is affine invariant in exact arithmetic only: its Hessian squares the condition
number of the columns. In the variables z of x = Tz those columns are orthonormal.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from ipmlib.guarded.proofs import LOOSE
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array, as_vector, largest
from ipmlib.problem.functions import LogSumExp, Quadratic
from ipmlib.problem.model import MOST_VARIABLES, Model
from ipmlib.problem.result import Arguments, Result

PARALLEL = 1e-3  # the sine of the angle from one column to the span of the others
DEPENDENT = 1e-14  # below this it is rounding, and the column is left alone


def in_good_coordinates(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a method of `problem` and `x0` work in variables whose columns are not parallel."""
    parameters = signature(method)

    @wraps(method)
    def run(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        call = parameters.bind(*args, **options)
        problem, x0 = call.arguments["problem"], call.arguments.get("x0")
        small = isinstance(problem, Problem) and problem.n <= MOST_VARIABLES
        if not small or (T := _orthonormalizer(problem)) is None:
            return method(*args, **options)
        call.arguments["problem"] = problem.substituted(T)
        if x0 is not None:
            call.arguments["x0"] = np.linalg.solve(T, as_vector("x0", x0, problem.n))
        inner = method(*call.args, **call.kwargs)
        return _checked(_restored(inner, problem, T), inner, call.arguments.get("tol", 1e-8))

    return run


def _orthonormalizer(problem: Problem) -> Array | None:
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


def _restored(result: Result, problem: Problem, T: Array) -> Result:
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


def _checked(result: Result, inner: Result, tol: Any) -> Result:
    """Take back a verdict if x, with its cancelling entries, does not have the slacks of z."""
    if result.status not in ("optimal", "inaccurate", "feasible"):
        return result
    ours, theirs = Model.of(inner.problem), Model.of(result.problem)
    if result.status == "feasible":
        error = 0.0 if theirs.barrier.value(result.x) < np.inf else np.inf
    else:
        pairs = zip(ours.slacks(inner.x), theirs.slacks(result.x), strict=True)
        moved = [largest(a - b) for a, b in pairs] + [largest(theirs.equalities.residual(result.x))]
        price = sum(abs(z).sum() for z in (result.lam, result.nu, *result.cone_duals))
        shift = theirs.objective.value(result.x) - ours.objective.value(inner.x)
        error = (max(moved) * price + abs(shift)) / max(1.0, abs(result.objective))
    if error <= tol:
        return result
    message = "the columns are so nearly parallel that rounding x spoils it; center the data"
    return replace(result, status="inaccurate" if error <= LOOSE else "stalled", message=message)
