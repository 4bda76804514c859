"""Chapter 17, applications: figures and explorers."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ipmlib.course.ch17 import models
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.problem.result import Result

POINTS, LABELS = models.two_clouds()
ANSWER: drawing.Look = {"color": style.PREDICTOR_CORRECTOR, "lw": 2.2}
PLAN: drawing.Look = {"color": style.MODEL, "marker": "o", "ms": 4, "lw": 1.5}
PRICE: drawing.Look = {"color": style.DUAL, "marker": "o", "ls": ""}
SIDES: dict[int, drawing.Look] = {
    +1: {"color": style.WALL, "marker": "o", "ls": "", "zorder": 4},
    -1: {"color": style.WALL, "marker": "s", "mfc": "white", "ls": "", "zorder": 4},
}
LIMITS = np.arange(4, 29, 1.0)
HORIZONS = range(2, 8)


@cache
def fitted(C: float, copies: int = 1) -> Result:
    return models.classifier(np.tile(POINTS, (copies, 1)), np.tile(LABELS, copies), C)


def _sides(ax: Axes, points: np.ndarray, signs: np.ndarray, size: float = 4) -> None:
    for sign, look in SIDES.items():
        ax.plot(*points[signs == sign].T, **look, ms=size)


def _clouds(ax: Axes, title: str = "") -> None:
    drawing.plane(ax, (-2.9, 2.9, -2.7, 2.3), "$a_1$", "$a_2$", title)
    _sides(ax, POINTS, LABELS)


def _street(ax: Axes, line: np.ndarray, curb: float = 1.0) -> float:
    """Draw where w'a + w0 is zero and where it is ±curb, and return the width between the curbs."""
    w, w0 = line[:2], line[2]
    for level in (-curb, 0, curb):
        drawing.line(ax, w, level - w0, **ANSWER | ({"lw": 1.2, "ls": "--"} if level else {}))
    return float(2 * curb / np.linalg.norm(w))


def _frontier(ax: Axes) -> None:
    means, R = models.market()
    ax.plot(LIMITS, [-models.portfolio(limit).objective for limit in LIMITS], **ANSWER)
    risks = np.linalg.norm(R, axis=0)
    ax.plot(risks, means, **SIDES[+1], ms=4)
    for name, risk, mean in zip(models.ASSETS, risks, means, strict=True):
        ax.text(risk + 0.8, mean - 0.4, name, size=9, ha="center", va="top")
    ax.set(xlim=(0, 30), ylim=(1, 13), xlabel="risk (%)", ylabel="mean return (%)")


def _cut(ax: Axes, W: np.ndarray, signs: np.ndarray) -> int:
    """Draw the graph with its nodes on a circle, and return the number of edges cut."""
    nodes = _circle(len(W))
    edges = np.argwhere(np.triu(W))
    cut = signs[edges[:, 0]] != signs[edges[:, 1]]
    ax.add_collection(LineCollection(list(nodes[edges[cut]]), **ANSWER), autolim=False)
    kept = LineCollection(list(nodes[edges[~cut]]), color=style.RIVAL, lw=1.2, ls=":")
    ax.add_collection(kept, autolim=False)
    _sides(ax, nodes, signs, size=9)
    return int(cut.sum())


def _circle(count: int) -> np.ndarray:
    return drawing.direction(360 * np.arange(count) / count)


def _disk(ax: Axes, title: str, numbered: np.ndarray) -> None:
    ax.set(xlim=(-1.35, 1.35), ylim=(-1.35, 1.35), aspect="equal", title=title)
    ax.set_axis_off()
    for i, (x1, x2) in enumerate(1.2 * numbered):
        ax.text(x1, x2, str(i), ha="center", va="center")


def _track(ax: Axes) -> None:
    ax.axhspan(models.WALL, 4, color=style.LEVEL, lw=0)
    ax.text(0.5, 2.1, "wall", va="center")
    ax.set(xlim=(0, models.SECONDS), ylim=(-31, 4), xlabel="time (s)", ylabel="position (m)")
    ax.set_xticks(range(0, models.SECONDS + 1, 3))


@figure(
    "Four answers: a line between two clouds, a frontier, a cut of a graph, a cart that parks.",
    (7.0, 5.8),
)
def overview(fig: Figure) -> None:
    clouds, frontier, graph, track = fig.subplots(2, 2).ravel()
    _clouds(clouds, "separate two clouds")
    _street(clouds, fitted(1.0).x)
    _frontier(frontier)
    frontier.set_title("trade risk for return")
    W = models.small_graph()
    _disk(graph, "cut the most edges", np.zeros((0, 2)))
    _cut(graph, W, np.sign(models.relaxation(W)[1][:, :2] @ [1, 0.3]))
    _track(track)
    track.plot(models.trip(7, False).states[:, 0], **ANSWER)
    track.set_title("park short of a wall")


