"""A playground as a Matplotlib picture, for wherever no script runs."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes

from ipmlib.course.playground.study import Study
from ipmlib.course.plots import SHORT_STEP, region
from ipmlib.course.toolkit import drawing, pictures, style
from ipmlib.course.toolkit.markup import Html
from ipmlib.problem import lp
from ipmlib.solver import solve

COLORS = {
    "newton": style.ITERATES,
    "barrier": style.BARRIER,
    "short-step": SHORT_STEP,
    "primal-dual": style.PRIMAL_DUAL,
    "simplex": style.RIVAL,
}
CROWD = 20  # with more walls than this none is numbered, as in static/stage.js


def _number_walls(ax: Axes, study: Study) -> None:
    """Each number goes in the middle of what shows of its edge, or else as near the region."""
    shown = study.visible()
    heart = shown.mean(axis=0) if len(shown) else np.reshape(study.box, (2, 2)).mean(axis=1)
    disk = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": style.WALL, "lw": 0.8}
    for i, wall in enumerate(study.scene.walls if len(study.scene.walls) <= CROWD else []):
        if size := np.linalg.norm(wall.g):
            g, h = np.divide(wall.g, size), wall.h / size
            ends = shown[np.abs(h - shown @ g) < 1e-7 * (study.box[1] - study.box[0])]
            x = ends.mean(axis=0) if len(ends) > 1 else heart + (h - g @ heart) * g
            ax.annotate(str(i), tuple(x), ha="center", va="center", size=9, bbox=disk, zorder=4.5)


def _moved_walls(ax: Axes, study: Study) -> None:
    """Phase I: every wall moved by the least distance s that leaves them a common point."""
    sizes = np.linalg.norm(study.G, axis=1)
    G, h = study.G[sizes > 0] / sizes[sizes > 0, None], study.h[sizes > 0] / sizes[sizes > 0]
    A, b = np.pad(study.problem.A, ((0, 0), (0, 1))), study.problem.b
    found = solve(lp([0, 0, 1], np.column_stack([G, -np.ones(len(h))]), h, A, b))
    if found.status == "optimal":
        *x, s = found.x
        name = f"walls moved by $s^* = {s:z.2f}$"
        for g, side in zip(G, h + s, strict=True):
            drawing.line(ax, g, side, **drawing.THEORY, label=name)
        ax.plot(*x, **drawing.like(drawing.CENTER, color=style.DUAL))


def still(
    study: Study, show: Collection[str], title: str, names: Sequence[str] | None, yours: list
) -> Html:
    scene, box = study.scene, study.box

    def mark(name: str, points: np.ndarray, look: drawing.Look) -> None:
        if len(points) and np.isfinite(points).all():
            ax.plot(*points.T, **look, label=name)

    with style.course_style():
        fig = style.new_figure((5.4, 3.4), pictures.SCREEN_DPI)
        ax = fig.subplots()
        region.frame(ax, box, names)
        region.draw_polygon(ax, study.problem, box)
        _number_walls(ax, study)
        if "phase-one" in show:
            _moved_walls(ax, study)
        if study.ring:
            ring = drawing.ellipse(study.goal, np.eye(2), study.ring[2])
            mark("ring", ring, {"color": style.PRIMAL_DUAL, "ls": "--"})
        if "levels" in show and np.isfinite(study.center).all() and not scene.equalities:
            drawing.barrier_levels(ax, study.G, study.h, study.center)
        if "path" in show:
            mark("central path", region.path_points(study.problem, box), drawing.PATH)
        if "point" in show:
            mark("$x^*(t)$", study.point, drawing.CENTER)
        elif "center" in show:
            mark("analytic center", study.center, drawing.CENTER)
        x = study.point if "point" in show else study.start if "start" in show else study.center
        inside = (study.G @ x < study.h).all()  # false if there is no such point, and x is nan
        if "dikin" in show and inside and np.linalg.det(study.hessian(x)) > 0:
            mark("Dikin ellipse", drawing.ellipse(x, study.hessian(x)), {"color": style.MODEL})
        if "forces" in show and inside and np.isfinite(x).all():
            pushes = -study.G / (study.h - study.G @ x)[:, None]
            forces = np.vstack([-pushes.sum(axis=0), pushes])  # the objective balances the walls
            forces *= 0.2 * (box[3] - box[2]) / np.linalg.norm(forces, axis=1).max()
            for i, force in enumerate(forces):
                drawing.arrow(ax, x, force, style.DUAL if i else style.OBJECTIVE)
        if "objective" in show and np.linalg.det(scene.P) > 0:
            target = np.linalg.solve(scene.P, np.negative(scene.c))
            mark("target", target, drawing.CENTER | {"color": style.OBJECTIVE})
        for name, color in COLORS.items():
            if name in show and not (name == "simplex" and np.any(scene.P)):
                mark(name, study.iterates(name), drawing.ITERATES | {"color": color, "ms": 3})
        mark("your method", np.array(yours), drawing.ITERATES | {"color": style.WALL})
        if "start" in show:
            mark("start", study.start, drawing.CENTER | {"color": style.ITERATES, "mfc": "white"})
        if study.result.status != "optimal":
            ax.set_title(study.result.status)
        elif np.any(scene.c) or np.any(scene.P):
            mark("optimum", study.result.x, drawing.OPTIMUM)
        if marks := drawing.labeled_marks([ax]):
            drawing.legend(fig, marks, columns=3)
    return pictures.still(fig, title)
