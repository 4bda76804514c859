"""Chapter 3: two problems in words, for a linear and a geometric program."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.toolkit import Case, Mistake, Model, drawing, figure, style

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


def _baking_rules(
    x: np.ndarray, demand: np.ndarray, _: Any, oven: float, shelf: float, __: Any
) -> dict:
    baked, sold = np.cumsum(x), np.cumsum(demand)
    return {
        "Your plan bakes a negative amount, as if loaves could be turned back into flour.": (0, x),
        "Your plan bakes more in one day than the oven can.": (x, oven),
        "Your plan runs out: on some day it has sold more than it has baked.": (sold, baked),
        "On some night your plan keeps more loaves than the shelf holds.": (baked, sold + shelf),
    }


def _baking_cost(x: np.ndarray, demand: np.ndarray, price: np.ndarray, *rest: float) -> float:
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


@figure("A week's baking beside its demand: the bakery works ahead on cheap days.")
def _week(ax: Axes, pose: Callable, whose: str) -> None:
    demand, price, oven, *_ = WEEK
    days = np.arange(len(demand))
    ax.bar(
        days - 0.2, ipmlib.solve(pose(*WEEK)).x[: len(days)], 0.4, color=style.PATH, label="baked"
    )
    ax.bar(days + 0.2, demand, 0.4, color=style.LEVEL, label="sold")
    ax.axhline(oven, color=style.WALL, ls="--", lw=1, label="the oven's limit")
    ax.set_xticks(days, [f"{day + 1}\n({cost:g})" for day, cost in enumerate(price)])
    ax.set(xlabel="day (cost of baking a loaf)", ylabel="loaves", title=f"Planned by {whose}")


model_bakery = Model(
    key="03.bakery",
    title="Plan the baking",
    reference=bakery,
    cases=_orders,
    decisions=lambda demand, *_: len(demand),
    rules=_baking_rules,
    cost=_baking_cost,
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


ORDER = (12.0, 2.0, 5.0, 3.9, 7.0)


def tank(volume: float, sheet: float, seam: float, reach: float, floor: float) -> ipmlib.Problem:
    # Each posynomial is its exponents of (r, z), a row for each term, and its log coefficients.
    prices = [2 * np.pi * sheet, 2 * np.pi * sheet, 4 * np.pi * seam, seam]
    cost = [[2, 0], [1, 1], [1, 0], [0, 1]], np.log(prices)
    holds = [[-2, -1]], np.log([volume / np.pi])
    diagonal = [[2, 0], [0, 2]], np.log([4 / reach**2, 1 / reach**2])
    base = [[2, 0]], np.log([np.pi / floor])
    return ipmlib.gp(cost, [holds, diagonal, base])


def _tank_rules(
    x: np.ndarray, volume: float, _: float, __: float, reach: float, floor: float
) -> dict:
    r, z = np.exp(x)
    holds = np.pi * r**2 * z
    return {
        "Your tank holds too little. Are your variables the logarithms?": (volume, holds),
        "Your tank's diagonal is too long. It spans a diameter.": (np.hypot(2 * r, z), reach),
        "Your tank covers too much of the floor.": (np.pi * r**2, floor),
    }


def _tank_cost(x: np.ndarray, _: float, sheet: float, seam: float, *__: float) -> float:
    r, z = np.exp(x)
    return sheet * 2 * np.pi * r * (r + z) + seam * (4 * np.pi * r + z)


@figure("The tanks that are allowed, the level curves of their cost, and the best.")
def _designs(fig: Figure, ax: Axes, pose: Callable) -> None:
    volume, _, _, reach, floor = ORDER
    drawing.window(ax, (0.9, 1.7, 1.2, 3.8), "radius $r$", "height $z$")
    r = np.linspace(0.9, np.sqrt(floor / np.pi), 400)
    low, high = volume / (np.pi * r**2), np.sqrt(reach**2 - 4 * r**2)
    allowed = low <= high
    lower, upper = (np.column_stack([r, z])[allowed] for z in (low, high))
    drawing.feasible(ax, np.vstack([lower, upper[::-1]]))
    drawing.contours(ax, lambda r, z: _tank_cost(np.log([r, z]), *ORDER), 12)
    ax.plot(*np.exp(ipmlib.solve(pose(*ORDER)).x[:2]), **drawing.OPTIMUM)
    drawing.legend(fig, {"equal cost": drawing.LEVEL, "cheapest tank": drawing.OPTIMUM})


model_tank = Model(
    key="03.tank",
    title="Design a tank",
    reference=tank,
    cases=lambda: [
        Case(10.0, 3.0, 2.0, 9.0, 20.0),
        Case(10.0, 3.0, 2.0, 3.3, 20.0),  # the diagonal is at its limit
        Case(10.0, 3.0, 2.0, 9.0, 2.0),  # the base is
        Case(0.5, 2.0, 0.7, 5.0, 3.0),  # the logarithms are negative
        Case(9000.0, 0.2, 4.0, 90.0, 800.0),
    ],
    decisions=lambda *_: 2,
    rules=_tank_rules,
    cost=_tank_cost,
    mistakes=[
        Mistake(
            lambda volume, sheet, _, *limits: tank(volume, sheet, 1e-9, *limits),
            "Your tank would be the best if welding were free. The seams add two terms.",
        )
    ],
    drives=_designs,
    hints=[
        r"The cost has four terms, in $r^2$, $rz$, $r$ and $z$. Each is a row of exponents.",
        r"""Bring each rule to the form "posynomial $\le 1$". Square the diagonal, and divide the
        volume that is wanted by the volume of the tank.""",
    ],
    solution=r"""The sheet has area $2\pi r^2 + 2\pi rz$ and the seams have length $4\pi r + z$, so
    the cost is a posynomial. With $V$ the volume, $R$ the reach and $F$ the floor, the rules are

    $$\frac{V}{\pi}r^{-2}z^{-1} \le 1, \qquad \frac{4r^2 + z^2}{R^2} \le 1, \qquad
    \frac{\pi}{F}r^2 \le 1 .$$

    A *lower* bound on the volume is allowed because the volume is a monomial, and so is its
    reciprocal. A lower bound on the diagonal would not be.""",
)