@explorer(
    "A street between two clouds of points, and each point's multiplier against its margin.",
    C=Slider("penalty C", [0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 5, 20, 100], start=1),
)
def classifier_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _clouds(left)
    right.plot([-3, 1, 1, 4.5], [1, 1, 0, 0], color=style.LEVEL, lw=4)
    drawing.window(right, (-3, 4.5, -0.08, 1.08), "margin $y_i(w^Ta_i + w_0)$", r"$\lambda_i / C$")
    ring = drawing.like(PRICE, mfc="none", ms=10)
    entries = {"$y = +1$": SIDES[+1], "$y = -1$": SIDES[-1], r"$\lambda_i > 0$": ring}
    drawing.legend(fig, entries | {"separating line": ANSWER})

    def draw(C: float) -> str:
        result = fitted(C)
        share = result.lam[: len(LABELS)] / C
        margins = LABELS * (POINTS @ result.x[:2] + result.x[2])
        width = _street(left, result.x)
        left.plot(*POINTS[share > 1e-3].T, **ring)
        right.plot(margins, share, **PRICE)
        return (
            f"Street {width:.2f} wide. {np.sum(share > 1e-3)} support vectors; "
            f"{np.sum(margins < 0)} points on the wrong side."
        )

    return draw


@figure("Each point's multiplier against its margin: a step for the SVM, a smooth curve here.")
def two_losses(left: Axes, right: Axes, line: np.ndarray, prices: np.ndarray) -> None:
    """Draw the logistic model (w, w0) and its multipliers over C, beside the SVM's step."""
    _clouds(left, "probabilities 0.1, 0.5 and 0.9")
    _street(left, line, curb=np.log(9))  # odds of nine to one
    w, w0, margins = line[:2], line[2], np.linspace(-3, 6, 90)
    right.plot([-3, 1, 1, 6], [1, 1, 0, 0], color=style.LEVEL, lw=4, label="SVM")
    right.plot(margins, 1 / (1 + np.exp(margins)), **drawing.THEORY, label="$1/(1 + e^m)$")
    right.plot(LABELS * (POINTS @ w + w0), prices, **PRICE, label="from the solver")
    right.set(xlabel="margin $m$", ylabel=r"$\lambda_i / C$")
    right.legend()


@figure("With every point listed twice the street narrows, exactly as when C is doubled.")
def listed_twice(fig: Figure) -> None:
    cases = {"once, $C = 0.1$": (0.1, 1), "twice, $C = 0.1$": (0.1, 2), "once, $C = 0.2$": (0.2, 1)}
    for ax, (name, case) in zip(fig.subplots(1, 3, sharey=True), cases.items(), strict=True):
        _clouds(ax)
        ax.set_title(f"{name}\nwidth {_street(ax, fitted(*case).x):.2f}")
        ax.label_outer()


@explorer(
    "The best return at each risk, with its tangent, and each asset's holding and multiplier.",
    limit=Slider("risk limit", LIMITS, start=10, show="{:.0f}%"),
)
def portfolio_explorer(fig: Figure) -> Draw:
    left, middle, right = fig.subplots(1, 3, width_ratios=[2.5, 1, 1])
    _frontier(left)
    rows = np.arange(len(models.ASSETS))
    for ax, most, name in [(middle, 1, "holding $x_j$"), (right, 9, r"multiplier $\lambda_j$")]:
        ax.set(xlim=(0, most), ylim=(4.6, -0.6), xlabel=name)
        ax.set_yticks(rows, models.ASSETS)
    tangent = {"color": style.DUAL, "lw": 1.3, "ls": "--"}
    entries = {"frontier": ANSWER, r"line of slope $\kappa$": tangent, "one asset": SIDES[+1]}
    drawing.legend(fig, entries)

    def draw(limit: float) -> str:
        result = models.portfolio(limit)
        mean, price, ends = -result.objective, result.cone_duals[0][-1], np.array([0, 30])
        left.plot(ends, mean + price * (ends - limit), **tangent)
        left.plot(limit, mean, **ANSWER, marker="o", ms=8)
        middle.barh(rows, result.x, color=style.PREDICTOR_CORRECTOR)
        right.barh(rows, result.lam, color=style.DUAL)
        return f"Mean return {mean:.2f}%. Price of risk κ = {price:.3f}."

    return draw


@explorer(
    "One unit vector for each node, split by a turning line, and the cut that this makes.",
    angle=Slider("direction of d", range(4, 184, 6), start=76, show="{}°"),
)
def rounding_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    W = models.small_graph()
    bound, V = models.relaxation(W)
    V = V[:, :2] * np.sign(V[0, :2])  # an eigenvector's sign is arbitrary
    _disk(left, "the vectors $v_i$", V)
    left.plot(*_circle(200).T, **drawing.LEVEL)
    for v in V:
        left.plot([0, v[0]], [0, v[1]], color=style.LEVEL)
    _disk(right, "the graph", _circle(len(W)))
    entries = {"$x_i = +1$": SIDES[+1], "$x_i = -1$": SIDES[-1], "edge cut": ANSWER}
    drawing.legend(fig, entries | {r"$d$, and the line $d^Tv = 0$": drawing.OBJECTIVE})

    def draw(angle: int) -> str:
        d = drawing.direction(angle)
        signs = np.sign(V @ d)
        drawing.level_line(left, d, np.zeros(2))
        drawing.arrow(left, [0, 0], 0.5 * d, style.OBJECTIVE)
        _sides(left, V, signs, size=9)
        return f"This cut has {_cut(right, W, signs)} of the 12 edges. The bound is {bound:.2f}."

    return draw


