"""Chapter 8, phase I: figures and explorers."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import ipmlib
from ipmlib.course import examples
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import ITERATES, OBJECTIVE, OPTIMUM, RIVAL

TRIANGLE = np.array([[1, 0], [-0.5, np.sqrt(0.75)], [-0.5, -np.sqrt(0.75)]])
WINDOW = (-3.4, 1.6, -2.1, 2.1)
METHODS = dict(drawing.variants(style.BARRIER, ("basic", "sum"), ls=("--", "-"), lw=[2.2]))
WALL: drawing.Look = {"color": style.WALL, "lw": 1.2}
BOUND: drawing.Look = {"color": style.DUAL, "marker": "^", "ms": 7, "ls": ":", "lw": 1}
SIDES: drawing.Look = {"wall": WALL, "its forbidden side": {"color": style.LEVEL, "lw": 6}}


def triangle_h(first: float) -> np.ndarray:
    """The triangle's right-hand side, with wall 0 at x1 = first."""
    return np.array([first, 0.5, 0.5])


def _walls(ax: Axes, G: np.ndarray, h: np.ndarray) -> None:
    """Each constraint as a line, with a gray band on its forbidden side."""
    for g, offset in zip(G, h, strict=True):
        size = np.linalg.norm(g)
        foot, along = offset * g / size**2, 20 * np.array([-g[1], g[0]]) / size
        line = np.array([foot - along, foot + along])
        band = np.vstack([line, line[::-1] + 0.14 * g / size])
        ax.fill(*band.T, color=style.LEVEL, alpha=0.55, lw=0, zorder=1)
        ax.plot(*line.T, **WALL)


@figure("Three walls that enclose a triangle, a single point, and nothing at all.", (8.0, 2.9))
def overview(fig: Figure) -> None:
    cases = {"room inside": 0.2, "a single point": -1.0, "no point at all": -2.2}
    for ax, (title, first) in zip(fig.subplots(1, 3, sharey=True), cases.items(), strict=True):
        drawing.plane(ax, WINDOW, title=title)
        drawing.region(ax, TRIANGLE, triangle_h(first))
        _walls(ax, TRIANGLE, triangle_h(first))
        ax.label_outer()
    drawing.legend(fig, SIDES)


@explorer(
    "Three walls moved outward by s, and the phase I problem seen from the side.",
    first=Choice("vertical wall", {"x₁ ≤ 0.2": 0.2, "x₁ ≤ −1": -1.0, "x₁ ≤ −2.2": -2.2}),
    s=Slider("s", np.arange(-6, 9) / 10, start=0.6, show="{:.1f}"),
)
def relaxation_explorer(fig: Figure) -> Draw:
    left, right = fig.subplots(1, 2, width_ratios=[1.15, 1])
    drawing.plane(left, WINDOW)
    drawing.window(right, (*WINDOW[:2], -0.7, 1.1), "$x_1$", "$s$", title="the slice $x_2 = 0$")
    relaxed: drawing.Look = {"color": style.PATH, "lw": 1.3, "ls": "--"}
    entries = {"true wall": WALL, r"$f_i(x) \leq s$": relaxed, "level $s$": OBJECTIVE}
    drawing.legend(fig, entries | {"phase I optimum": OPTIMUM})
    x1 = np.linspace(*WINDOW[:2], 251)

    def draw(first: float, s: float) -> str:
        h = triangle_h(first)
        least = -h.mean()  # the three normals sum to zero
        _walls(left, TRIANGLE, h)
        if s > least + 1e-9:
            corners = drawing.vertices(TRIANGLE, h + s)
            left.fill(*corners.T, color=style.FEASIBLE, zorder=0.5)
            left.plot(*np.vstack([corners, corners[0]]).T, **relaxed)
        left.plot(first + least, 0, **OPTIMUM)
        worst = (np.outer(x1, TRIANGLE[:, 0]) - h).max(axis=1)
        right.fill_between(x1, worst, 5, color=style.FEASIBLE, zorder=0.5)
        right.plot(x1, worst, **relaxed)
        right.plot(WINDOW[:2], [0, 0], **drawing.LEVEL)
        right.plot(WINDOW[:2], [s, s], **OBJECTIVE)
        right.plot(first + least, least, **OPTIMUM)
        left_over = "one point" if abs(s - least) < 1e-9 else "a triangle" if s > least else "empty"
        return f"At s = {s:.1f} the relaxed set is {left_over}. The least s is {least:z.1f}."

    return draw


def weighted_answer(factor: float) -> ipmlib.Result:
    """Basic phase I on the empty triangle, with inequality 0 multiplied by a factor."""
    scale = np.array([factor, 1, 1])
    problem = ipmlib.lp([0, 0], scale[:, None] * TRIANGLE, scale * triangle_h(-2.2))
    return ipmlib.phase_one(problem, early_stop=False)


