import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp

from ipmlib.problem import congruence
from ipmlib.problem.congruence import congruence_gram


def symmetric(rng, k, entries):
    F = np.zeros((k, k))
    F[rng.integers(k, size=entries), rng.integers(k, size=entries)] = rng.normal(size=entries)
    return F + F.T


@pytest.mark.parametrize("form", [np.asarray, sp.csc_array])
@pytest.mark.parametrize(
    ("k", "entries"),
    [(1, [1, 0]), (5, [40] * 4), (30, [0, 1, 2] * 9), (30, [60] * 9), (40, [1] * 50 + [3000, 70])]
    + [(70, [1] * 601), (70, [900] + [1] * 500)],  # these take several strips
)
def test_every_route_gives_the_trace_formula(k, entries, form):
    rng = np.random.default_rng(0)
    F = np.array([symmetric(rng, k, count) for count in entries])
    W = symmetric(rng, k, k * k)
    H = congruence_gram(form(F.reshape(len(F), -1).T))(W)
    np.testing.assert_allclose(H, np.einsum("iab,jba->ij", F @ W, F @ W), atol=1e-8)


@pytest.mark.parametrize("k", [20, 45])
def test_a_lyapunov_operator_has_two_terms_for_each_variable(k):
    rng, pairs = np.random.default_rng(0), np.transpose(np.triu_indices(k))[::3]
    A, W, E = rng.normal(size=(k, k)), symmetric(rng, k, k * k), np.eye(k)
    X = np.array([np.outer(E[a], E[b]) + np.outer(E[b], E[a]) for a, b in pairs])
    F = sp.csc_array((A.T @ X + X @ A).reshape(len(X), -1).T)
    assert np.bincount(congruence._terms(F, k)[0]).max() == 2
    dense = congruence._dense_gram(F.toarray(), k)(W)
    np.testing.assert_allclose(congruence_gram(F)(W), dense, atol=1e-8)


def test_diagonal_matrices_and_an_identity_need_memory_of_order_k_squared():
    k = 400
    diagonal = np.arange(k) * (k + 1)
    rows, columns = np.tile(diagonal, 2), np.r_[np.arange(k), np.full(k, k)]
    F = sp.csc_array((np.ones(2 * k), (rows, columns)), shape=(k * k, k + 1))
    W = symmetric(np.random.default_rng(1), k, k * k)
    tracemalloc.start()
    H = congruence_gram(F)(W)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(H[:k, :k], W * W, atol=1e-10)
    np.testing.assert_allclose(H[k, k], np.sum(W * W))
    assert peak < 20 * 8 * k * k
