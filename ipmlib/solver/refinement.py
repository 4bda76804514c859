"""Iterative refinement: the factors solve a nearby system, and we want the real one."""

from collections.abc import Callable

import numpy as np

from ipmlib.problem.checks import Array

Map = Callable[[Array], Array]


def refine(
    multiply: Map, solve: Map, weigh: Map, rhs: Array, y: Array, steps: int
) -> tuple[Array, float]:
    """Solve multiply(y) = rhs, given an approximate `solve`, until weigh(residual) has norm 1.

    Plain refinement adds solve(residual) to y, again and again. Here each correction is made
    orthogonal to the earlier ones and given its best length (the generalized conjugate residual
    method), so the error never grows, and a few badly solved directions cost only a step each.
    Returns y and the norm that was reached.
    """
    residual = rhs - multiply(y)
    error = weigh(residual)
    earlier: list[tuple[Array, Array, Array]] = []
    while error.dot(error) > 1 and len(earlier) < steps:
        correction = solve(residual)
        image = multiply(correction)
        gain = weigh(image)
        for old_correction, old_image, old_gain in earlier:
            overlap = (gain @ old_gain) / (old_gain @ old_gain)
            correction -= overlap * old_correction
            image -= overlap * old_image
            gain -= overlap * old_gain
        if not gain.any():
            break
        length = (error @ gain) / (gain @ gain)
        y = y + length * correction
        residual, error = residual - length * image, error - length * gain
        earlier.append((correction, image, gain))
    return y, float(np.sqrt(error.dot(error)))
