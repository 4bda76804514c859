"""Chapter 5: an exercise in mending the corrected dual point."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from ipmlib.course.ch05.figures import TS, hexagon_path
from ipmlib.course.hexagon import P_STAR, C, G, H
from ipmlib.course.toolkit import Case, Debug, Mistake, drawing, figure


def corrected_dual(
    c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray, t: float
) -> np.ndarray:
    s = h - G @ x
    gradient = c + G.T @ (1 / s) / t
    hessian = G.T @ (G / s[:, None] ** 2) / t
    dx = np.linalg.solve(hessian, -gradient)
    return (1 + G @ dx / s) / (t * s)


def _points() -> list[tuple]:
    rng, cases = np.random.default_rng(5), []
    for m, n, t in [(5, 2, 0.3), (9, 4, 20.0)]:
        rows, x = rng.standard_normal((m, n)), rng.standard_normal(n)
        cases.append((rng.standard_normal(n), rows, rows @ x + rng.uniform(0.2, 2, m), x, t))
    small = Case(c=[1], G=[[1], [-1]], h=[3, 0], x=[1], t=2.0)
    flat = np.vstack([np.eye(2), -np.eye(2)]) * [1, 1e-6]
    return [
        small,
        *cases,
        *small.rescaled("c 1/t", "G h", "h x 1/t"),
        Case([1, 1e-6], flat, [2, 3, 1, 1], [0, 0], 2.0, hard="One direction is nearly flat."),
    ]


@figure("The claimed lower bound beside the optimal value, and the dual residual, against t.")
def _claims(fig: Figure, dual: Callable) -> None:
    left, right = fig.subplots(1, 2, sharex=True)
    ts, behind = TS[6:], hexagon_path().x[5:-1]
    lams = np.array([dual(C, G, H, x, t) for x, t in zip(behind, ts, strict=True)])
    look = drawing.ITERATES | drawing.DUAL
    left.axhline(P_STAR, **drawing.GOAL)
    left.semilogx(ts, -lams @ H, **look)
    left.set(xlabel="$t$", ylabel=r"claimed bound $-h^T\lambda$")
    right.plot(ts, np.linalg.norm(C + lams @ G, axis=1).clip(1e-15), **look)
    drawing.log_axes(right, "$t$", r"$\|c + G^T\lambda\|$", ylim=(1e-16, 10))
    drawing.legend(fig, {"a little behind the central point": look, "$p^*$": drawing.GOAL})


debug_correction = Debug(
    key="05.correction",
    title="A lower bound above the optimum",
    reference=corrected_dual,
    fault=("** 2) / t", "** 2)"),
    symptom=_claims,
    cases=_points,
    returns=["lam"],
    mistakes=[
        Mistake(
            lambda c, G, h, x, t: 1 / (t * (h - G @ x)),
            "These are the textbook multipliers. Off the path they need the Newton step.",
        )
    ],
    hints=[
        "There is one value of $t$ at which the residual vanishes. What is special about it?",
        "Of which function is `gradient` the gradient? Of which is `hessian` the Hessian?",
    ],
    solution=r"""The gradient is that of $c^Tx + \phi/t$, and the Hessian that of $tc^Tx + \phi$.
    Either function gives the right Newton step, but the mixture gives $1/t$ of it, so for large
    $t$ hardly anything is corrected. Divide the Hessian by $t$, or multiply the gradient by it.
    No test at $t = 1$ would find this fault, nor any at a central point, where the step is zero.
    That is why a solver checks the residual before it believes a bound.""",
)
