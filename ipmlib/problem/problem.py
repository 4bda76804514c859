"""What goes in: minimize f0(x) subject to Gx <= h, f_i(x) <= 0, cones, and Ax = b."""

from collections.abc import Callable, Iterable
from copy import copy
from typing import Any, TypeVar

import numpy as np

from ipmlib import core
from ipmlib.problem.checks import (
    Array,
    Matrix,
    as_count,
    as_flag,
    as_matrix,
    as_vector,
    inside,
    is_semidefinite,
    require_finite,
)
from ipmlib.problem.constraints import Cone, MatrixInequality, SecondOrderCone
from ipmlib.problem.functions import Function, LogSumExp, Quadratic, checked

NO_BOUND = 1e20  # the customary stand-in for infinity in problem files
T = TypeVar("T")


class Problem:
    """A convex problem: an objective and any mix of constraints.

    Variables are free unless a constraint says otherwise. The data are checked and copied.

    Parameters
    ----------
    objective : (n,) array_like or Function
        A vector c stands for c'x.
    constraints : sequence
        Each a Function f, which stands for f(x) <= 0, or a SecondOrderCone, MatrixInequality,
        ExponentialCone or PowerCone.
    G, h : (m, n) array_like or sparse matrix, and (m,) array_like, optional
        Linear inequalities Gx <= h. A row with h of 1e20 or more constrains nothing.
    A, b : (p, n) array_like or sparse matrix, and (p,) array_like, optional
        Equalities Ax = b. They may be redundant.
    n : int, optional
        The number of variables; needed only if no other argument shows it.
    maximize : bool
        Maximize the objective, which must then be concave.
    names : sequence of str, optional
        A name for each variable.

    Attributes
    ----------
    objective : Function
        The function to minimize: the negative of the one given, if `maximize` is set.
    G, h, A, b
        Always present, perhaps with no rows. Sparse matrices are stored as CSR arrays.
    functions, cones : tuple
        The Function constraints and the cone constraints, each in the order given.
    n, constraints, maximize, names
        As given; `n` is always set.

    Raises
    ------
    ValueError
        If shapes disagree, an entry is not finite, or a quadratic is not convex.
    """

    def __init__(
        self,
        objective: Any,
        constraints: Iterable[Function | Cone] = (),
        *,
        G: Any = None,
        h: Any = None,
        A: Any = None,
        b: Any = None,
        n: int | None = None,
        maximize: bool = False,
        names: Iterable[str] | None = None,
    ) -> None:
        if callable(objective):
            raise ValueError("objective needs derivatives: give Function(value, gradient, hessian)")
        given = isinstance(objective, core.Function)
        objective = checked(objective) if given else Quadratic(None, objective)
        if not np.iterable(constraints):
            raise ValueError("constraints must be a list, even if there is only one")
        self.constraints = tuple(
            checked(f) if isinstance(f, core.Function) else f for f in constraints
        )
        self.maximize = as_flag("maximize", maximize)
        self.objective: Any = -objective if maximize else objective  # a Function of any kind
        self.n = _count_variables(n, objective, self.constraints, G, A)
        _require_convex(self.objective, "negative" if maximize else "positive")
        for i, constraint in enumerate(self.constraints):
            _check_constraint(f"constraints[{i}]", constraint, self.n)
        self.functions = tuple(f for f in self.constraints if isinstance(f, Function))
        self.cones: tuple[Any, ...] = tuple(c for c in self.constraints if isinstance(c, Cone))

        self.G, self.h = _rows("G", G, "h", h, self.n)
        self.A, self.b = _rows("A", A, "b", b, self.n)
        self.h[self.h >= NO_BOUND] = np.inf
        require_finite("h", np.where(self.h == np.inf, 0.0, self.h))
        require_finite("b", self.b)
        self.names = None if names is None else _as_names(names, self.n)

    @property
    def is_conic(self) -> bool:
        """Whether the objective is linear or quadratic and all else is G, A and cones."""
        return isinstance(self.objective, Quadratic) and not self.functions

    def reported(self, value: float) -> float:
        """Turn a value of the minimized function into one of the objective as given."""
        return float(0.0 - value if self.maximize else value)

    def substituted(self, T: Matrix) -> "Problem":
        """Return this problem in the variables y, where x = Ty. It has the same multipliers."""
        new = copy(self)
        new.objective, new.G, new.A = _substituted(self.objective, T), self.G @ T, self.A @ T
        new.constraints = tuple(_substituted(constraint, T) for constraint in self.constraints)
        new.functions = tuple(f for f in new.constraints if isinstance(f, Function))
        new.cones = tuple(c for c in new.constraints if isinstance(c, Cone))
        return new

    def __repr__(self) -> str:
        return (
            f"<Problem: {self.n} variables, {self.h.size + len(self.functions)} inequalities, "
            f"{self.b.size} equalities, {len(self.cones)} cones>"
        )