@figure("Multiplying one inequality by 100 draws phase I's point almost onto that wall.")
def rescaled(fig: Figure) -> None:
    for ax, factor in zip(fig.subplots(1, 2), (1, 100), strict=True):
        result = weighted_answer(factor)
        drawing.plane(ax, (-2.9, -0.5, -1, 1))
        _walls(ax, TRIANGLE, triangle_h(-2.2))
        ax.plot(*result.x, **OPTIMUM)
        ax.set_title(f"vertical wall times {factor}: least $s$ = {result.objective:.2f}")


PUZZLE_G = np.array([[1.0, 1.0], [-2.0, 1.0], [1.0, -1.0], [-1.0, -1.0]])
PUZZLE_H = np.array([1.0, -2.0, 0.0, 2.0])


@explorer(
    "Four inequalities in the plane, and their weighted normals laid tip to tail.",
    lam1=Slider("λ₁", range(4), start=1),
    lam2=Slider("λ₂", range(5), start=1),
    lam3=Slider("λ₃", range(3)),
)
def certificate_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    drawing.plane(left, (-2.2, 3.1, -2.2, 2.8))
    _walls(left, PUZZLE_G, PUZZLE_H)
    for i, place in enumerate([(2.4, -1.8), (0.4, -1.85), (2.85, 2.3), (-1.85, -0.7)]):
        left.text(*place, str(i), ha="center", va="center")
    names = "coefficient of $x_1$", "coefficient of $x_2$"
    drawing.window(right, (-7.5, 5.5, -5.5, 5.5), *names, aspect="equal")
    right.plot(0, 0, **drawing.TARGET)
    drawing.legend(fig, SIDES | {r"$\lambda_i g_i$": drawing.DUAL, "zero": drawing.TARGET})

    def draw(lam1: int, lam2: int, lam3: int) -> str:
        lam, tail = np.array([1, lam1, lam2, lam3]), np.zeros(2)
        for vector in (lam[:, None] * PUZZLE_G)[lam > 0]:
            drawing.arrow(right, tail, vector, style.DUAL)
            tail = tail + vector
        total = f"{tail[0]:z.0f} x₁ + {tail[1]:z.0f} x₂ ≤ {PUZZLE_H @ lam:z.0f}"
        return "The weighted sum says " + total.replace("+ -", "− ").replace("-", "−") + "."

    return draw


@figure("Phase I's multipliers as they are, rounded and scaled, each with a verdict.", (8.0, 2.9))
def verdicts(fig: Figure, is_certificate: Callable) -> None:
    problem = examples.infeasible_system(12, 4)
    G, h, lam = problem.G, problem.h, ipmlib.phase_one(problem).lam
    lam = lam / lam.sum()
    claims = {"from phase I": lam, "rounded to 0.01": lam.round(2), "times 5": 5 * lam}
    for ax, (name, claim) in zip(fig.subplots(1, 3), claims.items(), strict=True):
        accepted = bool(is_certificate(G, h, claim))
        ax.bar(range(len(h)), claim, color=style.DUAL if accepted else style.RIVAL)
        ax.set(xlabel="inequality $i$", title=f"{name}: {'a proof' if accepted else 'no proof'}")
        ax.set_xticks(range(0, len(h), 3))
    fig.axes[0].set_ylabel(r"$\lambda_i$")


@figure("Phase I on an infeasible system: s comes down, and its lower bound is above zero.")
def bracket(left: Axes, right: Axes, steps: Iterable[ipmlib.core.Iterate]) -> None:
    run = list(islice(steps, 25))
    drawing.plane(left, WINDOW)
    _walls(left, TRIANGLE, triangle_h(-2.2))
    drawing.trail(left, run, label="iterates")
    right.axhline(0, **WALL)
    right.plot([it.x[-1] for it in run], **ITERATES)
    right.plot([it.x[-1] - it.gap for it in run], **BOUND, label="$s$ less the gap, at a center")
    drawing.step_axes(right, "$s$", "iterate", yscale="linear")


@figure("The verdict on intervals of many widths, each beside the truth.", (7.0, 2.8))
def interval_verdicts(fig: Figure, ax: Axes, is_feasible: Callable) -> None:
    widths = 10.0 ** np.arange(-8, 1)
    looks = {"says feasible": drawing.CENTER, "says infeasible": RIVAL | {"ms": 7, "ls": ""}}
    for sign in (-1, 1):
        for u in widths:
            said = is_feasible(np.array([[-1.0], [1]]), np.array([0, sign * u]), np.array([3.0]))
            ax.plot(u, sign, **looks["says feasible" if said else "says infeasible"])
    ax.set(xscale="log", xlabel="$u$", ylim=(-2, 2))
    ax.set_yticks([-1, 1], [r"$0 \leq x \leq -u$", r"$0 \leq x \leq u$"])
    drawing.legend(fig, looks)


TIMES = np.linspace(-1, 1, 13)
BAND = 0.25  # the line must pass this near each reading


