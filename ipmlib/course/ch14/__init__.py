"""Chapter 14, when the line search fails: what the notebook uses, and its exercises."""

import numpy as np

from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune

from . import figures
from .figures import (
    PROBLEM,
    collapse_explorer,
    cured,
    false_infeasibility,
    overview,
    slack_explorer,
    violation_explorer,
)
from .maratos import BOWL_ON_CIRCLE, maratos_explorer, predict_filter

predict_remedy = Predict(
    key="14.remedy",
    title="Which knob would you turn?",
    options=[
        Option(
            "A bolder boundary rule: τ = 0.000001 in place of 0.01.",
            """That lengthens each step by one percent, and leaves the next one far less slack to
            spend. Is the trouble how near we may go to the wall, or where the step points?""",
        ),
        Option(
            "A stronger barrier, μ = 10, to keep the slacks away from zero.",
            r"""The barrier can only choose among the steps that satisfy the linearized
            constraints, and $\mu$ does not appear in those.""",
        ),
        Option(
            "No merit function: always take the longest step allowed.",
            """Compare the last two columns of the table. Once the steps collapse, is it the merit
            function that cuts them?""",
        ),
        Option(
            "The primal Newton system in place of the primal-dual one.",
            """The two systems differ only in their second row. The rows that say where the slacks
            must go are the last two.""",
        ),
        Option(
            "None of these.",
            """Each changes the path a little, and none takes it past $x = -1$. The next section
            shows that no change of this kind could.""",
            right=True,
        ),
    ],
    picture=figures.remedies,
    hints=[
        "Write out the last two rows of the Newton system for this problem, at $x = -2$.",
        r"Which of $\tau$, $\mu$, $\nu$ and $\lambda$ appear in those rows?",
    ],
    solution=r"""None helps. All four variants take a step that satisfies the linearized
    constraints, and then cut it to keep $s > 0$. Those two facts alone confine the iterates to
    $x < -1$. The knobs only decide where in that region the run comes to rest.""",
)

derive_total_length = Derive(
    key="14.total_length",
    title="A finite budget of steps",
    hints=[
        r"Apply $r_2^+ = (1 - \ell)\,r_2$ again and again. What is $r_2$ after $k$ steps?",
        r"Bound $r_2$ from below with $x < -1$ and $s_2 > 0$, and use $1 - \ell \le e^{-\ell}$.",
    ],
    solution=r"""At the start $r_2 = 1/2 + 2 + 1 = 7/2$. After any number of steps,

    $$r_2 = \tfrac72\prod_k(1 - \ell_k) \le \tfrac72\exp\Big(-\sum_k\ell_k\Big) .$$

    But $x < -1$ and $s_2 > 0$ give $r_2 = 1/2 - x + s_2 > 3/2$. Together,
    $\sum_k\ell_k < \log(7/3) \approx 0.85$. All the steps there will ever be add up to less than
    one full step, and the terms of a convergent series tend to zero.""",
)


def _still_stalls(s1: float, s2: float) -> str | None:
    if figures.run_from(-2, s1, s2).status == "optimal":
        return None
    if s1 <= 3:
        return "With this start the proof above applies, whatever $s_2$ is. What did it assume?"
    if s1 >= 50:
        return "That is plenty of $s_1$, but look where the first step goes. Try a smaller $s_2$."
    return """The proof no longer applies, but the run still has both slacks at zero before $x$
    is through. Which slack does a move to the right use up?"""


tune_slacks = Tune(
    key="14.slacks",
    title="Escape the proof",
    explorer=slack_explorer,
    fault=_still_stalls,
    success="""A large $s_1$ is a store of slack that lasts until $x$ is past zero, where the two
    linearizations stop contradicting each other. But you found it by knowing the way out.""",
    answer={"s1": 200, "s2": 0.1},
    mistakes=[{"s1": 1, "s2": 10}, {"s1": 6, "s2": 1}, {"s1": 200, "s2": 10}],
    hints=[
        "The proof needs $r_1 \\le 0$ at the start. Break that first.",
        "While $x < 0$, a step to the right spends $s_1$. Give it far more than seems reasonable.",
    ],
    solution=r"""The proof needs $r_1 = s_1 - 3 \le 0$, so $s_1 > 3$ is necessary. It is not
    enough: no full step is possible anywhere in $x < 0$, and the run must get across before $s_1$
    is spent. A very large $s_1$, such as 200 with $s_2 = 0.1$, does it. That is luck, not a
    method: on another problem we would not know which slack to inflate.""",
)


