"""The orthant, where W is diagonal."""

import numpy as np

from ipmlib.problem.checks import Array
from ipmlib.problem.matrices import lowest


class Linear:
    """Inequalities, s >= 0. Or `equalities`, s = 0, which are measured but never scaled."""

    def __init__(self, count: int, equalities: bool = False) -> None:
        self.owner, self.identity, self.degree = np.arange(count), np.ones(count), count
        self.w, self.equalities = self.identity, equalities

    def rescale(self, s: Array, z: Array) -> None:
        self.w = np.sqrt(s / z)
        self.lam = self.w * z
        self.inverse = np.reciprocal(self.lam)

    def scale_slack(self, ds: Array) -> Array:
        return ds / self.w

    def unscale_slack(self, ds: Array) -> Array:
        return ds * self.w

    unscale_dual = scale_slack  # W is symmetric

    def correction(self, ds: Array, dz: Array) -> Array:
        return ds * dz * self.inverse

    def shrink_rate(self, ds: Array, dz: Array) -> float:
        return -lowest(np.minimum(ds, dz) * self.inverse)

    def depths(self, v: Array) -> Array:
        return -np.abs(v) if self.equalities else v

    def sizes(self, v: Array, cutoff: float = 0.0) -> Array:
        return np.abs(v) * (np.abs(v) > cutoff) if cutoff else np.abs(v)