@cache
def line_fit(error: float, where: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The readings, one of them off by `error`, and each method's slope and intercept."""
    readings = 0.6 * TIMES + np.random.default_rng(0).uniform(-0.12, 0.12, TIMES.size)
    readings[where] += error
    rows = np.column_stack([TIMES, np.ones(TIMES.size)])
    h = np.append(readings + BAND, BAND - readings)
    G, m = np.vstack([rows, -rows]), h.size
    # The two phase I problems, written out for the fast solver because a slider is waiting.
    basic = ipmlib.lp([0, 0, 1], np.column_stack([G, -np.ones(m)]), h)
    relaxed = np.block([[G, -np.eye(m)], [np.zeros((m, 2)), -np.eye(m)]])
    total = ipmlib.lp(np.append([0, 0], np.ones(m)), relaxed, np.append(h, np.zeros(m)))
    return readings, {"basic": ipmlib.solve(basic).x[:2], "sum": ipmlib.solve(total).x[:2]}


def bars_met(readings: np.ndarray, line: np.ndarray) -> int:
    return int((abs(np.polyval(line, TIMES) - readings) <= BAND + 1e-5).sum())


@explorer(
    "Two lines fitted through thirteen error bars, one of which is moved away.",
    error=Slider("error in one reading", np.arange(9) * 0.3, start=0.6, show="{:.1f}"),
    where=Slider("which reading", [0, 3, 6, 9, 12], start=6),
)
def outlier_explorer(fig: Figure, ax: Axes) -> Draw:
    ends = np.array([-1.1, 1.1])
    ax.set(xlim=ends, ylim=(-1.2, 3.5), xlabel="time", ylabel="reading")
    drawing.legend(fig, {"allowed range": WALL | {"lw": 3}} | METHODS)

    def draw(error: float, where: int) -> str:
        readings, fits = line_fit(error, where)
        ax.vlines(TIMES, readings - BAND, readings + BAND, color=style.WALL, lw=3)
        for name, line in fits.items():
            ax.plot(ends, np.polyval(line, ends), **METHODS[name])
        basic, total = (bars_met(readings, line) for line in fits.values())
        return f"Bars met, of 13: basic {basic}, sum of infeasibilities {total}."

    return draw


@figure("Basic phase I piles its slacks up below zero; the sum piles them up at zero.")
def histograms(fig: Figure, slacks: Mapping[str, np.ndarray]) -> None:
    width, every = 0.25, np.concatenate(list(slacks.values()))
    edges = width * np.arange(every.min() // width, every.max() // width + 2) - 1e-6
    axes = fig.subplots(1, 2, sharex=True, sharey=True)
    for ax, (name, slack) in zip(axes, slacks.items(), strict=True):
        ax.axvspan(edges[0], 0, color=style.LEVEL, alpha=0.25, lw=0, label="violated")
        ax.hist(slack, edges, color=METHODS[name]["color"])
        ax.set(xlabel="slack $h_i - g_i^Tx$", title=f"{name}: {(slack >= -1e-6).sum()} satisfied")
    axes[0].set_ylabel("inequalities")


@cache
def gamma_run(gamma: float) -> ipmlib.Result:
    return ipmlib.phase_one(examples.gamma_family(gamma))


@explorer(
    "The value of s and the dual bound close in on each other until one of them crosses zero.",
    size=(7.0, 4.0),
    sign=Choice("side", {"feasible, γ > 0": 1, "infeasible, γ < 0": -1}),
    size_of_gamma=Slider("|γ|", 10.0 ** -np.arange(8), start=1e-3, show="{:.0e}"),
)
def gamma_explorer(fig: Figure, ax: Axes) -> Draw:
    ticks = 10.0 ** np.arange(-7, 3, 3)
    ax.set_yscale("symlog", linthresh=1e-8)
    ax.set(xlim=(0, 60), ylim=(-300, 300), xlabel="Newton step", ylabel="value (logarithmic)")
    ax.set_yticks([*-ticks, 0, *ticks])
    ax.minorticks_off()
    ax.axhline(0, **WALL)
    drawing.legend(fig, {"$s$": ITERATES, "lower bound $s - m/t$ at a center": BOUND})

    def draw(sign: int, size_of_gamma: float) -> str:
        run = gamma_run(sign * size_of_gamma)
        drawing.after_steps(ax, [at.objective for at in run.history])
        centered = run.history if sign < 0 else [a for a in run.history if a.t < run.history[-1].t]
        last = {at.t: (k, at.objective - at.gap) for k, at in enumerate(centered, start=1)}
        drawing.trail(ax, last.values(), BOUND)
        return f"Verdict after {run.iterations} Newton steps: {run.status}."

    return draw


@figure("On both sides, the Newton steps grow about linearly in the logarithm of 1/|γ|.")
def gamma_counts(fig: Figure, sizes: np.ndarray, steps: Mapping[int, np.ndarray]) -> None:
    axes = fig.subplots(1, 2, sharey=True)
    for ax, sign, title in zip(axes, (-1, 1), ("infeasible", "feasible"), strict=True):
        ax.plot(sizes, steps[sign], ".", color=style.LEVEL, label="one instance")
        ax.plot(sizes, steps[sign].mean(axis=1), **ITERATES, label="mean")
        ax.set(xscale="log", title=title, xlabel=r"$\gamma$" if sign > 0 else r"$-\gamma$")
    axes[0].invert_xaxis()
    axes[0].set(ylabel="Newton steps", ylim=(0, None))
