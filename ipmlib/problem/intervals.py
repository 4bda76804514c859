"""Constraints of the form lower <= Mx <= upper, rewritten as Gx <= h and Ax = b."""

import numpy as np
import scipy.sparse as sp

from ipmlib.problem import NO_BOUND
from ipmlib.problem.stacks import stack_rows


class Intervals:
    """The rows of G and A that say lower <= Mx <= upper, in the order of the rows of M.

    A row with lower == upper goes to A. Any other gives G one row for its upper side and then
    one, negated, for its lower side. An infinite side gives no row.
    """

    def __init__(self, M: sp.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        present = np.column_stack([upper < NO_BOUND, lower > -NO_BOUND])
        self._equal = (lower == upper) & present.all(axis=1)
        present[self._equal] = False
        self._rows, self._sides = np.nonzero(present)
        signs = 1.0 - 2.0 * self._sides

        self.G = M[self._rows]
        self.G.data *= np.repeat(signs, np.diff(self.G.indptr))
        self.h = np.where(signs > 0, upper[self._rows], 0.0 - lower[self._rows])
        self.A = M[np.flatnonzero(self._equal)]
        self.b = upper[self._equal]

    def marginals(self, lam: np.ndarray, nu: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives of the minimum with respect to `lower` (>= 0) and `upper` (<= 0)."""
        multipliers = np.zeros((len(self._equal), 2))
        multipliers[self._rows, self._sides] = lam
        multipliers[self._equal] = np.maximum(np.column_stack([nu, -nu]), 0.0)
        return multipliers[:, 1], 0.0 - multipliers[:, 0]


def above_identity(*blocks: sp.csr_array) -> sp.csr_array:
    """The blocks stacked over an identity, whose rows carry the bounds on the variables."""
    return stack_rows([*blocks, sp.eye_array(blocks[0].shape[1])])
