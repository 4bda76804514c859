"""What chapter 16 claims about its pictures and in its exercises."""

import itertools

import numpy as np
import pytest

from ipmlib.course import ch15, ch16
from ipmlib.course.ch16 import experiments, figures
from ipmlib.solver.postsolve import Reduced


def test_fewest_neighbors_first_fills_least_and_most_neighbors_first_most():
    rows, most, fewest = (ch16.count_fill(figures.GRID, o) for o in figures.orders().values())
    assert fewest < rows < most


def test_the_counted_fill_is_that_of_the_cholesky_factor():
    L = np.linalg.cholesky(5 * np.eye(49) - 0.9 * figures.GRID)
    fill = np.count_nonzero(L) - np.tril(figures.GRID).sum()
    assert ch16.count_fill(figures.GRID, np.arange(49)) == fill


def test_a_dense_column_fills_the_normal_equations():
    A = figures.with_dense_column()
    assert (A @ A.T).nnz == A.shape[0] ** 2


def test_only_a_middling_regularization_reaches_the_goal_in_one_round():
    reached = [experiments.refinement_errors(rho)[1] <= figures.GOAL for rho in (1e-4, 1e-8, 1e-12)]
    assert reached == [False, True, False]


@pytest.mark.parametrize("mu", [1e-3, 1e-5, 1e-7])
def test_the_condition_grows_like_mu_squared_and_the_error_that_matters_like_mu(mu):
    condition, _, error = ch16.step_errors(mu)
    assert condition > 0.1 / mu**2
    assert error < 1e-13 / mu


@pytest.mark.parametrize("problem", experiments.PROBLEMS)
def test_with_everything_on_each_problem_is_solved(problem):
    assert experiments.run_without(problem, None).status == "optimal"


@pytest.mark.parametrize(
    ("problem", "switch"),
    [
        ("dense random LP", "corrector"),
        ("production plan", "regularization"),
        ("plan in mixed units", "scaling"),
        ("nearly equal rows", "refinement"),
    ],
)
def test_each_device_has_a_problem_that_needs_it(problem, switch):
    on, off = (experiments.run_without(problem, name) for name in (None, switch))
    assert off.status != "optimal" or off.iterations > 1.2 * on.iterations


@pytest.mark.parametrize("switch", experiments.SWITCHES[1:])
def test_the_dense_random_lp_needs_no_other_device(switch):
    on, off = (experiments.run_without("dense random LP", name) for name in (None, switch))
    assert off.status == "optimal"
    assert off.iterations <= on.iterations + 2


def test_presolve_removes_the_closed_weeks_and_changes_no_answer():
    name = "plan with closed weeks"
    on, off = (experiments.run_without(name, switch) for switch in (None, "presolve"))
    reduced = Reduced(experiments.PROBLEMS[name]())
    assert reduced.is_worthwhile
    assert reduced.free.mean() < 0.75
    assert on.objective == pytest.approx(off.objective)
    assert abs(on.iterations - off.iterations) <= 3


def test_the_normal_equations_may_be_solved_densely():
    def factor(A, x, lam, rho):
        A, d = A.toarray(), 1 / (lam / x + rho * lam.sum() / x.sum())
        M = A * d @ A.T
        M += np.diag(np.where(M.diagonal() > 0, 1e-15 * M.diagonal(), 1e-10))

        def solve(r_dual, r_cent, r_pri):
            dx, dnu = -d * (r_dual + r_cent / x), 0
            for _ in range(3):
                e = np.linalg.solve(M, A @ dx + r_pri)
                dx, dnu = dx - d * (A.T @ e), dnu + e
            return dx, -(r_cent + lam * dx) / x, dnu

        return solve

    verdict = ch16.build_factor.judge(factor)
    assert verdict.passed, verdict.message


def test_the_race_counts_a_wrong_answer_as_a_failure(monkeypatch):
    solvers = {
        "right": lambda lp: ch15.solve(*lp).x,
        "feasible only": lambda lp: ch15.solve(0 * lp.c, lp.A, lp.b).x,
        "infeasible": lambda lp: 0 * lp.c,
        "silent": lambda lp: None,
    }
    monkeypatch.setattr(experiments, "SOLVERS", solvers)
    assert np.isfinite(ch16.race([ch16.transport(4)])).tolist() == [[True, False, False, False]]


def test_fill_may_be_counted_with_sets():
    def count_fill(pattern, order):
        edges, fill = {frozenset(e) for e in zip(*np.nonzero(pattern), strict=True)}, 0
        for k, node in enumerate(order):
            near = [other for other in order[k + 1 :] if frozenset((node, other)) in edges]
            new = set(map(frozenset, itertools.combinations(near, 2))) - edges
            edges, fill = edges | new, fill + len(new)
        return fill

    assert ch16.build_fill.judge(count_fill).passed


def test_equilibration_may_scale_the_matrix_as_it_goes():
    def equilibrate(A, passes):
        R, C = 1, 1
        for _ in range(passes):
            r, c = (np.linalg.norm(M, np.inf, axis=1) ** -0.5 for M in (A, A.T))
            A, R, C = np.diag(r) @ A @ np.diag(c), R * r, C * c
        return R, C

    assert ch16.build_equilibrate.judge(equilibrate).passed
