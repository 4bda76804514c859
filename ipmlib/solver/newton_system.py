"""Newton's equations for the embedding.

Multiplying a point by a number changes nothing that matters. So write a step as theta times the
point, where theta = dtau/tau, plus a rest: dx = theta x + u and W dz = theta lam + v. With r_d,
r_p and r_g the three residuals, and a tilde for W^-T, the equations are

    [ P               M~'     r_d           ] [ u     ]     [ -eta r_d                  ]
    [ M~              -I      r_p~ - 2 lam  ] [ v     ]  =  [ -eta r_p~ - target        ]
    [ (c + 2Px/tau)'  h~'     r_g - 2 kappa ] [ theta ]     [ -eta r_g - target_k / tau ]

They ask that the residuals shrink by the fraction eta, that ds~ + W dz = target, and that
tau dkappa + kappa dtau = target_k. The last column holds small numbers where the textbook has
c and h, so that nothing cancels as the gap closes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import log10

import numpy as np

from ipmlib.problem.checks import Array
from ipmlib.problem.matrices import highest
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.embedding import Point, Residuals
from ipmlib.solver.kkt import KKT
from ipmlib.solver.refinement import refine

DELTA = 3e-8  # the relative regularization: its square is a little above the machine epsilon
DELTA_DEFINITE = 1e-14  # if no row is kept the matrix is positive definite, and this is enough
REFINEMENTS = 8


@dataclass(slots=True)
class Direction:
    """A solution of Newton's equations. ds and dz are in the scaled space, beside lam."""

    ds: Array
    dz: Array
    dtau: float
    dkappa: float
    unknowns: Array  # u, v and theta
    aims: tuple[float, Array, float]  # eta, target and target_k
    reach: float = 0.0  # the longest step, once it is known


