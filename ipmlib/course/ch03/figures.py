"""Chapter 3, the logarithmic barrier: figures and explorers."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.ch01.problems import level_curve
from ipmlib.course.hexagon import CORNERS, MIDPOINTS, ORIGIN, G, H
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import CENTER, DUAL, GRAPH, MODEL, OBJECTIVE, OPTIMUM, PATH


@figure("The barrier's push in a hexagon, and its quadratic model along a line across it.")
def barrier_and_model(left: Axes, right: Axes, barrier: Callable) -> None:
    drawing.polygon(left, G, H)
    drawing.barrier_levels(left, G, H, ORIGIN)
    for x in np.vstack([0.75 * CORNERS, 0.8 * MIDPOINTS]):
        drawing.arrow(left, x, -0.05 * barrier(G, H, x)[1], style.DUAL)
    left.axhline(0, color=style.WALL, lw=0.8, ls=":")
    left.set_title(r"$-\nabla\phi$, scaled down")
    walls = H / G[:, 0]
    xs = np.linspace(walls[walls < 0].max() + 1e-3, walls[walls > 0].min() - 1e-3, 120)
    right.plot(xs, [barrier(G, H, np.array([x, 0]))[0] for x in xs], **GRAPH, label=r"$\phi$")
    value, gradient, hessian = barrier(G, H, np.array([0.7, 0]))
    model = value + gradient[0] * (xs - 0.7) + hessian[0, 0] * (xs - 0.7) ** 2 / 2
    right.plot(xs, model, **MODEL, label="its quadratic model at $x_1 = 0.7$")
    right.set(xlabel="$x_1$", ylabel="value", ylim=(0, 6), title="along the dotted line")


# The QP of this chapter: minimize |x - a|^2 / 2 over the hexagon, for a target a.
TARGETS = {"beyond a wall": (1.8, 0.35), "beyond a corner": (1.4, 1.2)}
INSIDE = (0.7, 0.2)
TS = 2.0 ** np.arange(-2, 10)
TARGET: drawing.Look = {"color": style.OBJECTIVE, "marker": "P", "ms": 9, "ls": "", "zorder": 5}
QP_LEGEND = {"target $a$": TARGET, "optimum": OPTIMUM, "minimizer with the barrier": CENTER}


def nearest_point_problem(target: tuple[float, float]) -> ipmlib.Problem:
    return ipmlib.qp(np.eye(2), -np.array(target), G, H)


@cache
def minimizers(target: tuple[float, float]) -> np.ndarray:
    """The barrier problem's minimizers at TS, one a row."""
    return ipmlib.central_path(nearest_point_problem(target), TS, ORIGIN).x


@cache
def solution(target: tuple[float, float]) -> ipmlib.Result:
    return ipmlib.barrier_method(nearest_point_problem(target), ORIGIN)


def errors(target: tuple[float, float]) -> np.ndarray:
    f0 = nearest_point_problem(target).objective
    return np.array([f0.value(x) for x in minimizers(target)]) - solution(target).objective


def _hexagon(ax: Axes, title: str = "") -> None:
    drawing.plane(ax, (-1.45, 2.05, -1.3, 1.5), title=title)
    drawing.region(ax, G, H)


def _smoothed(ax: Axes, target: tuple[float, float], t: float) -> None:
    """The level curves of f0 + phi / t, its minimizer, and what that approximates."""

    def values(points: np.ndarray) -> np.ndarray:
        barrier = -np.log(H - points @ G.T).sum(axis=-1)
        return ((points - target) ** 2).sum(axis=-1) / 2 + barrier / t

    x = minimizers(target)[np.searchsorted(TS, t)]
    for rise in (0.05, 0.25, 0.7, 1.5):
        ax.plot(*level_curve(values, x, values(x) + rise).T, color=style.LEVEL, lw=1.1)
    ax.plot(*target, **TARGET)
    ax.plot(*solution(target).x, **OPTIMUM)
    ax.plot(*x, **CENTER)


@figure("Walls cut off an objective's circles. With a barrier, the level curves close up inside.")
def overview(fig: Figure, left: Axes, right: Axes) -> None:
    target = TARGETS["beyond a wall"]
    _hexagon(left, "the objective, and six walls")
    _hexagon(right, "one smooth function")
    for radius in np.linalg.norm(solution(target).x - target) + 0.45 * np.arange(6):
        left.plot(*drawing.ellipse(np.array(target), np.eye(2), radius).T, **drawing.LEVEL)
    left.plot(*target, **TARGET)
    left.plot(*solution(target).x, **OPTIMUM)
    _smoothed(right, target, 4)
    drawing.legend(fig, QP_LEGEND)


@explorer(
    "The level curves of a QP with its barrier, and the error of their minimizer against t.",
    t=Slider("t", TS, start=1, show="{:g}"),
    target=Choice("target", TARGETS),
)
def qp_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _hexagon(left)
    drawing.log_axes(right, "$t$", "$f_0(x^*(t)) - p^*$", xlim=(0.2, 700), ylim=(1e-3, 3))
    drawing.legend(fig, QP_LEGEND)
    curves = {target: errors(target) for target in TARGETS.values()}

    def draw(t: float, target: tuple[float, float]) -> str:
        error = curves[target][np.searchsorted(TS, t)]
        _smoothed(left, target, t)
        right.plot(TS, curves[target], **PATH)
        right.plot(t, error, **CENTER)
        return f"Error {error:.4f}, which is {t * error:.2f} / t."

    return draw


