"""Chapter 15, predictor-corrector and the homogeneous embedding: figures and explorers."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course import examples, hexagon
from ipmlib.course.ch15 import solver as ch15_solver
from ipmlib.course.ch15.models import order_lp, production_plan
from ipmlib.course.ch15.solver import Pieces, Solution
from ipmlib.course.hexagon import G, H
from ipmlib.course.toolkit import Build, Draw, Slider, drawing, explorer, figure, style

OURS, PLAIN = drawing.PREDICTOR_CORRECTOR, drawing.PRIMAL_DUAL | {"ls": "--"}
TAU, KAPPA = OURS, drawing.like(drawing.ITERATES, color=style.DUAL, marker="s", ls="--")


@figure("Three methods close the gap on one LP; predictor-corrector needs far fewer steps.")
def overview(fig: Figure) -> None:
    ax, problem, start = fig.subplots(), examples.inequality_lp(), np.zeros(50)
    runs = [
        ("barrier", ipmlib.barrier_method(problem, start), drawing.ITERATES | {"marker": ""}),
        ("primal-dual", ipmlib.primal_dual_method(problem, start), PLAIN),
        ("predictor-corrector", ipmlib.solve(problem), OURS),
    ]
    for name, run, look in runs:
        drawing.after_steps(ax, [step.gap for step in run.history], look, label=name)
    ax.set(xlabel="iteration (one factorization each)", ylabel="gap", ylim=(1e-8, 1e3))
    ax.set_yscale("log")
    ax.legend()


def hexagon_step(x: np.ndarray, lam: np.ndarray, r_cent: np.ndarray) -> tuple[np.ndarray, ...]:
    """Newton's dx, ds and dlam at a feasible point of the hexagon."""
    s = H - G @ x
    dx = np.linalg.solve(G.T @ (G * (lam / s)[:, None]), G.T @ (r_cent / s))
    return dx, -G @ dx, (lam * (G @ dx) - r_cent) / s


def three_steps(t: float, sigma: float) -> tuple[np.ndarray, dict[str, tuple[np.ndarray, ...]]]:
    """From x*(t): each kind of step, and the products after it in units of mu."""
    x = hexagon.central_point(t)
    s = H - G @ x
    lam = 1 / (t * s)
    _, ds, dlam = hexagon_step(x, lam, s * lam)
    aims = {"predictor": 0, "centered": sigma / t, "corrected": sigma / t - ds * dlam}
    steps = {name: hexagon_step(x, lam, s * lam - aim) for name, aim in aims.items()}
    return x, {name: (dx, t * (s + ds) * (lam + dl)) for name, (dx, ds, dl) in steps.items()}


@explorer(
    "Three Newton steps from one central point, and the products that each would leave.",
    t=Slider("start at t", [2, 3, 5, 8, 15, 30], start=2),
    sigma=Slider("σ", [0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1], start=0.2),
)
def step_explorer(fig: Figure) -> Draw:
    left, right = fig.subplots(1, 2, width_ratios=(4, 3))
    drawing.plane(left, (-1.2, -0.4, -0.6, -0.05))
    drawing.region(left, G, H)
    drawing.trail(left, hexagon.path(), drawing.PATH, lw=1.2)
    right.set(xlim=(-0.6, 5.6), ylim=(-0.45, 1.25), xlabel="wall", xticks=range(6))
    right.set(ylabel=r"product after a full step, over $\mu$")
    right.axhline(0, color=style.WALL, lw=0.8)
    marks = {"ms": 8, "lw": 1.5, "zorder": 5}
    looks: dict[str, drawing.Look] = {
        "predictor": marks | {"color": style.RIVAL, "marker": "D"},
        "centered": marks | {"color": style.PRIMAL_DUAL, "marker": "s"},
        "corrected": marks | {"color": style.PREDICTOR_CORRECTOR, "marker": "o"},
    }
    ring = drawing.like(drawing.CENTER, ms=13, mfc="none", mew=1.5, ls=":")
    drawing.legend(fig, looks | {"target": ring})

    def draw(t: float, sigma: float) -> str:
        x, steps = three_steps(t, sigma)
        for k, (name, (dx, products)) in enumerate(steps.items()):
            drawing.trail(left, [x, x + dx], looks[name], markevery=[1])
            right.vlines(np.arange(6) + 0.24 * (k - 1), 0, products, looks[name]["color"], lw=6)
        left.plot(*x, **drawing.CENTER | {"ms": 5})
        left.plot(*hexagon.central_point(t / max(sigma, 1e-4)), **ring)
        right.axhline(sigma, color=style.PATH, ls=":")
        least = (f"{name} {steps[name][1].min():.3f}" for name in list(steps)[1:])
        return "Least product after a full step, over μ: " + ", ".join(least) + "."

    return draw


