"""Chapter 12, linear programming: figures and explorers."""

import itertools
from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course import examples, families
from ipmlib.course.ch12 import following
from ipmlib.course.ch12.following import narrow, to_gap, wide
from ipmlib.course.ch12.pivoting import cube, cube_tour, product_mix
from ipmlib.course.step_counts import instances
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import OPTIMUM, PATH, PRIMAL_DUAL

SIMPLEX: drawing.Look = drawing.RIVAL | {"lw": 2}
VIEW = np.array([[1.0, 0.0], [0.27, 0.22], [0.0, 1.0]])  # from space to the page
TS = np.logspace(-1, 5, 37)
SQUASHES = [0.05, 0.15, 0.25, 0.33, 0.45]
MIX = product_mix(8)
FEASIBLE_START = "primal-dual, feasible start"
FLOOR = 1e-9  # a violation below this is drawn as zero


@cache
def _cube_curves(e: float) -> tuple[np.ndarray, np.ndarray]:
    path = ipmlib.central_path(examples.klee_minty(3, e), TS, np.full(3, 0.5))
    return cube_tour(3, e), path.x


def _cube_axes(ax: Axes) -> None:
    ax.set(xlim=(-0.1, 1.6), ylim=(-0.12, 1.25), aspect="equal")
    ax.set_axis_off()
    for name, tip in zip("123", 0.16 * VIEW / np.linalg.norm(VIEW, axis=1)[:, None], strict=True):
        drawing.arrow(ax, [1.35, -0.1], tip, style.WALL, lw=0.8)
        x, y = [1.35, -0.1] + 1.35 * tip
        ax.text(x, y, f"$x_{name}$", ha="center", va="center", size=9)


def _wireframe(ax: Axes, e: float) -> None:
    box, corners = examples.klee_minty(3, e), _cube_curves(e)[0]
    touches = np.isclose(corners @ box.G.T, box.h)
    for i, j in itertools.combinations(range(8), 2):
        if (touches[i] & touches[j]).sum() == 2:
            ax.plot(*(corners[[i, j]] @ VIEW).T, color=style.LEVEL, lw=1, zorder=1)
    ax.plot(*corners[-1] @ VIEW, **OPTIMUM, label="optimum")


@figure("A route along the edges of a squashed cube, and a curve through its inside.")
def overview(ax: Axes) -> None:
    tour, path = _cube_curves(1 / 3)
    _cube_axes(ax)
    ax.plot(*(tour @ VIEW).T, **SIMPLEX, label="simplex method")
    ax.plot(*(path @ VIEW).T, **PATH, label="central path")
    _wireframe(ax, 1 / 3)
    drawing.label(ax, tour[0] @ VIEW, "start", (0, -14))


@explorer(
    "The simplex method and the central path on a squashed cube, and the height of each vertex.",
    pivots=Slider("pivots", range(8), start=3),
    e=Slider("squash e", SQUASHES, start=0.33),
)
def cube_explorer(fig: Figure) -> Draw:
    left, right = fig.subplots(1, 2, width_ratios=[1.4, 1])
    _cube_axes(left)
    right.set(xlim=(-0.3, 7.3), ylim=(-0.04, 1.04), xlabel="pivot", ylabel="height $x_3$")
    drawing.legend(fig, {"simplex method": SIMPLEX, "central path, up to the same height": PATH})
    curves = {e: _cube_curves(e) for e in SQUASHES}

    def draw(pivots: int, e: float) -> str:
        tour, path = curves[e]
        _wireframe(left, e)
        left.plot(*(tour[: pivots + 1] @ VIEW).T, **SIMPLEX)
        left.plot(*(path @ VIEW).T, **PATH | {"alpha": 0.25})
        left.plot(*(path[path[:, 2] <= tour[pivots, 2]] @ VIEW).T, **PATH)
        right.plot(tour[: pivots + 1, 2], **SIMPLEX)
        corner = ", ".join(f"{abs(value):.2f}" for value in tour[pivots])
        return f"Vertex {pivots + 1} of 8 is ({corner})."

    return draw


@cache
def iterates(method: str) -> tuple[np.ndarray, np.ndarray]:
    """The x and lam of each iterate on the product mix, the start included."""
    if method == "simplex":
        visited = MIX.vertices()
        return np.array([v.x for v in visited]), np.array([v.lam for v in visited])
    x = lam = np.full(MIX.c.size, 2.0)
    if method == FEASIBLE_START:
        center = ipmlib.central_path(MIX.problem, 1, MIX.inside)
        x, lam = center.x[0], center.corrected[0].lam
    history = ipmlib.primal_dual_method(MIX.problem, x, lam0=lam, eps=1e-8).history
    return np.array([x, *(at.x for at in history)]), np.array([lam, *(at.lam for at in history)])


