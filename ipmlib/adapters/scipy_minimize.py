"""``ipmlib.minimize``: the nonconvex method behind the interface of SciPy's ``minimize``."""

import inspect
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from numbers import Real
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from ipmlib.adapters.minimize_result import describe, for_plot
from ipmlib.adapters.scipy_problem import (
    Units,
    UserProblem,
    read_bounds,
    read_objective,
    require_dense_size,
)
from ipmlib.adapters.smooth_function import Box, dense
from ipmlib.adapters.verdict import Watch, solve
from ipmlib.nonconvex import Record, Run, Settings
from ipmlib.nonconvex.model import Point, SlackForm, finite
from ipmlib.problem.checks import largest

DEFAULT_PROMISE = 1e-6  # without a tol, the method aims a hundred times lower than it promises

OUTCOMES = {
    "optimal": (0, "Optimal: the KKT conditions hold."),
    "iteration_limit": (
        1,
        "Iteration limit reached: raise maxiter, or start again from x. If the objective never "
        "stops falling, look for a missing bound or constraint.",
    ),
    "infeasible": (
        2,
        "The constraints appear infeasible: x is a local minimum of their violation. "
        "If they are not convex, another start may still find a feasible point.",
    ),
    "unbounded": (
        3,
        "The objective appears unbounded below: it keeps falling along feasible points that "
        "diverge. Look for a missing bound or constraint.",
    ),
    "stalled": (
        4,
        "Stalled before the KKT conditions held to the tolerance. Check the derivatives and "
        "that the functions are smooth, or loosen tol.",
    ),
    "stopped": (99, "Stopped: the callback raised StopIteration or returned True."),
}


def minimize(
    fun: Callable,
    x0: Any,
    args: Any = (),
    method: Any = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Callable | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable | None = None,
    options: dict[str, Any] | None = None,
    **more_options: Any,
) -> OptimizeResult:
    """Find a local minimum of a smooth function under bounds and nonlinear constraints.

    The arguments are those of ``scipy.optimize.minimize``, and this function also works as its
    ``method``. It runs the primal-dual line-search interior-point method of chapters 13 and 14
    with dense linear algebra, in units that it measures, and calls no function outside the bounds.

    Parameters
    ----------
    fun : callable
        The objective, ``fun(x, *args) -> float``. A NaN at a trial point shortens the step.
    x0 : array_like
        The start. It need not satisfy the bounds or the constraints.
    args : tuple, optional
        Further arguments of `fun`, `jac`, `hess` and `hessp`.
    method : optional
        Ignored; it keeps SciPy's order of arguments.
    jac : callable, bool or str, optional
        The gradient, ``jac(x, *args)``; True if `fun` returns the value and the gradient;
        ``"cs"`` for the complex step. Otherwise three-point differences are used.
    hess : callable, str or HessianUpdateStrategy, optional
        The Hessian, ``hess(x, *args)``. Anything but a function asks for an approximation:
        finite differences on a small problem, BFGS updates on a large one.
    hessp : callable, optional
        The Hessian times a vector, ``hessp(x, p, *args)``, used if `hess` is not a function.
    bounds : Bounds or sequence of (min, max), optional
        None means no bound. Equal bounds fix a variable.
    constraints : LinearConstraint, NonlinearConstraint, dict, or a sequence of them, optional
        As in SciPy: a dict of type ``"ineq"`` means ``fun(x) >= 0``.
    tol : float, optional
        The largest KKT error that counts as success. By default the method aims for 1e-8,
        and settles for 1e-6 if it can get no further.
    callback : callable, optional
        Called after each iteration as ``callback(intermediate_result)`` if its parameter has
        that name, as ``callback(x, state)`` if it takes two, and otherwise as ``callback(x)``.
        It ends the run by raising StopIteration or, in the first two forms, returning True.
    options : dict, optional
        ``maxiter`` (1000), and ``disp`` to print the outcome. ``gtol`` or ``ftol`` takes the
        place of `tol`. Any other option draws an OptimizeWarning.
    **more_options
        Options given as keywords, which is how SciPy passes them to a custom method.

    Returns
    -------
    scipy.optimize.OptimizeResult
        ``x``, ``fun``, ``jac``, ``message``, ``nit``, ``nfev``, ``njev`` and ``nhev`` as in
        SciPy, and:

        success
            True only if the KKT conditions of the problem as given hold at ``x``.
        status
            0 optimal, 1 iteration limit, 2 infeasible, 3 unbounded, 4 stalled, 99 stopped by
            the callback.
        v
            The multipliers as ``trust-constr`` gives them: an array for each constraint, and a
            last one for the bounds if there are any, with ``jac + sum(J_i' v_i) = 0``. An
            entry is positive at an upper limit and negative at a lower one.
        constr_violation, optimality, kkt_error
            The largest violation, the largest entry of the gradient of the Lagrangian, and the
            relative error that is held against `tol`.

    Raises
    ------
    ValueError
        If an argument is malformed, a function is not finite at the start, or there are more than
        5,000 variables. An exception in one of the user's functions passes through unchanged.

    Examples
    --------
    >>> import ipmlib
    >>> circle = {"type": "eq", "fun": lambda x: x @ x - 2}
    >>> ipmlib.minimize(lambda x: x[0] + x[1], [1.0, 0.0], constraints=circle).x.round(6)
    array([-1., -1.])
    """
    settings, promise, disp = read_options({**(options or {}), **more_options}, tol)
    x0 = np.atleast_1d(dense(x0, "x0"))
    if x0.ndim != 1 or x0.size == 0 or not finite(x0):
        raise ValueError("x0 must be a nonempty one-dimensional array of finite numbers")
    require_dense_size(len(x0))
    box = Box(*read_bounds(bounds, len(x0)))
    args = args if isinstance(args, tuple) else (args,)
    objective = read_objective(fun, args, jac, hess, hessp, box)
    z0 = np.clip(x0[box.free], box.lower, box.upper)
    problem = UserProblem(objective, constraints, z0)

    watch = watcher(callback, problem, with_bounds=bounds is not None)
    with np.errstate(all="ignore"):  # whatever overflows is tested for, and ends in a status
        run = (
            solve(problem, z0, settings, promise, watch)
            if len(z0)
            else only_point(problem, promise)
        )
        result = describe(problem, run.point, with_bounds=bounds is not None)
    result.status, result.message = OUTCOMES[run.status]
    result.update(success=run.status == "optimal", kkt_error=run.error, nit=len(run.history))
    vars(result).update(for_plot(problem, run, z0))  # attributes, not keys, so they do not print
    if disp:
        print(f"{result.message}\nObjective {result.fun:.10g} after {result.nit} iterations.")
    return result


