"""What chapter 7 claims: the inequalities of its proofs, its findings and its exercises."""

import numpy as np
import pytest

import ipmlib
from ipmlib import core
from ipmlib.core import bound as complexity
from ipmlib.course import ch07, examples
from ipmlib.course.ch07.figures import CURVES, MUS, SIZES, damped_landing
from ipmlib.course.ch07.self_concordance import check_line
from ipmlib.course.formulas import centering_objective, newton_step
from ipmlib.problem.barriers import log_barrier


@pytest.mark.parametrize("mu", MUS)
def test_measured_steps_never_exceed_the_bound_for_each_centering_nor_n_in_all(mu):
    steps = ch07.measured_steps(mu)
    assert len(steps) == complexity.outer_iterations(mu, 1e5)
    assert max(steps) <= 375 * 100 * (mu - 1 - np.log(mu)) + 6
    assert len(steps) <= sum(steps) <= ipmlib.newton_step_bound(100, mu, 1e5)


@pytest.mark.parametrize(
    "problem", [examples.standard_lp(8), examples.random_qcqp(5, 6), examples.hexagon_lp()]
)
@pytest.mark.parametrize("mu", [1.1, 4, 50])
def test_the_height_and_the_steps_of_each_centering_are_bounded_on_other_problems(problem, mu):
    phi = log_barrier(problem)
    options = {"t0": 1, "mu": mu, "alpha": 0.25, "beta": 0.5, "centering_tol": 1e-10}
    centers = ipmlib.barrier_method(problem, eps=1e-2, **options).centerings
    most = complexity.steps_per_centering(phi.degree, mu, gamma=complexity.newton_gamma(0.25, 0.5))
    for old, new in zip(centers[:-1], centers[1:], strict=True):
        f = centering_objective(problem.objective, phi, new.t)
        assert 0 < f.value(old.x) - f.value(new.x) <= complexity.centering_excess(phi.degree, mu)
        assert new.newton_steps <= most


@pytest.mark.parametrize(("step", "gamma"), [("backtracking", 1 / 375), ("damped", 0.0268)])
def test_newtons_count_is_at_most_the_height_over_gamma_plus_c(step, gamma):
    height, count = ch07.newton_trials(step)
    assert np.all(count <= height / gamma + 6)


def test_from_far_away_the_damped_step_is_the_slower():
    height, damped = ch07.newton_trials("damped")
    assert np.all((damped > ch07.newton_trials("backtracking")[1])[height > 200])
    assert height.max() > 200


@pytest.mark.parametrize("t", [1.01, 1.1, 1.2, 2, 30])
def test_a_damped_step_gains_what_is_promised_and_a_full_one_squares_the_decrement(t):
    problem, x = examples.inequality_lp(20, 5), np.zeros(5)
    f = centering_objective(problem.objective, log_barrier(problem), t)
    dx, delta = newton_step(f.gradient(x), f.hessian(x))
    gain = f.value(x) - f.value(x + dx / (1 + delta))
    assert gain >= delta - np.log1p(delta) >= delta**2 / (2 + 2 * delta)
    if t < 2:
        assert newton_step(f.gradient(x + dx), f.hessian(x + dx))[1] <= (delta / (1 - delta)) ** 2


@pytest.mark.parametrize("rho", [0.05, 0.5, 0.95])
def test_within_one_radius_the_hessian_and_the_value_keep_to_their_bands(rho):
    f, x = log_barrier(examples.random_qcqp(5, 6)), np.zeros(6)
    H = f.hessian(x)
    for v in np.random.default_rng(0).standard_normal((20, 6)):
        v *= rho / np.sqrt(v @ H @ v)
        ratios = np.linalg.eigvals(np.linalg.solve(H, f.hessian(x + v))).real
        assert (1 - rho) ** 2 <= ratios.min() <= ratios.max() <= (1 - rho) ** -2
        above = f.value(x + v) - f.value(x) - f.gradient(x) @ v
        assert rho - np.log1p(rho) <= above <= -rho - np.log1p(-rho)


@pytest.mark.parametrize(("delta", "holds"), [(0.1, True), (0.68, True), (0.69, False)])
def test_the_squared_decrement_bounds_the_error_up_to_the_stated_size_only(delta, holds):
    f, x = core.Linear([1]) + core.LogBarrier(core.Affine([[-1]], [0])), np.array([1 - delta])
    assert next(core.newton_steps(f, x)).decrement == pytest.approx(delta)
    assert (f.value(x) - 1 <= delta**2) == holds


def test_the_damped_step_leaves_the_domain_only_of_a_barrier_that_is_too_faint():
    assert damped_landing(0.9, 18.5) < 0 < damped_landing(0.9, 18.4)
    assert damped_landing(1, 1e6) > 0


def test_the_bound_is_least_where_the_method_is_slow():
    mus = np.linspace(1.005, 1.1, 951)
    bounds = [ipmlib.newton_step_bound(100, mu, 1e5) for mu in mus]
    assert mus[np.argmin(bounds)] == pytest.approx(1 + np.sqrt(2 * 6 / 375 / 100), abs=1e-3)
    assert 2.5 < ipmlib.newton_step_bound(100, 1.1, 1e5) / min(bounds) < 3
    assert sum(ch07.measured_steps(1.02)) > 1000
    assert all(sum(ch07.measured_steps(mu)) < 60 for mu in MUS if mu >= 10)


@pytest.mark.parametrize("m", [1, 2, 100, 10**6])
def test_the_cautious_mu_gives_a_bound_of_order_root_m(m):
    bound = ipmlib.newton_step_bound(m, 1 + m**-0.5, 1e5)
    assert bound <= np.ceil(np.sqrt(m) * np.log2(1e5)) * (375 / 2 + 6)


def test_with_mu_fixed_the_bound_grows_as_m_and_the_count_does_not():
    small, large = (ipmlib.newton_step_bound(m, 10, 1e5) for m in (25, 2500))
    assert large / small == pytest.approx(100, rel=1e-3)
    assert all(25 < sum(ch07.measured_steps(10, m, 10)) < 55 for m in SIZES)


@pytest.mark.parametrize("name", CURVES)
def test_the_explorer_has_three_examples_and_two_non_examples(name):
    f = ipmlib.Function(*(lambda x, k=k: CURVES[name](x)[k] for k in range(3)))
    assert check_line(f, 1, 1).passed != (name in ("x log x", "exp(−3x)"))


@pytest.mark.parametrize("t", [0.1, 1, 1e4])
def test_entropy_is_self_concordant_only_with_its_bounds_written_out(t):
    for explicit in (False, True):
        problem = examples.entropy_problem(6, 3, 1, explicit_bounds=explicit)
        x = ipmlib.phase_one(examples.entropy_problem(6, 3, 1, explicit_bounds=True)).x
        f = centering_objective(problem.objective, log_barrier(problem), t)
        assert all(check_line(f, x, v).passed for v in np.eye(6)) == explicit


def test_the_bound_may_be_built_by_counting_centerings_in_a_loop():
    def step_bound(m, mu, t, eps, alpha, beta):
        threshold, total = (1 - 2 * alpha) / 4, 0
        gain = alpha * beta * threshold**2 / (1 + threshold)
        while m / t > eps:
            t, total = t * mu, total + 6 + m * (mu - 1 - np.log(mu)) / gain
        return total

    assert ch07.build_step_bound.judge(step_bound).passed
