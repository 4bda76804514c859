"""Background on convexity, duality and the KKT conditions: figures and explorers."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course.ch00.figures import C, G, H
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import GOAL, GRAPH, MODEL, OBJECTIVE, OPTIMUM, THEORY, like

BOUND = like(drawing.CENTER, color=style.DUAL)
LAGRANGIAN = like(THEORY, ls="-", lw=1.8)
XS = np.linspace(-1.6, 3.6, 120)


def _interval(ax: Axes) -> None:
    """The problem: minimize (x - 3)^2 subject to x^2 <= 1."""
    ax.axvspan(-1, 1, color=style.FEASIBLE)
    ax.plot(XS, (XS - 3) ** 2, **OBJECTIVE, label="objective")
    ax.plot(1, 4, **like(OPTIMUM, zorder=7), label="optimum")
    drawing.window(ax, (XS[0], XS[-1], -1, 14), "$x$", "value")
    drawing.label(ax, (0, -0.8), "feasible", (0, 2))


def _lagrangian(ax: Axes, lam: float, **look: float) -> float:
    """Draw L(x, lam) and its lowest point, and return its least value."""
    x, least = 3 / (1 + lam), 9 * lam / (1 + lam) - lam
    ax.plot(XS, (XS - 3) ** 2 + lam * (XS**2 - 1), **like(LAGRANGIAN, **look))
    ax.plot(x, least, **BOUND, label="lower bounds")
    return least


@figure("Curves that lie under the objective on the feasible set: their lowest points bound p*.")
def overview(ax: Axes) -> None:
    _interval(ax)
    for lam in (0.2, 0.6, 6):
        _lagrangian(ax, lam, lw=1.2)
    ax.axhline(4, **GOAL)


@figure("A segment stays in a convex set and leaves another. A graph lies under its chords.")
def convexity(sets: Axes, ax: Axes) -> None:
    angles = np.linspace(0, 360, 121)
    dent = 1 - 0.85 * np.exp(-(((angles - 180) / 28) ** 2))
    for middle, radius, name in [(-1.2, 1, "convex"), (1.2, dent[:, None], "not convex")]:
        drawing.feasible(sets, radius * drawing.direction(angles) + [middle, 0])
        sets.plot([middle - 0.35] * 2, [-0.65, 0.65], **drawing.ITERATES)
        drawing.label(sets, (middle, 1), name)
    drawing.plane(sets, (-2.4, 2.4, -1.6, 1.8))
    xs, ends = np.linspace(-2.2, 2.2, 100), np.array([-1.6, 2.0])
    tangent = np.cosh(0.6) + np.sinh(0.6) * (xs - 0.6)
    ax.fill_between(xs, np.cosh(xs), 5, color=style.FEASIBLE)
    ax.plot(xs, np.cosh(xs), **GRAPH)
    ax.plot(ends, np.cosh(ends), **drawing.ITERATES, label="segment, chord")
    ax.plot(xs, tangent, **MODEL, label="tangent")
    ax.plot(xs, tangent + (xs - 0.6) ** 2 / 2, **THEORY, label="parabola with $m_f = 1$")
    drawing.label(ax, (0, 3.7), "epigraph")
    ax.set(xlim=(-2.2, 2.2), ylim=(-0.7, 4.6), xlabel="$x$", ylabel=r"$f(x) = \cosh x$")


@explorer(
    "The Lagrangian for one multiplier, and its least value as a point of the dual function.",
    lam=Slider("λ", [0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8], start=0.25),
)
def bound_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _interval(left)
    right.axhline(4, **GOAL)
    right.set(xlim=(-0.3, 8.3), ylim=(-0.3, 4.6), xlabel=r"$\lambda$", ylabel=r"$g(\lambda)$")
    entries = {"$f_0$": OBJECTIVE, r"$L(x, \lambda)$": LAGRANGIAN, "its least value": BOUND}
    drawing.legend(fig, entries | {"$p^*$": GOAL})

    def draw(lam: float) -> str:
        least, so_far = _lagrangian(left, lam), np.linspace(0, lam, 60)
        right.plot(so_far, 9 * so_far / (1 + so_far) - so_far, **THEORY)
        right.plot(lam, least, **BOUND)
        return f"L is least at x = {3 / (1 + lam):.3f}, and proves that p* ≥ {least:.3f}."

    return draw


_S = np.linspace(0, 1, 601)
# Points (u, p*(u)) of three examples whose constraint is relaxed to f1(x) <= u.
PERTURBED = {
    "Slater's condition holds": ((3 * _S) ** 2 - 1, (3 * _S - 3) ** 2),  # (x - 3)^2; x^2 - 1 <= u
    "no strictly feasible point": ((3 * _S) ** 2, -3 * _S),  # x; x^2 <= u
    "not convex": (6 * _S - 1, -(np.minimum(6 * _S, 2) ** 2)),  # -x^2 on [0, 2]; x - 1 <= u
}


@explorer(
    "The optimal value as a constraint is relaxed, and the highest line of a slope under it.",
    name=Choice("problem", list(PERTURBED)),
    lam=Slider("λ", [0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 10], start=0.75),
)
def support_explorer(fig: Figure, ax: Axes) -> Draw:
    ax.axvline(0, **drawing.LEVEL)
    ax.set(xlim=(-1.3, 3), ylim=(-3.5, 5.5), xlabel="$u$", ylabel="value minus $p^*$")
    ax.plot(0, 0, **like(OPTIMUM, zorder=7))
    entries = {"$p^*(u)$": OBJECTIVE, "$p^*$": OPTIMUM, r"slope $-\lambda$": THEORY}
    drawing.legend(fig, entries | {r"$g(\lambda)$": BOUND})

    def draw(name: str, lam: float) -> str:
        u, value = PERTURBED[name]
        best, bound = np.interp(0, u, value), (value + lam * u).min()
        ax.plot(u, value - best, **OBJECTIVE)
        ax.plot([-2, 3], bound - best - lam * np.array([-2, 3]), **THEORY)
        ax.plot(0, bound - best, **BOUND)
        return f"p* = {best + 0:.3f} and g(λ) = {bound:.3f}."

    return draw


@figure("Minimizing x at the only feasible point: the bound rises toward p* forever.")
def no_multiplier(ax: Axes) -> None:
    lam = np.linspace(0.2, 8, 200)
    ax.plot(lam, -1 / (4 * lam), **LAGRANGIAN, label=r"$g(\lambda) = -1/(4\lambda)$")
    ax.axhline(0, **GOAL, label="$p^*$")
    ax.set(xlabel=r"$\lambda$", ylabel="value", ylim=(-1, 0.15))


@figure("At the best corner, the direction of profit lies between the two active normals.")
def balance(fig: Figure) -> None:
    corners = [((4, 2), [0, 1], "optimal"), ((1.5, 4.5), [1, 2], "not optimal")]
    for ax, (corner, active, title) in zip(fig.subplots(1, 2), corners, strict=True):
        drawing.plane(ax, (-0.5, 7.5, -0.5, 7.5), title=title)
        drawing.region(ax, G, H)
        normals = 2.2 * G[active] / np.linalg.norm(G[active], axis=1)[:, None]
        ax.fill(*(corner + np.vstack([[0, 0], normals])).T, color=style.DUAL, alpha=0.15, lw=0)
        for normal in normals:
            drawing.arrow(ax, corner, normal, style.DUAL)
        drawing.arrow(ax, corner, -0.9 * C, style.OBJECTIVE)
    drawing.legend(fig, {r"$-\nabla f_0$": OBJECTIVE, r"active $\nabla f_i$": LAGRANGIAN})


@figure("Level curves of a QP's dual function, which peaks at the multipliers.")
def dual_landscape(fig: Figure, ax: Axes, dual_function: Callable) -> None:
    data = (np.eye(2), np.array([-5.0, -2.0]), np.eye(2), np.array([3.0, 3.0]))
    drawing.plane(ax, (0, 4, 0, 2.4), r"$\lambda_1$", r"$\lambda_2$")
    grid = np.meshgrid(np.linspace(0, 4, 33), np.linspace(0, 2.4, 21))
    values = np.vectorize(lambda *lam: dual_function(*data, np.array(lam)))(*grid)
    ax.clabel(ax.contour(*grid, values, 7, colors=style.DUAL, linewidths=1), fontsize=9)
    ax.plot(*ipmlib.solve(ipmlib.qp(*data)).lam, **OPTIMUM, clip_on=False)
    drawing.legend(fig, {r"$g(\lambda)$": LAGRANGIAN, "the solver's multipliers": OPTIMUM})


@figure("The buyer's prices for wood, labor and paint are the multipliers.")
def offer(ax: Axes, buyout: Callable) -> None:
    places = np.arange(3)
    prices = ipmlib.solve(buyout(G[:3], H[:3], -C)).x[:3]
    multipliers = ipmlib.solve(ipmlib.lp(C, G, H)).lam[:3]
    ax.bar(places - 0.2, prices, 0.38, color=style.OBJECTIVE, label="the buyer's price")
    ax.bar(places + 0.2, multipliers, 0.38, color=style.DUAL, label="the workshop's multiplier")
    ax.set_xticks(places, ["wood", "labor", "paint"])
    ax.set(ylabel="price of one unit", title=f"The offer comes to {H[:3] @ prices:.2f}")
