"""What an MPS or LP file has said so far, and the Problem that this amounts to."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from ipmlib.files.entries import Entries
from ipmlib.files.text import LineError, quoted
from ipmlib.problem import NO_BOUND, Problem
from ipmlib.problem.functions import Quadratic
from ipmlib.problem.intervals import Intervals, above_identity

Given = dict[int, tuple[float, int]]  # row or column -> (value, the line that gave it)
RELAX = "To read the continuous relaxation, pass relax=True (--relax on the command line)"
SENSES = dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE", "MINIMUM"), False)  # word -> maximize
SENSES |= dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM"), True)


@dataclass
class Model:
    """Rows and columns are numbered in order of appearance. The objective is one of the rows."""

    columns: dict[str, int] = field(default_factory=dict)
    sides: list[tuple[float, float]] = field(default_factory=list)  # the interval of each row
    objective: int | None = None
    constant: float = 0.0
    maximize: bool | None = None
    coefficients: Entries = field(default_factory=Entries)
    hessian: Entries = field(default_factory=Entries)
    both_triangles: bool = False
    lower: Given = field(default_factory=dict)
    upper: Given = field(default_factory=dict)
    integers: dict[int, int] = field(default_factory=dict)  # column -> the line that says so
    doubts: list[str] = field(default_factory=list)  # where other readers may build another model

    def set_bound(self, j: int, side: int, value: float, line: int) -> int | None:
        """Set a lower (-1) or upper (+1) bound. Return the line of a finite one that it undoes."""
        require_reachable(side, value)
        given = self.upper if side > 0 else self.lower
        earlier, earlier_line = given.get(j, (value, 0))
        given[j] = value, line
        return earlier_line if earlier != value and abs(earlier) < NO_BOUND else None

    def problem(self, relax: bool) -> Problem:
        if self.integers and not relax:
            names = list(self.columns)
            shown = ", ".join(quoted(names[j]) for j in list(self.integers)[:5])
            more = f" and {len(self.integers) - 5} more" if len(self.integers) > 5 else ""
            raise LineError(
                min(self.integers.values()),
                f"integer columns are not supported: {shown}{more}. {RELAX}",
            )
        n = len(self.columns)
        M = self.coefficients.matrix((len(self.sides), n)).tocsr()
        c = np.zeros(n) if self.objective is None else M[[self.objective]].toarray().ravel()
        bounds = [self._column_interval(j, name) for name, j in self.columns.items()]
        linear = Intervals(above_identity(M), *np.array(self.sides + bounds).T)
        return Problem(
            Quadratic(self._hessian(), c, self.constant),
            G=linear.G,
            h=linear.h,
            A=linear.A,
            b=linear.b,
            maximize=bool(self.maximize),
            names=tuple(self.columns),
        )

    def _column_interval(self, j: int, name: str) -> tuple[float, float]:
        upper, line = self.upper.get(j, (math.inf, 0))
        if upper < 0 and j not in self.lower:
            self.doubts.append(
                f"line {line}: {quoted(name)} has a negative upper bound and keeps its lower bound "
                "of 0, so the problem is infeasible; if it should have none, add an MI bound "
                "(in an LP file, a lower bound of -inf)"
            )
        return self.lower.get(j, (0.0, 0))[0], upper

    def _hessian(self) -> sp.csr_array | None:
        n = len(self.columns)
        Q = self.hessian.matrix((n, n)).tocsr()
        if Q.nnz == 0:
            return None
        if not self.both_triangles:
            return sp.csr_array(Q + sp.triu(Q, k=1).T)
        rows, columns = np.asarray(self.hessian.rows), np.asarray(self.hessian.columns)
        mismatch = np.ravel(abs(Q - Q.T)[rows, columns]) > 1e-9 * np.abs(self.hessian.values)
        if mismatch.any():
            raise LineError(
                self.hessian.lines[int(np.argmax(mismatch))],
                "QMATRIX must be symmetric, and this entry has no equal mirror image "
                "(QUADOBJ is the section for one triangle)",
            )
        return sp.csr_array((Q + Q.T) / 2)


def require_reachable(side: int, value: float) -> None:
    """Refuse a lower limit (side -1) of plus infinity, or an upper one (+1) of minus infinity."""
    if side * value <= -NO_BOUND:
        raise ValueError(f"no point can meet a bound of {value:g} on this side")
