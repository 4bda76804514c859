"""Running a method in better coordinates, and holding its verdict to the user's own."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any

import numpy as np

from ipmlib.guarded.proofs import LOOSE
from ipmlib.problem import Problem
from ipmlib.problem.checks import as_vector, largest
from ipmlib.problem.coordinates import good_coordinates, restored
from ipmlib.problem.model import MOST_VARIABLES, Model
from ipmlib.problem.result import Arguments, Result


def in_good_coordinates(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a method of `problem` and `x0` work in variables whose columns are not parallel."""
    parameters = signature(method)

    @wraps(method)
    def run(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        call = parameters.bind(*args, **options)
        problem, x0 = call.arguments["problem"], call.arguments.get("x0")
        small = isinstance(problem, Problem) and problem.n <= MOST_VARIABLES
        if not small or (T := good_coordinates(problem)) is None:
            return method(*args, **options)
        call.arguments["problem"] = problem.substituted(T)
        if x0 is not None:
            call.arguments["x0"] = np.linalg.solve(T, as_vector("x0", x0, problem.n))
        inner = method(*call.args, **call.kwargs)
        return _checked(restored(inner, problem, T), inner, call.arguments.get("tol", 1e-8))

    return run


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
