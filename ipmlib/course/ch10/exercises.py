"""Chapter 10, the complexity of LP and SDP: the exercises."""

from collections.abc import Callable

import numpy as np

from ipmlib.course import examples
from ipmlib.course.ch10 import figures
from ipmlib.course.ch10.experiments import lp_data
from ipmlib.course.formulas import linear_barrier, newton_step
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune

derive_log_det = Derive(
    key="10.log_det",
    title="The barrier for semidefinite matrices",
    hints=[
        r"""Factor $X = LL^T$. Then $X + uV = L(I + uL^{-1}VL^{-T})L^T$, and a determinant is a
        product of eigenvalues.""",
        r"""Along the line you now have a sum of $n$ functions of $u$, each the negative logarithm
        of something affine. Use the two rules.""",
    ],
    solution=r"""Let $X = LL^T$, and let $\omega_1, \dots, \omega_n$ be the eigenvalues of the
    symmetric matrix $L^{-1}VL^{-T}$. Then

    $$q(u) = -\log\det X - \sum_i \log(1 + u\omega_i) .$$

    On this line the barrier is that of $n$ linear inequalities, and the rules give the result.
    Directly: $q'(0) = -\sum\omega_i$, $q''(0) = \sum\omega_i^2$ and $q'''(0) = -2\sum\omega_i^3$.
    Each $|\omega_i|$ is at most $\sqrt{q''(0)}$, so $|q'''| \le 2q''^{3/2}$. By the Cauchy-Schwarz
    inequality $q'^2 \le nq''$, with equality for $V = X$, so no smaller parameter will do. And
    $q$ tends to infinity as $X + uV$ becomes singular.""",
)


def short_step(
    c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray, t: float
) -> tuple[np.ndarray, float, float]:
    t = t * (1 + 1 / (8 * np.sqrt(len(h))))
    s = h - G @ x
    gradient = t * c + G.T @ (1 / s)
    dx = np.linalg.solve(G.T @ (G / s[:, None] ** 2), -gradient)
    return x + dx, t, np.sqrt(-gradient @ dx)


def _near_the_path() -> list[tuple]:
    cases = []
    for m, n, t in [(6, 2, 0.5), (12, 5, 3.0), (30, 8, 40.0)]:
        c, G, h = lp_data(examples.inequality_lp(m, n, seed=m))
        cases.append((c / t, G, h, np.full(n, 0.003), t))
    small = Case(c=[0.7], G=[[1], [-1]], h=[3, 2], x=[-1], t=1.0)
    pair, many = [[1], [-1]], np.resize([1.0, -1.0], (1200, 1))
    box = np.vstack([np.eye(2), -np.eye(2)])
    near, far = "The point is very near one wall.", "The point is far from the path."
    return [
        small,
        *cases,
        *small.rescaled("c 1/t", "G h", "1/c h x"),
        Case([3e-9], pair, [1, 1], [0], 1.0, hard="The point is all but central for the new $t$."),
        *(Case([c], pair, [1, 1], [0], 1.0, hard=far) for c in (9, 1e20)),
        Case([1e6, 0.1], box, [1, 1, 1e-6, 1], [0, 0], 1.0, hard=near),
        Case([1], many, np.ones(1200), [0], 1.0, hard="It has many rows."),
    ]


def _slip(fault: str) -> Callable[..., tuple]:
    """The solution, with one fault."""

    def wrong(c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray, t: float) -> tuple:
        t_new = t * (1 + 1 / (8 * np.sqrt(len(x if fault == "n for m" else h))))
        _, gradient, hessian = linear_barrier(G, h, x)
        dx, delta = newton_step((t if fault == "old t" else t_new) * c + gradient, hessian)
        length = {"damped": 1 / (1 + delta), "uphill": -1}.get(fault, 1)
        return x + length * dx, t_new, delta**2 if fault == "squared" else delta

    return wrong


