"""Chapter 14, when the line search fails: figures and explorers."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ipmlib.course.ch13.problems import quadratic_model
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import OPTIMUM, PRIMAL_DUAL, START, Look, like
from ipmlib.nonconvex import LECTURE, Run, interior_point

# Minimize x subject to 1 - x^2 <= 0 and 1/2 - x <= 0.
PROBLEM = quadratic_model(([[0]], [1], 0), inequalities=[([[-2]], [0], 1), ([[0]], [-1], 0.5)])
RESTORING = like(drawing.RIVAL, marker="s")
XS = np.linspace(-3.5, 3, 261)


@cache
def run_from(x: float, s1: float = 1.0, s2: float = 1.0, **changes: Any) -> Run:
    settings = replace(LECTURE, **changes)
    return interior_point(PROBLEM, np.array([x]), settings, s0=np.array([s1, s2]))


def xs_of(x0: float, run: Run) -> np.ndarray:
    return np.array([x0, *(k.x[0] for k in run.history)])


def _iterations(ax: Axes, count: int, low: float = -3.3) -> None:
    ax.axhspan(1, 3, color=style.FEASIBLE)
    ax.axhline(1, color=style.WALL, lw=1)
    ax.text(0.3, 1.95, "feasible")
    drawing.step_axes(ax, "$x$", "iteration", yscale="linear", xlim=(-0.4, count), ylim=(low, 2.5))


def _lengths(ax: Axes, count: int, low: float = 1e-15) -> None:
    drawing.step_axes(ax, r"step length $\ell$", "iteration", xlim=(-0.4, count), ylim=(low, 5))


def _plot_run(left: Axes, right: Axes, x0: float, run: Run, look: Look) -> None:
    left.plot(xs_of(x0, run), **look)
    drawing.after_steps(right, [k.length for k in run.history], look)


@figure("From two starts the iterates stop far from the feasible set, as the steps shrink to zero.")
def overview(left: Axes, right: Axes) -> None:
    _iterations(left, 14)
    _lengths(right, 14)
    for x0, look in [(-2, PRIMAL_DUAL), (-3, like(PRIMAL_DUAL, ls="--", mfc="white"))]:
        _plot_run(left, right, x0, run_from(x0), like(look, label=f"from $x = {x0}$"))


REMEDIES: dict[str, dict[str, Any]] = {
    r"$\tau = 10^{-6}$": {"tau": 1e-6},
    r"$\mu = 10$": {"mu0": 10.0},
    "no line search": {"line_search": False},
    "primal system": {"primal_dual": False},
}


@figure("With each of four changes to the method, the iterates still stay below minus one.")
def remedies(ax: Axes) -> None:
    _iterations(ax, 10, low=-2.6)
    colors = [*style.shades(style.PRIMAL_DUAL, 3), style.BARRIER]
    for (name, change), color, marker in zip(REMEDIES.items(), colors, "os^D", strict=True):
        ax.plot(xs_of(-2, run_from(-2, **change)), color=color, marker=marker, lw=1.2, label=name)
    ax.legend(loc="center right", ncols=2, bbox_to_anchor=(1, 0.53))


@explorer(
    "For each constraint, the slack that its linearization demands, as a function of the next x.",
    k=Slider("iteration", range(8)),
    x0=Choice("start", {"x = −2": -2.0, "x = −2.5": -2.5, "x = −1.5": -1.5}),
)
def collapse_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    drawing.window(left, (-3.4, 2, -4.2, 7), "$x$", "$s_1$", title="$s_1 = x^2 - 1$")
    drawing.window(right, (-3.4, 2, -4.2, 3), "$x$", "$s_2$", title="$s_2 = x - 1/2$")
    for ax, curve in [(left, XS**2 - 1), (right, XS - 0.5)]:
        ax.axhspan(0, 9, color=style.FEASIBLE)
        ax.plot(XS, curve, color=style.WALL, lw=1.2)
    line: Look = {"color": style.MODEL, "lw": 1.2, "ls": "--"}
    allowed: Look = {"color": style.MODEL, "lw": 5, "solid_capstyle": "butt"}
    entries = {"linearization": line, "its part with $s > 0$": allowed}
    drawing.legend(fig, entries | {"Newton step": {"color": style.RIVAL}, "iterates": PRIMAL_DUAL})

    def draw(k: int, x0: float) -> str:
        run = run_from(x0)
        xs, slacks = xs_of(x0, run), np.array([np.ones(2), *(r.s for r in run.history)])
        x, d, longest = xs[k], run.history[k].direction, run.history[k].longest
        for i, (ax, s) in enumerate([(left, x**2 - 1 + 2 * x * (XS - x)), (right, XS - 0.5)]):
            ax.plot(XS, s, **line)
            ax.plot(XS[s >= 0], s[s >= 0], **allowed)
            ax.plot(xs[: k + 1], slacks[: k + 1, i], **PRIMAL_DUAL)
            step = [(x, slacks[k, i]), (x + d.x[0], slacks[k, i] + d.s[i])]
            drawing.trail(ax, step, {"color": style.RIVAL}, marker="x", ms=9, mew=2, markevery=[1])
        return (
            f"A full step needs x ≤ {(x * x + 1) / (2 * x):.2f} on the left and x ≥ 0.50 on the "
            f"right. Longest step: {longest:.2g}."
        )

    return draw


@explorer(
    "The iterates and step lengths of the plain method from x = −2, for chosen first slacks.",
    s1=Slider("first s₁", [0.1, 1, 2.5, 6, 12, 50, 200], start=1, show="{:g}"),
    s2=Slider("first s₂", [0.01, 0.1, 1, 10], start=1, show="{:g}"),
)
def slack_explorer(left: Axes, right: Axes) -> Draw:
    _iterations(left, 20, low=-30)
    left.set_yscale("symlog", linthresh=3, linscale=3)
    left.set_yticks([-10, -3, -2, -1, 0, 1, 2], ["−10", "−3", "−2", "−1", "0", "1", "2"])
    _lengths(right, 20)
    left.axhline(-1, **drawing.LEVEL)

    def draw(s1: float, s2: float) -> str:
        run = run_from(-2, s1, s2)
        _plot_run(left, right, -2, run, PRIMAL_DUAL)
        end = f"Ends {run.status} at x = {run.point.x[0]:.2f}."
        return f"First residuals: {s1 - 3:g} and {s2 + 2.5:g}. {end}"

    return draw


def violation(x: np.ndarray, norm: float, weight: float = 1.0) -> np.ndarray:
    rows = np.maximum([weight * (1 - x**2), 0.5 - x], 0)
    return np.linalg.norm(rows, ord=norm, axis=0)


def traps(norm: float, weight: float = 1.0) -> np.ndarray:
    """The infeasible local minima of the violation."""
    x = np.linspace(-2, 0.9, 2901)
    v = violation(x, norm, weight)
    return x[1:-1][(v[1:-1] < v[:-2]) & (v[1:-1] < v[2:])]


@explorer(
    "The violation of the constraints as a function of x, with any local minimum marked.",
    norm=Choice("norm", {"1-norm": 1, "2-norm": 2}),
    weight=Slider("weight of row 1", [0.25, 0.4, 0.75, 1, 1.25, 1.5, 2, 3], start=1, show="{:g}"),
)
def violation_explorer(ax: Axes) -> Draw:
    ax.axvspan(1, 2, color=style.FEASIBLE)
    ax.text(1.25, 3.3, "feasible")
    ax.set(xlim=(-2.2, 2), ylim=(-0.1, 3.7), xlabel="$x$", ylabel="violation")

    def draw(norm: int, weight: float) -> str:
        ax.plot(XS, violation(XS, norm, weight), color=style.WALL)
        stuck = traps(norm, weight)
        ax.plot(stuck, violation(stuck, norm, weight), **like(drawing.ITERATES, ms=9))
        if len(stuck):
            return f"A local minimum at x = {stuck[0]:.2f}: a descent method stops there."
        return "Downhill all the way to the feasible set."

    return draw


@figure("Steps that only reduce the violation cross the infeasible gap and reach x = 1.")
def descent(ax: Axes, restoration_step: Callable, whose: str) -> None:
    xs = [np.array([-1.5])]
    for _ in range(25):
        c, J = PROBLEM.values(xs[-1])[1], PROBLEM.derivatives(xs[-1])[1]
        xs.append(xs[-1] + restoration_step(c, J, 2.0))
    path = np.ravel(xs)
    ax.axvspan(1, 2, color=style.FEASIBLE)
    ax.plot(XS, violation(XS, 2), color=style.WALL)
    ax.plot(path, violation(path, 2), **like(RESTORING, ls="", ms=6))
    ax.plot(path[0], violation(path[:1], 2)[0], **START)
    ax.set(xlim=(-2, 2), ylim=(-0.1, 2.6), xlabel="$x$", ylabel="2-norm of the violation")
    ax.set_title(f"From the stall, by {whose}")


@figure("The run stalls, restoration carries it to the feasible set, and it then converges.")
def cured(fig: Figure, left: Axes, right: Axes) -> None:
    run = run_from(-2, restoration=True)
    _iterations(left, len(run.history) + 1, low=-2.4)
    _lengths(right, len(run.history) + 1, low=1e-9)
    _plot_run(left, right, -2, run, PRIMAL_DUAL | {"marker": "", "color": style.LEVEL})
    for k, record in enumerate(run.history, start=1):
        look = RESTORING if record.restoring else PRIMAL_DUAL
        left.plot(k, record.x[0], **look)
        right.plot(k, record.length, **look)
    drawing.legend(fig, {"the nine steps": PRIMAL_DUAL, "restoration": RESTORING})


@figure("A cubic constraint has a local minimum above zero, far from the feasible set.")
def false_infeasibility(ax: Axes) -> None:
    edge = np.roots([1, 0, -3, 3]).real.min()
    ax.axvspan(-3, edge, color=style.FEASIBLE)
    ax.text(-2.9, 6, "feasible")
    ax.axhline(0, **drawing.LEVEL)
    ax.plot(XS, XS**3 - 3 * XS + 3, color=style.WALL)
    ax.plot(2, 5, **START, label="start")
    ax.plot(1, 1, **like(RESTORING, ms=8, ls=""), label="restoration ends")
    ax.plot(edge, 0, **OPTIMUM, label="solution")
    ax.set(xlim=(-3, 2.6), ylim=(-2, 7), xlabel="$x$", ylabel="$c(x) = x^3 - 3x + 3$")
