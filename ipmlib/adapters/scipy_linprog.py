"""ipmlib.solve behind the arguments and the result of scipy.optimize.linprog."""

import warnings
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from ipmlib.adapters import linprog_inputs as inputs
from ipmlib.adapters.polish import polished
from ipmlib.problem import NO_BOUND, Problem
from ipmlib.problem.checks import Array, require_finite
from ipmlib.problem.intervals import Intervals, above_identity
from ipmlib.problem.result import Result, Step
from ipmlib.solver import Settings, solve_conic

_OUTCOMES = {
    "optimal": (0, "Optimization terminated successfully."),
    "iteration_limit": (1, "Iteration limit reached."),
    "time_limit": (1, "Time limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}
_TROUBLE = (4, "Numerical difficulties encountered.")


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], Any] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> OptimizeResult:
    """Minimize ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and bounds.

    A replacement for ``scipy.optimize.linprog``. Unlike everywhere else in ipmlib, the variables
    are nonnegative by default. Where several points are optimal, the answer lies inside the
    optimal face and not at a vertex.

    Parameters
    ----------
    c : (n,) array_like
    A_ub, b_ub, A_eq, b_eq : array_like or sparse matrix, optional
    bounds : pair, or sequence of n pairs, optional
        ``(lower, upper)``, where None, an infinity or a size of 1e20 or more means no bound.
    method : str, optional
        Any of SciPy's names. All of them run `solve`.
    callback : callable, optional
        Called after each iteration, and once more for the answer, with an ``OptimizeResult`` that
        holds ``x``, ``fun``, ``slack``, ``con``, ``nit`` and ``complete``. It may raise to stop.
    options : dict, optional
        ``maxiter``, ``time_limit``, ``disp``, ``presolve`` and ``tol``. If any of HiGHS's three
        tolerances is given, the smallest replaces ``tol``. Any other option gives a warning.
    x0 : array_like, optional
        Ignored with a warning: the method needs no start point.
    integrality : array_like, optional
        Must be None or all zeros.

    Returns
    -------
    scipy.optimize.OptimizeResult
        ``x``, ``fun``, ``slack``, ``con``, ``success``, ``message``, ``nit``, and ``status``:
        0 optimal, 1 limit reached, 2 infeasible, 3 unbounded, 4 numerical difficulties.
        Each of ``ineqlin``, ``eqlin``, ``lower`` and ``upper`` has a ``residual``, and
        ``marginals``: the derivatives of ``fun`` with respect to that right-hand side.
        With status 2 or 3 the numbers are None; with 1 or 4 they describe the best iterate.

    Raises
    ------
    ValueError
        If shapes disagree, an entry is not finite, or a variable is to be an integer.
    TypeError
        If an array is not numeric.

    Examples
    --------
    >>> result = linprog([-1, -2], A_ub=[[1, 1]], b_ub=[4], bounds=(0, 3))
    >>> result.x.round(6), result.ineqlin.marginals.round(6)
    (array([1., 3.]), array([-1.]))
    """
    if str(method).lower() not in inputs.METHODS:
        raise ValueError(f"Unknown solver {method!r}: method must be one of {inputs.METHODS}")
    if np.any(integrality):
        raise ValueError("integer variables are not supported; omit integrality to relax them")
    if x0 is not None:
        warnings.warn("x0 is ignored: no start point is needed", OptimizeWarning, stacklevel=2)
    program = _Program(c, A_ub, b_ub, A_eq, b_eq, bounds)
    watch = None if callback is None else program.reporter(callback)
    result = program.solve(watch=watch, **inputs.solve_arguments(options))
    answer = program.answer(result)
    vars(answer)["run"] = result  # for ipmlib.plot; as a key it would be printed
    if callback is not None and answer.x is not None:
        callback(OptimizeResult(answer, phase=2, complete=True))
    return answer


class _Program:
    """SciPy's form of a linear program. Its bounds become rows after A_ub and after A_eq."""

    def __init__(self, c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> None:
        self.c = inputs.vector("c", c)
        require_finite("c", self.c)
        n = len(self.c)
        if n == 0:
            raise ValueError("c is empty: a problem needs at least one variable")
        self.A_ub, self.b_ub = inputs.constraint_rows("ub", A_ub, b_ub, n)
        self.A_eq, self.b_eq = inputs.constraint_rows("eq", A_eq, b_eq, n)
        self.lower, self.upper = inputs.variable_bounds(bounds, n)
        self.floors = np.r_[np.full(len(self.b_ub), -np.inf), self.b_eq, self.lower]
        self.ceilings = np.r_[self.b_ub, self.b_eq, self.upper]
        self.rows = Intervals(above_identity(self.A_ub, self.A_eq), self.floors, self.ceilings)

    def solve(self, log: Callable[[str], object] | None = None, **settings: Any) -> Result:
        if np.any(self.lower > self.upper):
            message = f"The bounds on x[{np.argmax(self.lower > self.upper)}] cross."
            return Result(status="infeasible", message=message, x=self.lower)
        if np.any(self.floors >= NO_BOUND) or np.any(self.ceilings <= -NO_BOUND):
            message = "A bound or right-hand side is infinite, on the side that no point can meet."
            return Result(status="infeasible", message=message, x=self.lower)
        problem = Problem(self.c, G=self.rows.G, h=self.rows.h, A=self.rows.A, b=self.rows.b)
        result = solve_conic(problem, Settings(**settings), log)
        result.problem, result.method = problem, "solve"
        if result.status == "interrupted":  # SciPy has no status for it
            raise KeyboardInterrupt
        return polished(problem, result) if result.status == "optimal" else result

    def reporter(self, callback: Callable[[OptimizeResult], Any]) -> Callable[[Step], None]:
        numbers, errors = count(1), np.geterr()

        def report(step: Step) -> None:
            state = OptimizeResult(self.at(step.x.copy()), nit=next(numbers), phase=2)
            state.update(status=0, success=False, message="", complete=False)
            with np.errstate(**errors):  # the caller's, for the solver silences NumPy
                callback(state)

        return report

    def at(self, x: Array) -> dict[str, Any]:
        slack, con = self.b_ub - self.A_ub @ x, self.b_eq - self.A_eq @ x
        return {"x": x, "fun": float(self.c @ x), "slack": slack, "con": con}

    def answer(self, result: Result) -> OptimizeResult:
        status, message = _OUTCOMES.get(result.status, _TROUBLE)
        answer = OptimizeResult(
            status=status,
            success=status == 0,
            message=f"{message} {result.message}" if status else message,
            nit=sum(step.step >= 0 for step in result.history),  # presolve's leap has no length
            crossover_nit=0,
        )
        parts: dict[str, tuple[Array | None, Array | None]]
        if status in (2, 3):
            answer.update(x=None, fun=None, slack=None, con=None)
            parts = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
        else:
            answer.update(self.at(result.x))
            cuts = np.cumsum([len(self.b_ub), len(self.b_eq)])
            below, above = (np.split(m, cuts) for m in self.rows.marginals(result.lam, result.nu))
            parts = {
                "ineqlin": (answer.slack, above[0]),
                "eqlin": (answer.con, below[1] + above[1]),
                "lower": (result.x - self.lower, below[2]),
                "upper": (self.upper - result.x, above[2]),
            }
        for name, (residual, marginals) in parts.items():
            answer[name] = OptimizeResult(residual=residual, marginals=marginals)
        return answer
