"""Chapter 10, the complexity of LP and SDP: the ellipsoid method, and counts of work."""

import timeit
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import ipmlib
from ipmlib.course import examples
from ipmlib.course.ch10.standard_form import StandardSDP
from ipmlib.course.formulas import linear_barrier, newton_step

EPS = 1e-4
RADIUS = 10.0  # of the ellipsoid method's first ball, which must hold a solution


def lp_data(problem: ipmlib.Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The arrays c, G and h of an LP."""
    return problem.objective.gradient(np.zeros(problem.n)), problem.G, problem.h


def ellipsoid_method(
    c: np.ndarray, G: np.ndarray, h: np.ndarray, radius: float, eps: float
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, float]]:
    """Yield (x, P, cut, best) until the best feasible value is proved within eps of optimal.

    The ellipsoid (y - x)' P^-1 (y - x) <= 1 always holds a solution, if the first ball does.
    There must be at least two variables.
    """
    n = len(c)
    x, P = np.zeros(n), radius**2 * np.eye(n)
    best, bound = np.inf, -np.inf
    while best - bound > eps:
        violation = G @ x - h
        feasible = violation.max() <= 0
        cut = c if feasible else G[violation.argmax()]
        stretched = P @ cut
        width = np.sqrt(cut @ stretched)
        if feasible:
            best, bound = min(best, c @ x), max(bound, c @ x - width)
        elif not violation.max() <= width:
            raise ValueError("the first ball holds no feasible point")
        yield x, P, cut, best
        reach = stretched / width  # from x to the ellipsoid's farthest point along the cut
        x = x - reach / (n + 1)
        P = n**2 / (n**2 - 1) * (P - 2 / (n + 1) * np.outer(reach, reach))


@cache
def both_methods(m: int, n: int = 10) -> tuple[ipmlib.Result, ipmlib.Result]:
    """The short-step and barrier methods on one LP, from its center at t = 1 to a gap of EPS."""
    problem, x0 = examples.inequality_lp(m, n), np.zeros(n)
    short = ipmlib.short_step_method(problem, x0, t0=1, eps=EPS)
    return short, ipmlib.barrier_method(problem, x0, t0=1, mu=20, eps=EPS)


class Work(NamedTuple):
    """Floating-point operations to prove a gap of EPS."""

    ellipsoid: float
    short_step: float
    barrier: float


@cache
def operations(m: int, n: int) -> Work:
    """Each method's measured steps on one LP, times the leading terms of a step's cost."""
    c, G, h = lp_data(examples.inequality_lp(m, n))
    cuts = sum(1 for _ in ellipsoid_method(c, G, h, RADIUS, EPS))
    newton = m * n**2 + n**3 / 3 + 5 * m * n
    short, barrier = both_methods(m, n)
    return Work(
        cuts * (2 * m * n + 5 * n**2), short.iterations * newton, barrier.iterations * newton
    )


def seconds(task: Callable[[], object]) -> float:
    """The shortest of three runs, which is the one that other programs disturbed least."""
    return min(timeit.repeat(task, number=1, repeat=3))


def lp_step_seconds(n: int) -> float:
    """The time to form and solve one Newton system with m = 2n inequalities."""
    problem = examples.inequality_lp(2 * n, n)
    return seconds(lambda: newton_step(*linear_barrier(problem.G, problem.h, np.zeros(n))[1:]))


def random_standard_sdp(m: int, n: int) -> StandardSDP:
    """A random SDP with m equalities, for which X = I is the central point at t = 1."""
    rng = np.random.default_rng(0)
    A = rng.standard_normal((m, n, n))
    A = A + A.transpose(0, 2, 1)
    C = np.eye(n) + np.tensordot(rng.standard_normal(m), A, 1) / m
    return StandardSDP(C, A, np.trace(A, axis1=1, axis2=2))


def sdp_step_seconds(n: int) -> float:
    """The time for one Newton step on a standard-form SDP with m = n equalities."""
    return seconds(partial(random_standard_sdp(n, n).newton_step, np.eye(n), 2.0))


def greedy_run(problem: ipmlib.Problem, kappa: float, eps: float) -> tuple[np.ndarray, bool]:
    """Full steps with mu = 1 + kappa / sqrt(m), from x = 0 and t = 1.

    Returns a row (t, decrement) for each step, and whether every step stayed inside.
    """
    c, G, h = lp_data(problem)
    x, t, rows, inside = np.zeros(problem.n), 1.0, [], True
    while inside and len(h) / t > eps:
        t *= 1 + kappa / np.sqrt(len(h))
        _, gradient, hessian = linear_barrier(G, h, x)
        dx, decrement = newton_step(t * c + gradient, hessian)
        x = x + dx
        rows.append((t, decrement))
        inside = bool((G @ x < h).all())
    return np.array(rows), inside