def violations(x: np.ndarray, lam: np.ndarray) -> np.ndarray:
    """How far each KKT condition is from holding, with the nu that suits lam best."""
    nu = np.linalg.lstsq(MIX.A.T, lam - MIX.c, rcond=None)[0]
    parts = [MIX.A @ x - MIX.b, MIX.c + MIX.A.T @ nu - lam, x.clip(max=0), lam.clip(max=0), x * lam]
    return np.array([abs(part).max() for part in parts])


@explorer(
    "Each variable beside its multiplier, and how far each KKT condition is from holding.",
    method=Choice("method", ["simplex", FEASIBLE_START, "primal-dual, infeasible start"]),
    step=Slider("step", range(16), start=2),
)
def conditions_explorer(fig: Figure) -> Draw:
    left, right = fig.subplots(1, 2, width_ratios=[1.3, 1])
    index = np.arange(MIX.c.size)
    left.set(xlim=(-0.8, index[-1] + 0.8), ylim=(-2.6, 9.5), xlabel="variable $i$", ylabel="value")
    left.locator_params(axis="x", integer=True)
    left.axhline(0, color=style.WALL, lw=0.8)
    names = ["$Ax = b$", "stationarity", r"$x \geq 0$", r"$\lambda \geq 0$", r"$x_i\lambda_i = 0$"]
    right.set(xscale="log", xlim=(FLOOR, 50), ylim=(4.6, -0.6), xlabel="largest violation")
    right.set_yticks(range(5), names)
    primal, dual = {"color": style.PATH, "lw": 5}, {"color": style.DUAL, "lw": 5}
    drawing.legend(fig, {"$x_i$ (left bar)": primal, r"$\lambda_i$ (right bar)": dual})

    def draw(method: str, step: int) -> str:
        xs, lams = iterates(method)
        k = min(step, len(xs) - 1)
        left.vlines(index - 0.2, 0, xs[k], **primal)
        left.vlines(index + 0.2, 0, lams[k], **dual)
        color = style.RIVAL if method == "simplex" else style.PRIMAL_DUAL
        right.hlines(range(5), FLOOR, violations(xs[k], lams[k]).clip(FLOOR), color=color, lw=16)
        return f"Step {k} of {len(xs) - 1}: objective {MIX.c @ xs[k]:z.4f}."

    return draw


@figure("The gap and both residuals fall to nothing from an infeasible start.")
def solved_with(ax: Axes, step: Callable) -> None:
    lp = examples.standard_lp(50)
    c, A, b = lp.objective.c, lp.A, lp.b
    run = to_gap(following.lp_steps(c, A, b, np.full(100, 3.0), np.ones(100), step=step), 1e-6, 50)
    sizes: dict[str, list] = {
        r"$\|r_{\rm dual}\|$": [np.linalg.norm(c + A.T @ it.nu - it.lam) for it in run],
        r"$\|r_{\rm pri}\|$": [np.linalg.norm(A @ it.x - b) for it in run],
        r"$x^T\lambda$": [it.gap for it in run],
    }
    for name, look in drawing.variants(style.PRIMAL_DUAL, sizes, ls=(":", "--", "-"))[::-1]:
        ax.plot(sizes[name], **look, label=name)
    drawing.step_axes(ax, "size")
    ax.legend()


@figure("Short steps stay in a narrow wedge round the diagonal; long steps use a wide one.")
def neighborhoods(fig: Figure) -> None:
    A, x, lam, lengths = np.ones((1, 2)), np.ones(2), np.array([1.25, 0.75]), np.linspace(0, 1, 30)
    methods = {
        r"short steps in $\mathcal{N}_2(0.4)$": (1 - 0.4 / 2**0.5, narrow(0.4), 1 - 0.4 / 2**0.5),
        r"long steps in $\mathcal{N}_{-\infty}(0.3)$": (0.1, wide(0.3), 0.3),
    }
    for ax, (title, (sigma, inside, edge)) in zip(fig.subplots(1, 2), methods.items(), strict=True):
        drawing.plane(ax, (-0.15, 1.4, -0.15, 1.4), r"$x_1\lambda_1$", r"$x_2\lambda_2$", title)
        drawing.feasible(ax, 3 * np.array([[0, 0], [2 - edge, edge], [edge, 2 - edge]]))
        ax.plot([0, 2], [0, 2], **PATH, label="central path")
        ax.plot([0, 0, 2], [2, 0, 0], **drawing.LEVEL)
        run = to_gap(following.path_following(A, x, lam, sigma, inside), 0.02)
        drawing.trail(ax, [it.x * it.lam for it in run], PRIMAL_DUAL, ls="", label="iterate")
        for it in run:
            r_cent = it.x * it.lam - sigma * it.gap / 2
            dx, dlam, _ = following.standard_step(A, it.x, it.lam, np.zeros(2), r_cent, np.zeros(1))
            arc = (it.x + np.outer(lengths, dx)) * (it.lam + np.outer(lengths, dlam))
            drawing.trail(ax, arc, PRIMAL_DUAL, marker="", ls=":", label="full step")


