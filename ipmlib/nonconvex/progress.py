"""The KKT test, the update of mu, the history, and the decision to stop."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ipmlib.nonconvex.merit import Merit
from ipmlib.nonconvex.model import EPS, Point, Settings, SlackForm
from ipmlib.nonconvex.step import Direction, NewtonSystem
from ipmlib.problem.checks import Array, largest


@dataclass(frozen=True)
class Record:
    """One iteration: where it ended, and how it got there."""

    x: Array
    s: Array
    lam: Array
    objective: float
    violation: float
    error: float  # in the KKT conditions of the original problem
    mu: float
    nu: float
    longest: float  # what the boundary rule allowed
    length: float  # what the line search took
    shift: float  # added to the Hessian by the inertia correction
    direction: Direction
    restoring: bool = False


Callback = Callable[[Record], bool]  # returns True to stop the run


@dataclass(frozen=True)
class Run:
    """The outcome: optimal, infeasible, unbounded, stalled, iteration_limit or stopped."""

    status: str
    point: Point
    error: float
    history: list[Record]


def kkt_error(form: SlackForm, point: Point, W: Array, unit: float) -> float:
    """The worst of the KKT residuals of the original problem, beyond what rounding explains.

    The slacks play no part. Feasibility is absolute; the rest is relative to the gradient, or
    to `unit` where that is small.
    """
    x, lam, ineq = abs(point.x), point.lam, point.ineq
    # Far from the origin a small slope can still lower f by much, as that of -log(x) does.
    size = abs(point.g) + np.minimum(unit, (unit + abs(point.f)) / np.maximum(x, 1))
    stationarity = largest(dual_residual(form, point, W) / size)
    products = lam * np.maximum(abs(point.c) - point.rounding, 0)
    complementarity = largest(products) / max(unit, min(abs(point.f), largest(point.g)))
    signs = largest(np.minimum(lam[ineq], 0)) / unit
    return largest(np.array([stationarity, point.infeasibility, complementarity, signs]))


def dual_residual(form: SlackForm, point: Point, W: Array) -> Array:
    """|g + J' lam|, less its rounding error and a bounded allowance for finite differences."""
    x = abs(point.x)
    noise = np.minimum(4 * EPS * (abs(W) @ x + abs(point.J.T) @ abs(point.lam)), 1e-6 * form.unit)
    differences = form.model.gradient_noise * abs(point.f) / np.maximum(x, 1)
    noise += np.minimum(differences, 1e-6 * (form.unit + abs(np.diag(W)) * x))
    return np.maximum(abs(point.g + point.J.T @ point.lam) - noise, 0)


def barrier_error(form: SlackForm, point: Point, W: Array, mu: float) -> float:
    """The residual of the perturbed KKT conditions, in the units of the objective."""
    large = max(1, np.sum(abs(point.lam) / form.weights) / (100 * form.unit * max(len(point.c), 1)))
    return max(
        largest(dual_residual(form, point, W)) / large,
        largest(form.weights * np.maximum(abs(point.residual) - point.rounding, 0)) * form.unit,
        largest(point.lam[point.ineq] * point.s - mu) / large,
    )


