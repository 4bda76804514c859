"""Chapter 1, Newton's method: figures and explorers."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ipmlib.core import backtrack
from ipmlib.course.ch01 import problems
from ipmlib.course.ch01.problems import BOTTOM, BOWL, HYPERBOLA, LEAST, LOGARITHMIC, START, iterates
from ipmlib.course.formulas import newton_step
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import GRAPH, MODEL, direction, like

RIVAL = like(drawing.RIVAL, ms=3, lw=1, zorder=3)  # finer than usual: it takes many steps
HERE = like(drawing.CENTER, color=style.ITERATES)
NEXT = like(HERE, mfc="white")
WINDOW = (-2.8, 1.8, -1.5, 1.9)
RACE = {"Newton's method": drawing.ITERATES, "gradient descent": RIVAL, "minimum": drawing.OPTIMUM}


def bowl(ax: Axes) -> None:
    """The level curves of the function that chapters 1 and 2 minimize."""
    drawing.plane(ax, WINDOW)
    for rise in (0.1, 0.35, 0.8, 2.6, 6, 11):
        ax.plot(*problems.bowl_level(LEAST + rise).T, **drawing.LEVEL)


def _errors(points: np.ndarray) -> np.ndarray:
    return np.array([max(BOWL.value(x) - LEAST, 1e-17) for x in points])


def _bowl_and_errors(left: Axes, right: Axes, steps: int) -> None:
    bowl(left)
    xlim = (-0.02 * steps, 1.02 * steps)
    drawing.step_axes(right, "$f(x) - p^*$", "step", xlim=xlim, ylim=(1e-13, 50))


@figure("Full Newton steps reach the bottom of a bowl, and half the squared decrement tracks them.")
def full_steps(left: Axes, right: Axes, step: Callable) -> None:
    points = iterates(BOWL, START, 8, step, None)
    decrements = np.array([step(BOWL.gradient(x), BOWL.hessian(x))[1] for x in points])
    _bowl_and_errors(left, right, len(points) - 1)
    left.plot(*points.T, **drawing.ITERATES)
    left.plot(*BOTTOM, **drawing.OPTIMUM)
    right.plot(_errors(points), **drawing.ITERATES, label="true error")
    right.plot(decrements**2 / 2, color=style.MODEL, ls="--", label=r"$\delta^2/2$")
    right.legend(loc="lower left")


@figure("Backtracking tames the overshoot on a hyperbola and keeps a logarithm in its domain.")
def tamed_steps(fig: Figure, search: Callable) -> None:
    cases = [
        (HYPERBOLA, 3.0, np.linspace(-4, 4, 200), r"$\sqrt{1 + x^2}$"),
        (LOGARITHMIC, 7.0, np.linspace(0.01, 8, 400), r"$x - \log x$"),
    ]
    for ax, (f, start, xs, name) in zip(fig.subplots(1, 2), cases, strict=True):
        points = iterates(f, np.array([start]), 20, search=search)
        ax.plot(xs, [f.value(np.array([x])) for x in xs], **GRAPH)
        ax.plot(points, [f.value(x) for x in points], **drawing.ITERATES)
        ax.set(xlabel="$x$", ylabel="$f(x)$", title=f"{name}, from $x = {start:g}$")


@figure("In a curved bowl Newton's method needs a few steps, while gradient descent zigzags.")
def overview(fig: Figure, left: Axes, right: Axes) -> None:
    _bowl_and_errors(left, right, 30)
    _race(left, right, iterates(BOWL, START, 30), problems.gradient_descent(BOWL, START, 30))
    drawing.legend(fig, RACE)


def _race(left: Axes, right: Axes, by_newton: np.ndarray, by_gradient: np.ndarray) -> None:
    for points, look in [(by_gradient, RIVAL), (by_newton, drawing.ITERATES)]:
        left.plot(*points.T, **look)
        right.plot(_errors(points), **look)
    left.plot(*BOTTOM, **drawing.OPTIMUM)


@figure("Each tangent to a parabola meets the axis nearer to its root.")
def tangents(ax: Axes) -> None:
    xs, x = np.linspace(0.8, 4.3, 100), 4.0
    ax.axhline(0, **drawing.LEVEL)
    ax.plot(xs, xs**2 - 2, **GRAPH, label="$F$")
    for k in range(3):
        following = x - (x**2 - 2) / (2 * x)
        ax.plot([x, x], [0, x**2 - 2], **drawing.DROP)
        ax.plot([x, following], [x**2 - 2, 0], **MODEL, label="tangents")
        ax.plot(x, 0, **HERE, label="iterates")
        ax.text(x, -2.1, f"$x^{{({k})}}$", ha="center")
        x = following
    ax.set(xlabel="$x$", ylabel="$F(x) = x^2 - 2$", ylim=(-3, 16))


WELLS = np.polynomial.Polynomial([0, 0.1, -0.5, 0, 0.25])
SLOPE, CURVATURE = WELLS.deriv(), WELLS.deriv(2)


def well_iterate(x: float, steps: int) -> float:
    for _ in range(steps):
        x -= SLOPE(x) / CURVATURE(x)
    return x


@explorer(
    "A function with two wells and its parabola, beside its derivative and that one's tangent.",
    start=Slider("start", np.arange(-6, 7) * 0.3, start=1.8, show="{:.1f}"),
    step=Slider("steps taken", range(6)),
)
def model_explorer(fig: Figure) -> Draw:
    left, right = fig.subplots(1, 2, sharex=True)
    xs = np.linspace(-2.1, 2.1, 150)
    left.plot(xs, WELLS(xs), **GRAPH)
    right.plot(xs, SLOPE(xs), **GRAPH)
    right.axhline(0, **drawing.LEVEL)
    left.set(xlim=(-2.1, 2.1), ylim=(-0.7, 1.4), xlabel="$x$", ylabel="$f(x)$")
    right.set(ylim=(-4.5, 4.5), xlabel="$x$", ylabel="$f'(x)$")
    drawing.legend(fig, {"function": GRAPH, "model": MODEL, "this point": HERE, "next": NEXT})

    def draw(start: float, step: int) -> str:
        x, following = well_iterate(start, step), well_iterate(start, step + 1)
        parabola = np.polynomial.Polynomial([WELLS(x), SLOPE(x), CURVATURE(x) / 2])
        for ax, model in [(left, parabola), (right, parabola.deriv())]:
            ax.plot(xs, model(xs - x), **MODEL)
            ax.axvline(following, **drawing.DROP)
            ax.plot(following, model(following - x), **NEXT)
            ax.plot(x, model(0), **HERE)
        away = " That is outside the picture." if abs(following) > 2.1 else ""
        return f"At x = {x:.4f}, f″ = {CURVATURE(x):.2f}. Next: x = {following:.4f}.{away}"

    return draw


STARTS = {"upper left": tuple(START), "upper right": (1.0, 1.0), "lower left": (-1.5, -1.3)}


@explorer(
    "The ellipses of the quadratic model in a bowl, and function and model along the step.",
    start=Choice("start", STARTS),
    step=Slider("steps taken", range(5)),
)
def ellipse_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    bowl(left)
    change = r"change in value, divided by $\delta^2$"
    drawing.window(right, (0, 2, -1, 0.2), "multiple of the Newton step", change)
    drawing.legend(fig, {"function": GRAPH, "model": MODEL, "iterates": HERE, "next": NEXT})
    lengths = np.linspace(0, 2, 41)

    def draw(start: tuple[float, float], step: int) -> str:
        points = iterates(BOWL, np.array(start), step, search=None)
        x = points[-1]
        dx, decrement = newton_step(BOWL.gradient(x), BOWL.hessian(x))
        for share in (1, 0.5):
            left.plot(*drawing.ellipse(x + dx, BOWL.hessian(x), share * decrement).T, **MODEL)
        left.plot(*points.T, **drawing.ITERATES)
        left.plot(*(x + dx), **NEXT)
        left.plot(*x, **HERE)
        changes = np.array([BOWL.value(x + s * dx) - BOWL.value(x) for s in lengths])
        right.plot(lengths, lengths**2 / 2 - lengths, **like(MODEL, lw=4))
        right.plot(lengths, changes / decrement**2, **GRAPH)
        right.plot(1, -0.5, **NEXT)
        return f"Estimate δ²/2 = {decrement**2 / 2:.3g}; true error {BOWL.value(x) - LEAST:.3g}."

    return draw


@figure("On a hyperbola, Newton's steps swing from side to side, wider each time.")
def overshoot(ax: Axes) -> None:
    xs = np.linspace(-14, 14, 400)
    points = iterates(HYPERBOLA, np.array([1.1]), 3, search=None)[:, 0]
    ax.plot(xs, np.hypot(1, xs), **GRAPH)
    ax.plot(points, np.hypot(1, points), **drawing.ITERATES)
    for k, x in enumerate(points):
        ax.text(x + 0.9 * np.sign(x), np.hypot(1, x) - 0.6, f"$x^{{({k})}}$", ha="center")
    ax.set(xlabel="$x$", ylabel=r"$\sqrt{1 + x^2}$", ylim=(0, 14.5), xlim=(-15.5, 15.5))


@explorer(
    "A function along a Newton step, the line that it must get under, and the lengths tried.",
    alpha=Slider("α", [0.01, 0.1, 0.2, 0.3, 0.4, 0.49], start=0.1),
    beta=Slider("β", np.arange(1, 10) / 10, start=0.8),
)
def search_explorer(fig: Figure, ax: Axes) -> Draw:
    x = np.array([2.5])
    dx, decrement = newton_step(LOGARITHMIC.gradient(x), LOGARITHMIC.hessian(x))
    value, slope, edge = LOGARITHMIC.value(x), -(decrement**2), -x[0] / dx[0]

    def height(length: float) -> float:
        return LOGARITHMIC.value(x + length * dx)

    lengths = np.linspace(0, edge - 1e-3, 200)
    ax.axvspan(0, edge, color=style.FEASIBLE)
    ax.plot(lengths, [height(length) for length in lengths], **GRAPH)
    ax.plot([0, 1], [value, value + slope], **MODEL)
    ax.text(0.85, 2.2, "outside the domain", ha="center", size=10)
    ax.set(xlim=(0, 1.04), ylim=(0.6, 2.5), xlabel=r"$\ell$", ylabel=r"$f(x + \ell\,\Delta x)$")
    demand, rejected = drawing.THEORY, like(NEXT, marker="x")
    drawing.legend(fig, {"tangent": MODEL, "test": demand, "rejected": rejected, "taken": HERE})

    def draw(alpha: float, beta: float) -> str:
        length = backtrack(LOGARITHMIC.value, x, dx, slope, alpha, beta)
        tried = beta ** np.arange(round(np.log(length) / np.log(beta)))
        ax.plot([0, 1.04], [value, value + 1.04 * alpha * slope], **demand)
        ax.plot(tried, [min(height(trial), 2.4) for trial in tried], **rejected)
        ax.plot(length, height(length), **HERE)
        return f"Trial {len(tried) + 1} passes: length {length:.3f}, f = {height(length):.3f}."

    return draw


@cache
def race_in_units(unit: float) -> tuple[np.ndarray, np.ndarray]:
    """Both methods' iterates, computed with x2 = unit * y2 and converted back to x."""
    T = np.diag([1, unit])
    f, start = BOWL.compose(T), np.linalg.solve(T, START)
    return iterates(f, start, 40) @ T, problems.gradient_descent(f, start, 40) @ T


