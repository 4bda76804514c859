"""Chapter 15: the exercises on the whole step and the whole loop."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ipmlib.course import examples
from ipmlib.course.ch11 import longest_step
from ipmlib.course.ch15 import figures
from ipmlib.course.ch15.models import dense_factor, order_lp
from ipmlib.course.ch15.pieces import corrector, predictor_corrector_steps
from ipmlib.course.ch15.solver import Pieces
from ipmlib.course.toolkit import Build, Case, Debug, Mistake, Tune, drawing, figure
from ipmlib.course.toolkit.mistakes import wrong_argument, wrong_part


def _no_full_step(t: float, sigma: float) -> str | None:
    least = {name: step[1].min() for name, step in figures.three_steps(t, sigma)[1].items()}
    if least["corrected"] <= 0:
        return "The corrected step leaves a negative product. Ask for less, or start elsewhere."
    if least["centered"] > 0:
        return "The centered step could be taken whole here too. Ask for more."
    return None if sigma <= 0.05 else "Only the corrected step fits. Now do it with a smaller σ."


tune_full_step = Tune(
    key="15.full_step",
    title="A step that only the corrector can take",
    explorer=figures.step_explorer,
    fault=_no_full_step,
    success="""The centered step must be cut short here. The corrected one is taken whole, and
    gains all that it aimed for, from the same factorization.""",
    answer={"t": 30, "sigma": 0.05},
    mistakes=[{"t": 2, "sigma": 0}, {"t": 30, "sigma": 0.7}, {"t": 2, "sigma": 0.1}],
    hints=[
        "A full step is allowed if no bar is negative. Watch the shortest bar of each color.",
        "The guess is best where the path curves gently, after its bend.",
    ],
    solution=r"""From a central point the centered step is $1 - \sigma$ times the predictor, and
    leaves the products $\sigma\mu + (1 - \sigma)^2\Delta s_i^{\text{aff}}
    \Delta\lambda_i^{\text{aff}}$. These second-order terms add up to zero, so some are negative,
    and for a small $\sigma$ they outweigh the target. The corrector cancels most of them.""",
)


def corrected_step(
    solve: Callable,
    longest_step: Callable,
    x: np.ndarray,
    lam: np.ndarray,
    r_dual: np.ndarray,
    r_pri: np.ndarray,
) -> tuple:
    dx, dlam, _ = solve(r_dual, x * lam, r_pri)
    reach = longest_step(np.append(x, lam), np.append(dx, dlam))
    mu = np.mean(x * lam)
    sigma = (np.mean((x + reach * dx) * (lam + reach * dlam)) / mu) ** 3
    target = sigma * mu - dx * dlam
    return solve(r_dual, x * lam - target, r_pri)


def _step_cases() -> list[Case]:
    small = Case(A=[[1, 2, -1]], x=[1, 2, 0.5], lam=[2, 0.5, 1], r_dual=[1, -2, 0.5], r_pri=[3])
    cases = [
        small,
        Case([[1, 1]], [1, 3], [2, 1], [0, 0], [0]),
        Case([[1, 0, 2], [0, 1, -1]], [1, 1, 1], [1, 1, 1], [4, -1, 2], [-2, 5]),
        Case([[1, 1]], [1, 1e-10], [1e-10, 1], [0, 0], [0], hard="The point is nearly optimal."),
        Case([[1, 1]], [1e-10, 1], [1, 1], [-1e10, 1e10], [0], hard="The predictor is blocked."),
        *small.rescaled("x r_pri", "lam r_dual"),
    ]
    return [Case(dense_factor(*c[:3]), longest_step, *c[1:], hard=c.hard) for c in cases]


def _uncorrected(solve: Callable, longest: Callable, x: Any, lam: Any, r_d: Any, r_p: Any) -> Any:
    dx, dlam, _ = solve(r_d, x * lam, r_p)
    _, r_cent = corrector(x, lam, dx, dlam, longest(np.r_[x, lam], np.r_[dx, dlam]))
    return solve(r_d, r_cent - dx * dlam, r_p)


@figure("The mean product and the step length at each iteration, beside a run with no correction.")
def _symptom(left: Axes, right: Axes, step: Callable) -> None:
    lp = examples.standard_lp(50)
    methods = {"no second-order term": _uncorrected, "this function": step}
    for (label, method), look in zip(methods.items(), (figures.PLAIN, figures.OURS), strict=True):
        x, lam, nu = np.ones(100), np.ones(100), np.zeros(50)
        rows: list[tuple] = []
        while len(rows) < 25 and x @ lam > 1e-6:
            residuals = lp.objective.c + lp.A.T @ nu - lam, lp.A @ x - lp.b
            dx, dlam, dnu = method(dense_factor(lp.A, x, lam), longest_step, x, lam, *residuals)
            length = 0.99 * longest_step(np.r_[x, lam], np.r_[dx, dlam])
            x, lam, nu = x + length * dx, lam + length * dlam, nu + length * dnu
            rows.append((x @ lam / 100, length))
        means, lengths = zip(*rows, strict=True)
        drawing.after_steps(left, means, look, label=label)
        drawing.after_steps(right, lengths, look)
    drawing.step_axes(left, r"$\mu$", "iteration")
    drawing.step_axes(right, "step length", "iteration", yscale="linear", ylim=(0, 1.05))


debug_corrected_step = Debug(
    key="15.harmful_corrector",
    title="A corrector that does harm",
    reference=corrected_step,
    fault=("mu - dx * dlam", "mu + dx * dlam"),
    symptom=_symptom,
    cases=_step_cases,
    returns=["dx", "dlam", "dnu"],
    hints=[
        "The two runs differ in one term. What should that term do to the products?",
        "If the step equaled the predictor, what would the products be after it?",
    ],
    solution=r"""A full step leaves the products at `target` plus $\Delta x_i\Delta\lambda_i$. So
    the guess at that term must be *subtracted* from $\sigma\mu$. Added, it doubles Newton's error,
    and the ratio test cuts every step. The method still converges, which is why such a fault
    survives a test of the final answer.""",
)

EXACT = Pieces(factor=dense_factor)


def _starts() -> list[Case]:
    small = Case(c=[1, 2], A=[[1, 3]], b=[4], v=[1, 2, 1], w=[2, 1, 0.5], nu=[0.5], pieces=EXACT)
    ones = np.ones(6)
    timid = EXACT._replace(corrector=lambda v, w, *_: (0.93, v * w - 0.93 * np.mean(v * w)))
    blocked = EXACT._replace(longest_step=lambda *a: 1e-10 * longest_step(*a))
    return [
        small,
        *(Case(*order_lp(order), ones, ones, np.zeros(3), EXACT) for order in (1.5, 4)),
        *small.rescaled("v w nu"),
        small.but(pieces=timid, hard="It takes over a hundred steps."),
        small.but(pieces=blocked, hard="The first step is blocked almost at once."),
    ]


def _with_corrector(wrong: Callable) -> Callable:
    return wrong_argument(predictor_corrector_steps, pieces=lambda: EXACT._replace(corrector=wrong))


def _factors_twice(function: Callable, *args: Any) -> str | None:
    calls = []

    def counted(*data: Any) -> Callable:
        calls.append(data)
        return dense_factor(*data)

    list(islice(function(*args[:-1], EXACT._replace(factor=counted)), 4))
    return "You factor more than once an iteration, which doubles its cost." * (len(calls) > 4)


build_loop: Build = Build(
    key="15.loop",
    title="The predictor-corrector loop",
    reference=predictor_corrector_steps,
    cases=_starts,
    returns=["x", "lam", "nu", "length", "gap"],
    until=lambda it: it.gap <= 1e-5 * (it.x + it.lam).max() ** 2 or 0 < it.length < 1e-9,
    audit=_factors_twice,
    mistakes=[
        Mistake(
            lambda *args: islice(predictor_corrector_steps(*args), 1, None),
            "You move before you yield. The first iterate is the start, with length 0.",
        ),
        Mistake(
            _with_corrector(wrong_part(corrector, 0, lambda: 0.0)),
            "Your corrector removes the whole of the linear residuals, and so leaves the central "
            "path. It should remove the share $1 - \\sigma$.",
        ),
        Mistake(
            _with_corrector(wrong_argument(corrector, length=lambda length: 0.99 * length)),
            "The factor 0.99 belongs to the move. The predictor is followed all the way.",
        ),
    ],
    picture=lambda: figures.two_endings(build_loop),
    hints=[
        """`embedding_step` wants $\\tau$ and $\\kappa$ apart, and `corrector` wants all $n + 1$
        pairs. `v[:-1], v[-1]` splits, and `np.append(dx, dtau)` joins.""",
        """One ratio test serves all: give `longest_step` the vectors `v` and `w` end to end. The
        last entry of the corrector's residual is `r_tau`.""",
    ],
    solution=r"""The pair $(\tau, \kappa)$ is special only inside the linear algebra. To the ratio
    test and the corrector it is one pair among $n + 1$. The loop has no test for stopping, because
    what the limit means is for the caller to read.""",
)
