"""The nine steps of lecture 3, and what to do when they end somewhere other than a minimum."""

from copy import copy
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.linalg import block_diag

from ipmlib.nonconvex.merit import (
    Merit,
    fraction_to_boundary,
    line_search,
    update_multipliers,
    update_penalty,
)
from ipmlib.nonconvex.model import Model, Point, Settings, SlackForm, finite
from ipmlib.nonconvex.progress import Callback, Progress, Record, Run
from ipmlib.nonconvex.step import NewtonSystem, doubtful_directions
from ipmlib.problem.checks import Array, largest

RESTARTS = 20


def nine_steps(
    form: SlackForm, progress: Progress, settings: Settings, s0: Array | None = None
) -> tuple[str, Point]:
    """The lecture's algorithm, with its line numbers. Returns why it ended, and where."""
    mu, nu, shift = settings.mu0 * form.unit, form.unit, 0.0  # 1: initialize
    point = form.start(mu, s0)
    W = form.hessian(point)
    progress.begin(form, point, W)
    while not (status := progress.verdict(point)):  # 2: for k = 0, 1, 2, ...
        system = NewtonSystem(form, point, W, mu, settings, shift)  # 3: the Newton system
        d = system.solve(point.residual)
        if d is None:
            return "stalled", point
        tau = progress.tau(form, mu)  # 4: fraction to the boundary
        longest = fraction_to_boundary(point.s, d.s, tau) if settings.boundary_rule else 1.0
        merit = update_penalty(Merit(form, mu, nu), system, d)  # 5: raise nu
        length, moved = line_search(merit, system, d, longest, tau, settings)  # 6: step size
        if moved is None:
            return "stalled", point
        point = update_multipliers(moved, d, length, mu, tau, settings)  # 7: take the step
        W = form.hessian(point)
        progress.measure(form, point, W)
        progress.record(system, merit, d, longest, length, point)
        mu = progress.next_mu(form, point, W, mu)  # 8: lower mu, if it is time
        nu, shift = merit.nu, system.shift or shift
    return status, point  # 9: end for


def interior_point(
    model: Model,
    x0: Array,
    settings: Settings = Settings(),  # noqa: B008 (it is frozen)
    *,
    s0: Array | None = None,
    callback: Callback | None = None,
) -> Run:
    """Run the nine steps; start them again after a stall, or beside a saddle point.

    `s0` gives the first slacks of the inequalities. `callback` sees each Record, and stops the
    run by returning True.
    """
    with np.errstate(all="ignore"):  # whatever overflows is tested for, and ends in a status
        form = SlackForm(model, np.array(x0, dtype=float), settings.push)
        progress = Progress(settings, form, callback)
        status, point = nine_steps(form, progress, settings, s0)
        ends: list[Point] = []
        while len(ends) < RESTARTS and not any(same_end(point, end) for end in ends):
            ends.append(point)
            x = None
            if status == "optimal" and settings.leave_saddles:
                x = leave_saddle(form, point)
            elif status == "stalled" and settings.restoration and progress.undecided():
                status, point = restore(form, point, progress)
                if status == "infeasible":
                    status, point = second_opinion(form, point, progress)
                progress.measure(form, point, form.hessian(point))
                x = point.x if status == "restored" else None
            if x is None:
                break
            # Stalling again and again suggests a barrier too weak to keep x off the walls.
            stronger = 10.0 ** min(len(ends) - 1, 3) if status == "restored" else 0.1
            form = SlackForm(model, x, push=1e-4)
            status, point = nine_steps(
                form, progress, replace(settings, mu0=stronger * settings.mu0)
            )
        return progress.outcome(status, point)


def same_end(a: Point, b: Point) -> bool:
    """Whether a restart has led back to the same objective and violation."""
    same_violation = np.isclose(a.infeasibility, b.infeasibility, rtol=1e-3, atol=1e-8)
    return bool(same_violation and np.isclose(a.f, b.f, rtol=1e-6, atol=0))


