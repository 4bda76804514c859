"""Chapter 1, Newton's method: the functions that it minimizes, and the loops that draw on them."""

from collections.abc import Callable

import numpy as np

from ipmlib.core import Function, backtrack
from ipmlib.course.formulas import newton_step
from ipmlib.course.toolkit import drawing
from ipmlib.problem import functions

B = np.array([[1.0, 2.0], [0.5, -2.5], [-1.0, 0.3]])

# exp(x1 + 2 x2) + exp(x1/2 - 5 x2/2) + exp(-x1 + 3 x2/10)
BOWL = functions.Function(
    lambda x: np.exp(B @ x).sum(),
    lambda x: B.T @ np.exp(B @ x),
    lambda x: B.T @ (np.exp(B @ x)[:, None] * B),
)
# The sum of x - log x, which has a domain.
LOGARITHMIC = functions.Function(
    lambda x: np.sum(x - np.log(x)), lambda x: 1 - 1 / x, lambda x: np.diag(1 / x**2)
)
# The sum of sqrt(1 + x^2), whose curvature fades far from the minimum.
HYPERBOLA = functions.Function(
    lambda x: np.sum(np.hypot(1, x)),
    lambda x: x / np.hypot(1, x),
    lambda x: np.diag(np.hypot(1, x) ** -3),
)


def iterates(
    f: Function,
    x: np.ndarray,
    count: int,
    step: Callable = newton_step,
    search: Callable | None = backtrack,
) -> np.ndarray:
    """The start and up to `count` Newton iterates, one a row. With no search, steps are full."""
    points = [x]
    for _ in range(count):
        dx, decrement = step(f.gradient(x), f.hessian(x))
        if decrement < 1e-7:
            break
        length = search(f.value, x, dx, -(decrement**2), 0.1, 0.5) if search else 1.0
        x = x + length * dx
        points.append(x)
    return np.array(points)


def gradient_descent(f: Function, x: np.ndarray, count: int) -> np.ndarray:
    """The start and up to `count` steps down the gradient, with the same line search."""

    def steepest(gradient: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, float]:
        return -gradient, float(np.linalg.norm(gradient))

    return iterates(f, x, count, steepest)


START = np.array([-2.0, 1.1])
BOTTOM = iterates(BOWL, np.zeros(2), 20)[-1]
LEAST = BOWL.value(BOTTOM)


def level_curve(values: Callable, inside: np.ndarray, level: float) -> np.ndarray:
    """Points where a convex function equals `level`, round a point where it is less.

    `values` takes one point a row, and gives inf or nan outside the domain.
    """
    rays = drawing.direction(np.linspace(0, 360, 241))
    return drawing.boundary(lambda x: values(x) < level, inside, 16 * rays, digits=17)


def bowl_level(level: float) -> np.ndarray:
    return level_curve(lambda points: np.exp(points @ B.T).sum(axis=1), BOTTOM, level)
