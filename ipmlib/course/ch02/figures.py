"""Chapter 2, equality constraints: figures and explorers."""

from collections.abc import Callable
from functools import cache
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib import core
from ipmlib.course.ch01.figures import HERE, NEXT, RIVAL, VALLEY, bowl
from ipmlib.course.ch01.loop import history, newton_steps
from ipmlib.course.ch01.problems import BOTTOM, BOWL, bowl_level, iterates
from ipmlib.course.toolkit import Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import GRAPH, MODEL
from ipmlib.course.toolkit.markup import Html
from ipmlib.problem.functions import NegativeEntropy

# The line a'x = b in the bowl of chapter 1. Both a and the direction along it have length one.
NORMAL, ALONG, OFFSET = np.array([-0.6, 0.8]), np.array([0.8, 0.6]), 1.0


def on_line(z: float) -> np.ndarray:
    return OFFSET * NORMAL + z * ALONG


def _bowl_and_line(ax: Axes, **look: str) -> None:
    bowl(ax)
    drawing.line(ax, NORMAL, OFFSET, **GRAPH, **look)


@cache
def optimum() -> ipmlib.Result:
    return ipmlib.newton_method(BOWL, on_line(0), A=[NORMAL], b=[OFFSET])


@figure("Newton steps stay on a line, and the multiplier estimates settle at their limit.")
def steps_on_line(left: Axes, right: Axes, step: Callable) -> None:
    points, estimates = [on_line(-2.3)], []
    for _ in range(7):
        x = points[-1]
        dx, w = step(BOWL.gradient(x), BOWL.hessian(x), NORMAL[None])
        points.append(x + dx)
        estimates.append(w[0])
    _bowl_and_line(left)
    drawing.trail(left, points)
    left.plot(*optimum().x, **drawing.OPTIMUM)
    right.axhline(optimum().nu[0], **drawing.GOAL, label=r"$\nu^*$")
    right.plot(estimates, "o-", color=style.DUAL, label="$w$")
    right.set(xlabel="step", ylabel="multiplier")
    right.legend()


@figure("The lowest point of a bowl on a line is where the line touches a level curve.")
def overview(ax: Axes) -> None:
    _bowl_and_line(ax, label="$Ax = b$")
    touching = bowl_level(optimum().objective)
    drawing.trail(ax, touching, drawing.OBJECTIVE, ls="--", lw=1.4, label="$f(x) = p^*$")
    ax.plot(*optimum().x, **drawing.OPTIMUM, label="optimum")
    ax.plot(*BOTTOM, **drawing.OPTIMUM, mfc="white", label="free minimum")


@explorer(
    "A point slides along a line, with its gradient split into parts along and across the line.",
    shift=Slider("position on the line", np.arange(16) / 10, start=1.4, show="{:.1f}"),
)
def slide_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    first = ALONG @ optimum().x - 0.9
    shifts = np.linspace(-0.1, 1.6, 60)
    _bowl_and_line(left)
    right.plot(shifts, [BOWL.value(on_line(first + shift)) for shift in shifts], **GRAPH)
    right.set(xlabel="position on the line", ylabel="$f$", xlim=(-0.1, 1.6))
    entries = {r"$-\nabla f$": drawing.OBJECTIVE, "its part along the line": MODEL}
    drawing.legend(fig, entries | {"its part across": drawing.DUAL})

    def draw(shift: float) -> str:
        x = on_line(first + shift)
        gradient = BOWL.gradient(x)
        along, across = ALONG @ gradient, NORMAL @ gradient
        scale = -1.3 / np.linalg.norm(gradient)
        drawing.arrow(left, x, scale * across * NORMAL, style.DUAL, lw=3)
        drawing.arrow(left, x, scale * along * ALONG, style.MODEL, lw=3)
        drawing.arrow(left, x, scale * gradient, style.OBJECTIVE)
        left.plot(*x, **HERE)
        right.plot(shifts, BOWL.value(x) + along * (shifts - shift), **MODEL)
        right.plot(shift, BOWL.value(x), **HERE)
        return f"Size of the gradient along the line: {abs(along):.2f}; across: {abs(across):.2f}."

    return draw


PRICES = np.arange(-20, 13) / 4


@cache
def priced_minimum(nu: float) -> np.ndarray:
    """The minimizer of the Lagrangian over the whole plane."""
    return iterates(BOWL + core.Linear(nu * NORMAL), BOTTOM, 30)[-1]


@explorer(
    "The free minimizer of the Lagrangian, and the optimal value as the line is moved.",
    nu=Slider("ν", PRICES, start=0, show="{:.2f}"),
)
def price_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    points = np.array([priced_minimum(nu) for nu in np.arange(-23, 16) / 4])
    _bowl_and_line(left)
    drawing.arrow(left, on_line(0.8), 0.5 * NORMAL, style.WALL)
    left.annotate("$a$", tuple(on_line(0.95) + 0.3 * NORMAL))
    right.plot(points @ NORMAL, [BOWL.value(x) for x in points], **drawing.OBJECTIVE)
    right.axvline(OFFSET, **GRAPH)
    right.set(xlabel="$a^Tx$", ylabel="least $f$ with this $a^Tx$")
    drawing.legend(fig, {"$a^Tx = b$": GRAPH, "minimizer of $L$": HERE, r"slope $-\nu$": MODEL})

    def draw(nu: float) -> str:
        x, near = priced_minimum(nu), np.array([-0.5, 0.5])
        left.plot(*x, **HERE)
        right.plot(NORMAL @ x + near, BOWL.value(x) - nu * near, **MODEL)
        right.plot(NORMAL @ x, BOWL.value(x), **HERE)
        return f"The minimizer has aᵀx − b = {NORMAL @ x - OFFSET:.3f}."

    return draw


