"""Chapter 3, the logarithmic barrier: exercises."""

from collections.abc import Callable

import numpy as np

from ipmlib.course.ch03 import figures
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict
from ipmlib.course.toolkit.mistakes import wrong_part


def linear_barrier(
    G: np.ndarray, h: np.ndarray, x: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    s = h - G @ x
    scaled = G / s[:, None]  # row i is g_i / s_i
    return -np.sum(np.log(s)), scaled.sum(axis=0), scaled.T @ scaled


def _interior_points() -> list[tuple]:
    rng, cases = np.random.default_rng(3), []
    for m, n in [(5, 2), (3, 3), (2, 1), (12, 5)]:
        G, x = rng.standard_normal((m, n)), rng.standard_normal(n)
        cases.append(Case(G=G, h=G @ x + rng.uniform(0.1, 2, m), x=x))
    small = Case([[1], [-2]], [5, -1.5], [1])
    return [
        small,
        *cases,
        *cases[0].rescaled("G h", "h x"),
        Case([[1]], [1 + 2**-30], [0], hard="The value is nearly zero."),
        Case([[1], [-1]], [1e-20, 2], [0], hard="The point is very near one wall."),
        Case([[1], [-1]], [1 + 2**-40, 2], [1], hard="The point is very near one wall."),
        *(
            Case(np.ones((1200, 1)), np.full(1200, s), [0], hard="It has many rows.")
            for s in (0.1, 10)
        ),
    ]


def _but_for(part: int, wrong: Callable) -> Callable:
    """The right answer, except that one of its three parts is `wrong(G, slacks)`."""
    return wrong_part(linear_barrier, part, lambda G, h, x: wrong(G, h - G @ x))


build_barrier = Build(
    key="03.barrier",
    title="The barrier of a polyhedron",
    reference=linear_barrier,
    cases=_interior_points,
    returns=["value", "gradient", "hessian"],
    mistakes=[
        Mistake(
            _but_for(0, lambda G, s: np.log(s).sum()),
            "Your value falls toward $-\\infty$ at a wall, so it would attract the point.",
        ),
        Mistake(
            _but_for(0, lambda G, s: -np.log(s)),
            "Your value has one entry for each wall. The barrier is a single number.",
        ),
        Mistake(
            _but_for(0, lambda G, s: -np.log10(s).sum()),
            "Your value uses logarithms to base 10. In this course $\\log$ is the natural one.",
        ),
        Mistake(
            _but_for(1, lambda G, s: -G.T @ (1 / s)),
            "Your gradient points away from the walls. The chain rule brings a second minus sign.",
        ),
        Mistake(
            _but_for(2, lambda G, s: G.T @ (G / s[:, None])),
            "Your Hessian divides by each slack only once. What is the derivative of $1/s$?",
        ),
        Mistake(
            _but_for(2, lambda G, s: -G.T @ (G / s[:, None] ** 2)),
            "Your Hessian curves downward, but the barrier is convex. Count the minus signs.",
        ),
        Mistake(
            _but_for(2, lambda G, s: np.outer(G.T @ (1 / s), G.T @ (1 / s))),
            "You took the outer product of the sum. The Hessian is a sum of outer products.",
        ),
    ],
    drives=figures.barrier_and_model,
    hints=[
        r"""Here $f_i(x) = g_i^Tx - h_i$. What are $-f_i$, $\nabla f_i$ and $\nabla^2 f_i$? One
        of the Hessian's two sums disappears.""",
        r"""$\sum_i v_ig_i$ is `G.T @ v`, and $\sum_i v_ig_ig_i^T$ is `G.T @ (v[:, None] * G)`,
        because `v[:, None] * G` multiplies row $i$ of `G` by `v[i]`.""",
    ],
    solution=r"""With slacks $s = h - Gx$ we have $-f_i = s_i$, $\nabla f_i = g_i$ and
    $\nabla^2 f_i = 0$. So the value is $-\sum_i \log s_i$, the gradient is $\sum_i g_i/s_i$ and
    the Hessian is $\sum_i g_ig_i^T/s_i^2$. Both sums are made of the rows $g_i^T/s_i$, so we
    form those once.""",
)

derive_one_norm = Derive(
    key="03.one_norm",
    title="The sum of absolute errors as an LP",
    hints=[
        "One bound $r$ on all the errors measures only the largest. How many bounds do you need?",
        """Give each error its own $r_j$. For the start, choose $x$ as you like, and only then
        choose $r$.""",
    ],
    solution=r"""Give row $j$ its own variable $r_j$, and minimize $\sum_j r_j$ subject to

    $$Mx - y \le r, \qquad -(Mx - y) \le r .$$

    This LP has $n + k$ variables and $2k$ inequalities. They say $r_j \ge |(Mx - y)_j|$, and
    nothing else holds $r_j$ up, so for any $x$ the best $r$ makes the objective equal to
    $\|Mx - y\|_1$. The point $x = 0$, $r_j = |y_j| + 1$ is strictly feasible.""",
)

derive_smoothed_maximum = Derive(
    key="03.smoothed_maximum",
    title="The barrier chooses a multiplier",
    hints=[
        r"The function of $\lambda$ is concave. Set its derivative to zero, and substitute.",
        r"Split the logarithm of your $\lambda$ into a part with $u$ and a part with $t$.",
    ],
    solution=r"""(a) The derivative $u + 1/(t\lambda)$ is zero at $\lambda = 1/(-tu)$, which is
    positive because $u < 0$. The function is concave, so that is its maximum, with the value

    $$-\frac1t\log(-u) - \frac{1 + \log t}{t} .$$

    The second term does not depend on $u$. For $u \ge 0$ the function grows without bound.

    (b) The slope of $-(1/t)\log(-u)$ is $1/(-tu)$, the maximizing $\lambda$. So near $u$ the
    barrier acts as the line $\lambda u$ does, with $-\lambda u = 1/t$: a high price close to the
    wall, and a low one far from it.""",
)

predict_interior = Predict(
    key="03.interior",
    title="A target inside the walls",
    options=[
        Option(
            "Exactly at a for every t, since no constraint is in the way.",
            """That is true of the indicator, which is flat inside. Is the logarithm flat anywhere?
            Work out the gradient of $tf_0 + \\phi$ at $a$.""",
        ),
        Option(
            "Away from a at first, and exactly at a once t passes some threshold.",
            """At $a$ the gradient of $f_0$ is zero, and no $t$ makes $t$ times zero any larger.
            What would balance the walls there?""",
        ),
        Option(
            "Away from a at every t, by a distance that shrinks like 1/t.",
            """Even walls that the solution never touches push on it. Their push at $a$ stays the
            same while the objective's spring stiffens in proportion to $t$.""",
            right=True,
        ),
        Option(
            "It moves past a toward the nearest wall, as the barrier fades.",
            "A weaker barrier only *allows* the point near a wall. What would pull it there?",
        ),
    ],
    picture=figures.interior_target,
    hints=[
        "The minimizer satisfies $t(x - a) + \\nabla\\phi(x) = 0$. Can $x = a$ do that?",
        "Solve that equation for $x - a$, and let $t$ grow. Does $\\nabla\\phi$ blow up near $a$?",
    ],
    solution=r"""From $t(x - a) + \nabla\phi(x) = 0$ we get $x - a = -\nabla\phi(x)/t$. The gradient
    of $\phi$ is zero only at its own minimizer, near the middle, so $x \ne a$. As $t$ grows,
    $\nabla\phi(x)$ tends to the finite vector $\nabla\phi(a)$, and the distance behaves like
    $\|\nabla\phi(a)\|/t$.""",
)
