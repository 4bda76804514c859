"""Chapter 3: an exercise in posing a geometric program."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.toolkit import Case, Mistake, Model, drawing, figure, style

ORDER = (12.0, 2.0, 5.0, 3.9, 7.0)


def tank(volume: float, sheet: float, seam: float, reach: float, floor: float) -> ipmlib.Problem:
    # Each posynomial is its exponents of (r, z), a row for each term, and its log coefficients.
    prices = [2 * np.pi * sheet, 2 * np.pi * sheet, 4 * np.pi * seam, seam]
    cost = [[2, 0], [1, 1], [1, 0], [0, 1]], np.log(prices)
    holds = [[-2, -1]], np.log([volume / np.pi])
    diagonal = [[2, 0], [0, 2]], np.log([4 / reach**2, 1 / reach**2])
    base = [[2, 0]], np.log([np.pi / floor])
    return ipmlib.gp(cost, [holds, diagonal, base])


def _rules(x: np.ndarray, volume: float, _: float, __: float, reach: float, floor: float) -> dict:
    r, z = np.exp(x)
    return {
        "Your tank holds too little. Are your variables the logarithms?": (
            volume,
            np.pi * r**2 * z,
        ),
        "Your tank's diagonal is too long. It spans a diameter.": (np.hypot(2 * r, z), reach),
        "Your tank covers too much of the floor.": (np.pi * r**2, floor),
    }


def _cost(x: np.ndarray, _: float, sheet: float, seam: float, *__: float) -> float:
    r, z = np.exp(x)
    return sheet * 2 * np.pi * r * (r + z) + seam * (4 * np.pi * r + z)


@figure("The tanks that are allowed, the level curves of their cost, and the best.", style.SINGLE)
def _designs(fig: Figure, pose: Callable, whose: str) -> None:
    ax, (volume, _, _, reach, floor) = fig.subplots(), ORDER
    ax.set(xlim=(0.9, 1.7), ylim=(1.2, 3.8), xlabel="radius $r$", ylabel="height $z$")
    r = np.linspace(0.9, np.sqrt(floor / np.pi), 400)
    low, high = volume / (np.pi * r**2), np.sqrt(reach**2 - 4 * r**2)
    allowed = low <= high
    lower, upper = (np.column_stack([r, z])[allowed] for z in (low, high))
    drawing.feasible(ax, np.vstack([lower, upper[::-1]]))
    drawing.contours(ax, lambda r, z: _cost(np.log([r, z]), *ORDER), 12)
    ax.plot(*np.exp(ipmlib.solve(pose(*ORDER)).x[:2]), **drawing.OPTIMUM)
    drawing.legend(fig, {"equal cost": drawing.LEVEL, "cheapest tank": drawing.OPTIMUM})
    drawing.credit(fig, whose)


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
    rules=_rules,
    cost=_cost,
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
