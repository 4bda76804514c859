"""Chapter 5, the central path: figures and explorers."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course import examples, hexagon
from ipmlib.course.formulas import linear_barrier
from ipmlib.course.hexagon import HEXAGON, ORIGIN, P_STAR, SOLUTION, C, G, H
from ipmlib.course.toolkit import Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import CENTER, DUAL, LEVEL, OBJECTIVE, OPTIMUM, PATH, THROUGH
from ipmlib.problem.result import CentralPath

PENTAGON = examples.pentagon_lp()  # the origin is strictly inside it too
TS = np.logspace(-1, 3, 25)


@cache
def hexagon_path(c: tuple[float, ...] = tuple(C), weight: float = 1.0) -> CentralPath:
    """The hexagon's path at TS for the objective c, with this weight on wall 4."""
    weights = [1, 1, 1, 1, weight, 1]
    return ipmlib.central_path(ipmlib.lp(c, G, H), TS, ORIGIN, weights=weights)


def _hexagon(ax: Axes) -> None:
    drawing.polygon(ax, G, H, numbered=True)
    drawing.barrier_levels(ax, G, H, ipmlib.analytic_center(HEXAGON, ORIGIN).x)


@figure("A hexagon in which a smooth curve runs from the middle to one corner.")
def overview(fig: Figure, ax: Axes) -> None:
    path = hexagon_path()
    _hexagon(ax)
    ax.plot(*path.x.T, **PATH)
    for k, offset in [(6, (0, 9)), (12, (6, 10))]:
        ax.plot(*path.x[k], **CENTER)
        drawing.label(ax, path.x[k], f"$t={TS[k]:.0f}$", offset)
    ax.plot(*SOLUTION, **OPTIMUM)
    drawing.arrow(ax, [0.7, -0.2], -0.45 * C, style.OBJECTIVE)
    entries = {"central path": PATH, r"levels of $\phi$": LEVEL}
    drawing.legend(fig, entries | {"$-c$": OBJECTIVE, "optimum": OPTIMUM})


@explorer(
    "The central point in a hexagon, where two level sets touch, and its distance to each wall.",
    t=Slider("t", TS, start=2, show="{:.4g}"),
    angle=Slider("direction of c", range(20, 360, 30), start=20, show="{}°"),
)
def path_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _hexagon(left)
    drawing.log_axes(right, "$t$", "distance to each wall", xlim=(0.08, 1200), ylim=(6e-4, 4))
    entries = {"central path": PATH, "level line of $c^Tx$": OBJECTIVE}
    drawing.legend(fig, entries | {r"level curve of $\phi$": THROUGH})

    def draw(t: float, angle: int) -> str:
        c, k = drawing.direction(angle), int(np.searchsorted(TS, t))
        path = hexagon_path(tuple(c))
        x, slacks = path.x[k], H - path.x @ G.T
        level = linear_barrier(G, H, x)[0]
        left.plot(*path.x.T, **PATH)
        left.plot(*drawing.level_curve(G, H, (x + path.x[0]) / 2, level).T, **THROUGH)
        drawing.level_line(left, c, x)
        left.plot(*x, **CENTER)
        right.plot(TS, slacks, color=style.WALL, lw=1)
        right.plot(np.full(6, t), slacks[k], **CENTER)
        i, j = np.argsort(slacks[k])[:2]
        return f"Nearest: wall {i} at {slacks[k, i]:.4f}, then wall {j} at {slacks[k, j]:.4f}."

    return draw


@figure("With a whole edge optimal, the central path ends inside that edge.")
def optimal_edge(fig: Figure, ax: Axes) -> None:
    path = hexagon_path(tuple(-G[5]))
    _hexagon(ax)
    ax.plot(*hexagon.edge(5).T, color=style.OBJECTIVE, lw=4)
    ax.plot(*path.x.T, **PATH)
    ax.plot(*path.x[-1], **CENTER)
    drawing.legend(fig, {"central path": PATH, "optimal points": OBJECTIVE})


@explorer(
    "Six forces on a particle in a pentagon, and the same arrows tip to tail in a closed loop.",
    t=Slider("t", np.logspace(-0.5, 2, 16), start=1),
)
def force_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    c, normals, h = PENTAGON.objective.c, PENTAGON.G, PENTAGON.h
    drawing.polygon(left, normals, h, margin=0.24, numbered=True)
    left.plot(*ipmlib.central_path(PENTAGON, TS, ORIGIN).x.T, **PATH, alpha=0.4)
    left.set_title("forces on the particle")
    right.set(xlim=(-0.8, 0.8), ylim=(-0.7, 0.7), aspect="equal", title="tip to tail")
    right.set_axis_off()
    entries = {"pull $-tc$": OBJECTIVE, "push of a wall": DUAL, "particle $x^*(t)$": CENTER}
    drawing.legend(fig, entries)

    def draw(t: float) -> str:
        x = ipmlib.central_path(PENTAGON, t, ORIGIN).x[0]
        forces = np.vstack([-t * c, -normals / (h - normals @ x)[:, None]])
        sizes = np.linalg.norm(forces, axis=1)
        forces /= sizes.max()  # the longest arrow keeps its length, or none would fit
        tails = np.cumsum(forces, axis=0) - forces
        tails -= (tails.max(axis=0) + tails.min(axis=0)) / 2
        fit = 1.25 / np.ptp(tails, axis=0).max()
        for i, (tail, force) in enumerate(zip(tails, forces, strict=True)):
            color = style.DUAL if i else style.OBJECTIVE
            drawing.arrow(left, x, 0.6 * force, color)
            drawing.arrow(right, fit * tail, fit * force, color)
        left.plot(*x, **CENTER)
        return f"Pull {sizes[0]:.2f}; walls 0 to 4 push " + ", ".join(f"{s:.2f}" for s in sizes[1:])

    return draw


