"""Chapter 11: two exercises on the whole primal-dual loop, one to write and one to mend."""

from collections.abc import Callable, Iterator
from itertools import islice, takewhile
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ipmlib.core import Iterate
from ipmlib.course import examples
from ipmlib.course.ch11.exercises import (
    build_longest_step,
    build_residuals,
    longest_step,
    residuals,
)
from ipmlib.course.toolkit import Build, Case, Debug, Mistake, drawing, figure, style
from ipmlib.course.toolkit.cases import UNITS
from ipmlib.course.toolkit.mistakes import wrong_argument


def _inequality_lps() -> list[Case]:
    """Each is c, G, h, x, lam and sigma."""
    G, h = [[-1, 0], [0, -1], [1, 2]], [0, 0, 4]
    triangle = Case(c=[1, -1], G=G, h=h, x=[1, 1], lam=[1, 2, 1], sigma=0.1)
    slow = "With sigma = 0.9 it takes over a hundred steps."
    return [
        Case([1], [[-1], [1]], [0, 3], [2], [1, 2], 0.25),
        triangle,
        Case([-2, -1], G, h, [0.5, 1], [0.25, 0.125, 0.25], 0.2),
        *triangle.rescaled("c lam", "h x", "G h 1/lam"),
        triangle.but(lam=[20, 40, 20], sigma=0.9, hard=slow),
        Case([1], [[-1]], [0], [1], [1e-40], 0.5, hard="The first step is far too long."),
        Case([1, 1e-7], [[-1, 0], [0, -1e-7]], [0, 0], [1, 2e7], [3, 2], 0.1, hard=UNITS),
    ]


def _lps() -> list[Case]:
    """Each is c, G, h, A, b, x, lam and sigma, and then the two pieces."""
    segment, near = ([[-1], [1]], [0, 4]), "The residual test is decided by a hair."
    rises = "A step that stays inside raises the residual."
    plain = [
        *_inequality_lps(),
        *(
            Case([7 * k], *segment, [0.5], [0.75 * k, 6.75 * k], 0.75, hard=rises)
            for k in (1, 1e-30, 1e30)
        ),
        Case([1e12], *segment, [2], [1, 1], 0.5, hard="The ratio test allows almost nothing."),
        Case([-7], *segment, [1], [9.25, 6], 0.9, hard=near),
        Case([-5], *segment, [3.75], [7.25, 1.25], 0.9, hard=near),
    ]
    cases = [Case(*lp[:3], np.zeros((0, len(lp[0]))), [], *lp[3:], hard=lp.hard) for lp in plain]
    G = -np.eye(2)
    line = Case(c=[1, 3], G=G, h=[0, 0], A=[[1, 2]], b=[2], x=[3, 1], lam=[1, 2], sigma=0.1)
    planes = [[1, 2, 1], [1, -1, 3]], [5, 2]
    cases += [
        line,
        Case([2, 1, 4], -np.eye(3), [0, 0, 0], *planes, [1, 3, 2], [1, 1, 1], 0.2),
        *line.rescaled("c h b x lam"),
    ]
    return [Case(*case, residuals, longest_step, hard=case.hard) for case in cases]


def _far_enough(it: Any) -> bool:
    """Stop comparing before rounding decides the steps: at a jam, or at a late full step."""
    return 0 < it.length < 1e-9 or (it.length > 0.98 and not 1e-4 < it.gap < 1e4)


