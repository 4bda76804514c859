"""The marks that recur through the course: polygons, paths, arrows, ellipses, legends."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from numpy.typing import ArrayLike

from ipmlib.course.toolkit import style

Box = tuple[float, float, float, float]  # left, right, bottom, top

Look = dict[str, Any]  # keyword arguments for `ax.plot`, or an entry for `legend`

PATH: Look = {"color": style.PATH, "lw": 2.2}
CENTER: Look = {"color": style.PATH, "marker": "o", "ms": 7, "ls": "", "zorder": 6}
ITERATES: Look = {"color": style.ITERATES, "marker": "o", "ms": 4, "lw": 1.3, "zorder": 4}
OPTIMUM: Look = {"color": style.OPTIMUM, "marker": "*", "ms": 11, "ls": "", "zorder": 5}
OBJECTIVE: Look = {"color": style.OBJECTIVE, "lw": 1.8}
LEVEL: Look = {"color": style.LEVEL, "lw": 0.8}
PRIMAL_DUAL: Look = ITERATES | {"color": style.PRIMAL_DUAL, "marker": "s"}
PREDICTOR_CORRECTOR: Look = ITERATES | {"color": style.PREDICTOR_CORRECTOR, "lw": 1.8}
RIVAL: Look = ITERATES | {"color": style.RIVAL, "marker": "D"}
START: Look = {"color": style.WALL, "marker": "o", "ms": 7, "mfc": "white", "ls": "", "zorder": 6}
TARGET: Look = {"color": style.OPTIMUM, "marker": "o", "ms": 13, "mfc": "none", "ls": ""}
GRAPH: Look = {"color": style.WALL, "lw": 1.8}  # of a given function
MODEL: Look = {"color": style.MODEL, "lw": 2}
THEORY: Look = {"color": style.DUAL, "ls": "--", "lw": 1.4}  # a bound that is proved
GOAL: Look = {"color": style.OPTIMUM, "ls": ":", "lw": 1}  # p*, a tolerance, a value to reach
DUAL: Look = {"color": style.DUAL}
DROP: Look = {"color": style.ITERATES, "ls": ":", "lw": 1}  # from an iterate to the graph
THROUGH: Look = {"color": style.WALL, "ls": "--", "lw": 1.3}  # the level curve through a point


def window(ax: Axes, box: Box, xlabel: str, ylabel: str, **settings: Any) -> None:
    """Fix and name both axes. The `settings` are for ax.set."""
    ax.set(**settings, xlim=box[:2], ylim=box[2:], xlabel=xlabel, ylabel=ylabel)


def plane(
    ax: Axes, box: Box, xlabel: str = "$x_1$", ylabel: str = "$x_2$", title: str = ""
) -> None:
    """Make the axes a fixed window on the plane, with equal scales."""
    window(ax, box, xlabel, ylabel, aspect="equal", title=title)
    ax.locator_params(nbins=5)


def step_axes(ax: Axes, ylabel: str, xlabel: str = "Newton step", **settings: Any) -> None:
    """Whole steps across and a logarithmic scale upward, unless `settings` for ax.set differ."""
    ax.set(**{"xlabel": xlabel, "ylabel": ylabel, "yscale": "log"} | settings)
    ax.locator_params(axis="x", integer=True, nbins=6)


def log_axes(ax: Axes, xlabel: str, ylabel: str, **settings: Any) -> None:
    """Two logarithmic scales, unless `settings` for ax.set differ."""
    ax.set(**{"xlabel": xlabel, "ylabel": ylabel, "xscale": "log", "yscale": "log"} | settings)


def direction(degrees: ArrayLike) -> np.ndarray:
    """The unit vector at this angle, or one in each row for several angles."""
    return np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=-1)


def trail(ax: Axes, points: Iterable[Any], look: Look = ITERATES, **changes: Any) -> None:
    """Join points of the plane, or iterates, which have theirs in `.x`."""
    rows = [getattr(point, "x", point)[:2] for point in points]
    ax.plot(*np.reshape(rows, (-1, 2)).T, **look | changes)


def after_steps(ax: Axes, values: Any, look: Look = ITERATES, **changes: Any) -> None:
    """Plot what each step left behind, the first of them at 1."""
    ax.plot(np.arange(1, len(values) + 1), values, **look | changes)


def label(ax: Axes, point: Any, text: str, offset: tuple[float, float] = (0, 8)) -> None:
    """Write beside a point. The offset is in points, so it suits a figure of any size."""
    ax.annotate(text, point, offset, textcoords="offset points", ha="center", size=10)


def contours(
    ax: Axes, f: Callable[..., Any], levels: ArrayLike | int, color: str = style.LEVEL
) -> None:
    """Level curves across the window of f(x1, x2), which must take arrays."""
    x1, x2 = np.meshgrid(np.linspace(*ax.get_xlim(), 90), np.linspace(*ax.get_ylim(), 90))
    ax.contour(x1, x2, f(x1, x2), levels=levels, colors=color, linewidths=0.8, zorder=1)


def vertices(G: np.ndarray, h: np.ndarray, reach: float = 1e4) -> np.ndarray:
    """The corners of {x : Gx <= h} in order, cut off at `reach` if it is unbounded."""
    corners = reach * np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
    for normal, offset in zip(G, h, strict=True):
        slack = offset - corners @ normal
        clipped = []
        for i, corner in enumerate(corners):
            if slack[i - 1] * slack[i] < 0:  # the edge into this corner crosses the wall
                part = slack[i - 1] / (slack[i - 1] - slack[i])
                clipped.append(corners[i - 1] + part * (corner - corners[i - 1]))
            if slack[i] >= 0:
                clipped.append(corner)
        corners = np.array(clipped).reshape(-1, 2)
    return corners


def feasible(ax: Axes, outline: ArrayLike) -> None:
    """Fill a feasible set of any shape, given the points of its boundary in order."""
    x1, x2 = np.transpose(outline)
    ax.fill(x1, x2, facecolor=style.FEASIBLE, edgecolor=style.WALL, lw=1.2, zorder=0.5)


def region(ax: Axes, G: np.ndarray, h: np.ndarray) -> None:
    """Fill the feasible set {x : Gx <= h}, leaving the window as it is."""
    feasible(ax, vertices(G, h))


def polygon(
    ax: Axes, G: np.ndarray, h: np.ndarray, *, margin: float = 0.14, numbered: bool = False
) -> None:
    """Set the window round a bounded feasible set and fill it. Walls are numbered from 0."""
    corners = vertices(G, h)
    pad = margin * np.ptp(corners, axis=0).max()
    (left, bottom), (right, top) = corners.min(axis=0) - pad, corners.max(axis=0) + pad
    plane(ax, (left, right, bottom, top))
    region(ax, G, h)
    for i, normal in enumerate(G if numbered else []):
        ends = corners[np.abs(h[i] - corners @ normal) < 1e-7]
        if len(ends):
            x1, x2 = ends.mean(axis=0) + 0.45 * pad * normal / np.linalg.norm(normal)
            ax.text(x1, x2, str(i), ha="center", va="center", color=style.WALL)


def boundary(holds: Callable, start: np.ndarray, rays: np.ndarray, digits: int = 16) -> np.ndarray:
    """The last point of each segment from start to start + ray at which a condition holds.

    `holds` takes one point a row. Bisection stays sharp next to a wall, where a contour plot on a
    grid does not.
    """
    part = np.zeros((len(rays), 1))
    for change in 0.5 ** np.arange(1, digits + 1):  # one binary digit at a time
        with np.errstate(all="ignore"):
            part[holds(start + (part + change) * rays)] += change
    return start + part * rays


def level_curve(G: np.ndarray, h: np.ndarray, inside: np.ndarray, level: float) -> np.ndarray:
    """Points on the curve where the log barrier equals `level`, round a point where it is less."""
    corners = vertices(G, h)
    edges = np.linspace(corners, np.roll(corners, -1, axis=0), 40, axis=1).reshape(-1, 2)
    return boundary(lambda x: -np.log(h - x @ G.T).sum(axis=1) < level, inside, edges - inside)


def barrier_levels(ax: Axes, G: np.ndarray, h: np.ndarray, center: np.ndarray) -> None:
    """A few faint level curves of the log barrier, round its minimizer."""
    least = -np.log(h - G @ center).sum()
    for rise in (0.15, 0.6, 1.4, 2.8):
        ax.plot(*level_curve(G, h, center, least + rise).T, **LEVEL, zorder=1)


def level_line(ax: Axes, c: np.ndarray, x: np.ndarray, **look: Any) -> None:
    """The line through x on which c'x is constant."""
    along = 100 * np.array([-c[1], c[0]]) / np.linalg.norm(c)
    ax.plot(*np.array([x - along, x + along]).T, scalex=False, scaley=False, **OBJECTIVE | look)


