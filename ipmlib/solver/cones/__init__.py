"""The cones, each with its scaling.

For s and z inside a cone there is a linear map W that takes both to the same point,
lam = W z = W^-T s. Seen from there, a symmetric cone looks like the orthant: the central path is
lam o lam = mu e, for a product o with identity e. That W is Nesterov and Todd's.

One object stands for all the cones of a kind and size, so nothing loops over cones. All have:

    identity, degree      e, and e'e
    owner                 for each entry, the number of its cone
    rescale(s, z)         compute W, lam, and `inverse`, which is e divided by lam
    scale_slack(ds)       W^-T ds
    unscale_dual(dz)      W^-1 dz
    correction(ds, dz)    ds o dz divided by lam: what Newton's method ignores
    shrink_rate(ds, dz)   the least r such that lam + ds/r and lam + dz/r are in the cone
    depths(v)             for each cone, the largest t such that v - t e is in it
    sizes(v, cutoff)      for each entry, the size it could have in a v with this diagonal

A curved cone's `balancing` gives two matrices that in turn map it onto itself and even out s.
"""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from ipmlib.problem.checks import Array
from ipmlib.solver.cones.formulas import Exponential, Power
from ipmlib.solver.cones.linear import Linear
from ipmlib.solver.cones.second_order import SecondOrder
from ipmlib.solver.cones.semidefinite import Semidefinite

__all__ = ["Exponential", "Linear", "Power", "Product", "SecondOrder", "Semidefinite"]


def _part_by_part(method: str) -> Callable[..., Array]:
    def joined(self: "Product", v: Array, *options: float) -> Array:
        return np.concatenate([getattr(p, method)(v[rows], *options) for p, rows in self.parts])

    return joined


class Product:
    """Cones of several kinds, end to end: each operation is done part by part."""

    def __init__(self, parts: list) -> None:
        ends = [0, *accumulate(part.identity.size for part in parts)]
        self.parts = list(zip(parts, map(slice, ends, ends[1:]), strict=True))
        self.degree = sum(part.degree for part in parts)
        self.identity = np.concatenate([part.identity for part in parts])
        first = [0, *accumulate(part.owner[-1] + 1 for part in parts[:-1])]
        self.owner = np.concatenate([p.owner + i for p, i in zip(parts, first, strict=True)])

    def rescale(self, s: Array, z: Array) -> None:
        for part, rows in self.parts:
            part.rescale(s[rows], z[rows])
        self.lam = np.concatenate([part.lam for part, _ in self.parts])
        self.inverse = np.concatenate([part.inverse for part, _ in self.parts])

    def shrink_rate(self, ds: Array, dz: Array) -> float:
        return max(part.shrink_rate(ds[rows], dz[rows]) for part, rows in self.parts)

    def correction(self, ds: Array, dz: Array) -> Array:
        return np.concatenate([part.correction(ds[rows], dz[rows]) for part, rows in self.parts])

    scale_slack = _part_by_part("scale_slack")
    unscale_slack = _part_by_part("unscale_slack")
    unscale_dual = _part_by_part("unscale_dual")
    depths = _part_by_part("depths")
    sizes = _part_by_part("sizes")
