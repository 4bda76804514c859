"""Chapter 11, the primal-dual method: the runs behind its figures."""

from collections.abc import Callable
from functools import cache

import numpy as np

import ipmlib
from ipmlib.core import primal_dual
from ipmlib.course import examples
from ipmlib.course.hexagon import HEXAGON

LARGE = examples.inequality_lp(m=100, n=50)


@cache
def large_run(sigma: float = 0.1, lam0: float = 1.0) -> ipmlib.Result:
    """The lecture's method, with no safeguard, on the large LP from x = 0."""
    x0, lam = np.zeros(LARGE.n), np.full(LARGE.h.size, lam0)
    return ipmlib.primal_dual_method(LARGE, x0, lam0=lam, sigma=sigma, eps=1e-8, safeguard=False)


@cache
def hexagon_runs(start: tuple[float, float]) -> tuple[ipmlib.Result, ipmlib.Result]:
    """Both methods from one point. Each starts at t = 1 and aims at a tenth of its gap."""
    lam = 1 / (HEXAGON.h - HEXAGON.G @ start)
    return (
        ipmlib.barrier_method(HEXAGON, start, t0=1, mu=10, eps=1e-4, alpha=0.01),
        ipmlib.primal_dual_method(HEXAGON, start, lam0=lam, eps=1e-4, safeguard=False),
    )


def lp_gaps(
    problem: ipmlib.Problem,
    centering: Callable[[float], float],
    longest_step: Callable = primal_dual.longest_step,
) -> np.ndarray:
    """Run from x = 0, lam = 1 with sigma = centering(gap), and return the surrogate gaps."""
    c, G = problem.objective.c, problem.G
    s, lam = problem.h, np.ones(len(G))  # the slack stands in for x
    gaps = [float(s @ lam)]
    while gaps[-1] > 1e-10 and len(gaps) < 100:
        sigma = centering(gaps[-1])
        t = len(s) / (sigma * gaps[-1])
        dx = np.linalg.solve(G.T * (lam / s) @ G, -(c + G.T @ (1 / (t * s))))
        ds = -G @ dx
        dlam = (1 / t - lam * s - lam * ds) / s
        length = max(0.99, 1 - sigma**0.5) * min(longest_step(lam, dlam), longest_step(s, ds))
        s, lam = s + length * ds, lam + length * dlam
        gaps.append(s @ lam)
    return np.array(gaps)
