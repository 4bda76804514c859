"""The exponential and the power cone: the formulas that `Nonsymmetric` asks of each."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.special import wrightomega

from ipmlib.problem.checks import Array, Matrix
from ipmlib.solver.cones.nonsymmetric import Nonsymmetric

CENTER = [-0.8278383990656786, 0.8051020015847954, 1.290927709856958]


class Exponential(Nonsymmetric):
    """Cones v exp(u/v) <= w, with the barrier -log(v log(w/v) - u) - log v - log w."""

    def __init__(self, count: int) -> None:
        super().__init__(np.outer(CENTER, np.ones(count)))

    def inside(self, s: Array, cones: Any) -> Array:
        u, v, w = s
        return (np.minimum(v, w) > 0) & (v * np.log(np.abs(w / v)) > u)

    def mirrored(self, z: Array) -> Array:
        return np.array([z[0] - z[1], -z[0], z[2]])

    def root(self, s: Array) -> Array:
        u, v, w = s
        log = np.log(w / v)
        per_room, per_v, per_w, zero = 1 / (v * log - u), 1 / v, 1 / w, 0 * u
        bend = np.sqrt(v * per_room + 0.5)
        room = [-per_room, (log - 1) * per_room, v * per_w * per_room]
        rest = [zero, bend * per_v, -bend * per_w], [zero, 0.5**0.5 * per_v, 0.5**0.5 * per_w]
        return np.array([room, *rest])

    def shadow(self, z: Array) -> Array:
        a, b, c = z
        omega = wrightomega(2 - b / a + np.log(c / -a))  # solves omega + log(omega) = this
        v = 1 / (a * (1 - omega))
        w = omega / (c * (omega - 1))
        return np.array([v * np.log(w / v) + 1 / a, v, w])

    def balancing(self, s: Array, terms: Array) -> list[Matrix]:
        """(u + v log k, v, k w) is in the cone too. Make its last two entries equal."""
        _, v, w = s.reshape(self.shape)
        k, ones = v / w, np.ones(2 * v.size)
        diagonals = [np.append(ones, k), np.append(np.log(k), 0 * k)]
        return [sp.eye_array(s.size), sp.diags_array(diagonals, offsets=[0, k.size])]


class Power(Nonsymmetric):
    """Cones |w| <= g = u^a v^b with a + b = 1. Barrier: -log(g^2 - w^2) - b log u - a log v."""

    def __init__(self, alpha: Array) -> None:
        self.a, self.b = alpha, 1 - alpha
        super().__init__(np.sqrt([1 + self.a, 1 + self.b, 0 * alpha]))

    def inside(self, s: Array, cones: Any) -> Array:
        u, v, w = s
        return (np.minimum(u, v) > 0) & (v * np.abs(u / v) ** self.a[cones] > np.abs(w))

    def mirrored(self, z: Array) -> Array:
        return np.array([z[0] / self.a, z[1] / self.b, z[2]])

    def root(self, s: Array) -> Array:
        (u, v, w), a, b, zero = s, self.a, self.b, 0 * s[0]
        g = v * (u / v) ** a
        above, below = 1 / (g - w), 1 / (g + w)
        g_u, g_v, bend = a * g / u, b * g / v, np.sqrt(a * b * g * (above + below))
        sides = [g_u * above, g_v * above, -above], [g_u * below, g_v * below, below]
        logs = [np.sqrt(b) / u, zero, zero], [zero, np.sqrt(a) / v, zero]
        return np.array([*sides, [bend / u, -bend / v, zero], *logs])

    def shadow(self, z: Array) -> Array:
        """Newton's method finds q = w^2 / (g^2 - w^2). It starts below, and so only rises."""
        (u, v, w), a, b = self.mirrored(z), self.a, self.b
        ratio = np.maximum((w / (u**a * v**b)) ** 2, 1e-40)
        q, c, d = ratio / (1 - ratio), b / (2 * a), a / (2 * b)
        for _ in range(7):
            p = 1 + q
            excess = np.log1p(1 / q) + 2 * a * np.log1p(c / p) + 2 * b * np.log1p(d / p)
            q = q + (excess + np.log(ratio)) * p / (1 / q + b / (p + c) + a / (p + d))
        u, v = 2 * (1 + q + c) / u, 2 * (1 + q + d) / v
        return np.array([u, v, -w * (u**a * v**b) ** 2 / (2 + 2 * q)])

    def balancing(self, s: Array, terms: Array) -> list[Matrix]:
        u, v, _ = s.reshape(self.shape)
        factors = np.concatenate([(v / u) ** self.b, (u / v) ** self.a, np.ones(u.size)])
        return [sp.eye_array(s.size), sp.diags_array(factors)]
