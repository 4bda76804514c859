"""Choose units in which the entries of M, the right-hand side and the cost are all near one.

Newton's method does not care about units, but the start point and the arithmetic do.
"""

from typing import Any

import numpy as np

from ipmlib.problem.checks import Array, Matrix
from ipmlib.problem.matrices import with_transpose

PASSES = 3
FAR = 10.0  # a slack this many units long, or longer, is shortened to this


def equilibrate(P: Matrix | None, c: Array, M: Matrix, h: Array, form: Any) -> tuple:
    """Return factors for the rows, the columns and the objective of this ConicForm."""
    # The rows of one cone must share a factor, or it would no longer be the same cone.
    owner = form.K.owner
    diagonal = np.zeros(c.size) if P is None else np.abs(P.diagonal())
    rows, columns = _balance(M, owner if form.curved else None, form.bounds, diagonal)

    # The unit of x. A far-off bound says nothing about it, so that row is shrunk instead.
    sides = rows * h
    loose = form.K.depths(sides) > 0  # the constraints that the origin satisfies strictly
    sizes = np.zeros(loose.size)
    np.maximum.at(sizes, owner, np.abs(sides))
    curvature = _typical(columns**2 * diagonal)
    reach = curvature and _typical(columns * c) / curvature  # of x, if only P holds it back
    quartile = np.sort(sizes[loose])[loose.sum() // 4] if loose.any() else 0.0
    unit = _typical(sides[~loose[owner]]) or quartile or reach or 1.0
    if form.fine:  # the smallest side decides, where one huge side would swamp the mean
        unit = sizes[sizes > 0].min(initial=unit)
    rows /= np.maximum(1.0, loose * sizes / (FAR * unit))[owner]
    rows, columns = rows / unit, columns * unit

    cost = 1 / (max(_typical(columns * c), curvature * unit**2) or 1.0)
    return _power_of_two(rows), _power_of_two(columns), float(_power_of_two(cost))


def _balance(M: Matrix, owner: Any, bounds: slice, curvature: Array) -> tuple[Array, Array]:
    """Geometric means first, which undo any change of units; then Ruiz's passes on the norms."""

    def pooled(v: Array) -> Array:
        return v if owner is None else np.bincount(owner, v)[owner]

    pattern, pattern_T = with_transpose(M, MT := M.T, lambda v: (v != 0).astype(float))
    logs, logs_T = with_transpose(M, MT, lambda v: np.log(np.abs(v) + (v == 0)))
    votes = np.ones(M.shape[0])
    votes[bounds] = 0.0  # a bound suits any unit of its variable
    counts = pattern @ np.ones(M.shape[1])
    row_count, row_log = np.maximum(pooled(counts), 1), logs @ np.ones(M.shape[1])
    column_count, column_log = np.maximum(pattern_T @ votes, 1), logs_T @ votes
    log_columns = np.zeros(M.shape[1])
    for _ in range(PASSES):
        log_rows = -pooled(row_log + pattern @ log_columns) / row_count
        log_columns = -(column_log + pattern_T @ (votes * log_rows)) / column_count
    log_rows = -pooled(row_log + pattern @ log_columns) / row_count

    rows, columns = np.exp(log_rows), np.exp(log_columns)
    squares, squares_T = with_transpose(M, MT, np.square)
    used = np.maximum(pooled(counts > 0), 1)
    for _ in range(PASSES):
        row_norms = rows**2 * pooled(squares @ columns**2) / used
        column_norms = columns**2 * (squares_T @ (votes * rows**2))
        if curvature.any():
            diagonal = curvature * columns**2
            column_norms += diagonal / np.exp(np.log(diagonal[diagonal > 0]).mean())
        rows /= np.sqrt(np.sqrt(row_norms + (row_norms == 0)))
        columns /= np.sqrt(np.sqrt(column_norms + (column_norms == 0)))
    row_norms = pooled(squares @ columns**2) / used
    return 1 / np.sqrt(row_norms + (row_norms == 0)), columns


def _typical(v: Array) -> float:
    """The mean size of the entries that are not zero."""
    return float(np.abs(v).sum() / max(1, np.count_nonzero(v)))


def _power_of_two(v: Array | float) -> Array:
    return np.ldexp(1.0, np.frexp(v * 0.5**0.5)[1])
