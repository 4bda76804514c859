"""Chapter 3: an exercise in posing a linear program."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.toolkit import Case, Mistake, Model, figure, style

WEEK = Case([30, 20, 40, 60, 90, 110, 40], [2, 2, 3, 5, 3, 4, 2], 80.0, 60.0, 0.25)


def bakery(
    demand: np.ndarray, price: np.ndarray, oven: float, shelf: float, keep: float
) -> ipmlib.Problem:
    I = np.eye(len(demand))
    so_far = np.tril(np.ones_like(I))  # the stock each night is so_far @ x - sold
    sold = so_far @ demand
    G = np.vstack([-I, I, -so_far, so_far])
    h = np.concatenate([np.zeros(len(I)), np.full(len(I), oven), -sold, shelf + sold])
    return ipmlib.lp(price + keep * so_far.sum(axis=0), G, h)


def _rules(x: np.ndarray, demand: np.ndarray, _: Any, oven: float, shelf: float, __: Any) -> dict:
    baked, sold = np.cumsum(x), np.cumsum(demand)
    return {
        "Your plan bakes a negative amount, as if loaves could be turned back into flour.": (0, x),
        "Your plan bakes more in one day than the oven can.": (x, oven),
        "Your plan runs out: on some day it has sold more than it has baked.": (sold, baked),
        "On some night your plan keeps more loaves than the shelf holds.": (baked, sold + shelf),
    }


def _cost(x: np.ndarray, demand: np.ndarray, price: np.ndarray, *rest: float) -> float:
    return price @ x + rest[-1] * np.cumsum(x - demand).sum()


def _orders() -> list[tuple]:
    rng = np.random.default_rng(3)
    return [
        Case([10], [2], 30.0, 5.0, 0.5),
        Case([10, 40], [1, 5], 60.0, 15.0, 0.5),  # the shelf is full
        Case([10, 40], [2, 3], 30.0, 50.0, 2.0),  # the oven is, and keeping costs too much
        Case([10, 5, 20], [1, 9, 4], 90.0, 50.0, 0.5),  # nothing is baked on the dear day
        *(
            Case(rng.integers(5, 60, n) * 1.0, rng.uniform(1, 5, n).round(1), 65.0, 45.0, 0.4)
            for n in (9, 30)
        ),
    ]


@figure("A week's baking beside its demand: the bakery works ahead on cheap days.", style.SINGLE)
def _week(fig: Figure, pose: Callable, whose: str) -> None:
    ax, (demand, price, oven, *_) = fig.subplots(), WEEK
    days = np.arange(len(demand))
    ax.bar(
        days - 0.2, ipmlib.solve(pose(*WEEK)).x[: len(days)], 0.4, color=style.PATH, label="baked"
    )
    ax.bar(days + 0.2, demand, 0.4, color=style.LEVEL, label="sold")
    ax.axhline(oven, color=style.WALL, ls="--", lw=1, label="the oven's limit")
    ax.set_xticks(days, [f"{day + 1}\n({cost:g})" for day, cost in enumerate(price)])
    ax.set(xlabel="day (cost of baking a loaf)", ylabel="loaves", title=f"Planned by {whose}")
    fig.legend(loc="outside lower center", ncols=3)


model_bakery = Model(
    key="03.bakery",
    title="Plan the baking",
    reference=bakery,
    cases=_orders,
    decisions=lambda demand, *_: len(demand),
    rules=_rules,
    cost=_cost,
    mistakes=[
        Mistake(
            lambda demand, price, oven, shelf, _: bakery(demand, price, oven, shelf, 0),
            "Your plan keeps every rule, but treats the shelf as free. A night on it has a cost.",
        )
    ],
    drives=_week,
    hints=[
        "The stock on night $k$ is all that was baked up to then, less all that was sold.",
        "Each day gives four inequalities: two on what is baked, and two on the stock.",
    ],
    solution=r"""With $L$ the lower triangle of ones, the stocks are $L(x - d)$. They must lie
    between zero and the shelf's size, and $x$ between zero and the oven's. The cost of keeping is
    linear in $x$ but for a constant, which we may drop. It is just as right to make the stocks
    further variables, tied by $s_k = s_{k-1} + x_k - d_k$: that problem is larger, but sparse.""",
)
