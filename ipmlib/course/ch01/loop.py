"""Chapter 1: two exercises on Newton's whole loop, one to write and one to mend."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ipmlib.core import Function, Iterate
from ipmlib.course.ch01.exercises import backtrack, build_backtrack, build_newton_step, newton_step
from ipmlib.course.ch01.problems import BOWL, HYPERBOLA, LOGARITHMIC
from ipmlib.course.toolkit import Build, Case, Debug, Mistake, drawing, figure, labeled, style
from ipmlib.course.toolkit.cases import UNITS
from ipmlib.course.toolkit.mistakes import wrong_argument

FAR = np.array([3.0, -2.0])  # a start from which full steps on the hyperbola diverge
COSH = Function(lambda x: np.cosh(x).sum(), np.sinh, lambda x: np.diag(np.cosh(x)))
# Convex, and from x = 1 its full step gains exactly a quarter of what the slope promises.
STIFFENED = Function(
    lambda x: np.sum(x**2 / 2 + 2 * np.maximum(0.5 - x, 0) ** 3),
    lambda x: x - 6 * np.maximum(0.5 - x, 0) ** 2,
    lambda x: np.diag(1 + 12 * np.maximum(0.5 - x, 0)),
)


def _starts(*pieces: Callable) -> list[tuple]:
    hyperbola = labeled("the sum of sqrt(1 + x**2)", HYPERBOLA)
    cosh = labeled("cosh(x)", COSH)
    tiny = Function(lambda x: 1e-30 * x @ x, lambda x: 2e-30 * x, lambda x: 2e-30 * np.eye(1))
    cases = [
        Case(hyperbola, [2]),
        Case(hyperbola, [0.95]),
        Case(labeled("the sum of x - log(x)", LOGARITHMIC), [5, 0.5]),
        Case(labeled("this chapter's sum of exponentials", BOWL), [-2, 1.1]),
        *(Case(BOWL.compose(np.eye(2) / k), [-2 * k, k], hard=UNITS) for k in (1e-30, 1e30)),
        Case(HYPERBOLA.compose(np.diag([1, 1e-6])), [2, 5e5], hard="One direction is flat."),
        Case(tiny, [3], hard=UNITS),
        Case(cosh, [0], hard="The start is the minimizer."),
        Case(cosh, [150], hard="It takes 150 steps."),
        Case(hyperbola, [2.0**70], hard="The first step must be halved 140 times."),
        Case(STIFFENED, [1], hard="The first step gains just a quarter of the promise."),
    ]
    return [Case(*case, *pieces, hard=case.hard) for case in cases]


def _converged(it: Any) -> bool:
    return it.decrement < 1e-4


@figure("The decrement and the step length at each step of a run of Newton's method.")
def history(fig: Figure, steps: Iterator[Iterate], title: str) -> None:
    run = []
    for it in islice(steps, 20):
        run.append(it)
        if not it.decrement >= 1e-7:
            break
    left, right = fig.subplots(1, 2, sharex=True)
    left.plot([it.decrement for it in run], **drawing.ITERATES)
    drawing.step_axes(left, r"decrement $\delta$", "step", ylim=(1e-11, 30))
    right.axhline(1, color=style.LEVEL)
    drawing.after_steps(right, [it.length for it in run[1:]])
    right.set(xlabel="step", ylabel=r"step length $\ell$", ylim=(-0.05, 1.1))
    fig.suptitle(title, size=11)


def newton_steps(
    f: Function, x: np.ndarray, newton_step: Callable, backtrack: Callable
) -> Iterator[Iterate]:
    length = 0.0
    while True:
        dx, decrement = newton_step(f.gradient(x), f.hessian(x))
        yield Iterate(x, dx, decrement, length)
        length = backtrack(f.value, x, dx, -(decrement**2), 0.1, 0.5)
        x = x + length * dx


_uphill_search = wrong_argument(backtrack, slope=lambda slope: -slope)

build_newton_steps = Build(
    key="01.newton_steps",
    title="Newton's method",
    reference=newton_steps,
    cases=lambda: _starts(newton_step, backtrack),
    returns=["x", "dx", "decrement", "length"],
    until=_converged,
    mistakes=[
        Mistake(
            lambda *args: islice(newton_steps(*args), 1, None),
            "You move before you yield. The first iterate is the start itself, with length 0.",
        ),
        Mistake(
            lambda *args: (it._replace(length=0.0) for it in newton_steps(*args)),
            "The points are right. Also report the `length` of the step that led to each.",
        ),
        Mistake(
            wrong_argument(newton_steps, backtrack=lambda: _uphill_search),
            "You hand the line search a positive slope. Along the Newton step it is $-\\delta^2$.",
        ),
    ],
    drives=lambda method, whose: history(
        method(HYPERBOLA, FAR, build_newton_step.piece, build_backtrack.piece), f"Run by {whose}"
    ),
    hints=[
        "In a `while True:` loop, find the step, `yield` the iterate, and only then move.",
        """The line search wants `f.value` and the slope $\\nabla f^T\\Delta x = -\\delta^2$. Start
        with `length = 0.0`, since no step led to the first point.""",
    ],
    solution="""Each pass finds the step, reports it, and takes as much of it as the line search
    allows. There is no test for stopping: the caller sees each decrement, and asks for no more
    when one is small enough.""",
)


def damped_newton(f: Function, x: np.ndarray) -> Iterator[Iterate]:
    taken = 0.0
    while True:
        length = 1.0
        gradient = f.gradient(x)
        dx = np.linalg.solve(f.hessian(x), -gradient)
        slope = gradient @ dx
        yield Iterate(x, dx, np.sqrt(-slope), taken)
        while not f.value(x + length * dx) <= f.value(x) + length * slope / 4:
            length = length / 2
        x, taken = x + length * dx, length


debug_slow_newton = Debug(
    key="01.slow_newton",
    title="Newton's method has lost its speed",
    reference=damped_newton,
    fault=("while True:\n        length = 1.0", "length = 1.0\n    while True:"),
    symptom=lambda method: history(method(HYPERBOLA, FAR), "Minimizing the hyperbola from afar"),
    cases=_starts,
    returns=["x", "dx", "decrement", "length"],
    until=_converged,
    hints=[
        "Near the minimum each step should square the decrement. Which length does that need?",
        "Print the first length that each line search tries.",
    ],
    solution=r"""The length is set to 1 once, so each search begins where the last one ended, and
    one cautious step slows all that follow. Near the minimum a step of length $\ell$ removes only
    that share of the error, so the convergence is linear, at the rate $1 - \ell$. Every search
    must try the full step first.""",
)
