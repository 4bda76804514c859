"""What the library says of a scene. static/study.js computes the same in the page."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from math import nan

import numpy as np
from numpy.linalg import norm

from ipmlib import core
from ipmlib.course.playground.method import Method, arguments, run
from ipmlib.course.playground.scene import Scene
from ipmlib.course.toolkit import drawing
from ipmlib.course.toolkit.drawing import Box
from ipmlib.guarded.center import analytic_center, central_path
from ipmlib.guarded.phase_one import phase_one
from ipmlib.problem.checks import Array
from ipmlib.solver import solve

METHODS: dict[str, Method] = {
    "newton": core.newton_steps,
    "barrier": core.barrier_steps,
    "short-step": core.short_steps,
    "primal-dual": core.primal_dual_steps,
}


def _cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


@dataclass
class Study:
    """Each method without arguments is a measure that an exercise can ask about, or is nan."""

    scene: Scene
    box: Box
    unit: float = 1.0
    ring: tuple[float, float, float] | None = None

    def __post_init__(self) -> None:
        self.problem, self.start = self.scene.problem(), np.array(self.scene.start)
        self.G, self.h = self.problem.G, self.problem.h
        self.result, self.goal = solve(self.problem), np.array(self.ring or [nan, nan])[:2]

    def central(self, ts: Array) -> Array:
        with suppress(ValueError):
            if self.result.status == "optimal":
                return central_path(self.problem, ts).x
        return np.zeros((0, 2))

    @cached_property
    def center(self) -> Array:
        found = analytic_center(self.problem)
        return found.x if found.status == "optimal" else np.full(2, nan)

    @cached_property
    def path(self) -> Array:
        points = self.central(max(1, len(self.h)) * np.logspace(-3, 4, 113) / self.unit)
        return np.vstack([self.center, points]) if np.isfinite(self.center).all() else points

    @cached_property
    def point(self) -> Array:
        """x*(t)."""
        found = self.central(np.array([self.scene.t])) if self.scene.t else [self.center]
        return found[0] if len(found) else np.full(2, nan)

    def iterates(self, name: str) -> Array:
        if name == "simplex":
            return np.array(list(self._simplex())).reshape(-1, 2)
        found = run(METHODS[name], self.scene, self.unit)["iterates"]
        return np.array([it["x"] for it in found]).reshape(-1, 2)

    def _simplex(self) -> Iterator[Array]:
        """From the vertex nearest to the start, along the steepest edge while one leads down."""
        ring = drawing.vertices(self.G, self.h, reach=1e6)
        ring = ring[norm(ring - np.roll(ring, 1, axis=0), axis=1) > 1e-7]
        i = int(np.argmin(norm(ring - self.start, axis=1))) if len(ring) else -1
        while i >= 0 and np.abs(ring[i]).max() < 5e5:
            yield ring[i]
            sides = [(i - 1) % len(ring), (i + 1) % len(ring)]
            edges = ring[sides] - ring[i]
            rates = edges @ self.scene.c / np.maximum(norm(edges, axis=1), 1e-300)
            i = sides[np.argmin(rates)] if rates.min() < -1e-8 else -1

    def visible(self) -> Array:
        """The corners of the part of the region that is in the box."""
        middle = np.reshape(self.box, (2, 2)).mean(axis=1)
        G = np.vstack([self.G, np.kron(np.eye(2), [[-1], [1]])])
        h = np.append(self.h, np.multiply(self.box, [-1, 1, -1, 1]))
        return middle + drawing.vertices(G, h - G @ middle, reach=np.ptp(self.box))

    def hessian(self, x: Array) -> Array:
        return core.LogBarrier(core.Affine(self.G, self.h)).hessian(x)

    def feasible(self) -> float:
        return self.result.status != "infeasible"

    def interior(self) -> float:
        return phase_one(self.problem).status == "feasible"

    def has_path(self) -> float:
        return len(self.path) > 0

    def start_inside(self) -> float:
        return bool((self.G @ self.start < self.h).all())

    def walls_in_conflict(self) -> float:
        """Two if two walls alone contradict each other, and otherwise three."""
        lengths = norm(self.G, axis=1)
        rows = zip(self.G / lengths[:, None], self.h / lengths, strict=True)
        pair = any(norm(a + b) < 1e-12 and p + q < 0 for (a, p), (b, q) in combinations(rows, 2))
        return nan if self.feasible() else 2 if pair else 3

    def optimal_value(self) -> float:
        return self.result.objective if self.result.status == "optimal" else nan

    def active_walls(self) -> float:
        """How many have a slack below 0.1 at the optimum."""
        near = sum(wall.h - np.dot(wall.g, self.result.x) < 0.1 for wall in self.scene.walls)
        return near if self.result.status == "optimal" else nan

    def area(self) -> float:
        corners = self.visible()
        return abs(_cross(corners, np.roll(corners, -1, axis=0)).sum()) / 2

    def center_to_ring(self) -> float:
        return float(norm(self.center - self.goal))

    def central_to_ring(self) -> float:
        return float(norm(self.point - self.goal))

    def path_to_ring(self) -> float:
        moves, offsets = np.diff(self.path, axis=0), self.goal - self.path[:-1]
        shares = (moves * offsets).sum(axis=1) / np.maximum((moves**2).sum(axis=1), 1e-300)
        gaps = norm(offsets - shares.clip(0, 1)[:, None] * moves, axis=1)
        return gaps.min() if len(gaps) else nan

    def _turns(self) -> Array:
        moves = np.diff(self.path, axis=0)
        moves = moves[norm(moves, axis=1) > 1e-3 * norm(moves, axis=1).max(initial=0)]
        a, b = moves[:-1], moves[1:]
        return np.degrees(np.arctan2(_cross(a, b), (a * b).sum(axis=1)))

    def left_turn(self) -> float:
        return self._turns().clip(min=0).sum()

    def right_turn(self) -> float:
        return -self._turns().clip(max=0).sum()

    def _dikin_axes(self) -> Array:
        inside = self.start_inside()
        return np.linalg.eigvalsh(self.hessian(self.start)) ** -0.5 if inside else np.full(2, nan)

    def dikin_length(self) -> float:
        return 2 * self._dikin_axes()[0]

    def dikin_ratio(self) -> float:
        return np.divide(*self._dikin_axes())

    def newton_steps(self) -> float:
        steps = core.newton_steps(**arguments(core.newton_steps, self.scene))
        centered = (k for k, it in enumerate(islice(steps, 1000)) if it.decrement**2 / 2 <= 1e-5)
        return next(centered, 1000) if self.start_inside() else -1

    def first_primal_dual_step(self) -> float:
        found = run(core.primal_dual_steps, self.scene, self.unit)["iterates"]
        return found[1]["length"] if len(found) > 1 else nan

    def pivots(self) -> float:
        return len(self.iterates("simplex")) - 1