def _fixed_sigma(x: np.ndarray, lam: np.ndarray, *_: Any) -> tuple[float, np.ndarray]:
    return 0.1, x * lam - 0.1 * np.mean(x * lam)


@figure("With the corrector the error falls in fewer iterations than with a fixed sigma.")
def corrector_run(fig: Figure, corrector: Callable, whose: str) -> None:
    ax, model = fig.subplots(), production_plan(8, 20, 3)
    for name, piece, look in [(r"$\sigma = 0.1$", _fixed_sigma, PLAIN), (whose, corrector, OURS)]:
        run = ch15_solver.solve(*model, pieces=Pieces(corrector=piece))
        ax.plot([ch15_solver.relative_error(*model, p) for p in run.history], label=name, **look)
    drawing.step_axes(ax, "relative error", "iteration")
    ax.legend()


def run_with(build: Build, model: Any) -> Solution:
    """A run on this exercise's piece, and on the library's for all the rest."""
    return ch15_solver.solve(*model, pieces=Pieces(**{build.name: build.piece}))


@figure("The primal error, the dual error and the gap fall together to the tolerance.", style.WIDE)
def three_errors(fig: Figure, ax: Axes, build: Build, model: Any) -> None:
    measure = Pieces(**{build.name: build.piece}).relative_errors
    points = run_with(build, model).history
    errors = np.array([measure(*model, *(v / p.tau for v in p[:3])) for p in points])
    for i, (name, look) in enumerate([("primal", OURS), ("dual", KAPPA), ("gap", PLAIN)]):
        ax.plot(errors[:, i], label=name, **look)
    ax.axhline(1e-8, label="tolerance", **drawing.GOAL)
    drawing.step_axes(ax, "relative error", "iteration")
    drawing.credit(fig, build.whose)
    ax.legend()


@figure("The proof that an overloaded factory has no plan weighs the weeks up to the peak.")
def proof_by_week(fig: Figure, build: Build) -> None:
    ax = fig.subplots()
    proof = np.asarray(run_with(build, production_plan(8, 20, 3, 1)).certificate)
    ax.bar(range(20), proof[160:].reshape(20, 3).sum(axis=1), color=style.DUAL)
    ax.set(xlabel="week", ylabel="weight on the week's machine hours", xticks=range(0, 20, 5))
    drawing.credit(fig, build.whose)


@figure("The signs of the matrix of a standard form: variables first, and then the slacks.")
def signs(fig: Figure, matrix: Any) -> None:
    ax, entries = fig.subplots(), matrix @ np.eye(matrix.shape[1])
    for name, sign, look in [("positive", 1, OURS), ("negative", -1, KAPPA)]:
        drawing.trail(ax, np.argwhere(sign * entries.T > 0), look, ls="", ms=10, label=name)
    ax.set(xlabel="column", ylabel="row", ylim=(len(entries) - 0.5, -0.5), aspect="equal")
    ax.locator_params(integer=True)


@figure("The three residuals and the mean product fall along parallel curves.", style.WIDE)
def residual_run(ax: Axes, residuals: Callable) -> None:
    model = production_plan(8, 20, 3)
    run = ch15_solver.solve(*model, tol=1e-6)
    norms = np.array([[np.linalg.norm(r) for r in residuals(*model, *p)] for p in run.history])
    looks = drawing.variants(OURS["color"], ("dual", "pri", "gap"), ls=("-", "--", "-."))
    for sizes, (name, look) in zip(norms.T, looks, strict=True):
        ax.plot(sizes, **look, label=rf"$\|r_\mathrm{{{name}}}\|$")
    products = [np.mean(np.multiply(*point.pairs())) for point in run.history]
    ax.plot(products, "o", color=style.PATH, label=r"$\mu$")
    drawing.step_axes(ax, "size", "iteration")
    ax.legend()


def _tau_and_kappa(ax: Axes, run: Solution) -> None:
    ax.plot([point.tau for point in run.history], **TAU, label=r"$\tau$")
    ax.plot([point.kappa for point in run.history], **KAPPA, label=r"$\kappa$")


@figure("On a feasible model kappa vanishes, and on an infeasible one tau does.")
def two_endings(fig: Figure, build: Build) -> None:
    for ax, load in zip(fig.subplots(1, 2, sharey=True), (0.8, 1.2), strict=True):
        run = run_with(build, production_plan(8, 20, 3, load))
        _tau_and_kappa(ax, run)
        drawing.step_axes(ax, "value", "iteration", title=run.status)
        ax.label_outer()
    drawing.credit(fig, build.whose)


@cache
def order_run(order: float) -> Solution:
    return ch15_solver.solve(*order_lp(order))


