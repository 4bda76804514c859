"""Chapter 9: a barrier for the second-order cone, to be mended."""

from collections.abc import Callable
from itertools import islice

import numpy as np
from matplotlib.axes import Axes

from ipmlib import core
from ipmlib.course.toolkit import Case, Debug, drawing, figure


def cone_barrier(y: np.ndarray) -> float:
    u, v = y[:-1], y[-1]
    radius = np.linalg.norm(u)
    if v <= radius:
        return np.inf
    return -np.log(v**2 - radius**2)


def _points() -> list[tuple]:
    inside, edge = Case(y=[3, 4, 6]), "The point is on the boundary, or a hair from it."
    return [
        *map(Case, [[1, 2], [2, 1], [1, -2], [-2, -1], [3, 4, -6]]),
        inside,
        *inside.rescaled("y"),
        *(Case(y, hard=edge) for y in ([3, 4, 5], [0, 0], [1, 1 + 2.0**-20])),
        Case([0, 1 + 2.0**-30], hard="The value is all but zero."),
    ]


@figure("Newton's method minimizes a linear function plus the barrier of a second-order cone.")
def _centering(plane: Axes, values: Axes, value: Callable) -> None:
    right = core.ConeBarrier(core.SecondOrder(2))
    f = core.Function(value, right.gradient, right.hessian) + core.Linear([0, 2])
    points = []
    for it in islice(core.newton_steps(f, np.array([0.5, 3.0])), 6):
        points.append(it.x)
        if it.x[1] < -10:  # off the picture, and soon beyond any float
            break
    drawing.plane(plane, (-6, 6, -7, 4), "$u$", "$v$")
    drawing.feasible(plane, [[0, 0], [9, 9], [-9, 9]])
    plane.plot(*points[0], **drawing.START, label="start")
    drawing.trail(plane, points, label="Newton steps")
    values.plot([f.value(y) for y in points], **drawing.ITERATES)
    drawing.step_axes(values, r"$2v - \psi(u, v)$", yscale="linear")


debug_runaway = Debug(
    key="09.runaway",
    title="A centering that runs away",
    reference=cone_barrier,
    fault=("if v <= radius:", "if v**2 <= radius**2:"),
    symptom=_centering,
    cases=_points,
    returns=["value"],
    hints=[
        "The line search rejects a point only if its value is too high. Where is the second point?",
        "Call the function at `np.array([1.0, -2.0])`. What should it return?",
    ],
    solution=r"""The test $v^2 > \|u\|^2$ also holds in the mirror-image cone, where $v < 0$. A
    long step jumps over the boundary and lands there, and the objective then falls without limit.
    Test $v > \|u\|$, which is the definition of the interior.""",
)
