"""Chapter 8: an exercise in posing a problem of which only some constraints may give way."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.toolkit import Case, Mistake, Model, drawing, figure, style

NUTRIENTS = ["protein", "fat", "fiber", "starch"]
CONTENT = [[0.09, 0.44, 0.16], [0.04, 0.02, 0.05], [0.02, 0.06, 0.12], [0.62, 0.05, 0.2]]
FEED = Case(CONTENT, [24, 4, 3, 42], [28, 6, 5, 50], [3, 1, 2, 1], 100.0)


def blend(
    content: np.ndarray, low: np.ndarray, high: np.ndarray, fine: np.ndarray, batch: float
) -> ipmlib.Problem:
    k, n = content.shape  # the variables are the n amounts, and the k misses
    G = np.vstack([np.block([[content, -np.eye(k)], [-content, -np.eye(k)]]), -np.eye(n + k)])
    h = np.concatenate([high, -low, np.zeros(n + k)])
    A = [np.append(np.ones(n), np.zeros(k))]
    return ipmlib.lp(np.append(np.zeros(n), fine), G, h, A, [batch])


def _rules(x: np.ndarray, *data: Any) -> dict:
    return {
        "Your blend has a negative amount of something. That rule may not give way.": (0, x),
        "Your blend weighs more than the batch.": (x.sum(), data[-1]),
        "Your blend weighs less than the batch.": (data[-1], x.sum()),
    }


def _fines(x: np.ndarray, *data: Any) -> float:
    content, low, high, fine, _ = data
    return fine @ np.maximum(np.maximum(low - content @ x, content @ x - high), 0)


def _orders() -> list[tuple]:
    rng, two = np.random.default_rng(8), [[0.5, 0.1], [0.4, 0.1]]
    cases = [
        Case([[0.5, 0.25]], [8], [9], [2], 10.0),  # even the richest ingredient is too poor
        Case([[0.25, 0.5]], [1], [2], [2], 20.0),  # even the poorest is too rich
        Case(two, [16, 2], [18, 7], [1, 5], 40.0),  # the fines decide which range to miss
        Case(two, [16, 2], [18, 7], [5, 1], 40.0),
    ]
    for k, n in [(6, 3), (12, 5)]:
        low = rng.uniform(5, 25, k).round()
        content, fine = rng.uniform(0, 0.3, (k, n)).round(2), rng.uniform(1, 9, k).round()
        cases.append(Case(content, low, low + 3, fine, 100.0))
    return list(cases)


@figure("The best blend of three ingredients meets some ranges and misses others.")
def _ranges(fig: Figure, ax: Axes, pose: Callable) -> None:
    content, low, high, *_ = FEED
    ax.bar(NUTRIENTS, high - low, 0.5, low, color=style.LEVEL)
    ax.plot(content @ ipmlib.solve(pose(*FEED)).x[: content.shape[1]], **drawing.CENTER)
    ax.set(ylabel="kilograms in the batch", ylim=(0, 55))
    drawing.legend(fig, {"ordered": {"color": style.LEVEL, "lw": 9}, "blended": drawing.CENTER})


model_blend = Model(
    key="08.blend",
    title="An order that cannot be filled",
    reference=blend,
    cases=_orders,
    decisions=lambda content, *_: content.shape[1],
    rules=_rules,
    cost=_fines,
    mistakes=[
        Mistake(
            lambda content, low, high, fine, batch: blend(content, low, high, fine**0, batch),
            "You count all misses alike. Each nutrient has its own fine.",
        )
    ],
    drives=_ranges,
    hints=[
        "Which constraints may be broken, at a price? Give only those a relaxation.",
        "Add a variable $s_j \\ge 0$ for each nutrient, and widen its range by $s_j$ at both ends.",
    ],
    solution=r"""Minimize the fines times $s$, subject to $l - s \le Cx \le u + s$ and $s \ge 0$,
    with $x \ge 0$ and $\mathbf 1^Tx$ equal to the batch. One $s_j$ serves both ends of a range,
    since only one can be missed. This is a weighted sum of infeasibilities in which the laws of
    nature are left unrelaxed. It is feasible whatever the order, and its nonzero $s_j$ tell the
    customer what to ask for instead.""",
)
