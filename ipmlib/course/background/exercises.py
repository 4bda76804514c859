"""Background on convexity, duality and the KKT conditions: the exercises."""

import numpy as np

import ipmlib
from ipmlib.course.background import figures
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Model, Option, Predict, Tune

derive_convex = Derive(
    key="bg.convex",
    title="Which of these are convex?",
    hints=[
        "For (a), describe the epigraph. For (b), build the function from the three rules.",
        "For (c), find the Hessian. For (d), try two points of the set and their midpoint.",
    ],
    solution=r"""(a) A point lies above the maximum exactly when it lies above every $f_i$. So the
    epigraph is an intersection of convex sets, which is convex, however many there are.

    (b) Yes: $-\log$ is convex, as its second derivative is $1/u^2$. Each term is $-\log$ of an
    affine function, and sums of convex functions are convex. This is the barrier of chapter 3.

    (c) No: its Hessian has the eigenvalues $1$ and $-1$, although it is linear in each variable.

    (d) No: it holds $(1, 0)$ and $(-1, 0)$ but not their midpoint. That is why a convex problem
    may have convex inequalities, but only affine equalities.""",
)


def _not_the_best(lam: float) -> str | None:
    if lam < 2:
        return "The minimizer of $L$ still breaks the constraint: breaking it is too cheap."
    if lam > 2:
        return "The minimizer of $L$ is strictly feasible, and is paid for its slack. Charge less."
    return None


tune_bound = Tune(
    key="bg.bound",
    title="The best lower bound",
    explorer=figures.bound_explorer,
    fault=_not_the_best,
    success="""The bound meets $p^*$, and the minimizer of $L$ is the optimum itself. At the right
    price, the constraint can be dropped.""",
    answer={"lam": 2},
    mistakes=[{"lam": 1}, {"lam": 4}],
    hints=[
        "Watch where the lowest point of $L$ lies: inside the feasible set, or outside?",
        r"Solve $\partial L/\partial x = 0$ for $x$. Which $\lambda$ makes that $x$ equal to 1?",
    ],
    solution=r"""$L = (x - 3)^2 + \lambda(x^2 - 1)$ is least at $x = 3/(1 + \lambda)$, where it is
    $g(\lambda) = 9\lambda/(1 + \lambda) - \lambda$. The slope $g' = 9/(1 + \lambda)^2 - 1$ is the
    constraint's value $x^2 - 1$ there. It vanishes at $\lambda = 2$, and $g(2) = 4 = p^*$.""",
)


def dual_function(
    P: np.ndarray, c: np.ndarray, G: np.ndarray, h: np.ndarray, lam: np.ndarray
) -> float:
    slope = c + G.T @ lam
    return -slope @ np.linalg.solve(P, slope) / 2 - h @ lam


def _programs() -> list[tuple]:
    rng, cases = np.random.default_rng(0), []
    for m, n in [(3, 3), (2, 5), (7, 4)]:
        root, G = rng.normal(size=(n, n)), rng.normal(size=(m, n))
        P = root @ root.T + np.eye(n)
        cases.append(Case(P, rng.normal(size=n), G, rng.normal(size=m), rng.uniform(size=m)))
    small = Case(P=[[2, 1], [1, 3]], c=[1, -2], G=[[1, 2]], h=[3], lam=[2])
    flat = np.diag([1, 1e-12])
    return [
        small,
        *cases,
        *small.rescaled("P c lam", "G h 1/lam"),
        small.but(lam=[0], hard="The multiplier is zero."),
        Case(flat, [1, 1e-6], [[1, 0]], [1], [1], hard="One direction has almost no curvature."),
    ]


build_dual_function = Build(
    key="bg.dual_function",
    title="The dual function of a quadratic program",
    reference=dual_function,
    cases=_programs,
    returns=["g"],
    mistakes=[
        Mistake(
            lambda P, c, G, h, lam: dual_function(P, c, G, 0 * h, lam),
            r"You lost the term of $L$ that has no $x$ in it, $-h^T\lambda$.",
        ),
        Mistake(
            lambda P, c, G, h, lam: dual_function(P, c, G, h, -lam),
            r"Check the sign of the charge: $L$ *adds* $\lambda^T(Gx - h)$.",
        ),
        Mistake(
            lambda P, c, G, h, lam: dual_function(P / 2, c, G, h, lam),
            "At the minimizer the quadratic term of $L$ gives back half of what the linear gains.",
        ),
    ],
    drives=figures.dual_landscape,
    hints=[
        "$L$ is a convex quadratic in $x$. Set its gradient to zero.",
        r"The minimizer solves $Px = -(c + G^T\lambda)$. Put it into $L$.",
    ],
    solution=r"""With $q = c + G^T\lambda$, the Lagrangian is $x^TPx/2 + q^Tx - h^T\lambda$. It is
    least at $x = -P^{-1}q$, so $g(\lambda) = -q^TP^{-1}q/2 - h^T\lambda$: a concave quadratic. The
    dual of a QP is a QP whose only constraint is $\lambda \ge 0$.""",
)