def read_options(options: dict[str, Any], tol: Any) -> tuple[Settings, float, bool]:
    """The method's settings, the error that counts as success, and whether to print."""
    # As in SciPy, tol only stands in for an option that is missing.
    tolerances = [*(options.pop(name, None) for name in ("gtol", "ftol", "tol")), tol]
    tol = next((value for value in tolerances if value is not None), None)
    if tol is not None and not (isinstance(tol, Real) and 0 < float(tol) < np.inf):
        raise ValueError(f"tol must be a positive number, not {tol!r}")
    maxiter = options.pop("maxiter", None)
    maxiter = Settings.max_iter if maxiter is None else maxiter
    if not (isinstance(maxiter, Real) and float(maxiter) >= 0):
        raise ValueError(f"maxiter must be a nonnegative number, not {maxiter!r}")
    disp = any([options.pop("disp", False), options.pop("verbose", 0)])
    if options:
        message = f"Unknown solver options: {', '.join(map(str, options))}"
        warnings.warn(message, OptimizeWarning, stacklevel=3)
    aim, promise = (Settings.tol, DEFAULT_PROMISE) if tol is None else (float(tol), float(tol))
    return Settings(tol=aim, max_iter=int(min(float(maxiter), 1e9))), promise, disp


def watcher(callback: Callable | None, problem: UserProblem, with_bounds: bool) -> Watch | None:
    """Adapt any of SciPy's three forms of callback to the method's."""
    if callback is None:
        return None
    if not callable(callback):
        raise ValueError("callback must be a function")
    try:
        signature = inspect.signature(callback)
    except ValueError:  # some built-in functions have no signature
        signature = inspect.Signature()
    iteration, errors, began = count(1), np.geterr(), time.perf_counter()
    with_state = takes_state(signature)

    def watch(record: Record, units: Units) -> bool:
        form = SlackForm(problem.model(units), record.x, push=0.0)
        lam = np.zeros(len(form.origin.c)) if record.restoring else record.lam
        point = units.undo(replace(form.origin, lam=lam), problem.box)
        state = describe(problem, point, with_bounds)
        state.nit = state.niter = next(iteration)
        state.update(kkt_error=record.error, execution_time=time.perf_counter() - began)
        state.update(barrier_parameter=record.mu * units.f, constr_penalty=record.nu * units.f)
        try:
            with np.errstate(**errors):
                if set(signature.parameters) == {"intermediate_result"}:
                    return bool(callback(intermediate_result=state))
                if with_state:
                    return bool(callback(state.x.copy(), state))
                callback(state.x)
        except StopIteration:
            return True
        return False

    return watch


def takes_state(signature: inspect.Signature) -> bool:
    """Whether a callback has room for trust-constr's second argument.

    A second parameter whose default is not None, as in ``lambda x, log=log``, is the user's own.
    """
    try:
        second = list(signature.bind(None, None).arguments)[-1]
    except TypeError:
        return False
    default = signature.parameters[second].default
    return default is None or default is signature.empty


def only_point(problem: UserProblem, tol: float) -> Run:
    """Every variable is fixed: the point is optimal if it is feasible."""
    z = np.zeros(0)
    f, c = problem.values(z)
    if not finite(f, c):
        raise ValueError("the objective or a constraint is NaN or infinite at the fixed point")
    point = Point(z, -c[problem.equalities :], 0 * c, f, c, z, np.zeros((len(c), 0)))
    error = largest(point.violation)
    return Run("optimal" if error <= tol else "infeasible", point, error, [])