@figure("Both methods' Newton steps grow slowly with the size, in a live and in a stored run.")
def family(fig: Figure, live: families.Table) -> None:
    tables = {"live": live, "stored": families.stored("barrier_vs_primal_dual")}
    looks = {
        "barrier": {"color": style.BARRIER, "marker": "o"},
        "primal-dual": {"color": style.PRIMAL_DUAL, "marker": "s", "ls": "--"},
    }
    axes = fig.subplots(1, 2, sharex=True, sharey=True)
    for ax, (name, table) in zip(axes, tables.items(), strict=True):
        for method, look in looks.items():
            rows = table.of(method)
            ax.errorbar(rows.size, rows.mean, rows.std, capsize=3, **look)
        ax.set(xscale="log", xlabel="rows $p$", title=f"{name} run, {instances(table)}")
    axes[0].set(ylabel="Newton steps", ylim=(0, None))
    names = ["barrier: gap reduced by $10^4$", "primal-dual: gap below $10^{-8}$"]
    drawing.legend(fig, dict(zip(names, looks.values(), strict=True)))


@cache
def cube_counts(n: int, plain_units: bool) -> tuple[int, int]:
    """The simplex method's pivots and the barrier method's Newton steps."""
    lp = cube(n, plain_units=plain_units)
    return len(lp.vertices()) - 1, lp.barrier_run().iterations


@figure("In plain units the simplex method needs one pivot; the barrier method does not notice.")
def units(fig: Figure) -> None:
    ns = range(2, 9)
    for ax, plain in zip(fig.subplots(1, 2, sharey=True), (False, True), strict=True):
        pivots, steps = np.transpose([cube_counts(n, plain) for n in ns])
        ax.semilogy(ns, pivots, **SIMPLEX, label="pivots")
        ax.semilogy(ns, steps, **drawing.ITERATES, label="Newton steps of the barrier method")
        ax.set(xlabel="dimension $d$", title="plain units" if plain else "the units used above")
    fig.axes[0].set_ylabel("count")


SQUARE = examples.klee_minty(2)
PADDED_G, PADDED_H = np.vstack([SQUARE.G, [[-1, 0], [0, 1]]]), np.append(SQUARE.h, [1, 2])
CORNERS = cube_tour(2)


@cache
def padded_path(left: float, top: float) -> np.ndarray:
    """The square's central path with copies of x1 >= -1 and of x2 <= 2.

    Its turns fall within narrow ranges of t, so we sample it by height instead: at each x2 the
    path passes through the point where the horizontal pushes balance.
    """
    weights, x2 = np.array([1, 1, 1, 1, left, top]), np.linspace(0, 1, 2001)[1:-1]

    def gradient(x: np.ndarray) -> np.ndarray:
        return weights / (PADDED_H - x @ PADDED_G.T) @ PADDED_G

    across = np.outer(np.minimum(1, 3 * np.minimum(x2, 1 - x2)), [1, 0])
    x = drawing.boundary(lambda x: gradient(x)[:, 0] <= 0, np.outer(x2, [0, 1]), across, digits=40)
    return x[gradient(x)[:, 1] > 0]  # that entry of the gradient is t


def misses(left: float, top: float) -> np.ndarray:
    """The path's distance from each corner, in the simplex method's order."""
    return np.linalg.norm(padded_path(left, top)[:, None] - CORNERS, axis=2).min(axis=0)


@explorer(
    "The central path of a squashed square, bent by copies of two redundant constraints.",
    left=Slider("copies of x₁ ≥ −1", [0, 10, 100, 1000], show="{:,}"),
    top=Slider("copies of x₂ ≤ 2", [0, 10, 100, 1000, 10000], show="{:,}"),
)
def bend_explorer(fig: Figure, ax: Axes) -> Draw:
    drawing.polygon(ax, SQUARE.G, SQUARE.h)
    ring: drawing.Look = {"color": style.RIVAL, "lw": 1, "ls": "--"}
    for corner in CORNERS:
        ax.plot(*drawing.ellipse(corner, np.eye(2), 0.1).T, **ring)
    drawing.legend(fig, {"central path": PATH, "analytic center": drawing.CENTER, "rings": ring})

    def draw(left: float, top: float) -> str:
        path = padded_path(left, top)
        ax.plot(*path.T, **PATH)
        ax.plot(*path[0], **drawing.CENTER)
        distances = ", ".join(f"{miss:.2f}" for miss in misses(left, top))
        return f"Distances to the corners, from the lowest up: {distances}."

    return draw