@figure("The objective and the lower bound close in on the optimal value, m/t apart.")
def bounds(fig: Figure, dual_point: Callable) -> None:
    left, right = fig.subplots(1, 2, sharex=True)
    ts, points = TS[8:], hexagon_path().x[8:]
    lower = np.array([dual_point(C, G, H, x, t)[1] for x, t in zip(points, ts, strict=True)])
    left.semilogx(ts, points @ C, color=style.OBJECTIVE, label="$c^Tx^*(t)$")
    left.axhline(P_STAR, **drawing.GOAL, label="$p^*$")
    left.semilogx(ts, lower, color=style.DUAL, label="lower bound")
    left.set(xlabel="$t$", ylabel="value")
    right.loglog(ts, len(H) / ts, color=style.LEVEL, lw=4, label="$m/t$")
    right.loglog(ts, points @ C - lower, "o", color=style.DUAL, label="objective − bound")
    right.set(xlabel="$t$", ylabel="gap")
    left.legend()
    right.legend()


@figure("Off the path, the textbook value is often no bound at all. The corrected one always is.")
def false_bounds(fig: Figure, t: float) -> None:
    x1, x2 = np.meshgrid(np.linspace(-1.4, 1.4, 420), np.linspace(-1.2, 1.2, 360))
    grid = np.stack([x1, x2], axis=-1)
    inside = (H - grid @ G.T > 1e-4).all(axis=-1)
    points = grid[inside]
    s, dx = H - points @ G.T, hexagon.newton_at(points, t)[0]
    corrected = (1 + dx @ G.T / s) / (t * s)
    offers = {  # each dual point, and the bound that is claimed for it
        "textbook": (1 / (t * s), points @ C - len(H) / t),
        "corrected": (corrected, -corrected @ H),
    }
    for ax, (name, (lam, claim)) in zip(fig.subplots(1, 2), offers.items(), strict=True):
        drawing.polygon(ax, G, H)
        offered, false = (lam >= 0).all(axis=1), claim > P_STAR
        for where, color in [(offered & ~false, style.DUAL), (offered & false, style.RIVAL)]:
            mask = np.zeros(inside.shape)
            mask[inside] = where
            ax.contourf(x1, x2, mask, levels=[0.5, 1.5], colors=[color], alpha=0.4)
        ax.plot(*hexagon.central_point(t), **CENTER)
        ax.set_title(f"{name} dual point")
    patch: drawing.Look = {"lw": 9, "alpha": 0.4}
    entries = {
        "true bound": patch | {"color": style.DUAL},
        "false bound": patch | {"color": style.RIVAL},
        r"none: $\lambda \ngeq 0$": {"lw": 9, "color": style.FEASIBLE},
        f"$x^*({t:g})$": CENTER,
    }
    drawing.legend(fig, entries)


WEIGHTS = [1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8, 16]


def weighted_point(weight: float, t: float) -> np.ndarray:
    return hexagon_path(tuple(C), weight).x[np.searchsorted(TS, t)]


def target() -> np.ndarray:
    return weighted_point(8, TS[13])


@explorer(
    "A weighted central path in the hexagon, a ring to steer it through, and its objective.",
    weight=Slider("weight of wall 4", WEIGHTS, start=1),
    t=Slider("t", TS[4:], start=1, show="{:.4g}"),
)
def weight_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    drawing.polygon(left, G, H, numbered=True)
    plain = drawing.like(PATH, lw=1.2, ls=":")
    left.plot(*hexagon_path().x.T, **plain)
    left.plot(*target(), **drawing.TARGET)
    right.semilogx(TS, hexagon_path().objective, **plain)
    right.axhline(P_STAR, color=style.OPTIMUM, lw=1)
    right.text(0.1, P_STAR + 0.04, "$p^*$")
    right.set(xlabel="$t$", ylabel="$c^Tx^*(t)$", ylim=(-1.4, 1.1))
    drawing.legend(fig, {"weighted path": PATH, "all weights 1": plain, "target": drawing.TARGET})

    def draw(weight: float, t: float) -> str:
        path, x = hexagon_path(tuple(C), weight), weighted_point(weight, t)
        left.plot(*path.x.T, **PATH)
        left.plot(*x, **CENTER)
        right.plot(TS, path.objective, **PATH)
        right.plot(t, C @ x, **CENTER)
        miss = np.linalg.norm(x - target())
        return f"Gap (5 + w)/t = {(5 + weight) / t:.3g}. Distance to the target: {miss:.3f}."

    return draw
