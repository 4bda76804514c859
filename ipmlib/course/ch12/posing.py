"""Chapter 12: an exercise in posing a linear program whose rules are on ratios."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import ipmlib
from ipmlib.course.toolkit import Case, Mistake, Model, figure, style

PERCENTAGES = [[18, 8, 25, 2, 14], [4, 12, 9, 1, 20]]
YARD = Case([4, 3, 7, 1, 8], [40, 30, 50, 60, 20], PERCENTAGES, [16, 7], [19, 10], 6.0, 120.0)


def blend(
    price: np.ndarray,
    stock: np.ndarray,
    content: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    value: float,
    furnace: float,
) -> ipmlib.Problem:
    I = np.eye(len(price))
    G = np.vstack([-I, I, np.ones(len(I)), low[:, None] - content, content - high[:, None]])
    h = np.concatenate([np.zeros(len(I)), stock, [furnace], np.zeros(2 * len(low))])
    return ipmlib.lp(price - value, G, h)


def _rules(x: np.ndarray, *data: Any) -> dict:
    _, stock, content, low, high, _, furnace = data
    return {
        "Your blend takes a negative amount of some lot.": (0, x),
        "Your blend takes more of a lot than there is.": (x, stock),
        "Your blend does not fit in the furnace.": (x.sum(), furnace),
        "Your alloy has too low a percentage of some element.": (low * x.sum(), content @ x),
        "Your alloy has too high a percentage of some element.": (content @ x, high * x.sum()),
    }


def _yards() -> list[tuple]:
    rng = np.random.default_rng(12)
    lots = rng.uniform(1, 9, 12), rng.uniform(5, 40, 12), rng.uniform(0, 30, (3, 12))
    return [
        Case([2, 7], [10, 50], [[5, 20]], [10], [15], 6.0, 100.0),  # the cheap lot is too poor
        Case([2, 7], [10, 50], [[20, 5]], [10], [15], 6.0, 100.0),  # and here too rich
        Case([2, 4, 9], [10, 50, 20], [[12, 11, 13]], [10], [15], 6.0, 30.0),  # the furnace is full
        Case(*lots, [13, 12, 14], [16, 15, 18], 6.0, 150.0),
    ]


def _with_a_full_furnace(*data: Any) -> ipmlib.Problem:
    problem = blend(*data)
    return ipmlib.lp(data[0] - 1e3, problem.G, problem.h)


@figure("How much of each lot of scrap goes into the furnace, beside its stock.")
def _melt(ax: Axes, pose: Callable) -> None:
    price, stock, *_ = YARD
    lots = [f"{lot}\n({cost:g})" for lot, cost in enumerate(price)]
    ax.bar(lots, stock, color=style.LEVEL, label="in stock")
    ax.bar(lots, ipmlib.solve(pose(*YARD)).x[: len(lots)], 0.5, color=style.PATH, label="melted")
    ax.set(xlabel="lot (price of a ton)", ylabel="tons")


model_blend = Model(
    key="12.blend",
    title="Blend an alloy",
    reference=blend,
    cases=_yards,
    decisions=lambda price, *_: len(price),
    rules=_rules,
    cost=lambda x, price, *rest: (price - rest[-2]) @ x,
    mistakes=[
        Mistake(
            _with_a_full_furnace,
            "You make as much alloy as you can. Does the last ton sell for more than it costs?",
        )
    ],
    drives=_melt,
    hints=[
        r"""The alloy's percentage of element $k$ is $\sum_i C_{ki}x_i / \sum_i x_i$, where $C$ is
        `content`. That is not linear in $x$, and the total is not known beforehand.""",
        "The denominator is never negative, so you may multiply both sides of a limit by it.",
    ],
    solution=r"""Clear the denominator: the lower limit on element $k$ becomes
    $\sum_i(\text{low}_k - C_{ki})x_i \le 0$, and the upper limit likewise. A ton of lot $i$ earns
    the alloy's value less its own price, and we minimize the negative of that. A lot that loses
    money may still be worth melting, because it lets more of a cheap lot in.""",
)
