"""Chapter 0, start here: the workshop, with its figures and explorers."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.toolkit import Draw, Slider, drawing, explorer, figure
from ipmlib.course.toolkit.drawing import ITERATES, OBJECTIVE, OPTIMUM, THEORY
from ipmlib.problem.result import Result

C = np.array([-3.0, -2.0])
G = np.array([[2.0, 1.0], [1.0, 1.0], [1.0, 3.0], [-1.0, 0.0], [0.0, -1.0]])
H = np.array([10.0, 6.0, 15.0, 0.0, 0.0])
START = np.array([0.2, 0.6])
CORNERS = drawing.vertices(G, H)
LEGEND = {"iterates": ITERATES, "optimum": OPTIMUM, "plans of equal profit": OBJECTIVE}


def _workshop(ax: Axes) -> None:
    drawing.polygon(ax, G, H, margin=0.08)
    ax.set(xlabel="tables $x_1$", ylabel="chairs $x_2$")


@cache
def iterates(table_profit: float = 3) -> np.ndarray:
    result = ipmlib.barrier_method(ipmlib.lp([-table_profit, -2], G, H), START, t0=0.1, mu=2)
    return np.array([START, *(step.x for step in result.history)])


@figure("The iterates cross the inside of a five-sided region to its best corner.")
def crossing(ax: Axes, start: list[float], result: Result) -> None:
    _workshop(ax)
    drawing.trail(ax, [start, *result.history], label="iterates")
    ax.plot(*result.x, **OPTIMUM, label="optimum")


@explorer(
    "The iterates up to a chosen step, and the profit that is still missing at each.",
    step=Slider("step", range(25), start=3),
)
def step_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _workshop(left)
    points = iterates()
    missing = points @ C - (CORNERS @ C).min()
    left.plot(*CORNERS[np.argmin(CORNERS @ C)], **OPTIMUM)
    right.semilogy(missing[:25], **drawing.LEVEL)
    right.set(xlabel="step", ylabel="profit still missing")
    drawing.legend(fig, LEGEND)

    def draw(step: int) -> str:
        left.plot(*points[: step + 1].T, **ITERATES)
        drawing.level_line(left, C, points[step])
        right.plot(missing[: step + 1], **ITERATES)
        tables, chairs = points[step]
        return f"{tables:.4f} tables and {chairs:.4f} chairs earn {-C @ points[step]:.4f}."

    return draw


@explorer(
    "Where the iterates end as the profit on a table changes.",
    profit=Slider("profit on a table", [0.25, 0.5, 1, 1.5, 2.5, 3, 3.5, 4.5, 5, 6], start=3),
)
def profit_explorer(fig: Figure, ax: Axes) -> Draw:
    _workshop(ax)
    drawing.legend(fig, LEGEND)

    def draw(profit: float) -> str:
        points = iterates(profit)
        ax.plot(*points.T, **ITERATES)
        drawing.level_line(ax, np.array([profit, 2]), points[-1])
        ax.plot(*points[-1], **OPTIMUM)
        return "Best plan: {:.1f} tables and {:.1f} chairs.".format(*points[-1])

    return draw


@figure("The least slack falls steadily toward zero, and never reaches it.")
def least_slack(ax: Axes, slacks: Callable) -> None:
    ax.semilogy([slacks(G, H, x).min() for x in iterates()], **ITERATES)
    ax.set(xlabel="step", ylabel="least slack")


@figure("The workshop's region, and the plans of a grid that are taken for feasible.")
def accepted(ax: Axes, violation: Callable) -> None:
    _workshop(ax)
    ax.set(xlim=(-1.4, 7.4), ylim=(-1.4, 6.4))
    plans = np.mgrid[-1.1:7.2:0.4, -1.05:6.2:0.4].reshape(2, -1).T
    taken = [x for x in plans if violation(G, H, x) == 0]
    drawing.trail(ax, taken, ls="", label="violation is zero")


@figure("With three chairs on order, the best plan moves along an edge.")
def with_orders(ax: Axes, workshop: Callable) -> None:
    orders = np.array([1.0, 3.0])
    _workshop(ax)
    ax.axvline(orders[0], **THEORY)
    ax.axhline(orders[1], **THEORY, label="orders")
    ax.plot(*ipmlib.solve(workshop(G[:3], H[:3], -C, orders)).x[:2], **OPTIMUM, label="optimum")