def _substituted(part: Any, T: Matrix) -> Any:
    if isinstance(part, Cone):
        return part.replaced(part.G @ T, part.h)
    if isinstance(part, LogSumExp):
        return LogSumExp(part.A @ T, part.b)
    P = None if part.P is None else T.T @ part.P @ T
    return Quadratic(None if P is None else (P + P.T) / 2, T.T @ part.c, part.r)


def _count_variables(n: Any, objective: Function, constraints: tuple, G: Any, A: Any) -> int:
    if n is not None:
        n = as_count("n", n, least=1)
        if objective.n not in (None, n):
            raise ValueError(f"n is {n}, but the objective has {objective.n} variables")
        return n
    if objective.n == 0:
        raise ValueError("c is empty: a problem needs at least one variable")
    for part in (objective, *constraints):
        if getattr(part, "n", None):
            return int(part.n)  # type: ignore[arg-type]
    for name, matrix in (("G", G), ("A", A)):
        if matrix is not None and not (isinstance(matrix, list | tuple) and len(matrix) == 0):
            return as_count(f"the number of columns of {name}", as_matrix(name, matrix).shape[1], 1)
    raise ValueError("n is required: nothing else shows how many variables there are")


def _as_names(names: Any, n: int) -> tuple[str, ...]:
    if isinstance(names, str) or not np.iterable(names):
        raise ValueError("names must be a list of strings, one per variable")
    checked = tuple(map(str, names))
    if len(checked) != n:
        raise ValueError(f"names must have length {n}, not {len(checked)}")
    return checked


def _require_convex(f: Function, sign: str = "positive") -> None:
    if isinstance(f, Quadratic) and f.P is not None and not is_semidefinite(f.P):
        raise ValueError(
            f"P is not {sign} semidefinite (it is indefinite or has the wrong sign), so the "
            "problem is not convex; ipmlib.minimize finds local minima of such problems"
        )


def _check_constraint(name: str, constraint: Any, n: int) -> None:
    if not isinstance(constraint, Function | Cone):
        raise ValueError(
            f"{name} must be a Function, SecondOrderCone, MatrixInequality or other cone, "
            f"not {type(constraint).__name__}"
        )
    if constraint.n not in (None, n):
        raise ValueError(f"{name} has {constraint.n} variables, but the problem has {n}")
    if isinstance(constraint, Function):
        with inside(name):
            _require_convex(constraint)


def _rows(name: str, matrix: Any, side_name: str, side: Any, n: int) -> tuple[Matrix, Array]:
    """Check a matrix and its right-hand side, which come together or not at all."""
    if matrix is None and side is None:
        return np.zeros((0, n)), np.zeros(0)
    if matrix is None or side is None:
        given, missing = (side_name, name) if matrix is None else (name, side_name)
        raise ValueError(f"{given} is given without {missing}")
    matrix = as_matrix(name, matrix, n)
    return matrix, as_vector(side_name, side, matrix.shape[0], f"row of {name}", finite=False)


def _build(name: str, kind: Callable[..., T], fields: str, given: Any) -> T:
    """Make an object from a tuple of its fields; any complaint says which tuple it was."""
    if isinstance(given, kind):  # type: ignore[arg-type]
        return given
    if not isinstance(given, tuple | list) or len(given) != len(fields.split(",")):
        raise ValueError(f"{name} must be a tuple ({fields})")
    with inside(name):
        return kind(*given)


def _build_all(name: str, kind: Callable[..., T], fields: str, given: Any, n: int) -> list[T]:
    if not np.iterable(given):
        raise ValueError(f"{name} must be a list of tuples ({fields})")
    built: list[Any] = [_build(f"{name}[{i}]", kind, fields, one) for i, one in enumerate(given)]
    for i, one in enumerate(built):
        if one.n != n:
            raise ValueError(f"{name}[{i}] has {one.n} variables, but the objective has {n}")
    return built