@explorer(
    "A wall moves until nothing is feasible, and tau and kappa exchange their fates.",
    order=Slider("size of the order", [1, 1.5, 2.1, 2.4, 2.6, 2.7, 2.9, 3, 3.3, 3.6, 4], start=1.5),
)
def embedding_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    walls, sides = np.array([[1.0, 2], [3, 1], [-1, 0], [0, -1]]), np.array([4.0, 6, 0, 0])
    drawing.plane(left, (-0.2, 3.2, -0.2, 3.0))
    left.fill(*drawing.vertices(walls, sides).T, fill=False, edgecolor=style.LEVEL)
    drawing.step_axes(right, "value", "iteration", xlim=(-0.3, 10), ylim=(1e-12, 30))
    wall: dict[str, Any] = {"color": style.WALL, "lw": 2.4}
    drawing.legend(fig, {"the order": wall, r"$x/\tau$ and $\tau$": TAU, r"$\kappa$": KAPPA})

    def draw(order: float) -> str:
        run = order_run(order)
        if order < 2.8:
            drawing.region(left, np.vstack([walls, [-1, -1]]), np.append(sides, -order))
        left.plot([-1, order + 1], [order + 1, -1], **wall)
        drawing.trail(left, [point.x / point.tau for point in run.history], OURS)
        _tau_and_kappa(right, run)
        if run.certificate is None:
            left.plot(*run.x[:2], **drawing.OPTIMUM)
            return f"{run.status.capitalize()} at ({run.x[0]:.2f}, {run.x[1]:.2f})."
        weights = ", ".join(f"{w:.3f}" for w in run.certificate)
        return f"{run.status.capitalize()}: weight the three constraints by {weights} and add."

    return draw


@figure("With a single feasible point, tau still stays positive and kappa vanishes.")
def single_point(fig: Figure) -> None:
    embedding_explorer.set_up(fig)(order=2.8)


@figure("Production follows the demand until machines are full; stock and prices cover the peak.")
def plan(
    left: Axes, right: Axes, result: Solution, b: np.ndarray, weeks: int = 52, machines: int = 8
) -> None:
    size, week = b.size - weeks * machines, np.arange(weeks)
    made, stock = result.x[: 2 * size].reshape(2, weeks, -1).sum(axis=2)
    left.plot(week, b[:size].reshape(weeks, -1).sum(axis=1), c=style.WALL, lw=1, label="demand")
    left.plot(week, made, color=style.PREDICTOR_CORRECTOR, label="made")
    left.plot(week, stock, "--", color=style.MODEL, label="in stock")
    left.set(xlabel="week", ylabel="units, all products together")
    left.legend()
    right.plot(week, result.nu[size:].reshape(weeks, machines), color=style.DUAL, lw=1)
    right.set(xlabel="week", ylabel=r"$\nu$: worth of an hour on each machine")


def _root(M: np.ndarray, power: float = 0.5) -> np.ndarray:
    values, vectors = np.linalg.eigh(M)
    return vectors * values**power @ vectors.T


def scaled_pair(S: np.ndarray, Z: np.ndarray, part: float) -> tuple[np.ndarray, np.ndarray]:
    """S and Z after this part of the Nesterov-Todd scaling."""
    W = _root(S) @ _root(_root(S) @ Z @ _root(S), -0.5) @ _root(S)
    shrink, grow = _root(W, -part / 2), _root(W, part / 2)
    return shrink @ S @ shrink, grow @ Z @ grow


def matrix_pair(degrees: float) -> tuple[np.ndarray, np.ndarray]:
    """A slack and a multiplier that are central, SZ = I, until Z is turned."""
    cos, sin = drawing.direction(degrees)
    turn = np.array([[cos, -sin], [sin, cos]])
    return np.diag([5, 0.2]), turn @ np.diag([0.2, 5]) @ turn.T


@explorer(
    "Two matrices drawn as ellipses, which the Nesterov-Todd scaling makes into one.",
    part=Slider("scaling applied", np.linspace(0, 1, 9), show="{:.0%}"),
    degrees=Slider("turn Z by", [0, 10, 20, 30, 45, 60], start=20, show="{}°"),
)
def scaling_explorer(fig: Figure, ax: Axes) -> Draw:
    drawing.plane(ax, (-3.2, 3.2, -2.5, 2.5), "$u_1$", "$u_2$")
    looks: dict[str, Any] = {"slack $S$": {"color": style.MODEL, "lw": 4}}
    looks["multiplier $Z$"] = {"color": style.DUAL, "ls": "--"}
    drawing.legend(fig, looks)

    def draw(part: float, degrees: float) -> str:
        S, Z = scaled_pair(*matrix_pair(degrees), part)
        for M, look in zip((S, Z), looks.values(), strict=True):
            ax.plot(*drawing.ellipse(np.zeros(2), np.linalg.inv(M)).T, **look)
        low, high = np.sort(np.linalg.eigvals(S @ Z).real)
        skew = np.linalg.norm(S @ Z - Z @ S)
        return f"Eigenvalues of SZ: {low:.2f} and {high:.2f}. Size of SZ − ZS: {skew:.2f}."

    return draw
