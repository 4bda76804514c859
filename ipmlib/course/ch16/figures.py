"""Chapter 16, making it real: figures and explorers."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ipmlib.course.ch15.models import production_plan
from ipmlib.course.ch16 import experiments
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.solver.postsolve import Reduced

OURS: dict[str, Any] = {"color": style.PREDICTOR_CORRECTOR, "marker": "o", "ms": 4}
OTHER: dict[str, Any] = {"color": style.RIVAL, "marker": "s", "ms": 3, "ls": "--", "lw": 1.2}
PLACES, GRID = experiments.town()
GOAL = 1e-13


def _spy(ax: Axes, M: Any, title: str, color: str = style.WALL) -> None:
    entries, size = sp.coo_array(M), M.shape[0]
    ax.plot(entries.col, entries.row, "s", color=color, ms=max(0.8, 130 / size), mew=0)
    ax.set(xlim=(-1, size), ylim=(size, -1), aspect="equal", xlabel="column", ylabel="row")
    ax.set_title(f"{title}\n{entries.nnz:,} entries")


@figure("A sparse matrix has a crowded factor in one order, and a sparse one in another.")
def overview(fig: Figure) -> None:
    axes = fig.subplots(1, 3, sharey=True)
    A = production_plan(16, 12, 4).A
    M = A @ A.T
    _spy(axes[0], M, "$ADA^T$")
    _spy(axes[1], experiments.cholesky_factor(M, reorder=False), "factor, as written", style.RIVAL)
    _spy(axes[2], experiments.cholesky_factor(M), "factor, reordered", style.PREDICTOR_CORRECTOR)
    for ax in axes:
        ax.label_outer()


@figure("The factor of a production plan, with its rows as written and in the order found.")
def reordered(left: Axes, right: Axes, row_order: Callable, whose: str) -> None:
    A = production_plan(16, 12, 4).A
    for ax, B, title in [(left, A, "as written"), (right, A[row_order(A)], whose)]:
        _spy(ax, experiments.cholesky_factor(B @ B.T, reorder=False), title)


@figure("The presolve turns most rows into bounds, and drops some of the others.", style.WIDE)
def rows_left(ax: Axes, presolve: Callable) -> None:
    _, A, b = production_plan(8, 20, 3, load=0.6)
    # The plan with a limit on each amount made, and the machines' rows as inequalities.
    eye = sp.eye_array(320, format="csr")
    G, h = sp.vstack([-eye, eye[:160], A[160:, :320]], "csr"), np.r_[[0] * 320, [20] * 160, b[160:]]
    _, _, kept, _ = presolve(G, h, A[:160, :320], b[:160])
    kinds = ["sign rules", "limits", "machine hours"]
    for rows, name, color in [(h > -1, "before", style.LEVEL), (kept, "after", OURS["color"])]:
        counts = np.add.reduceat(np.asarray(rows, int), [0, 320, 480])
        ax.barh(kinds, counts, color=color, label=name)
    ax.set(xlabel="inequalities")
    ax.legend()


@figure("The residual of the true system, after each round of refinement.", style.WIDE)
def refinement_run(ax: Axes, refined_solve: Callable) -> None:
    K, signs, r = experiments.saddle_system()
    solutions = [refined_solve(K.copy(), signs, r, 1e-3, rounds) for rounds in range(7)]
    ax.plot([np.linalg.norm(r - K @ y) / np.linalg.norm(r) for y in solutions], **OURS)
    drawing.step_axes(ax, "relative residual", "rounds of refinement", ylim=(1e-17, 1))


@cache
def orders() -> dict[str, list[int]]:
    return {
        "row by row": list(range(len(GRID))),
        "most neighbors first": experiments.greedy_order(GRID, np.argmax),
        "fewest neighbors first": experiments.greedy_order(GRID),
    }


def _arcs(tails: np.ndarray, heads: np.ndarray, bend: float) -> np.ndarray:
    """Curves from tails to heads. A straight new edge could hide behind the grid's own."""
    s, chords = np.linspace(0, 1, 7)[:, None], (heads - tails)[:, None]
    return tails[:, None] + s * chords + bend * s * (1 - s) * chords[..., ::-1] * [1, -1]


