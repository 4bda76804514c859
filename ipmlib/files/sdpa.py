"""Sparse SDPA files: minimize c'x subject to x1 F1 + ... + xm Fm - F0 positive semidefinite."""

import os
import re
from collections.abc import Iterator
from itertools import accumulate, takewhile

import numpy as np
import scipy.sparse as sp

from ipmlib.files.entries import Entries
from ipmlib.files.model import RELAX
from ipmlib.files.text import LineError, last_line, number, numbered_lines, quoted
from ipmlib.problem import Problem
from ipmlib.problem.constraints import MatrixInequality

MAX_NUMBERS = 64_000_000  # that the declared sizes may call for: one block of order 8,000
_BYTES_PER_NUMBER = 128  # a solver keeps at least sixteen matrices of the size of each block

_WORD = re.compile(r"[^\s,{}()]+")
_COMMENT = re.compile(r'["*=].*')
_LABEL = re.compile(r"(?!nan|inf)[a-z]", re.IGNORECASE)
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}(\.0*)?")
# SCIP-SDP extends the format with sections that look like comments.
_INTEGER_SECTION = re.compile(r"^\*INTEGER[ \t]*\n((?:\*[0-9]+[ \t]*(?:\n|$))+)", re.MULTILINE)
_RANK_SECTION = re.compile(r"^\*RANK1[ \t]*$", re.MULTILINE)


def parse_sdpa(text: str, relax: bool) -> tuple[Problem, list[str]]:
    """The problem, and any signs that the file may not be whole."""
    _refuse_extensions(text, relax)
    parser = _Parser(text)
    try:
        c, sizes = parser.read_header()
        entries = parser.read_entries(len(c), sizes)
        doubts = parser.check_whole(entries, len(c), sizes)
    except ValueError as error:
        raise LineError(parser.line, str(error)) from None
    return _assemble(c, sizes, entries), doubts


def _refuse_extensions(text: str, relax: bool) -> None:
    if found := _RANK_SECTION.search(text):
        cause = "section *RANK1: rank constraints are not supported"
        raise LineError(last_line(text[: found.end()]), cause)
    if not relax and (found := _INTEGER_SECTION.search(text)):
        names = ", ".join(word.replace("*", "x") for word in found[1].split()[:5])
        cause = f"integer variables are not supported: {names}. {RELAX}"
        raise LineError(last_line(text[: found.start(1)]), cause)