@explorer(
    "A change of units alters the path of gradient descent and leaves Newton's path as it is.",
    unit=Slider("unit of x₂", 2.0 ** np.arange(-4, 5), start=1, show="{:g}"),
)
def units_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _bowl_and_errors(left, right, 40)
    drawing.legend(fig, RACE)

    def draw(unit: float) -> str:
        _race(left, right, *race_in_units(unit))
        counts = [np.flatnonzero(_errors(points) < 1e-8) for points in race_in_units(unit)]
        ours, theirs = (str(count[0]) if count.size else "more than 40" for count in counts)
        return f"Steps to an error of 10⁻⁸: Newton {ours}, gradient descent {theirs}."

    return draw


VALLEY = 16 * np.eye(2) - 15 * np.outer(direction(30), direction(30))  # eigenvalues 1 and 16


def stretch(angle: float, factor: float) -> np.ndarray:
    """The map x = Ty that stretches one direction `factor` times more than the other."""
    along = np.outer(direction(angle), direction(angle))
    return (np.eye(2) + (factor - 1) * along) / np.sqrt(factor)


@explorer(
    "Gradient descent in a narrow valley, seen in the old coordinates and in stretched ones.",
    angle=Slider("direction", range(0, 180, 15), start=90, show="{}°"),
    factor=Slider("stretch", [1, 1.5, 2, 3, 4, 6, 8, 16], start=1),
)
def stretch_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    for ax, name in [(left, "x"), (right, "y")]:
        drawing.plane(ax, (-1.15, 1.15, -0.9, 0.9), f"${name}_1$", f"${name}_2$")
        ax.plot(0, 0, **drawing.OPTIMUM)
    levels = [drawing.ellipse(np.zeros(2), VALLEY, radius) for radius in (1, 2 / 3, 1 / 3)]
    for curve in levels:
        left.plot(*curve.T, **drawing.LEVEL)
    guide = MODEL | {"ls": "--", "lw": 1.2}
    drawing.legend(fig, {"gradient descent in $y$": RIVAL, "direction of the stretch": guide})

    def draw(angle: int, factor: float) -> str:
        T = stretch(angle, factor)
        hessian, points = T @ VALLEY @ T, [np.linalg.solve(T, [-0.88, -0.42])]
        while len(points) < 25 and np.linalg.norm(g := hessian @ points[-1]) > 1e-9:
            points.append(points[-1] - (g @ g) / (g @ hessian @ g) * g)  # the best length
        drawing.level_line(left, direction(angle + 90), np.zeros(2), **guide)
        left.plot(*(T @ np.transpose(points)), **RIVAL)
        for curve in levels:
            right.plot(*np.linalg.solve(T, curve.T), **drawing.LEVEL)
        right.plot(*np.transpose(points), **RIVAL)
        return f"Largest over smallest eigenvalue of the new Hessian: {np.linalg.cond(hessian):.1f}"

    return draw
