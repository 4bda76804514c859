"""The LP in a hexagon that the chapters' figures keep returning to."""

from functools import cache

import numpy as np

from ipmlib.course import examples
from ipmlib.course.toolkit import drawing
from ipmlib.guarded.center import central_path
from ipmlib.problem.checks import Array

HEXAGON = examples.hexagon_lp()
C, G, H = HEXAGON.objective.c, HEXAGON.G, HEXAGON.h
ORIGIN = np.zeros(2)  # strictly inside
CORNERS = drawing.vertices(G, H)
MIDPOINTS = (CORNERS + np.roll(CORNERS, 1, axis=0)) / 2  # of the edges
SOLUTION = CORNERS[np.argmin(CORNERS @ C)]
P_STAR = (CORNERS @ C).min()


def central_point(t: float) -> Array:
    return central_path(HEXAGON, t, ORIGIN).x[0]


@cache
def path() -> Array:
    """The central path from end to end, in enough points to look smooth when it is magnified."""
    return central_path(HEXAGON, np.logspace(-2, 4, 61), ORIGIN).x


def edge(wall: int) -> Array:
    """The two corners on this wall."""
    return CORNERS[np.isclose(CORNERS @ G[wall], H[wall])]


def newton_at(points: Array, t: float) -> tuple[Array, Array]:
    """The Newton step and decrement at each point, for this t. Outside, the decrement is large."""
    s = np.maximum(H - points @ G.T, 1e-6)
    gradients = t * C + (1 / s) @ G
    hessians = np.einsum("ki,ia,ib->kab", 1 / s**2, G, G)
    steps = -np.linalg.solve(hessians, gradients[..., None])[..., 0]
    return steps, np.sqrt(-np.sum(gradients * steps, axis=1))
