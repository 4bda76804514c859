"""Chapter 16: the exercises that run the loop, and decide what it has found."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ipmlib.core import Iterate
from ipmlib.course.ch15.figures import three_errors
from ipmlib.course.ch15.models import dense_factor, order_lp, production_plan
from ipmlib.course.ch15.numerics import run, settle
from ipmlib.course.ch15.solver import Pieces
from ipmlib.course.ch16 import experiments
from ipmlib.course.toolkit import Build, Case, Mistake
from ipmlib.course.toolkit.cases import with_sparse

STATUSES = ["optimal", "infeasible", "unbounded", "iteration_limit", "stalled"]


def _scripted(gaps: Any, tau: float = 1, error: float = 1, size: float = 1) -> Pieces:
    """Pieces that stand still, claim these gaps and this error, and would always find a proof."""

    def steps(c: Any, A: Any, b: Any, *_: Any) -> Iterator[Iterate]:
        for gap in gaps:
            yield Iterate(np.append(c, tau * size), gap=gap, lam=2 * np.append(c, size), nu=b)
        raise np.linalg.LinAlgError

    return Pieces(
        units=lambda c, A, b: (np.full(b.size, 2.0), np.full(c.size, 3.0 * size), 5 * size),
        row_order=lambda A: np.arange(A.shape[0]),
        predictor_corrector_steps=steps,
        relative_errors=lambda *_: (0, error, 0),
        certificates=lambda c, A, b, x, nu: (nu * (b > 0), x),
    )


def _runs() -> list[Case]:
    exact = Pieces(factor=dense_factor, row_order=lambda A: np.roll(np.arange(A.shape[0]), 1))
    small, tie = Case([1, 2], [[1, 3]], [4]), "A test is met exactly."
    ray = Case([-1, 0, 2], [[1, -2, 4], [0, 0, 1]], [3, 1])
    far = _scripted([1], 1e-30)._replace(relative_errors=lambda c, A, b, x, *_: (0, 1 / x[0], 0))
    pair = [[1, 3], [2, -1]]
    proofs = [
        Case(c=[1, 2], A=pair, b=[b, 0], tol=0.25, max_iter=5, pieces=_scripted([1], 0.1, size=k))
        for b in (4, -4)
        for k in (1e-30, 1e30)
    ]
    return with_sparse(
        Case(*small, 1e-4, 50, exact),
        Case(*small, 1e-4, 1, exact),
        Case(*order_lp(1.5), 1e-4, 50, exact),
        Case(*order_lp(4), 1e-4, 50, exact),
        Case(*ray, 1e-4, 50, exact),
        Case(*small, 1e-4, 150, _scripted([1] * 200), hard="The run is long."),
        Case(*small, 1e-4, 50, _scripted([1, 1]), hard="The factorization breaks down."),
        Case(*small, 1e-4, 50, _scripted([1, 1e-39, 1e-40, 1]), hard="The gap vanishes."),
        Case(*small, 1e-4, 50, _scripted([1, np.nan, 1]), hard="The gap becomes nan."),
        Case(*small, 0.25, 5, _scripted([1] * 9, error=0.25), hard=tie),
        Case(*small, 0.25, 5, _scripted([1] * 9, tau=0.5), hard=tie),
        Case(*small, 0.25, 5, _scripted([1] * 9, tau=0.4), hard="$\\tau$ is just small enough."),
        Case(*small, 1e-20, 5, far, hard="The optimum is huge."),
        *(case for proof in proofs for case in proof.rescaled("c b")),
    )


def _outcome(result: tuple, *_: Any) -> tuple:
    """The status by its place, the count, an early point, and the certificate."""
    status, history, proof = result
    point = history[:3][-1]
    return STATUSES.index(status), len(history), *point, 0 if proof is None else proof


def _reporting(change: Callable) -> Callable:
    def answer(*args: Any) -> tuple:
        status, history, proof = run(*args)
        factors = args[-1].units(*args[:3])
        return status, [(x, change(lam, *factors), *rest) for x, lam, *rest in history], proof

    return answer


build_run: Build = Build(
    key="16.run",
    title="Step in your units, judge in theirs",
    reference=run,
    cases=_runs,
    probe=_outcome,
    returns=["status", "len(history)", "x", "lam", "nu", "tau", "kappa", "certificate"],
    diagnose=lambda *_: (
        f"Below, the status is its place in `{STATUSES}`, and the point is `history[:3][-1]`."
    ),
    mistakes=[
        Mistake(
            _reporting(lambda lam, rows, columns, cost: lam * columns**2),
            "You convert $\\lambda$ as you do $x$. It is a price *per unit* of $x$.",
        ),
        Mistake(
            _reporting(lambda lam, rows, columns, cost: lam * cost),
            "Your $\\lambda$ is still in the scaled currency. Undo `cost` too.",
        ),
    ],
    picture=lambda: three_errors(build_run, experiments.mixed_units(production_plan(8, 20, 3), 4)),
    hints=[
        """`R = sp.diags_array(rows, format="csr")[order]` scales and reorders at once, and its
        transpose takes multipliers back.""",
        r"""Write the scaled dual equation, $\gamma Cc\tau + CA^TR^T\hat\nu - \hat\lambda = 0$, and
        multiply it by $C^{-1}/\gamma$.""",
    ],
    solution=r"""With $\gamma$ for `cost`, the user's point is $x = C\hat x$,
    $\lambda = C^{-1}\hat\lambda/\gamma$ and $\nu = R^T\hat\nu/\gamma$. Optimality is judged there.
    Certificates are sought in the scaled problem, where a small entry really is small; their tests
    compare each sum with its own terms, and so hold in any units.""",
)


def _ending(first: str, second: str = "", search: str = "", size: float = 1) -> Pieces:
    """Pieces whose runs end so: with regularization, without it, and with no objective."""

    def scripted(c: Any, A: Any, b: Any, tol: float, max_iter: int, pieces: Pieces) -> tuple:
        rho = pieces.factor(A, c, c)
        status = (first if rho == 1e-10 else second) if c.any() else search
        values = [size * np.array([k, max_iter]) for k in (5, 3 if rho else 2, 4, np.nan)]
        points = [(v, 2 * v, 3 * v, 2 * size**0.5, 1) for v in values]
        return status, points, size * (c + 1) if status in STATUSES[1:3] else None

    return Pieces(
        run=scripted,
        factor=lambda A, x, lam, rho=0: rho,
        relative_errors=lambda c, A, b, x, *_: (0, x[0], 0),
    )


def _endings() -> list[Case]:
    small = Case([1, 2], [[1, 3]], [4], 1e-4, 50)
    ray = "stalled", "unbounded", "optimal"
    ends: list[tuple] = [("optimal",), ("iteration_limit",)]
    ends += [("stalled", "optimal"), ("stalled", "stalled"), ray]
    return with_sparse(
        *(Case(*small, _ending(*end)) for end in ends),
        Case(*small, _ending("unbounded", search="infeasible")),
        *(
            Case(*small, _ending(*ray[:2], search, size), hard="The points are tiny or huge.")
            for size in (1e-30, 1e30)
            for search in ("optimal", "infeasible")
        ),
    )


def _settled(result: tuple, *_: Any) -> tuple:
    status, *best, proof, history = result
    return (
        STATUSES.index(status),
        *best,
        0 if proof is None else proof,
        len(history),
        history[-2][0],
    )


def _misreading(old: str, new: str) -> Callable:
    """The right answer, from runs whose status `old` is taken for `new`."""

    def answer(c: Any, A: Any, b: Any, tol: float, max_iter: int, pieces: Pieces) -> tuple:
        def misread(*data: Any) -> tuple:
            status, *rest = pieces.run(*data)
            return new if status == old else status, *rest

        status, *rest = settle(c, A, b, tol, max_iter, pieces._replace(run=misread))
        return old if status == new else status, *rest

    return answer


build_settle: Build = Build(
    key="16.settle",
    title="Follow-up questions",
    reference=settle,
    cases=_endings,
    probe=_settled,
    returns=["status", "x", "lam", "nu", "error", "certificate", "len(history)", "history[-2][0]"],
    diagnose=lambda *_: f"Below, the status is its place in `{STATUSES}`.",
    mistakes=[
        Mistake(
            _misreading("stalled", "infeasible"),
            "You give up at the first stall. Try again with $\\rho = 0$.",
        ),
        Mistake(
            _misreading("unbounded", "infeasible"),
            "You take a ray for proof. Is there a feasible point to start it from?",
        ),
    ],
    picture=lambda: three_errors(build_settle, order_lp(2.8)),
    hints=[
        """`pieces._replace(factor=lambda A, x, lam: pieces.factor(A, x, lam, rho))` gives a run
        its $\\rho$. `np.nanargmin` passes over nan.""",
        "With $c = 0$ every feasible point is optimal, and there is no ray. Call `settle` itself.",
    ],
    solution=r"""Minimize $-x_1$ subject to $x_2 = -1$ and $x \ge 0$: there is a ray, and no
    feasible point. All runs share one budget and one history, so that the user's limit holds and
    the count is honest.""",
)