build_short_step = Build(
    key="10.short_step",
    title="One short step",
    reference=short_step,
    cases=_near_the_path,
    returns=["x", "t", "decrement"],
    mistakes=[
        Mistake(_slip("old t"), "Your step aims at the old center. Which comes first, $t$ or $x$?"),
        Mistake(_slip("n for m"), "You took $\\theta$ to be the number of variables."),
        Mistake(_slip("damped"), "Your step is damped. This close to the path it need not be."),
        Mistake(_slip("uphill"), "Your step goes uphill. Check the sign in the Newton system."),
        Mistake(_slip("squared"), "The step is right, but that is the square of the decrement."),
    ],
    drives=figures.short_run,
    hints=[
        r"""With slacks $s = h - Gx$, the barrier has gradient $\sum_i g_i/s_i$ and Hessian
        $\sum_i g_ig_i^T/s_i^2$. The objective adds to the gradient only.""",
        r"""Update $t$ first. If $y$ is the gradient of $tc^Tx + \phi$, solve $H\Delta x = -y$;
        then $\delta^2 = -y^T\Delta x$.""",
    ],
    solution=r"""Each row is one logarithm, so $\theta = m$. After the update of $t$, this is the
    Newton step of chapter 1 on the barrier of chapter 3. There is no line search and no test of
    feasibility, because a decrement of at most $1/4$ keeps the step in the Dikin ellipsoid.""",
)

predict_repeats = Predict(
    key="10.repeats",
    title="The same polygon, described four times",
    options=[
        Option(
            "The same number, since the polygon and the curve are the same.",
            """The method never sees the polygon. It sees a barrier, and sets its pace by that
            barrier's parameter.""",
        ),
        Option(
            "About four times as many.",
            """Forming each Hessian does cost four times as much. But how does the *number* of
            steps depend on $\\theta$?""",
        ),
        Option(
            "About twice as many.",
            """The parameter is four times as large, so $\\mu - 1$ is halved. The count depends on
            how a set is described, and removing redundant rows is worth the trouble.""",
            right=True,
        ),
        Option(
            "Only a few more, since t must reach a value four times as large.",
            """It also starts four times as large, because the first gap is the same. Look at how
            fast it may grow.""",
        ),
    ],
    picture=figures.repeated_rows,
    hints=[
        "Apply the rule for sums to $\\phi + \\phi + \\phi + \\phi$.",
        "The gap falls by the factor $\\mu$ in each step. What is $\\log\\mu$, roughly?",
    ],
    solution=r"""The new barrier is $4\phi$, with parameter 24 in place of 6. Its central point at
    $4t$ is the old one at $t$, with the same gap. But $\log\mu \approx 1/(8\sqrt\theta)$ is half
    of what it was, so the same curve is walked in steps half as long.""",
)


def _too_slow_or_unsafe(kappa: float) -> str | None:
    rows, inside = figures.greedy(kappa)
    if not inside:
        return "A step left the polyhedron, and the run ended there."
    if rows[:, 1].max() >= 1:
        return """Every step landed inside, but by luck: some reached beyond the Dikin ellipsoid.
        How long is a Newton step, in radii?"""
    if len(rows) >= 160:
        return "These steps are safe, but there are too many. There is room to be bolder."
    return None


tune_greed = Tune(
    key="10.greed",
    title="How cautious is the proof?",
    explorer=figures.greed_explorer,
    fault=_too_slow_or_unsafe,
    success="""Every decrement is below 1, so every step is inside its Dikin ellipsoid, at a
    fraction of the cost. But we know that only afterward, and only for this LP.""",
    answer={"kappa": 1.25},
    mistakes=[{"kappa": 0.25}, {"kappa": 4}, {"kappa": 8}],
    hints=[
        "The Newton step has $\\Delta x^TH\\Delta x = \\delta^2$. How many radii is that?",
        "The largest decrement is nearly proportional to $\\kappa$. Extrapolate from the first.",
    ],
    solution=r"""A full step is $\delta$ radii long, so we need $\delta < 1$ throughout. On the
    path, the update of $t$ makes $\delta = \kappa\,\|\nabla\phi\|_x^*/\sqrt m$. Here about half of
    the walls are active, and that norm is about $\sqrt{m/2}$. So $\delta \approx 0.7\kappa$, and
    $\kappa = 1$ or $1.25$ will do. Bolder runs survive for a while with nothing to protect them.
    A line search is what makes long steps safe.""",
)
