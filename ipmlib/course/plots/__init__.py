"""``ipmlib.plot``: a picture of any result."""

from base64 import b64encode
from collections.abc import Sequence
from functools import partial
from io import BytesIO
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ipmlib.course.plots import region
from ipmlib.course.plots.traces import Trace, trace_of
from ipmlib.course.toolkit import drawing, pictures, style
from ipmlib.course.toolkit.drawing import Look
from ipmlib.course.toolkit.markup import book_frames
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array
from ipmlib.problem.result import Multipliers

SHORT_STEP = "#8C6D1F"
COLORS = {
    "central path": style.PATH,
    "primal dual": style.PRIMAL_DUAL,
    "solve": style.PREDICTOR_CORRECTOR,
    "predictor corrector": style.PREDICTOR_CORRECTOR,
    "short step": SHORT_STEP,
    "short": SHORT_STEP,
}
MARKERS = "os^Dv<>"


def plot(*results: Any, ax: Axes | None = None, problem: Problem | None = None) -> Figure:
    """Draw one result, or several to compare.

    In two variables the picture has the region, the central path and the iterates, with the gap
    beside them. Otherwise it has the gap and the residuals by step.

    Parameters
    ----------
    *results
        What any method returned, `central_path`, `linprog` and `minimize` included. Or a list or
        generator of iterates, such as those of `ipmlib.core`; an endless one is cut off.
    ax : matplotlib.axes.Axes, optional
        Draw into these axes: the region in two variables, otherwise gap and residuals together.
    problem : Problem, optional
        The problem to draw behind bare iterates. A result knows its own.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    ValueError
        If an argument is none of these.
    """
    if not results:
        raise ValueError("plot needs at least one result, as in plot(solve(problem))")
    if not isinstance(ax, Axes | None):
        raise ValueError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    if not isinstance(problem, Problem | None):
        raise ValueError(f"problem must be a Problem, not {type(problem).__name__}")
    traces = [trace_of(result) for result in results]
    if problem and any(not 0 <= t.steps[0].x.size - problem.n <= len(problem.h) for t in traces):
        raise ValueError(f"problem has {problem.n} variables, which the iterates do not have")
    for trace in traces:
        trace.problem = trace.problem or problem
    planar = all((t.problem.n if t.problem else t.steps[0].x.size) == 2 for t in traces)
    looks = _looks(traces)
    with style.course_style(), np.errstate(all="ignore"):
        fig: Any = ax.figure if ax else plt.figure(figsize=style.WIDE, layout="constrained")
        panels = 2 if planar or any(map(_residuals, traces)) else 1
        axes = [ax] if ax else list(fig.subplots(1, panels, squeeze=False)[0])
        if planar:
            _plane(axes[0], traces, looks)
        if not (planar and ax):
            _by_step(axes[-1] if planar else axes[0], traces, looks)
        if not planar:
            _residuals_by_step(axes[-1], traces, looks)
        entries = drawing.labeled_marks(axes)
        where: Any = {} if ax else {"loc": "outside lower center", "ncols": 3 + (len(entries) == 4)}
        (ax or fig).legend(list(entries.values()), list(entries), **where)
    by_step = "The gap and the residuals by step" if panels == 2 else "The progress by step"
    what = "The region and the iterates" if planar else by_step
    alt = "" if ax else f"{what}: {', '.join(look['label'] for look in looks)}."
    fig._repr_mimebundle_ = partial(_shown, fig, alt)
    return fig


def _shown(fig: Figure, alt: str, **_: Any) -> dict[str, str]:
    """A notebook shows a cell's value, and then every open figure. So one that is shown closes."""
    if "inline" in plt.get_backend():
        plt.close(fig)
    if alt and book_frames():
        FigureCanvasAgg(fig)  # closing a figure takes its canvas away
        fig.set_dpi(pictures.SHARP_DPI)
        return pictures.still(fig, alt).bundle()
    # Older versions of Matplotlib show no figure until the cell that makes the first has ended.
    fig.savefig(png := BytesIO(), format="png", bbox_inches="tight")
    picture = {"image/png": b64encode(png.getvalue()).decode()}
    return picture | ({"text/plain": f"[Figure] {alt}"} if alt else {})


def _looks(traces: Sequence[Trace]) -> list[Look]:
    """Each method keeps its color of the course; runs that would share one get shades of it."""
    colors = [COLORS.get(trace.label, style.ITERATES) for trace in traces]
    labels, looks = [trace.label for trace in traces], []
    for i, (trace, color) in enumerate(zip(traces, colors, strict=True)):
        if colors.count(color) > 1:
            color = style.shades(color, colors.count(color))[colors[:i].count(color)]
        number = f" {labels[: i + 1].count(trace.label)}" * (labels.count(trace.label) > 1)
        status = trace.result.status.replace("_", " ") if trace.result else trace.note
        remark = f" ({status})" * (status not in ("", "optimal"))
        marker = {"marker": MARKERS[i % len(MARKERS)], "ms": 4 if len(trace.steps) < 80 else 1.5}
        looks.append(drawing.ITERATES | marker | {"color": color})
        looks[-1]["label"] = trace.label + number + remark
    return looks


