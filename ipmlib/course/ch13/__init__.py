"""Chapter 13, nonconvex problems: what the notebook uses, and its exercises."""

from collections.abc import Callable

import numpy as np

from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune

from . import figures
from .figures import (
    basins,
    convergence,
    drop_explorer,
    false_branch,
    merit_explorer,
    overview,
    start_explorer,
    trust_explorer,
)
from .problems import (
    CIRCLE,
    CIRCLE_TWICE,
    HOLED_DISK,
    disk_run,
    minimum_reached,
    quadratic_model,
    trust_region_step,
)
from .sqp import debug_sqp

derive_inverse_barrier = Derive(
    key="13.inverse_barrier",
    title="Another barrier",
    hints=[
        r"Differentiate the new Lagrangian with respect to $s_i$. Only two terms contain it.",
        r"An active constraint has $\lambda_i \to \lambda_i^* > 0$. Solve the condition for $s_i$.",
    ],
    solution=r"""The terms with $s_i$ are $\mu/s_i + \lambda_i s_i$, so the condition is
    $\lambda_i = \mu/s_i^2$, that is, $\lambda_i s_i^2 = \mu$. An active slack is therefore about
    $\sqrt{\mu/\lambda_i^*}$, against $\mu/\lambda_i^*$ for the logarithm. For a slack of
    $10^{-8}$ with $\lambda_i^* = 1$ we need $\mu = 10^{-16}$ in place of $10^{-8}$. Worse, the
    products $\lambda_i s_i = \sqrt{\mu\lambda_i}$ differ from row to row, so $\mu$ alone no
    longer says how nearly complementarity holds.""",
)

predict_landing = Predict(
    key="13.landing",
    title="The first step after μ drops",
    options=[
        Option(
            "At s/10, the new central point: the problem is linear.",
            r"""The problem is linear, but the equation $\lambda = \mu/s$ is not. That answer is
            right for the other system, whose equation is linear in $s$ once $\lambda$ is right.""",
        ),
        Option(
            "At about s/2: it falls short, as Newton's method often does.",
            r"""The matrix holds the *new* $\mu$ with the *old* $s$. Is $\mu/s^2$ then larger or
            smaller than the curvature that the barrier has near the target?""",
        ),
        Option(
            "At −8s, far on the wrong side of the wall.",
            r"""The slope is $0.9$ and the curvature $0.1/s$, so $\Delta s = -9s$. The picture
            shows both steps for other factors too.""",
            right=True,
        ),
        Option(
            "At 0: it forgets the barrier and goes to the solution.",
            """Nothing in the Newton system knows where the wall is. It sees only a slope and a
            curvature. Divide the one by the other.""",
        ),
    ],
    picture=figures.landing,
    hints=[
        r"""The barrier problem is to minimize $s - \mu\log s$. Before the drop, $s$ equals the
        old $\mu$.""",
        r"Take one Newton step on $s - \mu\log s$ with $\mu = s/10$.",
    ],
    solution=r"""The first equation gives $\lambda + \Delta\lambda = 1$, so $\Delta\lambda = 0$.
    With $\mu = s/10$, the primal row is $(\mu/s^2)\Delta s = \mu/s - 1$, which gives
    $\Delta s = -9s$. In general a drop by the factor $k$ lands at $(2 - k)s$, outside as soon
    as $k > 2$. The primal-dual row is $\lambda\Delta s = \mu - \lambda s$, and lands exactly on
    $s/10$.""",
)


def _outside_window(nu: float) -> str | None:
    longest = figures.step_from_outside()[3]
    if figures.merit_change(nu, 1e-6) >= 0:
        return """The curve leaves zero going up, so no short step helps. The gain in feasibility
        does not yet pay for the rise in the objective."""
    if figures.merit_change(nu, longest) < 0:
        return "The step goes downhill, but now even the longest step ends below zero."
    return None


tune_penalty = Tune(
    key="13.penalty",
    title="Downhill, but only just",
    explorer=merit_explorer,
    fault=_outside_window,
    success="""A penalty that barely makes the slope negative leaves nothing to pay for curvature,
    and the line search must cut a good step. That is why the update asks for a margin.""",
    answer={"nu": 0.25},
    mistakes=[{"nu": 0.05}, {"nu": 0.6}],
    hints=[
        "Watch the two ends of the curve separately: its slope at zero, and its last point.",
        r"Raise $\nu$ until the curve first dips below zero near the left end, and stop there.",
    ],
    solution=r"""The slope $q - \nu\|r\|_1$ turns negative at $\nu = q/\|r\|_1$. But the rim of
    the disk is curved, so the step removes less of the residual than its linear model promised,
    and the end of the curve comes down later. The setting $\nu = 0.25$ lies between the two.""",
)


