"""A problem as the course's methods see it: an objective, blocks of constraints, equalities."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipmlib import core
from ipmlib.core import ConeBarrier, LogBarrier, SecondOrder
from ipmlib.core.cones import cone_of
from ipmlib.core.phase_one import violations
from ipmlib.problem import Problem
from ipmlib.problem.barriers import binding_rows, blocks, total
from ipmlib.problem.checks import Array, as_vector, dense, largest
from ipmlib.problem.constraints import SecondOrderCone
from ipmlib.problem.equalities import Equalities
from ipmlib.problem.functions import Function, is_affine, require_smooth
from ipmlib.problem.result import Multipliers, Result

MOST_VARIABLES = 10_000  # a dense Hessian of this order takes 800 MB


class Dual(NamedTuple):
    """Multipliers as the methods hold them: a vector for each block, and nu for Ax = b."""

    z: list[Array]
    nu: Array


class Model:
    """Minimize `objective` over the domain of `barrier`, subject to `equalities`."""

    def __init__(
        self, problem: Problem, objective: Any, parts: list[LogBarrier], equalities: Equalities
    ) -> None:
        self.problem, self.objective = problem, objective
        self.blocks, self.equalities = parts, equalities
        self.cones = [cone_of(block) for block in parts]
        self.scalar_blocks = [block for block in parts if not isinstance(block, ConeBarrier)]
        self.barrier = total(parts, problem.n)

    @cached_property
    def f0(self) -> core.Function:
        """The objective for the core, which then need not add up Hessians that are zero."""
        f = self.objective
        return core.Linear(f.c, f.r) if is_affine(f) else f

    @classmethod
    def of(cls, problem: Problem, weights: Any = None) -> "Model":
        """Prepare a problem for the course's methods."""
        if not isinstance(problem, Problem):
            raise ValueError(f"problem must be a Problem, not {type(problem).__name__}")
        if problem.n > MOST_VARIABLES:
            raise ValueError(
                f"problem has {problem.n} variables, and the course's methods use dense "
                f"matrices of at most {MOST_VARIABLES}; call ipmlib.solve"
            )
        equalities = Equalities(problem.A, problem.b)
        return cls(problem, problem.objective, blocks(problem, weights), equalities)

    def interior_point(self, name: str, given: Any, objective: bool = True) -> Array:
        """Return a copy of the user's point, or say which inequality it is not strictly inside."""
        problem = self.problem
        x = as_vector(name, given, problem.n)
        if self.barrier.value(x) < np.inf:
            for i, constraint in enumerate(problem.constraints):
                if isinstance(constraint, Function):
                    require_smooth(name, x, f"constraints[{i}]", constraint)
            if objective:
                require_smooth(name, x, "the objective", self.objective)
            return x
        margins = self.margins(x)
        labels = [f"row {i} of G x <= h" for i in binding_rows(problem)]
        labels += [f"constraints[{i}]" for i in _block_order(problem.constraints)]
        i = int(margins.argmin() if (margins > 0).all() else np.argmin(margins > 0))
        raise ValueError(
            f"{name} is not strictly feasible: the slack of {labels[i]} is {margins[i]:.3g}, "
            "and must be positive" + ("; leave x0 out to have phase I find one" * (name == "x0"))
        )

    def reported(self, x: Array) -> float:
        """Return the objective at x, in the problem's own sense."""
        return self.problem.reported(self.objective.value(x))

    def slacks(self, x: Array) -> list[Array]:
        """Return -f(x), block by block."""
        return [-block.f.values(x) for block in self.blocks]

    def margins(self, x: Array) -> Array:
        """Return the slack of each constraint; for a cone, its least eigenvalue."""
        return -violations(self.blocks, x) if self.blocks else np.zeros(0)

    def steepness(self, x: Array) -> Array:
        """Estimate how much each constraint's slack changes when x moves one unit."""
        found = []
        for block, cone in zip(self.blocks, self.cones, strict=True):
            J = abs(block.f.jacobian(x))
            if isinstance(cone, core.Semidefinite):
                found.append(np.array([largest(J)]))
                continue
            rows = dense((J * self.units).max(axis=1)).ravel()
            if isinstance(cone, SecondOrder):
                found.append(np.maximum.reduceat(rows, cone.first))
            else:  # where a gradient vanishes, curvature sets the scale
                bend = np.max(block.f.hessian(x, cone.identity / rows.size))
                found.append(np.maximum(rows, np.sqrt(bend * abs(block.f.values(x)))))
        return np.concatenate([[], *found])

    def distances(self, x: Array) -> Array:
        """Estimate the distances from x to the walls, negative for those it is outside."""
        steepness = self.steepness(x)
        distances = self.margins(x)[steepness > 0] / steepness[steepness > 0]
        return distances[abs(distances) > 1e-12 * largest(x / self.units)]

    def lam(self, z: list[Array]) -> Array:
        """Return the multipliers of the scalar inequalities; zero for rows with no logarithm."""
        lam = np.zeros(self.problem.h.size + len(self.problem.functions))
        if self.scalar_blocks:
            lam[self.scalar_rows] = np.concatenate(z[: len(self.scalar_blocks)])
        return lam

    @cached_property
    def scalar_rows(self) -> Array:
        """The scalar inequalities that the blocks hold, as indices into lam."""
        functions = self.problem.h.size + np.arange(len(self.problem.functions))
        return np.append(binding_rows(self.problem), functions)

    @cached_property
    def units(self) -> Array:
        """How far each variable moves in one unit: 1, unless its coefficients are all tiny.

        Coefficients at the level of rounding are taken for noise if the variable has a bound
        other than 0, since that shows its real size.
        """
        sized, strongest = np.zeros((2, self.problem.n))
        for M, h in ((self.problem.G, self.problem.h), (self.problem.A, self.problem.b)):
            M = abs(sp.csr_array(M) if sp.issparse(M) else M)
            long = (M > 0).sum(axis=1) > 1  # a bound's coefficient says nothing about units
            sized += M.T @ (~long & (h != 0) & (h < np.inf))
            if (M := M[np.flatnonzero(long)]).shape[0]:
                balanced = M * (1 / dense(M.max(axis=1)).reshape(-1, 1))
                strongest = np.maximum(strongest, dense(balanced.max(axis=0)).ravel())
        return np.maximum(
            1, 0.03 / np.where(strongest > np.where(sized, 1e-14, 1e-100), strongest, 1)
        )

    def multipliers(self, dual: Dual) -> Multipliers:
        """Return the multipliers in the order and shapes of the user's constraints."""
        rest = np.concatenate([[], *dual.z[len(self.scalar_blocks) :]])
        cones, start = self.problem.cones, 0
        duals = {}
        for i in _block_order(cones):
            cone = cones[i]
            z, start = rest[start : start + cone.h.size], start + cone.h.size
            duals[i] = z.reshape(cone.shape)
        return Multipliers(self.lam(dual.z), dual.nu, [duals[i] for i in range(len(cones))])

    def zero_dual(self) -> Dual:
        """Return multipliers that are all zero."""
        z = [np.zeros(block.f.m) for block in self.blocks]
        return Dual(z, np.zeros(self.problem.b.size))

    def result(self, status: str, message: str, x: Array, dual: Dual | None, **more: Any) -> Result:
        """Return a Result in the user's terms."""
        multipliers = self.multipliers(dual or self.zero_dual())
        more.setdefault("objective", self.reported(x))
        if status == "infeasible":
            more["certificate"] = multipliers
        more |= multipliers._asdict()
        return Result(status=status, message=message, x=x.copy(), problem=self.problem, **more)


def _block_order(constraints: tuple) -> list[int]:
    """Return the indices of the constraints in the order in which the blocks hold them."""
    kinds = [(not isinstance(c, Function), not isinstance(c, SecondOrderCone)) for c in constraints]
    return sorted(range(len(kinds)), key=kinds.__getitem__)
