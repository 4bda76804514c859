"""Chapter 18, brief C: warm starts for a controller that solves one QP after another."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

import ipmlib
from ipmlib.course import hexagon
from ipmlib.course.ch18.scoreboard import Brief
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, drawing, figure, style

TICKS = 20


def _swing(horizon: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Bring a swing to rest in a gusty wind. Return P, and the linear cost at each tick."""
    A = np.array([[np.cos(0.4), np.sin(0.4)], [-np.sin(0.4), np.cos(0.4)]])
    powers = np.array([np.linalg.matrix_power(A, k) for k in range(horizon + 1)])
    push, lag = np.array([0, 0.1]), np.subtract.outer(*[np.arange(horizon)] * 2)
    K = np.tril((powers @ push)[abs(lag), 0])  # what each push does to each later position
    P = K.T @ K + 0.01 * np.eye(horizon)
    state, costs = 2 * drawing.direction(rng.uniform(0, 360)), []
    for _ in range(TICKS):
        costs.append(K.T @ (powers[1:, 0] @ state))
        state = A @ state + push * _by_library(P, costs[-1:])[0, 0] + rng.normal(0, 0.01, 2)
    return P, np.array(costs)


def _by_library(P: np.ndarray, costs: np.ndarray | list) -> np.ndarray:
    G, h = np.vstack([np.eye(len(P)), -np.eye(len(P))]), np.ones(2 * len(P))
    return np.array([ipmlib.solve(ipmlib.qp(P, c, G, h)).x for c in costs])


def _cost(plans: np.ndarray, P: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, float]:
    return np.sum((plans @ P / 2 + costs) * plans, axis=1), abs(plans).max() - 1


def _draw(ax: Axes, plans: np.ndarray, *_: np.ndarray) -> None:
    for tick, look in drawing.variants(style.PATH, range(3)):
        ax.plot(tick + np.arange(plans.shape[1]), plans[tick], ".-", **look)
    ax.set(xlabel="tick", ylabel="planned push")


CONTROL = Brief("C. The controller", (10, 20, 40), _swing, _by_library, _cost, _draw)


def blend(G: np.ndarray, h: np.ndarray, x: np.ndarray, center: np.ndarray, keep: float) -> float:
    share = (h - G @ x) / (h - G @ center)  # of the center's slack, that x has
    least = np.min(share)
    return (keep - least) / (1 - least) if least < keep else 0.0


def recenter(s: np.ndarray, lam: np.ndarray, mu: float) -> np.ndarray:
    return np.clip(s * lam, mu / 10, 10 * mu) / s


def _old_plans() -> list[tuple]:
    on_wall = Case(G=[[1, 0], [-1, 0], [0, 1]], h=[2, 1, 3], x=[2, 1], center=[0.5, -1], keep=0.25)
    outside = on_wall.but(x=[5, 40], keep=0.1)
    return [
        on_wall,
        outside,
        on_wall.but(x=[1, 0]),
        on_wall.but(x=[1.8, 0]),
        on_wall.but(x=[0.5, -1], hard="x is the center itself."),
        on_wall.but(keep=1e-30, hard="`keep` is tiny."),
        on_wall.but(x=[1e9, 0], hard="x is very far outside."),
        Case([[-1]], [0], [1e-20], [1], 1e-18, hard="x is barely inside."),
        Case([[-1]], [0], [1 - 2.0**-30], [1], 1 - 2.0**-40, hard="`keep` is nearly 1."),
        *outside.rescaled("h x center"),
    ]


def _products() -> list[tuple]:
    small = Case(s=[2, 0.5, 4, 1], lam=[0, 3, 50, -1], mu=2.0)
    return [small, *small.rescaled("s mu", "lam mu")]


@figure("Old plans on and beyond the boundary, moved toward the center.")
def _pulled_in(ax: Axes, blend: Callable) -> None:
    drawing.feasible(ax, hexagon.CORNERS)
    for x in hexagon.CORNERS * np.resize([1, 1.4], (6, 1)):
        theta = blend(hexagon.G, hexagon.H, x, hexagon.ORIGIN, 0.25)
        drawing.arrow(ax, x, -theta * x, style.ITERATES)
        ax.plot(*x, **drawing.START)
    ax.set(aspect="equal", xlabel="$x_1$", ylabel="$x_2$")


@figure("Products of slack and multiplier, before and after they are clipped.")
def _band(ax: Axes, recenter: Callable) -> None:
    s, lam = 10 ** np.random.default_rng(1).uniform(-4, 1, (2, 16))
    ax.axhspan(1e-3, 1e-1, color=style.FEASIBLE)
    ax.plot(s * lam, **drawing.START)
    ax.plot(s * recenter(s, lam, 1e-2), **drawing.like(drawing.PRIMAL_DUAL, ls="", zorder=7))
    drawing.step_axes(ax, r"$s_i\lambda_i$", "constraint $i$")


derive_shift = Derive(
    key="18.stuck",
    title="Why the old answer is a bad start",
    hints=[
        r"Linearize: $\lambda\,\Delta s + s\,\Delta\lambda = \sigma\mu - s\lambda$.",
        r"Divide by $s\lambda$, and put in $\Delta s = 1$ and $s = \epsilon$.",
    ],
    solution=r"""Dividing gives $\Delta s/s + \Delta\lambda/\lambda = \sigma - 1$. With
    $\Delta s = 1$ and $s = \epsilon$, $\Delta\lambda/\lambda = \sigma - 1 - 1/\epsilon$, so the
    multiplier reaches zero after a step of length about $\epsilon$. Such a step only doubles the
    slack, and leaves the product far below the others. The better the old answer, the smaller
    $\epsilon$, and the longer the method needs to let go of the constraint.""",
)

build_blend = Build(
    key="18.blend",
    title="Back into the interior",
    reference=blend,
    cases=_old_plans,
    returns=["theta"],
    mistakes=[
        Mistake(
            lambda *args: 1 - blend(*args), r"That is the weight of $x$; $\theta$ is the center's."
        ),
        Mistake(
            lambda G, h, x, center, keep: keep,
            r"$\theta$ = `keep` is right only if $x$ is on the boundary. It need not be.",
        ),
    ],
    drives=_pulled_in,
    hints=[
        "Slacks are affine in the point. Divide each by the slack that the center has.",
        r"If the least of those ratios is $r$, it becomes $(1 - \theta)r + \theta$.",
    ],
    solution=r"""Each ratio $r_i$ becomes $(1 - \theta)r_i + \theta$, so their order stays, and the
    least one decides. Set it equal to `keep`, unless it is large enough already.""",
)

build_recenter = Build(
    key="18.recenter",
    title="Back into a neighborhood",
    reference=recenter,
    cases=_products,
    returns=["lam"],
    mistakes=[
        Mistake(
            lambda s, lam, mu: mu / s,
            "Those are perfectly centered, but forget the old multipliers. Change fewer.",
        ),
        Mistake(
            lambda s, lam, mu: np.clip(lam, mu / 10, 10 * mu),
            r"The band is for the products $s_i\lambda_i$, not for the multipliers.",
        ),
    ],
    drives=_band,
    hints=["Work with the products.", "`np.clip` them, and divide by the slacks again."],
    solution="""Only the outliers block a step, so only they are moved. Gondzio's correctors, in
    chapter 16, aim at the same band.""",
)
