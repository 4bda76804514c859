"""Mehrotra's predictor-corrector method on the homogeneous embedding."""

import numpy as np

from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.embedding import Point, Residuals, starting_point
from ipmlib.solver.kkt import choose_kkt
from ipmlib.solver.newton_system import Direction, NewtonSystem
from ipmlib.solver.progress import Progress
from ipmlib.solver.settings import Settings


def predictor_corrector(form: ConicForm, settings: Settings, progress: Progress) -> None:
    """Follow the central path of the embedding until `progress` has seen enough."""
    kkt = choose_kkt(form)
    newton = NewtonSystem(form, kkt, settings.regularization)
    point, length = starting_point(form, kkt, settings.regularization), 0.0
    residuals = Residuals(form, point)
    while not progress.finished(point, residuals, length):
        step = centering_step if progress.status == "optimal" else mehrotra_step
        point, length = newton.retrying(step, point, residuals, settings)
        residuals = Residuals(form, point)


def mehrotra_step(
    newton: NewtonSystem, point: Point, residuals: Residuals, settings: Settings
) -> tuple[Point, float]:
    """One factorization and two solves give the next point, and the step length that reached it."""
    newton.factor(point, residuals)
    cones, mu, tau_kappa = newton.cones, residuals.mu, point.tau * point.kappa

    # Predictor: aim straight at the solution. The farther that gets, the less we need to center.
    affine = newton.direction(1.0, -cones.lam, -tau_kappa)
    reach, flat = min(1.0, newton.longest_step(affine)), not newton.form.curved
    sigma = (1 - reach) ** 3
    if flat and settings.corrector:  # Gondzio's correctors will do most of the centering
        sigma /= 4

    # Corrector: aim at the central point for sigma mu, less the product that Newton ignores.
    target, target_k = sigma * mu * cones.inverse - cones.lam, sigma * mu - tau_kappa
    if settings.corrector:
        trust = min(1.0, 4 * reach) if flat else 1.0  # a blocked predictor overstates it
        target -= trust * cones.correction(affine.ds, affine.dz)
        target_k -= trust * affine.dtau * affine.dkappa
    direction = newton.direction(1 - sigma, target, target_k)
    if settings.corrector:
        direction = recentered(newton, direction, sigma * mu)
    if settings.refinement:
        direction = newton.refined(direction)

    # Stop short of the boundary: far from a curved one that came soon, and close to a flat one.
    reach = newton.longest_step(direction)
    margin = min(0.01, max(sigma, 1e-6)) if flat else max(0.01, 0.2 - 0.19 * reach)
    length = min(1.0, (1 - margin) * reach)
    return newton.moved(direction, length), length


def centering_step(
    newton: NewtonSystem, point: Point, residuals: Residuals, settings: Settings
) -> tuple[Point, float]:
    """Move to the central path, lowering mu just enough to stay within the tolerance.

    Beside a curved boundary, x and z are right only to the square root of the gap. On the path
    they are right to the gap itself, so a run that needs their digits ends with these steps.
    """
    newton.factor(point, residuals)
    cones, mu = newton.cones, 0.7 * residuals.mu
    target, target_k = mu * cones.inverse - cones.lam, mu - point.tau * point.kappa
    direction = newton.refined(newton.direction(0.3, target, target_k))
    length = 1.0 if (reach := newton.longest_step(direction)) > 1.01 else 0.8 * reach
    return newton.moved(direction, length), length


def recentered(newton: NewtonSystem, direction: Direction, mu: float) -> Direction:
    """Gondzio's correctors: try a longer step, and pull its outlying products s z to their mean.

    A curved cone has no such products to clip, so there Mehrotra's correction is made again, from
    the better direction. Each costs a solve, so there are only as many as a factorization's cost
    justifies.
    """
    tau, kappa, cones = newton.point.tau, newton.point.kappa, newton.cones
    for _ in range(spare := newton.kkt.spare_solves):
        d, reach = direction, newton.longest_step(direction)
        if reach > (0.99 if spare > 3 else 0.9):  # the cheaper a solve, the less it need gain
            break
        eta, target, target_k = d.aims
        if newton.form.curved:
            target = mu * cones.inverse - cones.lam - reach * cones.correction(d.ds, d.dz)
            target_k = mu - tau * kappa - reach * d.dtau * d.dkappa
        else:
            trial = min(1.0, 1.5 * reach + 0.1)
            last = (tau + trial * d.dtau) * (kappa + trial * d.dkappa)
            products = (cones.lam + trial * d.ds) * (cones.lam + trial * d.dz)
            products = np.concatenate([products, [last]])
            mean = products.sum() / products.size
            pull = np.maximum(products.clip(mean / 2, 2 * mean) - products, -2 * mean)
            target, target_k = target + cones.inverse * pull[:-1], target_k + pull[-1]
        better = newton.direction(eta, target, target_k)
        if newton.longest_step(better) < 1.01 * reach:
            break
        direction = better
    return direction
