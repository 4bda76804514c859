"""Run the method until it ends at a point that is optimal in any units.

The method's own test depends on the units of the start, which may not suit the end. So each end
is judged again, by ratios that have no units, and if it fails, the method goes on from there.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ipmlib.adapters.scipy_problem import Units, UserProblem
from ipmlib.adapters.units import measure
from ipmlib.nonconvex import Record, Run, Settings, interior_point
from ipmlib.nonconvex.model import Point, SlackForm, finite
from ipmlib.nonconvex.step import NewtonSystem
from ipmlib.problem.checks import Array, largest

ROUNDS = 4
PATIENCE = 40  # iterations for a run to refute a claim; near a flat zero of f it would crawl on
Watch = Callable[[Record, Units], bool]  # sees each iteration, and returns True to stop


def solve(
    problem: UserProblem,
    x0: Array,
    settings: Settings,
    promise: float,
    watch: Watch | None,
) -> Run:
    """The outcome in the user's units. An error of `promise` is still a success."""
    given = Units(np.ones(len(x0)), 1.0, np.ones(len(problem.entry)))
    units, varies = measure(problem, x0, given, settings.push)
    x, max_iter, history = x0, settings.max_iter, list[Record]()
    # The last end that passed the method's own test stands unless a later run refutes it: where
    # x and f both tend to zero, every run finds more to gain, in ever smaller units.
    claim, margin = None, 0.0

    def callback(record: Record) -> bool:
        return bool(watch and watch(record, units))

    for _ in range(ROUNDS):
        left = max_iter - len(history)
        settings = replace(settings, max_iter=min(left, PATIENCE) if claim else left)
        run = interior_point(problem.model(units), x / units.x, settings, callback=callback)
        history += [
            replace(r, x=r.x * units.x, objective=r.objective * units.f, mu=r.mu * units.f)
            for r in run.history
        ]
        end, feasible = units.undo(run.point, problem.box), run.point.infeasibility <= promise
        passed = run.status in ("optimal", "stalled", "iteration_limit") and run.error <= promise
        outcome = Run("optimal" if passed else run.status, end, run.error, history)
        # In shortened units, a run may seem to diverge while x is only growing to its true size.
        plunged = run.status == "unbounded" and run.point.f < -1e12 and units.x.min() >= 1
        if run.status == "stopped" or plunged:
            return outcome
        if claim:
            lower = feasible and end.f < claim.point.f - margin
            if lower or (run.status == "infeasible" and run.point.infeasibility > 1e-3):
                claim = None
            elif not passed or end.f > claim.point.f + margin:
                break
        if passed:
            claim, margin = outcome, max(margin if claim else 0.0, promise * varies)

        before, x = units, end.x
        units, varies = measure(problem, x, before, push=0.0)
        # f is judged against its value, or against its variation if most of it is a constant.
        scale = max(np.clip(varies, 1e-8 * abs(end.f), abs(end.f)), 1e-14 * varies)
        if feasible and (escape := leave_plateau(problem, end, x0, promise * scale)):
            claim, outcome, (x, scale) = None, replace(outcome, status="stalled"), escape
            units, varies = measure(problem, x, before, push=0.0)
        elif run.status == "unbounded":
            if before.x.min() >= 1 or largest(x) > 1e15:
                return outcome
        elif feasible:
            error = remaining_error(problem, units, end, scale)
            # After a stall the derivatives are in doubt, as at a kink, so more is asked.
            if error <= (promise if passed else promise / 1e4):
                return replace(outcome, status="optimal", error=run.error if passed else error)
        if len(history) >= max_iter:
            return claim or replace(outcome, status="iteration_limit")
        if feasible and scale > 0:  # go on gently, in the unit of what is left to gain
            units = replace(units, f=float(2 ** np.round(np.log2(scale))))
            settings = replace(settings, mu0=1e-4, push=1e-4, restoration=not passed)
        if not passed and run.status != "iteration_limit" and x is end.x and units.near(before):
            break
    return claim or outcome


def remaining_error(problem: UserProblem, units: Units, end: Point, scale: float) -> float:
    """How far a point is from optimal, by ratios in which all units cancel.

    One more Newton step, with no barrier, must either gain little against `scale`, or change
    every variable by a small fraction of itself. The KKT residuals must be small against the
    terms that make them up.
    """
    units = replace(units, f=scale or units.f)
    form = SlackForm(problem.model(units), end.x / units.x, push=0.0)
    point = replace(form.origin, lam=end.lam * units.rows(problem.box) / units.f)
    x, J = abs(point.x), abs(point.J)
    extent = np.maximum(x, 1)
    excess = np.maximum(abs(point.violation) - point.rounding, 0)
    infeasibility = largest(excess / np.maximum(J @ extent, 1e-300))
    if not point.g.any():
        return infeasibility
    point = replace(point, s=np.maximum(point.s, point.rounding[point.ineq]))
    W = form.model.hessian(point.x, 1.0, point.lam[: form.m])
    W = np.where(np.isfinite(W), W, 0.0)
    r = abs(point.g + point.J.T @ point.lam)
    terms = abs(point.g) + J.T @ abs(point.lam) + np.sqrt(abs(np.diag(W))) + 1 / extent
    stationarity = largest(r / (terms + 1e-5 * abs(W) @ x)) ** 2

    # Where nothing curves, the added diagonal keeps the step within the variable's own length.
    system = NewtonSystem(form, point, W + np.diag(r / extent), 0.0, Settings(), last=1e-12)
    d = system.solve(point.residual)
    if d is None:
        return np.inf
    gain = abs(system.curvature(d)) + abs(point.lam) @ excess
    move = largest(d.x / np.maximum(x, 1e-300))
    return max(infeasibility, stationarity, min(gain, move))


def leave_plateau(
    problem: UserProblem, end: Point, x0: Array, margin: float
) -> tuple[Array, float] | None:
    """A feasible point that is lower by more than `margin`, and by how much; None if none is seen.

    Far out on a function such as exp(-x) all derivatives vanish, whether or not f is least
    there. So a variable on which nothing depends is moved back toward its start, and toward zero.
    """
    m, box = len(problem.entry), problem.box
    curvatures = abs(problem.curvatures(end.x, 1.0, np.zeros(m)))
    effect = (abs(end.g) + abs(end.J.T) @ abs(end.lam) + curvatures * abs(end.x)) * abs(end.x)
    allowed = abs(end.violation[:m]) + end.rounding[:m]
    best, least = None, end.f - margin
    for j in np.flatnonzero(effect < 1e3 * margin):
        for goal in {x0[j], np.clip(0.0, box.lower[j], box.upper[j])}:
            x = end.x.copy()
            while abs(x[j] - goal) > abs(x0[j] or 1e-6 * end.x[j]) / 16:
                x[j] = (x[j] + goal) / 2
                f, c = problem.values(x)
                c[problem.equalities :] = np.maximum(c[problem.equalities :], 0)
                if not (f <= end.f + margin and np.all(abs(c) <= allowed)):
                    break
                if f < least and finite(f, *problem.derivatives(x)):
                    best, least = x.copy(), f
    return None if best is None else (best, end.f - least)
