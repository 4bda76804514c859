"""Choose a window on a problem in two variables, and draw the problem in it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ipmlib.course.plots.traces import Landscape
from ipmlib.course.toolkit import drawing, style
from ipmlib.course.toolkit.drawing import Box
from ipmlib.guarded.center import central_path
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array, dense

GRID = 101


def _outside(cone: Any, x: Array) -> float:
    """A continuous function of x that is at most zero exactly where the cone constraint holds."""
    s = cone.slack(x)
    if cone.kind == "semidefinite":
        return -np.linalg.eigvalsh(s)[0]
    if cone.kind == "second-order":
        parts = np.split(s, np.cumsum(cone.lengths)[:-1])
        return max(np.linalg.norm(part[:-1]) - part[-1] for part in parts)
    u, v, w = s.reshape(-1, 3).T
    if cone.kind == "exponential":
        ratio = np.maximum(w, 1e-300) / np.maximum(v, 1e-300)
        return np.max([-v, -w, u - v.clip(0) * np.log(ratio.clip(1e-300, 1e300))])
    return np.max([-u, -v, np.abs(w) - u.clip(0) ** cone.alpha * v.clip(0) ** (1 - cone.alpha)])


def landscape_of(problem: Problem) -> Landscape:
    G, h, A = *walls(problem), dense(problem.A)

    def at(x: Array) -> tuple[float, Array, Array]:
        curved = [f.value(x) for f in problem.functions]
        curved += [_outside(cone, x) for cone in problem.cones]
        return problem.objective.value(x), np.append(G @ x - h, curved), A @ x - problem.b

    return at


def walls(problem: Problem) -> tuple[Array, Array]:
    """The rows of G and h that constrain something."""
    kept = np.isfinite(problem.h)
    return dense(problem.G)[kept], problem.h[kept]


def _feet(G: Array, h: Array) -> Array:
    """The point of each line that is nearest to the origin."""
    kept = G.any(axis=1)
    return G[kept] * (h[kept] / (G[kept] ** 2).sum(axis=1))[:, None]


def landmarks(problem: Problem) -> Array:
    """The polygon's corners. If it has too few, points that show where its lines are."""
    G, h = walls(problem)
    lines, sides = np.vstack([G, dense(problem.A)]), np.append(h, problem.b)
    feet = _feet(lines, sides)
    reach = 1e7 * (np.abs(feet).max(initial=0) or 1)
    corners = drawing.vertices(G, h, reach)
    corners = corners[np.abs(corners).max(axis=1) < reach / 2]
    if len(corners) >= 3:
        return corners
    pairs = [list(pair) for pair in combinations(np.flatnonzero(lines.any(axis=1))[:12], 2)]
    units = lines / np.maximum(np.linalg.norm(lines, axis=1, keepdims=True), 1e-300)
    steep = [pair for pair in pairs if abs(np.linalg.det(units[pair])) > 0.2]
    crossings = [np.linalg.solve(lines[pair], sides[pair]) for pair in steep]
    return np.vstack([corners, *(crossings if len(crossings) >= 3 else [feet, *crossings])])


def outline(landscape: Landscape, points: Array) -> Array:
    """Where rays from the deepest of the points leave a curved region. None if all are outside."""

    def excess(x: Array) -> float:
        return float(np.nan_to_num(np.max(landscape(x)[1], initial=-np.inf), nan=np.inf))

    inside = min([*points, points.mean(axis=0)], key=excess)
    if excess(inside) > 1e-6:
        return np.zeros((0, 2))
    scale = max(np.ptp(points, axis=0).max(), np.abs(inside).max() / 2) or 1.0
    rays = 1e4 * scale * drawing.direction(np.arange(0, 360, 7.5))
    leave = np.array([excess(inside + ray) > 0 for ray in rays])
    hits = drawing.boundary(lambda xs: [excess(x) <= 0 for x in xs], inside, rays[leave], 26)
    far = np.inf if leave.all() else 2 * scale  # an open region has no last point
    return hits[np.linalg.norm(hits - inside, axis=1) <= far]


