"""Every route through the sparse factorization solves the same system, or says that it cannot."""

import itertools

import numpy as np
import pytest
import scipy.sparse as sp

from ipmlib import lp, solve
from ipmlib.solver import sparse_factor
from ipmlib.solver.condensed import Condensed, easy_unknowns
from ipmlib.solver.fronts import arrange, factor_fronts, find_groups
from ipmlib.solver.sparse_factor import SparseFactor


def saddle(n, m, per_column, seed=0):
    rng = np.random.default_rng(seed)
    places = np.repeat(np.arange(n), per_column), rng.integers(m, size=n * per_column)
    B = sp.csr_array((rng.normal(size=n * per_column), places), shape=(n, m))
    K = sp.bmat([[sp.eye(n), B], [B.T, -sp.eye(m)]])
    return sp.csr_array(K), np.repeat([1.0, -1.0], [n, m])


def upper(K):
    return sp.csc_matrix(sp.triu(K))


@pytest.mark.parametrize(
    ("n", "m", "per_column", "route"),
    [(300, 200, 2, "qdldl"), (4000, 1800, 3, "fronts"), (1000, 700, 400, "full")],
)
@pytest.mark.parametrize("daunting", [False, True])
def test_the_fill_chooses_the_route(n, m, per_column, route, daunting, monkeypatch):
    monkeypatch.setattr(sparse_factor, "_envelope_cost", lambda graph: 1e99 * daunting)
    counts = [0]

    def counted(K, fronts):
        counts.append(len(fronts))
        return factor_fronts(K, fronts)

    monkeypatch.setattr(sparse_factor, "factor_fronts", counted)
    K, signs = saddle(n, m, per_column)
    factors, rhs = SparseFactor(signs), np.cos(np.arange(n + m))
    for shift in (0, 1):
        K = K + shift * sp.diags_array(signs)
        np.testing.assert_allclose(K @ factors.update(upper(K))(rhs), rhs, atol=1e-9)
    assert route == ("qdldl", "full", "fronts")[min(counts[-1], 2)]


@pytest.mark.parametrize("seed", range(3))
def test_fronts_solve_a_quasi_definite_system_in_any_order(seed):
    K, signs = saddle(500, 400, 1 + seed, seed)
    shuffled = np.random.default_rng(seed).permutation(900)
    K, signs = K[shuffled][:, shuffled], signs[shuffled]
    order, fronts = arrange(find_groups(K)[0], signs)
    K, y = K[order][:, order], np.ones(900)
    factor_fronts(K, fronts)(y)
    assert len(fronts) > 1
    np.testing.assert_allclose(K @ y, 1, atol=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_short_side_is_condensed_but_for_a_dense_column(sign):
    n, m = 4000, 300
    K, signs = saddle(n, m, 2)
    K, signs = (sign * K).tolil(), sign * signs
    K[0, n:], K[n:, 0] = 0.5, 0.5
    first = easy_unknowns(upper(K), signs)
    assert np.array_equal(np.flatnonzero(first), np.arange(1, n))
    factors, rhs = Condensed(upper(K), signs, first), np.cos(np.arange(n + m))
    for shift in (0, 1):
        K = K + shift * sp.diags_array(signs * (2 + rhs))
        np.testing.assert_allclose(K @ factors.update(upper(K))(rhs), rhs, atol=1e-9)


@pytest.mark.parametrize("lost", [1, 2, 4])
def test_a_factorization_that_silently_fails_once_costs_no_answer(lost, monkeypatch):
    """At a zero pivot qdldl's update leaves old factors in place, and does not say so."""
    rng, update, count = np.random.default_rng(0), SparseFactor.update, itertools.count()
    A = sp.random(40, 90, density=0.1, random_state=0) + sp.eye(40, 90)
    problem = lp(rng.random(90), -sp.eye(90), np.zeros(90), A, A @ rng.random(90))
    right = solve(problem)

    def faulty(self, K):
        return self.ldl.solve if next(count) == lost else update(self, K)

    monkeypatch.setattr(SparseFactor, "update", faulty)
    result = solve(problem)
    assert next(count) > lost
    assert (result.status, result.objective) == ("optimal", pytest.approx(right.objective))
