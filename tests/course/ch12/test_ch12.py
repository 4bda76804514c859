"""What chapter 12 claims about the simplex method, the Klee-Minty cube and the LP family."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

import ipmlib
from ipmlib.course import ch12, examples, families
from ipmlib.course.ch12 import figures
from ipmlib.course.ch12.pivoting import cube_tour


@pytest.mark.parametrize("p", [3, 10, 30])
def test_the_simplex_method_descends_to_the_optimum_in_a_modest_number_of_pivots(p):
    lp = ch12.product_mix(p, seed=p)
    values = [lp.c @ vertex.x for vertex in lp.vertices()]
    assert (np.diff(values) < 0).all()
    assert values[-1] == pytest.approx(linprog(lp.c, A_eq=lp.A, b_eq=lp.b).fun)
    assert len(values) <= 3 * p


def test_the_simplex_method_notices_an_edge_without_an_end():
    with pytest.raises(ValueError, match="unbounded"):
        ch12.simplex(np.array([-1.0, 0]), np.array([[-1.0, 1]]), np.ones(1), [1])


@pytest.mark.parametrize(
    ("method", "sought"),
    [("simplex", [3]), (figures.FEASIBLE_START, [4]), ("primal-dual, infeasible start", [0, 1, 4])],
)
def test_each_method_keeps_the_conditions_that_the_table_says(method, sought):
    found = np.array(list(map(figures.violations, *figures.iterates(method))))
    assert np.flatnonzero(found.max(axis=0) > figures.FLOOR).tolist() == sought
    assert found[-1].max() < 1e-7


def test_the_dual_lp_has_the_same_central_path():
    lp = ch12.product_mix(4)
    x = ipmlib.central_path(lp.problem, 7, lp.inside).x[0]
    nu = ipmlib.central_path(ipmlib.lp(lp.b, -lp.A.T, lp.c), 7).x[0]
    assert x * (lp.c + lp.A.T @ nu) == pytest.approx(1 / 7, rel=1e-4)


def test_with_lam_one_over_tx_the_primal_dual_step_is_the_barrier_step():
    (c, A, b, _, x), t = (lp := ch12.product_mix(4)), 5
    dx, _, _ = ch12.standard_step(A, x, 1 / (t * x), c - 1 / (t * x), 0 * x, A @ x - b)
    first = ipmlib.barrier_method(lp.problem, x, t0=t).history[0]
    assert (first.x - x) / first.step == pytest.approx(dx)


@pytest.mark.parametrize("e", figures.SQUASHES)
def test_the_tour_rises_through_every_corner_of_the_cube(e):
    tour, box = cube_tour(4, e), examples.klee_minty(4, e)
    touching = np.isclose(tour @ box.G.T, box.h)
    assert len(np.unique(touching, axis=0)) == len(tour) == 16
    assert (touching.sum(axis=1) == 4).all()
    assert (np.diff(tour[:, -1]) > 0).all()


@pytest.mark.parametrize("d", [3, 6, 9])
def test_units_decide_the_pivots_and_not_the_newton_steps(d):
    (pivots, steps), (plain_pivots, plain_steps) = (
        figures.cube_counts(d, u) for u in (False, True)
    )
    assert (pivots, plain_pivots) == (2**d - 1, 1)
    assert abs(steps - plain_steps) <= 1
    assert steps < 60


def test_the_bent_path_is_the_central_path_of_the_padded_problem():
    left, top = ch12.tune_bend.answer.values()
    problem = ipmlib.lp([0, -1], figures.PADDED_G, figures.PADDED_H)
    ts, weights = [1, 450, 600, 750, 1100, 1e4], [1, 1, 1, 1, left, top]
    drawn = figures.padded_path(left, top)
    for x in ipmlib.central_path(problem, ts, [0.5, 0.5], weights=weights).x:
        assert np.linalg.norm(drawn - x, axis=1).min() < 3e-3


def test_far_more_accuracy_costs_the_primal_dual_method_only_somewhat_more_steps():
    live = families.run("barrier_vs_primal_dual", sizes=[10, 50], instances=4)
    for table in (live, families.stored("barrier_vs_primal_dual")):
        barrier, primal_dual = table.of("barrier"), table.of("primal-dual")
        ratio = primal_dual.mean / barrier.mean
        assert not table.failed.any()
        assert table.mean.max() < 60
        assert ratio.max() < 2
        assert ratio[barrier.size <= 100].mean() < 1.25


def test_the_stored_curves_draw_apart_beyond_a_hundred_rows():
    table = families.stored("barrier_vs_primal_dual")
    barrier = table.of("barrier")
    margin = table.of("primal-dual").mean - barrier.mean
    assert margin[barrier.size > 100].mean() > margin[barrier.size <= 100].mean() + 3


def test_primal_dual_steps_are_shorter_on_larger_problems():
    def mean_length(p):
        problem = examples.standard_lp(p)
        x = ipmlib.central_path(problem, 1, np.ones(2 * p)).x[0]
        run = ipmlib.primal_dual_method(problem, x, lam0=1 / x, eps=1e-8)
        return np.mean([step.step for step in run.history])

    assert mean_length(100) < mean_length(10) - 0.05


def test_the_whole_block_system_gives_the_step_but_not_by_the_normal_equations():
    def standard_step(A, x, lam, r_dual, r_cent, r_pri):
        (p, n), zero = A.shape, np.zeros
        K = np.block(
            [
                [zero((n, n)), -np.eye(n), A.T],
                [np.diag(lam), np.diag(x), zero((n, p))],
                [A, zero((p, n + p))],
            ]
        )
        return np.split(np.linalg.solve(K, -np.concatenate([r_dual, r_cent, r_pri])), [n, 2 * n])

    assert "Your step is right, but" in ch12.build_standard_step.judge(standard_step).message


@pytest.mark.parametrize("seed", range(8))
def test_the_simplex_method_solves_beales_lp_in_any_order_of_its_columns(seed):
    (c, A, b), order = ch12.beale(), np.arange(7)
    if seed:
        order = np.random.default_rng(seed).permutation(7)
    visited = ch12.simplex(c[order], A[:, order], b, np.flatnonzero(order < 3))
    assert c[order] @ visited[-1].x == pytest.approx(-1.25)
    assert len(visited) < 20


@pytest.mark.parametrize("seed", range(5))
def test_the_dropped_term_sums_to_zero_and_is_bounded_as_the_lemma_says(seed):
    rng = np.random.default_rng(seed)
    A, (x, lam) = rng.standard_normal((1, 3)), rng.lognormal(size=(2, 3))
    r_cent = x * lam - rng.uniform() * np.mean(x * lam)
    dx, dlam, _ = ch12.standard_step(A, x, lam, np.zeros(3), r_cent, np.zeros(1))
    e, q_squared = dx * dlam, np.sum(r_cent**2 / (x * lam))
    assert e.sum() == pytest.approx(0, abs=1e-12)
    assert abs(e).max() <= q_squared / 4
    assert np.linalg.norm(e) <= q_squared / 8**0.5


@pytest.mark.parametrize("n", [2, 10, 50])
def test_from_the_edge_of_the_narrow_neighborhood_every_short_step_is_full(n):
    A, off = examples.standard_lp(n // 2).A, np.resize([0.399, -0.399], n) / n**0.5
    sigma = 1 - 0.4 / n**0.5
    run = ch12.to_gap(ch12.path_following(A, np.ones(n), 1 + off, sigma, ch12.narrow(0.4)), n / 1e3)
    assert len(run) - 1 <= np.ceil(2.5 * n**0.5 * np.log(1e3))
    for before, after in pairwise(run):
        assert (after.length, after.gap) == (1, pytest.approx(sigma * before.gap))


def test_path_following_refuses_a_start_outside_its_neighborhood():
    steps = ch12.path_following(np.ones((1, 2)), np.ones(2), np.array([1, 9]), 0.1, ch12.wide(0.5))
    with pytest.raises(ValueError, match="neighborhood"):
        next(steps)


def test_ratio_tests_save_steps_over_halving_and_reach_the_same_optimum():
    lp = examples.standard_lp(100)
    c, x = lp.objective.c, ipmlib.central_path(lp, 1, np.ones(200)).x[0]
    rules = ch12.halving, ch12.ratio_test, ch12.two_lengths
    runs = [ch12.to_gap(ch12.lp_steps(c, lp.A, lp.b, x, 1 / x, rule), 1e-8) for rule in rules]
    assert len(runs[0]) > len(runs[1]) > len(runs[2])
    best = linprog(c, A_eq=lp.A, b_eq=lp.b).fun
    assert [c @ run[-1].x for run in runs] == pytest.approx([best] * 3)
