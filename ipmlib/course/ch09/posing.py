"""Chapter 9: an exercise in posing a second-order cone program."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

import ipmlib
from ipmlib.course.toolkit import Case, Mistake, Model, drawing, figure

COUNTY = Case([[1, 1], [2, 4], [7, 0], [9, 6], [3, 0]], [5, 3, 4, 1, 2], 6.0)


def depot(towns: np.ndarray, trips: np.ndarray, reach: float) -> ipmlib.Problem:
    k = len(towns)
    pick_x, pick_d = np.eye(2, 2 + k), np.eye(2 + k)[2:]  # the variables are x, then the distances
    cones = [(pick_x, -town, row, 0) for town, row in zip(towns, pick_d, strict=True)]
    return ipmlib.socp(trips @ pick_d, cones, G=pick_d, h=np.full(k, reach))


def _distances(x: np.ndarray, towns: np.ndarray) -> np.ndarray:
    return np.linalg.norm(towns - x, axis=1)


def _counties() -> list[tuple]:
    rng = np.random.default_rng(9)
    return [
        Case([[1, 2], [5, 2]], [3, 1], 9.0),  # the best site is in a town, where a norm has a kink
        Case([[1, 2], [5, 2]], [3, 1], 3.0),
        Case([[-4, -1], [2, -3], [0, 5]], [2, 3, 2], 20.0),
        Case(rng.uniform(-9, 9, (8, 2)).round(1), 2.0 ** np.arange(8), 13.0),
    ]


@figure("Five towns, the depot, and the circle that it must reach.")
def _county(ax: Axes, pose: Callable) -> None:
    (towns, trips, reach), x = COUNTY, ipmlib.solve(pose(*COUNTY)).x[:2]
    drawing.plane(ax, (-3, 11, -2, 8.5))
    for town, count in zip(towns, trips, strict=True):
        drawing.trail(ax, [x, town], drawing.LEVEL, lw=count)
        drawing.label(ax, town, f"{count:g}")
    drawing.trail(ax, towns, drawing.START, label="town, with its trips")
    ax.plot(*x, **drawing.OPTIMUM, label="depot")
    drawing.trail(ax, x + reach * drawing.direction(np.arange(361)), drawing.GOAL, label="reach")


model_depot = Model(
    key="09.depot",
    title="Where to build the depot",
    reference=depot,
    cases=_counties,
    decisions=lambda *_: 2,
    rules=lambda x, towns, _, reach: {
        "Some town is out of your depot's reach.": (_distances(x, towns), reach)
    },
    cost=lambda x, towns, trips, _: trips @ _distances(x, towns),
    mistakes=[
        Mistake(
            lambda towns, trips, reach: depot(towns, np.ones(len(trips)), reach),
            "Your depot reaches every town, but treats them alike. Some are visited more often.",
        )
    ],
    drives=_county,
    hints=[
        r"""The objective must be linear. Give town $a_i$ a variable $d_i \ge \|x - a_i\|$, which
        the minimization will press down onto the distance.""",
        """With $k$ towns there are $2 + k$ variables. In each cone `(A, b, c, d)`, the matrix `A`
        picks out $x$, and the vector `c` picks out $d_i$.""",
    ],
    solution=r"""This is the epigraph form: minimize the sum of the $d_i$, weighted by the trips,
    subject to $\|x - a_i\| \le d_i$ and $d_i \le$ `reach`. A town with most of the trips draws the
    depot right into itself, if the reach allows. There its distance has no derivative: the slack
    is at the tip of its cone.""",
)
