"""Chapter 5, the central path: exercises."""

import numpy as np

import ipmlib
from ipmlib.course import examples
from ipmlib.course.ch05 import figures
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune
from ipmlib.course.toolkit.mistakes import wrong_argument, wrong_part

predict_edge = Predict(
    key="05.edge",
    title="When a whole edge is optimal",
    options=[
        Option(
            "Inside the edge, where the pushes of the other walls balance along it.",
            """The objective has no component along the edge, so the other five walls settle that
            coordinate. The limit is the analytic center of the optimal edge.""",
            right=True,
        ),
        Option(
            "At the end of the edge that is nearer the analytic center.",
            """A corner is where the simplex method would stop. But the wall that forms the corner
            pushes ever harder as you approach it. What would push back?""",
        ),
        Option(
            "Nowhere: with no unique optimum, the path has no limit.",
            """The LP has many minimizers, but $tc^Tx + \\phi(x)$ is strictly convex and has just
            one for each $t$. The barrier breaks the tie.""",
        ),
        Option(
            "Short of the edge, where its wall's push balances the pull of the objective.",
            """That is where the point rests for one fixed $t$. But the pull grows without bound,
            and a wall can match it only from ever closer.""",
        ),
    ],
    picture=figures.optimal_edge,
    hints=[
        "Split the equation $tc + \\nabla\\phi(x) = 0$ into parts across the edge and along it.",
        "Along the edge $c$ has no component, and neither has the push of that edge's own wall.",
    ],
    solution=r"""Let $d$ point along the edge, so that $c^Td = 0$ and $g_5^Td = 0$. Multiplying
    $tc + \sum_i g_i/s_i = 0$ by $d$ leaves $\sum_{i \ne 5} g_i^Td/s_i = 0$, with no $t$ in it.
    So the limit minimizes the barrier of the other five walls over the edge. That barrier is
    infinite at both corners, and the minimizer lies strictly between them.""",
)


def dual_point(
    c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray, t: float
) -> tuple[np.ndarray, float]:
    lam = 1 / (t * (h - G @ x))
    return lam, -h @ lam


def _central_points() -> list[tuple]:
    cases = []
    for m, n, t in [(6, 2, 3.0), (9, 4, 0.5), (12, 3, 40.0), (20, 7, 7.0)]:
        problem = examples.inequality_lp(m, n, seed=m)
        x = ipmlib.central_path(problem, t, np.zeros(n), tol=1e-22).x[0]
        cases.append((problem.objective.c, problem.G, problem.h, x, t))
    small = Case(c=[1.5], G=[[1], [-1]], h=[3, 2], x=[-1], t=0.5)
    return [
        small,
        *cases,
        *small.rescaled("c 1/t", "G h", "h x 1/t"),
        Case([1], [[1], [-1]], [1, 0], [1e-20], 1e20, hard="The point is far along the path."),
    ]


def _diagnose_dual_point(
    answer: tuple, c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray, t: float
) -> str | None:
    lam, bound = answer
    if (lam < 0).any():
        return "Some of your multipliers are negative. Inside the polygon, is $Gx - h$ positive?"
    if not np.allclose(lam * (h - G @ x), 1 / t):
        return "Your multipliers are off: each product $\\lambda_i s_i$ should be the same, $1/t$."
    if bound >= c @ x:
        return "Your multipliers are right, but a *lower* bound must lie below $c^Tx$."
    return None