def line(ax: Axes, g: np.ndarray, h: float, **look: Any) -> None:
    """The line g'x = h."""
    level_line(ax, g, h * g / (g @ g), **look)


def arrow(ax: Axes, tail: ArrayLike, vector: ArrayLike, color: str, lw: float = 1.8) -> None:
    """An arrow whose tip is exactly at tail + vector."""
    start, end = np.asarray(tail), np.add(tail, vector)
    left, right = ax.get_xlim()
    head = min(11.0, 1 + 350 * float(np.linalg.norm(end - start)) / abs(right - left))
    look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": head, "shrinkA": 0, "shrinkB": 0}
    ax.add_artist(FancyArrowPatch(tuple(start), tuple(end), color=color, lw=lw, zorder=5, **look))


def ellipse(center: np.ndarray, H: np.ndarray, radius: float = 1.0) -> np.ndarray:
    """Points on {x : (x - center)' H (x - center) = radius**2}."""
    curvatures, axes = np.linalg.eigh(H)
    circle = direction(np.linspace(0, 360, 121))
    return center + radius * (circle / np.sqrt(curvatures)) @ axes.T


def dikin(ax: Axes, center: np.ndarray, H: np.ndarray, radius: float = 1.0) -> None:
    """The shaded ellipse of the Hessian H."""
    outline = ellipse(center, H, radius)
    ax.fill(*outline.T, color=style.MODEL, alpha=0.25, lw=0)
    ax.plot(*outline.T, **MODEL)


