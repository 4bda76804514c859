"""Phase I: find a strictly feasible point, or prove that there is none."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib.core import Iterate
from ipmlib.guarded.domains import Domain
from ipmlib.guarded.leash import Leash
from ipmlib.guarded.path import MAX_ITER, MU, Log, Path
from ipmlib.guarded.proofs import infeasibility_proof
from ipmlib.guarded.relaxation import constraint_units, relaxed_model, search_radius
from ipmlib.guarded.well_posed import in_good_coordinates
from ipmlib.problem import Problem
from ipmlib.problem.checks import Array, as_count, as_flag, as_vector, in_range, largest, one_of
from ipmlib.problem.model import Dual, Model
from ipmlib.problem.result import Result, Step, Stop, public_method
from ipmlib.problem.stacks import stack_rows

CREEPING = 60  # Newton steps in one centering


@dataclass
class Options:
    """The settings of one run of phase I. The defaults serve the other methods."""

    log: Log
    method: str = "basic"
    stop_if_feasible: bool = True
    stop_if_infeasible: bool = True
    tol: float = 1e-9
    balance: bool = True  # measure each violation in its constraint's own units


class Search(Path):
    """The central path of a phase I problem, and what has been learned along it."""

    def __init__(self, original: Model, x: Array, options: Options) -> None:
        self.original, self.options, self.n = original, options, x.size
        self.feasible: Array | None = None
        self.proof: Dual | None = None
        self.unit, self.weights = constraint_units(original, x, options.balance)

    def _set_out(self, x: Array, fence: Domain | None) -> None:
        """Pose the problem in y = (x, s), and choose the first point, t and leash."""
        original, options, length = self.original, self.options, search_radius(self.original, x)
        violations = -original.margins(x) / self.weights
        self.scale = max(violations.max(), 0.1 * length * self.unit)  # a typical size for s

        if options.method == "basic":  # one s for all the constraints
            model = relaxed_model(original, self.weights[:, None])
            s = np.array([max(violations.max(), 0.0) + self.scale])
        else:  # aim just inside, so that a constraint with s_i = 0 holds in floating point too
            margin = 10 * options.tol * min(1.0, self.scale)
            model = relaxed_model(original, sp.eye_array(violations.size, format="csr"), margin)
            s = np.maximum(violations, 0.0) + self.scale
        y = np.append(x, s)
        self.t0 = -float(model.barrier.gradient(y)[self.n :].mean())  # balances the forces on s
        if fence is not None:  # let the fence prevail at first
            model.barrier += fence.barrier.compose(np.eye(self.n, y.size))
            self.t0 = min(self.t0, 0.1 / self.scale)
        super().__init__(model, y, options.log)
        self.size = np.append(length * original.units, np.full(s.size, self.scale))
        # Phase I seldom has a center of its own, so x starts on the leash. s needs none.
        self.leash = Leash(y, np.append(self.size[: self.n], np.full(s.size, np.inf)))

    def _search(self) -> None:
        """Follow the path until there is a reason to stop, backing off wherever x creeps.

        A longer leash moves the center far, and at a large t the way there hugs a curved wall.
        At a smaller t it leads through the middle, where the steps are long.
        """
        y, t, mu = self.start, self.t0, MU
        while True:
            count = 0
            for it in self.steps(y, t, mu):
                if self.is_decided(it):
                    return
                count = 0 if it.gap < np.inf else count + 1
                if count == CREEPING and mu > 1.5:
                    y, t, mu = it.x, it.t / MU**3, mu**0.7
                    self.centers = {s: x for s, x in self.centers.items() if s < t}
                    break

    def is_decided(self, it: Iterate) -> bool:
        """Tell whether to stop: s < 0, or at a center, the dual objective is positive."""
        if it.gap == np.inf:
            return self.is_strictly_feasible(it.x) and self.options.stop_if_feasible
        proved = self.proves_infeasible(it.x, it.t)
        return (proved and self.options.stop_if_infeasible) or self.has_converged(it.x, it.t)

    def is_strictly_feasible(self, y: Array) -> bool:
        """Tell whether y's x is inside every constraint by more than rounding, and remember it."""
        x, rounding = y[: self.n], 1e-13 * self.unit * largest(y[: self.n] / self.original.units)
        if self.options.method == "basic" and y.size > self.n:
            inside = y[-1] < -rounding
        else:
            inside = (self.original.margins(x) > rounding * self.weights).all()
        if inside and self.original.barrier.value(x) < np.inf:
            self.feasible = x if self.feasible is None else self.feasible
            return True
        return False

    def proves_infeasible(self, y: Array, t: float) -> bool:
        """Tell whether the dual point is a certificate, and remember it."""
        if self.model.objective.value(y) < 0.1 * self.gap(t):
            return False
        z, nu = self.dual(y, t)
        dual = Dual(z[: len(self.original.blocks)], nu)
        self.proof = infeasibility_proof(self.original, y[: self.n], dual) or self.proof
        return self.proof is not None

    def has_converged(self, y: Array, t: float) -> bool:
        """Tell whether the optimal value is known well enough to stop."""
        value, eps = self.model.objective.value(y), self.options.tol * min(1.0, self.scale)
        if self.proof is None and value > 2 * self.gap(t):
            eps *= 1e-4  # it looks infeasible: keep going for a certificate
        return self.gap(t) <= eps

    def _falls_forever(self) -> bool:
        return self.model.objective.value(self.x) < -1e6 * self.scale

    def record(self, it: Iterate, before: Iterate) -> None:
        s, x = self.model.objective.value(it.x), it.x[: self.n]
        self.log.add(Step(x, s, self.gap(it.t), it.t, it.length, before.decrement, phase=1))
        self.x = it.x

    def _refuse_ray(self, direction: Array) -> None:
        if self.feasible is not None and self._falls_forever():
            raise Stop("unbounded", "phase I is unbounded below")

    def run(self, x: Array, fence: Domain | None) -> Result:
        """Search from x, and report on the optimal value of the phase I problem."""
        if self.is_strictly_feasible(x) and self.options.stop_if_feasible:
            return self._report("feasible", "x is strictly feasible", x, start=x)
        self._set_out(x, fence)
        stop = None
        try:
            self._search()
        except Stop as reason:
            stop = reason
        x = self.x[: self.n]
        gap = self.gap(max(self.centers, default=0.0))
        if self.feasible is not None:
            status, message = "feasible", "x is strictly feasible"
            if self._falls_forever() or not self.original.barrier.value(x) < np.inf:
                x, gap, message = self.feasible, np.inf, f"{message}; s seems unbounded below"
        elif self.proof is not None:
            status, message = "infeasible", "the multipliers prove that no point is feasible"
        else:
            status, message = self._undecided(stop, gap)
        return self._report(status, message, x, gap=gap if gap < np.inf else np.nan, **self.story())

    def _report(self, status: str, message: str, x: Array, **more: Any) -> Result:
        violations = -self.original.margins(x)
        value = violations.max() if self.options.method == "basic" else violations.clip(0).sum()
        return self.original.result(status, message, x, self.proof, objective=float(value), **more)

    def _undecided(self, stop: Stop | None, gap: float) -> tuple[str, str]:
        """Name the case in which there is neither an interior point nor a certificate."""
        if stop is not None and stop.status.endswith("limit"):
            return stop.status, f"in phase I: {stop}"
        centers, zero = list(self.centers.values()), max(1e-6, 1e3 * self.options.tol) * self.scale
        if len(centers) < 2 or max(gap, self.model.objective.value(centers[-1])) > zero:
            cause = stop or "its multipliers are not accurate enough"
            return "stalled", f"phase I found no point and no proof ({cause}); try ipmlib.solve"
        if largest((centers[-1] - centers[-2]) / self.size) > 1e-2:
            case = "seems not to be attained, so the problem is infeasible or has no interior"
        else:
            case = "is attained, so there are feasible points but none strictly inside"
        return "no_interior", (
            f"phase I's optimal value is zero, to within its tolerance, and {case}; "
            "call ipmlib.solve, which needs no interior point"
        )


