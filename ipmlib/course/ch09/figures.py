"""Chapter 9, generalized inequalities: figures and explorers."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.core import SecondOrder
from ipmlib.course import examples, hexagon
from ipmlib.course.toolkit import Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import DUAL, OBJECTIVE, PATH, THROUGH
from ipmlib.problem.result import CentralPath

# The teardrop: S(x) = [[x1, x2, 0], [x2, x1, x1], [0, x1, 1]] is positive semidefinite.
F0 = -np.diag([0.0, 0.0, 1.0])
F = -np.array([[[1.0, 0, 0], [0, 1, 1], [0, 1, 0]], [[0, 1, 0], [1, 0, 0], [0, 0, 0]]])
INSIDE = np.array([0.6, 0.0])
TS = np.logspace(-0.5, 3.5, 17)


def slack_matrix(x: np.ndarray) -> np.ndarray:
    return -F0 - np.tensordot(x, F, axes=1)


@cache
def teardrop_path(degrees: float) -> CentralPath:
    return ipmlib.central_path(ipmlib.sdp(drawing.direction(degrees), F, F0), TS, INSIDE)


def _teardrop(ax: Axes) -> None:
    drawing.plane(ax, (-0.1, 1.1, -0.55, 0.55))
    slope = np.linspace(-1, 1, 200)  # on the boundary, x2^2 = x1^2 (1 - x1)
    drawing.feasible(ax, np.c_[1 - slope**2, slope * (1 - slope**2)])


@figure("Central paths in a polygon, in a lens cut by two norms, and in a teardrop.", (8, 3.1))
def overview(left: Axes, middle: Axes, right: Axes) -> None:
    drawing.polygon(left, hexagon.G, hexagon.H)
    drawing.plane(middle, (-1.1, 1.1, -1, 1))
    x1 = np.linspace(-1, 1, 100)
    arc = np.sqrt(1.25**2 - x1**2) - 0.75
    drawing.feasible(middle, np.c_[np.append(x1, -x1), np.append(arc, -arc)])
    lens = ipmlib.socp([1, 1.6], [(np.eye(2), [0, b], [0, 0], 1.25) for b in (0.75, -0.75)])
    _teardrop(right)
    through_lens = ipmlib.central_path(lens, np.logspace(-2, 3, 26), [0, 0]).x
    paths = {"LP": hexagon.path(), "SOCP": through_lens, "SDP": teardrop_path(35).x}
    for ax, (title, path) in zip((left, middle, right), paths.items(), strict=True):
        ax.plot(*path.T, **PATH, label="central path")
        ax.plot(*path[-1], **drawing.OPTIMUM, label="optimum")
        ax.set(title=title, ylabel="")
    left.set_ylabel("$x_2$")


@explorer(
    "A point in a second-order cone, the level curve of its logarithm, and the gradient there.",
    (6.5, 3.9),
    tilt=Slider("y₁ / y₂", np.linspace(-0.8, 0.8, 17), start=0.5, show="{:.1f}"),
    height=Slider("y₂", [1.6, 1.8, 2.0, 2.3, 2.6, 3.0, 3.4], start=2),
)
def logarithm_explorer(fig: Figure, ax: Axes) -> Draw:
    cone = SecondOrder(2)
    drawing.plane(ax, (-3.8, 3.8, -0.2, 3.8), "$y_1$", "$y_2$")
    drawing.feasible(ax, [[0, 0], [5, 5], [-5, 5]])
    y1 = np.linspace(-4, 4, 161)
    for level in (0.5, 1, 2, 3):
        ax.plot(y1, np.hypot(y1, level), **drawing.LEVEL)
    entries = {"$y$": {"color": style.PATH}, r"$\nabla\psi(y)$": DUAL}
    drawing.legend(fig, entries | {r"level curve of $\psi$": THROUGH})

    def draw(tilt: float, height: float) -> str:
        y = height * np.array([tilt, 1])
        gradient = cone.gradient(y)
        ax.plot(y1, np.sqrt(y1**2 + np.exp(cone.log(y))), **THROUGH)
        drawing.arrow(ax, [0, 0], y, style.PATH)
        drawing.arrow(ax, [0, 0], gradient, style.DUAL)
        size, product = np.linalg.norm(gradient), y @ gradient
        return f"ψ(y) = {cone.log(y):.3f}, ‖∇ψ(y)‖ = {size:.3f}, yᵀ∇ψ(y) = {product:.3f}"

    return draw


@explorer(
    "The central path through a spectrahedron, and the eigenvalues of the slack and dual matrices.",
    t=Slider("t", TS, start=10, show="{:.4g}"),
    angle=Slider("direction of c", range(0, 181, 15), start=105, show="{}°"),
)
def spectrahedron_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _teardrop(left)
    drawing.log_axes(right, "$t$", "eigenvalues", xlim=(0.25, 4000), ylim=(3e-5, 60))
    slack, dual = drawing.like(THROUGH, ls="-"), THROUGH | DUAL
    entries = {"central path": PATH, "level line": OBJECTIVE}
    drawing.legend(fig, entries | {"slack $S$": slack, "dual $Z$": dual})

    def draw(t: float, angle: int) -> str:
        points, k = teardrop_path(angle).x, int(np.searchsorted(TS, t))
        eigenvalues = np.linalg.eigvalsh([slack_matrix(x) for x in points])
        left.plot(*points.T, **PATH)
        drawing.level_line(left, drawing.direction(angle), points[k])
        left.plot(*points[k], **drawing.CENTER)
        right.plot(TS, eigenvalues, **slack)
        right.plot(TS, 1 / (TS[:, None] * eigenvalues), **dual)
        right.plot([t] * 3, eigenvalues[k], **drawing.CENTER)
        return "Eigenvalues of S: " + ", ".join(f"{value:.4f}" for value in eigenvalues[k])

    return draw


@figure("Damped Newton steps cross the teardrop to its center, each with its Dikin ellipse.")
def centering(ax: Axes, derivatives: Callable) -> None:
    points = [np.array([0.12, 0.06])]
    _teardrop(ax)
    for _ in range(9):
        gradient, hessian = derivatives(F, F0, points[-1])
        ellipse = drawing.ellipse(points[-1], hessian)
        drawing.trail(ax, ellipse, drawing.MODEL, lw=1.2, label="Dikin ellipses")
        dx = np.linalg.solve(hessian, -gradient)
        points.append(points[-1] + dx / (1 + np.sqrt(abs(gradient @ dx))))
    drawing.trail(ax, points, label="Newton steps")


def ball_paths(n: int, ts: np.ndarray) -> list[CentralPath]:
    """Minimize x_1 over the unit ball, written as a norm and as a matrix inequality."""
    c, arrows = np.eye(n)[0], np.zeros((n, n + 1, n + 1))
    arrows[range(n), range(n), n] = arrows[range(n), n, range(n)] = -1
    as_norm = ipmlib.socp(c, [(np.eye(n), np.zeros(n), np.zeros(n), 1)])
    as_matrix = ipmlib.sdp(c, arrows, -np.eye(n + 1))
    return [ipmlib.central_path(ball, ts, np.zeros(n)) for ball in (as_norm, as_matrix)]


@figure("The two forms of a ball have the same true error, but different gaps.")
def two_balls(ax: Axes) -> None:
    ts = np.logspace(0, 4, 9)
    as_norm, as_matrix = ball_paths(20, ts)
    ax.loglog(ts, as_matrix.gap, color=style.DUAL, ls="--", label="gap, as a matrix")
    ax.loglog(ts, as_norm.gap, color=style.DUAL, label="gap, as a norm")
    ax.loglog(ts, as_matrix.objective + 1, "o", color=style.OBJECTIVE, label="error, as a matrix")
    ax.loglog(ts, as_norm.objective + 1, color=style.OBJECTIVE, label="error, as a norm")
    ax.set(xlabel="$t$", ylabel="distance from $p^*$")
    ax.legend()


@figure("Slices of the exponential cone are scaled copies of one epigraph.", (8, 2.7))
def exponential_slices(fig: Figure) -> None:
    for ax, v in zip(fig.subplots(1, 3), (0.1, 1, 2), strict=True):
        drawing.plane(ax, (-4, 3, -0.5, 5), "$u$", "$w$", f"the slice $v = {v}$")
        u = np.linspace(-5, v * np.log(6 / v), 300)
        drawing.feasible(ax, np.c_[np.append(u, -5), np.append(v * np.exp(u / v), 6)])


@cache
def creep(beta: float) -> tuple[np.ndarray, int]:
    """On an unlucky SDP: t times the least eigenvalue after each step, and the points tried."""
    problem = examples.diagonal_sdp(100, seed=19)
    run = ipmlib.barrier_method(problem, np.full(100, 2.0), t0=1, mu=100, eps=0.0125, beta=beta)
    heights = [it.t * np.linalg.eigvalsh(problem.cones[0].slack(it.x))[0] for it in run.history]
    return np.array(heights), sum(1 + round(np.log(it.step) / np.log(beta)) for it in run.history)


@explorer(
    "The least eigenvalue of the slack after each Newton step, as the line search is changed.",
    beta=Slider("β", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], start=0.5),
)
def creep_explorer(ax: Axes) -> Draw:
    drawing.step_axes(ax, r"$t$ × least eigenvalue of $S$", xlim=(0, 140), ylim=(3e-6, 1))

    def draw(beta: float) -> str:
        heights, trials = creep(beta)
        drawing.after_steps(ax, heights, ms=3)
        return f"{len(heights)} Newton steps, and {trials} trial points."

    return draw


@figure("The determinant is positive in the teardrop, and also in a region outside it.")
def positive_determinant(ax: Axes) -> None:
    x1 = np.linspace(-1, 0, 80)
    _teardrop(ax)
    ax.set(xlim=(-0.8, 1.1), ylim=(-0.65, 0.65))
    edge = x1 * np.sqrt(1 - x1)
    ax.fill_between(x1, edge, -edge, color=style.RIVAL, alpha=0.3, lw=0)
    for x, signs in [(-0.52, "− − +"), (0.62, "+ + +")]:
        ax.text(x, 0, f"det > 0\n{signs}", ha="center", va="center")
    ax.text(0.05, 0.42, "det < 0\n− + +", ha="center", va="center")
    ax.set_title("signs of the eigenvalues of $S(x)$")
