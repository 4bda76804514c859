"""Chapter 0, start here: one exercise of each kind, to learn the controls on."""

import numpy as np

import ipmlib
from ipmlib.course.ch00 import figures
from ipmlib.course.toolkit import Build, Case, Debug, Derive, Mistake, Model, Option, Predict, Tune


def _wrong_corner(profit: float) -> str | None:
    tables, chairs = figures.iterates(profit)[-1]
    if tables < 0.01:
        return "Tables now earn so little that the workshop makes none. Go back a little."
    return "Tables still outnumber chairs. Make them less attractive." if tables > chairs else None


tune_profit = Tune(
    key="00.profit",
    title="More chairs than tables",
    explorer=figures.profit_explorer,
    fault=_wrong_corner,
    success="Notice how the optimum jumps from corner to corner while the iterates bend smoothly.",
    answer={"profit": 1.5},
    mistakes=[{"profit": 5}, {"profit": 0.25}],
    hints=[
        "Which corner has more chairs than tables, but some of each?",
        "The line of equal profit must be steeper than one wall there, and flatter than the other.",
    ],
    solution="""The corner is $(1.5, 4.5)$, between walls of slopes $-1/3$ and $-1$. With a profit
    $q$ on a table, the lines of equal profit have slope $-q/2$. So any $q$ between $2/3$ and $2$
    will do.""",
)


def slacks(G: np.ndarray, h: np.ndarray, x: np.ndarray) -> np.ndarray:
    return h - G @ x


predict_touch = Predict(
    key="00.touch",
    title="Reaching the wall",
    options=[
        Option(
            "Never.",
            """They come as near as you ask, and stay strictly inside. That is what *interior*
            means in the name of these methods.""",
            right=True,
        ),
        Option(
            "When they first meet a wall; after that they slide along it.",
            "It looks so in the picture, but the picture has only so many pixels.",
        ),
        Option(
            "At the very last step, which lands on the corner.",
            """The simplex method ends exactly on a corner. This one stops as soon as it can prove
            that it is close enough.""",
        ),
    ],
    picture=lambda: figures.least_slack(slacks),
    hints=[
        "Look at the gap in the first figure. Its scale is logarithmic: does it reach zero?",
        "These are called *interior*-point methods.",
    ],
    solution="""Never. The method minimizes a function that is infinite on the walls, so every
    iterate is strictly inside. It stops when it can prove that the objective is within a
    tolerance of the best.""",
)


def _plans() -> list[tuple]:
    rng = np.random.default_rng(0)
    sizes = [(5, 2), (3, 3), (8, 4)]
    cases = [(rng.normal(size=(m, n)), rng.normal(size=m), rng.normal(size=n)) for m, n in sizes]
    small = Case(G=[[1, 2], [3, -1], [0, 1]], h=[9, 2, 7], x=[2, 3])
    return [
        small,
        *cases,
        *small.rescaled("h x", "G 1/x"),
        Case([[1], [2]], [3, 5], [3], hard="One slack is zero."),
        Case([[1], [1]], [1 + 2**-26, 1 - 2**-26], [1], hard="The point is a hair from the walls."),
        Case(rng.normal(size=(1200, 2)), rng.normal(size=1200), [2, 3], hard="It has many rows."),
    ]


build_slacks = Build(
    key="00.slacks",
    title="The slacks",
    reference=slacks,
    cases=_plans,
    returns=["slacks"],
    mistakes=[
        Mistake(
            lambda G, h, x: G @ x - h,
            "Check the sign: a slack is *positive* when its inequality holds with room to spare.",
        ),
        Mistake(lambda G, h, x: G @ x, "That is how much is used. The slack is how much is left."),
        Mistake(
            lambda G, h, x: np.abs(h - G @ x),
            "Keep the sign. A negative slack tells us that an inequality is broken.",
        ),
    ],
    drives=figures.least_slack,
    hints=[
        "Entry $i$ is the right side of inequality $i$ minus its left side.",
        "In NumPy the product of a matrix and a vector is `G @ x`, not `G * x`.",
    ],
    solution="The left sides of the inequalities make up the vector $Gx$. Subtract it from $h$.",
)

derive_proof = Derive(
    key="00.proof",
    title="A proof that 16 is the most",
    hints=[
        "Only the first two inequalities hold with equality at $(4, 2)$. Use those.",
        "Find $a, b \\ge 0$ with $a(2x_1 + x_2) + b(x_1 + x_2) = 3x_1 + 2x_2$.",
    ],
    solution=r"""Add the first two inequalities, each with weight 1:

    $$3x_1 + 2x_2 = (2x_1 + x_2) + (x_1 + x_2) \le 10 + 6 = 16 .$$

    This holds for every feasible plan, so none earns more. The weights $(1, 1, 0, 0, 0)$ are the
    *multipliers*, and the method found them too: print `result.lam`.""",
)


def violation(G: np.ndarray, h: np.ndarray, x: np.ndarray) -> float:
    excess = G @ x - h
    return np.maximum(excess, 0).sum()


debug_violation = Debug(
    key="00.violation",
    title="Too many plans pass",
    reference=violation,
    fault=("np.maximum(excess, 0).sum()", "np.maximum(excess.sum(), 0)"),
    symptom=figures.accepted,
    cases=_plans,
    returns=["violation"],
    hints=[
        "Print `excess` for the plan $(6, 0)$, which needs more wood than there is.",
        "Should paint that is left over make up for wood that is missing?",
    ],
    solution="""The function adds first and clips afterwards, so room to spare in one inequality
    cancels the excess in another. Clip each entry at zero, and then add.""",
)


def workshop(
    uses: np.ndarray, stock: np.ndarray, profit: np.ndarray, orders: np.ndarray
) -> ipmlib.Problem:
    G = np.vstack([uses, -np.eye(len(profit))])
    return ipmlib.lp(-profit, G, np.append(stock, -orders))


model_orders = Model(
    key="00.orders",
    title="Any workshop, with orders to fill",
    reference=workshop,
    cases=lambda: [
        Case([[1, 2]], [10], [3, 1], [1, 2]),
        Case([[1, 3], [2, 1]], [9, 8], [5, 4], [0, 1]),
        Case([[2, 1, 4], [1, 3, 1]], [40, 30], [4, 5, 2], [2, 0, 3]),
    ],
    decisions=lambda uses, stock, profit, orders: len(profit),
    rules=lambda x, uses, stock, profit, orders: {
        "Your plan uses more of some supply than there is.": (uses @ x, stock),
        "Your plan makes less of some product than was ordered.": (orders, x),
    },
    cost=lambda x, uses, stock, profit, orders: -profit @ x,
    mistakes=[
        Mistake(
            lambda uses, stock, profit, orders: workshop(uses, stock, -profit, orders),
            "Your plan earns as little as it can. The library *minimizes*, so negate the profit.",
        )
    ],
    drives=figures.with_orders,
    hints=[
        r"Every inequality must read $\le$. Write $x \ge \text{orders}$ as one that does.",
        "`np.vstack` stacks matrices, `np.eye(n)` is the identity, and `np.append` joins vectors.",
    ],
    solution="""Minimize minus the profit. Stack `uses` on minus the identity to make $G$, and
    `stock` on minus the orders to make $h$. The orders are not negative, so neither is $x$.""",
)
