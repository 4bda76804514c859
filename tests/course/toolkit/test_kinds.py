"""Generators, Debug and Model exercises, each on one exercise of the course."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import ipmlib
from ipmlib.course import ch01
from ipmlib.course.ch01 import loop
from ipmlib.course.ch03.posing import model_bakery
from ipmlib.course.toolkit import Case, build, progress, trial
from ipmlib.course.toolkit.markup import Html
from ipmlib.course.toolkit.mistakes import wrong_argument, wrong_part

LOOP = """
from ipmlib import core
from ipmlib.core import Iterate
def step(f, x, direction, search):
    length = 0
    while True:
        dx, delta = direction(f.gradient(x), f.hessian(x))
        yield Iterate(x, dx, delta, length)
        length = search(f.value, x, dx, f.gradient(x) @ dx, 0.1, 0.5)
        x = x + length * dx
"""
RUN = (loop.HYPERBOLA, loop.FAR, ch01.newton_step, ch01.backtrack)


def new_kernel():
    return replace(loop.build_newton_steps, picture=lambda: Html("", ""))


@pytest.mark.parametrize("iterate", ["Iterate(", "core.Iterate("])
def test_a_generator_is_saved_and_runs_after_a_restart(iterate, cell, progress_file):
    assert new_kernel().check(cell(LOOP.replace("Iterate(", iterate))).text.endswith(": passed")
    later = new_kernel()
    assert later.whose == "your newton_steps"
    assert next(it for it in later.piece(*RUN) if it.decrement < 1e-7).x == pytest.approx(
        0, abs=1e-7
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("yield", "return", "should `yield`"),
        ("Iterate(x, dx, delta, length)", "x", "Yield an `Iterate`"),
        ("x = x + length * dx", "x = x + dx", "Iterate 1 is the first that is wrong"),
        ("x = x + length * dx", "x += length * dx", "changed its argument `x`"),
        ("length = 0\n", "length, x = 0, x.copy()\n", None),
        ("x = x + length * dx", "x = x + length * dx\n        if delta < 1e-12: return", "ended"),
        ("while True", "for _ in range(100)", "ended after 100"),
        ("x = x + length * dx", "while True: pass", "still running"),
        ("yield Iterate(x, dx, delta, length)", "if delta < 0: yield", "still running"),
    ],
)
def test_a_generator_is_told_what_is_wrong(old, new, words, cell, monkeypatch):
    monkeypatch.setattr(trial, "SECONDS", 0.1)
    source = LOOP.replace(old, new)
    if words is None:
        source, words = source.replace("x = x +", "x +="), "after you have yielded it"
    assert words in loop.build_newton_steps.judge(cell(source)).message


def test_a_caller_that_waits_for_ever_on_a_piece_is_stopped(cell, monkeypatch):
    monkeypatch.setattr(build, "SECONDS_IN_USE", 0.05)
    exercise = new_kernel()
    exercise.check(cell(LOOP))
    assert len(list(islice(exercise.piece(*RUN), 3))) == 3
    with pytest.raises(build.PieceError, match="Your newton_steps"):
        next(it for it in exercise.piece(*RUN) if it.gap < 1)


def test_looking_for_a_fault_is_no_attempt_and_mending_it_passes(cell, progress_file):
    exercise = replace(loop.debug_slow_newton)
    source = exercise.stub.replace("damped_newton", "step")
    shown = exercise.check(cell(source.replace("yield", "print('ran'); yield")))
    assert shown.text.endswith("not attempted")
    assert "<img" in shown.html
    assert "ran\nran" in shown.html
    assert not progress_file.exists()
    assert exercise.check(cell(source.replace("length = 1.0", "length = 2"))).text.endswith("yet")
    mended = source.replace(
        "x, taken = x + length * dx, length", "x, taken, length = x + length * dx, length, 1"
    )
    assert exercise.check(cell(mended)).text.endswith(": passed")
    assert progress.load()[exercise.key]["attempts"] == 2


def with_stocks(omit=None, sign=1):
    """The bakery with the stocks as further variables, and its cost in other units."""

    def pose(demand, price, oven, shelf, keep):
        n = len(demand)
        I, O = np.eye(n), np.zeros((n, n))
        blocks = [([-I, O], 0), ([I, O], oven), ([O, -I], 0), ([O, I], shelf)]
        blocks = [block for i, block in enumerate(blocks) if i != omit]
        G, h = np.block([row for row, _ in blocks]), np.repeat([top for _, top in blocks], n)
        A = np.hstack([I, np.eye(n, k=-1) - I])
        return ipmlib.lp(sign * 100 * np.append(price, np.full(n, keep)), G, h, A, demand)

    return pose


def test_any_right_formulation_passes():
    assert model_bakery.judge(with_stocks()).passed


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (with_stocks(omit=0), "negative amount"),
        (with_stocks(omit=1), "oven"),
        (with_stocks(omit=2), "runs out"),
        (with_stocks(omit=3), "shelf holds"),
        (with_stocks(sign=-1), "a better one exists"),
        (lambda demand, price, *_: ipmlib.lp(price), "unbounded"),
        (lambda *data: ipmlib.solve(with_stocks()(*data)), "unsolved"),
    ],
)
def test_a_wrong_formulation_is_told_what_its_plan_does(answer, words):
    assert words in model_bakery.judge(answer).message


def test_a_change_of_units_scales_the_named_arguments_and_no_other():
    tiny, huge = Case([2], c=[3], t=5.0, r=7.0, m=4).rescaled("c 1/t r r")
    assert (tiny[0][0], tiny[1][0], *tiny[2:]) == (2, 3e-30, 5e30, 7e-60, 4)
    assert (huge[0][0], huge[1][0], *huge[2:]) == (2, 3e30, 5e-30, 7e60, 4)
    assert tiny.hard and huge.hard


def test_a_mistake_is_the_solution_with_one_argument_or_one_part_changed():
    def divided(a, b):
        return a // b, a % b

    assert wrong_argument(divided, a=lambda b: b + 1, b=lambda a: a)(3, 7) == (2, 2)
    assert wrong_part(divided, 1, lambda right, b: right - b)(7, 3) == [2, -2]
