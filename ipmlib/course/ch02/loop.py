"""Chapter 2: an exercise in writing the whole infeasible-start method."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from ipmlib.core import Function, Iterate
from ipmlib.course import ch01
from ipmlib.course.ch01.loop import COSH
from ipmlib.course.ch01.problems import HYPERBOLA, LOGARITHMIC
from ipmlib.course.ch02 import figures
from ipmlib.course.toolkit import Build, Case, Mistake, labeled
from ipmlib.course.toolkit.cases import UNITS
from ipmlib.course.toolkit.mistakes import wrong_argument
from ipmlib.problem.functions import NegativeEntropy


def infeasible_steps(
    f: Function, x: np.ndarray, A: np.ndarray, b: np.ndarray, backtrack: Callable
) -> Iterator[Iterate]:
    def residual(y: np.ndarray) -> float:
        x, nu = y[:n], y[n:]
        if f.value(x) == np.inf:
            return np.inf
        return float(np.linalg.norm(np.append(f.gradient(x) + A.T @ nu, A @ x - b)))

    p, n = A.shape
    nu, length = np.zeros(p), 0.0
    while True:
        matrix = np.block([[f.hessian(x), A.T], [A, np.zeros((p, p))]])
        dx, w = np.split(np.linalg.solve(matrix, np.append(-f.gradient(x), b - A @ x)), [n])
        yield Iterate(x, dx, length=length, nu=nu)
        y, dy = np.append(x, nu), np.append(dx, w - nu)
        length = backtrack(residual, y, dy, -residual(y), 0.1, 0.5)
        x, nu = np.split(y + length * dy, [n])


def _starts() -> list[tuple]:
    entropy = labeled("the sum of x * log(x)", NegativeEntropy())
    hyperbola = labeled("the sum of sqrt(1 + x**2)", HYPERBOLA)
    logarithmic = labeled("the sum of x - log(x)", LOGARITHMIC)
    flat = HYPERBOLA.compose(np.diag([1e-6, 1]))
    cases = [
        Case(entropy, [1, 1], [[1, 2]], [1]),
        Case(hyperbola, [0.95, 0], [[0, 1]], [0.01]),
        Case(logarithmic, [5, 0.5, 1], [[0, 1, 2]], [1]),
        Case(entropy, figures.FAIR, figures.DIE, [1, 5.5]),
        Case(flat, [5e5, 1], [[0, 1]], [2], hard="One direction is flat."),
        Case(labeled("cosh(x)", COSH), [150, 0], [[0, 1]], [1], hard="It takes 150 steps."),
        Case(logarithmic, [3 * 2**26, 2], [[0, 1]], [2], hard="The first steps are very short."),
        Case(hyperbola, [1, 2], [[1, 1]], [3], hard="The start is feasible."),
    ]
    for k in (1e-30, 1e30):
        in_units = k**2 * entropy.compose(np.eye(2) / k)
        cases.append(Case(in_units, [k, k], [[1, 2]], [k], hard=UNITS))
        cases.append(Case(k * entropy, [1, 1], [[k, 2 * k]], [k], hard=UNITS))
    return [Case(*case, ch01.backtrack, hard=case.hard) for case in cases]


_lax_search = wrong_argument(ch01.backtrack, slope=lambda: 0)

build_infeasible_steps = Build(
    key="02.infeasible_steps",
    title="Newton's method from an infeasible start",
    reference=infeasible_steps,
    cases=_starts,
    returns=["x", "dx", "length", "nu"],
    until=lambda it: np.abs(it.dx).max() < 1e-3 * np.abs(it.x).max(),
    mistakes=[
        Mistake(
            lambda *args: islice(infeasible_steps(*args), 1, None),
            r"You move before you yield. The first iterate is the start, with $\nu = 0$.",
        ),
        Mistake(
            wrong_argument(infeasible_steps, b=lambda A, x: A @ x),
            "Your steps keep $Ax$ as it is. The second block of the right-hand side is $b - Ax$.",
        ),
        Mistake(
            wrong_argument(infeasible_steps, backtrack=lambda: _lax_search),
            r"You accept any fall in $\|r\|$. Tell the search its slope, which is $-\|r\|$.",
        ),
        Mistake(
            lambda f, *rest: infeasible_steps(Function(lambda x: 0, f.gradient, f.hessian), *rest),
            r"You step out of the domain. Let $\|r\|$ be `np.inf` wherever `f.value` is.",
        ),
    ],
    drives=lambda method, whose: figures.arrival(
        partial(method, backtrack=ch01.build_backtrack.piece), whose=whose
    ),
    hints=[
        r"""Join $x$ and $\nu$ into one vector `y`. Write a function of `y` that returns $\|r\|$, or
        `np.inf` if `f.value(x)` is infinite, and hand that to `backtrack`.""",
        r"""The linear system gives $w$, and the step in $\nu$ is $w - \nu$. Both $x$ and $\nu$ move
        by the same length.""",
    ],
    solution=r"""It is the loop of chapter 1 with the pair $y = (x, \nu)$ for its point and
    $\|r\|$ for its function. Test the domain yourself: the formula for a gradient, such as $-1/x$,
    may return harmless numbers outside it.""",
)
