"""Chapter 6: two exercises on the whole barrier method, one to write and one to mend."""

from collections.abc import Callable

import numpy as np

from ipmlib import core
from ipmlib.core import Function
from ipmlib.core.iterate import Array, Steps
from ipmlib.course.ch06 import figures
from ipmlib.course.toolkit import Build, Case, Debug, Mistake, labeled
from ipmlib.course.toolkit.cases import UNITS
from ipmlib.course.toolkit.markup import Html
from ipmlib.course.toolkit.mistakes import wrong_argument


def _barrier(G: Array, h: Array) -> Function:
    return core.LogBarrier(core.Affine(G, h))


def _problems(*newton: Callable) -> list[tuple]:
    cost, wall = labeled("x", core.Linear([1])), labeled("-log(x)", _barrier([[-1]], [0]))
    bowl = labeled("|x|^2 / 2 + x1 + 2 x2", core.Quadratic(np.eye(2), [1, 2]))
    triangle = labeled("the barrier for x >= 0, x1 + x2 <= 1", figures.TRIANGLE)
    steep = labeled("1.5 x", core.Linear([1.5]))
    shifted = labeled("-log(1 + x)", _barrier([[-1]], [1]))
    cases = [
        Case(cost, wall, [0.5], 1.0, 10.0, 1e-5),
        Case(bowl, triangle, [0.1, 0.7], 0.5, 6.0, 1e-3),
        Case(core.Linear([3, 1]), triangle, [0.8, 0.15], 2.0, 12.0, 1e-6),
        Case(steep, shifted, [0], 1.0, 7.0, 0.125, hard="The start meets the test with equality."),
        Case(steep, shifted, [0], 1.0, 7.0, 0.125 - 1e-12, hard="One test fails by a hair."),
        Case(cost, wall, [2.0**-120], 1.0, 7.0, 1e-5, hard="One centering takes over 100 steps."),
        Case(cost, wall, [0.5], 1.0, 1.09, 1e-2, hard="It takes over 100 centerings."),
    ]
    for k in (1e-30, 1e30):
        cases.append(Case(core.Linear([1 / k]), wall, [0.5 * k], 1.0, 7.0, 1e-5, hard=UNITS))
        cases.append(Case(cost, k * wall, [0.5], k, 7.0, 1e-5 * k, hard=UNITS))
    return [Case(*case, *newton, hard=case.hard) for case in cases]


def barrier_steps(
    f0: Function, phi: Function, x: Array, t: float, mu: float, centered: float, newton: Callable
) -> Steps:
    while True:
        for it in newton(t * f0 + phi, x):
            if it.decrement**2 / 2 <= centered:
                break
            yield it._replace(t=t)
        yield it._replace(t=t, gap=phi.degree / t)
        x, t = it.x, mu * t


def _on_the_hexagon(method: Callable, whose: str) -> Html:
    f0, phi = core.Linear(figures.C), _barrier(figures.G, figures.H)
    steps = method(f0, phi, figures.START, 0.5, 6.0, 1e-5, core.newton_steps)
    return figures.inner_walk(steps, whose=whose)


build_barrier_steps = Build(
    key="06.barrier_steps",
    title="The barrier method",
    reference=barrier_steps,
    cases=lambda: _problems(labeled("Newton's method", core.newton_steps)),
    returns=["x", "dx", "length", "t", "gap"],
    until=lambda it: it.gap <= 1e-4,
    mistakes=[
        Mistake(
            wrong_argument(barrier_steps, newton=lambda newton, x: lambda f, _: newton(f, x)),
            "Each of your centerings begins at the first `x`. Begin it at the last center.",
        ),
        Mistake(
            lambda *args: (it for it in barrier_steps(*args) if it.gap < np.inf),
            "You yield only the centers. Pass on the iterates that lead to each of them too.",
        ),
        Mistake(
            lambda *args: (it._replace(gap=args[1].degree / it.t) for it in barrier_steps(*args)),
            """You claim the gap $m/t$ at every iterate, and it holds only at a center. A caller
            would stop as soon as $t$ is large, before $x$ has moved.""",
        ),
        Mistake(
            lambda *args: (it._replace(gap=it.gap / args[1].degree) for it in barrier_steps(*args)),
            "Your gap is $1/t$. Each of the `phi.degree` constraints adds that much.",
        ),
    ],
    drives=_on_the_hexagon,
    hints=[
        "Inside `while True:`, run `for it in newton(t * f0 + phi, x):`, and `break` at a center.",
        """After the `break`, `it` is still the center. Yield it once, with its gap, and only then
        change `x` and `t`.""",
    ],
    solution="""The inner loop passes Newton's iterates on until one is central. That one alone gets
    a gap, and it is the next centering's start. The test against $\\epsilon$ is the caller's, so
    the same generator serves a plot, a solver and, in chapter 8, phase I.""",
)


def central_points(
    f0: Function, phi: Function, x: Array, t: float, mu: float, centered: float
) -> Steps:
    while True:
        steps = core.newton_steps(t * f0 + phi, x)
        x = next(it.x for it in steps if it.decrement**2 / 2 <= centered)
        yield core.Iterate(x, t=t, gap=phi.degree / t)
        t = mu * t


debug_false_gap = Debug(
    key="06.false_gap",
    title="The gap falls, and the error does not",
    reference=central_points,
    fault=("t * f0 + phi", "f0 + (1 / t) * phi"),
    symptom=figures.claimed_and_true,
    cases=_problems,
    returns=["x", "t", "gap"],
    until=lambda it: it.gap <= 1e-4,
    hints=[
        "Print `x` for each `t`. Once it stops moving, how many steps does a centering take?",
        "Divide a function by $t$. What happens to its Newton step, and what to its decrement?",
    ],
    solution=r"""The function $f_0 + \phi/t$ has the same minimizer and the same Newton steps as
    $tf_0 + \phi$, but its squared decrement is $t$ times smaller. So the test grows ever easier,
    until the old point passes it without a step, and the gap $m/t$ is claimed for a point that is
    not central. Minimize $tf_0 + \phi$, or else divide the tolerance by $t$.""",
)
