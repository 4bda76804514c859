"""The scaling's identities, the factorizations, and that sparse problems stay sparse."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from solve_growth import banded_lp

from ipmlib import MatrixInequality, Problem, socp, solve
from ipmlib.course import examples
from ipmlib.solver import conic_form, kkt, predictor_corrector
from ipmlib.solver.conic_form import ConicForm
from ipmlib.solver.dense_factor import dense_factor
from ipmlib.solver.embedding import Residuals, starting_point
from ipmlib.solver.kkt import DenseKKT, SparseKKT, choose_kkt
from ipmlib.solver.newton_system import NewtonSystem
from ipmlib.solver.refinement import refine
from ipmlib.solver.schur import schur_blocks


def blocks_of(form):
    return [b for cone, rows in form.semidefinite for b in schur_blocks(cone, form.M[rows])]


@pytest.mark.parametrize("system", [DenseKKT, SparseKKT])
def test_a_step_shrinks_all_residuals_and_mu_by_one_factor(system, planted):
    form = ConicForm(planted(2, "qsle")[0])
    linear = system(form, blocks_of(form))
    point, newton = starting_point(form, linear, True), NewtonSystem(form, linear, True)
    before = Residuals(form, point)
    newton.factor(point, before)
    affine = newton.refined(newton.direction(1.0, -form.cones.lam, -point.tau * point.kappa))
    after = Residuals(form, newton.moved(affine, 0.25))
    for name in ("primal", "dual", "gap", "mu"):
        np.testing.assert_allclose(getattr(after, name), 0.75 * getattr(before, name), atol=1e-4)

    assert newton.trusted > 0  # these factors are accurate, but not once the residuals are gone
    newton.moved(affine, 1.0)
    assert newton.trusted == 0


@pytest.mark.parametrize("system", [DenseKKT, SparseKKT])
@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_either_system_solves_every_mixture(system, status, planted, assert_proved, monkeypatch):
    monkeypatch.setattr(predictor_corrector, "choose_kkt", lambda f: system(f, blocks_of(f)))
    for seed, kinds in enumerate(["le", "leP", "qle", "s", "qsleP"] * 2):
        problem, value = planted(seed, kinds, status)
        assert_proved(problem, solve(problem), status, value)


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_eliminating_the_bounds_and_condensing_change_no_answer(
    status, planted, assert_proved, monkeypatch
):
    monkeypatch.setattr(predictor_corrector, "choose_kkt", lambda f: SparseKKT(f, blocks_of(f)))
    monkeypatch.setattr(kkt, "BOUNDS", 0)
    monkeypatch.setattr(kkt, "CONDENSED", 0)
    for seed, kinds in enumerate(["le", "leP", "l", "qsleP"] * 2):
        problem, value = planted(seed, kinds, status)
        assert_proved(problem, solve(problem), status, value)


@pytest.mark.parametrize("joined", [0, 24])
def test_tiny_blocks_in_different_units_may_be_joined(joined, assert_proved, monkeypatch):
    """The largest t with tI <= C, for each of three matrices C."""
    monkeypatch.setattr(conic_form, "JOINED", joined)
    rng, cones, least = np.random.default_rng(0), [], []
    for i, (k, unit) in enumerate([(2, 1e-6), (3, 1.0), (5, 1e7)]):
        C = np.cov(rng.normal(size=(k, 9)))
        cones.append(MatrixInequality([unit * np.eye(k) * (i == j) for j in range(3)], -unit * C))
        least.append(np.linalg.eigvalsh(C)[0])
    problem = Problem(-np.ones(3), cones)
    assert len(ConicForm(problem).semidefinite) == (1 if joined else 3)
    assert_proved(problem, solve(problem), "optimal", -sum(least))


def test_structure_chooses_the_system():
    assert isinstance(choose_kkt(ConicForm(examples.inequality_lp(200, 100))), DenseKKT)
    assert isinstance(choose_kkt(ConicForm(banded_lp(1000))), SparseKKT)


@pytest.mark.parametrize("coupling", [0.0, 0.1])
def test_a_dense_system_is_solved_whether_or_not_its_top_block_is_diagonal(coupling):
    rng = np.random.default_rng(0)
    H, B, C = np.diag(rng.uniform(1, 9, 6)) + coupling, rng.normal(size=(3, 6)), -np.eye(3)
    rhs = rng.normal(size=9)
    y = dense_factor(H, B, C)(rhs)
    np.testing.assert_allclose(np.block([[H, B.T], [B, C]]) @ y, rhs, atol=1e-12)


def test_a_few_refinements_undo_even_a_regularization_that_swamps_a_pivot():
    diagonal, rhs = np.array([1.0, 2.0, 1e-10, 1e-11]), np.ones(4)

    def regularized(b):
        return b / (diagonal + 1e-8)

    start = regularized(rhs)
    y, error = refine(lambda v: diagonal * v, regularized, lambda r: 1e6 * r, rhs, start, 4)
    assert np.all(start[2:] < 0.01 * y[2:])
    assert error <= 1
    np.testing.assert_allclose(y, 1 / diagonal, rtol=1e-6)


def long_cone(n):
    D = sp.diags_array([1.0, -0.5], offsets=[0, 1], shape=(n, n))
    return socp(np.cos(np.arange(n)), [(D, np.ones(n), np.zeros(n), 5.0)])


def many_blocks(n):
    """x[i]^2 + x[i + 1]^2 <= 1 for even i, each as a 2 x 2 matrix inequality."""
    cones = []
    for i in range(0, n, 2):
        columns = [i, i + 1, i + 1, i]
        F = sp.csc_array(([1.0, 1.0, 1.0, -1.0], (range(4), columns)), shape=(4, n))
        cones.append(MatrixInequality(F, -np.eye(2)))
    return Problem(np.ones(n), cones)


@pytest.mark.parametrize("family", [banded_lp, long_cone, many_blocks])
def test_a_sparse_problem_is_never_made_dense(family, assert_proved):
    n = 2000
    problem = family(n)
    tracemalloc.start()
    result = solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_proved(problem, result, "optimal")
    assert peak < 8 * n * n / 4
