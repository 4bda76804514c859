"""Build exercises: the student writes a function, and the course then runs on it."""

import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from html import escape
from typing import Any

from ipmlib.course.toolkit import capture, compare, markup, progress, trial
from ipmlib.course.toolkit.checker import Checked, Function
from ipmlib.course.toolkit.exercises import PASSED_EARLIER, Verdict
from ipmlib.course.toolkit.guard import Endless, call_with_limit
from ipmlib.course.toolkit.listing import source_of
from ipmlib.course.toolkit.markup import Html

SECONDS_IN_USE = 60.0  # of CPU, for one call or one whole run of a piece on a real problem


class PieceError(RuntimeError):
    """A student's piece fails on a problem that its check did not try."""


@dataclass(kw_only=True, eq=False, repr=False)
class Build(Checked):
    """Write a piece or a whole method, which is checked and then drives a picture.

    The picture is the figure `drives(piece, whose=...)`, or else `picture()`. The reference stands
    in for a student who skips the exercise.
    """

    drives: Callable[..., Html] | None = None
    picture: Callable[[], Html] = None  # type: ignore[assignment]
    _checked: dict[str, Function | Verdict] = field(default_factory=dict, init=False)
    _unsaved: Function | None = field(default=None, init=False)
    _source: str | None = field(default=None, init=False)
    _set_aside: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        if drives := self.drives:
            self.picture = lambda: drives(self.piece, whose=self.whose)
        elif self.picture is None:
            raise TypeError(f"{self.key} needs a figure: give `drives` or `picture`")

    def check(self, function: Function) -> Html:
        """Judge the student's function, keep it if it passes, and show the reply."""
        verdict = self.judge(function)
        shown = verdict.html()
        if verdict.passed:
            after = markup.prose(self._keep(function)) + self._drawn(self.picture)
        else:
            if verdict.status == "tried":
                progress.record(self.key, "tried", attempt=capture.essence(function))
            elif self.finished:
                shown = Verdict("untouched", PASSED_EARLIER, verdict.quoted).html()
            after = self._meanwhile(function) + self._earlier(verdict)
        worked = markup.code(self._worked())
        if markup.book_frames():
            worked += self.picture().html
        state = {"passed": "passed", "tried": "not yet", "untouched": "not attempted"}
        said = "passed earlier" if verdict.status == "untouched" and self.finished else None
        framed = self.framed((self.download_link() or shown) + after + self.help(worked))
        return Html(f"{framed.text}: {said or state[verdict.status]}", framed.html)

    def _worked(self) -> str:
        """The reference as a student can paste it: with its imports, and without annotations."""
        try:
            return capture.standalone_source(self.reference, self.name)
        except capture.Unstorable:
            return source_of(self.reference)

    def _meanwhile(self, function: Function) -> str:
        """What to show under an answer that has not passed."""
        return ""

    def _earlier(self, verdict: Verdict) -> str:
        """The answer that passed before: that it is in use, or why it is not."""
        source, objection = self._saved_source(), self._objection()
        listing = markup.code(source) if source else ""
        if objection:
            note = f"""Your saved `{self.name}` is kept, but it no longer passes the check, so the
            course runs on the library's. Copy it into the cell above and mend it."""
            return markup.prose(note) + listing + objection.html()
        if not self._students():
            return ""
        if listing and verdict.status == "tried":
            listing = markup.folded("Show it", listing)
        return markup.prose(f"The `{self.name}` that you passed earlier is still in use.") + listing

    @staticmethod
    def _drawn(picture: Callable[[], Html]) -> str:
        try:
            return picture().html
        except PieceError as error:
            return markup.verbatim(str(error))

    # The student's piece: kept as source text, and checked again wherever it is loaded.

    def _keep(self, function: Function) -> str:
        self._set_aside = False
        try:
            source = capture.standalone_source(function, self.name)
            if isinstance(self._load(source), Verdict):
                raise capture.Unstorable("it does not pass outside this notebook")
        except capture.Unstorable:
            self._unsaved = function
            progress.record(self.key, "passed")
            return (
                "It drives the figure below, but it could not be saved for later chapters. "
                "For that, write it as a plain `def` that uses only its arguments, imports, "
                "numbers and other plain functions."
            )
        self._unsaved, self._source = None, source
        progress.record(self.key, "passed", source.splitlines())
        later = "the course will use it from here on" if self.kind == "Build" else "it is saved"
        return f"It drives the figure below, and {later}."

    def _load(self, source: str) -> Function | Verdict:
        """The function that this source defines if it passes, otherwise the reason why not."""
        if source not in self._checked:
            loaded = trial.run(capture.load, (source, self.name), (), 5 * trial.SECONDS)
            if loaded.error:
                why = trial.describe(loaded.error, capture.load)
                verdict = Verdict("tried", "Its source can no longer be run.", why)
            else:
                verdict = self.judge(loaded.value)
            self._checked[source] = loaded.value if verdict.passed else verdict
        return self._checked[source]

    def _saved_source(self) -> str | None:
        lines = self.earlier
        if isinstance(lines, list) and all(isinstance(line, str) for line in lines):
            return self._source or "\n".join(lines) + "\n"
        return self._source

    def _saved(self) -> Function | Verdict | None:
        source = None if self._set_aside else self._saved_source()
        return self._load(source) if source else None

    def _students(self) -> Function | None:
        answer = None if self._set_aside else self._unsaved or self._saved()
        return None if isinstance(answer, Verdict) else answer

    def _objection(self) -> Verdict | None:
        """Why the saved answer is not used, if it no longer passes."""
        answer = self._unsaved or self._saved()
        return answer if isinstance(answer, Verdict) else None

    def use_library(self) -> None:
        """Until the next check or restart, run on the library's piece. Nothing is erased."""
        self._set_aside = True

    @property
    def whose(self) -> str:
        """Says whose piece `piece` is: "your newton_step" or "the library's newton_step"."""
        return f"your {self.name}" if self._students() else f"the library's {self.name}"

    @property
    def source(self) -> str:
        """The piece in use, as source text that stands alone."""
        saved = self._saved_source() if callable(self._saved()) else None
        return saved or capture.standalone_source(self.reference, self.name)

    @property
    def piece(self) -> Function:
        """The student's passing function if there is one, otherwise the reference."""
        function = self._students()
        return self._guarded(function, SECONDS_IN_USE) if function else self.reference

    def _guarded(self, function: Function, seconds: float) -> Function:
        """The function, called as the reference is, and failing only with a PieceError."""
        signature = inspect.signature(self.reference)

        def positional(args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, ...]:
            # As in the check: the student may have renamed the parameters.
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            return bound.args

        def call(*args: Any, **kwargs: Any) -> Any:
            args = positional(args, kwargs)
            with self._blaming(function):
                return call_with_limit(lambda: self._usable(function(*args)), (), seconds)

        def steps(*args: Any, **kwargs: Any) -> Iterator[Any]:
            args, left = positional(args, kwargs), seconds
            with self._blaming(function):
                iterates = call_with_limit(function, args, left)
                while left > 0:  # one budget for the run: its caller may wait for it to converge
                    began = time.thread_time()
                    iterate = call_with_limit(next, (iterates,), left)
                    left -= time.thread_time() - began
                    yield self._conformed(iterate)
                raise Endless("it has yielded iterates for too long")

        return steps if self.until else call

    def _usable(self, value: Any) -> Any:
        return value if self.probe else compare.tidy(self._read(value, (), self._right(0)[0])[0])

    def _conformed(self, iterate: Any) -> Any:
        """The iterate with the shapes that the check read into it, if it gave lists or columns."""
        if not hasattr(iterate, "_replace"):
            return iterate
        fields = zip(self.returns, self._fields(iterate, self._right(0)[0][0]), strict=True)
        given = {name: part for name, part in fields if getattr(iterate, name) is not None}
        return iterate._replace(**{name: compare.tidy([part]) for name, part in given.items()})

    @contextmanager
    def _blaming(self, function: Function) -> Iterator[None]:
        try:
            yield
        except PieceError:
            raise
        except (Exception, Endless) as error:
            raise PieceError(
                f"Your {self.name} fails on this problem.\n{trial.describe(error, function)}\n"
                f"Mend it in chapter {self.key[:2]} and run this again, or call use_library() "
                "on that exercise to go on without it."
            ) from error


def whose_pieces(*exercises: Build) -> Html:
    """Say, for each exercise, whether the student's piece or the library's is in use."""
    lines, items = [], ""
    for exercise in exercises:
        line, why = f"{exercise.whose} (chapter {exercise.key[:2]})", ""
        if objection := exercise._objection():
            line += ": your saved answer is kept, but no longer passes the check"
            why = markup.folded("Why", objection.html())
        lines.append(line)
        items += f"<li>{escape(line)}{why}</li>"
    html = f'<div class="ipm-verdict"><p>Running on:</p><ul>{items}</ul></div>'
    return Html("Running on " + "; ".join(lines), html)