def inertia_shift(W: np.ndarray, J: np.ndarray) -> float:
    n, p = len(W), len(J)
    shift = 0.0
    while True:
        K = np.block([[W + shift * np.eye(n), J.T], [J, np.zeros((p, p))]])
        if np.sum(np.linalg.eigvalsh(K) > 0) == n:
            return shift
        shift = max(10 * shift, 1e-3)


def _subproblems() -> list[tuple]:
    """Reduced Hessians whose least eigenvalue is far from every shift that may be tried."""
    cases, rng = [], np.random.default_rng(0)
    for n, p, least, across in [
        (2, 1, -0.3, -4),
        (3, 1, 0.5, -30),
        (5, 2, -0.004, 2),
        (6, 3, -40, 1),
    ]:
        Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
        curvatures = np.concatenate([np.full(p, across), least + np.arange(n - p)])
        cases.append(Case(W=Q * curvatures @ Q.T, J=(np.eye(p) + 0.3) @ Q[:, :p].T))
    # With these the free variables stand apart in K, so their eigenvalues are exact.
    last = [[0, 1]]
    return [
        *cases,
        Case([[-0.5, 0], [0, 1]], last),
        Case(np.diag([-0.05, 1]), [[1, 0]], hard="An $LDL^T$ factorization needs a 2 × 2 pivot."),
        Case(np.diag([1, -0.5, -0.5]), [[1, 0, 0]], hard="Two eigenvalues have the wrong sign."),
        Case(np.diag([-0.105, 1]), last, hard="One shift is nearly enough, but not quite."),
        Case(np.diag([0, 1]), last, hard="With no shift, $K$ is singular."),
        *(Case(np.diag([w, 1]), last, hard="The curvature is tiny.") for w in (1e-14, -1e-14)),
        *cases[1].rescaled("W J"),
        Case(np.diag([-3e120, 1e120]), [[0, 1e120]], hard="The shift must be huge."),
    ]


def _first(
    works: Callable[[float], bool], shifts: tuple[float, ...] = (0.0, *10.0 ** np.arange(-3, 6))
) -> float:
    return next((shift for shift in shifts if works(shift)), shifts[-1])


def _least_reduced(W: np.ndarray, J: np.ndarray) -> float:
    Z = np.linalg.svd(J)[2][len(J) :].T
    return np.linalg.eigvalsh(Z.T @ W @ Z)[0]


def _shift_everything(W: np.ndarray, J: np.ndarray) -> float:
    values = np.linalg.eigvalsh(np.block([[W, J.T], [J, np.zeros((len(J), len(J)))]]))
    return _first(lambda shift: bool(np.sum(values + shift > 0) >= len(W)))


build_inertia_shift = Build(
    key="13.inertia_shift",
    title="Correct the inertia",
    reference=inertia_shift,
    cases=_subproblems,
    returns=["shift"],
    mistakes=[
        Mistake(
            lambda W, J: _first(lambda shift: np.linalg.eigvalsh(W)[0] + shift > 0),
            """You made all of $W$ positive definite. Curvature across the constraints is harmless,
            and shifting it away spoils Newton's convergence.""",
        ),
        Mistake(
            _shift_everything,
            "You shifted all of $K$. Shift $W$ alone, or the step no longer obeys the constraints.",
        ),
        Mistake(
            lambda W, J: max(inertia_shift(W, J), 1e-3),
            "You never try a shift of zero. Near a solution that is the one we need.",
        ),
        Mistake(
            lambda W, J: max(10 * inertia_shift(W, J), 1e-3),
            "You return the shift *after* the one that worked. Test first, and then raise it.",
        ),
        Mistake(
            lambda W, J: max(0.0, -_least_reduced(W, J)),
            """That shift leaves the reduced Hessian singular. Return the first one of the given
            sequence that works.""",
        ),
    ],
    drives=figures.shifted_model,
    hints=[
        "`np.block` assembles the matrix, and `np.linalg.eigvalsh` gives its eigenvalues.",
        "The matrix is never positive definite. How many positive eigenvalues must it have?",
    ],
    solution=r"""Assemble the matrix for each shift in turn, and stop when it has $n$ positive
    eigenvalues. Since $J$ has full rank, at least $p$ are negative whatever the shift, so that one
    count is enough. Testing $Z^T(W + \delta I)Z$ for a null-space basis $Z$ is just as right, but
    a solver has the factorization at hand and no $Z$.""",
)
