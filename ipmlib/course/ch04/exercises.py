"""Chapter 4, the analytic center: exercises."""

import numpy as np

from ipmlib.course.ch04 import figures
from ipmlib.course.ch04.dikin import local_norm
from ipmlib.course.formulas import linear_barrier
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict


def dikin_step(c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray) -> np.ndarray:
    s = h - G @ x
    v = np.linalg.solve(G.T @ (G / s[:, None] ** 2), c)
    return x - v / np.sqrt(c @ v)


def _interior_points() -> list[tuple]:
    rng, cases = np.random.default_rng(4), []
    for m, n in [(5, 2), (8, 3), (7, 4), (15, 6)]:
        G, x = rng.standard_normal((m, n)), rng.standard_normal(n)
        cases.append((rng.standard_normal(n), G, G @ x + rng.uniform(0.2, 2, m), x))
    box = np.vstack([np.eye(2), -np.eye(2)])
    small = Case(c=[1, 2], G=[[1, 0], [0, 1], [-1, -2]], h=[2, 3, 1], x=[1, 1])
    return [
        small,
        *cases,
        *small.rescaled("c", "h x", "G h"),
        Case([1, 1e-6], box, [1e-6, 1, 1, 1], [0, 0], hard="The point is very near one wall."),
        Case([2], [[1], [-1]], [3, 1], [0], hard="It has a single variable."),
    ]


def _along(v: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Where the ray from x along v leaves the Dikin ellipsoid."""
    return x + v / local_norm(G, h, x, v)


def _diagnose_step(
    y: np.ndarray, c: np.ndarray, G: np.ndarray, h: np.ndarray, x: np.ndarray
) -> str | None:
    length = local_norm(G, h, x, y - x)
    if not np.isclose(length, 1):
        where = "outside" if length > 1 else "inside"
        return f"Your point is {where} the ellipsoid. Check how you scale the step."
    return "Your point is on the surface, but the level line of $c^Ty$ is not tangent there."


build_dikin_step = Build(
    key="04.dikin_step",
    title="The best point of the ellipsoid",
    reference=dikin_step,
    cases=_interior_points,
    returns=["y"],
    mistakes=[
        Mistake(
            lambda c, G, h, x: 2 * x - dikin_step(c, G, h, x),
            "That is the *worst* point of the ellipsoid. Check the sign of your step.",
        ),
        Mistake(
            lambda c, G, h, x: dikin_step(c, G, h, x) - x,
            "That is the right step. Return the point that it leads to.",
        ),
        Mistake(
            lambda c, G, h, x: _along(-c, G, h, x),
            """You went straight along $-c$. That is best in a ball, but a long thin ellipsoid
            lets you go much farther in another direction.""",
        ),
        Mistake(
            lambda c, G, h, x: x - np.linalg.solve(linear_barrier(G, h, x)[2], c),
            "The direction is right. Now scale the step so that $\\|y - x\\|_x = 1$.",
        ),
    ],
    diagnose=_diagnose_step,
    drives=figures.dikin_walk,
    hints=[
        r"""At the best point, $c$ is normal to the surface $(y - x)^TH(y - x) = 1$, where
        $H = \nabla^2\phi(x)$. So $H(y - x)$ is a multiple of $c$.""",
        r"Solve $Hv = c$ and put $y = x - \ell v$. Which $\ell$ makes $\ell^2\,v^THv = 1$?",
    ],
    solution=r"""Minimize $c^Td$ subject to $d^THd = 1$. Lagrange's condition says that $Hd$ is a
    multiple of $c$, so $d = -\ell v$ with $v = H^{-1}c$ and, to go downhill, $\ell > 0$. The
    constraint gives $\ell^2 v^THv = \ell^2 c^Tv = 1$. Repeating this step is called the
    *affine-scaling* method.""",
)

derive_symmetric = Derive(
    key="04.symmetric",
    title="A tighter fit for a symmetric set",
    hints=[
        "Each pair of walls adds $-\\log(1 - (g_i^Tx)^2)$ to the barrier. Where is that least?",
        "At the center every slack is 1. What range does each $u_i$ have on the feasible set?",
    ],
    solution=r"""A pair of walls contributes $-\log(1 - g_i^Tx) - \log(1 + g_i^Tx)
    = -\log(1 - (g_i^Tx)^2)$, which is at least 0, and is 0 at $x = 0$. So the center is the
    origin, where all slacks are 1 and the $m$ numbers $u_i$ are $\pm g_i^Ty$. For a feasible $y$
    each of them now lies in $[-1, 1]$, not merely below 1, and so
    $\|y\|_{x_{ac}}^2 = \sum_i u_i^2 \le m$. At a corner of a cube every $u_i$ is $\pm 1$, so
    the factor $\sqrt m$ cannot be improved.""",
)

predict_scaling = Predict(
    key="04.scaling",
    title="One row in other units",
    options=[
        Option(
            "It moves toward wall 2, whose slack is now 1000 times larger.",
            """The slack is larger, but what moves the center is the barrier's *gradient*. Write
            out that wall's term, $g_2/s_2$, after the change.""",
        ),
        Option(
            "It stays where it is.",
            r"""$\log(1000\,s_2) = \log s_2 + \log 1000$. The barrier changes by a constant, so its
            gradient, its Hessian and its minimizer stay the same.""",
            right=True,
        ),
        Option(
            "It moves away from wall 2, whose normal is now 1000 times longer.",
            """The normal $g_2$ is longer, but it is not the only thing in $g_2/s_2$ that has
            changed.""",
        ),
    ],
    picture=figures.scaled_row,
    hints=["What happens to the slack $s_2$?", "What does a logarithm do to a product?"],
    solution=r"""The slack becomes $1000\,s_2$, and $-\log(1000\,s_2) = -\log s_2 - \log 1000$.
    Adding a constant to $\phi$ moves nothing. In the gradient $g_2/s_2$ the two factors of 1000
    cancel.""",
)

derive_copies = Derive(
    key="04.copies",
    title="How far can copies push?",
    hints=[
        "For (a), set the derivative of $-\\log x - k\\log(1 - x)$ to zero.",
        r"""For (b), the numbers $1 - u_i = s_i(y)/s_i(x_{ac})$ are nonnegative and sum to $m$. How
        large can one of them be?""",
    ],
    solution=r"""(a) The derivative $-1/x + k/(1 - x)$ is zero at $x = 1/(k + 1)$. With enough
    copies the center is as near the end of the interval as you like.

    (b) For a feasible $y$, the ratios $s_i(y)/s_i(x_{ac}) = 1 - u_i$ are nonnegative and sum to
    $m$, because $\sum_i u_i = 0$ at the center. So none exceeds $m$, which says
    $s_i(x_{ac}) \ge s_i(y)/m$. In (a), $m = k + 1$ and the largest slack of $x \ge 0$ is 1, so
    the bound is met exactly.""",
)