@dataclass
class Progress:
    """What outlasts a restart of the nine steps: the history, and the best point so far."""

    settings: Settings
    first: SlackForm
    callback: Callback | None = None
    history: list[Record] = field(default_factory=list)
    stop: bool = False

    def __post_init__(self) -> None:
        self.unit = min(1.0, self.first.unit)
        self.best, self.best_error = self.first.origin, np.inf

    def begin(self, form: SlackForm, point: Point, W: Array) -> None:
        self.steps: list[float] = []
        self.idle, self.least_error, self.mark = 0, np.inf, point
        self.measure(form, point, W)

    def add(self, record: Record) -> None:
        self.history.append(record)
        self.stop = bool(self.callback and self.callback(record))

    def measure(self, form: SlackForm, point: Point, W: Array) -> None:
        """Find the KKT error of a new point, and keep the point if it is the best so far."""
        self.error = kkt_error(form, point, W, self.unit)
        if self._rank(point, self.error) <= self._rank(self.best, self.best_error):
            self.best, self.best_error = point, self.error

    def _rank(self, point: Point, error: float) -> tuple[float, float, float]:
        """Nearly KKT points come first, then feasible points by their objective."""
        error = max(error, self.settings.tol) if error < 1e-4 else np.inf
        return error, max(point.infeasibility, 1e-6), point.f

    def record(
        self,
        system: NewtonSystem,
        merit: Merit,
        d: Direction,
        longest: float,
        length: float,
        new: Point,
    ) -> None:
        old, self.idle = system.point, self.idle + 1
        # Gains count from the last point that made one, so that noise cannot pass for progress.
        gained = merit(self.mark) - merit(new) > 10 * merit.noise(old) + 1e-12 * abs(old.f)
        if gained or self.error < 0.9 * self.least_error:
            self.idle, self.mark = 0, new
        self.least_error = min(self.least_error, self.error)
        far = largest(new.x - old.x) > 1 + largest(old.x)
        self.steps.append(1.0 if far else length)
        state = (new.x, new.s, new.lam, new.f, largest(new.violation), self.error)
        self.add(Record(*state, merit.mu, merit.nu, longest, length, system.shift, d))

    def verdict(self, point: Point) -> str | None:
        """Why the nine steps should end at this point, or None if they should go on."""
        if self.stop:
            return "stopped"
        if self.error <= self.settings.tol:
            return "optimal"
        if self.diverges(point):
            return "unbounded" if self.improves(point) else "stalled"
        if len(self.history) >= self.settings.max_iter:
            return "iteration_limit"
        crawling = any(
            len(self.steps) >= count and sum(self.steps[-count:]) < total
            for count, total in ((4, 1e-2), (15, 0.5))
        )
        jammed = self.settings.restoration and crawling and largest(point.violation) > 1e-6
        return "stalled" if jammed or self.idle >= 12 else None

    def diverges(self, point: Point, far: float = 1e15) -> bool:
        """Whether x is beyond `far` and dwarfs the problem's own numbers, or f is out of hand."""
        origin, unit = self.first.origin, self.first.unit
        extent = max(1, largest(origin.x), largest(origin.c * self.first.weights))
        return (
            largest(point.x) > max(far, 1e9 * extent)
            or point.f < -1e30 * max(unit, abs(origin.f))
            or largest(point.g) > 1e100 * unit
        )

    def improves(self, point: Point) -> bool:
        """Whether a distant point is lower than the start, and as feasible as its size allows."""
        feasible = np.all(abs(point.violation) <= 1e-6 + 1e6 * point.rounding)
        return bool(feasible and point.f < self.first.origin.f)

    def ran_away(self) -> bool:
        """Whether a stalled run had been diverging: far out, differences lose all accuracy."""
        best, unsolved = self.best, self.best_error > max(1e-4, self.settings.tol)
        plunged = best.f < -1e6 * max(self.first.unit, abs(self.first.origin.f))
        return unsolved and plunged and self.diverges(best, far=0) and self.improves(best)

    def undecided(self) -> bool:
        """Whether there is still reason to try again after a stall."""
        return self.best_error > 1e-6 and not self.ran_away()

    def outcome(self, status: str, point: Point) -> Run:
        """A verdict comes with the point that earned it; a stalled run, with its best point."""
        if status in ("infeasible", "unbounded", "stopped"):
            if status != "infeasible" or largest(self.best.violation) > 1e-6:
                return Run(status, point, self.error, self.history)
            status = "stalled"  # a feasible point has been seen
        if status == "stalled" and self.ran_away():
            return Run("unbounded", self.best, self.best_error, self.history)
        cut_short = status == "iteration_limit" and self.best_error > 1e-6
        if cut_short or not self.settings.restoration:
            return Run(status, point, self.error, self.history)
        status = "optimal" if self.best_error <= self.settings.tol else status
        return Run(status, self.best, self.best_error, self.history)

    def tau(self, form: SlackForm, mu: float) -> float:
        """A fixed tau would hold the slacks to linear convergence, so it falls with mu."""
        tau = self.settings.tau
        return min(tau, max(mu / form.unit, 1e-8)) if self.settings.superlinear else tau

    def next_mu(self, form: SlackForm, point: Point, W: Array, mu: float) -> float:
        """Step 8: lower mu for as long as the point solves the barrier problem to within 10 mu."""
        floor = self.settings.tol * self.unit / 100
        solved = self.idle >= 2  # as well as rounding allows
        while mu > floor and (solved or barrier_error(form, point, W, mu) <= 10 * mu):
            if not self.settings.superlinear:
                return max(0.2 * mu, floor)
            mu, solved = max(min(0.2, np.sqrt(mu / form.unit)) * mu, floor), False
        return mu
