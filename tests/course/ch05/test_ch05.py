"""What chapter 5 claims about its pictures and in its exercises."""

import numpy as np
import pytest

from ipmlib import core
from ipmlib.course import ch05
from ipmlib.course.ch05.duals import dual_point
from ipmlib.course.ch05.figures import hexagon_path, target
from ipmlib.course.hexagon import CORNERS, HEXAGON, P_STAR, C, G, H


def test_with_an_optimal_edge_the_path_ends_where_the_other_walls_balance():
    x = hexagon_path(tuple(-G[5])).x[-1]
    slack, along = H - G @ x, np.array([-G[5, 1], G[5, 0]])
    assert slack[5] < 2e-3
    assert slack[:5].min() > 0.1
    assert along @ G[:5].T @ (1 / slack[:5]) == pytest.approx(0, abs=1e-6)


def test_a_nonnegative_corrected_dual_point_of_an_lp_is_a_true_bound():
    points = np.random.default_rng(0).dirichlet(np.full(6, 0.5), 80) @ CORNERS
    duals = [dual_point(HEXAGON, x, 10).lam for x in points]
    bounds = [-H @ lam for lam in duals if lam.min() >= 0]
    assert bounds
    assert max(bounds) <= P_STAR < max(points @ C - 6 / 10)


def test_the_tuning_answer_solves_the_two_linear_equations():
    pushes = G / (H - G @ target())[:, None]
    t, w = np.linalg.solve(np.column_stack([C, pushes[4]]), pushes[4] - pushes.sum(axis=0))
    assert {"weight": w, "t": t} == pytest.approx(ch05.tune_weights.answer, rel=0.01)


def test_the_bound_may_be_written_as_the_objective_less_the_gap():
    def dual_point(c, G, h, x, t):
        lam = [-1 / (t * (g @ x - h_i)) for g, h_i in zip(G, h, strict=True)]
        return [lam, c @ x - len(h) / t]

    assert ch05.build_dual_point.judge(dual_point).passed


def test_the_correction_may_be_mended_by_scaling_the_gradient():
    def corrected_dual(c, G, h, x, t):
        phi = core.LogBarrier(core.Affine(G, h))
        return phi.dual(x, t, np.linalg.solve(phi.hessian(x), -t * c - phi.gradient(x)))

    assert ch05.debug_correction.judge(corrected_dual).passed
