"""Models whose data are awkward in everyday ways: resonances, calendar years, hidden floors."""

import numpy as np
import pytest

import ipmlib


@pytest.mark.parametrize(("damping", "frequency"), [(0.01, 1), (0.001, 10), (0.1, 0.1)])
def test_the_bounded_real_lemma_gives_the_peak_gain_of_a_resonance(damping, frequency):
    A, B = np.array([[0, 1], [-(frequency**2), -2 * damping * frequency]]), np.eye(2, 1, -1)
    basis = [np.diag([1.0, 0]), np.array([[0, 1.0], [1, 0]]), np.diag([0, 1.0])]
    F = [np.block([[A.T @ E + E @ A, E @ B], [B.T @ E, 0]]) for E in basis]
    problem = ipmlib.sdp([0, 0, 0, 1], [*F, -np.diag([0, 0, 1.0])], np.diag([1.0, 0, 0]))
    result = ipmlib.barrier_method(problem)
    assert result.status == "optimal"
    peak = 1 / (4 * damping**2 * (1 - damping**2) * frequency**4)
    assert result.objective == pytest.approx(peak, rel=1e-6)


def trend(first, last, degree):
    years = np.arange(first, last + 1.0)
    y = 0.1 * (years - first) ** 2 + 3 * np.random.default_rng(first).standard_normal(years.size)
    return np.vander(years, degree + 1), np.vander(np.linspace(-1, 1, years.size), degree + 1), y


@pytest.mark.parametrize("degree", [2, 3, 4])
@pytest.mark.parametrize("years", [(2000, 2025), (1950, 2020)])
def test_a_trend_in_calendar_years_is_solved_or_not_called_solved(years, degree, method):
    raw, centered, y = trend(*years, degree)
    t, ones = np.eye(degree + 2)[-1], np.ones((y.size, 1))

    def largest_error(X):
        return ipmlib.lp(t, np.block([[X, -ones], [-X, -ones]]), np.append(y, -y))

    result, best = method(largest_error(raw)), method(largest_error(centered)).objective
    assert result.status == "optimal" or degree > 2
    if result.status in ("optimal", "inaccurate"):
        assert abs(raw @ result.x[:-1] - y).max() == pytest.approx(best, rel=1e-5)
        assert result.history[-1].x == pytest.approx(result.x)


def test_least_squares_in_calendar_years_starts_from_the_users_point():
    raw, centered, y = trend(2000, 2025, 2)
    t = np.eye(4)[-1]
    problem = ipmlib.socp(t, [(np.column_stack([raw, 0 * y]), -y, t, 0)])
    assert ipmlib.phase_one(problem).status == "feasible"
    result = ipmlib.barrier_method(problem, 1000 * t)
    assert result.status == "optimal" and result.problem is problem
    assert result.start == pytest.approx(1000 * t, abs=1e-6)
    assert result.objective**2 == pytest.approx(np.linalg.lstsq(centered, y, rcond=None)[1][0])


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_a_domain_that_begins_at_a_subsistence_level_is_found(unit, method):
    w, prices, least = (
        np.array([1, 2, 3.0]),
        np.array([2, 1, 4.0]),
        unit * np.array([1e3, 3e3, 500]),
    )
    utility = ipmlib.Function(
        lambda x: w @ np.sqrt(x - least),
        lambda x: w / (2 * np.sqrt(x - least)),
        lambda x: np.diag(-w / (4 * (x - least) ** 1.5)),
    )
    result = method(ipmlib.Problem(utility, G=[prices], h=[1e4 * unit], maximize=True))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(np.sqrt(3000 * unit * np.sum(w**2 / prices)))


@pytest.mark.parametrize("seed", range(4))
def test_columns_may_differ_in_size_by_more_than_the_digits_of_a_float(seed, method):
    _, X, y = trend(2000, 2025, 4)
    t, ones = np.eye(6)[-1], np.ones((y.size, 1))
    plain, spread = (
        method(ipmlib.lp(t, np.block([[B, -ones], [-B, -ones]]), np.append(y, -y)))
        for B in (X, X * 10 ** np.random.default_rng(seed).uniform(-15, 15, 5))
    )
    assert (spread.status, spread.objective) == ("optimal", pytest.approx(plain.objective))


@pytest.mark.parametrize("floor", [0, 3])
def test_a_coefficient_that_is_rounding_noise_sets_no_unit(floor, method):
    G = [[1, np.cos(np.pi / 2)], [-1, 0], [0, 1], [0, -1]]
    result = method(ipmlib.lp([1, 1], G, [5, -2, 4, -floor]))
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 + floor))
