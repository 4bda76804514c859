"""Judge a function, or a generator of iterates, by how it behaves on a list of inputs."""

import inspect
import reprlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from types import SimpleNamespace
from typing import Any

import numpy as np

from ipmlib.course.toolkit import cases, compare, trial
from ipmlib.course.toolkit.compare import Parts, Unfit
from ipmlib.course.toolkit.exercises import NOT_ATTEMPTED, Exercise, Verdict
from ipmlib.course.toolkit.mistakes import Function, Mistake

Run = list[Parts]  # what an answer gave: a row for each iterate, or a single row if it returns
LONGEST_RUN = 10_000
NEARLY = (
    "Look for a limit on a loop, a clipped value, an added constant, a fixed tolerance, "
    "or `<` in place of `<=`."
)


@dataclass(frozen=True)
class Fault:
    """Our words on a wrong answer, the values that show it, and which iterate they belong to."""

    message: str
    evidence: str
    row: int = 0


@dataclass(kw_only=True, eq=False, repr=False)
class Checked(Exercise):
    """An exercise whose answer is code.

    `reference` is the solution. `cases` returns the argument tuples to try, and `returns` names
    what comes back. An answer must agree with the reference to `rtol`, unless
    `accept(value, *args)` lets it pass all the same. `diagnose(value, *args)` may explain a wrong
    value that matches none of the `mistakes`. `audit(function, *args)` may object to the way in
    which right values were found. Where a result is more than dense arrays, such as words or a
    function, `probe(value, *args)` makes the numbers to compare, and the course gets it as it is.

    If the reference is a generator, `returns` names the fields of its iterates that count. They
    are compared up to the reference's first iterate for which `until` holds, which should come
    before rounding decides the steps. `value` is then the list of the answer's iterates.
    """

    reference: Function
    cases: Callable[[], Sequence[tuple[Any, ...]]]
    returns: Sequence[str]
    mistakes: Sequence[Mistake] = ()
    rtol: float = 1e-6
    until: Callable[[Any], bool] | None = None
    accept: Callable[..., bool] | None = None
    diagnose: Callable[..., str | None] | None = None
    audit: Callable[..., str | None] | None = None
    probe: Function | None = None

    @property
    def name(self) -> str:
        return self.reference.__name__

    @cached_property
    def _cases(self) -> Sequence[tuple[Any, ...]]:
        return self.cases()

    @cached_property
    def _parameters(self) -> list[str]:
        return list(inspect.signature(self.reference).parameters)

    @cached_property
    def _solved(self) -> dict[int, tuple[Run, float]]:
        return {}

    def judge(self, function: Function) -> Verdict:
        """The reply to this function. Nothing is recorded."""
        if not callable(function):
            return Verdict("tried", f"Pass the function itself, as in `check({self.name})`.")
        order = cases.in_order(self._cases)
        for number in order:
            outcome = self._try(function, number)
            if isinstance(outcome.error, NotImplementedError) and number == order[0]:
                return Verdict("untouched", NOT_ATTEMPTED)
            if fault := self._fault(function, number, outcome):
                return self._rejection(function, number, outcome, fault)
        return Verdict("passed", f"Your `{self.name}` is right on all {len(order)} problems.")

    # What the reference and the answer give.

    def _right(self, number: int) -> tuple[Run, float]:
        """The reference's result on a case, and the CPU time that it took."""
        if number not in self._solved:
            began, args = time.thread_time(), self._cases[number]
            with np.errstate(all="ignore"):
                run = self._read(self.reference(*args), args, None)
            self._solved[number] = run, time.thread_time() - began
        return self._solved[number]

    def _try(self, function: Function, number: int) -> trial.Trial:
        (right, seconds), args = self._right(number), self._cases[number]
        # A hard case may be a long one, which a plain loop takes much longer over than we do.
        limit = max(trial.SECONDS * (5 if cases.hardness(args) else 1), 20 * seconds)
        return trial.run(
            lambda *copies: self._read(function(*copies), args, right),
            args,
            self._parameters,
            limit,
        )

    def _read(self, value: Any, args: tuple[Any, ...], right: Run | None) -> Run:
        if self.until is None:
            if self.probe and value is not None:
                value = self.probe(value, *args)
            if isinstance(value, Iterator):  # it may have no end
                value = list(islice(value, LONGEST_RUN))
            return [compare.as_parts(value, self.returns, right and right[0] or None)]
        if not isinstance(value, Iterator):
            raise Unfit(
                "Your function should `yield` its iterates one by one, not `return`.", value
            )
        iterates = []
        run: Run = []
        for iterate in islice(value, len(right) if right else LONGEST_RUN):
            iterates.append(iterate)
            run.append(self._fields(iterate, right and right[len(run)] or None))
            if right is None and self.until(iterate):
                return run
        assert right, f"the reference of {self.key} never meets `until`"
        if next(value, None) is None:
            message = f"""Your generator ended after {len(run)} iterates. It must go on for as long
            as it is asked: the caller decides when to stop."""
            raise Unfit(message, iterates[-1:])
        for iterate, parts in zip(iterates, run, strict=True):
            if not self._same(self._fields(iterate, parts), parts):
                message = """You change an iterate after you have yielded it, and the caller keeps
                it. `x += ...` writes into the array: make a new one."""
                raise Unfit(message, iterate)
        return run

    def _fields(self, iterate: Any, like: Parts | None) -> Parts:
        if not all(hasattr(iterate, name) for name in self.returns):
            raise Unfit(f"Yield an `Iterate` with `{', '.join(self.returns)}`.", iterate)
        fields = [getattr(iterate, name) for name in self.returns]
        fields = [np.nan if field is None else field for field in fields]
        return compare.as_parts(fields if len(fields) > 1 else fields[0], self.returns, like)

    def _value(self, run: Run) -> Any:
        if self.until is None:
            return compare.tidy(run[0])
        return [SimpleNamespace(**dict(zip(self.returns, row, strict=True))) for row in run]

    # How they differ.

    def _fault(self, function: Function, number: int, outcome: trial.Trial) -> Fault | None:
        args, right = self._cases[number], self._right(number)[0]
        if outcome.failure:
            lines = [self._listed("expected", right[-1])]
            if isinstance(outcome.error, Unfit):
                lines.append(f"returned {reprlib.repr(outcome.error.value)}")
            elif outcome.error:
                lines.append(trial.describe(outcome.error, function))
            else:
                lines.append(self._listed("returned", outcome.value[-1]) if outcome.value else "")
            return Fault(outcome.failure, "\n".join(lines))
        fault = self._compare(outcome.value, right, args)
        if fault is None and self.audit and not cases.hardness(args):
            audited = trial.run(self.audit, (function, *args), (), 5 * trial.SECONDS)
            if objection := audited.value or audited.failure:
                return Fault(objection, "The values are right.")
        return fault

    def _listed(self, verb: str, parts: Parts) -> str:
        pairs = zip(self.returns, parts, strict=True)
        return "\n".join(f"{verb} {name} = {cases.shown(part)}" for name, part in pairs)

    def _compare(self, run: Run, right: Run, args: tuple[Any, ...]) -> Fault | None:
        for k, (mine, wanted) in enumerate(zip(run, right, strict=True)):
            for i, name in enumerate(self.returns):
                # An iterate inherits the rounding errors of the one before.
                recent = right[max(k - 1, 0) : k + 1] if self.until else []
                scale = max((compare.size_of(row[i]) for row in recent), default=0.0)
                if compare.close(mine[i], wanted[i], self.rtol, scale):
                    continue
                if self.until and np.isnan(wanted[i]).all():  # the reference leaves it unset
                    continue
                message = compare.malformed(name, mine[i], wanted[i]) or self._explain(run, args)
                if message is None:
                    return None
                if not message:
                    fine = f"`{'`, `'.join(self.returns[:i])}`: right. " if i else ""
                    message = fine + compare.difference(name, mine[i], wanted[i], self.rtol)
                if self.until:
                    message = f"Iterate {k} is the first that is wrong (the start is 0). {message}"
                evidence = [self._listed("expected", wanted), self._listed("returned", mine)]
                return Fault(message, "\n".join(evidence), k)
        return None

    def _explain(self, run: Run, args: tuple[Any, ...]) -> str | None:
        """None if the value is accepted after all, otherwise its diagnosis, which may be empty."""
        try:
            with np.errstate(all="ignore"):
                if self.accept and self.accept(self._value(run), *args):
                    return None
                if self.diagnose and not cases.hardness(args):
                    return self.diagnose(self._value(run), *args) or ""
        except (ValueError, TypeError, IndexError, ArithmeticError):
            pass  # a later part is malformed too, and its turn will come
        return ""

    def _same(self, a: Parts, b: Parts) -> bool:
        return all(compare.close(x, y, self.rtol) for x, y in zip(a, b, strict=True))

    def _alike(self, function: Function, other: Function, failed: int) -> bool:
        """Do the two behave alike on the case that failed, and on every ordinary one?"""
        ordinary = (i for i, args in enumerate(self._cases) if not cases.hardness(args))
        for number in dict.fromkeys([*ordinary, failed]):  # a hard case may be slow, so last
            theirs, mine = self._try(other, number), self._try(function, number)
            if theirs.failure or mine.failure:
                if (theirs.failure, type(theirs.error)) != (mine.failure, type(mine.error)):
                    return False
            elif not all(map(self._same, mine.value, theirs.value)):
                return False
        return True

    # The reply.

    def _rejection(
        self, function: Function, number: int, outcome: trial.Trial, fault: Fault
    ) -> Verdict:
        args, message = self._cases[number], fault.message
        if hard := cases.hardness(args):
            message = f"Right on ordinary problems, but not on a hard one. {hard} {message}"
            message = " ".join([*message.split(), "" if outcome.failure else NEARLY])
        if outcome.error is None or isinstance(outcome.error, Unfit):
            known = (m for m in self.mistakes if self._alike(function, m.function, number))
            message = next((mistake.reply for mistake in known), message)
        call = f"{self.name}({{}})"
        if self.until:
            count = len(self._right(number)[0]) if outcome.failure else fault.row + 1
            call = f"from itertools import islice\nlist(islice({call}, {count}))[-1:]"
        notes = fault.evidence + (
            outcome.printed and f"\nYour function printed:\n{outcome.printed}"
        )
        lines = [
            "# The smallest input on which it fails. Paste this into a cell to try it.",
            cases.pasteable(call, self._parameters, args, self.key, number),
            *(f"# {line}" for line in notes.splitlines()),
        ]
        return Verdict("tried", message, "\n".join(lines))
