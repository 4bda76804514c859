"""Chapter 1, Newton's method: the exercises on its step and its line search."""

from collections.abc import Callable

import numpy as np

from ipmlib.course.ch01 import figures
from ipmlib.course.ch01.problems import HYPERBOLA, LOGARITHMIC
from ipmlib.course.toolkit import (
    Build,
    Case,
    Derive,
    Mistake,
    Option,
    Predict,
    Tune,
    drawing,
    labeled,
)
from ipmlib.course.toolkit.mistakes import wrong_argument, wrong_part


def newton_step(gradient: np.ndarray, hessian: np.ndarray) -> tuple[np.ndarray, float]:
    dx = np.linalg.solve(hessian, -gradient)
    return dx, np.sqrt(dx @ hessian @ dx)


def quadratic_model(n: int) -> tuple[np.ndarray, np.ndarray]:
    """A gradient and a positive definite Hessian in n variables."""
    rng = np.random.default_rng(n)
    root = rng.standard_normal((n, n))
    return 3 * rng.standard_normal(n), root @ root.T + np.eye(n)


def _models() -> list[tuple]:
    small = Case(gradient=[1, -2], hessian=[[2, 1], [1, 3]])
    return [
        small,
        Case([6], [[4]]),
        *map(quadratic_model, (3, 7)),
        *small.rescaled("gradient", "gradient hessian"),
        Case([1, 1e-12], [[1, 0], [0, 1e-12]], hard="One direction has almost no curvature."),
        small.but(gradient=[0, 0], hard="The point is the minimizer."),
        Case(*quadratic_model(120), hard="It has many variables."),
    ]


def _with_decrement(dx: np.ndarray, gradient: np.ndarray) -> tuple[np.ndarray, float]:
    return dx, np.sqrt(abs(gradient @ dx))


def _diagnose_step(answer: tuple, gradient: np.ndarray, hessian: np.ndarray) -> str | None:
    dx, _ = answer
    if gradient @ dx > 0:
        return "Your step points uphill: check the sign."
    if not np.allclose(hessian @ dx, -gradient):
        return "The gradient of the model is not zero at the end of your step."
    return "Your step is right. The decrement is its length as the Hessian measures it."


build_newton_step = Build(
    key="01.newton_step",
    title="The Newton step",
    reference=newton_step,
    cases=_models,
    returns=["dx", "decrement"],
    mistakes=[
        Mistake(
            lambda g, H: _with_decrement(np.linalg.solve(H, g), g),
            "Your step points uphill: check the sign of the right-hand side.",
        ),
        Mistake(
            lambda g, H: _with_decrement(-H @ g, g),
            "You multiplied by the Hessian. More curvature should make the step *shorter*.",
        ),
        Mistake(
            lambda g, H: _with_decrement(-g / np.diag(H), g),
            "You used only the diagonal of the Hessian. The other entries couple the variables.",
        ),
        Mistake(
            lambda g, H: newton_step(g, H)[::-1],
            "Both are right, in the wrong order. The step comes first.",
        ),
        Mistake(
            wrong_part(newton_step, 1, lambda right: right**2),
            "Your step is right, but you returned $\\delta^2$ where $\\delta$ is wanted.",
        ),
        Mistake(
            wrong_part(newton_step, 1, lambda right: right**2 / 2),
            "Your step is right. You returned the model's decrease, which is $\\delta^2/2$.",
        ),
        Mistake(
            lambda g, H: (newton_step(g, H)[0], np.linalg.norm(newton_step(g, H)[0])),
            "That is the ordinary length of the step. The decrement weighs it by the Hessian.",
        ),
    ],
    diagnose=_diagnose_step,
    drives=figures.full_steps,
    hints=[
        "`np.linalg.solve(M, y)` returns the $z$ with $Mz = y$. Which $M$ and $y$ do you need?",
        "For vectors `u @ v` is $u^Tv$ and `u @ M @ v` is $u^TMv$, while `*` works entry by entry.",
    ],
    solution=r"""Solve $H\Delta x = -\nabla f$, which is cheaper and more accurate than forming
    $H^{-1}$. Then $\delta$ is the square root of $\Delta x^TH\Delta x$. The square root of
    $-\nabla f^T\Delta x$ is the same number.""",
)


def backtrack(
    f: Callable, x: np.ndarray, dx: np.ndarray, slope: float, alpha: float, beta: float
) -> float:
    value, length = f(x), 1.0
    while not f(x + length * dx) <= value + alpha * length * slope:  # a nan fails the test too
        length *= beta
    return length


def _nan_outside(x: np.ndarray) -> float:
    return LOGARITHMIC.value(x) if (x > 0).all() else np.nan


def _parabola(height: float = 1, width: float = 1) -> Callable:
    return lambda x: height * (x[0] / width) ** 2


