"""The units in which ``minimize`` runs the method, measured on the problem itself.

The method's constants suit numbers near 1. Around a point, a problem shows the length on which
each variable matters and how much each function varies over those lengths. A unit that is within
a factor of SLACK of what the problem shows is left alone, so an ordinary problem runs as given.
"""

from dataclasses import replace

import numpy as np

from ipmlib.adapters.scipy_problem import Units, UserProblem
from ipmlib.nonconvex.model import Point, SlackForm
from ipmlib.problem.checks import Array, largest

SLACK = 16.0
PASSES = 8
STRIDE = 2.0**10  # a length grows by at most this factor in one pass


def measure(problem: UserProblem, x: Array, old: Units, push: float) -> tuple[Units, float]:
    """The units that suit x, and how much the objective varies there.

    Differences and the move off the bounds depend on the units, so we measure until they agree.
    """
    fallback = nearest(old.x, abs(x), np.where(x == 0, np.inf, abs(x))) if push else old.x
    units, findings = replace(old, x=fallback), []
    longest = np.minimum(STRIDE * np.maximum(abs(x), 1), problem.box.upper - problem.box.lower)
    may_widen = np.full(len(x), problem.has_differences)
    for _ in range(PASSES):
        point = units.undo(SlackForm(problem.model(units), x / units.x, push).origin, problem.box)
        curvatures = abs(problem.curvatures(point.x, 1.0, np.zeros(len(old.c))))
        least, most, varies = lengths(problem, point, x, curvatures)
        unseen = np.isinf(most)
        u = np.where(unseen, fallback, np.minimum(nearest(old.x, least, most), STRIDE * units.x))
        varies = varies or largest(abs(point.g) * u + curvatures * u**2)
        rows = np.max(abs(np.c_[point.J * u, point.c]), axis=1)[: len(old.c)]
        found = Units(u, float(value_unit(1.0, varies)), value_unit(old.c, rows))
        findings.append((found, varies))
        # Where differences see nothing, the variable has no effect, or their step is too short.
        may_widen &= STRIDE * units.x <= longest
        widen = unseen & may_widen
        if found.near(units) and not widen.any():
            return found, varies
        units = replace(found, x=np.where(widen, STRIDE * units.x, u))
    return findings[0]  # a function such as x^2 or x log x looks the same on every scale


def value_unit(unit: Array | float, variation: Array | float) -> Array:
    """A function may vary by up to a million units: the method then only works more exactly."""
    return nearest(unit, variation / 1e6, np.where(variation > 0, variation, np.inf))


def nearest(unit: Array | float, least: Array | float, most: Array | float) -> Array:
    """The unit, or if that is far outside the range, a power of two at its nearer end."""
    inside = np.clip(np.clip(unit, least, most), 1e-150, 1e150)
    far = abs(np.log(inside / unit)) > np.log(SLACK)
    return np.where(far, 2.0 ** np.round(np.log2(inside)), unit)  # so scaling rounds nothing


def lengths(problem: UserProblem, point: Point, x: Array, h: Array) -> tuple[Array, Array, float]:
    """The least and the greatest length that suits each variable, and the variation of f.

    `point` is x moved off its bounds, and `h` holds the objective's curvatures there.
    """
    m, box, size = len(problem.entry), problem.box, abs(point.x)
    g, J, c = abs(point.g), abs(point.J[:m]), abs(point.c[:m])
    reachable = np.where(g > 0, np.minimum(g * g / h, abs(point.f)), 0.0)
    varies = largest(g * size + h * size**2 + reachable) or abs(point.f)

    def reach(change: Array | float, slope: Array, curvature: Array) -> Array:
        """How far a variable moves to make this change; NaN if nothing tells."""
        distance = change / (slope + np.sqrt(change * curvature))
        return np.where((distance > 0) & (distance < np.inf), distance, np.nan)

    rows = np.maximum(c, np.max(J * size, axis=1, initial=0.0))
    bend = abs(problem.curvatures(point.x, 0.0, np.where(rows > 0, 1 / rows, 0.0)))
    by_rows = reach(rows[:, None], J, bend)
    by_objective = reach(max(varies, abs(point.f)), g, h)
    by_bounds = [reach(abs(x - side), np.ones(len(x)), 0 * h) for side in (box.lower, box.upper)]
    seen = np.vstack([by_objective, by_rows, reach(1.0, 0 * g, bend)])
    # Where the objective curves it sets the length, unless a violated row demands a longer move.
    demanded: Array = np.fmax.reduce(np.vstack([by_objective, by_rows[point.violation[:m] != 0]]))
    most = np.where(h > 0, demanded, np.fmax.reduce(np.vstack([seen, *by_bounds])))
    most = np.where(np.isnan(seen).all(axis=0), np.inf, np.fmin(most, box.upper - box.lower))
    least = np.fmin.reduce(np.vstack([seen, reach(varies, g, h), g / h, most]))
    least = np.where(np.isinf(least), 0.0, least)
    return np.maximum(abs(x), least), np.maximum(abs(x), most), varies
