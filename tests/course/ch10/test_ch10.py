"""What chapter 10 claims about its experiments, its pictures and its exercises."""

import numpy as np
import pytest

import ipmlib
from ipmlib.core import Semidefinite
from ipmlib.course import ch10, examples
from ipmlib.course.ch10 import figures
from ipmlib.course.ch10.experiments import EPS, RADIUS
from ipmlib.course.ch10.standard_form import StandardLP
from ipmlib.course.formulas import newton_step
from ipmlib.course.hexagon import newton_at
from ipmlib.problem.barriers import cone_barrier, log_barrier


@pytest.mark.parametrize("m", figures.SIZES)
def test_short_steps_follow_the_prediction_and_the_practical_count_stays_in_the_tens(m):
    short, practical = ch10.both_methods(m)
    assert short.iterations == pytest.approx(8 * np.sqrt(m) * np.log(m / EPS), rel=0.02)
    assert len({step.t for step in short.history}) == short.iterations
    assert max(step.decrement for step in short.history) < 1 / 4
    assert 0 < short.objective - ipmlib.solve(examples.inequality_lp(m, 10)).objective <= EPS
    assert 10 < practical.iterations < 70


def test_the_parameter_of_log_det_is_the_order_of_the_matrix():
    root = np.random.default_rng(0).standard_normal((4, 4))
    phi, x = cone_barrier(Semidefinite(4), -(root @ root.T).reshape(-1, 1)), np.ones(1)  # V = X
    assert (phi.gradient(x) @ x) ** 2 == pytest.approx(4 * x @ phi.hessian(x) @ x)
    phi, x = log_barrier(examples.random_sdp(9, 4)), np.zeros(9)
    assert newton_step(phi.gradient(x), phi.hessian(x))[1] ** 2 <= phi.degree == 4


@pytest.mark.parametrize("t", [0.5, 4, 64])
def test_the_old_center_is_in_the_shaded_region_for_the_proofs_kappa(t):
    x = ipmlib.central_path(figures.HEXAGON, t).x
    assert newton_at(x, t * (1 + 1 / 8 / 6**0.5))[1] < 1 / 8
    assert newton_at(figures.neighborhood(x[0], t, 1 / 4), t)[1] == pytest.approx(0.25, 0.01)


def test_four_copies_of_each_wall_double_the_count():
    assert figures.repeated(4).iterations / figures.repeated(1).iterations == pytest.approx(2, 0.03)


def test_the_decrement_is_about_seven_tenths_of_kappa_and_two_settings_pass():
    for kappa in (0.5, 1, 1.25):
        assert figures.greedy(kappa)[0][:, 1].max() == pytest.approx(0.7 * kappa, rel=0.05)
    assert [k for k in figures.KAPPAS if ch10.tune_greed.fault(kappa=k) is None] == [1, 1.25]


def test_each_ellipse_holds_the_solution_and_shrinks_by_the_same_factor():
    steps = list(ch10.ellipsoid_method(figures.C, figures.G, figures.H, 1.6, 1e-3))
    for x, P, _, _ in steps:
        assert (figures.SOLUTION - x) @ np.linalg.solve(P, figures.SOLUTION - x) <= 1
    areas = np.sqrt([np.linalg.det(P) for _, P, _, _ in steps])
    assert areas[1:] / areas[:-1] == pytest.approx(4 / 27**0.5)


@pytest.mark.parametrize(("m", "n"), [(25, 10), (400, 10)])
def test_the_ellipsoid_method_stops_within_eps_of_the_optimum(m, n):
    problem = examples.inequality_lp(m, n)
    for step in ch10.ellipsoid_method(problem.objective.c, problem.G, problem.h, RADIUS, EPS):
        best = step[-1]
    assert -1e-6 <= best - ipmlib.solve(problem).objective <= EPS


def test_the_ellipsoid_method_gives_up_on_an_empty_polygon():
    with pytest.raises(ValueError, match="no feasible point"):
        list(ch10.ellipsoid_method(figures.C, figures.G, figures.H - 2, RADIUS, EPS))


@pytest.mark.parametrize(("m", "n"), figures.SHAPES)
def test_the_speed_up_is_below_n_over_root_m_by_a_small_factor(m, n):
    work = ch10.operations(m, n)
    assert np.linalg.norm(ch10.both_methods(m, n)[0].x) < RADIUS
    assert 0.2 < work.ellipsoid / work.short_step / (n / np.sqrt(m)) < 1
    assert work.barrier < min(work.ellipsoid, work.short_step)


def test_with_split_variables_the_barrier_falls_forever_at_no_cost():
    problem = StandardLP(figures.HEXAGON).problem
    ray, z = np.append(np.ones(4), np.zeros(6)), np.append(np.ones(4), figures.H)
    assert np.append(problem.A @ ray, problem.objective.c @ ray) == pytest.approx(0)
    assert log_barrier(problem).value(z + 1e6 * ray) < log_barrier(problem).value(z) - 50
    assert "no central path" in ipmlib.short_step_method(problem).message


def test_short_matrix_steps_stay_near_the_path_and_end_within_the_gap():
    sdp, X, t = ch10.random_standard_sdp(4, 4), np.eye(4), 1.0
    while t < 1e4:
        t *= 1 + 1 / 16
        dX, _, decrement = sdp.newton_step(X, t)
        X = X + dX
        assert decrement <= 1 / 4
    assert 0 < np.trace(sdp.C @ X) - ipmlib.solve(sdp.dual()).objective <= (4 + 2 / 9) / t


def test_the_short_step_may_be_written_as_least_squares():
    def short_step(c, G, h, x, t):
        t += t / 8 / len(G) ** 0.5
        scaled = G / (h - G @ x)[:, None]
        u = np.linalg.lstsq(scaled.T, -t * c - scaled.sum(axis=0), rcond=None)[0]
        return x + np.linalg.pinv(scaled) @ u, t, np.linalg.norm(u)

    assert ch10.build_short_step.judge(short_step).passed
