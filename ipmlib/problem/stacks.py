"""Many constraint functions f_1, ..., f_m, evaluated together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib.core import Stack
from ipmlib.problem.checks import Array, Matrix, dense
from ipmlib.problem.functions import Function, LogSumExp, Quadratic


class DenseStack(Stack):
    """Any functions, called one at a time. Their Hessians may be sparse."""

    def hessian(self, x: Array, lam: Array) -> Array:
        return dense(super().hessian(x, lam))


class QuadraticStack(Stack):
    """The constraints of a QCQP."""

    def __init__(self, functions: Sequence[Any]) -> None:
        super().__init__(functions)
        self.P = np.array([dense(f.hessian(f.c)) for f in functions])
        self.c = np.array([f.c for f in functions])
        self.r = np.array([f.r for f in functions])

    def values(self, x: Array) -> Array:
        return (self.P @ x / 2 + self.c) @ x + self.r

    def jacobian(self, x: Array) -> Array:
        return self.P @ x + self.c

    def hessian(self, x: Array, lam: Array) -> Array:
        return np.tensordot(lam, self.P, axes=1)


class LogSumExpStack(Stack):
    """The constraints of a geometric program, with the terms of all of them in one matrix."""

    def __init__(self, functions: Sequence[Any]) -> None:
        super().__init__(functions)
        self.A = np.vstack([f.A for f in functions])
        self.b = np.concatenate([f.b for f in functions])
        terms = [f.b.size for f in functions]
        self.owner = np.repeat(np.arange(len(terms)), terms)
        self.first = np.cumsum(terms) - terms

    def values(self, x: Array) -> Array:
        return np.logaddexp.reduceat(self.A @ x + self.b, self.first)

    def jacobian(self, x: Array) -> Array:
        return np.add.reduceat(self._shares(x)[:, None] * self.A, self.first)

    def hessian(self, x: Array, lam: Array) -> Array:
        centered = self.A - self.jacobian(x)[self.owner]
        return centered.T @ ((lam[self.owner] * self._shares(x))[:, None] * centered)

    def _shares(self, x: Array) -> Array:
        return np.exp(self.A @ x + self.b - self.values(x)[self.owner])


class Joined(Stack):
    """Several stacks, one below another."""

    def __init__(self, parts: Sequence[Stack]) -> None:
        self.parts, self.m = parts, sum(part.m for part in parts)

    def values(self, x: Array) -> Array:
        return np.concatenate([part.values(x) for part in self.parts])

    def jacobian(self, x: Array) -> Array:
        return stack_rows([part.jacobian(x) for part in self.parts])

    def hessian(self, x: Array, lam: Array) -> Matrix:
        return sum(f.hessian(x, z) for f, z in zip(self.parts, self.split(lam), strict=True))

    def split(self, lam: Array) -> list[Array]:
        """Return each part's entries of lam."""
        return np.split(lam, np.cumsum([part.m for part in self.parts[:-1]], dtype=int))


def stack_rows(matrices: Sequence[Matrix]) -> Matrix:
    """Put matrices one above another; the result is sparse if any of them is."""
    if len(matrices) == 1:
        return matrices[0]
    if any(sp.issparse(M) for M in matrices):
        return sp.csr_array(sp.vstack([sp.csr_array(M) for M in matrices]))
    return np.vstack(matrices)


def stack(functions: Sequence[Function]) -> Stack:
    """Return the fastest stack that fits these functions."""
    kinds = {type(f) for f in functions}
    if kinds == {LogSumExp}:
        return LogSumExpStack(functions)
    if kinds == {Quadratic} and len(functions) * (functions[0].n or 0) ** 2 <= 2e7:  # 160 MB
        return QuadraticStack(functions)
    return DenseStack(functions)
