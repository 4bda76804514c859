"""Chapter 16: the models and the numerical experiments behind its pictures."""

import time
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog
from scipy.sparse.linalg import splu

import ipmlib
from ipmlib.course import ch15, examples
from ipmlib.course.ch15.models import Standard, production_plan
from ipmlib.problem import Problem
from ipmlib.problem.result import Result
from ipmlib.solver import Settings, solve_conic


def as_problem(c: np.ndarray, A: Any, b: np.ndarray) -> Problem:
    """The standard form as the library states it."""
    return ipmlib.lp(c, -sp.eye_array(c.size), np.zeros(c.size), A, b)


def cholesky_factor(M: Any, reorder: bool = True) -> Any:
    """The sparse triangular factor of M, in a minimum degree order or as the rows come."""
    order = "MMD_AT_PLUS_A" if reorder else "NATURAL"
    return splu(sp.csc_array(M), order, diag_pivot_thresh=0, options={"SymmetricMode": True}).L


def town(side: int = 7) -> tuple[np.ndarray, np.ndarray]:
    """A square grid of nodes: their places, and the pattern of who is next to whom."""
    places = np.array([(i % side, i // side) for i in range(side * side)])
    return places, np.abs(places[:, None] - places).sum(axis=2) <= 1


def eliminate(pattern: np.ndarray, order: Any) -> np.ndarray:
    """The pattern with the fill that eliminating these nodes, in this order, adds."""
    filled, left = pattern.copy(), np.ones(len(pattern), dtype=bool)
    for node in order:
        left[node] = False
        neighbors = np.flatnonzero(filled[node] & left)
        filled[np.ix_(neighbors, neighbors)] = True
    return filled


def greedy_order(pattern: np.ndarray, choose: Callable = np.argmin) -> list[int]:
    """Eliminate, each time, the node that `choose` picks by its present number of neighbors."""
    order: list[int] = []
    left = list(range(len(pattern)))
    while left:
        graph = eliminate(pattern, order)[np.ix_(left, left)]
        order.append(left.pop(choose(graph.sum(axis=1))))
    return order


def mixed_units(model: Standard, decades: float, seed: int = 0) -> Standard:
    """The same LP, with each row and variable in a unit up to 10**decades too large or small."""
    rng, (c, A, b) = np.random.default_rng(seed), model
    rows, columns = (10 ** rng.uniform(-decades, decades, v.size) for v in (b, c))
    return Standard(columns * c, sp.diags_array(rows) @ A @ sp.diags_array(columns), rows * b)


def transport(towns: int, seed: int = 0) -> Standard:
    """Ship from each of several towns to each of as many. One row is implied by the others."""
    rng, ones, identity = np.random.default_rng(seed), np.ones((1, towns)), sp.eye_array(towns)
    A = sp.vstack([sp.kron(identity, ones, "csr"), sp.kron(ones, identity, "csr")], format="csr")
    return Standard(rng.uniform(1, 9, towns**2), A, A @ rng.uniform(0, 2, towns**2))


def twin_rows(difference: float, pairs: int = 60, seed: int = 0) -> Standard:
    """A sparse LP whose rows come in pairs that differ by about this much."""
    rng, shape = np.random.default_rng(seed), (pairs, 3 * pairs)
    first, change = (rng.random(shape) * (rng.random(shape) < share) for share in (0.05, 0.03))
    first += np.eye(*shape)
    A = sp.csr_array(np.vstack([first, first + difference * change]))
    return Standard(rng.uniform(1, 2, 3 * pairs), A, A @ rng.uniform(0.5, 1.5, 3 * pairs))


def closed_weeks() -> Standard:
    """A plan whose machines have no hours in every other week."""
    c, A, b = production_plan(8, 20, 3, load=0.2)
    b[160:].reshape(20, 3)[1::2] = 0
    return Standard(c, A, b)


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "dense random LP": examples.inequality_lp,
    "production plan": lambda: as_problem(*production_plan(12, 40, 3)),
    "plan in mixed units": lambda: as_problem(*mixed_units(production_plan(12, 40, 3), 6)),
    "nearly equal rows": lambda: as_problem(*twin_rows(3e-5)),
    "plan with closed weeks": lambda: as_problem(*closed_weeks()),
}
SWITCHES = ["corrector", "scaling", "regularization", "refinement", "presolve"]
LIMIT = 80  # iterations


@cache
def run_without(problem: str, switch: str | None) -> Result:
    off: dict[str, Any] = {switch: False} if switch else {}
    return solve_conic(PROBLEMS[problem](), Settings(max_iter=LIMIT, **off))


def errors(result: Result) -> list[float]:
    """After each iteration, the worst of the relative gap and the two relative residuals."""
    return [
        max(step.gap / max(1, abs(step.objective)), step.primal_residual, step.dual_residual)
        for step in result.history
        if step.phase == 2
    ]


def saddle_system(p: int = 8, n: int = 20) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An augmented matrix with its zero block first, its diagonal's signs, and a right side."""
    rng = np.random.default_rng(0)
    A = rng.standard_normal((p, n)) / np.sqrt(n)
    K = np.block([[np.zeros((p, p)), A], [A.T, np.diag(rng.uniform(0.5, 2, n))]])
    return K, np.repeat([-1.0, 1.0], [p, n]), rng.standard_normal(p + n)


def solve_in_order(K: np.ndarray, rhs: np.ndarray) -> np.ndarray:
    """Gaussian elimination that takes the pivots as they come. It works on fractions too."""
    rows = np.column_stack([K, rhs])
    for k in range(len(K)):
        rows[k + 1 :] -= np.outer(rows[k + 1 :, k] / rows[k, k], rows[k])
    y = rows[:, -1]
    for k in reversed(range(len(K))):
        y[k] = (y[k] - rows[k, k + 1 : -1] @ y[k + 1 :]) / rows[k, k]
    return y


@cache
def refinement_errors(rho: float, rounds: int = 6) -> list[float]:
    """The relative residual of the saddle system after a solve, and after each refinement."""
    K, signs, rhs = saddle_system()
    y, sizes = np.zeros(rhs.size), []
    for _ in range(rounds + 1):
        y += solve_in_order(K + rho * np.diag(signs), rhs - K @ y)
        sizes.append(float(np.linalg.norm(rhs - K @ y) / np.linalg.norm(rhs)))
    return sizes


def step_errors(mu: float, p: int = 5, n: int = 9, large: int = 3) -> tuple[float, float, float]:
    """At a central point of a degenerate LP: cond(ADA'), and the predictor's rounding errors.

    The errors are those of dnu relative to its norm, and of each dx and dlam relative to its
    variable. They are measured against the same computation in exact fractions.
    """
    rng = np.random.default_rng(0)
    A = rng.standard_normal((p, n))
    x = rng.uniform(0.5, 2, n) * np.where(np.arange(n) < large, 1, mu)
    A[:, -1] = -A[:, large:-1] @ x[large:-1] / x[-1]  # so the large variables alone make up b

    def predictor(A: np.ndarray, x: np.ndarray, lam: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        dnu = solve_in_order(A * (x / lam) @ A.T, -A @ x)
        dlam = A.T @ dnu
        return dnu, np.append((-x - x / lam * dlam) / x, dlam / lam)

    fractions = np.vectorize(Fraction, otypes=[object])
    dnu, relative = predictor(A, x, mu / x)
    true_dnu, true_relative = (v.astype(float) for v in predictor(*map(fractions, (A, x, mu / x))))
    return (
        float(np.linalg.cond(A * (x / np.sqrt(mu))) ** 2),
        float(np.linalg.norm(dnu - true_dnu) / np.linalg.norm(true_dnu)),
        float(np.abs(relative - true_relative).max()),
    )


def write_mps(path: Path, c: np.ndarray, A: Any, b: np.ndarray) -> None:
    """Write a standard-form LP as a free-format MPS file."""
    A = sp.csc_array(A)
    lines = ["NAME PLAN", "ROWS", " N COST", *(f" E R{i}" for i in range(b.size)), "COLUMNS"]
    for j in range(c.size):
        lines.append(f" X{j} COST {c[j]:.12g}")
        for k in range(A.indptr[j], A.indptr[j + 1]):
            lines.append(f" X{j} R{A.indices[k]} {A.data[k]:.12g}")
    lines += ["RHS", *(f" B R{i} {b[i]:.12g}" for i in np.flatnonzero(b)), "ENDATA"]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def collection() -> list[Standard]:
    """Twelve LPs of three kinds, each of which has an optimum."""
    plans = [production_plan(k, 2 * k, 4, load=0.7, seed=k) for k in (6, 12, 18, 24)]
    awkward = [mixed_units(plan, decades) for decades, plan in enumerate(plans, start=1)]
    return plans + awkward + [transport(towns) for towns in (10, 20, 40, 60)]


def _highs(method: str) -> Callable[[Standard], np.ndarray | None]:
    return lambda lp: linprog(lp.c, A_eq=lp.A, b_eq=lp.b, method=method).x


SOLVERS: dict[str, Callable[[Standard], np.ndarray | None]] = {
    "ipmlib.solve": lambda lp: ipmlib.solve(as_problem(*lp)).x,
    "chapter 15": lambda lp: ch15.solve(*lp).x,
    "HiGHS interior point": _highs("highs-ipm"),
    "HiGHS simplex": _highs("highs-ds"),
}


def checked_value(model: Standard, x: np.ndarray | None) -> float:
    """The objective at x, or infinity if x is missing or breaks a constraint."""
    c, A, b = model
    if x is None:
        return np.inf
    x = np.maximum(x, 0)
    feasible = np.abs(A @ x - b) <= 1e-6 * (abs(A) @ x + np.abs(b))
    return float(c @ x) if feasible.all() else np.inf


def race(models: list[Standard]) -> np.ndarray:
    """Seconds, a row for each model and a column for each solver; infinite for a wrong answer."""
    seconds, values = np.zeros((2, len(models), len(SOLVERS)))
    for i, model in enumerate(models):
        for j, solver in enumerate(SOLVERS.values()):
            began = time.perf_counter()
            x = solver(model)
            seconds[i, j], values[i, j] = time.perf_counter() - began, checked_value(model, x)
    best = values.min(axis=1, keepdims=True)
    right = np.isfinite(values) & (values <= best + 1e-6 * np.maximum(1, np.abs(best)))
    return np.where(right, seconds, np.inf)
