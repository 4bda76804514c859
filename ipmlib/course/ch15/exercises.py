"""Chapter 15: the exercises on one iteration."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmlib.course.ch11 import longest_step
from ipmlib.course.ch15 import figures
from ipmlib.course.ch15.models import dense_factor
from ipmlib.course.ch15.pieces import corrector, embedding_residuals, embedding_step
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict
from ipmlib.course.toolkit.cases import UNITS
from ipmlib.course.toolkit.mistakes import wrong_argument, wrong_part


def _predictors() -> list[tuple]:
    rng, cases = np.random.default_rng(15), []
    for n in (4, 7, 12):
        x, lam = rng.uniform(0.3, 3, (2, n))
        share = rng.uniform(-0.9, 1.9, n)  # any split of lam dx + x dlam = -x lam
        dx, dlam = -share * x, (share - 1) * lam
        cases.append((x, lam, dx, dlam, longest_step(np.append(x, lam), np.append(dx, dlam))))
    small = Case(x=[1, 2], lam=[4, 1], dx=[-2, -0.5], dlam=[4, -0.75], length=0.5)
    ones, blocked = [1, 1], "The predictor is blocked."
    return [
        small,
        *cases,
        *small.rescaled("x dx", "lam dlam"),
        Case(ones, ones, [-0.9999, -1e-4], [-1e-4, -0.9999], 1.0, hard="The predictor is superb."),
        Case(ones, ones, [-1, 0], [0, -1], 1.0, hard="The predictor ends at the optimum."),
        Case([1e-6, 1], ones, [-0.1, -0.5], [1e5 - 1, -0.5], 1e-5, hard=blocked),
    ]


def _corrector_with(
    power: int = 3, second: float = 1, total: Callable = np.mean, full: bool = False
) -> Callable:
    """The corrector, with one thing changed."""

    def answer(x: Any, lam: Any, dx: Any, dlam: Any, length: float) -> tuple:
        length = 1 if full else length
        sigma = ((x + length * dx) @ (lam + length * dlam) / (x @ lam)) ** power
        return sigma, x * lam + second * dx * dlam - sigma * total(x * lam)

    return answer


def _diagnose_corrector(answer: tuple, *args: Any) -> str:
    sigma, r_cent = corrector(*args)
    if not np.isclose(answer[0], sigma):
        return r"""Your $\sigma$ is off. It compares the mean product after a step of `length`, in
        both `x` and `lam`, with the mean product now."""
    if np.allclose(answer[1], -r_cent):
        return r"""Your $\sigma$ is right, and you return the right-hand side. The residual is its
        negative."""
    if np.allclose(answer[1] - r_cent, answer[1][0] - r_cent[0]):
        return r"""Your $\sigma$ is right, but every product aims at the wrong target. The target
        is $\sigma$ times the *present* mean product."""
    return r"""Your $\sigma$ is right. Check the three terms of the residual: the second-order term
    is that of the *full* predictor, with no step length in it."""


build_corrector = Build(
    key="15.corrector",
    title="Mehrotra's corrector",
    reference=corrector,
    cases=_predictors,
    returns=["sigma", "r_cent"],
    mistakes=[
        Mistake(_corrector_with(power=1), "That is the plain ratio. Mehrotra is bolder."),
        Mistake(
            _corrector_with(full=True),
            "You measure after a full step, which leaves the orthant. How far can it really go?",
        ),
        Mistake(
            _corrector_with(second=0),
            "This is chapter 11's residual. It learns nothing from the predictor's error.",
        ),
        Mistake(
            _corrector_with(second=-1),
            "The second-order term has the wrong sign, so you double the error. The step solves "
            "for *minus* the residual.",
        ),
        Mistake(
            _corrector_with(total=np.sum),
            "Each product aims at a share of the whole gap. $\\mu$ is their mean, not their sum.",
        ),
    ],
    diagnose=_diagnose_corrector,
    drives=figures.corrector_run,
    hints=[
        "You need two means of products: at the present point, and at `length` along the step.",
        """Move everything in the corrector's equation to the left. What is not linear in the new
        step is the residual.""",
    ],
    solution=r"""The step length enters only $\mu_{\text{aff}}$. The residual is
    $x_i\lambda_i + \Delta x_i^{\text{aff}}\Delta\lambda_i^{\text{aff}} - \sigma\mu$: the present
    product, plus the part of its change that Newton's equation will miss, less the target.""",
)


def _points() -> list[tuple]:
    rng, cases = np.random.default_rng(16), []
    for p, n, kind in [(2, 5, np.array), (3, 4, np.array), (4, 9, sp.csr_array)]:
        A, (x, lam) = kind(rng.standard_normal((p, n))), rng.uniform(0.3, 2, (2, n))
        c, b, nu = (rng.standard_normal(size) for size in (n, p, p))
        cases.append((c, A, b, x, lam, nu, rng.uniform(0.2, 0.7), rng.uniform(1.5, 3)))
    return cases


