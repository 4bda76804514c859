"""Chapter 18: run a student's solver on generated problems, beside `ipmlib.solve`."""

import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ipmlib.course.toolkit import markup, trial
from ipmlib.course.toolkit.guard import Endless, call_with_limit

TOLERANCE = 1e-6
SECONDS = 30.0  # of CPU, for one problem


class Score(NamedTuple):
    """One row of a scoreboard. `fault` is empty if the answer is right."""

    size: int
    fault: str
    error: float = np.nan
    ratio: float = np.nan  # the student's time over the library's


@dataclass(frozen=True)
class Brief:
    """A family of problems. `generate(size, rng)` gives the arguments of a solver.

    `library` is such a solver, made of `ipmlib.solve`. `measure(answer, *data)` gives an
    answer's cost (or several), and by how much it breaks the constraints.
    """

    name: str
    sizes: tuple[int, ...]
    generate: Callable[[int, np.random.Generator], tuple]
    library: Callable[..., np.ndarray]
    measure: Callable[..., tuple[Any, float]]
    draw: Callable[..., None]

    def data(self, size: int, seed: int = 0) -> tuple:
        """The arguments of the solver, for the problem of this size and seed."""
        return self.generate(size, np.random.default_rng([size, seed]))

    def scoreboard(self, solver: Callable, seed: int | None = None) -> markup.Html:
        """Score the solver at each size, until it fails. With no seed, the problems are new."""
        if not callable(solver):
            raise ValueError("pass the solver itself, as in scoreboard(my_solver)")
        seed = int(np.random.default_rng().integers(10**6)) if seed is None else seed
        scores: list[Score] = []
        try:
            for size in self.sizes:
                scores.append(self.score(solver, size, seed))
                if scores[-1].fault:
                    break
            level = self._level(scores)
            body = self._table(scores, seed) + markup.verbatim(scores[-1].fault)
        except NotImplementedError:
            level, body = "not attempted", ""
        lead = markup.prose(f"**{self.name}:** {level}.")
        html = f'<div class="ipm-verdict" role="status">{lead}{body}</div>'
        return markup.Html(f"[Scoreboard] {self.name}: {level}", html)

    def score(self, solver: Callable, size: int, seed: int) -> Score:
        """Run the solver under guard, judge its answer, and only then time it."""
        data = self.data(size, seed)
        try:
            answer = np.asarray(call_with_limit(solver, deepcopy(data), SECONDS), float)
        except NotImplementedError:
            raise
        except (Exception, Endless) as error:
            return Score(size, trial.describe(error, solver))
        right = self.library(*data)
        if answer.shape != right.shape:
            return Score(size, f"Return an array of shape {right.shape}, not {answer.shape}.")
        with np.errstate(all="ignore"):
            (cost, violation), (least, _) = self.measure(answer, *data), self.measure(right, *data)
        excess = float(np.max((cost - least) / np.maximum(1, abs(least))))
        if not violation <= TOLERANCE:
            return Score(size, f"Your answer breaks a constraint by {violation:.1e}.")
        if not excess <= TOLERANCE:
            return Score(size, f"Your cost is too high, by {excess:.1e} of the least.", excess)
        ratio = _seconds(solver, data) / _seconds(self.library, data)
        return Score(size, "", max(excess, 0.0), ratio)

    def _level(self, scores: list[Score]) -> str:
        if scores[-1].fault:
            return "bronze" if len(scores) > 1 else "not yet"
        return "gold" if scores[-1].ratio <= 0.5 else "silver"

    @staticmethod
    def _table(scores: list[Score], seed: int) -> str:
        rows = "".join(
            f"| {s.size:,} | fails | |\n"
            if s.fault
            else f"| {s.size:,} | {s.error:.0e} | {s.ratio:.2f} |\n"
            for s in scores
        )
        head = "| size | relative error | your time over `ipmlib.solve`'s |\n|--:|--:|--:|\n"
        again = f"`data({scores[-1].size}, seed={seed})` makes the last problem again."
        return markup.prose(f"{head}{rows}\n{again}")


def _seconds(solver: Callable, data: tuple) -> float:
    """The shorter of two runs."""
    times = []
    for arguments in (deepcopy(data), deepcopy(data)):
        began = time.perf_counter()
        solver(*arguments)
        times.append(time.perf_counter() - began)
    return min(times)
