"""Read what an answer returned as arrays, and put into words how it differs from the right one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ipmlib.problem.checks import dense

Parts = list[np.ndarray]  # a returned value as arrays: one, or one for each entry of a tuple
SMALLEST_SHARE = 1e-4  # an entry smaller than this share of the largest counts as this large


class Unfit(Exception):
    """What came back cannot be compared with the right answer. The message says why."""

    def __init__(self, message: str, value: Any) -> None:
        super().__init__(message)
        self.value = value


def as_parts(value: Any, names: Sequence[str], like: Parts | None = None) -> Parts:
    """One real array for each name. Columns and squeezed arrays get the axes of those `like`."""
    if value is None:
        raise Unfit("Your function returned `None`. Is a `return` missing?", value)
    if len(names) > 1 and not (np.iterable(value) and len(value := list(value)) == len(names)):
        raise Unfit(
            f"Your function should return {len(names)} things: `{', '.join(names)}`.", value
        )
    parts = []
    for i, part in enumerate(value if len(names) > 1 else [value]):
        try:
            array = np.asarray(dense(part))
        except (TypeError, ValueError):
            array = np.array(None)
        if array.dtype.kind not in "biuf":
            message = f"Your `{names[i]}` should be a real number or an array of them, and is not."
            raise Unfit(message, part)
        parts.append(_with_axes(array.astype(float), like[i].ndim if like else array.ndim))
    return parts


def _with_axes(array: np.ndarray, ndim: int) -> np.ndarray:
    if array.size == 1:
        return array.reshape((1,) * ndim)
    return array.ravel() if ndim == 1 and array.squeeze().ndim == 1 else array


def tidy(parts: Parts) -> Any:
    """The parts as a function would return them."""
    values = tuple(part if part.ndim else float(part) for part in parts)
    return values if len(values) > 1 else values[0]


def malformed(name: str, mine: np.ndarray, right: np.ndarray) -> str | None:
    """What is wrong with the shape or with the kind of numbers, if anything."""
    if mine.shape != right.shape:
        return f"Your `{name}` is {_shape(mine)}, but should be {_shape(right)}."
    if np.isnan(mine).any() and not np.isnan(right).any():
        return (
            f"Your `{name}` contains NaN. Look for the logarithm or square root of a "
            "negative number, or for 0/0."
        )
    if np.isinf(mine).any() and np.isfinite(right).all():
        return f"Your `{name}` is infinite. Do you divide by zero, or does a product overflow?"
    return None


def _shape(array: np.ndarray) -> str:
    return f"an array of shape {array.shape}" if array.ndim else "a single number"


def size_of(array: np.ndarray) -> float:
    return np.abs(array[np.isfinite(array)]).max(initial=0.0)


def close(a: np.ndarray, b: np.ndarray, rtol: float, scale: float = 0.0) -> bool:
    """Equal up to rounding, relative to the entries of b or to `scale`, however small they are."""
    if a.shape != b.shape:
        return False
    if (a == b).all():
        return True
    atol = rtol * max(SMALLEST_SHARE * size_of(b), scale)
    return np.allclose(a, b, rtol=rtol, atol=atol, equal_nan=True)


def difference(name: str, mine: np.ndarray, right: np.ndarray, rtol: float) -> str:
    """How a part that has the right shape is wrong."""
    if close(-mine, right, rtol):
        return f"Your `{name}` has the right size and the wrong sign."
    if np.count_nonzero(right) > 1 and np.isfinite(right).all():
        largest = np.argmax(np.abs(right))
        factor = mine.flat[largest] / right.flat[largest]
        if factor != 0 and close(mine, factor * right, rtol):
            return f"Your `{name}` is off by a common factor, {factor:.6g}. Is a scalar missing?"
    return f"Your `{name}` has the right shape, but not the right value."