@explorer(
    "Nodes of a grid are eliminated one by one, and each joins its neighbors to one another.",
    rule=Choice("order", ["row by row", "most neighbors first", "fewest neighbors first"]),
    done=Slider("nodes eliminated", [0, 1, 2, 3, 4, 6, 9, 12, 16, 20, 25, 30, 36, 42, 49], 4),
)
def fill_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    left.set(xlim=(-0.5, 6.5), ylim=(6.5, -0.5), aspect="equal", title="the graph that is left")
    left.set_axis_off()
    left.plot(*PLACES.T, "o", color=style.LEVEL, ms=3)
    title = "the matrix, in this order"
    drawing.window(right, (-1, 49, 49, -1), "column", "row", aspect="equal", title=title)
    colors = {"original": style.WALL, "fill": style.ITERATES}
    drawing.legend(fig, {name: {"color": color} for name, color in colors.items()})
    orders()

    def draw(rule: str, done: int) -> str:
        order = orders()[rule]
        fill, places = experiments.eliminate(GRID, order[:done]) & ~GRID, PLACES[order]
        for pattern, color in zip((GRID, fill), colors.values(), strict=True):
            i, j = np.nonzero(pattern[np.ix_(order, order)])
            right.plot(j, i, "s", color=color, ms=3, mew=0)
            kept = (i > j) & (j >= done)
            edges = _arcs(places[i[kept]], places[j[kept]], 0 if pattern is GRID else 0.3)
            left.add_collection(LineCollection(list(edges), colors=color, lw=0.9), autolim=False)
        left.plot(*places[done:].T, "o", color=style.WALL)
        return f"Fill so far: {fill.sum() // 2} entries below the diagonal."

    return draw


@figure("On larger grids the fewest-neighbors order saves more and more of the fill.", style.WIDE)
def fill_growth(ax: Axes, count_fill: Callable) -> None:
    sides = np.arange(3, 12, 2)
    grids = [experiments.town(side)[1] for side in sides.tolist()]
    plain = [count_fill(grid, np.arange(len(grid))) for grid in grids]
    greedy = [count_fill(grid, np.array(experiments.greedy_order(grid))) for grid in grids]
    ax.plot(sides**2, plain, label="row by row", **OTHER)
    ax.plot(sides**2, greedy, label="fewest neighbors first", **OURS)
    ax.set(xlabel="nodes in the grid", ylabel="fill")
    ax.legend()


def with_dense_column(p: int = 40) -> Any:
    band = sp.eye_array(p, p + 1) + sp.eye_array(p, p + 1, k=1)
    return sp.hstack([band, sp.csr_array(np.ones((p, 1)))], format="csr")


@figure("One dense column makes the normal equations full. One dense row adds only a border.")
def dense_column(left: Axes, right: Axes) -> None:
    A = with_dense_column()
    B = sp.vstack([A[:, :-1], sp.csr_array(np.ones((1, 41)))])
    _spy(left, B @ B.T, "$ADA^T$ with one dense row")
    _spy(right, A @ A.T, "$ADA^T$ with one dense column")


@figure("The sizes of a matrix's entries span many decades before scaling, and few after it.")
def entry_sizes(fig: Figure, equilibrate: Callable, whose: str) -> None:
    ax, A = fig.subplots(), experiments.mixed_units(production_plan(8, 10, 3), 4).A.toarray()
    rows, columns = equilibrate(A, 10)
    scaled, bins = rows[:, None] * A * columns, list(np.arange(-8.25, 8.5, 0.5))
    for M, name, color in [(A, "before", style.RIVAL), (scaled, "after", OURS["color"])]:
        ax.hist(np.log10(np.abs(M[A != 0])), bins, color=color, alpha=0.6, label=name)
    ax.set(xlabel=r"$\log_{10}$ of an entry's size", ylabel="entries")
    ax.set_title(f"Ten passes of {whose}")
    ax.legend()