@figure("The surrogate gap at each step, on LPs with more and more inequalities.")
def _gaps(ax: Axes, method: Callable, sizes: list[int]) -> None:
    for m, look in drawing.variants(style.PRIMAL_DUAL, sizes, marker="so^"):
        lp = examples.inequality_lp(m, n=m // 3)
        steps = islice(method(lp, np.zeros(lp.n), 1 / lp.h), 30)
        gaps = [it.gap for it in takewhile(lambda it: it.gap > 1e-8, steps)]
        ax.plot(gaps, **drawing.PRIMAL_DUAL | look, label=f"$m = {m}$")
    drawing.step_axes(ax, r"surrogate gap $\eta$", title=r"$\sigma = 0.1$")


def primal_dual_steps(
    c: np.ndarray,
    G: np.ndarray,
    h: np.ndarray,
    A: np.ndarray,
    b: np.ndarray,
    x: np.ndarray,
    lam: np.ndarray,
    sigma: float,
    residuals: Callable,
    longest_step: Callable,
) -> Iterator[Iterate]:
    nu, length = np.zeros(len(b)), 0.0
    while True:
        s = h - G @ x
        t = len(s) / (sigma * (s @ lam))
        yield Iterate(x, length=length, t=t, gap=s @ lam, lam=lam, nu=nu)
        r_dual, r_cent, r_pri = residuals(c, G, h, A, b, x, lam, nu, t)
        K = np.block([[G.T * (lam / s) @ G, A.T], [A, np.zeros((len(b), len(b)))]])
        right = np.append(G.T @ (r_cent / s) - r_dual, -r_pri)
        dx, dnu = np.split(np.linalg.solve(K, right), [len(x)])
        dlam = (lam * (G @ dx) - r_cent) / s
        before = np.linalg.norm(np.concatenate([r_dual, r_cent, r_pri]))
        length = 0.99 * longest_step(lam, dlam)
        while True:
            y = x + length * dx, lam + length * dlam, nu + length * dnu
            after = np.linalg.norm(np.concatenate(residuals(c, G, h, A, b, *y, t)))
            if (G @ y[0] < h).all() and after <= (1 - 0.01 * length) * before:
                break
            length = length / 2
        x, lam, nu = y


def primal_dual(
    c: Any, G: Any, h: Any, A: Any, b: Any, x: Any, lam: Any, sigma: float = 0.1
) -> Iterator[Iterate]:
    """The student's loop on the student's two pieces; the library's stand in for any not built."""
    pieces = build_residuals.piece, build_longest_step.piece
    yield from build_primal_dual_steps.piece(c, G, h, A, b, x, lam, sigma, *pieces)


def _all_the_way(v: np.ndarray, dv: np.ndarray) -> float:
    return longest_step(v, dv) / 0.99


build_primal_dual_steps = Build(
    key="11.primal_dual_steps",
    title="The primal-dual method",
    reference=primal_dual_steps,
    cases=_lps,
    returns=["x", "lam", "nu", "gap", "t", "length"],
    until=_far_enough,
    mistakes=[
        Mistake(
            lambda *args: islice(primal_dual_steps(*args), 1, None),
            "You move before you yield. The first iterate is the start itself, with length 0.",
        ),
        Mistake(
            wrong_argument(primal_dual_steps, sigma=lambda sigma, h: sigma * len(h)),
            "Your $t$ lacks the factor $m$. The gap is the *sum* of the products.",
        ),
        Mistake(
            wrong_argument(primal_dual_steps, longest_step=lambda: _all_the_way),
            "Your search starts at the longest step, where a multiplier may be zero. Take 0.99.",
        ),
    ],
    drives=lambda _, whose: _gaps(
        lambda lp, *y: primal_dual(lp.objective.c, lp.G, lp.h, lp.A, lp.b, *y),
        [6, 30, 150],
        whose=whose,
    ),
    hints=[
        """Build the Newton matrix with `np.block`, whole or reduced, and cut its solution apart
        with `np.split`. An `A` with no rows needs no special case.""",
        """One loop can do lines 4 and 5: halve until the trial point passes both tests. Keep the
        same `t` for the residuals before and after the step.""",
    ],
    solution=r"""Each pass sets the target from the gap, reports, solves the reduced system and
    searches. Nothing asks whether the point is central: that inner loop is what we have saved.
    The right-hand side is written with the residuals, so the unknown is $\Delta\nu$ itself.""",
)


def ratio_steps(
    c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray, lam: np.ndarray, sigma: float
) -> Iterator[Iterate]:
    length = 0.0
    while True:
        s = h - G @ x
        yield Iterate(x, length=length, gap=s @ lam, lam=lam)
        target = sigma * np.mean(s * lam)
        dx = np.linalg.solve(G.T * (lam / s) @ G, -c - G.T @ (target / s))
        ds = -G @ dx
        dlam = (target - lam * ds) / s - lam
        length = 0.99 / max(1, *(-ds / s), *(-dlam / lam))
        x, lam = x + length * dx, lam + length * dlam


debug_growing_gap = Debug(
    key="11.growing_gap",
    title="It worked on the small problem",
    reference=ratio_steps,
    fault=("np.mean(s * lam)", "(s @ lam)"),
    symptom=lambda method: _gaps(
        lambda lp, *y: method(lp.objective.c, lp.G, lp.h, *y, 0.1), [3, 6, 15]
    ),
    cases=_inequality_lps,
    returns=["x", "lam", "gap", "length"],
    until=_far_enough,
    hints=[
        "Read off the factor by which each step multiplies the gap. How does it depend on $m$?",
        "A full step brings each product $\\lambda_is_i$ to about `target`. What is the gap then?",
    ],
    solution=r"""Each product is sent to $\sigma$ times the *sum* of the products, where it should
    be their mean. So the method runs with $m\sigma$ in place of $\sigma$. With three inequalities
    that only slows it, and with more than ten it follows the central path backward, toward the
    analytic center. Test a method on more than one size.""",
)
