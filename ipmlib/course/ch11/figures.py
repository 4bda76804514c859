"""Chapter 11, the primal-dual method: figures and explorers."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course import hexagon
from ipmlib.course.ch11.runs import LARGE, hexagon_runs, large_run, lp_gaps
from ipmlib.course.hexagon import HEXAGON, ORIGIN, P_STAR, C, G, H
from ipmlib.course.step_counts import staircase
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import PRIMAL_DUAL, after_steps, step_axes
from ipmlib.problem.result import Result

STARTS = {"near wall 0": (1.0, 0.1), "the middle": (0.0, 0.0), "near wall 5": (0.2, -0.72)}
FAINT_PATH = drawing.PATH | {"alpha": 0.45}
METHODS = {"barrier": drawing.ITERATES, "primal-dual": PRIMAL_DUAL}
DASHES = ["-", "--", ":", "-."]


def column(result: ipmlib.Result, field: str) -> np.ndarray:
    """One field of the history, as an array with an entry for each Newton step."""
    return np.array([getattr(step, field) for step in result.history])


def _hexagon_with_path(ax: Axes) -> None:
    drawing.polygon(ax, G, H, numbered=True)
    drawing.trail(ax, hexagon.path(), FAINT_PATH)


@figure("The barrier method's gap falls in stairs; the primal-dual gap falls at every step.")
def overview(fig: Figure, left: Axes, right: Axes) -> None:
    start = STARTS["near wall 0"]
    _hexagon_with_path(left)
    step_axes(right, "gap")
    barrier, primal_dual = runs = hexagon_runs(start)
    for run, look in zip(runs, METHODS.values(), strict=True):
        drawing.trail(left, [start, *run.history], look)
    staircase(right, barrier, **METHODS["barrier"])
    after_steps(right, column(primal_dual, "gap"), PRIMAL_DUAL)
    drawing.legend(fig, METHODS | {"central path": FAINT_PATH})


@explorer(
    "Both methods' iterates on a hexagon, and how far each is from the optimal value.",
    start=Choice("start", STARTS),
    step=Slider("Newton steps", range(21), start=3),
)
def race_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    _hexagon_with_path(left)
    step_axes(right, "$c^Tx - p^*$", xlim=(-0.5, 20.5), ylim=(1e-6, 5))
    drawing.legend(fig, METHODS | {"central path": FAINT_PATH})

    def draw(start: tuple[float, float], step: int) -> str:
        words = []
        for run, (name, look) in zip(hexagon_runs(start), METHODS.items(), strict=True):
            points = np.vstack([start, column(run, "x")])[: step + 1]
            left.plot(*points.T, **look)
            right.plot(points @ C - P_STAR, **look)
            state = f"length {run.history[step - 1].step:.2f}" if 0 < step < len(points) else ""
            state = state or ("finished" if step else "at the start")
            words.append(f"{name}: error {points[-1] @ C - P_STAR:.1e}, {state}")
        return "; ".join(words).capitalize() + "."

    return draw


def both_steps(t: float, mu: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The hexagon's x*(t), and from it the barrier and primal-dual steps toward x*(mu t)."""
    x = ipmlib.central_path(HEXAGON, t, ORIGIN, tol=1e-20).x[0]
    s = H - G @ x
    gradient = C + G.T @ (1 / (mu * t * s))
    barrier, primal_dual = (
        np.linalg.solve(G.T * (lam / s) @ G, -gradient) for lam in (1 / (mu * t * s), 1 / (t * s))
    )
    return x, barrier, primal_dual


@figure("The barrier step leaves the hexagon; the primal-dual step lands near its target.")
def first_steps(fig: Figure) -> None:
    ax = fig.subplots()
    x, barrier, primal_dual = both_steps(t=3, mu=10)
    _hexagon_with_path(ax)
    ax.set_xlim((x + barrier)[0] - 0.2, 1.5)
    ax.set_ylim(min((x + barrier)[1] - 0.2, -1.3), 1.2)
    drawing.arrow(ax, x, barrier, style.BARRIER)
    drawing.arrow(ax, x, primal_dual, style.PRIMAL_DUAL, lw=3)
    drawing.trail(ax, map(hexagon.central_point, (3, 30)), drawing.CENTER)
    entries = {f"{name} step": {"color": look["color"]} for name, look in METHODS.items()}
    drawing.legend(fig, entries | {"$x^*(3)$ and $x^*(30)$": drawing.CENTER})


@explorer(
    "Each constraint's slack against its multiplier, as the primal-dual method sorts them.",
    size=(6.0, 4.4),
    sigma=Choice("σ", {"0.1": 0.1, "0.6": 0.6}),
    step=Slider("Newton step", range(1, 25), start=8),
)
def pairs_explorer(fig: Figure, ax: Axes) -> Draw:
    ends = np.array([1e-11, 1e2])
    drawing.log_axes(ax, "slack $s_i$", r"multiplier $\lambda_i$", xlim=ends, ylim=ends)
    pair: drawing.Look = PRIMAL_DUAL | {"ms": 3.5, "ls": "", "alpha": 0.7}
    mean: drawing.Look = drawing.PATH | {"lw": 1.2}
    aim: drawing.Look = mean | {"ls": "--"}
    drawing.legend(fig, {"a constraint": pair, r"product $\eta/m$": mean, "next target": aim})

    def draw(sigma: float, step: int) -> str:
        history = large_run(sigma).history
        now = history[min(step, len(history)) - 1]
        s = LARGE.h - LARGE.G @ now.x
        products = s * now.lam
        ax.plot(ends, products.mean() / ends, **mean)
        ax.plot(ends, sigma * products.mean() / ends, **aim)
        ax.plot(s, np.asarray(now.lam), **pair)
        low, high = products.min() / products.mean(), products.max() / products.mean()
        return f"η = {now.gap:.1e}. The products run from {low:.3f} to {high:.3f} times their mean."

    return draw


