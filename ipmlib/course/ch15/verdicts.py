"""Chapter 15: the exercises on what goes into the loop, and on what comes out."""

from typing import Any

import numpy as np

from ipmlib.course.ch15 import figures
from ipmlib.course.ch15.models import production_plan
from ipmlib.course.ch15.pieces import certificates, relative_errors, standard_form
from ipmlib.course.toolkit import Build, Case, Mistake
from ipmlib.course.toolkit.cases import with_sparse
from ipmlib.course.toolkit.mistakes import wrong_argument, wrong_part


def _candidates() -> list[Case]:
    A = [[3, -1, 0.5], [0, -0.25, 0.5]]
    small = Case(c=[1, -2, 4], A=A, b=[4, -0.5], x=[1, 3, 2], lam=[0.5, 2, 1], nu=[-2, 1])
    cheap = Case([0.25, -0.5], [[0.25, -0.5]], [-0.5], [2, 1], [1, 0.25], [3])
    zero = "The data hold a zero row, a zero `b` or a zero `c`."
    return with_sparse(
        small,
        cheap,
        Case([-3, 1], [[1, 1]], [2], [4, 1], [1, 2], [5]),
        *small.rescaled(*small.named),
        *small.rescaled("c lam nu", "b x", "A b 1/nu", "c b x lam nu"),
        Case([0, 0], [[1, -2], [0, 0]], [0, 0], [1, 1], [1, 2], [1, 1], hard=zero),
        Case([1], [[1], [0]], [1, 3], [1], [1], [0, 0], hard=zero),
        Case([1], [[1]], [1], [1 + 2**-28], [2**-30], [-1], hard="The point is nearly optimal."),
        Case([1], [[1]], [1], [1], [1 + 2**-28], [0], hard="The point is nearly dual feasible."),
    )


def _objectives_apart(c: Any, b: Any, x: Any, nu: Any) -> float:
    return abs(c @ x + b @ nu) / max(1, abs(c @ x))


build_errors: Build = Build(
    key="15.errors",
    title="When to say optimal",
    reference=relative_errors,
    cases=_candidates,
    returns=["primal", "dual", "gap"],
    mistakes=[
        Mistake(
            wrong_part(relative_errors, 2, lambda c, x, lam: x @ lam / max(1, abs(c @ x))),
            "$x^T\\lambda$ is the gap only at a feasible point. Two more terms hold the residuals.",
        ),
        Mistake(
            wrong_part(relative_errors, 2, _objectives_apart),
            "The two objectives can agree by accident, when the three terms cancel. Add their "
            "absolute values.",
        ),
    ],
    picture=lambda: figures.three_errors(build_errors, production_plan(8, 20, 3)),
    hints=[
        r"""In $c^Tx + b^T\nu$, put $c = r_{\text{dual}} - A^T\nu + \lambda$ and
        $b = Ax - r_{\text{pri}}$.""",
        "`abs(A)` works on a sparse matrix, and `abs(A) @ np.ones(n)` gives its row sums.",
    ],
    solution=r"""The substitution gives $c^Tx + b^T\nu = x^T\lambda + x^Tr_{\text{dual}} -
    \nu^Tr_{\text{pri}}$. So a residual costs its size times the variable that it is paired with,
    and a tiny one matters if that is huge. Each row is judged alone, since in a norm of the whole
    vector one large row would hide the rest.""",
)


def _limits() -> list[Case]:
    proof = Case(c=[1, 1, 1], A=[[1, 2, 0], [0, 1, -1]], b=[-1, -1], x=[1, 1, 1], nu=[2, 1e-7])
    ray = Case(c=[-1, 0.5, 1], A=[[1, -1, 1]], b=[1], x=[2, 2, 1e-7], nu=[1])
    hair, tie = "A sum is right, or wrong, by a hair.", "A sum is exactly zero."
    faint = "A small entry is needed, or does no harm."
    return with_sparse(
        proof,
        ray,
        *(proof.but(nu=nu) for nu in ([3, -1], [1, 1], [1, -2])),
        *(ray.but(x=x, nu=[0]) for x in ([1, 3, 1], [1, 3, 2])),
        Case([1], [[-1], [1]], [1, 1], [1], [-2, 1e-7]),
        Case([1], [[-1], [1], [1]], [1, 1, 0], [1], [-2, -1e-5, 1e-7], hard=faint),
        Case([1], [[1], [-1e8]], [0, -1], [1], [1, 1e-9], hard=faint),
        Case([1], [[1], [-1e20]], [-1, 0], [1], [1, 1e-9], hard=faint),
        Case([0, -1], [[1e-9, -1]], [1], [1, 1e-9], [0], hard=faint),
        Case([-1, 0], [[0, 1]], [1], [1, 1e-3], [0], hard="An entry is exactly at the cut."),
        Case([1], [[0], [1]], [1, 0], [1], [-1, -1e-3], hard="An entry is exactly at the cut."),
        Case([-1, 1], [[0, 0], [1, 1]], [0, 1], [2, 1], [0, 0], hard=tie),
        Case([0], [[0]], [0], [1], [1], hard=tie),
        *(
            case
            for e in (1e-13, 1e-11, 1e-9)
            for case in (
                Case([1], [[1], [1 + e]], [-1, 0], [1], [1, -1], hard=hair),
                Case([1], [[1], [-1 - e]], [-1, 0], [1], [1, 1], hard=hair),
                Case([1], [[1], [0]], [1, 1 + e], [1], [1, -1], hard=hair),
                Case([1], [[1], [0]], [1, -1 - e], [1], [1, 1], hard=hair),
                Case([-1, 0], [[1, -1 - e]], [1], [1, 1], [0], hard=hair),
                Case([1, -1 - e], [[1, -1]], [1], [1, 1], [0], hard=hair),
            )
        ),
        *proof.rescaled("nu", "A b"),
        *ray.rescaled("x", "c A"),
    )


