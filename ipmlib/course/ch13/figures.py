"""Chapter 13, nonconvex problems: figures and explorers."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ipmlib.course.ch13 import problems
from ipmlib.course.ch13.problems import HALF_LINE, HOLED_DISK, disk_run, minimum_reached
from ipmlib.course.toolkit import Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import LEVEL, OPTIMUM, PATH, PRIMAL_DUAL, START, like
from ipmlib.nonconvex import LECTURE, interior_point
from ipmlib.nonconvex.merit import Merit, fraction_to_boundary
from ipmlib.nonconvex.model import Point, SlackForm
from ipmlib.nonconvex.step import Direction, NewtonSystem

PRIMAL = drawing.ITERATES
STARTS = {"A": (-0.2, 1.6), "B": (0.2, 0.6), "C": (0.2, -1.6)}
RING = drawing.ellipse(np.zeros(2), np.eye(2))


def _holed_disk(ax: Axes) -> None:
    drawing.plane(ax, (-2.9, 2.9, -2.2, 2.2))
    drawing.feasible(ax, 2 * RING)
    hole = 0.6 * RING + [1, 0]
    ax.fill(*hole.T, facecolor="white", edgecolor=style.WALL, lw=1.2, zorder=0.6)
    for (name, start), aside in zip(STARTS.items(), (0.3, 0.3, 0.45), strict=True):
        x = disk_run(*start).point.x
        ax.plot(*x, **OPTIMUM)
        ax.text(x[0] + aside, x[1] - 0.25, name, ha="center", va="center")


def _levels(ax: Axes) -> None:
    x1, x2 = np.meshgrid(np.linspace(-3.5, 2.9, 70), np.linspace(-2.2, 2.2, 60))
    f = x2**2 - x1**2 / 2 - (x1 + x2) / 5
    ax.contour(x1, x2, f, np.arange(-5.5, 4, 0.6), colors=style.LEVEL, linewidths=0.7, zorder=1)


def _run(ax: Axes, start: tuple[float, float]) -> None:
    drawing.trail(ax, [start, *disk_run(*start).history], PRIMAL_DUAL)
    ax.plot(*start, **START)


@figure("Three runs in a disk with a hole end at three different local minima.")
def overview(fig: Figure, ax: Axes) -> None:
    _holed_disk(ax)
    _levels(ax)
    for start in STARTS.values():
        _run(ax, start)
    entries = {"start": START, "iterates": PRIMAL_DUAL, "local minimum": OPTIMUM}
    drawing.legend(fig, entries | {"levels of $f$": LEVEL})


def central_slack(mu: float) -> float:
    """On the half-line lam = s + 1, so the central point solves s (s + 1) = mu."""
    return (np.sqrt(1 + 4 * mu) - 1) / 2


def step_after_drop(old: float, new: float, primal_dual: bool) -> np.ndarray:
    """(s, lam) after a full Newton step for the new mu, from the central point of the old."""
    s = np.array([central_slack(old)])
    form = SlackForm(HALF_LINE, s, 0.0)
    point, settings = form.start(old, s), replace(LECTURE, primal_dual=primal_dual)
    d = NewtonSystem(form, point, form.hessian(point), new, settings, 0.0).solve(point.residual)
    assert d is not None
    return np.append(point.s + d.s, point.lam + d.lam)


@figure("After the drop the primal step lands far below zero, and the primal-dual step on target.")
def landing(fig: Figure) -> None:
    ax, drops, old = fig.subplots(), np.geomspace(1, 12, 30), 0.001
    ax.axhspan(0, 1.2, color=style.FEASIBLE)
    ax.plot(drops, 1 / drops, color=style.PATH, lw=5, alpha=0.4, label="new central point")
    for name, look in [("primal", PRIMAL), ("primal-dual", PRIMAL_DUAL)]:
        s = [step_after_drop(old, old / drop, name != "primal")[0] for drop in drops]
        ax.plot(drops, np.array(s) / central_slack(old), color=look["color"], label=name)
    ax.set(xlabel=r"factor by which $\mu$ drops", ylabel="new slack / old slack", ylim=(-10, 1.2))
    ax.legend(loc="lower left")


@explorer(
    "In the plane of slack and multiplier, the two Newton steps just after the barrier drops.",
    drop=Slider("μ drops from 0.2 by", [1.2, 1.5, 2, 2.5, 3, 4, 5, 7, 10], start=2, show="÷ {:g}"),
)
def drop_explorer(fig: Figure, ax: Axes) -> Draw:
    old, grid = 0.2, np.geomspace(0.003, 0.4, 100)
    s = central_slack(old)
    ax.set(xlim=(-0.65, 0.35), ylim=(0.25, 1.6), xlabel="slack $s$", ylabel=r"multiplier $\lambda$")
    ax.axvspan(0, 0.35, color=style.FEASIBLE)
    ax.axvline(0, color=style.WALL, lw=1.2)
    ax.axline((0, 1), slope=1, **LEVEL)
    ax.text(-0.45, 0.85, r"$\lambda = s + 1$", color=style.RIVAL)
    before: drawing.Look = PATH | {"lw": 1, "ls": ":"}
    ax.plot(grid, old / grid, **before)
    ax.plot(s, s + 1, **START)
    entries = {r"$\lambda s$ = old $\mu$": before, r"$\lambda s$ = new $\mu$": PATH}
    drawing.legend(fig, entries | {"primal": PRIMAL, "primal-dual": PRIMAL_DUAL})

    def draw(drop: float) -> str:
        new = old / drop
        target, ends = central_slack(new), [step_after_drop(old, new, pd) for pd in (False, True)]
        ax.plot(grid, new / grid, **PATH)
        ax.plot(target, target + 1, **like(drawing.CENTER, ms=10, zorder=3))
        for end, look in zip(ends, (PRIMAL, PRIMAL_DUAL), strict=True):
            drawing.trail(ax, [(s, s + 1), end], look, ms=6, markevery=[1])
        return f"Target s = {target:.3f}. Primal: {ends[0][0]:.3f}. Primal-dual: {ends[1][0]:.3f}."

    return draw


@figure("Without the boundary rule, the iterates follow the branch on which both are negative.")
def false_branch(fig: Figure) -> None:
    grid = np.geomspace(0.02, 4, 100)
    plain = replace(LECTURE, line_search=False, inertia_correction=False, max_iter=10)
    for ax, rule in zip(fig.subplots(1, 2, sharey=True), (False, True), strict=True):
        run = interior_point(HALF_LINE, np.ones(1), replace(plain, boundary_rule=rule))
        ax.fill([0, 2, 2, 0], [0, 0, 2, 2], color=style.FEASIBLE)
        ax.axline((0, 1), slope=1, **LEVEL)
        ax.text(-1.25, 0.65, r"$\lambda = s + 1$", color=style.RIVAL)
        for sign in (1, -1):
            ax.plot(
                sign * grid, sign * 0.1 / grid, **like(PATH, lw=1.4), label=r"$\lambda s = 0.1$"
            )
        points = [(1, 0.1), *((k.s[0], k.lam[0]) for k in run.history)]
        ax.plot(*points[0], **START, label="start")
        drawing.trail(ax, points, PRIMAL_DUAL, label="iterates")
        ax.plot(0, 1, **OPTIMUM, label="solution")
        ax.set(xlim=(-1.6, 1.3), ylim=(-0.7, 1.5), xlabel="slack $s$")
        ax.set_title("fraction to the boundary" if rule else "full Newton steps")
    fig.axes[0].set_ylabel(r"multiplier $\lambda$")


@cache
def step_from_outside() -> tuple[SlackForm, Point, Direction, float]:
    """A Newton step for mu = 0.1 from an infeasible point, and its longest allowed length."""
    form = SlackForm(HOLED_DISK, np.array([-3.2, 1.0]), 0.0)
    point = replace(form.start(0.1, np.array([0.2, 18.28])), lam=np.array([0.5, 0.005]))
    d = NewtonSystem(form, point, form.hessian(point), 0.1, LECTURE, 0.0).solve(point.residual)
    assert d is not None
    return form, point, d, fraction_to_boundary(point.s, d.s, 0.01)


def merit_change(nu: float, length: float) -> float:
    form, point, d, _ = step_from_outside()
    merit = Merit(form, 0.1, nu)
    return merit(form.moved(point, length * d.x, length * d.s)) - merit(point)


@explorer(
    "A step from outside the disk, and the change in the merit function along it.",
    nu=Slider("penalty ν", np.arange(0, 0.61, 0.025), start=0.05, show="{:.3f}"),
)
def merit_explorer(left: Axes, right: Axes) -> Draw:
    _, point, d, longest = step_from_outside()
    _holed_disk(left)
    _levels(left)
    left.set_xlim(-3.5, 2.9)
    left.plot(*point.x, **START)
    drawing.arrow(left, point.x, longest * d.x, style.PRIMAL_DUAL)
    lengths = np.linspace(0, longest, 30)
    right.axhline(0, **LEVEL)
    drawing.window(right, (0, 1.03, -1.3, 1.6), r"step length $\ell$", r"change in $\Phi$")

    def draw(nu: float) -> str:
        changes = [merit_change(nu, length) for length in lengths]
        right.plot(lengths, changes, color=style.OBJECTIVE)
        right.plot(longest, changes[-1], **like(PRIMAL_DUAL, ms=7))
        slope = merit_change(nu, 1e-6) / 1e-6
        return f"Slope at zero: {slope:+.2f}. The longest step changes Φ by {changes[-1]:+.2f}."

    return draw


@figure("A contour map of a saddle, and of the same model after each shift.")
def shifted_model(fig: Figure, inertia_shift: Callable, whose: str) -> None:
    W, g = np.array([[-0.5, 0.3], [0.3, 2.0]]), np.array([0.6, 0.3])
    d1, d2 = np.meshgrid(*[np.linspace(-2, 2, 50)] * 2)
    d = np.stack([d1, d2], axis=-1)
    for ax, along in zip(fig.subplots(1, 2), np.array([[0.3, 1.0], [1.0, 0.15]]), strict=True):
        J = np.array([[along[1], -along[0]]])
        shift = float(inertia_shift(W, J))
        H = W + shift * np.eye(2)
        ax.contour(d1, d2, d @ g + np.sum(d @ H * d, axis=-1) / 2, 12, colors=style.MODEL)
        ax.axline((0, 0), tuple(along), color=style.WALL)
        ax.plot(*(-(g @ along) / (along @ H @ along) * along), **like(PRIMAL_DUAL, ms=8))
        drawing.plane(ax, (-2, 2, -2, 2), r"$\Delta x_1$", r"$\Delta x_2$", f"shift {shift:g}")
    entries = {"shifted model": {"color": style.MODEL}, "constraint": {"color": style.WALL}}
    drawing.legend(fig, entries | {"step": PRIMAL_DUAL | {"ls": ""}})
    fig.suptitle(f"One Hessian, two constraints: shifts by {whose}", size=11)


NEAR_SADDLE = np.array([-0.6, 0.5])


@explorer(
    "A trust-region step on a saddle-shaped model, beside the uncorrected Newton step.",
    radius=Slider("radius", np.arange(0.1, 2.05, 0.1), start=0.5, show="{:.1f}"),
)
def trust_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    x, (g, H) = NEAR_SADDLE, problems.condensed_qp(HOLED_DISK, NEAR_SADDLE, 0.1)
    _holed_disk(left)
    d = np.stack(np.meshgrid(*[np.linspace(-3.6, 3.6, 70)] * 2), axis=-1)
    model = d @ g + np.sum(d @ H * d, axis=-1) / 2
    left.contour(*(x + d).T, model.T, np.arange(-3, 4, 0.7), colors=style.MODEL, linewidths=0.6)
    drawing.arrow(left, x, -np.linalg.solve(H, g), style.RIVAL)
    left.plot(*x, **START)
    least = -np.linalg.eigvalsh(H)[0]
    shifts = least + np.geomspace(0.05, 12, 80)
    lengths = [np.linalg.norm(np.linalg.solve(H + shift * np.eye(2), g)) for shift in shifts]
    right.plot(shifts, lengths, color=style.MODEL)
    right.axvspan(0, least, color=style.LEVEL, alpha=0.4, lw=0)
    right.text(least / 2, 1.1, "indefinite", rotation=90, ha="center", va="center", size=9)
    right.set(xlim=(0, 9), ylim=(0, 2.2), xlabel=r"shift $\delta$", ylabel="length of the step")
    entries = {"model": {"color": style.MODEL}, "Newton step": {"color": style.RIVAL}}
    drawing.legend(fig, entries | {"trust-region step": PRIMAL_DUAL})

    def draw(radius: float) -> str:
        step, shift = problems.trust_region_step(g, H, radius)
        left.plot(*(x + radius * RING).T, color=style.PRIMAL_DUAL, ls="--", lw=1)
        drawing.arrow(left, x, step, style.PRIMAL_DUAL)
        right.plot(shift, radius, **like(PRIMAL_DUAL, ms=8))
        (f, c), (f_new, c_new) = HOLED_DISK.values(x), HOLED_DISK.values(x + step)
        said = f"Shift {shift:.2f}. The model predicts {g @ step + step @ H @ step / 2:.2f}"
        if c_new.max() >= 0:
            return f"{said}, but the step leaves the feasible set."
        return f"{said}; the true change is {f_new - f - 0.1 * np.log(c_new / c).sum():.2f}."

    return draw


@cache
def errors(primal_dual: bool, superlinear: bool) -> list[float]:
    settings = replace(LECTURE, primal_dual=primal_dual, superlinear=superlinear)
    return [k.error for k in interior_point(HOLED_DISK, np.array([-1.0, 1.0]), settings).history]


@figure("The KKT error falls along a line with a fixed factor, and ever faster otherwise.")
def convergence(ax: Axes) -> None:
    for label, settings, look in [
        (r"primal-dual, $\mu \to 0.2\mu$", (True, False), PRIMAL_DUAL | {"ls": ":", "mfc": "w"}),
        (r"primal, $\mu \to \mu^{1.5}$", (False, True), PRIMAL),
        (r"primal-dual, $\mu \to \mu^{1.5}$", (True, True), PRIMAL_DUAL),
    ]:
        drawing.after_steps(ax, errors(*settings), look, label=label)
    ax.set(xlabel="iteration", ylabel="KKT error", yscale="log")
    ax.legend(loc="lower left")


@explorer(
    "The iterates from a chosen start, and the shift that the Hessian needed at each.",
    x1=Slider("start x₁", np.linspace(-1.8, 1.8, 10), start=-0.2, show="{:.1f}"),
    x2=Slider("start x₂", [-1.8, -1.0, -0.4, 0.1, 0.6, 1.2, 1.8], start=1.2, show="{:.1f}"),
)
def start_explorer(left: Axes, right: Axes) -> Draw:
    _holed_disk(left)
    _levels(left)
    right.set_yscale("symlog", linthresh=0.1)
    drawing.window(right, (0.3, 22, -0.02, 100), "iteration", r"shift $\delta$")
    right.set_xticks([1, 5, 10, 15, 20])

    def draw(x1: float, x2: float) -> str:
        run = disk_run(x1, x2)
        _run(left, (x1, x2))
        drawing.after_steps(right, [k.shift for k in run.history], PRIMAL_DUAL)
        end = f"Minimum {minimum_reached(run)}" if minimum_reached(run) else "Stalled"
        return f"{end}, with f = {run.point.f:.2f}, after {len(run.history)} iterations."

    return draw


@figure("Each start is marked with the minimum it leads to.")
def basins(fig: Figure, ax: Axes) -> None:
    _holed_disk(ax)
    looks = dict(drawing.variants(style.PRIMAL_DUAL, "ABC", marker="<o>", ls=[""], ms=[6]))
    looks["B"]["mfc"] = "white"
    for x1, x2 in product(np.linspace(-1.8, 1.8, 13), repeat=2):
        if x1**2 + x2**2 < 3.7 and np.hypot(x1 - 1, x2) > 0.62:  # well inside the holed disk
            name = minimum_reached(disk_run(x1, x2, tol=1e-3))
            ax.plot(x1, x2, **looks.get(name, {"marker": "x", "color": style.RIVAL}))
    drawing.legend(fig, {f"leads to {name}": look for name, look in looks.items()})
