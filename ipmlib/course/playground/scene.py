"""What is on a playground's screen: a problem in two variables, a start, and the sliders."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Self

import numpy as np

from ipmlib.course.plots import region
from ipmlib.course.toolkit import drawing
from ipmlib.course.toolkit.drawing import Box
from ipmlib.guarded.phase_one import phase_one
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array, dense
from ipmlib.problem.functions import Quadratic
from ipmlib.solver import solve

Pair = tuple[float, float]


@dataclass(frozen=True)
class Row:
    """g'x <= h, written `copies` times; or g'x = h."""

    g: Pair
    h: float
    copies: int = 1


def facing(degrees: float) -> Pair:
    """The vector of length one at this angle from the first axis."""
    x1, x2 = drawing.direction(degrees).tolist()
    return x1, x2


@dataclass(frozen=True)
class Scene:
    """Minimize x'Px/2 + c'x + r. `sign` is -1 if that is the negative of the objective given.

    `t` picks a point of the central path; the methods begin at `start` with `t0`. The fields are
    those of Scene in static/types.d.ts, and `dataclasses.asdict` gives what the page reads.
    """

    walls: tuple[Row, ...]
    c: Pair = (0.0, 0.0)
    P: tuple[Pair, Pair] = ((0.0, 0.0), (0.0, 0.0))
    r: float = 0.0
    sign: int = 1
    equalities: tuple[Row, ...] = ()
    start: Pair = (0.0, 0.0)
    t: float = 2.0
    t0: float = 1.0
    mu: float = 8.0
    sigma: float = 0.1

    @classmethod
    def of(cls, problem: Any, **settings: Any) -> Self:
        if not isinstance(problem, Problem):
            raise ValueError(
                "problem must be a Problem, such as ipmlib.lp(c, G, h), "
                f"not {type(problem).__name__}"
            )
        instead = "; ipmlib.plot draws the result of any problem"
        if problem.n != 2:
            raise ValueError(f"a playground needs two variables, not {problem.n}{instead}")
        if problem.constraints or not problem.is_conic:
            raise ValueError(f"a playground takes an LP or a QP, and this is neither{instead}")

        def rows(G: Array, h: Array) -> tuple[Row, ...]:
            runs = groupby(zip(map(tuple, G.tolist()), h.tolist(), strict=True))
            return tuple(Row(g, side, len(list(run))) for (g, side), run in runs)

        f = problem.objective
        P: Any = tuple(map(tuple, (np.zeros((2, 2)) if f.P is None else dense(f.P)).tolist()))
        sign, equalities = -1 if problem.maximize else 1, rows(dense(problem.A), problem.b)
        scene = cls(rows(*region.walls(problem)), tuple(f.c.tolist()), P, f.r, sign, equalities)
        return replace(scene, **settings)

    @classmethod
    def parse(cls, sent: dict[str, Any]) -> Self:
        """The scene that the page sent, or that the progress file kept."""
        rows = {
            name: tuple(Row(**row | {"g": tuple(row["g"])}) for row in sent[name])
            for name in ("walls", "equalities")
        }
        pairs = {"c": tuple(sent["c"]), "start": tuple(sent["start"])}
        fields: Any = sent | rows | pairs | {"P": tuple(map(tuple, sent["P"]))}
        return cls(**fields)

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def with_wall(self, i: int, **changes: Any) -> Self:
        walls = (replace(wall, **changes) if k == i else wall for k, wall in enumerate(self.walls))
        return self.but(walls=tuple(walls))

    def plus(self, *walls: Row) -> Self:
        return self.but(walls=self.walls + walls)

    def problem(self, names: Any = None) -> Problem:
        """The problem as the library takes it, with one row for each copy of a wall."""

        def stacked(rows: tuple[Row, ...]) -> tuple[Array, Array]:
            table = np.array([[*row.g, row.h] for row in rows], float).reshape(-1, 3)
            table = np.repeat(table, np.array([row.copies for row in rows], int), axis=0)
            return table[:, :2], table[:, 2]

        f = Quadratic(self.P if np.any(self.P) else None, self.c, self.r)
        (G, h), (A, b), maximize = stacked(self.walls), stacked(self.equalities), self.sign < 0
        return Problem(-f if maximize else f, G=G, h=h, A=A, b=b, maximize=maximize, names=names)

    def window(self) -> Box:
        """A box that holds the corners and the optimum, and a QP's minimum if that is near."""
        problem = self.problem()
        points, result = region.landmarks(problem), solve(problem)
        if result.status == "optimal" and np.any(self.P):
            points = np.vstack([points, result.x])
        bowl = [-np.linalg.solve(self.P, self.c)] if np.linalg.det(self.P) > 0 else []
        closed = len(points) >= 3 and result.status == "optimal"
        return region.window(points, bowl, margin=0.16 if closed else 0.7)

    def unit(self, box: Box) -> float:
        """The power of ten on which the objective varies over the box."""
        f = self.problem().objective
        values = [f.value(x) for x in _grid(box)]
        return 10.0 ** np.floor(np.log10(np.ptp(values) or 1)).item()

    def off_center(self, box: Box) -> Pair:
        """A start with some way to go: inside if possible, on the side away from the optimum."""
        problem, middle = self.problem(), _grid(box).mean(axis=0)
        reach = max(box[1] - box[0], box[3] - box[2]) / 2
        corners = middle + drawing.vertices(problem.G, problem.h - problem.G @ middle, reach)
        if self.equalities or not len(corners):
            found = phase_one(problem)
            x = found.x if found.status == "feasible" else middle
        else:
            corners = np.clip(corners, box[::2], box[1::2])
            worst = corners[np.argsort([-problem.objective.value(x) for x in corners])[:2]]
            far, middle = worst.mean(axis=0), corners.mean(axis=0)
            tries = [0.6 * far + 0.4 * middle, middle]
            x = next((x for x in tries if (problem.G @ x < problem.h).all()), None)
            x = phase_one(problem).x if x is None else x
        return float(x[0]), float(x[1])


def _grid(box: Box) -> Array:
    return np.array([(a, b) for a in np.linspace(*box[:2], 3) for b in np.linspace(*box[2:], 3)])
