"""Chapter 15: the solver, put together from the student's pieces where there are any."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib.core import Iterate
from ipmlib.course.ch15 import solver
from ipmlib.course.ch15.export import write_solver
from ipmlib.course.playground import HEXAGON, Setup
from ipmlib.course.toolkit import Build, catalog

KEYS = """11.longest_step 15.corrector 15.residuals 15.step 15.loop 15.errors 15.certificates
15.standard_form 16.row_order 16.units 16.factor 16.presolve 16.run 16.settle"""


def builds() -> list[Build]:
    """The exercises whose answers make up the solver."""
    return [catalog.find(key) for key in KEYS.split()]


def pieces_in_use() -> solver.Pieces:
    return solver.Pieces(**{build.name: build.piece for build in builds()})


def solve(c: Any, A: Any, b: Any, **options: Any) -> solver.Solution:
    """Minimize c'x with Ax = b and x >= 0."""
    return solver.solve(c, A, b, pieces=pieces_in_use(), **options)


def solve_general(c: Any, G: Any, h: Any, A: Any, b: Any, **options: Any) -> solver.Solution:
    """Minimize c'x with Gx <= h and Ax = b."""
    return solver.solve_general(c, G, h, A, b, pieces=pieces_in_use(), **options)


def export(path: str | Path = "my_solver.py") -> None:
    """Write the solver as one file, and say whose pieces it holds."""
    print(write_solver(builds(), path))


def loop_playground() -> Any:
    """The student's loop on a polygon, from the embedding's own start."""
    parts = pieces_in_use()

    def without_phase_one(c: np.ndarray, G: np.ndarray, h: np.ndarray) -> Iterator[Iterate]:
        free, none = np.full(2, np.inf), (sp.csr_array((0, 2)), np.zeros(0))
        c, A, b, T, _ = parts.standard_form(c, sp.csr_array(G), h, *none, -free, free)
        ones = np.ones(c.size + 1)
        for it in parts.predictor_corrector_steps(c, A, b, ones, ones, 0 * b, parts):
            tau = it.x[-1]
            yield Iterate(T @ it.x[:4] / tau, length=it.length, gap=it.gap / tau**2)
            if tau < 1e-8 * it.lam[-1]:
                return

    title = "Your predictor-corrector loop on a polygon that need not hold its start."
    return Setup(title, HEXAGON, "walls objective path play gap zoom")(without_phase_one)