@figure("Rounded cuts are far heavier than coin flips, and lie just below the bound.", style.WIDE)
def cut_histogram(ax: Axes, cut_weights: Callable) -> None:
    W = models.random_graph(40)
    bound, V = models.relaxation(W)
    directions = np.random.default_rng(0).normal(size=(len(W), 1000))
    bins = np.arange(0.38 * W.sum() / 2, bound + 4, 3).round() + 0.5
    cases = [(np.eye(len(W)), style.RIVAL, "coin flips"), (V, ANSWER["color"], "rounding")]
    for vectors, color, label in cases:  # orthogonal vectors get independent signs
        ax.hist(cut_weights(W, vectors, directions), bins.tolist(), color=color, label=label)
    ax.axvline(bound, color=style.DUAL, label="bound")
    ax.axvline(0.878 * bound, color=style.DUAL, ls=":", label="0.878 × bound")
    ax.set(xlabel="weight of the cut", ylabel="cuts, of 1,000")
    ax.legend(loc="upper left")


@explorer(
    "The cart's path so far and its current plan, with the multipliers of the plan's limits.",
    now=Slider("time", range(13), show="{} s"),
)
def plan_explorer(fig: Figure) -> Draw:
    axes = fig.subplot_mosaic([["track", "force"], ["track", "price"]])
    T, trip = 7, models.trip(7, False)
    _track(axes["track"])
    ticks = {"xlim": (-0.5, models.SECONDS + 1.5), "xticks": range(0, models.SECONDS + 1, 3)}
    axes["force"].set(ylim=(-1.2, 1.2), ylabel="force $u$", **ticks)
    axes["force"].axhspan(-1, 1, color=style.FEASIBLE, zorder=0)
    axes["price"].set_yscale("symlog", linthresh=1)
    axes["price"].set(ylim=(-0.3, 700), xlabel="time (s)", ylabel="multiplier", **ticks)
    wall: drawing.Look = PRICE | {"marker": "^", "mfc": "white", "ms": 8}
    entries = {"so far": ANSWER, "plan": PLAN, "force limit": PRICE, "wall": wall}
    drawing.legend(fig, entries)
    applied = [plan.x[2 * T] for plan in trip.plans]

    def draw(now: int) -> str:
        plan, times = trip.plans[now], now + np.arange(T + 1)
        at_wall, pushing, braking = plan.lam.reshape(3, T)
        axes["track"].plot(times, np.r_[trip.states[now, 0], plan.x[: 2 * T : 2]], **PLAN)
        axes["track"].plot(trip.states[: now + 1, 0], **ANSWER)
        axes["force"].step(times[:-1], plan.x[2 * T :], where="post", **PLAN)
        axes["force"].step(range(now + 1), applied[: now + 1], where="post", **ANSWER)
        axes["price"].plot(times[:-1], pushing + braking, **PRICE)
        axes["price"].plot(times[1:][at_wall > 1e-3], at_wall[at_wall > 1e-3], **wall)
        position, speed = trip.states[now].round(1) + 0.0
        return f"At {position} m, moving at {speed} m/s. The plan costs {plan.objective:.1f}."

    return draw


@explorer(
    "The position and the speed of the cart, for a chosen horizon and end condition.",
    T=Slider("horizon T", HORIZONS, start=2, show="{} s"),
    end_at_rest=Choice("each plan ends", {"at any speed": False, "at rest": True}),
)
def horizon_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _track(left)
    ticks = left.get_xticks()
    drawing.window(right, (0, models.SECONDS, -0.5, 6.5), "time (s)", "speed (m/s)", xticks=ticks)
    failure: drawing.Look = {"color": style.OPTIMUM, "marker": "X", "ms": 10, "ls": ""}
    drawing.legend(fig, {"the cart": ANSWER, "no feasible plan": failure})
    trips = {(T, rest): models.trip(T, rest) for T in HORIZONS for rest in (False, True)}

    def draw(T: int, end_at_rest: bool) -> str:
        trip = trips[T, end_at_rest]
        last = len(trip.states) - 1
        for ax, values in zip((left, right), trip.states.T, strict=True):
            ax.plot(values, **ANSWER)
            if trip.failed:
                ax.plot(last, values[-1], **failure)
        if trip.failed:
            return f"No feasible plan after {last} s."
        return f"Parked after {trip.parked_at} s." if trip.parked_at else "Not parked in time."

    return draw
