"""When to say optimal, infeasible or unbounded.

Every test compares one equation with the size of its own terms. Such a ratio is the same in our
units as in the user's, and a huge number in one row cannot excuse an error in another.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ipmlib.problem.checks import Array
from ipmlib.problem.matrices import highest, nonzeros
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.embedding import Point, Residuals
from ipmlib.solver.sharpen import sharpened

CUTOFFS = (0.0, 1e-13, 1e-10, 1e-7, 1e-4)  # entries this far below the largest may be noise
EXACT = 1e-13  # a certificate must be exact for data that differ from ours by no more than this


class Errors(NamedTuple):
    """The three relative errors that must all be below tol."""

    primal: float
    dual: float
    gap: float


def duality_gap(point: Point, residuals: Residuals) -> float:
    """Primal minus dual objective, s'z + x'r_d - z'r_p, unless it is small only by cancellation.

    z'r_p is multiplier times violation: what the objective gains by breaking constraints. And
    s'z = -x'r_d is common when the optimum is not attained; there we allow a factor of 30. The
    terms of x'r_d count one by one as well, or huge multipliers that cancel would excuse any r_d.
    """
    slackness, violation = residuals.slackness, point.z.dot(residuals.primal)
    difference = slackness + point.x.dot(residuals.dual) - violation
    unexplained = residuals.partners[: point.x.size].dot(np.abs(residuals.dual))
    return max(abs(difference), abs(violation), slackness / 30, unexplained / 1000) / point.tau**2


def optimality_errors(form: ConicForm, point: Point, residuals: Residuals) -> tuple[Errors, float]:
    gap, size = duality_gap(point, residuals), max(min(form.cost, 1.0), abs(residuals.objective))
    # Where all terms vanish, an equation is compared with one unit.
    errors = np.abs(residuals.both) / (residuals.terms + point.tau * form.units)
    return Errors(highest(errors[form.n :]), highest(errors[: form.n]), gap / size), gap


def snapped(form: ConicForm, point: Point) -> Point:
    """The point moved into its bounds, for x >= 0 has no terms that would excuse a residual."""
    (i, j, entries), h = nonzeros(form.M[form.bounds]), point.tau * form.h
    xz, s = point.xz.copy(), np.append(np.zeros(form.p), point.s)
    broken = entries * xz[j] > h[form.bounds][i]
    xz[j[broken]] = (h[form.bounds][i] / entries)[broken]
    s[form.inequalities] = np.maximum(h - form.M @ xz[: form.n], 0.0)[form.inequalities]
    return Point(form.n, xz, s[form.p :], point.tau, point.kappa)


def optimal_in_own_units(form: ConicForm, point: Point, tol: float) -> bool:
    """The test for a run that can go no further. A cone at its tip has no terms, and tol times
    the user's unit may be below the rounding of x. So x's own size stands in for that unit."""
    residuals, tips = Residuals(form, point), form.K.sizes(form.h) == 0
    residuals.terms[form.n :] += 1e-4 * tips * form.row_sums * np.abs(point.x).max()
    errors, _ = optimality_errors(form, point, residuals)
    return max(errors) <= tol and feels_every_cost(form, point, residuals)


def ignores_a_zero(form: ConicForm, x: Array) -> bool:
    """A zero on a diagonal makes its row zero, yet a residual of 1e-40 there lets the row be 1."""
    slack, units = form.h - form.M @ (x / form.columns), form.row_sums + np.abs(form.h)
    return bool(np.any((form.K.sizes(units) == 0) & (np.abs(slack) > 1e-2 * units)))


def feels_every_cost(form: ConicForm, point: Point, residuals: Residuals) -> bool:
    """Whether the dual residual is below even the smallest cost, rounding noise aside.

    A tiny cost on a variable that can go very far hides inside any tolerance until then.
    """
    costs = np.abs(form.c) / (form.cost * form.columns)
    real = costs > 1e-13 * min(1.0, costs.max())
    smallest = np.abs(form.c[real]).min(initial=np.inf)
    allowed = 1e-2 * (residuals.terms[: form.n] + point.tau * smallest)
    return bool((np.abs(residuals.dual) <= allowed).all())


def plain_violation(form: ConicForm, x: Array) -> float:
    """How far the user's x breaks a constraint, relative to one plus the right-hand side alone.

    Far enough from the origin, even x1 - x2 <= 0 and x1 - x2 >= 1 hold relative to their terms.
    """
    slack = form.h - form.M @ (x / form.columns)
    sizes = form.K.sizes(np.abs(form.h) + form.rows)
    return -form.K.depths(slack / sizes).min(initial=0.0)


def infeasibility_certificate(form: ConicForm, z: Array) -> Array | None:
    """Return z in the cone with M'z = 0 and h'z < 0, if dropping noise from this z gives one.

    No x can then be feasible, because 0 <= z'(h - Mx) = h'z < 0.
    """
    largest = np.abs(z).max(initial=0.0)
    if form.h @ z >= 0 or np.abs(z @ form.M).max() > 1e-6 * largest:
        return None
    candidates = [z] if form.near.all() else [z, z * form.near]  # a far bound's weight lingers
    sharper = (sharpened(form, candidates[-1], c) for c in (1e-2, 1e-4, 1e-6) if form.curved)
    for y in chain(candidates, sharper):
        for cutoff in CUTOFFS:
            kept = y * (form.K.sizes(y, cutoff * np.abs(y).max()) > 0)
            error = _worst(kept @ form.M, form.weight(form.K.sizes(kept)))
            if _proves(form, error, form.h * (kept != 0), kept):
                return kept
    return None


def improving_ray(form: ConicForm, x: Array) -> Array | None:
    """Return d with c'd < 0, Pd = 0 and -Md in the cone, if dropping noise from x gives one."""
    largest = np.abs(x).max()
    if form.c @ x >= 0 or (form.P is not None and np.abs(form.P @ x).max() > 1e-6 * largest):
        return None
    for cutoff in CUTOFFS:
        d = x * (np.abs(x) > cutoff * largest)
        slack, sizes = -(form.M @ d), form.K.sizes(form.terms(d)[1])
        if np.any(slack[sizes == 0]):
            continue
        error = -form.K.depths(slack / (sizes + (sizes == 0))).min(initial=0.0)
        if form.P is not None:
            error = max(error, _worst(form.P @ d, form.terms(d)[0]))
        if _proves(form, error, form.c, d):
            return d
    return None


def _worst(sums: Array, terms: Array) -> float:
    return (np.abs(sums) / (terms + (terms == 0))).max()


def _proves(form: ConicForm, error: float, cost: Array, v: Array) -> bool:
    """The equations must hold almost exactly, and cost'v < 0 by far more than their error.

    Beside large entries of v that cost nothing, any entry may be off by that error times them.
    """
    error, largest = max(error, 1e-15), np.abs(v).max()
    doubt = error * np.abs(cost) @ (1e3 * np.abs(v) + 10 * largest * (v != 0))
    if form.curved:  # near a curved boundary, an error can hide its square root
        doubt += 10 * np.sqrt(error) * np.abs(cost).max() * largest
    return bool(error <= EXACT and cost @ v < -doubt)