def _as_it_is(c: Any, A: Any, b: Any, x: Any, nu: Any) -> tuple:
    proof, ray = certificates(c, A, b, x, nu)
    return proof * np.array_equal(proof, nu), ray * np.array_equal(ray, x)


build_certificates: Build = Build(
    key="15.certificates",
    title="Read off a certificate",
    reference=certificates,
    cases=_limits,
    returns=["proof", "ray"],
    mistakes=[
        Mistake(
            _as_it_is,
            "You test the iterate only as it is. An entry that is on its way to zero can spoil a "
            "sum that has no other term.",
        ),
        Mistake(
            lambda c, A, b, x, nu: (nu * (b @ nu < 0), x * (c @ x < 0)),
            "The sign of the objective is half of a proof. Test $A^Ty$ and $Ad$ too.",
        ),
    ],
    picture=lambda: figures.proof_by_week(build_certificates),
    hints=[
        "The sizes of the terms of `A.T @ y` add up to `abs(A).T @ abs(y)`, one for each column.",
        "Try the cuts from the largest down, and let each success replace the one before.",
    ],
    solution=r"""Dropping entries is a guess, and it costs no rigor, because what is left is tested
    afresh. The test compares each sum with its own terms. A sum that is merely small proves
    nothing: $10^{-9}x = 1$ has the solution $10^9$, though $y = -1$ gives $A^Ty = -10^{-9}$.""",
)


def _programs() -> list[Case]:
    inf, none = np.inf, (np.zeros((0, 2)), np.zeros(0))
    G, A = [[1, 2, -1, 3, 1], [0, 1, 4, -2, 2]], [[2, -1, 1, 1, 3]]
    lower, upper = [-inf, 1, -inf, -2, 3], [inf, inf, 2, 5, 3]
    mixed = Case(c=[1, 2, 3, 4, 5], G=G, h=[6, 7], A=A, b=[8], lower=lower, upper=upper)
    return with_sparse(
        Case([1, 2], [[1, 3]], [8], [[2, -1]], [1], [1, 0], [inf, inf]),
        Case([1, 2], [[1, 3]], [8], [[2, -1]], [1], [-inf, -inf], [inf, 2]),
        mixed,
        *mixed.rescaled("h b lower upper", "c G h A b"),
        Case([1, 2], *none, [[1, 1]], [3], [0, 0], [inf, inf], hard="There is no inequality."),
        Case([1, 2], [[1, 1]], [2e-14], *none, [1, -1], [2, 2], hard="A side is just rounding."),
        Case([1, 2], *none, *none, [2, 0], [1, 0], hard="The bounds contradict each other."),
        *(
            Case([1, 2], [[1, 1]], [h], [[1, s]], [0], [0.1, 0.2], [inf, 0.2], hard=hard)
            for h, s, hard in [(0.3, 1, "A side cancels."), (0.3001, 0, "A side nearly cancels.")]
        ),
        Case([1, 2], [[1, 1]], [0], *none, [0.1 + 0.2, -0.3], [1, 1], hard="A side cancels."),
        Case([1, 2], [[1, -1]], [0], *none, [0.1 + 0.2, 0.3], [1, 1], hard="A side cancels."),
    )


def _exact_zeros(form: Any, *_: Any) -> tuple:
    """Beside a larger entry, 1e-17 would pass for 0."""
    return *form, np.asarray(form[2]) == 0


def _second_bound_lost(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(lower) & (lower != upper), np.inf, upper)


build_standard_form = Build(
    key="15.standard_form",
    title="Any LP in standard form",
    reference=standard_form,
    cases=_programs,
    probe=_exact_zeros,
    returns=["c", "A", "b", "T", "origin", "b == 0"],
    mistakes=[
        Mistake(
            wrong_argument(standard_form, upper=_second_bound_lost),
            "The shift takes care of one bound. A variable with two needs a row for the other.",
        ),
        Mistake(
            wrong_argument(standard_form, lower=lambda lower: np.where(np.isinf(lower), lower, 0)),
            "You take every lower bound to be zero. Shift the origin to it, and the sides with it.",
        ),
    ],
    drives=lambda form, whose: figures.signs(form(*_programs()[2])[1], whose=whose),
    hints=[
        """The columns of `T` are columns of the identity, with a sign. Pick them by index from
        `sp.eye_array(n, format="csc")`.""",
        """Stack all rows in terms of $x$ first, and substitute once. The slacks' columns are then
        `sp.eye_array(rows, slacks)`, since the equalities come last.""",
    ],
    solution=r"""With $x = \text{origin} + Tz$, a row $a^Tx \le r$ becomes
    $(T^Ta)^Tz + s = r - a^T\text{origin}$. Only a variable with no bound at all is split. That is
    worth the trouble: the two halves can grow together at no cost, so their multipliers must both
    be zero, and the dual problem has no interior.""",
)
