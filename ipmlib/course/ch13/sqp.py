"""Chapter 13: an exercise in mending Newton's method on the KKT conditions."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from matplotlib.axes import Axes

from ipmlib.core import Function, Iterate, Linear, Quadratic
from ipmlib.course.toolkit import Case, Debug, drawing, figure, labeled

NEAREST = labeled("|x - (1.6, 0)|^2 / 2, but for a constant", Quadratic(np.eye(2), [-1.6, 0]))
CIRCLE = labeled("|x|^2 - 1", Quadratic(2 * np.eye(2), [0, 0], -1))


def sqp_steps(f: Function, c: Function, x: np.ndarray, lam: float) -> Iterator[Iterate]:
    while True:
        J = c.gradient(x)
        W = f.hessian(x) + lam * c.hessian(x)
        K = np.block([[W, J[:, None]], [J, 0]])
        step = np.linalg.solve(K, -np.append(f.gradient(x) + lam * J, c.value(x)))
        yield Iterate(x, step[:-1], lam=lam)
        x, lam = x + step[:-1], lam + step[-1]


def _starts() -> list[tuple]:
    start, units = np.array([0.5, 1.0]), "The units make numbers tiny or huge."
    cosh = Function(lambda x: np.cosh(x).sum(), np.sinh, lambda x: np.diag(np.cosh(x)))
    level = Linear([0, 1], -1)
    cases = [Case(NEAREST, CIRCLE, start, 0.5), Case(NEAREST, CIRCLE, [2, -1], 1.0)]
    for k in (2.0**-100, 2.0**100):
        cases += [
            Case(k * NEAREST, CIRCLE, start, k / 2, hard=units),
            Case(NEAREST, k * CIRCLE, start, 0.5 / k, hard=units),
            Case(
                *(f.compose(np.eye(2) / k) for f in (NEAREST, CIRCLE)), k * start, 0.5, hard=units
            ),
        ]
    return [*cases, Case(cosh, level, [150, 2], 1.0, hard="It takes 150 steps.")]


@figure("The distance to the solution at each step, on a logarithmic scale.")
def _errors(ax: Axes, method: Callable) -> None:
    steps = method(NEAREST, CIRCLE, np.array([0.5, 1.0]), 0.5)
    errors = [max(float(np.linalg.norm(it.x - [1, 0])), 1e-16) for it in islice(steps, 16)]
    ax.plot(errors, **drawing.PRIMAL_DUAL)
    drawing.step_axes(ax, r"$\|x - x^*\|$", ylim=(3e-17, 10))
    ax.set_title("The point of a circle nearest to (1.6, 0)")


debug_sqp = Debug(
    key="13.slow_sqp",
    title="Right answer, wrong speed",
    reference=sqp_steps,
    fault=("f.hessian(x) + lam * c.hessian(x)", "f.hessian(x)"),
    symptom=_errors,
    cases=_starts,
    returns=["x", "dx", "lam"],
    until=lambda it: np.linalg.norm(it.dx) < 1e-3 * np.linalg.norm(it.x),
    hints=[
        "The limit is right, so the right side of the system is. Suspect the matrix.",
        r"Differentiate the first equation, $\nabla f + \lambda\nabla c = 0$, with respect to $x$.",
    ],
    solution=r"""$W$ must be the Hessian of the *Lagrangian*, $\nabla^2f + \lambda\nabla^2c$. The
    linearized constraint is straight, so the second term is all that tells the step how the true
    one bends. Here the right matrix is $1.6I$ at the solution and the faulty one is $I$, so each
    step along the circle is 1.6 times too long, and leaves 0.6 of the error. With a linear
    objective the faulty matrix would be singular.""",
)
