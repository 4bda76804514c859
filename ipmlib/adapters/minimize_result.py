"""What ``minimize`` tells of a point and of a run, in terms of all the user's variables."""

from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ipmlib.adapters.scipy_problem import UserProblem
from ipmlib.nonconvex import Run
from ipmlib.nonconvex.model import Point
from ipmlib.problem.checks import Array, largest
from ipmlib.problem.result import Result, Step


def describe(problem: UserProblem, point: Point, with_bounds: bool) -> OptimizeResult:
    """What the result and a callback's state both tell of a point, by trust-constr's names."""
    box, objective, m = problem.box, problem.objective, len(problem.entry)

    def full_gradient(terms: list) -> Array:
        """Along a fixed variable, a derivative that is not given cannot be found: NaN."""
        total = np.zeros(len(box.free))
        for function, v in terms:
            if callable(function.jac) and not box.free.all():
                total += v @ function.given_jacobian(point.x)
            elif v.any():
                total[box.free] += v @ function.jacobian(point.x)
                total[~box.free] = np.nan
        return total

    terms = problem.terms(1.0, point.lam[:m])
    gradient, on_bounds = full_gradient(terms[:1]), -full_gradient(terms)
    on_bounds[box.free] = point.J[m:].T @ point.lam[m:]
    x, lagrangian_grad = box.expand(point.x), np.zeros(len(box.free))
    lagrangian_grad[box.free] = point.g + point.J.T @ point.lam
    return OptimizeResult(
        x=x,
        fun=point.f,
        jac=gradient,
        grad=gradient.copy(),
        lagrangian_grad=lagrangian_grad,
        v=[v for _, v in terms[1:]] + ([on_bounds] if with_bounds else []),
        constr=[f.value(point.x).copy() for f in problem.functions] + [x.copy()] * with_bounds,
        constr_violation=largest(point.violation),
        optimality=largest(lagrangian_grad),
        nfev=objective.nfev,
        njev=objective.njev,
        nhev=objective.nhev,
    )


def for_plot(problem: UserProblem, run: Run, z0: Array) -> dict[str, Any]:
    """What `ipmlib.plot` draws: the iterates and, in the plane, the functions."""
    expand = problem.box.expand
    steps = [
        Step(expand(r.x), r.objective, r.mu, primal_residual=r.violation, dual_residual=r.error)
        for r in run.history
    ]
    x, start = expand(run.point.x), expand(z0)
    result = Result(status=run.status, x=x, history=steps, method="minimize", start=start)
    return {"run": result, "landscape": Landscape(problem) if len(x) == len(z0) == 2 else None}


class Landscape:
    """A function of x that gives the objective, the inequalities (<= 0) and the equalities."""

    def __init__(self, problem: UserProblem) -> None:
        self.problem = problem

    def __call__(self, x: Array) -> tuple[float, Array, Array]:
        box, p = self.problem.box, self.problem.equalities
        beyond = np.concatenate([box.lower - x, x - box.upper])
        try:
            f, c = self.problem.values(np.clip(x, box.lower, box.upper))
        except (ValueError, ArithmeticError):  # a picture reaches beyond a function's domain
            f, c = np.nan, np.full(len(self.problem.entry), np.nan)
        inequalities = np.append(c[p:], beyond[np.isfinite(beyond)])
        return f if beyond.max() <= 0 else np.nan, inequalities, c[:p]

    def __reduce__(self) -> tuple[type, tuple]:
        """A pickled result goes without it, since the user's lambdas cannot be pickled."""
        return type(None), ()
