"""Chapter 6, the barrier method: exercises on its outer loop and its parameters."""

from collections.abc import Callable

import numpy as np

from ipmlib.course import examples
from ipmlib.course.ch06 import figures
from ipmlib.course.formulas import linear_barrier
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict
from ipmlib.course.toolkit.mistakes import wrong_argument, wrong_part
from ipmlib.problem import Problem

Center = Callable[[np.ndarray, float], np.ndarray]
Answer = tuple[np.ndarray, float]


def outer_loop(center: Center, x: np.ndarray, m: int, t: float, mu: float, eps: float) -> Answer:
    while True:
        x = center(x, t)
        if m / t <= eps:
            return x, t
        t = mu * t


def _short_of_breath(problem: Problem) -> Center:
    """A centering step that reaches the next center, but not a distant one."""

    def center(x: np.ndarray, t: float) -> np.ndarray:
        for _ in range(14):
            _, gradient, hessian = linear_barrier(problem.G, problem.h, x)
            gradient = t * problem.objective.c + gradient
            dx = np.linalg.solve(hessian, -gradient)
            x = x + dx / (1 + np.sqrt(abs(gradient @ dx)))
        return x

    return center


def _follow(x: np.ndarray, t: float) -> np.ndarray:
    """The centering step of minimizing x over x >= 0, which is quick enough for long runs."""
    return np.array([1 / t])


def _runs() -> list[tuple]:
    # In the last, the first center already meets the tolerance.
    runs = [
        (8, 3, 1.0, 3.0, 1e-4),
        (6, 2, 0.3, 2.5, 2e-4),
        (9, 4, 2.0, 2.0, 1e-3),
        (7, 2, 2.0, 3.0, 5),
    ]
    cases = [
        (_short_of_breath(examples.inequality_lp(m, n, seed=m)), np.zeros(n), m, t, mu, eps)
        for m, n, t, mu, eps in runs
    ]
    exact = Case(_follow, [1], 4, t=1.0, mu=2.0, eps=0.5)
    return [
        *cases,
        exact.but(hard="At one $t$, $m/t$ equals `eps` exactly."),
        exact.but(t=8.0, hard="At the first $t$, $m/t$ equals `eps` exactly."),
        exact.but(eps=0.5 - 1e-13, hard="One $t$ misses the tolerance by a hair."),
        Case(_follow, [1], 3, 1.0, 7.0, 1e-40, hard="The tolerance is tiny."),
        Case(_follow, [1e40], 3, 1e-40, 7.0, 1e30, hard="The objective's units make $t$ tiny."),
        Case(_follow, [1], 3, 1.0, 1e9, 1e-20, hard="$\\mu$ is huge."),
        Case(_follow, [1], 3, 1.0, 1.001, 5e-5, hard="It takes 11,000 centerings."),
    ]


def _tests_first(center: Center, x: np.ndarray, m: int, t: float, mu: float, eps: float) -> Answer:
    while m / t > eps:
        x, t = center(x, t), mu * t
    return x, t


def _skips_first(center: Center, x: np.ndarray, m: int, t: float, mu: float, eps: float) -> Answer:
    while m / t > eps:
        t = mu * t
        x = center(x, t)
    return x, t


def _starts_cold(center: Center, x: np.ndarray, m: int, t: float, mu: float, eps: float) -> Answer:
    while m / t > eps:
        t = mu * t
    return center(x, t), t


def _diagnose_loop(
    answer: Answer, center: Center, x: np.ndarray, m: int, t: float, mu: float, eps: float
) -> str | None:
    last = answer[1]
    if last <= 0 or m / last > eps:
        return "You stop too early: at the `t` that you return, $m/t$ is still above `eps`."
    if last > t and m / (last / mu) <= eps:
        return "You go on too long: an earlier `t` already met the tolerance."
    if not np.isclose(last, outer_loop(lambda x, _: x, x, m, t, mu, eps)[1]):
        return "Your `t` meets the tolerance, but it is not the first `t` times a power of `mu`."
    return "Your `t` is right, but `x` is not its center. Do you center for every `t` on the way?"