@figure("Staircases for the barrier method, then the primal-dual gap and residual.", (8.0, 3.4))
def comparison(fig: Figure, barrier: Mapping[float, Result], primal_dual: Result) -> None:
    left, middle, right = fig.subplots(1, 3, sharex=True)
    for mu, look in drawing.variants(style.BARRIER, barrier, ls=DASHES):
        staircase(left, barrier[mu], **look, label=rf"barrier, $\mu = {mu}$")
    after_steps(middle, column(primal_dual, "gap"), PRIMAL_DUAL, ms=2.5, label="primal-dual")
    residual = np.hypot(*(column(primal_dual, f"{side}_residual") for side in ("primal", "dual")))
    after_steps(right, residual, PRIMAL_DUAL, ms=2.5)
    step_axes(left, "gap $m/t$", ylim=(1e-10, 3e2))
    step_axes(middle, r"surrogate gap $\eta$", ylim=(1e-10, 3e2))
    step_axes(right, r"$r_{\rm feas}$")


def _residual_curves(ax: Axes, curves: Mapping[str, np.ndarray]) -> None:
    for name, look in drawing.variants(style.PRIMAL_DUAL, curves, ls=DASHES):
        after_steps(ax, curves[name], look, label=name)
    step_axes(ax, "size")
    ax.legend()


@figure("The primal and dual residuals fall in step, and plunge once the steps are long.")
def infeasible_start(left: Axes, right: Axes, result: ipmlib.Result) -> None:
    fields = {r"$\|r_{\rm pri}\|$": "primal_residual", r"$\|r_{\rm dual}\|$": "dual_residual"}
    fields[r"$\eta$"] = "gap"
    _residual_curves(left, {name: column(result, field) for name, field in fields.items()})
    after_steps(right, column(result, "step"), PRIMAL_DUAL)
    step_axes(right, r"step length $\ell$", yscale="linear", ylim=(0, 1.05))


@figure("With fixed centering the gap ends in a straight line; with less and less, it dives.")
def rates(left: Axes, right: Axes, gaps: Mapping[str, np.ndarray]) -> None:
    for name, look in drawing.variants(style.PRIMAL_DUAL, gaps, marker="so^D", ms=[4], lw=[1]):
        left.plot(gaps[name], **look, label=name)
        after_steps(right, gaps[name][1:] / gaps[name][:-1], look)
    step_axes(left, r"surrogate gap $\eta$")
    step_axes(right, r"$\eta$ over the previous $\eta$")


@figure("The dual and central residuals along a run on the large LP.")
def residual_history(ax: Axes, residuals: Callable) -> None:
    none = np.zeros(0)
    data = (LARGE.objective.c, LARGE.G, LARGE.h, LARGE.A, LARGE.b)
    found = [residuals(*data, at.x, at.lam, none, at.t) for at in large_run().history]
    dual, central, _ = np.array([[np.linalg.norm(r) for r in three] for three in found]).T
    _residual_curves(ax, {r"$\|r_{\rm dual}\|$": dual, r"$\|r_{\rm cent}\|$": central})


@figure("The gap of a run whose step lengths all come from the ratio test.")
def ratio_test_run(ax: Axes, longest_step: Callable) -> None:
    ax.plot(lp_gaps(LARGE, lambda gap: 0.1, longest_step), **PRIMAL_DUAL)
    step_axes(ax, r"surrogate gap $\eta$")


@explorer(
    "The surrogate gap and the step lengths on the large LP, for one start and one centering.",
    sigma=Slider("σ", [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], start=0.1),
    lam0=Slider("every starting λ", [0.001, 0.01, 0.1, 1, 10], start=0.01),
)
def sigma_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    step_axes(left, r"surrogate gap $\eta$", xlim=(0, 75), ylim=(1e-9, 2e3))
    step_axes(right, r"step length $\ell$", yscale="linear", xlim=(0, 75), ylim=(-0.03, 1.05))
    left.axvline(40, **drawing.GOAL)
    right.axhline(0.45, **drawing.GOAL)
    drawing.legend(fig, {"primal-dual": PRIMAL_DUAL, "the two limits": drawing.GOAL})

    def draw(sigma: float, lam0: float) -> str:
        run = large_run(sigma, lam0)
        after_steps(left, column(run, "gap"), PRIMAL_DUAL, ms=3)
        after_steps(right, column(run, "step"), PRIMAL_DUAL, ms=3)
        return f"{run.iterations} steps; the shortest has length {column(run, 'step').min():.2g}."

    return draw
