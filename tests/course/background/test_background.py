"""What the background notebook claims about its pictures and in its exercises."""

import numpy as np
import pytest

from ipmlib.course import background
from ipmlib.course.background import figures


@pytest.mark.parametrize(
    ("name", "best", "dual"),
    [
        ("Slater's condition holds", 4, lambda lam: 9 * lam / (1 + lam) - lam),
        ("no strictly feasible point", 0, lambda lam: -1 / (4 * lam)),
        ("not convex", -1, lambda lam: min(-lam, lam - 4)),
    ],
)
def test_the_highest_line_under_the_optimal_value_meets_the_axis_at_the_dual(name, best, dual):
    u, value = figures.PERTURBED[name]
    assert np.interp(0, u, value) == pytest.approx(best, abs=1e-4)
    for lam in background.support_explorer.controls["lam"].values:
        assert (value + lam * u).min() == pytest.approx(dual(lam), abs=2e-4)


def test_the_dual_function_may_be_written_as_the_lagrangian_at_its_minimizer():
    def dual_function(P, c, G, h, lam):
        x = -np.linalg.inv(P) @ (c + lam @ G)
        return x @ P @ x / 2 + c @ x + lam @ (G @ x - h)

    assert background.build_dual_function.judge(dual_function).passed
