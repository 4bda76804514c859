"""Chapter 16: the exercises that order, factor and refine the solver's normal equations."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lu_factor, lu_solve

from ipmlib.course.ch15.figures import three_errors
from ipmlib.course.ch15.numerics import factor, row_order
from ipmlib.course.ch16 import experiments, figures
from ipmlib.course.toolkit import Build, Case, Debug, Mistake
from ipmlib.course.toolkit.cases import with_sparse


def _streets(side: int) -> np.ndarray:
    """A row for each crossing of a grid, in no particular order, and a column for each street."""
    ends, rows = np.nonzero(np.triu(experiments.town(side)[1], 1)), np.eye(side * side)
    return np.random.default_rng(0).permutation(rows[:, ends[0]] - rows[:, ends[1]])


def _networks() -> list[Case]:
    grid, large = _streets(7), _streets(18)
    return with_sparse(
        Case([[1, 1, 1], [2, 0, 0], [0, 3, 0], [0, 0, 4]]),
        Case(_streets(5)),
        Case(grid),
        Case(np.hstack([grid, abs(grid)]), hard="The products of its rows cancel."),
        Case(1e-200 * grid, hard="Its entries are tiny."),
        Case(np.column_stack([large, np.ones(324)]), hard="One column is dense."),
    )


def _entries(order: Any, A: Any) -> int:
    """Of the factor in this order, without the dense columns."""
    B = sp.csr_array(A != 0, dtype=float)[np.asarray(order, int)]
    B = B[:, np.flatnonzero(B.sum(axis=0) <= 300)]
    return experiments.cholesky_factor(B @ B.T + sp.eye_array(len(order)), reorder=False).nnz


def _good_order(order: Any, A: Any) -> bool:
    whole = sorted(order) == list(range(A.shape[0]))
    return whole and _entries(order, A) <= 1.15 * _entries(row_order(A), A)


build_row_order = Build(
    key="16.row_order",
    title="Order the rows once",
    reference=row_order,
    cases=_networks,
    probe=lambda order, _: order,  # so that the solver gets integers
    returns=["order"],
    accept=_good_order,
    diagnose=lambda order, A: (
        f"Your factor has {_entries(order, A)} entries, and ours {_entries(row_order(A), A)}."
    ),
    mistakes=[
        Mistake(
            lambda A: np.argsort(row_order(A)),
            "That is each row's turn. `A[order]` needs the inverse: the row for each turn.",
        ),
        Mistake(lambda A: np.arange(A.shape[0]), "These are the rows as they came."),
    ],
    drives=figures.reordered,
    hints=[
        "Only the pattern counts. With the entries of `A`, a sum can cancel and hide an edge.",
        "Add the identity, so that `splu` meets no zero pivot. `np.argsort` inverts a permutation.",
    ],
    solution="""A matrix of ones with the pattern of $A$ gives the graph of $ADA^T$ for every $D$ at
    once. The dense columns are left out because they would join every two rows, and then all
    orders would look alike.""",
)


def _systems() -> list[Case]:
    x, lam, row = [1, 2, 0.5], [2, 1, 4], [1, 2, -1]
    small = Case(A=[row, [0, 1, 3]], x=x, lam=lam, rho=0.25)
    twice = Case(A=[row, row], x=x, lam=lam, rho=0, hard="Two rows agree.")
    wide = np.column_stack([np.eye(301), np.linspace(1, 2, 301)]), np.linspace(1, 3, 302)
    return with_sparse(
        Case([[1, 2]], [1, 2], [2, 1], 0),
        Case([row], x, lam, 0),
        small,
        twice,
        Case([row, [0, 0, 0]], x, lam, 0, hard="One row is zero."),
        Case([row, [1, 2 + 1e-5, -1]], x, lam, 0, hard="Two rows nearly agree, so it must refine."),
        *small.rescaled("A", "x", "lam"),
        *twice.rescaled("A"),
        *(
            Case(wide[0], k * wide[1], np.ones(302), 0, hard="One column is dense.")
            for k in (1e-30, 1e30)
        ),
    )


def _one_step(solve: Callable, A: Any, x: np.ndarray, lam: np.ndarray, _: float) -> tuple:
    """A step for fixed residuals. With dependent rows, only A'dnu is determined."""
    wave = np.cos(np.arange(x.size))
    dx, dlam, dnu = solve(lam.max() * wave, x * lam * (2 + wave), A @ (x * wave[::-1]))
    return dx, dlam, A.T @ np.ravel(dnu)


def _solve_with(*signs: int) -> Callable:
    return lambda *data: lambda *r: factor(*data)(*map(np.multiply, signs, r))


build_factor: Build = Build(
    key="16.factor",
    title="Factor once, solve often",
    reference=factor,
    cases=_systems,
    probe=_one_step,
    returns=["dx", "dlam", "A.T @ dnu"],
    mistakes=[
        Mistake(_solve_with(-1, -1, -1), "Your step is reversed. The arguments are residuals."),
        Mistake(_solve_with(1, 1, -1), "Your step doubles $r_{\\text{pri}}$. Check its sign."),
    ],
    picture=lambda: three_errors(build_factor, experiments.transport(10)),
    hints=[
        r"""Begin with $\Delta\nu = 0$ and $\Delta x = -D(r_{\text{dual}} + r_{\text{cent}}/x)$.
        Only the primal equation fails, by $A\Delta x + r_{\text{pri}}$.""",
        r"""Solve for that with the factors. Add the result $e$ to $\Delta\nu$, and take $DA^Te$
        from $\Delta x$. Each further round is the same two lines.""",
    ],
    solution=r"""The first solve and the refinements are one loop, and its residual is that of
    $A\Delta x = -r_{\text{pri}}$, which never passed through the rounded product $ADA^T$. The dense
    columns $U$ are kept out of that product. They border it, with $-D_U^{-1}$ in the corner, and
    eliminating the border would give back their term $UD_UU^T$.""",
)


def refined_solve(
    K: np.ndarray, signs: np.ndarray, r: np.ndarray, rho: float, rounds: int
) -> np.ndarray:
    K_rho = np.array(K)
    K_rho += rho * np.diag(signs)
    factors = lu_factor(K_rho)
    y = lu_solve(factors, r)
    for _ in range(rounds):
        y = y + lu_solve(factors, r - K @ y)
    return y


def _saddles() -> list[Case]:
    small = Case(K=[[2, 1], [1, 0]], signs=[1, -1], r=[1, 3], rho=0.5, rounds=1)
    return [
        small,
        Case(*experiments.saddle_system(2, 3), 0.1, 2),
        small.but(rounds=0),
        small.but(rho=20.0, rounds=60, hard="It takes many rounds."),
        *small.rescaled("K rho", "r"),
    ]


debug_refinement = Debug(
    key="16.idle_refinement",
    title="Refinement that gains nothing",
    reference=refined_solve,
    fault=("np.array(K)", "np.asarray(K)"),
    symptom=figures.refinement_run,
    cases=_saddles,
    returns=["y"],
    hints=[
        "Print the residual inside the loop. Does the function agree with the figure?",
        "It believes that it has solved its system. Which system is that? Print `K`.",
    ],
    solution=r"""`np.asarray` makes no copy, so `+=` regularizes `K` as well. The loop then refines
    against $K_\rho$, whose residual is already at rounding level, and the true one stays near
    $\rho$. Solvers change their matrices in place to save memory, and must take the same care.""",
)