def find_interior(model: Model, hints: list[Array], options: Options) -> Result:
    """Run phase I, after dealing with Ax = b and with the domains of the functions."""
    problem, plane = model.problem, model.equalities
    nearest = plane.project(hints[0] if hints else np.zeros(problem.n))
    if (nu := plane.contradiction()) is not None:
        dual = Dual(model.zero_dual().z, nu)
        return model.result("infeasible", "Ax = b has no solution", nearest, dual, objective=np.inf)

    # Ignore the objective at first: a certificate must not depend on its domain.
    result = _search_from(model, Domain(problem.functions, problem.n), hints, options)
    domain = Domain([model.objective, *problem.functions], problem.n)
    if result is not None and (result.status != "feasible" or domain.contains(result.x)):
        return result
    fenced = _search_from(model, domain, hints, options, fenced=True)
    if fenced is not None and fenced.status in ("feasible", "iteration_limit", "time_limit"):
        return fenced
    message = (
        "found no strictly feasible point in the domain of the functions; give an x0, or "
        "state the domain as constraints (such as x >= 0) so that phase I can decide"
    )
    x = nearest if result is None else result.x
    return model.result("stalled", message, x, None, objective=np.nan)


def _search_from(
    model: Model, domain: Domain, hints: list[Array], options: Options, fenced: bool = False
) -> Result | None:
    """Run phase I from a point of the domain with Ax = b; None if no such point turns up."""
    problem, plane = model.problem, model.equalities
    x: Any = plane.project(hints[0] if hints else np.zeros(problem.n))
    if fenced or not domain.contains(x):  # look inside the other constraints and known bounds
        domain.learn_bounds(hints)
        G, h = stack_rows([problem.G, domain.G]), np.append(problem.h, domain.h)
        bare = Problem(np.zeros(problem.n), problem.cones, G=G, h=h, A=problem.A, b=problem.b)
        likely = [find_interior(Model.of(bare), hints, Options(options.log)).x, *hints]
        if (x := domain.point_on(plane, likely, options.log.history)) is None:
            return None
    if not model.blocks:
        return model.result("feasible", "x is feasible", x, None, objective=-np.inf)
    return Search(model, x, options).run(x, domain if fenced else None)