def least_violation(form: SlackForm, point: Point) -> tuple[Model, Array]:
    """Minimize ||u||^2 / 2 subject to w c_E(x) = u_E, w c_I(x) <= u_I, the bounds; and a start.

    With u free to move, the linearized constraints never force a step across a bound. The norm
    is not the merit function's 1-norm, whose kinks are local minima that the 2-norm need not
    have. The weights w make it 1 at the given point.
    """
    model, m, n = form.model, form.m, len(point.x)
    w = form.weights[:m] / form.distance(point)

    def values(z: Array) -> tuple[float, Array]:
        (f, c), u = model.values(z[:n]), z[n:]
        return u @ u / 2 + 0 * f, w * c - u  # 0 * f is NaN where f is undefined

    def derivatives(z: Array) -> tuple[Array, Array]:
        g, J = model.derivatives(z[:n])
        return np.append(0 * g, z[n:]), np.hstack([w[:, None] * J, -np.eye(m)])

    def hessian(z: Array, sigma: float, lam: Array) -> Array:
        return block_diag(model.hessian(z[:n], 0.0, w * lam), sigma * np.eye(m))

    free = np.full(m, np.inf)
    lower, upper = np.append(model.lower, -free), np.append(model.upper, free)
    start = np.append(point.x, w * point.violation[:m])
    return Model(values, derivatives, hessian, lower, upper, model.equalities), start


def restore(form: SlackForm, point: Point, progress: Progress) -> tuple[str, Point]:
    """Forget the objective, and cut the violation a thousandfold by the same nine steps.

    If they converge instead, to a local minimum of the violation, no feasible point is near.
    """
    n, goal = len(point.x), form.distance(point) / 1000

    def watch(record: Record) -> bool:
        f, c = form.values(record.x[:n])
        at = replace(point, x=record.x[:n], f=f, c=c)
        record = replace(record, x=at.x, objective=f, violation=largest(at.violation))
        progress.add(replace(record, error=np.nan, restoring=True))
        return progress.stop or form.distance(at) <= goal

    while form.distance(point) > goal and point.infeasibility > progress.settings.tol:
        left = progress.settings.max_iter - len(progress.history)
        settings = Settings(max_iter=left, mu0=1e-3, push=1e-6, restoration=False)
        run = interior_point(*least_violation(form, point), settings, callback=watch)
        before, point = point, SlackForm(form.model, run.point.x[:n], push=0.0).origin
        if progress.stop or run.status == "iteration_limit":
            return run.status, point
        if form.distance(point) > 0.9 * form.distance(before):
            stationary = run.error <= 1e-5 and point.infeasibility > 1e-6
            return "infeasible" if stationary else "stalled", point
    return "restored", point


def second_opinion(form: SlackForm, point: Point, progress: Progress) -> tuple[str, Point]:
    """A local minimum of the violation may be due to the rows' weights: stress the worst rows."""
    shares, reweighted = abs(form.weights * point.violation), copy(form)
    reweighted.weights = form.weights * np.maximum(shares / shares.max(), 1e-3)
    status, other = restore(reweighted, point, progress)
    return (status, other) if status in ("restored", "stopped") else ("infeasible", point)


def leave_saddle(form: SlackForm, point: Point) -> Array | None:
    """A point near a KKT point at which the Lagrangian is lower; None if there seems to be none."""
    lengths = (1 + largest(point.x)) * np.array([0.1, -0.1, 1e-2, -1e-2, 1e-3, -1e-3])
    for v, length in product(doubtful_directions(form, point), lengths):
        trial = form.moved(point, length * v, np.zeros(len(point.s)))
        gain = point.f - trial.f + point.lam @ (point.c - trial.c)
        lower = gain > 1e-7 * (form.unit + abs(point.f)) and finite(gain)
        if lower and finite(*form.derivatives(trial.x)):
            return trial.x
    return None