predict_multiplier = Predict(
    key="bg.multiplier",
    title="A feasible set of one point",
    options=[
        Option(
            "Every λ ≥ 0 proves that p* ≥ 0, since there is only one feasible point.",
            "The dual function minimizes over *all* $x$. What does a small negative $x$ give?",
        ),
        Option(
            "Exactly one λ proves that p* ≥ 0, as in the last example.",
            r"That $\lambda$ would make $x = 0$ minimize $x + \lambda x^2$. Does it?",
        ),
        Option(
            "The bounds stay a fixed distance below 0.",
            r"That can happen, but not here. Minimize $x + \lambda x^2$ for a large $\lambda$.",
        ),
        Option(
            "The bounds come as close to 0 as you like, but no λ reaches it.",
            """The constraint's gradient is zero at the only feasible point, so no multiple of it
            can balance the objective's.""",
            right=True,
        ),
    ],
    picture=figures.no_multiplier,
    hints=[r"Write down $L(x, \lambda)$.", "It is a parabola in $x$. Find its least value."],
    solution=r"""$x + \lambda x^2$ is least at $x = -1/(2\lambda)$, so $g(\lambda) = -1/(4\lambda)$.
    The supremum is $d^* = 0 = p^*$, and it is not attained. The same feasible set, written as
    $x \le 0$ and $-x \le 0$, has multipliers: they belong to the description, not to the set.""",
)

derive_projection = Derive(
    key="bg.projection",
    title="Solve the KKT conditions by hand",
    hints=[
        r"Stationarity gives $x$ in terms of $\lambda$.",
        r"Complementary slackness leaves two cases: $\lambda = 0$, or $a^Tx = b$. Try each.",
    ],
    solution=r"""Stationarity says $x = y - \lambda a$. If $\lambda = 0$, then $x = y$, which is
    feasible only if $a^Ty \le b$. If $a^Tx = b$, then $\lambda = (a^Ty - b)/\|a\|^2$, which is
    nonnegative only if $a^Ty \ge b$. So $\lambda = \max(0, a^Ty - b)/\|a\|^2$.

    With $m$ inequalities there are $2^m$ such cases. The whole difficulty of inequalities is to
    find the right one without trying them all.""",
)


def buyout(uses: np.ndarray, stock: np.ndarray, profit: np.ndarray) -> ipmlib.Problem:
    G = np.vstack([-uses.T, -np.eye(len(stock))])
    return ipmlib.lp(stock, G, np.append(-profit, np.zeros(len(stock))))


def _workshops() -> list[tuple]:
    rng = np.random.default_rng(1)
    return [
        Case([[1], [2]], [4, 20], [3]),
        Case([[1, 3], [2, 1]], [9, 8], [5, 4]),
        *(
            Case(rng.uniform(1, 5, (m, n)), rng.uniform(20, 60, m), rng.uniform(2, 9, n))
            for m, n in [(3, 5), (8, 4)]
        ),
    ]


model_buyout = Model(
    key="bg.buyout",
    title="Buy the workshop out",
    reference=buyout,
    cases=_workshops,
    decisions=lambda uses, stock, profit: len(stock),
    rules=lambda y, uses, stock, profit: {
        "One of your prices is negative: the owner would keep that supply.": (0, y),
        "Some product earns more than you offer for what goes into it.": (profit, uses.T @ y),
    },
    cost=lambda y, uses, stock, profit: stock @ y,
    returns=["prices"],
    mistakes=[
        Mistake(
            lambda uses, stock, profit: buyout(uses, np.ones_like(stock), profit),
            "You minimize the sum of the prices. The bill is each price times its stock.",
        )
    ],
    drives=figures.offer,
    hints=[
        "At prices $y$, what do the supplies that go into one unit of product $j$ fetch?",
        "`ipmlib.lp(c, G, h)` takes only $Gx \\le h$, so negate each $\\ge$, and $y \\ge 0$ too.",
    ],
    solution=r"""With $U$ for `uses`, minimize the bill $\text{stock}^Ty$ subject to
    $U^Ty \ge \text{profit}$ and $y \ge 0$. This is the dual of the workshop's LP, with the
    multipliers of $x \ge 0$ as its slacks. By strong duality the least bill equals the best
    profit, and the prices are the multipliers.""",
)