@figure("The point of a line nearest an ellipse's center is not where the two touch.")
def projection_fails(ax: Axes) -> None:
    normal, start = np.array([0.0, 1.0]), np.array([-0.7, 0.4])
    best = np.linalg.solve(VALLEY, normal)  # where the gradient is a multiple of the normal
    best *= start[1] / best[1]
    drawing.plane(ax, (-1.1, 1.1, -0.6, 0.7))
    for share in (0.5, 1, 1.5, 2, 3):
        radius = share * np.sqrt(best @ VALLEY @ best)
        ax.plot(*drawing.ellipse(np.zeros(2), VALLEY, radius).T, **drawing.LEVEL)
    drawing.level_line(ax, normal, start, **GRAPH)
    ax.plot([start[0], 0, 0], [start[1], 0, start[1]], **RIVAL, label="step, then project")
    ax.plot(0, start[1], **NEXT, label="where it ends")
    ax.plot(*best, **drawing.OPTIMUM, label="optimum")


def operations(n: int, p: np.ndarray, diagonal: bool) -> tuple[np.ndarray, np.ndarray]:
    """The leading terms of one step's cost, by the null space and by the Schur complement."""
    k = n - p
    null_space, schur = n * k**2 + k**3 / 3, n * p**2 + p**3 / 3
    if diagonal:
        return null_space, schur
    return null_space + 2 * n**2 * k, schur + n**3 / 3 + n**2 * p


@figure("More equalities make the null-space step cheaper and the Schur step dearer.")
def costs(fig: Figure) -> None:
    n, p = 1000, np.arange(20, 981)
    for ax, diagonal in zip(fig.subplots(1, 2, sharey=True), (False, True), strict=True):
        null_space, schur = operations(n, p, diagonal)
        ax.semilogy(p / n, null_space / n**3, color=style.RIVAL, ls="--", label="null space")
        ax.semilogy(p / n, schur / n**3, color=style.ITERATES, label="Schur complement")
        ax.set(xlabel="$p/n$", title="diagonal Hessian" if diagonal else "dense Hessian")
    fig.axes[0].set_ylabel("operations, divided by $n^3$")


FACES = np.arange(1, 7)
DIE = np.vstack([np.ones(6), FACES])
FAIR = np.full(6, 1 / 6)


def loading_by(step: Callable) -> Html:
    """Chapter 1's loop on the die, with `step(gradient, hessian, A)` as its step."""
    start = np.array([0.28, 0.01, 0.01, 0.01, 0.01, 0.68])
    steps = newton_steps(NegativeEntropy(), start, lambda g, H: step(g, H, DIE), core.backtrack)
    return history(steps, "Loading the die from a feasible start")


@figure("Infeasible-start steps reach the line at their first full step, and then stay on it.")
def arrival(left: Axes, right: Axes, method: Callable) -> None:
    f, A, b, start = BOWL, NORMAL[None], np.array([OFFSET]), np.array([0.9, 0.6])
    run = list(islice(method(f, start, A, b), 8))
    _bowl_and_line(left)
    drawing.trail(left, run)
    left.plot(*optimum().x, **drawing.OPTIMUM)
    residuals = [np.append(f.gradient(it.x) + A.T @ it.nu, A @ it.x - b) for it in run]
    right.plot(np.linalg.norm(residuals, axis=1), **drawing.ITERATES)
    drawing.step_axes(right, r"$\|r\|$", "step", ylim=(1e-12, 1e3))


@cache
def loading(mean: float) -> ipmlib.Result:
    """The first infeasible-start steps from a fair die to the most even one with this mean."""
    return ipmlib.newton_method(NegativeEntropy(), FAIR, A=DIE, b=[1, mean], max_iter=16)


@explorer(
    "The probabilities of a die's faces after each Newton step, and what is left of Ax - b.",
    mean=Slider("required mean", [2, 4.5, 5.5, 5.7, 6.5], start=5.5),
    step=Slider("steps taken", range(16)),
)
def die_explorer(left: Axes, right: Axes) -> Draw:
    left.set(xlim=(0.4, 6.6), ylim=(0, 1), xticks=FACES, xlabel="face", ylabel="probability")
    drawing.window(right, (-0.3, 15.3, -0.1, 3.1), "step", r"$\|Ax - b\|$", xticks=range(0, 16, 3))
    right.axhline(0, **drawing.LEVEL)

    def draw(mean: float, step: int) -> str:
        run = loading(mean).history
        points = np.array([FAIR, *(record.x for record in run[:15])])
        missing = np.linalg.norm(points @ DIE.T - [1, mean], axis=1)
        k = min(step, len(points) - 1)
        left.vlines(FACES, 0, points[k], color=style.ITERATES, lw=24)
        right.plot(missing, **drawing.ITERATES)
        right.plot(k, missing[k], **drawing.like(HERE, ms=9))
        now = f"Mean {FACES @ points[k]:.3f}."
        if k == len(run):
            return f"{now} The run ended after {k} steps: {loading(mean).status}."
        return f"{now} The next step has length {run[k].step:.3g}."

    return draw
