"""Chapter 2, equality constraints: the exercises on the constrained step."""

import numpy as np

from ipmlib.course.ch01 import quadratic_model
from ipmlib.course.ch02 import figures
from ipmlib.course.toolkit import Build, Case, Debug, Derive, Mistake, Option, Predict, Tune


def constrained_step(
    gradient: np.ndarray, hessian: np.ndarray, A: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    p, n = A.shape
    matrix = np.block([[hessian, A.T], [A, np.zeros((p, p))]])
    solution = np.linalg.solve(matrix, np.concatenate([-gradient, np.zeros(p)]))
    return solution[:n], solution[n:]


SMALL = Case(gradient=[1, -2], hessian=[[2, 1], [1, 3]], A=[[1, 2]])


def _constrained_models() -> list[tuple]:
    rng, cases = np.random.default_rng(0), []
    for p, n in [(2, 5), (1, 2), (3, 4), (4, 9)]:
        g, H = quadratic_model(n)
        cases.append(Case(gradient=g, hessian=H, A=rng.standard_normal((p, n))))
    flat = np.diag([1, 1, 1e-10])
    return [
        SMALL,
        *cases,
        *SMALL.rescaled("gradient"),
        *cases[0].rescaled("gradient hessian A"),
        *SMALL.rescaled("hessian A"),
        Case([1, 2, 1e-10], flat, [[1, 1, 0]], hard="One direction has almost no curvature."),
        Case([1, 2, 3], np.eye(3), [[1, 1, 0], [0, 0, 1e-5]], hard="One row of `A` is small."),
        SMALL.but(gradient=[0, 0], hard="The point is the minimizer."),
    ]


def _split_in_the_wrong_place(g: np.ndarray, H: np.ndarray, A: np.ndarray) -> list[np.ndarray]:
    return np.split(np.concatenate(constrained_step(g, H, A)), [len(A)])


def _identity_in_the_corner(g: np.ndarray, H: np.ndarray, A: np.ndarray) -> list[np.ndarray]:
    matrix = np.block([[H, A.T], [A, np.eye(len(A))]])
    return np.split(np.linalg.solve(matrix, np.append(-g, np.zeros(len(A)))), [len(g)])


def _diagnose_step(answer: tuple, g: np.ndarray, H: np.ndarray, A: np.ndarray) -> str | None:
    dx, _ = answer
    if not np.allclose(A @ dx, 0):
        return "Your step leaves the feasible set: $A\\Delta x$ is not zero."
    if g @ dx > 0:
        return "Your step is feasible, but it points uphill: check the sign."
    if not np.allclose(dx, constrained_step(g, H, A)[0]):
        return "Your step is feasible, but not the model's best. Did you project the free step?"
    return "Your step is right, but with your $w$ the first block row does not hold."


build_constrained_step = Build(
    key="02.constrained_step",
    title="The constrained step",
    reference=constrained_step,
    cases=_constrained_models,
    returns=["dx", "w"],
    mistakes=[
        Mistake(
            lambda g, H, A: constrained_step(-g, H, A),
            "Your step points uphill: check the sign of the gradient on the right-hand side.",
        ),
        Mistake(
            lambda g, H, A: constrained_step(g, H, -A),
            "Your step is right and $w$ has the wrong sign. Our Lagrangian *adds* $w^TA\\Delta x$.",
        ),
        Mistake(
            lambda g, H, A: constrained_step(g, np.eye(len(g)), A),
            "That is the projected gradient. It is feasible, but it takes no account of $H$.",
        ),
        Mistake(
            _split_in_the_wrong_place,
            "You cut the solution in the wrong place. `A.shape` is (equalities, variables).",
        ),
        Mistake(
            _identity_in_the_corner,
            "Your second block row says $A\\Delta x + w = 0$. Look at the lower right block.",
        ),
    ],
    diagnose=_diagnose_step,
    drives=figures.steps_on_line,
    hints=[
        """`np.block([[P, Q], [R, S]])` assembles a matrix from four blocks, and
        `np.concatenate([u, v])` joins two vectors.""",
        """With `p, n = A.shape`, the zero block is $p \\times p$. One solve gives $n + p$
        numbers, and $\\Delta x$ comes first.""",
    ],
    solution=r"""Assemble the KKT matrix, put $-\nabla f$ over $p$ zeros, solve, and cut the
    solution after $n$ entries. Eliminating $\Delta x$ first, as the next section does, gives the
    same answer and passes too.""",
)


def schur_step(
    gradient: np.ndarray, hessian: np.ndarray, A: np.ndarray
) -> tuple[np.ndarray, float]:
    newton = np.linalg.solve(hessian, -gradient)
    moves = np.linalg.solve(hessian, A.T)
    w = np.linalg.solve(A @ moves, A @ newton)
    dx = newton - moves @ w
    decrement = np.sqrt(dx @ hessian @ dx)
    return dx, decrement


debug_stalled = Debug(
    key="02.stalled",
    title="The search gives up",
    reference=schur_step,
    fault=("dx @ hessian @ dx", "newton @ hessian @ newton"),
    symptom=figures.loading_by,
    cases=lambda: [
        *_constrained_models(),
        *SMALL.rescaled("A"),
        Case([1, 1e-12], np.diag([1, 1e-12]), [[1, 1e-6]], hard="The row meets a flat direction."),
    ],
    returns=["dx", "decrement"],
    hints=[
        "The decrement levels off. Which of these vectors is zero at a *constrained* minimum?",
        r"The line search is told that the slope is $-\delta^2$. Compare it with `gradient @ dx`.",
    ],
    solution=r"""The step is right, but the decrement is that of the free Newton step. It does not
    tend to zero, because the gradient at a constrained minimum is $-A^T\nu^*$. So the line search
    is promised a slope that the step does not have. Once the true slope is less than $\alpha$
    times that, no length passes. Measure the step that you take.""",
)


def _off_the_line(nu: float) -> str | None:
    miss = figures.NORMAL @ figures.priced_minimum(nu) - figures.OFFSET
    if abs(miss) < 0.04:
        return None
    if nu == 0:
        return "With $\\nu = 0$ the constraint costs nothing, and this is the free minimum."
    if nu > 0:
        return "A positive $\\nu$ charges for raising $a^Tx$, and $a^Tx$ is too low already."
    if miss < 0:
        return (
            "The sign is right, but the reward for raising $a^Tx$ is too small to reach the line."
        )
    return "The reward for raising $a^Tx$ is now so large that the point has crossed the line."


tune_price = Tune(
    key="02.price",
    title="Replace the constraint by a price",
    explorer=figures.price_explorer,
    fault=_off_the_line,
    success="""At this price the free minimizer keeps the constraint of its own accord. In the
    second panel, $-\\nu$ is the slope of the optimal value as $b$ changes.""",
    answer={"nu": -3.25},
    mistakes=[{"nu": 0}, {"nu": 2}, {"nu": -0.5}, {"nu": -5}],
    hints=[
        "At the free minimum, is $a^Tx$ above $b$ or below? Should raising it cost or pay?",
        """At the optimum $\\nabla f = -\\nu a$, and $a$ has length one. The previous explorer
        showed the size of that gradient.""",
    ],
    solution=r"""The free minimum has $a^Tx < b$, so the term $\nu(a^Tx - b)$ must reward a larger
    $a^Tx$: $\nu$ is negative. It must also match the gradient across the line, which takes
    $\nu \approx -3.25$. The multiplier of an equality can have either sign.""",
)

predict_projection = Predict(
    key="02.projection",
    title="Step first, project afterwards",
    options=[
        Option(
            "At the optimum, after a single round.",
            """That would hold if the model's level curves were circles. Is the point of a line
            nearest to the center of a tilted ellipse the point where the two touch?""",
        ),
        Option(
            "At the optimum, but slowly, since each projection undoes part of the step.",
            """Projected *gradient* steps do that. Suppose that you stood at the optimum: the
            gradient is perpendicular to the line there. Is the Newton step?""",
        ),
        Option(
            "At a point of the line that is not the optimum.",
            """It stops where $H^{-1}\\nabla f$ is perpendicular to the line, and the optimum is
            where $\\nabla f$ is. The constraint has to go *into* the model.""",
            right=True,
        ),
        Option(
            "Nowhere: the free step is never zero on the line, so the point never settles.",
            "A step need not be zero to get nowhere. The projection can undo all of it.",
        ),
    ],
    picture=figures.projection_fails,
    hints=[
        "The iteration stands still when the projection undoes the step exactly. When is that?",
        "Compare that condition with the one for the optimum, $\\nabla f + \\nu a = 0$.",
    ],
    solution=r"""The point stays put when the free step is along $a$, that is, when $\nabla f$ is a
    multiple of $Ha$. At the optimum $\nabla f$ is a multiple of $a$. These agree only if $a$
    happens to be an eigenvector of $H$. For a quadratic, each free step lands on the center
    of the ellipses, so the iteration stays at the point of the line nearest that center.""",
)

derive_solvable = Derive(
    key="02.solvable",
    title="When the KKT system has one solution",
    hints=[
        r"""A square matrix is invertible when only zero is mapped to zero. So suppose that
        $Hu + A^Tv = 0$ and $Au = 0$.""",
        r"""Multiply the first equation by $u^T$ and use the second. For (b), look at the diagonal
        of the KKT matrix.""",
    ],
    solution=r"""(a) Let $Hu + A^Tv = 0$ and $Au = 0$. Multiplying the first equation by $u^T$
    gives $u^THu + (Au)^Tv = u^THu = 0$. Since $u$ is in the null space, where $H$ is positive
    definite, $u = 0$. Then $A^Tv = 0$, and independent rows make $v = 0$. So the matrix is
    invertible.

    (b) A positive definite matrix $M$ has positive diagonal entries $e_i^TMe_i$, and the KKT
    matrix has $p$ zeros on its diagonal. The solution is a saddle point of the model's
    Lagrangian, so Cholesky's method does not apply to the whole matrix.""",
)
