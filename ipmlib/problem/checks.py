"""Turn what the user gave into clean floating-point copies, or say what is wrong with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import qdldl
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

Array: TypeAlias = NDArray[Any]
Matrix: TypeAlias = Any  # an Array or a SciPy sparse array

ASYMMETRY = 1e-9  # relative to the largest entry; less than this is rounding
DATA_ROUNDING = 1e-5  # problem files often keep only six digits of P


def dense(M: Matrix) -> Array:
    """Return M as an ndarray."""
    if isinstance(M, LinearOperator):  # a user's matvec is seldom written for columns
        return np.transpose([np.array(M.matvec(e)) for e in np.eye(M.shape[1])])
    return M.toarray() if sp.issparse(M) else M


def largest(M: Matrix) -> float:
    """Return the largest magnitude in M, or zero if M is empty."""
    return float(np.abs(M.data if sp.issparse(M) else M).max(initial=0.0))


@contextmanager
def inside(name: str) -> Iterator[None]:
    """Make any ValueError raised in the block say which constraint it is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def as_real(name: str, value: Any) -> Array:
    """Return a float copy of an array of real numbers, of any shape."""
    if value is None:
        raise ValueError(f"{name} is required, but it is None")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO":
            return np.array(array, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a rectangular array of real numbers") from None
    found = "complex numbers" if array.dtype.kind == "c" else f"values of type {array.dtype}"
    raise ValueError(f"{name} must hold real numbers, not {found}")


def require_finite(name: str, M: Matrix) -> None:
    """Raise a ValueError that points at the first NaN or infinity in M."""
    if np.isfinite(M.data if sp.issparse(M) else M).all():
        return
    if sp.issparse(M):
        M = M.tocoo()
        first = np.flatnonzero(~np.isfinite(M.data))[0]
        index, entry = (M.row[first], M.col[first]), M.data[first]
    else:
        index = tuple(np.argwhere(~np.isfinite(M))[0])
        entry = M[index]
    place = f"[{', '.join(map(str, index))}]" if index else ""
    raise ValueError(f"{name} must be finite, but {name}{place} is {entry}".replace("nan", "NaN"))


def as_scalar(name: str, value: Any) -> float:
    """Return a finite real number."""
    array = as_real(name, value)
    if array.size != 1:
        raise ValueError(f"{name} must be a number, but it has shape {array.shape}")
    require_finite(name, array.reshape(()))
    return float(array.item())


def in_range(name: str, value: Any, low: float = 0.0, high: float = np.inf) -> float:
    """Return a number that lies strictly between low and high."""
    number = as_scalar(name, value)
    if not low < number < high:
        wanted = f"greater than {low:g}" + (f" and less than {high:g}" if high < np.inf else "")
        raise ValueError(f"{name} must be {wanted}, but it is {number:g}")
    return number


def as_count(name: str, value: Any, least: int = 0) -> int:
    """Return a whole number that is no smaller than `least`."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}, but it is {value!r}")
    return int(value)


def one_of(name: str, value: Any, *choices: str) -> str:
    """Return an option that is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")
    return value


def as_flag(name: str, value: Any) -> bool:
    """Return an option that is True or False; a string such as "no" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def as_vector(
    name: str, value: Any, size: int | None = None, per: str = "variable", finite: bool = True
) -> Array:
    """Return a one-dimensional float copy; `size` entries, one `per` something, if given."""
    # These, and pandas tables, cannot be one-dimensional.
    if sp.issparse(value) or isinstance(value, np.matrix) or hasattr(value, "columns"):
        if value.ndim == 2 and 1 not in value.shape:
            raise ValueError(f"{name} must be a vector, but it has shape {value.shape}")
        value = np.asarray(dense(value)).ravel()
    vector = as_real(name, value)
    if vector.ndim != 1:
        raise ValueError(f"{name} must be a vector, but it has shape {vector.shape}")
    if size is not None and vector.size != size:
        raise ValueError(f"{name} must have length {size} (one per {per}), not {vector.size}")
    if finite:
        require_finite(name, vector)
    return vector


def as_matrix(name: str, value: Any, columns: int | None = None, layout: Any = None) -> Matrix:
    """Return a finite two-dimensional float copy; sparse input stays sparse (CSR by default)."""
    matrix = value if sp.issparse(value) else as_real(name, dense(value))
    if matrix.shape == (0,) and columns is not None:
        return np.zeros((0, columns))
    if matrix.ndim != 2:
        raise ValueError(f"{name} must be a matrix, but it has shape {matrix.shape}")
    if columns is not None and matrix.shape[1] != columns:
        raise ValueError(
            f"{name} must have {columns} columns (one per variable), not shape {matrix.shape}"
        )
    if sp.issparse(matrix):
        if matrix.dtype.kind not in "biuf":
            raise ValueError(f"{name} must hold real numbers, not complex numbers")
        matrix = (layout or sp.csr_array)(matrix, dtype=float, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    require_finite(name, matrix)
    return matrix


def asymmetry_allowed(value: Any) -> float:
    """Return the relative asymmetry that rounding explains, in the precision `value` came in."""
    dtype = value.dtype if hasattr(value, "dtype") else np.asarray(value).dtype
    return {"e": 4e-3, "f": 3e-5}.get(dtype.char, ASYMMETRY)  # float16, float32


def as_symmetric(name: str, value: Any, order: int | None = None) -> Matrix:
    """Return an exactly symmetric copy of a matrix that is symmetric up to rounding."""
    M = as_matrix(name, value)
    if M.shape[0] != M.shape[1] or order not in (None, M.shape[0]):
        wanted = "square" if order is None else f"{order} x {order}"
        raise ValueError(f"{name} must be {wanted}, but it has shape {M.shape}")
    skew = M / 2 - M.T / 2  # halves, which cannot overflow
    if largest(skew) > asymmetry_allowed(value) / 2 * largest(M):
        i, j = divmod(int(abs(skew).argmax()), M.shape[0])
        raise ValueError(
            f"{name} is not symmetric: {name}[{i}, {j}] is {M[i, j]:.12g} "
            f"but {name}[{j}, {i}] is {M[j, i]:.12g}; give both triangles"
        )
    return M / 2 + M.T / 2 if largest(skew) > 0 else M


def is_semidefinite(P: Matrix) -> bool:
    """Tell whether a symmetric P is positive semidefinite up to rounding in its entries.

    Changing each entry by a fraction d of itself is outweighed, by Gershgorin's theorem, by
    adding d times each absolute row sum to the diagonal. So we add that, and factor.
    """
    if largest(P) == 0:
        return True
    P = P / largest(P)
    row_sums = abs(P).sum(axis=1)
    allowance = DATA_ROUNDING * row_sums + 1e-14 * row_sums.max()
    if np.all(2 * P.diagonal() + allowance >= row_sums):  # diagonally dominant
        return True
    try:
        if sp.issparse(P):
            shifted = sp.csc_matrix(P + sp.diags_array(allowance))
            return bool(np.all(qdldl.Solver(shifted).factors()[1] > 0))
        np.linalg.cholesky(P + np.diag(allowance))
    except (np.linalg.LinAlgError, RuntimeError, ValueError):  # a pivot was not positive
        return False
    return True
