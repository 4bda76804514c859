"""The inputs on which an answer is tried, and how one is shown so that it can be pasted."""

import copy
import inspect
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

EXTREME = 30  # decades: beyond any fixed tolerance, yet a fourth power is still a float
MOST_SHOWN = 100  # entries of an array that is written out
UNITS = "Here the same kind of problem is written in units that make numbers tiny or huge."


class Case(tuple):
    """One call's arguments in their order, with lists as arrays of floats.

    An argument that is given a name can be changed by it, in `but` and `rescaled`.
    `hard` says what makes this input a hard one. Hard cases are tried after the ordinary ones,
    so the sentence is read only by a student whose answer is nearly right.
    """

    hard: str
    named: dict[str, Any]

    def __new__(cls, *args: Any, hard: str = "", **named: Any) -> "Case":
        given = (*args, *named.values())
        values = [np.array(a, float) if isinstance(a, list) else a for a in given]
        case = super().__new__(cls, values)
        case.hard, case.named = hard, dict(zip(named, values[len(args) :], strict=True))
        return case

    def but(self, hard: str = "", **changes: Any) -> "Case":
        """The same case with other values for some arguments."""
        return Case(*self[: len(self) - len(self.named)], **self.named | changes, hard=hard)

    def rescaled(self, *changes: str) -> list["Case"]:
        """Two hard cases for each change of units: one with a tiny unit, and one with a huge.

        The change "h x 1/t" multiplies h and x by the unit, and divides t by it.
        """
        cases = []
        for words in map(str.split, changes):
            powers = Counter(word for word in words if not word.startswith("1/"))
            powers.subtract(word[2:] for word in words if word.startswith("1/"))
            for k in (-EXTREME, EXTREME):
                scaled = {name: _shifted(self.named[name], k * p) for name, p in powers.items()}
                cases.append(self.but(UNITS, **scaled))
        return cases


def _shifted(value: Any, decades: int) -> Any:
    """Move the decimal point, so that a short number stays short."""
    shifted = np.vectorize(lambda v: float(f"{v * 10.0**decades:.15g}"), otypes=[float])(value)
    return shifted if shifted.ndim else float(shifted)


def labeled(label: str, function: Any) -> Any:
    """A copy of a function or a `Function`, with the words by which a reply names it."""
    twin: Any = partial(function) if inspect.isroutine(function) else copy.copy(function)
    twin.label = label
    return twin


def with_sparse(*cases: Case) -> list[Case]:
    """The same cases with sparse matrices. A reply spells out those that are small."""

    def converted(value: Any) -> Any:
        if not isinstance(value, np.ndarray) or value.ndim != 2:
            return value
        label = str(value.tolist()) if value.size < 30 else "sparse"
        return labeled(label, sparse.csr_array(value))

    return [Case(*map(converted, case), hard=case.hard) for case in cases]


def hardness(args: Sequence[Any]) -> str:
    return getattr(args, "hard", "")


def in_order(cases: Sequence[Sequence[Any]]) -> list[int]:
    """The cases' numbers: the ordinary ones and then the hard, each from the smallest up."""
    sizes = [sum(getattr(a, "size", 1) for a in args) for args in cases]
    return sorted(range(len(cases)), key=lambda i: (bool(hardness(cases[i])), sizes[i]))


def literal(value: Any) -> str | None:
    """Code that makes exactly this value, if it is a number or a small array."""
    if sparse.issparse(value) or getattr(value, "size", 1) > MOST_SHOWN:
        return None
    if isinstance(value, np.ndarray) and value.ndim:
        if value.size == 0:
            return f"np.zeros({value.shape})"
        return f"np.array({_finite(repr(value.tolist()))})"
    if isinstance(value, np.ndarray | np.generic):
        value = value.item()
    if isinstance(value, int | float):
        return _finite(repr(value))
    return repr(value) if value is None or isinstance(value, str) else None


def _finite(text: str) -> str:
    return text.replace("inf", "np.inf").replace("nan", "np.nan")


def shown(value: Any) -> str:
    """A result on one line: in full if it is small."""
    return literal(value) or " ".join(np.array2string(value, threshold=8, separator=", ").split())


def pasteable(call: str, names: Sequence[str], args: Sequence[Any], key: str, number: int) -> str:
    """A cell that repeats a call. It assigns to nothing, so the notebook's own data are safe.

    `call` holds {} in place of the arguments. Functions and large arrays are fetched by number.
    """
    lines, imports = [], ["import numpy as np"]
    for i, (name, value) in enumerate(zip(names, args, strict=False)):
        code = literal(value)
        if code is None:
            code = f'catalog.find("{key}").cases()[{number}][{i}]'
            imports.append("from ipmlib.course.toolkit import catalog")
        label = f": {value.label}" if hasattr(value, "label") else ""
        lines.append(f"    {code},  # {name}{label}\n")
    return "\n".join([*dict.fromkeys(imports), call.format("\n" + "".join(lines))])