def window(essential: Array, optional: Iterable[Array] = (), margin: float = 0.14) -> Box:
    """A box round the essential points, and those of the others that are not far from them."""
    points = essential if len(essential) else np.zeros((1, 2))
    middle, size = points.mean(axis=0), np.ptp(points, axis=0).max()
    size = size if size > 1e-9 * np.abs(middle).max() else max(1.0, np.abs(middle).max() / 4)
    points = np.vstack([points, *(x for x in optional if np.abs(x - middle).max() <= 2 * size)])
    spans = np.ptp(points, axis=0)
    if spans.min() <= 1e-9 * size:  # all in a line, or a single point
        pads = np.full(2, 0.6 * size)
    else:
        pads = margin * (spans if spans.max() > 6 * spans.min() else np.full(2, spans.max()))
        pads += (spans.max() <= 6 * spans.min()) * np.maximum(0, 0.7 * spans.max() - spans) / 2
    (left, bottom), (right, top) = points.min(axis=0) - pads, points.max(axis=0) + pads
    return float(left), float(right), float(bottom), float(top)


def is_lopsided(box: Box) -> bool:
    """Whether equal scales would leave a sliver."""
    return not 1 / 5 < (box[1] - box[0]) / (box[3] - box[2]) < 5


def frame(ax: Axes, box: Box, names: Sequence[str] | None = None) -> None:
    drawing.plane(ax, box)
    if is_lopsided(box):
        ax.set_aspect("auto")
    if names:
        ax.set_xlabel(names[0], parse_math=False)
        ax.set_ylabel(names[1], parse_math=False)


def draw_polygon(ax: Axes, problem: Problem, box: Box) -> None:
    """Every wall as a faint line, so that an empty region shows too; then the region."""
    G, h = walls(problem)
    middle, reach = np.reshape(box, (2, 2)).mean(axis=1), box[1] - box[0] + box[3] - box[2]
    equality = {"color": style.WALL, "ls": "--", "lw": 1.2}
    families = (G, h, drawing.LEVEL, 0.2), (dense(problem.A), problem.b, equality, 0.7)
    for rows, sides, look, order in families:
        feet = middle + _feet(rows, sides - rows @ middle)
        for foot, g in zip(feet, rows[rows.any(axis=1)], strict=True):
            along = reach * np.array([-g[1], g[0]]) / np.linalg.norm(g)
            ax.plot(*np.array([foot - along, foot + along]).T, zorder=order, **look)
    corners = middle + drawing.vertices(G, h - G @ middle, reach)
    if len(corners):
        ax.fill(*corners.T, facecolor=style.FEASIBLE, edgecolor=style.WALL, lw=1.2, zorder=0.3)


def draw_landscape(ax: Axes, landscape: Landscape, box: Box, region: bool) -> None:
    """The objective's level curves and, with `region`, the constraints, from values on a grid."""
    count = GRID if region else GRID // 2
    x1, x2 = np.meshgrid(np.linspace(*box[:2], count), np.linspace(*box[2:], count))
    values = [landscape(x) for x in np.column_stack([x1.ravel(), x2.ravel()])]
    f, inequalities, equalities = (
        np.ma.masked_invalid(np.array(part, float).T.reshape(np.size(part[0]), count, count))
        for part in zip(*values, strict=True)
    )

    def boundary(z: Array, **look: Any) -> None:
        if z.min() < 0 < z.max():
            ax.contour(x1, x2, z, [0], zorder=0.7, **look)

    levels = np.unique(np.quantile(np.append(f.compressed(), []), np.linspace(0.03, 0.9, 8)))
    if len(levels) > 1:
        ax.contour(x1, x2, f[0], levels, colors=style.OBJECTIVE, linewidths=0.7, alpha=0.55)
    if not region:
        return
    for z in inequalities[:50]:
        boundary(z, colors=style.LEVEL, linewidths=0.8)
    for z in equalities:
        boundary(z, colors=style.WALL, linewidths=1.2, linestyles="--")
    if len(inequalities):
        worst = inequalities.filled(abs(inequalities).max()).max(axis=0)
        if worst.min() < 0:
            ax.contourf(x1, x2, worst, [2 * worst.min(), 0], colors=style.FEASIBLE, zorder=0.3)
        boundary(worst, colors=style.WALL, linewidths=1.2)


def path_points(problem: Problem, box: Box) -> Array:
    """The central path, or no points if the problem has none."""
    corners = [np.array([x1, x2]) for x1 in box[:2] for x2 in box[2:]]
    values = np.array([problem.objective.value(x) for x in [*corners, np.mean(corners, axis=0)]])
    values = values[np.isfinite(values)]
    count = len(problem.h) + len(problem.constraints)
    with suppress(ValueError):
        if count and len(values):
            return central_path(problem, np.logspace(-2, 4.5, 53) * count / (np.ptp(values) or 1)).x
    return np.zeros((0, 2))
