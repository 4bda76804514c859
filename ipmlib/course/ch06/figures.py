"""Chapter 6, the barrier method: figures and explorers."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib import core
from ipmlib.course import examples, hexagon
from ipmlib.course.hexagon import HEXAGON, ORIGIN, P_STAR, C, G, H
from ipmlib.course.step_counts import staircase
from ipmlib.course.toolkit import Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import CENTER, ITERATES, LEVEL
from ipmlib.problem.result import Result

START = np.array([0.8, 0.35])
TRIANGLE = core.LogBarrier(core.Affine([[-1, 0], [0, -1], [1, 1]], [0, 0, 1]))
THIN_PATH: drawing.Look = drawing.PATH | {"lw": 1.2}
LEGEND = {"central path": THIN_PATH, "Newton steps": ITERATES, "centers": CENTER}


def _hexagon(ax: Axes) -> None:
    drawing.polygon(ax, G, H)
    drawing.trail(ax, hexagon.path(), THIN_PATH)


def _walk(ax: Axes, start: np.ndarray, result: Result) -> None:
    drawing.trail(ax, [start, *result.history])
    drawing.trail(ax, result.centerings, CENTER)


@figure("Newton steps hop from one point of the central path to the next.")
def overview(fig: Figure, ax: Axes) -> None:
    _hexagon(ax)
    _walk(ax, START, ipmlib.barrier_method(HEXAGON, START, t0=0.5, mu=6, eps=1e-3))
    drawing.legend(fig, LEGEND)


# A flat ellipse, whose curved wall punishes a leap in t.
OVAL_P = np.diag([1.0, 3.0])
OVAL = ipmlib.qcqp(np.zeros((2, 2)), [1.0, 0.2], [(2 * OVAL_P, np.zeros(2), -1.0)])
OVAL_START = np.array([0.6, 0.4])


@cache
def oval_run(t0: float) -> Result:
    return ipmlib.barrier_method(OVAL, OVAL_START, t0=t0, mu=10, eps=1e-2)


def _oval(ax: Axes) -> None:
    drawing.plane(ax, (-1.12, 1.12, -0.75, 0.75))
    drawing.feasible(ax, drawing.ellipse(np.zeros(2), OVAL_P))
    drawing.trail(ax, ipmlib.central_path(OVAL, np.logspace(-2, 3, 30), ORIGIN).x, THIN_PATH)


@figure("With one leap in t, Newton's method hits the curved wall and creeps along it.", (8, 3.3))
def leap(fig: Figure) -> None:
    for ax, t0, name in zip(fig.subplots(1, 2), (100, 1), ("one leap", "in stages"), strict=True):
        _oval(ax)
        _walk(ax, OVAL_START, oval_run(t0))
        ax.set_title(f"{name}: {oval_run(t0).iterations} Newton steps")
    drawing.legend(fig, LEGEND)


@explorer(
    "The barrier method's steps in the hexagon, beside the staircase of its duality gap.",
    mu=Slider("μ", [1.3, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200, 1000], 3, "{:g}"),
)
def mu_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _hexagon(left)
    drawing.window(right, (0, 165, 5e-9, 30), "Newton steps", "duality gap $m/t$", yscale="log")
    right.axhline(1e-5, **LEVEL)
    right.text(2, 1.5e-5, r"$\epsilon$")
    drawing.legend(fig, LEGEND)

    def draw(mu: float) -> str:
        result = ipmlib.barrier_method(HEXAGON, START, t0=0.5, mu=mu, eps=1e-5)
        _walk(left, START, result)
        staircase(right, result)
        count, steps = len(result.centerings), result.iterations
        return f"{count} centerings of {steps / count:.1f} Newton steps each: {steps} in all."

    return draw


@explorer(
    "The barrier method in an ellipse, and the Newton steps that each centering takes.",
    t0=Slider("first t", np.logspace(-6, 2, 17)),
)
def first_t_explorer(fig: Figure) -> Draw:
    left, right = fig.subplots(1, 2, width_ratios=(1.2, 1))
    _oval(left)
    drawing.window(right, (3e-7, 1e3, 0, 60), "$t$", "Newton steps to center", xscale="log")
    drawing.legend(fig, LEGEND)

    def draw(t0: float) -> str:
        result = oval_run(t0)
        _walk(left, OVAL_START, result)
        ts, steps = np.array([(c.t, c.newton_steps) for c in result.centerings]).T
        right.vlines(ts, 0, steps, color=style.BARRIER, lw=7)
        return f"Newton steps: {steps[0]:.0f} for the first centering, {steps.sum():.0f} in all."

    return draw


@figure("Newton steps grow in a straight line with the digits of accuracy.")
def cost_of_digits(ax: Axes) -> None:
    problem, digits = examples.inequality_lp(), range(1, 11)
    for_gap = partial(ipmlib.barrier_method, problem, np.zeros(50), t0=1, mu=10)
    ax.plot(digits, [for_gap(eps=100 / 10**d).iterations for d in digits], **ITERATES)
    ax.set(xlabel="powers of ten by which the gap falls", ylabel="Newton steps in all")
    ax.set(xlim=(0, 10.5), ylim=(0, None))


@figure("The outer loop's centers on the hexagon's path, and their error below m/t.")
def outer_walk(left: Axes, right: Axes, outer_loop: Callable) -> None:
    _hexagon(left)
    visited = {}

    def center(x: np.ndarray, t: float) -> np.ndarray:
        visited[t] = ipmlib.central_path(HEXAGON, t, x).x[0]
        return visited[t].copy()

    outer_loop(center, START.copy(), 6, 0.5, 4.0, 1e-3)
    ts, points = np.array(list(visited)), np.array(list(visited.values()))
    left.plot(*points.T, **CENTER)
    right.loglog(ts, 6 / ts, color=style.DUAL, label="$m/t$")
    right.loglog(ts, points @ C - P_STAR, **CENTER, label="$c^Tx - p^*$")
    right.axhline(1e-3, **LEVEL, label=r"$\epsilon$")
    right.set(xlabel="$t$", ylabel="error")
    right.legend()


@figure("The iterates that a generator yields in the hexagon, and its gap at each center.")
def inner_walk(fig: Figure, left: Axes, right: Axes, steps: Iterable[core.Iterate]) -> None:
    run = list(islice(steps, 30))
    _hexagon(left)
    drawing.trail(left, run)
    drawing.trail(left, [it for it in run if it.gap < np.inf], CENTER)
    right.plot([it.gap for it in run], **CENTER)
    drawing.step_axes(right, "gap", "iterate")
    drawing.legend(fig, LEGEND)


@figure("The gap that a method claims at each t, beside its true error.")
def claimed_and_true(ax: Axes, central_points: Callable) -> None:
    cost = core.Linear([1, 2])  # least at the origin, so it is the error too
    run = list(islice(central_points(cost, TRIANGLE, np.array([0.3, 0.3]), 1.0, 10.0, 1e-5), 13))
    ts = [it.t for it in run]
    ax.plot(ts, [it.gap for it in run], **drawing.THEORY, label="claimed gap")
    ax.plot(ts, [cost.value(it.x) for it in run], **CENTER, label="$f_0(x) - p^*$")
    drawing.log_axes(ax, "$t$", "error")
