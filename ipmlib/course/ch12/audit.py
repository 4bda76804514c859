"""Chapter 12: watch which matrices an answer hands to the solvers of NumPy and SciPy."""

import re
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np

from ipmlib.problem.checks import dense

LIBRARIES = ("numpy.linalg", "scipy.linalg", "scipy.sparse.linalg")
SOLVERS = re.compile(r".*solve.*|p?invh?|lstsq|(sp)?lu|.*_factor|factorized|cholesky|ldl")


def solves_too_much(step: Callable, A: np.ndarray, *rest: np.ndarray) -> str | None:
    """Object if the step solves with a matrix that is larger than p x p, and not diagonal."""
    orders = []

    def watch(frame: FrameType, event: str, _arg: Any) -> None:
        library = str(frame.f_globals.get("__name__")).startswith(LIBRARIES)
        if event == "call" and library and SOLVERS.fullmatch(frame.f_code.co_name):
            for matrix in map(dense, list(frame.f_locals.values())):
                square = getattr(matrix, "ndim", 0) == 2 and len(matrix) == matrix.shape[1]
                if square and np.count_nonzero(matrix) > np.count_nonzero(matrix.diagonal()):
                    orders.append(len(matrix))

    previous = sys.getprofile()
    sys.setprofile(watch)
    try:
        step(A, *rest)
    finally:
        sys.setprofile(previous)
    if max(orders, default=0) <= len(A):
        return None
    return f"""Your step is right, but you solve with a matrix of order {max(orders)}, and here
    $p = {len(A)}$. Eliminate $\\Delta\\lambda$ and $\\Delta x$ on paper first."""
