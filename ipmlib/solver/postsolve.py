"""Solve what the presolve leaves, put the answer in the user's terms, and check it there."""

from copy import copy
from dataclasses import replace
from time import perf_counter

import numpy as np
import scipy.sparse as sp

from ipmlib.problem import Problem
from ipmlib.problem.checks import Array
from ipmlib.problem.matrices import some_rows
from ipmlib.problem.result import Multipliers, Result, Step
from ipmlib.solver import driver
from ipmlib.solver.presolve import WORTH, Presolve
from ipmlib.solver.progress import MESSAGES, Log
from ipmlib.solver.settings import Settings

LONG = 50  # with more entries than this to a row or column, looking costs more than it saves
FIXED_COST = 300  # the way there and back takes as long as solving for this many rows
EXACT = 1e-12  # how nearly a certificate's equations must hold, relative to their terms
MARGIN = 1e-9  # and how clearly its inequality


def solve_conic(problem: Problem, settings: Settings, log: Log | None = None) -> Result:
    """Solve a cone problem. An LP or QP is presolved, and solved whole only if that goes wrong."""
    entries = sum(M.nnz if sp.issparse(M) else np.count_nonzero(M) for M in (problem.G, problem.A))
    full = entries > LONG * (problem.h.size + problem.b.size + problem.n)
    if problem.constraints or full or not settings.presolve:
        return driver.solve_conic(problem, settings, log)
    deadline, say = perf_counter() + settings.time_limit, log or (lambda line: None)
    with np.errstate(all="ignore"):
        reduced = Reduced(problem)
    if not reduced.is_worthwhile:
        return driver.solve_conic(problem, settings, log)
    say(f"Presolve leaves {reduced}.")
    first = reduced.solve(settings, log)
    with np.errstate(all="ignore"):
        if first.status not in ("stalled", "inaccurate") and reduced.proves(first, settings.tol):
            if first.status == "optimal" and not reduced.free.any() and settings.max_iter:
                first.history = [Step(first.x.copy(), first.objective, gap=0.0)]  # one leap
            return first

    say("Again, without presolve.")
    seconds, steps = max(0.0, deadline - perf_counter()), settings.max_iter - first.iterations
    again = driver.solve_conic(problem, replace(settings, time_limit=seconds, max_iter=steps), log)
    settled = again.status in ("optimal", "infeasible", "unbounded")
    best = first if first.status == "inaccurate" and not settled else again
    return replace(best, history=first.history + again.history)