@explorer(
    "The residual of a regularized solve, after each round of iterative refinement.",
    rho=Slider("regularization ρ", 10.0 ** np.arange(-14, 0, 2), start=1e-2, show="{:.0e}"),
    rounds=Slider("rounds", range(7), start=4),
)
def refinement_explorer(ax: Axes) -> Draw:
    box = (-0.3, 6.3, 1e-17, 10)
    drawing.window(ax, box, "rounds of refinement", "relative residual", yscale="log")
    ax.axhline(GOAL, **drawing.GOAL, label="goal")
    ax.legend()

    def draw(rho: float, rounds: int) -> str:
        sizes = experiments.refinement_errors(rho)[: rounds + 1]
        ax.plot(sizes, **OURS)
        return f"Residual {sizes[0]:.0e} after the first solve, and {sizes[-1]:.0e} at the end."

    return draw


@figure("The error that matters grows like one over mu, far more slowly than the condition number.")
def harmless(fig: Figure) -> None:
    ax, mus = fig.subplots(), np.logspace(-1, -7, 13)
    condition, dnu, step = np.array([experiments.step_errors(mu) for mu in mus]).T
    ax.loglog(mus, condition * np.finfo(float).eps, c=style.DUAL, label="condition number × $u$")
    ax.loglog(mus, dnu, label=r"error of $\Delta\nu$, over $\|\Delta\nu\|$", **OTHER)
    label = r"worst error of $\Delta x_i/x_i$ and $\Delta\lambda_i/\lambda_i$"
    ax.loglog(mus, step, label=label, **OURS)
    ax.set(xlabel=r"$\mu$", ylabel="rounding error", xlim=(0.2, 5e-8))
    ax.legend()


@explorer(
    "The solver's error at each iteration, with all its devices and with one switched off.",
    style.WIDE,
    problem=Choice("problem", list(experiments.PROBLEMS)),
    switch=Choice("switch off", experiments.SWITCHES),
)
def switch_explorer(fig: Figure, ax: Axes) -> Draw:
    ax.set(xlim=(-2, experiments.LIMIT + 2), ylim=(1e-12, 3e4), yscale="log")
    ax.set(xlabel="iteration", ylabel="worst of gap and residuals")
    ax.axhline(1e-8, **drawing.GOAL)
    failed: dict[str, Any] = {"color": style.WALL, "marker": "X", "ms": 9, "ls": ""}
    entries = {"everything on": OURS, "one device off": OTHER, "gave up": failed}
    drawing.legend(fig, entries | {"tolerance": drawing.GOAL})
    left = {}
    for name, make in experiments.PROBLEMS.items():
        reduced = Reduced(make())
        left[name] = f" Presolve leaves {reduced if reduced.is_worthwhile else 'it as it is'}."
        for off in (None, *experiments.SWITCHES):
            experiments.run_without(name, off)

    def draw(problem: str, switch: str) -> str:
        runs = [experiments.run_without(problem, off) for off in (None, switch)]
        for run, look in zip(runs, (OURS, OTHER), strict=True):
            sizes = np.clip(experiments.errors(run), 2e-12, 5e3)
            drawing.after_steps(ax, sizes, look)
            if run.status != "optimal":
                ax.plot(sizes.size, sizes[-1] if sizes.size else 1, **failed)
        on, off = (f"{run.status.replace('_', ' ')} after {run.iterations} steps" for run in runs)
        remark = left[problem] if switch == "presolve" else ""
        return f"Everything on: {on}. Without {switch}: {off}.{remark}"

    return draw


@figure("For each solver, the share of problems that it solves within a factor of the best.")
def profile(fig: Figure, ratios: np.ndarray, names: Iterable[str], measure: str) -> None:
    ax, end = fig.subplots(), 1.5 * max(2, ratios[np.isfinite(ratios)].max(initial=1))
    light, dark = style.shades(style.PREDICTOR_CORRECTOR, 3)[1:]
    looks = [(light, "-"), (dark, "--"), (style.RIVAL, "-."), (style.RIVAL, ":")]
    for column, name, (color, dashes) in zip(ratios.T, names, looks, strict=False):
        factors = np.concatenate([[1], np.sort(column[np.isfinite(column)]), [end]])
        shares = (column <= factors[:, None]).mean(axis=1)
        ax.step(factors, shares, where="post", color=color, ls=dashes, label=name)
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlim=(1, end), ylim=(-0.03, 1.03), ylabel="share of the problems")
    ax.set_xlabel(f"within this factor of the best {measure}")