def lp(c: Any, G: Any = None, h: Any = None, A: Any = None, b: Any = None) -> Problem:
    """Make the linear program: minimize c'x subject to Gx <= h and Ax = b.

    Parameters
    ----------
    c : (n,) array_like
    G, h, A, b : optional
        Linear inequalities and equalities, dense or sparse, as in `Problem`.

    Returns
    -------
    Problem
    """
    return Problem(Quadratic(None, c), G=G, h=h, A=A, b=b)


def qp(P: Any, c: Any, G: Any = None, h: Any = None, A: Any = None, b: Any = None) -> Problem:
    """Make the quadratic program: minimize x'Px/2 + c'x subject to Gx <= h and Ax = b.

    Parameters
    ----------
    P : (n, n) array_like or sparse matrix
        Symmetric (give both triangles) and positive semidefinite.
    c : (n,) array_like
    G, h, A, b : optional
        Linear inequalities and equalities, dense or sparse, as in `Problem`.

    Returns
    -------
    Problem
    """
    return Problem(Quadratic(P, c), G=G, h=h, A=A, b=b)


def qcqp(
    P: Any, c: Any, constraints: Any, *, G: Any = None, h: Any = None, A: Any = None, b: Any = None
) -> Problem:
    """Make the problem: minimize x'Px/2 + c'x subject to convex quadratic constraints.

    Parameters
    ----------
    P : (n, n) array_like, sparse matrix or None
        Symmetric and positive semidefinite; None for a linear objective.
    c : (n,) array_like
    constraints : sequence of (P_i, c_i, r_i)
        Each stands for ``x'P_i x/2 + c_i'x + r_i <= 0``.
    G, h, A, b : optional
        Linear inequalities and equalities, dense or sparse, as in `Problem`.

    Returns
    -------
    Problem
    """
    objective = Quadratic(P, c)
    quadratics = _build_all("constraints", Quadratic, "P, c, r", constraints, objective.n)
    return Problem(objective, quadratics, G=G, h=h, A=A, b=b)


def gp(
    objective: Any,
    constraints: Any = (),
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
) -> Problem:
    """Make a geometric program in convex form.

    Parameters
    ----------
    objective : (A_0, b_0)
        Minimize ``log(sum(exp(A_0 @ x + b_0)))``. A_0 has one row for each term.
    constraints : sequence of (A_i, b_i)
        Each stands for ``log(sum(exp(A_i @ x + b_i))) <= 0``.
    G, h, A, b : optional
        Linear inequalities and equalities, dense or sparse, as in `Problem`.

    Returns
    -------
    Problem
    """
    f0 = _build("objective", LogSumExp, "A, b", objective)
    posynomials = _build_all("constraints", LogSumExp, "A, b", constraints, f0.n)
    return Problem(f0, posynomials, G=G, h=h, A=A, b=b)


def socp(
    c: Any, cones: Any, *, G: Any = None, h: Any = None, A: Any = None, b: Any = None
) -> Problem:
    """Make the second-order cone program: minimize c'x subject to norm constraints.

    Parameters
    ----------
    c : (n,) array_like
    cones : sequence of (A_i, b_i, c_i, d_i)
        Each stands for ``||A_i x + b_i|| <= c_i'x + d_i``.
    G, h, A, b : optional
        Linear inequalities and equalities, dense or sparse, as in `Problem`.

    Returns
    -------
    Problem
    """
    objective = Quadratic(None, c)
    built = _build_all("cones", SecondOrderCone, "A, b, c, d", cones, objective.n)
    return Problem(objective, built, G=G, h=h, A=A, b=b)


def sdp(
    c: Any, F: Any, F0: Any, *, G: Any = None, h: Any = None, A: Any = None, b: Any = None
) -> Problem:
    """Make the semidefinite program: minimize c'x subject to one matrix inequality.

    Parameters
    ----------
    c : (n,) array_like
    F, F0 : n symmetric matrices and one more, dense or sparse
        ``F0 + sum(x[i] * F[i])`` must be negative semidefinite; see `MatrixInequality`.
    G, h, A, b : optional
        Linear inequalities and equalities, dense or sparse, as in `Problem`.

    Returns
    -------
    Problem
    """
    objective, cone = Quadratic(None, c), MatrixInequality(F, F0)
    if cone.n != objective.n:
        raise ValueError(f"F must hold {objective.n} matrices (one per entry of c), not {cone.n}")
    return Problem(objective, [cone], G=G, h=h, A=A, b=b)