def _searches() -> list[tuple]:
    cases = []
    for f, value, start, alpha, beta in [
        (HYPERBOLA, HYPERBOLA.value, [0.95], 0.1, 0.5),  # a decrease, but too small a one
        (HYPERBOLA, HYPERBOLA.value, [0.3, -0.2], 0.1, 0.5),  # the full step will do
        (HYPERBOLA, HYPERBOLA.value, [1.02, 0.1], 0.3, 0.8),  # a slight increase
        (HYPERBOLA, HYPERBOLA.value, [2.0, -1.5], 0.4, 0.9),
        (LOGARITHMIC, LOGARITHMIC.value, [30.0, 2.0, 0.3], 0.25, 0.5),
        (LOGARITHMIC, _nan_outside, [5.0, 0.5], 0.1, 0.6),
    ]:
        x = np.array(start)
        dx, decrement = newton_step(f.gradient(x), f.hessian(x))
        formula = "the sum of sqrt(1 + x**2)" if f is HYPERBOLA else "the sum of x - log(x)"
        cases.append((labeled(formula, value), x, dx, -(decrement**2), alpha, beta))
    square, scaled = _parabola(), "$f$ is a parabola in units that make numbers tiny or huge."
    return [
        *cases,
        Case(square, [1], [-1.5], -3.0, 0.25, 0.5, hard="For $f = x^2$ the test is an equality."),
        Case(square, [1], [-1.5], -3.0, 0.25 + 1e-13, 0.5, hard="$f = x^2$ fails by a hair."),
        *(Case(_parabola(k), [1], [-9], -18 * k, 0.1, 0.5, hard=scaled) for k in (1e-30, 1e30)),
        *(
            Case(_parabola(1, k), [k], [-9 * k], -18.0, 0.1, 0.5, hard=scaled)
            for k in (1e-30, 1e30)
        ),
        Case(
            square, [1], [-1e100], -2e100, 0.1, 0.5, hard="For $f = x^2$ the step is far too long."
        ),
        Case(square, [1], [-1e5], -2e5, 0.1, 0.999, hard="$f = x^2$ takes 11,000 shortenings."),
    ]


def _diagnose_length(
    length: float, f: Callable, x: np.ndarray, dx: np.ndarray, slope: float, alpha: float, _: float
) -> str | None:
    if not 0 < length <= 1:
        return "A step length should lie between 0 and 1."
    if not np.isfinite(f(x + length * dx)):
        return "Your step ends outside the domain of $f$."
    if f(x + length * dx) > f(x) + alpha * length * slope:
        return "Your step is too long: it does not lower $f$ by as much as the test demands."
    return "Your length passes the test, but it is not the first of $1, \\beta, \\dots$ that does."


build_backtrack = Build(
    key="01.backtrack",
    title="A line search that respects the domain",
    reference=backtrack,
    cases=_searches,
    returns=["length"],
    mistakes=[
        Mistake(
            lambda f, *rest: backtrack(lambda x: np.nan_to_num(f(x), nan=-np.inf), *rest),
            "You accept a point where $f$ is `nan`. Every `<` or `>` with `nan` is false, so your "
            "loop takes it for a success.",
        ),
        Mistake(
            wrong_argument(backtrack, alpha=lambda: 0),
            "You accept any decrease, however small. The test asks for a share of the promise.",
        ),
        Mistake(
            wrong_argument(backtrack, slope=lambda slope: -slope),
            "Your test lets $f$ rise. `slope` is already negative: check the sign in front of it.",
        ),
        Mistake(
            wrong_argument(backtrack, beta=lambda: 0.5),
            "You always halve the length. Shorten it by the factor that you are given.",
        ),
        Mistake(
            lambda f, x, dx, slope, alpha, beta: max(beta, backtrack(f, x, dx, slope, alpha, beta)),
            "You shorten the step at most once. The shorter step must face the test as well.",
        ),
        Mistake(
            lambda f, x, dx, slope, alpha, beta: min(beta, backtrack(f, x, dx, slope, alpha, beta)),
            "You never try the full step, and that is the one that doubles the digits.",
        ),
        Mistake(
            lambda f, x, dx, *rest: x + backtrack(f, x, dx, *rest) * dx,
            "That is the new point. Return the number that multiplies `dx`.",
        ),
    ],
    diagnose=_diagnose_length,
    drives=figures.tamed_steps,
    hints=[
        """Start at length 1, and multiply by `beta` in a `while` loop. The length appears on
        *both* sides of the test.""",
        """Try `np.nan > 0` and `np.nan <= 0`. "While the step is bad" and "while the step is not
        good" are different loops.""",
    ],
    solution="""Write down the test that a good step passes, and loop while it does *not* hold.
    Both `inf <= y` and `nan <= y` are false, so a point outside the domain is rejected like any
    other bad one. Testing `np.isfinite` separately works as well.""",
)