class Reduced(Presolve):
    """The smaller problem, and the way from its answer to that of the user's."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem, m, p = problem, problem.h.size, problem.b.size
        both = np.flatnonzero(self.live[m : m + p] & self.live[m + p :])
        single = self.live.copy()
        single[m + both] = single[m + p + both] = False
        self.G_rows, self.A_rows = np.flatnonzero(single), m + both
        size = problem.n + np.count_nonzero(problem.h < np.inf) + 2 * p
        gone = size - np.count_nonzero(self.free) - np.count_nonzero(self.live)
        # A problem that can be checked by hand is always reduced, so that its values are exact.
        enough = gone >= (min(size / 5, WORTH * size + FIXED_COST) if size > 100 else WORTH * size)
        # A ray settles nothing while a feasible point is still to be found.
        needs_point = self.ray is not None and self.free.any()
        self.is_worthwhile = self.conflict is not None or (enough and not needs_point)

    def __str__(self) -> str:
        if self.conflict is not None:
            return "a constraint that cannot hold"
        rows, before = self.G_rows.size + self.A_rows.size, self.r.size - self.problem.b.size
        return f"{self.free.sum()} of {self.x.size} variables and {rows} of {before} constraints"

    def smaller(self) -> Problem:
        """Made by copying, because the data have been checked once, and checking P is slow."""
        problem, f, free = copy(self.problem), copy(self.problem.objective), self.free
        f.c, f.r = f.gradient(self.x)[free], f.value(self.x)
        M, sides, columns = self.M, self.sides(), np.flatnonzero(free)
        if self.rounds:
            M, f.P = M[:, columns], None if f.P is None else f.P[columns][:, columns]
        problem.G, problem.h = some_rows(M, self.G_rows), sides[self.G_rows]
        problem.A, problem.b = some_rows(M, self.A_rows), sides[self.A_rows]
        problem.objective, problem.names = f, None
        problem.n = f.n = columns.size
        return problem

    def solve(self, settings: Settings, log: Log | None) -> Result:
        y, x = np.zeros(self.r.size), self.x[self.free]
        if self.conflict is not None:
            y[self.conflict] = 1.0
            result = Result(status="infeasible", message=MESSAGES["infeasible"], x=x)
        elif not self.free.any():
            result = Result(status="optimal", message=MESSAGES["optimal"], x=x, gap=0.0)
        else:
            if watch := settings.watch:
                settings = replace(settings, watch=lambda step: watch(self.whole_step(step)))
            result = driver.solve_conic(self.smaller(), settings, log)
            y[self.G_rows], y[self.A_rows] = result.lam, np.maximum(result.nu, 0)
            y[self.A_rows + self.problem.b.size] = np.maximum(-result.nu, 0)
        with np.errstate(all="ignore"):
            return self.postsolve(result, y)

    def postsolve(self, result: Result, y: Array) -> Result:
        problem, x = self.problem, self.whole(result.x, self.x)
        infeasible = result.status == "infeasible"
        y = self.restore(y, 0.0 if infeasible else problem.objective.gradient(x))
        m, p = problem.h.size, problem.b.size
        lam, nu = y[:m], y[m : m + p] - y[m + p :]
        history = [self.whole_step(step) for step in result.history]
        result = replace(result, x=x, lam=lam, nu=nu, history=history)
        result.objective = problem.reported(problem.objective.value(x))
        if infeasible:
            result.lam, result.nu = lam / -(self.r @ y), nu / -(self.r @ y)
            result.certificate = Multipliers(result.lam, result.nu, [])
        elif result.status == "unbounded":
            result.certificate = self.whole(np.asarray(result.certificate), np.zeros(x.size))
        elif self.ray is not None:
            result.status, result.message = "unbounded", MESSAGES["unbounded"]
            result.certificate, result.gap = self.ray, np.nan
        return result

    def whole(self, part: Array, rest: Array) -> Array:
        x = rest.copy()
        x[self.free] = part
        return x

    def whole_step(self, step: Step) -> Step:
        return replace(step, x=self.whole(step.x, self.x))

    def proves(self, result: Result, tol: float) -> bool:
        """Whether a verdict holds on the user's own rows, those that were dropped included."""
        if result.status not in ("optimal", "infeasible", "unbounded"):
            return True
        f, x, M, r = self.problem.objective, result.x, self.M, self.r
        y = np.concatenate([result.lam, np.maximum(result.nu, 0), np.maximum(-result.nu, 0)])
        force, force_terms = self.plus_T @ y + self.minus_T @ y, self.plus_T @ y - self.minus_T @ y
        if result.status == "infeasible":
            contradicts = np.all(y >= 0) and r @ y < -MARGIN * (np.abs(r) @ y)
            return bool(contradicts and np.all(np.abs(force) <= EXACT * force_terms))

        real = np.append(self.problem.h < np.inf, np.ones(2 * result.nu.size, dtype=bool))
        excess = M @ x - r
        if not np.all((excess <= tol * (1 + self.terms(x, x)))[real]):
            return False
        if result.status == "unbounded":
            ray = np.asarray(result.certificate)
            allowed = EXACT * (self.plus @ np.abs(ray) - self.minus @ np.abs(ray))
            return bool(f.c @ ray < 0 and np.all((M @ ray <= allowed)[real]))
        residual = f.gradient(x) + force
        force_terms += np.abs(f.c) + (0.0 if f.P is None else abs(f.P) @ np.abs(x))
        stationary = np.all(np.abs(residual) <= tol * (force_terms + max(1, np.abs(f.c).max())))
        gap, rounding = x @ residual - y @ excess, 1e-15 * (y @ self.terms(x, x))
        return bool(stationary and abs(gap) <= tol * max(1, abs(result.objective)) + rounding)