class NewtonSystem:
    """Factor once at each point, then solve for as many directions as are wanted."""

    def __init__(self, form: ConicForm, kkt: KKT, regularize: bool) -> None:
        self.form, self.kkt, self.cones, self.inside = form, kkt, form.cones, slice(form.free, -1)
        need = -np.ones(form.h.size)  # the share of delta that each row gets, with its sign
        if form.P is not None:  # a row needs far less if P gives all its variables a pivot
            need[form.terms(2 * form.P.diagonal() - form.P_sums < 1e-3)[1] == 0] = -1e-4
        need[form.bounds] = 0.0
        self.need = np.concatenate([np.ones(form.n), need])[: kkt.kept]
        self.delta = regularize * (DELTA if self.need.min() < 0 else DELTA_DEFINITE)
        self.sums = np.append(form.weight(np.ones(need.size)), form.row_sums)[: kkt.kept] + 1e-8
        self.trusted = 0  # for so many steps, the factors are taken to need no refinement

    def retrying(self, step: Callable[..., tuple], *arguments: object) -> tuple:
        """Return step(self, *arguments), with more regularization whenever the factors fail."""
        while True:
            try:
                return step(self, *arguments)
            except np.linalg.LinAlgError:
                if not 0 < self.delta < 1e-6:
                    raise
                self.delta *= 10

    def factor(self, point: Point, residuals: Residuals) -> None:
        form, cones, kept = self.form, self.cones, self.kkt.kept
        self.point, self.residuals = point, residuals
        cones.rescale(point.s, point.xz[form.free :])
        self.r = np.concatenate([residuals.both, [residuals.gap]])
        self.r[self.inside] = cones.scale_slack(self.r[self.inside])
        self.border = self.r.copy()  # the last column
        self.border[self.inside] -= 2 * cones.lam
        h, corner = cones.scale_slack(form.h[form.p :]), residuals.gap - 2 * point.kappa
        self.last_row = np.concatenate([residuals.slope, form.h[: form.p], h, [corner]])

        # Regularize: change each equation by about delta times the size of its terms. A pivot
        # survives rounding if a primal term times a dual one exceeds the machine epsilon times the
        # square of the entry between them. With these it is at least delta^2 times that.
        self.sizes = residuals.terms[:kept] + point.tau * self.sums
        diagonal = self.delta * self.need * self.sizes / (residuals.partners[:kept] + point.tau)
        self.kkt.factor(diagonal)
        # It is dx and dz that are regularized, not u and v, so the last column has a share.
        column = self.kkt.solve(self.border[:-1], diagonal * point.xz[:kept])
        self.column = np.concatenate([-column, [1.0]])  # the unknowns, for each unit of theta
        self.pivot = self.last_row.dot(self.column)

    def direction(self, eta: float, target: Array, target_k: float) -> Direction:
        aims = eta, target, target_k
        return self._direction(self._solve(self._right_side(*aims)), aims)

    def refined(self, d: Direction) -> Direction:
        """The same direction, with errors well below the residuals that it is meant to reduce."""
        kept, r, self.trusted = self.kkt.kept, self.residuals, self.trusted - 1
        if self.trusted >= 0:
            return d
        relative = max(highest(np.abs(r.both[:kept]) / self.sizes), 1e-10)
        # An error harms its own equation, and the gap too, once multiplied by its partner.
        harmful = np.minimum(relative * self.sizes, r.complementarity / (r.partners[:kept] + 1))
        allowed = harmful / 100 + 1e-15 * self.sizes
        rhs, weigh = self._right_side(*d.aims), lambda e: self.kkt.unscale(e) / allowed
        unknowns, error = refine(self._multiply, self._solve, weigh, rhs, d.unknowns, REFINEMENTS)
        if not error < 1e5:
            raise np.linalg.LinAlgError("the factors are too inaccurate to refine")
        if unknowns is d.unknowns:  # the error seldom grows a hundredfold in a step
            self.trusted = min(4, int(0.5 - log10(error + 1e-30) / 2))
            return d
        return self._direction(unknowns, d.aims)

    def longest_step(self, d: Direction) -> float:
        """The step to the boundary of the cone, or 2 if that is farther."""
        if not d.reach:
            rate, point = self.cones.shrink_rate(d.ds, d.dz), self.point
            d.reach = 1 / max(rate, -d.dtau / point.tau, -d.dkappa / point.kappa, 0.5)
        return d.reach

    def moved(self, d: Direction, length: float) -> Point:
        """The point that a step of this length reaches."""
        form, kkt, point, theta = self.form, self.kkt, self.point, d.unknowns[-1]
        change = theta * point.xz + self._unscaled(d.unknowns)
        for cone, rows in form.semidefinite:  # rounding has made dz a little unsymmetric
            change[form.n :][rows] = cone.symmetric(change[form.n :][rows])
        if form.curved and kkt.eliminated:  # W is too ill-conditioned to go there and back
            rest = (d.aims[0] + theta) * self.residuals.primal + form.M @ d.unknowns[: form.n]
            ds = theta * point.s - rest[form.p :]  # so the primal equation gives ds
            kept = kkt.unscale(np.append(change[: form.free], d.ds))[form.free :]
            ds[: kept.size] = kept
        else:
            ds = self.cones.unscale_slack(d.ds)
        if length * d.aims[0] > 0.9999:  # a step that gains many digits may lose as many
            self.trusted = 0
        tau, kappa = point.tau + length * d.dtau, point.kappa + length * d.dkappa
        return Point(form.n, point.xz + length * change, point.s + length * ds, tau, kappa)

    def _unscaled(self, unknowns: Array) -> Array:
        """u and W^-1 v, end to end."""
        dz = self.cones.unscale_dual(unknowns[self.inside])
        return np.concatenate([unknowns[: self.form.free], dz])

    def _right_side(self, eta: float, target: Array, target_k: float) -> Array:
        rhs = -eta * self.r
        rhs[self.inside] -= target
        rhs[-1] -= target_k / self.point.tau
        return rhs

    def _direction(self, unknowns: Array, aims: tuple) -> Direction:
        (_, target, target_k), theta, tau = aims, unknowns[-1], self.point.tau
        dz = unknowns[self.inside] + theta * self.cones.lam
        dkappa = target_k / tau - theta * self.point.kappa
        return Direction(target - dz, dz, theta * tau, dkappa, unknowns, aims)

    def _solve(self, rhs: Array) -> Array:
        """Solve the first two rows for theta = 0, then let the last row choose theta."""
        y = self.kkt.solve(rhs[:-1])
        unknowns = (rhs[-1] - self.last_row[:-1].dot(y)) / self.pivot * self.column
        unknowns[:-1] += y
        return unknowns

    def _multiply(self, unknowns: Array) -> Array:
        image = np.concatenate([self.form.saddle(self._unscaled(unknowns)), [0.0]])
        image[self.inside] = self.cones.scale_slack(image[self.inside]) - unknowns[self.inside]
        image += unknowns[-1] * self.border
        image[-1] = self.last_row.dot(unknowns)
        return image
