"""Chapter 4, the analytic center: figures and explorers."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.formulas import linear_barrier
from ipmlib.course.hexagon import CORNERS, MIDPOINTS, ORIGIN, P_STAR, SOLUTION, C, G, H, edge
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import CENTER, MODEL

CHEBYSHEV: drawing.Look = {"color": style.RIVAL, "lw": 1.3, "ls": "--"}
FRACTIONS = np.logspace(0, -2, 21)


def center_of(G: np.ndarray, h: np.ndarray) -> np.ndarray:
    """The analytic center of inequalities that the origin satisfies strictly."""
    return ipmlib.analytic_center(ipmlib.lp(np.zeros(2), G, h), ORIGIN).x


def _dikin(ax: Axes, G: np.ndarray, h: np.ndarray, x: np.ndarray) -> None:
    drawing.dikin(ax, x, linear_barrier(G, h, x)[2])


@figure("Ellipses in a hexagon: round at its center, thin along walls, tiny in corners.")
def overview(fig: Figure, ax: Axes) -> None:
    center = center_of(G, H)
    drawing.polygon(ax, G, H)
    for x in [center, *(center + 0.9 * (np.vstack([CORNERS[::2], MIDPOINTS[::2]]) - center))]:
        _dikin(ax, G, H, x)
        ax.plot(*x, ".", color=style.WALL, ms=4)
    ax.plot(*center, **CENTER)
    drawing.legend(fig, {"analytic center": CENTER, "shape of the Hessian": MODEL})


@explorer(
    "A point's Dikin ellipse in the hexagon, and the lengths of its two axes near the boundary.",
    toward=Choice("move toward", ["a wall", "a corner"]),
    left=Slider("distance left", FRACTIONS, start=0.4, show="{:.1%}"),
)
def dikin_explorer(plane: Axes, lengths: Axes) -> Draw:
    center = center_of(G, H)
    drawing.polygon(plane, G, H)
    names = "fraction of the distance left", "half-axes of the ellipse"
    drawing.log_axes(lengths, *names, xlim=(1.2, 0.008), ylim=(0.003, 1.2))
    goals = {"a wall": edge(2).mean(axis=0), "a corner": CORNERS[np.argmax(CORNERS[:, 0])]}

    def half_axes(x: np.ndarray) -> np.ndarray:
        return np.linalg.eigvalsh(linear_barrier(G, H, x)[2]) ** -0.5

    def draw(toward: str, left: float) -> str:
        goal = goals[toward]
        x = goal + left * (center - goal)
        drawing.trail(plane, [center, goal], drawing.LEVEL)
        _dikin(plane, G, H, x)
        plane.plot(*x, ".", color=style.WALL)
        lengths.plot(FRACTIONS, [half_axes(goal + f * (center - goal)) for f in FRACTIONS], **MODEL)
        long, short = half_axes(x)
        lengths.plot([left, left], [long, short], "o", color=style.WALL)
        return f"Half-axes {long:.3f} and {short:.3f}. Nearest wall: {(H - G @ x).min():.3f} away."

    return draw


@figure("Steps to the best point of each Dikin ellipse walk to the optimal corner.")
def dikin_walk(left: Axes, right: Axes, dikin_step: Callable) -> None:
    drawing.polygon(left, G, H)
    points = [np.array([0.75, 0.35])]
    for _ in range(9):
        _dikin(left, G, H, points[-1])
        points.append(dikin_step(C, G, H, points[-1]))
    drawing.trail(left, points)
    left.plot(*SOLUTION, **drawing.OPTIMUM)
    right.semilogy(np.array(points) @ C - P_STAR, **drawing.ITERATES)
    right.set(xlabel="step", ylabel="$c^Tx - p^*$")


@figure("A triangle and a hexagon, each between its Dikin ellipse and a larger copy of it.")
def sandwiches(fig: Figure) -> None:
    triangle = np.array([[0.0, -1.0], [1.0, 0.5], [-0.6, 1.0]]), np.array([0.9, 1.3, 0.9])
    outer = MODEL | {"ls": "--"}
    for ax, (normals, h) in zip(fig.subplots(1, 2), [triangle, (G, H)], strict=True):
        center, m = center_of(normals, h), len(h)
        drawing.plane(ax, (-3.8, 3.8, -3.2, 3.0), title=f"$m = {m}$")
        drawing.region(ax, normals, h)
        _dikin(ax, normals, h, center)
        hessian = linear_barrier(normals, h, center)[2]
        ax.plot(*drawing.ellipse(center, hessian, np.sqrt(m * (m - 1))).T, **outer)
        ax.plot(*center, **CENTER)
    drawing.legend(fig, {"Dikin ellipse": MODEL, r"enlarged $\sqrt{m(m-1)}$ times": outer})


@figure("Multiplying one row by 1000 leaves the level curves and the center where they were.")
def scaled_row(fig: Figure) -> None:
    for ax, factor in zip(fig.subplots(1, 2), (1, 1000), strict=True):
        scale = np.array([1, 1, factor, 1, 1, 1])
        normals, h = scale[:, None] * G, scale * H
        center = center_of(normals, h)
        drawing.polygon(ax, G, H, numbered=True)
        drawing.barrier_levels(ax, normals, h, center)
        ax.plot(*center, **CENTER)
        ax.set_title(f"row 2 times {factor}: $\\phi = {linear_barrier(normals, h, center)[0]:.2f}$")


def _ball(ax: Axes, problem: ipmlib.Problem) -> None:
    """The disk whose center and radius solve the problem."""
    ball = ipmlib.solve(problem).x
    ax.plot(*drawing.ellipse(ball[:2], np.eye(2), ball[2]).T, **CHEBYSHEV, label="largest ball")
    ax.plot(*ball[:2], "+", color=style.RIVAL, ms=9)


@figure("The largest disk in a hexagon, beside the analytic center and its ellipse.")
def two_centers(ax: Axes, largest_ball: Callable) -> None:
    center = center_of(G, H)
    drawing.polygon(ax, G, H, numbered=True)
    _dikin(ax, G, H, center)
    ax.plot(*center, **CENTER, label="analytic center")
    _ball(ax, largest_ball(G, H))


def with_copies(copies: int, setback: float) -> tuple[np.ndarray, np.ndarray]:
    """The hexagon's inequalities and copies of wall 2, moved outward by `setback`."""
    return np.vstack([G, np.tile(G[2], (copies, 1))]), np.append(H, [H[2] + setback] * copies)


@explorer(
    "Copies of one wall push the analytic center away, while the largest circle stays put.",
    copies=Slider("copies of wall 2", [0, 1, 2, 3, 5, 8, 12, 20, 35, 60, 100], start=3),
    setback=Slider("moved outward by", [0, 0.25, 0.5, 1.0]),
)
def copies_explorer(fig: Figure, ax: Axes) -> Draw:
    drawing.polygon(ax, G, H, numbered=True, margin=0.2)
    _ball(ax, ipmlib.lp([0, 0, -1], np.column_stack([G, np.ones(6)]), H))
    wall = {"color": style.DUAL, "lw": 2.5}
    entries = {"analytic center": CENTER, "Chebyshev ball": CHEBYSHEV, "the copies": wall}
    drawing.legend(fig, entries)

    def draw(copies: int, setback: float) -> str:
        normals, h = with_copies(copies, setback)
        x = center_of(normals, h)
        if copies:
            drawing.line(ax, G[2], H[2] + setback, **wall)
        _dikin(ax, normals, h, x)
        ax.plot(*x, **CENTER)
        pushing, opposite = (H - G @ x)[[2, 5]]
        return f"m = {len(h)}. The center is {pushing:.3f} from wall 2, {opposite:.3f} from wall 5."

    return draw
