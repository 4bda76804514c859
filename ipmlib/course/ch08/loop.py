"""Chapter 8: two exercises on the whole of phase I, one to write and one to mend."""

from collections.abc import Callable

import numpy as np

from ipmlib import core
from ipmlib.core.iterate import Array, Steps
from ipmlib.course.ch08 import figures
from ipmlib.course.toolkit import Build, Case, Debug, Mistake, labeled
from ipmlib.course.toolkit.mistakes import wrong_argument

PAIR = [[-1], [1]]  # the rows of a lower and an upper bound on one variable


def _barrier(c: Array, G: Array, h: Array, x: Array, t: float, mu: float) -> Steps:
    return core.barrier_steps(core.Linear(c), core.LogBarrier(core.Affine(G, h)), x, t, mu)


def _systems() -> list[Case]:
    units = "The units make $x$ tiny or huge."
    return [
        Case(PAIR, [-1, 2], [4]),
        Case(PAIR, [-1, 0], [3]),
        *(Case(figures.TRIANGLE, figures.triangle_h(u), [1, 1.5]) for u in (0.2, -0.9, -1.1)),
        Case(PAIR, [3, 4], [1], hard="The start is already inside."),
        Case(PAIR, [-(2**42), -(2**42)], [0], hard="The violations are huge."),
        *(Case(np.divide(PAIR, k), [-1, 2], [4 * k], hard=units) for k in (1e-30, 1e30)),
    ]


def phase_one_steps(G: Array, h: Array, x: Array, mu: float, barrier: Callable) -> Steps:
    s = max((G @ x - h).max(), 0) + 1
    c = np.append(np.zeros(len(x)), 1)  # c'y = s
    rows = np.vstack([np.column_stack([G, -np.ones(len(h))]), -c])
    yield from barrier(c, rows, np.append(h, 1), np.append(x, s), len(rows) / s, mu)


def _posed(**wrong: Callable) -> Callable:
    """The solution, but with other data handed to the barrier method."""
    return wrong_argument(phase_one_steps, barrier=lambda: wrong_argument(_barrier, **wrong))


build_phase_one_steps = Build(
    key="08.phase_one_steps",
    title="Phase I",
    reference=phase_one_steps,
    cases=lambda: [
        Case(*case, mu, labeled("the barrier method", _barrier), hard=case.hard)
        for case, mu in zip(_systems(), [10.0, 6.0, 20.0] * 3, strict=True)
    ],
    returns=["x", "t", "gap"],
    until=lambda it: it.gap <= 0.01 * max(1, it.x[-1]),
    mistakes=[
        Mistake(
            _posed(t=lambda t, h: t * (len(h) - 1) / len(h)),
            "Your first $t$ is $m/s$. With the floor there are $m + 1$ inequalities.",
        ),
        Mistake(
            _posed(G=lambda G: G[:-1], h=lambda h: h[:-1]),
            "You have left out the floor $s \\ge -1$. Write it as one more row, $-s \\le 1$.",
        ),
        Mistake(
            _posed(h=lambda h: np.append(h[:-1], 0)),
            "Your floor is $s \\ge 0$, so $s$ could never turn negative. It belongs at $-1$.",
        ),
    ],
    drives=lambda method, whose: figures.bracket(
        method(figures.TRIANGLE, figures.triangle_h(-2.2), np.array([1, 1.5]), 4.0, _barrier),
        whose=whose,
    ),
    hints=[
        "In $y = (x, s)$ the inequalities are $Gx - s \\le h$ and $-s \\le 1$. Write their matrix.",
        "You need no loop: `yield from barrier(...)` passes on all that the barrier method yields.",
    ],
    solution="""Phase I is no new method, only a new problem for the old one. Its matrix is $G$ with
    a column of $-1$ beside it and the floor's row below. The first $s$ leaves every slack at least
    1, and the first $t$ makes the first gap equal to $s$, as chapter 6 advises.""",
)


def is_feasible(G: Array, h: Array, x: Array) -> bool:
    steps = core.phase_one_steps([core.LogBarrier(core.Affine(G, h))], x)
    while True:
        it = next(steps)
        if it.x[-1] < 0:
            return True
        if it.gap < it.x[-1]:
            return False


debug_close_call = Debug(
    key="08.close_call",
    title="Feasible, and declared infeasible",
    reference=is_feasible,
    fault=("it.gap < it.x[-1]", "it.gap < 1e-3"),
    symptom=figures.interval_verdicts,
    cases=lambda: [
        # First of the hard cases, since on huge violations a small tolerance loops forever.
        *(Case(PAIR, [0, u], [3], hard="It is a very close call.") for u in (1e-30, -1e-30)),
        *_systems(),
        *(Case(PAIR, [0, u], [3]) for u in (1e-6, -1e-6)),
    ],
    returns=["verdict"],
    mistakes=[
        Mistake(
            lambda G, h, x: is_feasible(G, h - 1e-12, x),
            """A smaller tolerance only moves the trouble to thinner sets. Give up when you can
            *prove* that the least $s$ is positive.""",
        )
    ],
    hints=[
        "Print $s$ and the gap at each center, for an interval on which the verdict is wrong.",
        "Between which two numbers does a center place $\\bar p^*$? When are both positive?",
    ],
    solution=r"""The function gives up when the gap is small and $s$ is still positive. But a center
    says only that $\bar p^*$ lies between $s$ less the gap and $s$, and a thin feasible set puts it
    just below zero. The proof of infeasibility is a gap smaller than $s$. No fixed tolerance can
    stand in for that, and on a clear case the right test also stops sooner.""",
)
