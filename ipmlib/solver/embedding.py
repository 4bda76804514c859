"""The homogeneous embedding: the optimality conditions, with the data multiplied by tau.

    Px + M'z + c tau = 0
    Mx + s - h tau = 0                            s, z in the cone
    kappa + c'x + h'z + x'Px/tau = 0              tau, kappa >= 0

Any solution has s'z + tau kappa = 0. If tau > 0 then (x, s, z)/tau is optimal. If kappa > 0 then
h'z < 0, and z proves that there is no feasible point, or c'x < 0, and x is a ray. The quadratic
term is handled as by Goulart and Chen in Clarabel.
"""

import numpy as np

from ipmlib.problem.checks import Array
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.kkt import KKT


class Point:
    """A point of the embedding. x and z lie end to end in `xz`, and s omits the equalities."""

    def __init__(self, n: int, xz: Array, s: Array, tau: float, kappa: float) -> None:
        self.xz, self.x, self.z, self.s, self.tau, self.kappa = xz, xz[:n], xz[n:], s, tau, kappa


class Residuals:
    """How far a point is from solving the embedding, and the size of the terms in each equation.

    `both` has the dual equations and then the primal ones, so it lines up with the point's `xz`.
    """

    def __init__(self, form: ConicForm, point: Point) -> None:
        n, x, z, tau = form.n, point.x, point.z, point.tau
        self.partners = np.abs(point.xz)  # each equation's factor in the gap
        self.both = form.saddle(point.xz) + tau * form.sides
        self.terms = form.abs_saddle(self.partners) + tau * form.abs_sides
        self.both[form.free :] += point.s
        self.dual, self.primal, self.slope, quadratic = self.both[:n], self.both[n:], form.c, 0.0
        if form.P is not None:
            Px = form.P @ x / tau
            self.slope, quadratic = form.c + 2 * Px, x.dot(Px)
        if form.curved:  # the entries of one cone are judged together
            np.maximum(terms := self.terms[form.free :], form.cones.sizes(terms), out=terms)

        linear, self.slackness = form.c.dot(x), point.s.dot(z[form.p :])
        self.gap = point.kappa + linear + form.h.dot(z) + quadratic
        self.complementarity = self.slackness + tau * point.kappa
        self.mu = self.complementarity / (form.cones.degree + 1)
        self.objective = (quadratic / 2 + linear) / tau + form.constant


def starting_point(form: ConicForm, kkt: KKT, regularize: bool) -> Point:
    """Mehrotra's start: the least-squares s and z, each pushed well inside the cone."""
    n, cones, e = form.n, form.cones, form.cones.identity
    cones.rescale(e, e)
    kkt.factor(1e-6 * regularize * kkt.signs[: kkt.kept])
    primal = kkt.solve(np.concatenate([np.zeros(n), form.h]))
    gradient = form.c if form.P is None else form.c + form.P @ primal[:n]
    xz = kkt.solve(np.concatenate([-gradient, np.zeros(form.h.size)]))
    xz[:n] = primal[:n]
    if cones.degree == 0:
        return Point(n, xz, e, 1.0, 1.0)
    s, z = _pushed_inside(form, -primal[n:]), _pushed_inside(form, xz[n:])
    s, z = s + (s @ z) / (2 * (e @ z)) * e, z + (s @ z) / (2 * (e @ s)) * e
    xz[form.free :] = z
    return Point(n, xz, s, 1.0, s @ z / cones.degree)


def _pushed_inside(form: ConicForm, v: Array) -> Array:
    """A nonsymmetric cone has no scaling far from its central path, so it starts right on it."""
    shift, cones = 1e-2, form.cones
    for rows in form.nonsymmetric:
        shift, v[rows] = max(shift, np.abs(v[rows]).max()), 0.0
    return v[form.p :] + max(shift, -1.5 * cones.depths(v[form.p :]).min()) * cones.identity
