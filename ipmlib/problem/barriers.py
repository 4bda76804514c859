"""A problem's constraints as the core's barriers, with fast Hessians for large data."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib import core
from ipmlib.core import Affine, ConeBarrier, LogBarrier, SecondOrder, Semidefinite
from ipmlib.core.cones import Cone
from ipmlib.problem.checks import Array, Matrix, as_vector, dense, largest
from ipmlib.problem.congruence import Gram, congruence_gram
from ipmlib.problem.constraints import MatrixInequality, SecondOrderCone
from ipmlib.problem.functions import Quadratic
from ipmlib.problem.matrices import gram
from ipmlib.problem.problem import Problem
from ipmlib.problem.stacks import stack, stack_rows


def log_barrier(problem: Problem, weights: Any = None) -> core.Function:
    """Return phi for all of a problem's inequalities and cones.

    `weights` has one positive entry for each scalar inequality, rows of G first.
    """
    return total(blocks(problem, weights), problem.n)


def total(barriers: Sequence[core.Function], n: int) -> core.Function:
    """Return the sum of any number of barriers in n variables.

    They are added by halves: a chain of hundreds of sums would exhaust Python's stack.
    """
    if len(barriers) < 2:
        return barriers[0] if barriers else Quadratic(None, np.zeros(n))
    half = (len(barriers) + 1) // 2
    return total(barriers[:half], n) + total(barriers[half:], n)


def blocks(problem: Problem, weights: Any = None) -> list[LogBarrier]:
    """Group the constraints: rows of G, functions, all second-order cones, then each matrix."""
    m = problem.h.size + len(problem.functions)
    w = np.ones(m) if weights is None else as_vector("weights", weights, m, per="inequality")
    if (w <= 0).any():
        raise ValueError(f"weights must be positive, but weights[{w.argmin()}] is {w.min():g}")
    found = []
    if (rows := binding_rows(problem)).size:
        found.append(scalar_barrier(_fastest_layout(problem.G[rows]), problem.h[rows], w[rows]))
    if problem.functions:
        found.append(LogBarrier(stack(problem.functions), w[problem.h.size :]))
    if norms := [cone for cone in problem.cones if isinstance(cone, SecondOrderCone)]:
        G = _fastest_layout(stack_rows([cone.G for cone in norms]))
        h = np.concatenate([cone.h for cone in norms])
        found.append(cone_barrier(SecondOrder([cone.h.size for cone in norms]), G, h))
    for cone in problem.cones:
        if isinstance(cone, MatrixInequality):
            G = _fastest_layout(cone.G, sp.csc_array)
            found.append(cone_barrier(Semidefinite(cone.order), G, cone.h))
        elif not isinstance(cone, SecondOrderCone):
            raise ValueError(
                f"the course's methods have no barrier for {type(cone).__name__}; call ipmlib.solve"
            )
    return found


def scalar_barrier(G: Matrix, h: Array, weights: Array | None = None) -> LogBarrier:
    """Return the barrier for Gx <= h."""
    return (_SparseRows if sp.issparse(G) else LogBarrier)(Affine(G, h), weights)


def cone_barrier(cone: Cone, G: Matrix = None, h: Any = None) -> ConeBarrier:
    """Return the barrier -psi(h - Gx). Without G and h it is -psi(x), on the cone itself."""
    size = cone.identity.size
    G = -np.eye(size) if G is None else G if sp.issparse(G) else np.asarray(G, float)
    h = np.zeros(size) if h is None else np.asarray(h, float)
    if isinstance(cone, Semidefinite):  # the formulas for log det need symmetric matrices
        return _Traces(cone, Affine(_symmetric_part(G, cone.order), _symmetric_part(h, cone.order)))
    return (_Norms if isinstance(cone, SecondOrder) else ConeBarrier)(cone, Affine(G, h))


class _SparseRows(LogBarrier):
    def hessian(self, x: Array) -> Array:
        G, weights = self.f.jacobian(x), np.sqrt(self.weights) / self.f.values(x)
        if G.format == "csr" and (np.diff(G.indptr) == 1).all():  # bounds alone
            return np.diag(np.bincount(G.indices, (weights * G.data) ** 2, x.size))
        return gram(G, weights)


class _Norms(ConeBarrier):
    cone: SecondOrder

    def hessian(self, x: Array) -> Array:
        cone, G, s = self.cone, self.f.jacobian(x), -self.f.values(x)
        entries, starts = np.arange(s.size), np.append(cone.first, s.size)
        forces = sp.csr_array((cone.gradient(s), entries, starts)) @ G  # row i is g_i'G_i
        weights = 2 * cone.J / cone.form(s)[cone.owner]
        return dense(forces.T @ forces - G.T @ (weights[:, None] * G))


class _Traces(ConeBarrier):
    cone: Semidefinite
    f: Affine

    @cached_property
    def _gram(self) -> Gram:  # W -> the matrix of tr(F_i W F_j W)
        return congruence_gram(self.f.G)

    def hessian(self, x: Array) -> Array:
        return self._gram(self.cone.gradient(-self.f.values(x)).reshape(self.cone.shape))


def _symmetric_part(M: Matrix, order: int) -> Matrix:
    """Return (Y + Y') / 2 for a raveled matrix Y, or for each column of M."""
    mirror = np.arange(order**2).reshape(order, -1).T.ravel()
    mirrored = sp.csc_array(M)[mirror] if sp.issparse(M) else M[mirror]
    return (M + mirrored) / 2 if largest(M - mirrored) > 0 else M


def binding_rows(problem: Problem) -> Array:
    """Return the rows of G that get a logarithm: all but those with no bound, and 0 <= 0."""
    empty = (abs(problem.G).sum(axis=1) == 0) & (problem.h == 0)
    return np.flatnonzero(np.isfinite(problem.h) & ~empty)


def _fastest_layout(G: Matrix, layout: Any = sp.csr_array) -> Matrix:
    """Store G sparse if it is large and mostly zero, however it was given."""
    size = G.shape[0] * G.shape[1]
    nonzeros = G.nnz if sp.issparse(G) else np.count_nonzero(G)
    return layout(G) if size > 20_000 and nonzeros < 0.03 * size else dense(G)