build_dual_point = Build(
    key="05.dual_point",
    title="The dual point and its lower bound",
    reference=dual_point,
    cases=_central_points,
    returns=["lam", "bound"],
    mistakes=[
        Mistake(
            wrong_argument(dual_point, t=lambda: 1),
            "These are the walls' forces, which balance $tc$. The multipliers must balance $c$.",
        ),
        Mistake(
            wrong_argument(dual_point, t=lambda t: 1 / t),
            "Your multipliers grow with $t$. In Python, `1 / s * t` is not `1 / (s * t)`.",
        ),
        Mistake(
            wrong_part(dual_point, 1, lambda right: -right),
            "The multipliers are right and the bound has the wrong sign. Expand $L(x, \\lambda)$.",
        ),
        Mistake(
            wrong_part(dual_point, 1, lambda c, x, t: c @ x - len(x) / t),
            "You counted variables. Each *constraint* adds $1/t$ to the gap.",
        ),
        Mistake(
            wrong_part(dual_point, 1, lambda h, t: len(h) / t),
            "That is the gap. The bound is the value that lies this far below the objective.",
        ),
    ],
    diagnose=_diagnose_dual_point,
    drives=figures.bounds,
    hints=[
        "Start from the slacks, `h - G @ x`. For an LP they are the numbers $-f_i(x)$.",
        """The Lagrangian is $(c + G^T\\lambda)^Tx - h^T\\lambda$. What is left of it when the
        bracket is zero?""",
    ],
    solution=r"""With $s = h - Gx$, the multipliers are $\lambda_i = 1/(ts_i)$. On the path
    $c + G^T\lambda = 0$, so the Lagrangian does not depend on $x$, and its value $-h^T\lambda$
    is the bound. On the path this equals $c^Tx - m/t$, which is just as good an answer.""",
)

derive_corrected_gap = Derive(
    key="05.corrected_gap",
    title="What inexact centering costs",
    hints=[
        r"""Put $u_i = g_i^T\Delta x/s_i$, so that $\hat\lambda_i = (1 + u_i)/(ts_i)$. Write
        $\delta^2 = \Delta x^T\nabla^2\phi(x)\,\Delta x$ in terms of $u$.""",
        r"""Use $c = -G^T\hat\lambda$ to turn the gap into $\hat\lambda^Ts$. Then apply the
        Cauchy-Schwarz inequality to $\mathbf 1^Tu$.""",
    ],
    solution=r"""Put $u_i = g_i^T\Delta x/s_i$. Since $\nabla^2\phi = \sum_i g_ig_i^T/s_i^2$,

    $$\delta^2 = \Delta x^T\nabla^2\phi(x)\,\Delta x = \sum_i u_i^2 .$$

    (a) If $\delta < 1$ then every $|u_i| < 1$, so $\hat\lambda_i = (1 + u_i)/(ts_i) > 0$.

    (b) From $c = -G^T\hat\lambda$, the gap is

    $$c^Tx + h^T\hat\lambda = \hat\lambda^T(h - Gx) = \frac1t\sum_i(1 + u_i)
    \le \frac{m + \sqrt m\,\delta}{t},$$

    because $\mathbf 1^Tu \le \|\mathbf 1\|\,\|u\| = \sqrt m\,\delta$.""",
)


def _off_target(weight: float, t: float) -> str | None:
    x, goal = figures.weighted_point(weight, t), figures.target()
    if np.linalg.norm(x - goal) < 0.04:
        return None
    passes = np.linalg.norm(figures.hexagon_path(tuple(figures.C), weight).x - goal, axis=1).min()
    if passes < 0.04:
        if figures.C @ x > figures.C @ goal:
            return "This path goes through the ring, but the point stops short. Pull harder."
        return "This path goes through the ring, but the point has gone past it. Pull less hard."
    if weight < 8:
        return "At no $t$ does this path reach the ring: wall 4 does not push it far enough away."
    return "At no $t$ does this path reach the ring: wall 4 now pushes it too far."


tune_weights = Tune(
    key="05.weights",
    title="Steer the path",
    explorer=figures.weight_explorer,
    fault=_off_target,
    success="""The weight picks the path and $t$ picks the point on it. Now push $t$ to the end
    and change the weight: every one of these paths has the same limit.""",
    answer={"weight": 8, "t": 14.7},
    mistakes=[{"weight": 1}, {"weight": 16}, {"weight": 8, "t": 1}, {"weight": 8, "t": 1000}],
    hints=[
        "Wall 4 now pushes with force $w/s_4$. Is the ring nearer to it than the dotted path?",
        "Set the weight first, until the whole curve goes through the ring. Then set $t$.",
    ],
    solution=r"""The ring is farther from wall 4 than the plain path, so that wall must push
    harder: $w = 8$ takes the path through the ring, and $t \approx 15$ puts the point there. You
    could also have solved for both. At the ring the slacks are known, and the balance
    $tc + w\,g_4/s_4 + \sum_{i \ne 4} g_i/s_i = 0$ is two linear equations in $t$ and $w$.""",
)
