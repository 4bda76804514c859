import json
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import ipmlib
from ipmlib import core
from ipmlib.course import examples
from ipmlib.course.playground import method
from ipmlib.course.toolkit import drawing, pictures
from ipmlib.problem.functions import Quadratic

SQUARE = np.vstack([np.eye(2), -np.eye(2)])
PROBLEMS = {
    "hexagon": examples.hexagon_lp(),
    "qp": ipmlib.qp([[2, 1], [1, 3]], [-9, 1], SQUARE, [1, 1, 1, 1]),
    "equality": ipmlib.lp([1, 2], SQUARE, [1, 1, 0, 0], [[1, 1]], [1]),
    "maximize": ipmlib.Problem(
        Quadratic(-np.eye(2), [3, 1], 5), G=SQUARE, h=[1] * 4, maximize=True
    ),
    "lopsided": ipmlib.lp([-1e-3, -50], SQUARE, [3e5, 0.02, -1e5, 0]),
    "far away": ipmlib.lp([1, 1], SQUARE, [1e4 + 1, 1e4 + 1, -1e4, -1e4]),
    "copies and a zero row": ipmlib.lp([1, 1], [[-1, 0], [-1, 0], [0, 0], [0, -1]], [0, 0, 1, 0]),
    "no walls": ipmlib.qp(np.eye(2), [1, 1]),
    "unbounded": ipmlib.lp([-1, 0], [[-1, 1]], [1]),
}


def test_importing_ipmlib_loads_no_pictures_until_they_are_used():
    program = """import sys, ipmlib
assert not {"matplotlib", "ipywidgets"} & set(sys.modules) and "plot" in dir(ipmlib)
assert callable(ipmlib.playground) and callable(ipmlib.plot)"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_comes_back_as_it_went_in_with_a_start_inside_and_in_sight(name):
    given, shown = PROBLEMS[name], ipmlib.playground(PROBLEMS[name])
    for field in ("G", "h", "A", "b", "maximize"):
        assert_array_equal(getattr(shown.problem, field), getattr(given, field))
    x, (low, high) = np.array(shown.scene["start"]), np.reshape(shown.setup["box"], (2, 2)).T
    assert shown.problem.objective.value(x) == pytest.approx(given.objective.value(x))
    assert (given.G @ x < given.h).all() and (low < x).all() and (x < high).all()
    assert_allclose(given.A @ x, given.b)
    assert "<img" in shown.still().html and json.dumps(shown.get_state(), allow_nan=False)


def test_sparse_rows_are_taken_and_rows_without_a_bound_are_left_out():
    shown = ipmlib.playground(ipmlib.lp([1, 1], sp.csr_array(SQUARE), [np.inf, 1, 0, 0]))
    assert_array_equal(shown.problem.G, SQUARE[1:])


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        ({"problem": [1, 2]}, "must be a Problem"),
        ({"problem": examples.klee_minty(3)}, "two variables, not 3"),
        ({"problem": ipmlib.qcqp(None, [1, 1], [(np.eye(2), [0, 0], -1)])}, "an LP or a QP"),
        ({"show": ["path", "dykin"]}, "unknown name 'dykin'"),
        ({"show": 3}, "list of names"),
        ({"method": (x for x in ())}, "without calling it"),
        ({"method": lambda x, rate: [x]}, "parameter 'rate'"),
    ],
)
def test_bad_input_is_named(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        ipmlib.playground(**arguments)


@pytest.mark.parametrize("steps", [core.barrier_steps, core.short_steps, core.primal_dual_steps])
@pytest.mark.parametrize("name", ["hexagon", "qp", "equality"])
def test_the_cores_generators_run_as_they_are(steps, name):
    run = ipmlib.playground(PROBLEMS[name], method=steps).run
    assert (run["note"], run["error"]) == ("", "")
    assert_allclose(run["iterates"][-1]["x"], ipmlib.solve(PROBLEMS[name]).x, atol=1e-4)


def test_phase_one_runs_from_outside():
    shown = ipmlib.playground(PROBLEMS["hexagon"], method=core.phase_one_steps)
    shown.scene = shown.scene | {"start": [3, 3]}
    first, *_, last = (np.array(it["x"]) for it in shown.run["iterates"])
    assert first.tolist() == [3, 3] and (shown.problem.G @ last < shown.problem.h).all()


@pytest.mark.parametrize(
    "wrap",
    [core.Iterate, lambda x: (2.0, core.Iterate(x)), lambda x: (x, 7, "more"), lambda x: x, tuple],
)
def test_every_shape_of_yield_is_understood_even_if_x_is_changed_in_place(wrap):
    def halving(x):
        for _ in range(3):
            yield wrap(x)
            x /= 2

    shown = ipmlib.playground(method=halving)
    wanted = np.outer([1, 0.5, 0.25], shown.scene["start"])
    assert_allclose([it["x"] for it in shown.run["iterates"]], wanted)


def test_a_faulty_method_is_reported_with_the_steps_that_it_did_take(monkeypatch):
    def broken(x, c):
        yield x
        yield x - c
        yield x @ np.ones(3)

    def spinning(x):
        while True:
            pass

    def circling(x):
        while True:
            yield (x := -x)

    run = ipmlib.playground(method=broken).run
    assert len(run["iterates"]) == 2 and "yield x @ np.ones(3)\nValueError" in run["error"]
    assert ipmlib.playground(method=circling).run["note"] == "cut off"
    assert "only returns" in ipmlib.playground(method=lambda x: x).run["error"]
    assert "finite" in ipmlib.playground(method=lambda x: [x, x / 0]).run["note"]
    monkeypatch.setattr(method, "PATIENCE", 0.05)
    assert "without yielding" in ipmlib.playground(method=spinning).run["error"]


def test_in_the_book_a_playground_is_plain_html_and_no_widget(tmp_path, monkeypatch):
    monkeypatch.setenv("IPMLIB_BOOK_FRAMES", str(tmp_path))
    shown = ipmlib.playground()
    assert set(shown._repr_mimebundle_()) == {"text/plain", "text/html"}
    assert shown.run is None and shown.comm is None and shown.layout is None


@pytest.mark.parametrize(("side", "least"), [(0.45, -0.45), (-1.5, 0.2)])
def test_a_still_numbers_the_walls_and_moves_them_by_the_least_s(monkeypatch, side, least):
    monkeypatch.setattr(pictures, "still", lambda fig, title: fig.axes[0])
    G = 3 * drawing.direction([0, 120, 240])
    problem = ipmlib.lp([0, 0], G, 3 * np.array([side, 0.45, 0.45]))
    ax = ipmlib.playground(problem, show="phase-one").still()
    assert [text.get_text() for text in ax.texts] == ["0", "1", "2"]
    assert_allclose([g @ text.xy for g, text in zip(G, ax.texts, strict=True)], problem.h)
    moved = [line.get_xydata() for line in ax.lines if line.get_linestyle() == "--"]
    distances = [ends @ g / 3 - h / 3 for ends, g, h in zip(moved, G, problem.h, strict=True)]
    assert_allclose(distances, least, atol=1e-6)