def starting_point(model: Model, x0: Any, log: Log) -> Result:
    """Return the user's x0 if it is strictly feasible, and otherwise what phase I finds."""
    hints = [] if x0 is None else [model.interior_point("x0", x0)]
    if hints and largest(model.equalities.errors(hints[0])) <= 1e-10:
        return Result(status="feasible", x=hints[0])
    result = find_interior(model, hints, Options(log))
    result.objective = model.reported(result.x)
    result.gap, result.centerings, result.history = np.nan, [], log.history
    return result


@public_method
@in_good_coordinates
def phase_one(
    problem: Problem,
    method: str = "basic",
    *,
    x0: Any = None,
    early_stop: bool | None = None,
    tol: float = 1e-9,
    max_iter: int = MAX_ITER,
) -> Result:
    """Find a strictly feasible point, or prove that the constraints cannot be met.

    Parameters
    ----------
    problem : Problem
        Of its objective, only the domain matters.
    method : {"basic", "sum"}
        Minimize the largest violation s, with f_i(x) <= s, or the sum of the violations. On
        an infeasible problem the sum leaves far fewer constraints violated.
    x0 : (n,) array_like, optional
        Where to start. It need not be feasible.
    early_stop : bool, optional
        True stops at the first strictly feasible point or the first certificate. False solves
        the phase I problem to the end. The default is True, except that "sum" finishes an
        infeasible problem, because the point it reaches is its purpose.
    tol : float
        The duality gap at which the phase I problem counts as solved (less for small data).
    max_iter : int
        The most Newton steps to take.

    Returns
    -------
    Result
        The status is ``"feasible"`` (x is strictly feasible), ``"infeasible"`` (with a checked
        `certificate`), or ``"no_interior"`` (the optimal value is zero to within the
        tolerance). `objective` is the largest violation at x, or the sum of the violations.

    Raises
    ------
    ValueError
        If an option is out of range, or x0 has the wrong length.
    """
    model = Model.of(problem)
    early_stop = None if early_stop is None else as_flag("early_stop", early_stop)
    options = Options(
        Log(as_count("max_iter", max_iter)),
        method=one_of("method", method, "basic", "sum"),
        stop_if_feasible=early_stop is None or early_stop,
        stop_if_infeasible=method == "basic" if early_stop is None else early_stop,
        tol=in_range("tol", tol),
        balance=False,
    )
    hints = [] if x0 is None else [as_vector("x0", x0, problem.n)]
    return replace(find_interior(model, hints, options), history=options.log.history)