def _damped(c: np.ndarray, J: np.ndarray, delta: float) -> np.ndarray:
    return -np.linalg.solve(J.T @ J + delta * np.eye(J.shape[1]), J.T @ c)


def restoration_step(c: np.ndarray, J: np.ndarray, delta: float) -> np.ndarray:
    violated = c > 0
    A = J[violated]
    return -np.linalg.solve(A.T @ A + delta * np.eye(J.shape[1]), A.T @ c[violated])


def _linearizations() -> list[tuple]:
    rng = np.random.default_rng(1)
    values = [[0.75, 1.0], [-1.25, 2.0], [0.4, -2.0, 1.5, -0.3], [-1.0, 3.0, 0.2, 0.9, -0.5]]
    cases = [
        Case(c=c, J=rng.normal(size=(len(c), n)), delta=delta)
        for c, n, delta in zip(values, (1, 1, 3, 2), (2.0, 0.5, 0.1, 3.0), strict=True)
    ]
    return [
        Case([3, -1], [[2], [1]], 0.5),
        *cases,
        *cases[2].rescaled("c", "c J delta delta"),
        Case([1, 0], [[1], [1]], 1.0, hard="One inequality holds with equality."),
        Case([1, 1e-30], [[1], [1]], 1.0, hard="One inequality is broken by a hair."),
        Case([-1, -2], [[1], [1]], 1.0, hard="No inequality is broken."),
        Case([1, 1e-6], [[1, 0], [0, 1e-6]], 1e-12, hard="The damping is tiny, and so is one row."),
        Case([1], [[2]], 1e9, hard="The damping is huge."),
    ]


build_restoration_step = Build(
    key="14.restoration_step",
    title="A step that does not insist",
    reference=restoration_step,
    cases=_linearizations,
    returns=["dx"],
    mistakes=[
        Mistake(
            _damped,
            "You treat every row as an equation, and pull satisfied ones back to their walls.",
        ),
        Mistake(
            lambda c, J, delta: _damped(np.maximum(c, 0), J, delta),
            """You dropped the values of the satisfied rows but kept their gradients, which then
            resist every move.""",
        ),
        Mistake(
            lambda c, J, delta: -restoration_step(c, J, delta),
            "This step makes the violation grow. Check the sign when you set the gradient to zero.",
        ),
        Mistake(
            lambda c, J, delta: -np.linalg.lstsq(J[c > 0], c[c > 0], rcond=None)[0],
            r"This is the plain least-squares step. The damping term $\delta$ must shorten it.",
        ),
        Mistake(
            lambda c, J, delta: restoration_step(c, J, delta / 2),
            "The damping is half what it should be. Both terms of the gradient have a factor 2.",
        ),
        Mistake(
            lambda c, J, delta: restoration_step(c, J, delta**2),
            r"The damping term has the weight $\delta$, not $\delta^2$.",
        ),
    ],
    drives=figures.descent,
    hints=[
        "`J[c > 0]` keeps the rows of the violated constraints.",
        r"The function is a convex quadratic in $\Delta x$. Set its gradient to zero.",
    ],
    solution=r"""Let $A$ and $v$ be the rows of $J$ and of $c$ with $c_i > 0$. The gradient is
    $2A^T(v + A\Delta x) + 2\delta\Delta x$, so $(A^TA + \delta I)\Delta x = -A^Tv$. The matrix
    is positive definite for any $A$, so the step always exists, and it is zero only where the
    gradient $A^Tv$ of the squared violation is. This is the Levenberg-Marquardt step.""",
)
