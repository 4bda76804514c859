"""Try a student's function on one problem, and put into words what went wrong."""

import contextlib
import copy
import inspect
import io
import traceback
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ipmlib.course.toolkit.compare import Unfit
from ipmlib.course.toolkit.guard import Endless, call_with_limit
from ipmlib.problem.checks import dense

SECONDS = 2.0  # of CPU, for one small problem
LONGEST_QUOTE = 1500


@dataclass
class Trial:
    """What came of one call: its value, or the reason why there is none to judge."""

    value: Any = None
    failure: str | None = None  # our Markdown
    error: BaseException | None = None
    printed: str = ""


def run(
    function: Callable[..., Any], args: Sequence[Any], names: Sequence[str], seconds: float
) -> Trial:
    """Call the function on copies of the arguments, whose names are `names`."""
    copies, output = copy.deepcopy(tuple(args)), io.StringIO()
    try:
        with contextlib.redirect_stdout(output), warnings.catch_warnings(action="ignore"):
            trial = Trial(call_with_limit(function, copies, seconds))
    except Unfit as error:
        trial = Trial(failure=str(error), error=error)
    except Endless as error:
        message = (
            "Your function was still running after a few seconds, so it was stopped. "
            "Look for a loop whose test does not change from one pass to the next."
        )
        trial = Trial(failure=message, error=error)
    except (Exception, SystemExit) as error:
        trial = Trial(failure="Your function raised an exception.", error=error)
    if trial.error is None or isinstance(trial.error, Unfit):
        for name, before, after in zip(names, args, copies, strict=False):
            if not _unchanged(before, after):
                trial.failure = (
                    f"Your function changed its argument `{name}`, which the caller still needs. "
                    "Operators such as `+=` and `*=` write into an array: make a new one."
                )
    trial.printed = shortened(output.getvalue())
    return trial


def shortened(text: str) -> str:
    half = LONGEST_QUOTE // 2
    return text if len(text) <= LONGEST_QUOTE else f"{text[:half]}\n...\n{text[-half:]}"


def describe(error: BaseException, function: Callable[..., Any]) -> str:
    """The exception, under the student's own line that led to it."""
    file = getattr(getattr(inspect.unwrap(function), "__code__", None), "co_filename", None)
    theirs = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_filename == file
        or frame.f_globals.get("__name__") in ("__main__", "__student__")
    ]
    last = traceback.StackSummary.extract(
        (f, line or f.f_code.co_firstlineno) for f, line in theirs[-1:]
    )
    where = "".join(f"In {f.name}, line {f.lineno}: {f.line}\n" for f in last)
    return shortened(f"{where}{type(error).__name__}: {error}")


def _unchanged(before: Any, after: Any) -> bool:
    if sparse.issparse(before) or isinstance(before, np.ndarray):
        return np.array_equal(dense(before), dense(after))
    if isinstance(before, list | tuple):
        return len(before) == len(after) and all(map(_unchanged, before, after))
    return True
