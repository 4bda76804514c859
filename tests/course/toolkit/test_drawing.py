"""The shared marks land where their mathematics says."""

from types import SimpleNamespace

import numpy as np
import pytest

from ipmlib.course.toolkit import drawing, style


@pytest.fixture
def ax():
    return style.new_figure(style.SINGLE, 100).subplots()


def test_a_trail_joins_points_and_iterates_alike(ax):
    drawing.trail(ax, [[0, 1], SimpleNamespace(x=np.array([2.0, 3.0, 9.0]))], drawing.RIVAL, ls=":")
    drawing.trail(ax, [])
    assert [line.get_xydata().tolist() for line in ax.lines] == [[[0, 1], [2, 3]], []]
    assert (ax.lines[0].get_color(), ax.lines[0].get_linestyle()) == (style.RIVAL, ":")


def test_the_dikin_ellipse_is_a_level_curve_of_the_hessians_form(ax):
    drawing.plane(ax, (-2, 2, -2, 2))
    drawing.dikin(ax, np.zeros(2), np.array([[2.0, 1.0], [1.0, 3.0]]))
    drawing.contours(ax, form := lambda x1, x2: 2 * x1**2 + 2 * x1 * x2 + 3 * x2**2, [1])
    for points in (ax.lines[0].get_xydata(), ax.collections[0].get_paths()[0].vertices):
        assert form(*points.T) == pytest.approx(1, abs=0.01)


def test_steps_are_counted_in_whole_numbers(ax):
    drawing.step_axes(ax, "gap", xlim=(0, 2))
    assert (ax.get_xticks().tolist(), ax.get_yscale()) == ([0, 1, 2], "log")


def test_bisection_along_rays_finds_the_boundary_of_a_disk():
    start, rays = np.array([0.5, 0.0]), 3 * drawing.direction(np.arange(0, 360, 30))
    found = drawing.boundary(lambda x: np.hypot(*x.T) < 1, start, rays, digits=30)
    assert np.hypot(*found.T) == pytest.approx(1, abs=1e-8)