@figure("The barrier pushes the minimizer off an interior optimum, less so as t grows.")
def interior_target(left: Axes, right: Axes) -> None:
    drawing.polygon(left, G, H)
    left.plot(*INSIDE, **TARGET, label="target $a$")
    left.plot(*minimizers(INSIDE).T, **PATH, marker="o", ms=4, label="minimizers for growing $t$")
    right.loglog(TS, np.linalg.norm(minimizers(INSIDE) - INSIDE, axis=1), "o-", **PATH)
    right.set(xlabel="$t$", ylabel="distance to $a$")


@figure("A maximum of three lines has a polygon above it. A minimax line has a band round it.")
def kinks(left: Axes, right: Axes, u: np.ndarray, y: np.ndarray, fit: np.ndarray) -> None:
    slopes, heights = np.array([-1.5, -0.2, 1.2]), np.array([-0.4, 0.5, -0.2])
    drawing.window(left, (-2, 2, -0.5, 2.5), "$x$", "$r$", title="the epigraph")
    for slope, height in zip(slopes, heights, strict=True):
        left.axline((0, height), slope=slope, **drawing.LEVEL, zorder=0)
    drawing.region(left, np.column_stack([slopes, -np.ones(3)]), -heights)
    left.plot(0.5, 0.4, **OPTIMUM)
    line, radius = fit[0] + fit[1] * u, fit[2]
    touching = np.abs(y - line) > radius - 1e-5
    right.fill_between(u, line - radius, line + radius, color=style.FEASIBLE)
    right.plot(u, line, **OBJECTIVE)
    right.plot(u, y, "o", color=style.WALL, ms=3)
    right.plot(u[touching], y[touching], "o", color=style.WALL, mfc="none", ms=10)
    right.set(xlabel="$u$", ylabel="$y$", title="the narrowest band")


INDICATOR: drawing.Look = {"color": style.WALL, "ls": "--", "lw": 1.6}


def _indicator(ax: Axes) -> None:
    ax.plot([-3, 0, 0], [0, 0, 10], **INDICATOR, label="$I_-(u)$")
    ax.set(xlim=(-3, 1), ylim=(-4, 8), xlabel="$u$", ylabel="cost")


@figure("Three logarithmic curves approach the indicator's right angle as t grows.")
def indicator_and_logarithms(ax: Axes) -> None:
    u = -np.geomspace(3, 1e-9, 400)
    _indicator(ax)
    for t, look in drawing.variants(style.PATH, (0.5, 1, 2), ls=(":", "-.", "-")):
        ax.plot(u, -np.log(-u) / t, **look, label=f"$t = {t}$")


@explorer(
    "A line under the indicator, and the Lagrangian that it gives, whose minimum is a lower bound.",
    lam=Slider("λ", np.arange(13) / 4, start=0.25),
)
def line_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    """Minimize (x - 2)^2 / 2 subject to x <= 1."""
    xs = np.linspace(-1.5, 3, 100)
    _indicator(left)
    drawing.window(right, (-1.5, 3, -1.8, 4), "$x$", "value")
    right.axvspan(-1.5, 1, color=style.FEASIBLE)
    right.plot(xs, (xs - 2) ** 2 / 2, **OBJECTIVE)
    right.plot(1, 0.5, **OPTIMUM)
    entries = {"$I_-$": INDICATOR, r"$\lambda u$, and $L(x, \lambda)$": DUAL}
    drawing.legend(fig, entries | {"$f_0$": OBJECTIVE, "optimum": OPTIMUM})

    def draw(lam: float) -> str:
        x, bound = 2 - lam, lam - lam**2 / 2
        left.plot([-3, 1], [-3 * lam, lam], **DUAL)
        right.plot(xs, (xs - 2) ** 2 / 2 + lam * (xs - 1), **DUAL)
        right.axhline(bound, **DUAL, lw=0.8, ls=":")
        right.plot(x, bound, **CENTER | DUAL)
        return f"L is least at x = {x:.2f}, where it is {bound:.3f}. The optimal value is 0.5."

    return draw


@figure("The formula for the derivative has a second zero, on the wrong side of the wall.")
def false_root(ax: Axes, t: float, points: list[float]) -> None:
    x = np.array(points)
    ax.axvspan(-0.2, 1, color=style.FEASIBLE)
    ax.axhline(0, **drawing.LEVEL)
    for xs, dashes in [(np.linspace(-0.2, 0.999, 300), "-"), (np.linspace(1.001, 3, 300), "--")]:
        ax.plot(xs, t * (xs - 2) + 1 / (1 - xs), **GRAPH, ls=dashes)
    heights = t * (x - 2) + 1 / (1 - x)
    ax.plot((3 - np.sqrt(1 + 4 / t)) / 2, 0, **CENTER, label="true minimizer")
    ax.plot(x, heights, **drawing.like(drawing.ITERATES, ms=6, ls=""), label="iterates")
    for k in range(len(x) - 1):
        ax.plot(x[k : k + 2], [heights[k], 0], **MODEL, label="tangents")
        ax.plot([x[k + 1]] * 2, [0, heights[k + 1]], **drawing.DROP)
    ax.set(xlim=(-0.2, 3), ylim=(-25, 15), xlabel="$x$", ylabel="$t(x - 2) + 1/(1 - x)$")