build_outer_loop = Build(
    key="06.outer_loop",
    title="The outer loop",
    reference=outer_loop,
    cases=_runs,
    returns=["x", "t"],
    mistakes=[
        Mistake(
            _tests_first,
            """You test a $t$ for which you have not centered yet, so the `x` that you return
            belongs to the one before. The gap is $m/t$ only *at* $x^*(t)$.""",
        ),
        Mistake(
            _skips_first,
            """You never center for the first $t$. If that one already meets the tolerance, you
            return the start point, about which nothing is known.""",
        ),
        Mistake(
            _starts_cold,
            """Your last centering starts from the original `x`, which is too far away. Start each
            one from the center before it.""",
        ),
        Mistake(
            wrong_part(outer_loop, 1, lambda right, mu: mu * right),
            "The point is right, but you increased $t$ once more before returning.",
        ),
        Mistake(
            wrong_argument(outer_loop, m=lambda: 1),
            "You stop when $1/t$ is small. Each of the $m$ constraints adds that much to the gap.",
        ),
    ],
    diagnose=_diagnose_loop,
    drives=figures.outer_walk,
    hints=[
        "The test sits in the *middle* of the loop: after centering, before increasing $t$.",
        "Use `while True:` and `return` from inside it. Assign the result of `center` to `x`.",
    ],
    solution="""Center, test, increase, in that order. The test must follow the centering, since
    $m/t$ is the gap of the point $x^*(t)$ and of no other. Overwriting `x` is what gives each
    centering its good start.""",
)

predict_digits = Predict(
    key="06.digits",
    title="The price of more digits",
    options=[
        Option(
            "About ten thousand times as many.",
            """That would be so if the work grew like $1/\\epsilon$. But $t$ is *multiplied* by
            $\\mu$ in each round.""",
        ),
        Option(
            "Just one or two more.",
            """Newton's method doubles its digits of the *center* $x^*(t)$. But how far is that
            center from the optimum, however exactly you know it?""",
        ),
        Option(
            "About twice as many, or a little fewer.",
            """Twice the digits takes twice the centerings, and late ones are no harder than early
            ones. In fact they are a little easier, because the path has become straight.""",
            right=True,
        ),
        Option(
            "Tens of times as many, because the Hessian becomes so ill-conditioned.",
            """The Hessian's condition number does explode. But recall from chapter 1 what
            Newton's method thinks of a change of variables.""",
        ),
    ],
    picture=figures.cost_of_digits,
    hints=[
        "Count the centerings for each tolerance with Theorem 6.2.",
        "Look at the staircase in the playground. Do its treads get longer as the gap falls?",
    ],
    solution=r"""With $\mu = 10$, the first run multiplies $t$ four times and the second eight.
    Each centering costs about the same number of Newton steps, so the total about doubles. Every
    digit has the same price: the method converges *linearly*, though each centering converges
    quadratically.""",
)

derive_first_t = Derive(
    key="06.first_t",
    title="The t that suits a given point",
    hints=[
        r"The Newton step is $-H^{-1}(tc + \nabla\phi)$. Expand $\delta^2$ as a quadratic in $t$.",
        r"Set its derivative to zero. For the last part, what is $\nabla\phi$ at $x^*(\tau)$?",
    ],
    solution=r"""The gradient of $tc^Tx + \phi$ is $tc + \nabla\phi$, and its Hessian $H$ does not
    depend on $t$. So

    $$\delta^2 = t^2\,c^TH^{-1}c + 2t\,c^TH^{-1}\nabla\phi + \nabla\phi^TH^{-1}\nabla\phi ,$$

    a parabola in $t$ that is least at

    $$t = -\frac{c^TH^{-1}\nabla\phi}{c^TH^{-1}c} .$$

    At a central point $x^*(\tau)$ we have $\nabla\phi = -\tau c$, and the formula returns $\tau$.
    It is useless when it is not positive, that is, when $c^TH^{-1}\nabla\phi \ge 0$. Now
    $-H^{-1}\nabla\phi$ is the Newton step toward the analytic center. So the rule fails where that
    step does not raise the objective. This is roughly, but not exactly, where the objective is
    worse than at the center, since the step does not point straight at it. Then fall back on a
    guess of the gap.""",
)

derive_total = Derive(
    key="06.total",
    title="Why the curve is so flat",
    hints=[
        r"Ignoring the rounding up, the number of centerings is $\log R/\log\mu$. Multiply.",
        r"With $\mu = 10$ the factor is $a/2.3 + b$, and with $\mu = 100$ it is $a/4.6 + b$.",
    ],
    solution=r"""The total is the number of centerings times the cost of one:

    $$\frac{\log R}{\log\mu}\,(a + b\log\mu) = \log R\,\Big(\frac{a}{\log\mu} + b\Big) .$$

    As $\mu \to 1$ the first term blows up, since every centering has the fixed cost $a$. For large
    $\mu$ the total tends to $b\log R$, whatever $\mu$ is. Going from $\mu = 10$ to $\mu = 100$
    halves the first term and leaves the second, so it can never save as much as half. Under this
    model a larger $\mu$ never hurts. A curved wall breaks the model, for there the cost of one
    centering grows much faster than $\log\mu$.""",
)