def _plane(ax: Axes, traces: Sequence[Trace], looks: Sequence[Look]) -> None:
    """The first problem among the traces, with all of their iterates."""
    lead = next((t for t in traces if t.problem or t.landscape), traces[0])
    problem, status = lead.problem, lead.result.status if lead.result else "optimal"
    landscape = lead.landscape or (problem and region.landscape_of(problem))
    curved = bool(lead.landscape or problem and problem.constraints)
    points = np.vstack([trace.points for trace in traces])
    sound = [t for t in traces if not t.note and (not t.result or t.result.status == "optimal")]
    essential = [trace.points[[0, -1]] for trace in sound]
    if lead.result and status == "unbounded":
        essential.append(lead.result.x[None, :2])
    if landscape and curved:
        essential.append(region.outline(landscape, np.vstack(essential or [points[:1]])))
    if problem and not (curved and sound):
        essential.append(region.landmarks(problem))
    known = np.vstack(essential) if sum(map(len, essential)) else points[:3]
    box = region.window(known, points, 0.5 if status in ("infeasible", "unbounded") else 0.14)
    region.frame(ax, box, problem.names if problem else None)
    if problem and not curved:
        region.draw_polygon(ax, problem, box)
    if landscape:
        region.draw_landscape(ax, landscape, box, region=curved)
    has_path = status not in ("infeasible", "unbounded", "no_interior")
    if problem and has_path and len(path := region.path_points(problem, box)):
        ax.plot(*path.T, **drawing.PATH, label="central path")
    for trace, look in zip(traces, looks, strict=True):
        joined = "" if trace.label == "central path" else "-"
        ax.plot(*trace.points.T, **look, ls=joined)
        if trace.result and trace.result.status == "optimal":
            ax.plot(*trace.result.x[:2], **drawing.OPTIMUM, label="solution")
    if lead.result and problem:
        _certificate(ax, problem, lead.result.x, lead.result.certificate, box)


def _certificate(
    ax: Axes, problem: Problem, x: Array, proof: Multipliers | Array | None, box: drawing.Box
) -> None:
    """A ray as an arrow; for a contradiction, the forbidden side of each wall that is in it."""
    if isinstance(proof, np.ndarray):
        spans = np.ptp(np.reshape(box, (2, 2)), axis=1)
        ends = np.array([x, x + 0.2 * proof / np.abs(proof / spans).max()])
        ax.plot(*np.array([x, x + 20 * (ends[1] - x)]).T, color=style.DUAL, ls=":", label="ray")
        drawing.arrow(ax, x, ends[1] - x, style.DUAL, lw=2.4)
    elif proof is not None and len(problem.h):
        G, h = region.walls(problem)
        weights = proof.lam[: len(problem.h)][np.isfinite(problem.h)] * np.linalg.norm(G, axis=1)
        for i in np.flatnonzero(weights > 1e-4 * weights.max(initial=0)):
            side = drawing.vertices(-G[[i]], -h[[i]], 10 * np.abs(box).max())
            look: Look = {"facecolor": (style.DUAL, 0.1), "edgecolor": style.DUAL, "lw": 1.2}
            ax.fill(*side.T, **look, label="forbidden by the certificate's walls")


def _positive(values: Array) -> Array:
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _distance_left(trace: Trace) -> tuple[str, Array]:
    """The gap, or for a method that claims none, the best sign of progress that it gives."""
    moves = np.diff([step.x for step in trace.steps], axis=0, prepend=np.nan)
    signs = {name: _positive(trace.column(name)) for name in ("gap", "decrement")}
    found = (pair for pair in signs.items() if np.isfinite(pair[1]).any())
    return next(found, ("distance moved", _positive(np.linalg.norm(moves, axis=1))))


def _residuals(trace: Trace) -> dict[str, Array]:
    names = ("primal_residual", "dual_residual", "decrement")
    found = {name.replace("_", " "): _positive(trace.column(name)) for name in names}
    drawn = _distance_left(trace)[0]
    return {name: v for name, v in found.items() if np.isfinite(v).any() and name != drawn}


def _semilog(ax: Axes, trace: Trace, values: Array, look: Look) -> None:
    known = np.flatnonzero(np.isfinite(values))
    ax.plot(known + trace.first, values[known], **look)
    if len(known):
        ax.set_yscale("log")
    ax.set_xlabel("step")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _by_step(ax: Axes, traces: Sequence[Trace], looks: Sequence[Look]) -> None:
    shown = [_distance_left(trace) for trace in traces]
    for trace, look, (_, values) in zip(traces, looks, shown, strict=True):
        _semilog(ax, trace, values, look)
    ax.set_ylabel(" or ".join(dict.fromkeys(name for name, _ in shown)))


def _residuals_by_step(ax: Axes, traces: Sequence[Trace], looks: Sequence[Look]) -> None:
    dashes = {"primal residual": "--", "dual residual": ":", "decrement": "-."}
    for trace, look in zip(traces, looks, strict=True):
        for name, values in _residuals(trace).items():
            _semilog(ax, trace, values, {"color": look["color"], "ls": dashes[name]})
            ax.plot([], [], color=style.WALL, ls=dashes[name], label=name)
    if any(map(_residuals, traces)):
        ax.set_ylabel(" and ".join(filter(None, [ax.get_ylabel(), "residuals"])))