predict_overshoot = Predict(
    key="01.overshoot",
    title="A convex function and a modest start",
    options=[
        Option(
            "They swing from side to side, farther out each time.",
            """The step takes $x$ to $-x^3$. From $|x| < 1$ that converges very fast, and from
            $|x| > 1$ it diverges just as fast.""",
            right=True,
        ),
        Option(
            "They fall steadily to 0, and the correct digits double.",
            """That happens close to a minimum, but convexity does not say how close is close
            enough. Compare the slope at 1.1 with the curvature there.""",
        ),
        Option(
            "They overshoot, but each one lowers f, so they reach 0 in the end.",
            """The step *points* downhill. That promises a lower value after a short move, and
            says nothing about the end of the whole step.""",
        ),
        Option(
            "They creep toward 0 in tiny steps, because the graph is nearly straight there.",
            "The step is the slope *divided by* the curvature. What if the curvature is small?",
        ),
    ],
    picture=figures.overshoot,
    hints=[
        "Away from 0 the graph is almost a straight line. Where is the bottom of its parabola?",
        "$f'(x) = x/\\sqrt{1 + x^2}$ and $f''(x) = (1 + x^2)^{-3/2}$. Simplify $x - f'/f''$.",
    ],
    solution=r"""The step is $-f'/f'' = -x(1 + x^2)$, so the next point is $-x^3$. From 1.1 the
    iterates are $-1.33$, $2.36$, $-13.1$ and so on. From exactly 1 they alternate between 1 and
    $-1$ forever.""",
)

derive_full_step = Derive(
    key="01.full_step",
    title="Why alpha stays below one half",
    hints=[
        r"""A quadratic equals its model. Put $\ell\,\Delta x$ into the model, and express both
        terms through $\delta$.""",
        r"""You should find $f(x + \ell\,\Delta x) = f(x) - \ell\delta^2 + \ell^2\delta^2/2$. For
        (b), what share of the way to the minimum is left after a step of length $\ell$?""",
    ],
    solution=r"""(a) Since $\nabla f^T\Delta x = -\delta^2$ and $\Delta x^TH\Delta x = \delta^2$,

    $$f(x + \ell\,\Delta x) = f(x) - \ell\delta^2 + \tfrac12\ell^2\delta^2 .$$

    The test asks for this to be at most $f(x) - \alpha\ell\delta^2$. Dividing by $\ell\delta^2$
    leaves $\ell \le 2(1 - \alpha)$, so $\ell = 1$ passes exactly when $\alpha \le 1/2$.

    (b) Now the test needs $\ell \le 0.8$, so the search returns $1/2$ every time. The full step
    would reach the minimum, so each step halves the distance to it: one more decimal digit every
    3.3 steps, and no doubling. Other functions only approach their models, which is why we keep
    $\alpha$ strictly below $1/2$.""",
)


def _not_round(angle: int, factor: float) -> str | None:
    T = figures.stretch(angle, factor)
    if np.linalg.cond(T @ figures.VALLEY @ T) < 1.05:
        return None
    if factor == 1:
        return "A stretch of 1 changes nothing, whatever its direction."
    if abs(drawing.direction(angle) @ drawing.direction(30)) < 0.5:
        return "You stretch across the valley, which makes it narrower still in $y$."
    if angle != 30:
        return (
            "No stretch in this direction gives circles. Line it up with an axis of the ellipses."
        )
    if factor == 16:
        return "That is the ratio of the curvatures. But $T$ enters the new Hessian *twice*."
    return f"The direction is right, and the stretch is too {'small' if factor < 4 else 'large'}."


tune_coordinates = Tune(
    key="01.coordinates",
    title="Turn gradient descent into Newton's method",
    explorer=figures.stretch_explorer,
    fault=_not_round,
    success="""Your $T$ is a multiple of $H^{-1/2}$. Newton's method is gradient descent in these
    coordinates, and it finds them afresh at every step.""",
    answer={"angle": 30, "factor": 4},
    mistakes=[
        {"factor": 1},
        {"angle": 120, "factor": 4},
        {"angle": 45, "factor": 4},
        {"angle": 30, "factor": 16},
        {"angle": 30, "factor": 2},
    ],
    hints=[
        "A unit move in $y$ should cover more ground in the direction in which $f$ changes slowly.",
        "Stretching a direction by $k$ multiplies the curvature along it by $k^2$.",
    ],
    solution=r"""Stretch along the valley, at 30°, by $\sqrt{16} = 4$. Then $T^THT$ is a multiple
    of the identity, and $TT^T$ a multiple of $H^{-1}$. The gradient step in $y$ is
    $-T^T\nabla f$, which in $x$ is $-TT^T\nabla f$: the direction of the Newton step.""",
)