def credit(fig: Figure, whose: str) -> None:
    """Say above a figure whose function computed it, the student's or the library's."""
    fig.suptitle(f"Computed by {whose}", size=11)


def labeled_marks(axes: Iterable[Axes]) -> dict[str, Artist]:
    """The marks that have a label, by their labels, in the order in which they were drawn."""
    found = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in axes)
    return {name: mark for mark, name in chain(*found)}


def legend(fig: Figure, entries: Mapping[str, Any], columns: int = 4) -> None:
    """A legend under the panels, where it hides nothing. Each entry is a look, or a mark."""
    handles = [Line2D([], [], **e) if isinstance(e, Mapping) else e for e in entries.values()]
    fig.legend(handles, list(entries), loc="outside lower center", ncols=columns, columnspacing=1.4)


def variants(color: str, cases: Collection[Any], **styles: Sequence[Any]) -> list[tuple[Any, Look]]:
    """Each case with a look: its shade of the color, and its turn of styles such as `ls`."""
    return [
        (case, {"color": shade} | {key: turns[i % len(turns)] for key, turns in styles.items()})
        for i, (case, shade) in enumerate(zip(cases, style.shades(color, len(cases)), strict=True))
    ]


def like(look: Look, **changes: Any) -> Look:
    """A look with some of its keywords changed."""
    return look | changes
