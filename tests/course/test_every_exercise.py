"""Every checker passes its solution, and gives each expected mistake its own reply."""

import inspect
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from ipmlib.course.toolkit import Build, Debug, Derive, Model, Predict, Tune, capture, catalog


def of_kind(kind=object):
    """By class, so that a Debug or a Model is also a Build, or by the name of its kind."""
    return [
        pytest.param(exercise, id=f"ch{exercise.key}")
        for exercise in catalog.all_exercises()
        if isinstance(exercise, kind) or exercise.kind == kind.__name__
    ]


def reply(form):
    form.button.click()
    return form.reply.outputs[0]["data"]["text/html"].split("</style>")[1]


def test_keys_are_distinct():
    keys = [exercise.key for exercise in catalog.all_exercises()]
    assert len(set(keys)) == len(keys)


@pytest.mark.parametrize("exercise", of_kind())
def test_help_is_folded_and_its_formulas_are_closed(exercise):
    html = exercise.help()
    assert len(exercise.hints) >= 2
    assert html.startswith("<details")
    assert html.count("<details") == len(exercise.hints) + 1
    assert "$" not in html
    assert not set(html) & set("\a\b\f\t\v"), "a backslash in a string that is not raw"


@pytest.mark.parametrize("exercise", of_kind(Build))
def test_the_solution_passes_also_as_saved_source(exercise):
    assert len(exercise.cases()) >= 3
    assert exercise.judge(capture.load(exercise.source, exercise.name)).passed
    assert exercise._worked() == exercise.source  # so the listing runs in any notebook


@pytest.mark.parametrize("exercise", of_kind(Build))
def test_each_expected_mistake_fails_with_its_own_reply(exercise):
    assert len({mistake.reply for mistake in exercise.mistakes}) == len(exercise.mistakes)
    assert len(exercise.mistakes) >= (2 if exercise.kind == "Build" else 0)
    for mistake in exercise.mistakes:
        verdict = exercise.judge(mistake.function)
        assert (verdict.status, verdict.message) == ("tried", mistake.reply)


@pytest.mark.parametrize("exercise", of_kind(Build))
def test_no_constant_passes(exercise):
    for args in exercise.cases()[:3]:
        assert not exercise.judge(lambda *_, args=args: exercise.reference(*args)).passed


@pytest.mark.parametrize("exercise", of_kind(Build))
def test_the_reply_repeats_the_failing_call_when_it_is_pasted(exercise):
    calls = []

    def wrong(*args):
        calls.append(args)
        return iter([None]) if exercise.until else None

    quoted = exercise.judge(wrong).quoted
    exec(quoted, {exercise.name: wrong})
    for first, pasted in zip(calls[0], calls[-1], strict=True):
        assert type(first) is type(pasted) or first == pasted
        assert not isinstance(first, np.ndarray | float | int) or np.array_equal(first, pasted)
    assert "# expected" in quoted


@pytest.mark.parametrize("exercise", [p for p in of_kind(Build) if p.values[0].until])
def test_no_long_run_is_decided_by_rounding(exercise):
    """Otherwise a right answer fails for doing its arithmetic in another order."""
    lengths = [len(exercise._right(i)[0]) for i in range(len(exercise.cases()))]
    long = [args for args, length in zip(exercise.cases(), lengths, strict=True) if length > 8]

    def nudged(*args):
        floats = (isinstance(a, np.ndarray) and a.dtype == float for a in args)
        return exercise.reference(
            *(a * (1 + 1e-15) if f else a for a, f in zip(args, floats, strict=True))
        )

    verdict = replace(exercise, cases=lambda: long, audit=None).judge(nudged)
    assert long
    assert verdict.passed, f"{verdict.message}\n{verdict.quoted}"


@pytest.mark.parametrize("exercise", of_kind(Model))
def test_each_rule_of_a_model_limits_some_solution(exercise):
    """Otherwise a formulation that omits it passes."""
    tight = Counter()
    for number, data in enumerate(exercise.cases()):
        best = exercise._right(number)[0][0][0]
        for rule, (left, right) in exercise.rules(best, *data).items():
            tight[rule] += np.isclose(left, right, rtol=1e-4, atol=1e-4).any()
    assert all(tight.values()), tight


@pytest.mark.parametrize("exercise", of_kind(Debug))
def test_a_faulty_function_shows_its_symptom_and_is_no_attempt(exercise):
    shown = exercise.check(exercise.faulty)
    assert shown.text.endswith("not attempted")
    assert "<img" in shown.html


@pytest.mark.parametrize("exercise", of_kind(Build))
def test_a_passing_function_drives_the_picture(exercise, monkeypatch):
    for state in ("_unsaved", "_source"):
        monkeypatch.setattr(exercise, state, None)
    calls = []

    def students(*args):
        calls.append(args)
        return exercise.reference(*args)

    shown = exercise.check(students)
    assert shown.text.endswith("passed")
    assert "<img" in shown.html
    assert exercise.whose == f"your {exercise.name}"
    assert len(calls) > len(exercise.cases())
    assert all(len(args) == len(inspect.signature(exercise.reference).parameters) for args in calls)


@pytest.mark.parametrize("exercise", of_kind(Predict))
def test_a_prediction_shows_its_picture_only_after_an_answer(exercise):
    assert sum(option.right for option in exercise.options) == 1
    assert len({option.reply for option in exercise.options}) == len(exercise.options) >= 3
    form = exercise.form()
    assert "<img" not in reply(form)
    wrong = next(option for option in exercise.options if not option.right)
    right = next(option for option in exercise.options if option.right)
    for option in (wrong, right):
        form.inputs[0].value = option
        html = reply(form)
        assert option.verdict.html() in html
        assert "<img" in html
        assert ("<details" in html) != option.right
    assert not any("$" in option.text + option.verdict.html() for option in exercise.options)


def test_the_right_option_is_in_no_favored_place():
    found, expected = Counter(), Counter()
    for exercise in catalog.all_exercises():
        if isinstance(exercise, Predict):
            count = len(exercise.options)
            for i, option in enumerate(exercise.options):
                for place in (i, "last") if i == count - 1 else (i,):
                    found[place] += option.right
                    expected[place] += 1 / count
    assert all(abs(found[k] - mean) <= 1 + mean**0.5 for k, mean in expected.items()), found


@pytest.mark.parametrize("exercise", of_kind(Tune))
def test_tuning_passes_at_the_answer_and_names_each_mistake(exercise):
    place = exercise.explorer.positions if isinstance(exercise, Tune) else lambda scene: scene
    assert exercise.judge(place(exercise.answer)).passed
    verdicts = [exercise.judge(place(setting)) for setting in exercise.mistakes]
    assert not any(verdict.passed for verdict in verdicts)
    assert len({verdict.message for verdict in verdicts}) == len(verdicts) >= 2
    assert "Not yet" in reply(exercise.form()), "the controls start at a passing setting"


@pytest.mark.parametrize("exercise", of_kind(Derive))
def test_a_derivation_has_a_worked_solution(exercise):
    assert len(exercise.solution.split()) >= 30
    assert "Noted" in reply(exercise.form())