def _points_in_any_units() -> list[tuple]:
    small = Case(c=[1, 2], A=[[3, -1]], b=[4], x=[1, 3], lam=[0.5, 2], nu=[-2], tau=0.5, kappa=3.0)
    return [small, *_points(), *small.rescaled("x lam nu tau kappa", "c b 1/tau kappa")]


def _quadratic_gap(c: Any, b: Any, x: Any, nu: Any, tau: float, kappa: float) -> float:
    return tau * (c @ x + b @ nu) + kappa


build_residuals = Build(
    key="15.residuals",
    title="The residuals of the embedding",
    reference=embedding_residuals,
    cases=_points_in_any_units,
    returns=["r_dual", "r_pri", "r_gap"],
    mistakes=[
        Mistake(
            wrong_part(embedding_residuals, 0, lambda c, A, lam, nu: c + A.T @ nu - lam),
            "Double every unknown. Does your dual residual double?",
        ),
        Mistake(
            wrong_part(embedding_residuals, 1, lambda A, b, x: A @ x - b),
            "Your primal residual has a constant term, so it is not homogeneous.",
        ),
        Mistake(
            wrong_part(embedding_residuals, 2, lambda right, b, nu: right - 2 * b @ nu),
            "With our signs the dual objective is $-b^T\\nu$. What is primal minus dual?",
        ),
        Mistake(
            wrong_part(embedding_residuals, 2, lambda right, kappa: right - 2 * kappa),
            "Your $\\kappa$ is the gap. It should be the amount by which the gap is *negative*.",
        ),
        Mistake(
            wrong_part(embedding_residuals, 2, _quadratic_gap),
            "Your gap residual is not linear. Only the *constant* terms are multiplied by $\\tau$.",
        ),
    ],
    drives=figures.residual_run,
    hints=[
        "Each is the left side of one equation of the embedding. The last is a single number.",
        "`A @ x` and `A.T @ nu` work for dense and sparse matrices alike. `np.dot` does not.",
    ],
    solution=r"""They are chapter 12's residuals with $c\tau$ for $c$ and $b\tau$ for $b$, and one
    more for the gap. Every term holds exactly one unknown, so doubling the point doubles all
    three.""",
)


def _system(point: tuple, unit: float = 1, hard: str = "") -> Case:
    """The arguments of the step at a point, with b, c, x, lam and nu in this unit."""
    c, A, b, x, lam, nu, tau, kappa = point
    c, b, x, lam, nu = (unit * v for v in (c, b, x, lam, nu))
    kappa, mu = unit * unit * kappa, 0.1 * unit * unit
    r_dual, r_pri, r_gap = embedding_residuals(c, A, b, x, lam, nu, tau, kappa)
    sides = {"r_dual": r_dual, "r_cent": x * lam - mu, "r_pri": r_pri, "r_gap": r_gap}
    solve = dense_factor(A, x, lam)
    return Case(solve, c, b, tau, kappa, **sides, r_tau=tau * kappa - mu, hard=hard)


def _systems() -> list[tuple]:
    points = _points()
    c, A, b, *point = points[0]
    return [
        *map(_system, points),
        *_system(points[0]).rescaled("r_dual r_cent r_pri r_gap r_tau"),
        *(_system(points[0], k, UNITS) for k in (1e-30, 1e30)),
        _system((1e20 * c, A, 1e20 * b, *point[:3], 1e-20, 1e20), hard="$\\tau$ is tiny."),
    ]


def _tau_left_out(*args: Any) -> tuple:
    return *args[0](*args[5:8]), *embedding_step(*args)[3:]


def _always_centering(solve: Callable, r_cent: np.ndarray) -> Callable:
    return lambda r_dual, _, r_pri: solve(r_dual, r_cent, r_pri)


def _diagnose_step(answer: tuple, solve: Callable, c: Any, b: Any, *rest: Any) -> str | None:
    (dx, _, dnu, dtau, dkappa), (tau, kappa, r_dual, r_cent, r_pri, r_gap, r_tau) = answer, rest
    wanted = solve(r_dual + dtau * c, r_cent, r_pri - dtau * b)
    if not all(map(np.allclose, answer[:3], wanted)):
        return "With your $\\Delta\\tau$ the first three equations fail. What did `solve` get?"
    if not np.isclose(kappa * dtau + tau * dkappa, -r_tau):
        return "The first three equations hold, but the last does not. Check $\\Delta\\kappa$."
    if not np.isclose(c @ dx + b @ dnu + dkappa, -r_gap):
        return "Only the fourth equation fails. Solve it for $\\Delta\\tau$ again."
    return None


