"""Chapter 16: the exercises that prepare a problem for the loop."""

import numpy as np

from ipmlib.course.ch15.figures import three_errors
from ipmlib.course.ch15.models import production_plan
from ipmlib.course.ch15.numerics import presolve, units
from ipmlib.course.ch16 import experiments, figures
from ipmlib.course.toolkit import Build, Case, Mistake
from ipmlib.course.toolkit.cases import with_sparse
from ipmlib.course.toolkit.mistakes import wrong_part


def _programs() -> list[Case]:
    small = Case(c=[1, -2, 4], A=[[4, -16, 0], [1, 0.25, 2]], b=[3, -1])
    return with_sparse(
        Case([1, 2], [[3, 4]], [10]),
        small,
        Case([2, 0], [[1, 5], [-2, 0], [0, 0.1]], [0, 1, 2]),
        Case([1, 2], [[3, 0], [0, 0]], [1, 2], hard="A row and a column are zero."),
        Case([0, 0], [[3, 4]], [0], hard="`b` and `c` are zero."),
        *small.rescaled("c", "A", "b"),
    )


build_units: Build = Build(
    key="16.units",
    title="Units for a whole LP",
    reference=units,
    cases=_programs,
    returns=["rows", "columns", "cost"],
    mistakes=[
        Mistake(
            lambda c, A, b: units(c, A, 0 * b),
            "$A$ is balanced, but $b$ is not near one. Which change of `rows` and `columns` leaves "
            "$RAC$ as it is?",
        ),
        Mistake(
            wrong_part(units, 2, lambda c: 1 / (abs(c).mean() or 1)),
            "You measure the cost in the old units. The new variables have the cost $Cc$.",
        ),
    ],
    picture=lambda: three_errors(
        build_units, experiments.mixed_units(production_plan(8, 20, 3), 4)
    ),
    hints=[
        "With `S = A * A`, the squared row norms of $RAC$ are `rows**2 * (S @ columns**2)`.",
        "Dividing all rows by a number and multiplying all columns by it changes $Rb$, not $RAC$.",
    ],
    solution=r"""The scaled matrix is never formed: a pass costs two products with a vector. The
    new variables are $C^{-1}x$, so the new data are $Cc$, $RAC$ and $Rb$. Once those are near one,
    the start $x = \lambda = \mathbf 1$ is a fair guess.""",
)


def _rows() -> list[Case]:
    none = np.zeros((0, 2)), np.zeros(0)
    G = [[2, 0], [1, 0], [0, -1], [0, -2], [1, -1], [3, -1], [1, 1]]
    boxed = Case(G=G, h=[4, 3, -1, 0, 2, 4, 9], A=[[1, 2]], b=[5])
    loose = Case(G=[[2, 0], [0, 1], [1, 1]], h=[4, 1, 5], A=none[0], b=none[1])
    fixed = [[2, 0], [0, -1], [1, 1], [1, -1]]
    return with_sparse(
        Case([[2, 0], [1, 1]], [4, 3], *none),
        loose,
        boxed,
        Case(*none, fixed, [4, -1, 3, 2]),
        Case([[1, 0], [0, 1]], [1, 1], [[1, 1]], [2], hard="A row can just be met."),
        Case([[0, 0], [0, 0]], [0, -1], [[0, 0]], [0], hard="Some rows are empty."),
        *loose.rescaled("h"),
        *boxed.rescaled("h b", "G h A b"),
        Case(np.eye(30), np.arange(30.0), np.ones((1, 30)), [1], hard="There are many bounds."),
    )


build_presolve = Build(
    key="16.presolve",
    title="Bounds, and rows that cannot bind",
    reference=presolve,
    cases=_rows,
    returns=["lower", "upper", "G_kept", "A_kept"],
    mistakes=[
        Mistake(
            wrong_part(presolve, 2, lambda G: (G != 0).sum(axis=1) != 1),
            "The bounds are right. Now use them: a row that holds at its very highest can go too.",
        ),
        Mistake(
            wrong_part(presolve, 2, lambda right, G: right | ((G != 0).sum(axis=1) == 1)),
            "A row that has become a bound is needed no longer.",
        ),
    ],
    drives=figures.rows_left,
    hints=[
        """Stack `G`, `A` and `-A`, and take `i, j, entries = sp.find(...)`. Then
        `np.bincount(i, weights, minlength)` adds up any numbers row by row.""",
        "A row is highest with each variable at the bound that the sign of its entry picks.",
    ],
    solution="""Dividing by a negative entry turns the inequality round, and gives a lower bound.
    Bounds cost `standard_form` little, while a row costs a node of the graph and a slack. An
    equality in one variable gives two bounds that meet, and that variable then disappears.""",
)
