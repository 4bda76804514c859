"""Steps 4 to 7: how far to go along the Newton direction."""

from dataclasses import dataclass, replace

import numpy as np

from ipmlib.nonconvex.model import EPS, Point, Settings, SlackForm, finite
from ipmlib.nonconvex.step import Direction, NewtonSystem
from ipmlib.problem.checks import Array, largest

SHORTEST_STEP = 1e-14


def fraction_to_boundary(v: Array, dv: Array, tau: float) -> float:
    """The largest length in (0, 1] with v + length dv >= tau v."""
    falling = dv < 0
    return float(np.min((tau - 1) * v[falling] / dv[falling], initial=1.0))


@dataclass(frozen=True)
class Merit:
    """phi(x, s) = f(x) - mu sum(log s) + nu ||(c_E, c_I + s)||_1, with rows in their units."""

    form: SlackForm
    mu: float
    nu: float

    def __call__(self, point: Point) -> float:
        return point.f - self.mu * np.log(point.s).sum() + self.nu * self.norm(point.residual)

    def norm(self, r: Array) -> float:
        return float(self.form.weights @ abs(r))

    def slopes(self, point: Point, d: Direction) -> tuple[float, float]:
        """The linear model of a full step: the change in the barrier objective, and in the norm."""
        r = point.residual
        after = r + point.J @ d.x
        after[point.ineq] += d.s
        return point.g @ d.x - self.mu * np.sum(d.s / point.s), self.norm(after) - self.norm(r)

    def noise(self, point: Point) -> float:
        """A change in phi smaller than this may be rounding."""
        terms = abs(point.f) + abs(point.g) @ abs(point.x) + self.mu * abs(np.log(point.s)).sum()
        return 10 * EPS * terms + self.nu * self.norm(point.rounding + EPS * abs(point.c))


def update_penalty(merit: Merit, system: NewtonSystem, d: Direction) -> Merit:
    """Raise nu until d goes downhill on phi, with a tenth of the gain in feasibility to spare."""
    point, form = system.point, merit.form
    objective, violation = merit.slopes(point, d)
    needed = 0.0
    if -violation > merit.norm(point.rounding):
        needed = (objective + max(system.curvature(d), 0) / 2) / (-0.9 * violation)
    # A penalty far above the multipliers is left over from earlier, and would force tiny steps.
    ample = 10 * max(largest((point.lam + d.lam) / form.weights), 1e-6 * form.unit)
    return replace(merit, nu=max(min(merit.nu, ample), 1.1 * needed))


def line_search(
    merit: Merit, system: NewtonSystem, d: Direction, longest: float, tau: float, settings: Settings
) -> tuple[float, Point | None]:
    """Halve the step until phi falls enough. A NaN fails the test like any other bad value."""
    point, form = system.point, merit.form
    objective, violation = merit.slopes(point, d)
    slope, ceiling = min(objective + merit.nu * violation, 0), merit(point) + merit.noise(point)
    if -slope < 1e-11 * abs(point.f):  # the values of f cannot judge so small a gain
        ceiling += 1e-11 * abs(point.f)
    # Far from the constraints phi may be unbounded below, whatever nu is.
    wild = 1e4 * max(1, merit.norm(form.origin.violation))
    wild += 0.1 * (form.weights * (abs(point.J) @ abs(point.x)))[: form.m].sum()

    def accepted(trial: Point) -> Point | None:
        if not finite(trial.f, trial.c):
            return None
        if settings.slack_reset:
            trial = reset_slacks(merit, trial)
        falls = merit(trial) <= ceiling + 1e-4 * length * slope
        if settings.line_search and not (falls and merit.norm(trial.violation) <= wild):
            return None
        g, J = form.derivatives(trial.x)
        return replace(trial, g=g, J=J) if finite(g, J) else None

    # A nearly singular system gives a huge step, at which the user's function may overflow.
    sane = min(1.0, 20 * (1 + largest(point.x)) / max(largest(d.x), 1e-300))
    length = first = min(longest, sane)
    while length > SHORTEST_STEP * sane:
        trial = form.moved(point, length * d.x, length * d.s)
        new = accepted(trial)
        if new is None and settings.second_order_correction and length > first / 50:
            corrected = second_order_correction(merit, system, trial, length, tau)
            new = corrected and accepted(corrected)
        if new is not None:
            return length, new
        length /= 2
    return length, None


def second_order_correction(
    merit: Merit, system: NewtonSystem, trial: Point, length: float, tau: float
) -> Point | None:
    """Bend a rejected step back toward curved constraints (the cure for the Maratos effect).

    The system is solved again with the part of the residual that its linear model missed, for
    as long as that brings the trial point much closer to what the model promised.
    """
    point, best = system.point, None
    r, promised = point.residual, (1 - length) * point.residual
    reach = largest(trial.x - point.x)
    for _ in range(4):
        missed = merit.norm(trial.residual - promised)
        if not missed > max(merit.norm(point.rounding), 0.1 * length * merit.norm(point.residual)):
            break
        r = r + (trial.residual - promised) / length
        d = system.solve(r)
        if d is None or length * largest(d.x) > 2 * reach:
            break
        allowed = min(length, fraction_to_boundary(point.s, d.s, tau))
        trial = merit.form.moved(point, allowed * d.x, allowed * d.s)
        if not merit.norm(trial.residual - promised) < 0.9 * missed:
            break
        best = trial
    return best


def reset_slacks(merit: Merit, point: Point) -> Point:
    """Give a satisfied inequality its true slack -c wherever that lowers phi."""
    true, s = -point.c[point.ineq], point.s
    saved = merit.nu * merit.form.weights[point.ineq] * abs(s - true)
    better = (abs(s - true) > point.rounding[point.ineq]) & (merit.mu * np.log(s / true) < saved)
    return replace(point, s=np.where((true > 0) & better, true, s))


def update_multipliers(
    point: Point, d: Direction, length: float, mu: float, tau: float, settings: Settings
) -> Point:
    """The multipliers have a boundary rule of their own, and so their own step length."""
    if not settings.boundary_rule:
        return replace(point, lam=point.lam + length * d.lam)
    lam, ineq, p = point.lam.copy(), point.ineq, point.ineq.start
    own, central = fraction_to_boundary(lam[ineq], d.lam[ineq], tau), mu / point.s
    lam[ineq] = np.clip(lam[ineq] + own * d.lam[ineq], central / 1e10, central * 1e10)
    # For the equalities, the length between the two that leaves the least dual residual.
    residual, change = point.g + point.J.T @ lam, point.J[:p].T @ d.lam[:p]
    best = -residual @ change / (change @ change) if change @ change > 0 else length
    lam[:p] += np.clip(best, min(length, own), max(length, own)) * d.lam[:p]
    return replace(point, lam=lam)