def _size_limit() -> int:
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Windows, where allocation fails cleanly
        return MAX_NUMBERS
    return min(MAX_NUMBERS, memory // _BYTES_PER_NUMBER)


def _starts(sizes: list[int]) -> list[int]:
    """Where each block begins when they are laid end to end, raveled or as a diagonal."""
    return [0, *accumulate(k * k if k > 0 else -k for k in sizes)]


def _integer(word: str) -> int:
    if not _INTEGER.fullmatch(word):
        raise ValueError(f"expected a whole number of at most 18 digits, found {quoted(word)}")
    return int(word.partition(".")[0])


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.line = 1
        self.records = self._records()

    def _records(self) -> Iterator[list[str]]:
        for position, line in numbered_lines(self.text):
            self.line = position
            if words := _WORD.findall(_COMMENT.sub("", line)):
                yield words

    def take(self, count: int, what: str) -> Iterator[str]:
        """The next `count` numbers, which may run over several lines and end with a label."""
        left = count
        for words in self.records:
            numbers = list(takewhile(lambda word: not _LABEL.match(word), words))
            if not numbers:
                raise ValueError(f"expected {what}, found {quoted(' '.join(words))}")
            if len(numbers) > left:
                found = count - left + len(numbers)
                raise ValueError(f"expected {count} for {what}, but there are {found} by this line")
            yield from numbers
            left -= len(numbers)
            if left == 0:
                return
        raise ValueError(f"the file is cut off: it ends before {what} is complete")

    def read_count(self, what: str) -> int:
        (count,) = map(_integer, self.take(1, what))
        if count < 1:
            raise ValueError(f"{what} must be positive, not {count}")
        self.check_fits(count)
        return count

    def check_fits(self, numbers: int) -> None:
        if numbers > (limit := _size_limit()):
            raise ValueError(
                f"the declared sizes are too large to fit in memory: they call for {numbers:.3g} "
                f"numbers, and the limit is {limit:,}"
            )

    def read_header(self) -> tuple[np.ndarray, list[int]]:
        m = self.read_count("the number of variables")
        blocks = self.read_count("the number of blocks")
        sizes = [_integer(word) for word in self.take(blocks, "the list of block sizes")]
        if 0 in sizes:
            raise ValueError("a block has size 0")
        # A matrix block holds a dense F0 and a pointer for each variable; a row of G, about eight.
        self.check_fits(sum(k * k + m if k > 0 else -8 * k for k in sizes))
        return np.array([number(word) for word in self.take(m, "the objective vector")]), sizes

    def read_entries(self, m: int, sizes: list[int]) -> Entries:
        """Column i of the result is F_i, with the upper triangles of its blocks end to end."""
        entries, starts = Entries(), _starts(sizes)
        for words in self.records:
            if len(words) != 5:
                cut = len(words) < 5 and self.line == last_line(self.text)
                raise ValueError(
                    f"an entry has 5 fields (matrix, block, row, column, value), not {len(words)}"
                    + (": the file is cut off" if cut else "")
                )
            matrix, block, i, j = map(_integer, words[:4])
            if not 0 <= matrix <= m:
                raise ValueError(f"there is no matrix {matrix}: they are numbered 0 to {m}")
            if not 1 <= block <= len(sizes):
                raise ValueError(f"there is no block {block}: they are numbered 1 to {len(sizes)}")
            k = sizes[block - 1]
            if min(i, j) < 1 or max(i, j) > abs(k):
                raise ValueError(f"entry ({i}, {j}) is outside block {block}, of order {abs(k)}")
            if k < 0 and i != j:
                raise ValueError(f"entry ({i}, {j}) is off the diagonal of diagonal block {block}")
            place = i - 1 if k < 0 else (min(i, j) - 1) * k + max(i, j) - 1
            entries.add(starts[block - 1] + place, matrix, number(words[4]), self.line)
        return entries

    def check_whole(self, entries: Entries, m: int, sizes: list[int]) -> list[str]:
        """The format has no end mark, so a cut shows only in what is missing."""
        doubts = []
        blocks = np.searchsorted(_starts(sizes), entries.rows, side="right")
        for what, count, used in ("matrix", m, entries.columns), ("block", len(sizes), blocks):
            empty = np.setdiff1d(np.arange(1, count + 1), used)
            if count in empty:
                raise ValueError(
                    f"the file ends with no entry for {what} {count}, so it seems to be cut off "
                    f"(if that {what} really is zero, give it one entry of 0)"
                )
            if empty.size:
                doubts.append(f"{what} {empty[0]} has no entries; it is taken to be zero")
        unfinished = self.text[self.text.rfind("\n") + 1 :]
        if unfinished[-1:].strip() and not _COMMENT.search(unfinished):
            doubts.append(f"line {self.line}: no line end, so the last number may be cut off")
        return doubts


def _assemble(c: np.ndarray, sizes: list[int], entries: Entries) -> Problem:
    """In the course's signs, the constraint is F0 - sum x_i F_i negative semidefinite."""
    starts, m = _starts(sizes), len(c)
    stacked = entries.matrix((starts[-1], m + 1)).tocsr()
    cones, diagonals = [], [sp.csr_array((0, m + 1))]
    for k, start, stop in zip(sizes, starts, starts[1:], strict=False):
        if k < 0:
            diagonals.append(stacked[start:stop])
        else:
            F = _mirrored(stacked[start:stop].tocoo(), k)
            cones.append(MatrixInequality(-F[:, 1:], F[:, [0]].toarray().reshape(k, k)))
    rows = -sp.csr_array(sp.vstack(diagonals))
    names = tuple(f"x{i + 1}" for i in range(m))
    return Problem(c, cones, G=rows[:, 1:], h=rows[:, [0]].toarray().ravel(), names=names)


def _mirrored(upper: sp.coo_array, k: int) -> sp.csc_array:
    """Add the lower triangle to columns that each hold the upper one of a raveled matrix."""
    i, j = np.divmod(upper.row, k)
    off = i != j
    lower = sp.coo_array((upper.data[off], ((j * k + i)[off], upper.col[off])), shape=upper.shape)
    return upper.tocsc() + lower.tocsc()
