"""One run of the method settles most problems. This file asks the follow-up questions."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ipmlib.problem import Problem
from ipmlib.problem.result import Result
from ipmlib.solver import basis
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.predictor_corrector import predictor_corrector
from ipmlib.solver.progress import LOOSE, Call, Log, Progress
from ipmlib.solver.settings import Settings
from ipmlib.solver.verdicts import ignores_a_zero, optimal_in_own_units, plain_violation

UNPROVED = "x is only nearly feasible, and no better point was found; try better units"
ZERO = "a zero on a diagonal forces a row to be zero, and at x it is not; remove that row"
INTERRUPTED = "stopped by Ctrl-C; x is the best point so far"
VERDICTS = ("optimal", "infeasible", "unbounded")


def solve_conic(
    problem: Problem, settings: Settings, log: Log | None = None, centered: bool = False
) -> Result:
    """Solve a cone problem. If `centered`, end on the central path: see `centering_step`."""
    runs = Runs(settings, log, centered)
    with np.errstate(all="ignore"):
        form = ConicForm(problem, settings.scaling)
        T = runs.basis = basis.better_basis(form) if settings.scaling else None
        if T is None:
            return runs.answer(form)
        found = runs.answer(ConicForm(problem.substituted(T)), "In a better basis.")
        result, runs.basis = basis.restored(problem, T, found, settings.tol), None
        if result.status not in ("inaccurate", "stalled", "infeasible", "unbounded"):
            return result
        # The new columns carry rounding errors, so a certificate must come from the old ones.
        # But an optimum in the old ones may only be ignoring a column.
        plain = runs.answer(form, "Again, in the variables as given.")
        same = abs(plain.objective - result.objective) <= 100 * settings.tol * abs(plain.objective)
        unsure = found.status not in ("optimal", "inaccurate")
        proved = plain.status in VERDICTS and (same or plain.certificate is not None)
        return plain if unsure or proved else result


class Runs(Call):
    """The runs of one call."""

    def run(self, form: ConicForm, phase: int, title: str) -> Progress:
        progress = Progress(form, self, phase)
        try:
            if not self.interrupted:
                if self.log and title:
                    self.log(title)
                predictor_corrector(form, self.settings, progress)
        except np.linalg.LinAlgError:
            pass  # a breakdown leaves the best point so far
        except KeyboardInterrupt:
            self.interrupted = True
        stuck = progress.status == "stalled" and form.curved and progress.error < np.inf
        if stuck and optimal_in_own_units(form, progress.best, self.settings.tol):
            progress.status = "optimal"
        return progress

    def ask(self, form: ConicForm, phase: int, title: str = "") -> Result:
        """Run. If that fails, balance the cones; then try other units, and do not square G."""
        best = last = self.run(form, phase, title)
        on = self.settings
        if self.interrupted or not (on.scaling and on.regularization and on.refinement):
            return best.result()
        for _ in range(3):
            # Close to the answer, a huge x means that there is no interior, not that units are bad.
            most = 1.0 if last.error <= LOOSE else np.inf
            x = np.minimum(np.abs(last.point.x) / last.point.tau, most)
            if not last.wanting or (other := last.form.balanced(x, last.point.s)) is None:
                break
            last = self.run(other, phase, "Again, with the cones balanced at that point.")
            closer = best.status == "stalled" and last.error < best.error
            best = last if last.status in VERDICTS or closer else best
        result = best.result()
        if result.status == "stalled" or (result.status == "inaccurate" and not form.semidefinite):
            other = ConicForm(form.problem, fine=not form.fine, careful=True)
            again = self.run(other, phase, "Again, in other units.")
            result = again.result() if again.status in VERDICTS else result
        return result

    def answer(self, form: ConicForm, title: str = "") -> Result:
        result = self._checked(form, self.ask(form, 2, title))
        if self.interrupted and result.status not in VERDICTS:
            return replace(result, status="interrupted", message=INTERRUPTED)
        return result

    def _checked(self, form: ConicForm, result: Result) -> Result:
        problem, settings = form.problem, self.settings
        found, objective = result.status in ("optimal", "inaccurate"), problem.objective
        if found and form.semidefinite and ignores_a_zero(form, result.x):
            result, found = replace(result, status="stalled", message=ZERO), False
        doubtful = found and plain_violation(form, result.x) > max(1e-6, 100 * settings.tol)
        stalled = result.status == "stalled" and not self.interrupted
        if not (doubtful or stalled or result.status == "unbounded"):
            return result

        # A ray proves nothing without a feasible point. A stall, or a huge x, may hide that there
        # is none. So look for one, with no objective and small units to keep x near the origin.
        G, h, A, b = problem.G, problem.h, problem.A, problem.b
        question = Problem(0 * objective.c, problem.cones, G=G, h=h, A=A, b=b)
        small = ConicForm(question, settings.scaling, fine=True)
        search = self.ask(small, 1, "Is any point feasible?")
        if search.status == "optimal" and result.status == "stalled" and objective.P is not None:
            # A quadratic term blurs a ray. With Px held fixed the rays stay and the term goes.
            A = sp.vstack([sp.csr_array(A), sp.csr_array(objective.P)])
            b = np.append(b, objective.P @ search.x)
            question = Problem(objective.c, problem.cones, G=G, h=h, A=A, b=b)
            rays = self.ask(ConicForm(question, settings.scaling), 1, "Is there a ray?")
            if rays.status == "unbounded":
                result = replace(result, status=rays.status, message=rays.message)
                result.certificate = rays.certificate
        return _combined(problem, result, search)


def _combined(problem: Problem, result: Result, search: Result) -> Result:
    """The answer, given that of the search for a feasible point."""
    if search.status != "infeasible" and result.status != "unbounded":
        unproved = result.status == "optimal" and search.status != "optimal"
        return replace(result, status="inaccurate", message=UNPROVED) if unproved else result
    if search.status == "inaccurate":
        message = f"the objective improves along a ray, but {UNPROVED}"
        search = replace(search, status="stalled", message=message)
    value = problem.reported(problem.objective.value(search.x))
    verdict = result if search.status == "optimal" else search
    return replace(verdict, x=search.x, objective=value, gap=np.nan)
