"""The presolve changes the work, and never the answer."""

import numpy as np
import pytest
import scipy.sparse as sp

from ipmlib import Problem, lp, qp, solve
from ipmlib.problem.functions import Quadratic
from ipmlib.solver import presolve
from ipmlib.solver.postsolve import Reduced


def untidy(seed, decades=0):
    """A sparse LP or QP with rows of every kind that the presolve knows. It may have no optimum."""
    rng = np.random.default_rng(seed)
    n, m, p = rng.integers([2, 1, 0], [12, 9, 4])
    x, identity = rng.integers(-3, 4, n) / 10, np.eye(n)
    G, A = (rng.integers(-3, 4, (k, n)) * (rng.random((k, n)) < 0.3) for k in (m, p))
    bounds = np.vstack([identity, -identity])[rng.random(2 * n) < 0.8]
    forcing = -rng.integers(1, 4, len(bounds)) * (rng.random(len(bounds)) < 0.2) @ bounds
    G, A = np.vstack([bounds, G, forcing, 3 * G[:1], -A[:1]]), np.vstack([A, -2 * A[:1]])
    h = G @ x + rng.choice([0, 0.7, 2, np.inf, -1], len(G), p=[0.4, 0.3, 0.24, 0.05, 0.01])
    root = rng.normal(size=(2, n)) * (rng.random(n) < 0.4)
    columns, g, a = (10 ** rng.uniform(-decades, decades, k) for k in (n, len(G), len(A)))
    form = sp.csr_array if seed % 2 else np.asarray
    P = form((root * columns).T @ (root * columns)) if seed % 3 == 0 else None
    return Problem(
        Quadratic(P, columns * rng.integers(-2, 3, n), 5.0),
        G=form(g[:, None] * G * columns),
        h=g * h,
        A=form(a[:, None] * A * columns),
        b=a * (A @ x),
    )


@pytest.mark.parametrize("decades", [0, 4])
def test_the_answer_is_the_same_with_and_without_presolve(decades, assert_proved):
    statuses, retries = set(), 0
    for seed in range(100):
        problem, log = untidy(seed, decades), []
        result, plain = solve(problem, log=log.append), solve(untidy(seed), presolve=False)
        assert_proved(problem, result, plain.status, plain.objective)
        assert all(step.x.size == problem.n for step in result.history)
        statuses.add((result.status, result.iterations > 1))
        retries += "Again, without presolve." in log
    assert len(statuses) >= 5  # verdicts from the presolve alone, and with the solver's help
    assert retries <= 3


@pytest.mark.parametrize(("seed", "decades", "status"), [(33, 0, "optimal"), (177, 9, "unbounded")])
def test_noisy_sides_and_redundant_equalities_need_no_presolve(seed, decades, status):
    assert solve(untidy(seed, decades), presolve=False).status == status


@pytest.mark.parametrize(
    ("G", "h", "free", "live"),
    [
        ([[0, 0, 0]], [1], 3, 6),  # empty
        ([[2, 0, 0]], [1], 3, 6),  # a singleton, tighter than the bound
        ([[1, 1, 1]], [3], 3, 6),  # redundant
        ([[1, 2, 0], [3, 6, 0]], [2, 5], 3, 7),  # duplicate
        ([[1, 2, 0], [1, 2 + 1e-12, 0]], [2, 2], 3, 8),  # not quite
        ([[1, 0, 0]], [0], 2, 4),  # bounds that meet
        ([[1, -1, 0]], [-1], 1, 2),  # forcing
    ],
)
def test_each_rule_removes_what_it_should(G, h, free, live):
    box = np.vstack([np.eye(3), -np.eye(3)])
    reduced = Reduced(qp(np.eye(3), np.ones(3), [*G, *box], [*h, 1, 1, 1, 0, 0, 0]))
    assert (reduced.free.sum(), reduced.live.sum()) == (free, live)


@pytest.mark.parametrize(("fixed", "reduced"), [(10, False), (60, True)])
def test_a_small_gain_is_not_worth_the_way_there_and_back(fixed, reduced, assert_proved):
    n, log = 200, []
    problem = qp(
        np.eye(n),
        -np.ones(n),
        [*np.eye(n), *-np.eye(n)],
        np.append(2.0 * (np.arange(n) >= fixed), np.zeros(n)),
    )
    assert_proved(problem, solve(problem, log=log.append), "optimal", (fixed - n) / 2)
    assert log[0].startswith("Presolve leaves") == reduced


def test_a_chain_of_equalities_is_unwound_and_so_are_its_multipliers():
    A = np.eye(5) - 2 * np.eye(5, k=-1)
    result = solve(lp(np.eye(5)[4], A=A, b=np.eye(5)[0]))
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.x.tolist() == [1, 2, 4, 8, 16]
    assert result.nu.tolist() == [-16, -8, -4, -2, -1]


def test_a_long_chain_is_left_to_the_solver(assert_proved):
    n = 60
    problem = lp(np.ones(n), A=np.eye(n) - np.eye(n, k=-1), b=np.ones(n))
    assert len(Reduced(problem).rounds) == 1
    assert_proved(problem, solve(problem), "optimal", n * (n + 1) / 2)


def test_a_variable_that_matters_to_nothing_stays_inside_its_bounds():
    assert 2 < solve(lp([0], [[1], [-1]], [3, -2])).x[0] < 3


def test_sides_that_differ_by_rounding_are_no_contradiction():
    problem = lp([1, 1], -np.eye(2), [0, 0], [[1, 0], [1, 1]], [0.1 + 0.2, 0.3])
    assert solve(problem).status == "optimal"


@pytest.mark.parametrize("G", [[[1, 1]], [[-1, -1], [1, 1]]])
def test_a_wrong_reduction_is_caught_on_the_users_data(G, monkeypatch, assert_proved):
    def drop_a_row_that_matters(self):
        self.live[len(G) - 1] = False

    monkeypatch.setattr(presolve.Presolve, "drop_duplicates", drop_a_row_that_matters)
    problem, log = qp(np.diag([1, 0]), [-1, -1], [*G, [0, 1]], [1] * len(G) + [5]), []
    result = solve(problem, log=log.append)
    assert_proved(problem, result, "optimal", -1)
    assert "Again, without presolve." in log


def test_presolve_can_be_switched_off():
    problem = lp([1, 1], -np.eye(2), [-2, -3])
    assert solve(problem).iterations == 1 < solve(problem, presolve=False).iterations