build_step: Build = Build(
    key="15.step",
    title="The step in the embedding",
    reference=embedding_step,
    cases=_systems,
    returns=["dx", "dlam", "dnu", "dtau", "dkappa"],
    mistakes=[
        Mistake(
            wrong_argument(embedding_step, b=lambda b: -b),
            "You have solved for $-b$. With which sign does $\\tau$ enter $Ax - b\\tau$?",
        ),
        Mistake(
            wrong_argument(embedding_step, r_gap=lambda r_gap: -r_gap),
            "Your step doubles the gap residual. Every right-hand side carries a minus sign.",
        ),
        Mistake(
            wrong_argument(embedding_step, r_tau=lambda r_tau: -r_tau),
            "Your step moves $\\tau\\kappa$ away from its target. Check the sign of `r_tau`.",
        ),
        Mistake(
            lambda *args: [-part for part in embedding_step(*args)],
            "Your whole step is reversed. `solve` takes residuals, and supplies the minus sign.",
        ),
        Mistake(
            wrong_argument(embedding_step, solve=_always_centering),
            "Both of your solves get `r_cent`. Does $\\Delta\\tau$ appear in the second equation?",
        ),
        Mistake(
            _tau_left_out,
            "Your $\\Delta\\tau$ is right, but the three vectors are those for $\\Delta\\tau = 0$.",
        ),
    ],
    diagnose=_diagnose_step,
    picture=lambda: figures.two_endings(build_step),
    hints=[
        r"""The first three equations are chapter 12's for the residuals
        $r_{\text{dual}} + c\,\Delta\tau$, $r_{\text{cent}}$ and $r_{\text{pri}} - b\,\Delta\tau$.
        `solve` is linear, so call it once for the constant part and once for the rest.""",
        r"""Put $\Delta x = \Delta x_0 + \Delta\tau\,\Delta x_1$, the same for $\Delta\nu$, and
        $\Delta\kappa = -(r_\tau + \kappa\,\Delta\tau)/\tau$ into the fourth equation.""",
    ],
    solution=r"""Let subscript 0 mark the solution for the given residuals, and 1 the solution for
    $(c, 0, -b)$. The step is the first plus $\Delta\tau$ times the second. Eliminating
    $\Delta\kappa$ from the last two equations leaves

    $$\Delta\tau = \frac{r_\tau/\tau - r_{\text{gap}} - c^T\Delta x_0 - b^T\Delta\nu_0}
    {c^T\Delta x_1 + b^T\Delta\nu_1 - \kappa/\tau} .$$

    The denominator is never zero. Since $c = \Delta\lambda_1 - A^T\Delta\nu_1$ and
    $b = A\Delta x_1$, its first two terms add up to
    $\Delta x_1^T\Delta\lambda_1 = -\Delta x_1^TX^{-1}\Lambda\Delta x_1 \le 0$.""",
)

derive_in_step = Derive(
    key="15.in_step",
    title="Everything shrinks together",
    hints=[
        r"""The residuals are linear in the point. Take $1 - \sigma$ times the point, and add the
        step. What are the residuals of that vector?""",
        r"""That vector has zero residuals, so its products add up to zero. Expand them, and use the
        sum of the $n + 1$ central equations to show that
        $\Delta x^T\Delta\lambda + \Delta\tau\Delta\kappa = 0$.""",
    ],
    solution=r"""Put $v = (x, \tau)$, $w = (\lambda, \kappa)$ and $q = 1 - \sigma$. The central
    equations add up to $w^T\Delta v + v^T\Delta w = -q\,v^Tw$.

    The residuals are linear, and those of the step are $-q$ times those of the point. So after a
    step of length $\ell$ they are multiplied by $1 - \ell q$, and $q$ times the point plus the step
    has no residuals at all. The identity holds for any vector, whatever its signs, and gives

    $$0 = (qv + \Delta v)^T(qw + \Delta w) = q^2v^Tw - q^2v^Tw + \Delta v^T\Delta w .$$

    So the second-order terms cancel in the sum, and

    $$(v + \ell\Delta v)^T(w + \ell\Delta w) = (1 - \ell q)\,v^Tw .$$""",
)

predict_single_point = Predict(
    key="15.single_point",
    title="A feasible set with no interior",
    options=[
        Option(
            "κ stays positive and τ vanishes: with no interior it reports infeasible.",
            """Then the limit would be a certificate of infeasibility, and a feasible problem has
            none.""",
        ),
        Option(
            "τ stays positive and κ vanishes: it finds the point.",
            """The iterates are interior to the orthant, not to the feasible set. They reach the
            point from outside, as the residuals vanish.""",
            right=True,
        ),
        Option(
            "Both vanish, and it can say nothing.",
            """That can happen with curved cones. For an LP the path ends with one member of
            *every* pair positive, and $(\\tau, \\kappa)$ is one of the pairs.""",
        ),
        Option(
            "It cannot start, since there is no strictly feasible point.",
            """That stops the barrier method. Which conditions does our starting point have to
            satisfy?""",
        ),
    ],
    picture=figures.single_point,
    hints=[
        "Does the LP have an optimum? Does any step of the argument ask for an interior?",
        "If $\\kappa > 0$ in the limit, there is a certificate or a ray. Can either exist here?",
    ],
    solution=r"""The LP is feasible and bounded, so there is neither a certificate nor a ray, and
    every solution of the embedding has $\kappa = 0$. The limit is strictly complementary, so
    $\tau > 0$. The iterates need only $x > 0$ and $\lambda > 0$; they satisfy $Ax = b\tau$ only in
    the limit, and that is why the missing interior does not stop them.""",
)
