"""Bookkeeping beside the main loop: the history, the log, the best point, and when to stop."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter

import numpy as np

from ipmlib.problem.checks import Array, Matrix
from ipmlib.problem.result import Multipliers, Result, Step
from ipmlib.solver import verdicts
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.embedding import Point, Residuals
from ipmlib.solver.settings import Settings

Log = Callable[[str], object]

LOOSE = 1e-4  # errors below this, but above tol, are "inaccurate"
PATIENCE = 10.0  # seconds, after which a run with no log shows its progress on stderr
HEADER = "\niter        objective      gap   primal     dual  kappa/tau   step"
MESSAGES = {
    "optimal": "the gap and the residuals meet the tolerance",
    "infeasible": "no point satisfies the constraints; the certificate weights those in conflict",
    "unbounded": "the objective improves without end from x along the certificate; "
    "look for a missing constraint or a wrong sign",
    "inaccurate": "progress stopped at a relative error of {error:.0e}; the problem may have no "
    "strictly feasible point; use the answer with care, or loosen tol",
    "stalled": "progress stopped at a relative error of {error:.0e}; the problem may be on the "
    "edge of being infeasible or unbounded; try bounding the variables, or better units",
    "iteration_limit": "stopped at a relative error of {error:.0e}; raise max_iter",
    "time_limit": "stopped at a relative error of {error:.0e}; raise time_limit",
}


@dataclass
class Call:
    """What the runs of one call share: a clock, a history and a log. Ctrl-C ends them all."""

    settings: Settings
    log: Log | None = None
    centered: bool = False
    basis: Matrix | None = None  # takes the variables of a run to the user's
    interrupted: bool = False
    history: list[Step] = field(default_factory=list)
    began: float = field(default_factory=perf_counter)


class Progress:
    """Watches the iterates of one run, adds them to the history, and writes the Result."""

    def __init__(self, form: ConicForm, call: Call, phase: int) -> None:
        self.form, self.call, self.phase = form, call, phase
        self.settings, self.history = call.settings, call.history
        self.centerings = (phase == 2) * (3 if call.centered else bool(form.nonsymmetric))
        self.status, self.proof = "stalled", np.zeros(0)
        self.best = self.point = Point(form.n, 0 * form.units, 0 * form.cones.identity, 1.0, 1.0)
        self.error, self.objective, self.gap = np.inf, form.constant, np.inf
        self.idle = 0  # iterations since the error last fell noticeably
        self.lowest_ratio = np.inf  # of kappa to tau, which grows if there is no optimum

    def finished(self, point: Point, residuals: Residuals, length: float) -> bool:
        """Record the point, which a step of this length reached, and say whether to stop."""
        form, self.point = self.form, point
        errors, gap = verdicts.optimality_errors(form, point, residuals)
        if form.curved and max(errors.gap, errors.dual) <= self.settings.tol < errors.primal:
            residuals = Residuals(form, point := verdicts.snapped(form, point))
            errors, gap = verdicts.optimality_errors(form, point, residuals)
        if not sum(errors) < np.inf:
            return True
        error = max(errors)
        self._record(point, residuals, errors, gap, length)
        self.idle = 0 if error < 0.9 * self.error else self.idle + 1
        solved = error <= self.settings.tol and verdicts.feels_every_cost(form, point, residuals)
        if self.status == "optimal" and not solved:  # a centering step went wrong
            return True
        if solved or error < self.error:
            self.best, self.error = point, error
            self.objective, self.gap = residuals.objective, gap
        self.lowest_ratio = min(self.lowest_ratio, point.kappa / point.tau)
        diverging = point.kappa / point.tau > 1e3 * self.lowest_ratio
        at_rounding = self.settings.tol < self.error < LOOSE and not diverging
        out_of_steps = len(self.history) >= self.settings.max_iter
        if solved:
            self.status, self.centerings = "optimal", self.centerings - 1
            return self.centerings < 0 or out_of_steps
        if diverging and (z := verdicts.infeasibility_certificate(form, point.z)) is not None:
            self.status, self.proof = "infeasible", z
        elif diverging and (ray := verdicts.improving_ray(form, point.x)) is not None:
            self.status, self.proof = "unbounded", ray
        elif self.idle >= (6 if at_rounding else 50):
            self.status = "stalled"
        elif out_of_steps:
            self.status = "iteration_limit"
        elif perf_counter() >= self.call.began + self.settings.time_limit:
            self.status = "time_limit"
        else:
            return False
        return True

    def _record(
        self, point: Point, residuals: Residuals, errors: verdicts.Errors, gap: float, length: float
    ) -> None:
        form, call, started = self.form, self.call, bool(self.error < np.inf)
        objective = form.problem.reported(residuals.objective / form.cost)
        if started:
            x = form.columns * (point.x / point.tau)
            step = Step(
                x=x if call.basis is None else call.basis @ x,
                objective=objective,
                gap=float(gap / form.cost),
                t=float(form.cost * point.tau**2 / residuals.mu),
                step=float(length),
                primal_residual=float(errors.primal),
                dual_residual=float(errors.dual),
                phase=self.phase,
            )
            self.history.append(step)
            if self.settings.watch:
                self.settings.watch(step)
        if call.log is None and perf_counter() > call.began + PATIENCE:
            call.log = partial(print, file=sys.stderr)
            call.log(f"Still solving; Ctrl-C returns the best point so far.{started * HEADER}")
        if call.log:
            if not started:
                call.log(HEADER.lstrip())
            call.log(
                f"{len(self.history):4d} {objective:16.8e} {errors.gap:8.1e} {errors.primal:8.1e} "
                f"{errors.dual:8.1e} {point.kappa / point.tau:10.1e}" + f" {length:6.3f}" * started
            )

    @property
    def wanting(self) -> bool:
        """Whether the run stalled, or found the objective small but not its digits."""
        vague = self.phase == 2 and self.gap > 100 * self.settings.tol * abs(self.objective) > 0
        return self.status == "stalled" or (self.status == "optimal" and vague)

    def result(self) -> Result:
        form, best, status = self.form, self.best, self.status
        if status == "stalled" and self.error <= LOOSE:
            doubt = abs(best.x) @ abs(Residuals(form, best).dual) / best.tau**2
            if not doubt > 30 * LOOSE * max(min(form.cost, 1.0), abs(self.objective)):
                status = "inaccurate"
        multipliers = form.user_multipliers(best.z / best.tau)
        certificate: Multipliers | Array | None = None
        if status == "infeasible":  # scaled so that h'z = -1 in the user's units
            z = self.proof * form.cost / -(form.h @ self.proof)
            certificate = multipliers = form.user_multipliers(z)
        elif status == "unbounded":
            certificate = form.columns * self.proof / np.abs(form.columns * self.proof).max()
        return Result(
            status=status,
            message=MESSAGES[status].format(error=self.error),
            x=form.columns * (best.x / best.tau),
            objective=form.problem.reported(self.objective / form.cost),
            **multipliers._asdict(),
            certificate=certificate,
            gap=float(self.gap / form.cost) if certificate is None else np.nan,
            history=self.history,
        )
