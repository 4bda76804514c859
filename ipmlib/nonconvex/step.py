"""Step 3: the Newton system, with its inertia corrected."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ipmlib.nonconvex.model import Point, Settings, SlackForm, finite
from ipmlib.problem.checks import Array, largest


class Direction(NamedTuple):
    x: Array
    s: Array
    lam: Array


def factor(K: Array, scale: Array) -> tuple[Callable[[Array], Array], int, int]:
    """Factor a symmetric K; return a solver and the counts of positive and negative eigenvalues.

    K = L D L' has the inertia of D (Sylvester's law), and D is made of 1 x 1 and 2 x 2 blocks.
    K is equilibrated first, starting from `scale`, so that a tiny eigenvalue means a singular K.
    """
    for _ in range(3):
        rows = scale * np.max(abs(K) * scale, axis=1)
        scale = scale / np.sqrt(np.where(rows > 0, rows, 1))
    L, D, order = linalg.ldl(scale[:, None] * K * scale, check_finite=False)
    if not finite(L, D):
        return np.zeros_like, 0, 0
    L, diagonal, beside = L[order], np.diag(D), np.diag(D, 1)
    bands = np.array([np.append(0, beside), diagonal, np.append(beside, 0)])
    eigenvalues = linalg.eigvalsh_tridiagonal(diagonal, beside) if len(K) > 1 else diagonal

    def solve(b: Array) -> Array:
        y = linalg.solve_triangular(L, (scale * b)[order], lower=True, check_finite=False)
        y = linalg.solve_banded((1, 1), bands, y, check_finite=False)
        y = linalg.solve_triangular(L.T, y, check_finite=False)
        return scale * y[np.argsort(order)]

    return solve, int(np.sum(eigenvalues > 1e-14)), int(np.sum(eigenvalues < -1e-14))


class NewtonSystem:
    """The lecture's system after eliminating ds, factored once for any constraint residual r.

    With Sigma = lam / s (primal-dual) or mu / s^2 (primal), and D = 1 / Sigma on the
    inequalities and 0 on the equalities, it reads::

        [ W + shift I   J' ] [ dx   ]   [ -(g + J' lam)        ]
        [ J            -D  ] [ dlam ] = [ -r + D (lam - mu / s) ]

    Bounds and inequalities far from active are eliminated too, adding J' Sigma J to W.
    """

    def __init__(
        self, form: SlackForm, point: Point, W: Array, mu: float, settings: Settings, last: float
    ) -> None:
        self.point, self.W, self.mu = point, W, mu
        self.Sigma = point.lam[point.ineq] / point.s if settings.primal_dual else mu / point.s**2
        self.D = np.concatenate([np.zeros(point.ineq.start), 1 / self.Sigma])
        self.kept = abs(self.D) * form.unit <= np.sum(point.J**2, axis=1)
        self.kept[form.m :] = False
        self.shift, self.dependent, self.weights = 0.0, False, form.weights[: point.ineq.start]
        self.solver = self._factor(form, settings.inertia_correction, last)

    def _factor(self, form: SlackForm, correct: bool, last: float) -> Callable | None:
        """Shift until there are n positive eigenvalues and a negative one for each row.

        With that inertia the step minimizes its QP, and is not a saddle point of it. The search
        for the shift starts near the last one that was needed.
        """
        n, p = len(self.W), self.point.ineq.start
        J, rest = self.point.J[self.kept], self.point.J[~self.kept]
        H = self.W + rest.T @ (rest / self.D[~self.kept, None])
        sizes = np.maximum(abs(self.point.x), 1)
        scale = np.append(sizes, 1 / np.maximum(abs(J) @ sizes, 1))
        for _ in range(80):
            K = np.block([[H + self.shift * np.eye(n), J.T], [J, -np.diag(self.D[self.kept])]])
            solver, positive, negative = factor(K, scale)
            if positive + negative == len(K) and (positive == n or not correct):
                return solver
            if not correct:
                break
            if negative < len(J) and p and not self.dependent:  # no shift cures dependent rows
                self.D[:p], self.dependent = 1e-9 / (form.unit * self.weights**2), True
            elif self.shift == 0:
                self.shift = last / 3 if last else 1e-4 * form.unit
            else:
                self.shift *= 8
        return None

    def solve(self, r: Array) -> Direction | None:
        """The direction that removes the residual r to first order; None if there is none."""
        if self.solver is None:
            return None
        point, kept, D, n = self.point, self.kept, self.D, len(self.W)
        J, ineq = point.J, point.ineq
        off_center = point.lam[ineq] - self.mu / point.s
        b = -r
        if self.dependent:  # drop what no step can remove, or it would blow up the multipliers
            w, p = self.weights, ineq.start
            b[:p] = J[:p] @ np.linalg.lstsq(w[:, None] * J[:p], w * b[:p], rcond=1e-10)[0]
        b[ineq] += D[ineq] * off_center
        top = -point.g - J.T @ point.lam + J[~kept].T @ (b[~kept] / D[~kept])
        dx, dlam = np.zeros(n), np.zeros(len(r))
        dx[:], dlam[kept] = np.split(self.solver(np.concatenate([top, b[kept]])), [n])
        dlam[~kept] = (J[~kept] @ dx - b[~kept]) / D[~kept]
        # Two equations give ds. The first is the accurate one where s is tiny.
        ds = np.where(kept[ineq], -D[ineq] * (off_center + dlam[ineq]), -(r + J @ dx)[ineq])
        return Direction(dx, ds, dlam) if finite(dx, ds, dlam) else None

    def curvature(self, d: Direction) -> float:
        """The quadratic term of the step's QP, without its factor 1/2."""
        return float(d.x @ self.W @ d.x + self.shift * d.x @ d.x + self.Sigma @ d.s**2)


def doubtful_directions(form: SlackForm, point: Point) -> list[Array]:
    """Directions along the active constraints in which the Lagrangian curves down or is flat."""
    W = form.model.hessian(point.x, 1.0, point.lam[: form.m])
    if not finite(W):
        return []
    norms, ineq = np.linalg.norm(point.J, axis=1), point.ineq
    active = norms > 0
    active[ineq] &= point.lam[ineq] * norms[ineq] ** 2 > 1e3 * form.unit * point.s
    rows = point.J[active] / norms[active, None]
    Z = linalg.null_space(rows, rcond=1e-8) if len(rows) else np.eye(len(W))
    values, vectors = np.linalg.eigh(Z.T @ W @ Z)
    down, flat = values < -1e-6 * largest(W), values < 1e-3 * form.unit
    # Mix the eigenvectors with unequal weights, to break any symmetry.
    mixes = [Z @ vectors[:, k] @ np.linspace(1, 2, k.sum()) for k in (down, flat) if k.any()]
    return [v / np.linalg.norm(v) for v in mixes]
