"""Chapter 17, applications: the exercises, but for the two models."""

import numpy as np

from ipmlib.course.ch17 import figures
from ipmlib.course.ch17.models import random_graph, trip
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune

predict_twice = Predict(
    key="17.twice",
    title="Every point listed twice",
    options=[
        Option(
            "It stays as it is, and the two copies of a point share its old multiplier.",
            """That holds when a constraint is merely repeated. But here each copy brings a
            variable of its own. Does the objective stay the same?""",
        ),
        Option(
            "It widens, exactly as if C had been halved.",
            """A smaller $C$ makes standing in the street cheaper. With the copies, does one
            point's place in the street cost less than before?""",
        ),
        Option(
            "The solver fails, because repeated points make the constraints linearly dependent.",
            """Each row has a shortfall of its own, so the rows differ. And the solver asks
            nothing of the rank of $G$ in any case.""",
        ),
        Option(
            "It narrows, exactly as if C had been doubled.",
            """Each shortfall is now paid for twice, while the first term of the objective is paid
            once. So the meaning of $C$ depends on how much data there is.""",
            right=True,
        ),
    ],
    picture=figures.listed_twice,
    hints=[
        "Two copies of a point have the same margin. What does that say about their shortfalls?",
        "Write the new objective in terms of the 40 original shortfalls.",
    ],
    solution=r"""At the optimum each shortfall is as small as it may be, so the two copies of
    point $i$ have the same $\xi_i$. The objective becomes $\frac12\|w\|^2 + 2C\sum_i\xi_i$ over
    the original points. That is the old problem with $2C$, and its street is narrower.""",
)

derive_price_of_risk = Derive(
    key="17.price_of_risk",
    title="What an asset must earn",
    hints=[
        r"""Complementarity says $q^TRx + \kappa\rho = 0$. Bound $q^TRx$ from below by the
        Cauchy-Schwarz inequality, and ask when equality holds.""",
        r"""Stationarity is $-r - \lambda + \nu\mathbf 1 - R^Tq = 0$. For (c), multiply it by
        $x^T$.""",
    ],
    solution=r"""(a) We have $q^TRx \ge -\|q\|\,\|Rx\| \ge -\kappa\rho$, and complementarity
    makes both steps equalities. So $q$ points against $Rx$ and has length $\kappa$, which is
    $q = -\kappa Rx/\rho$.

    (b) The Lagrangian is
    $-r^Tx - \lambda^Tx + \nu(\mathbf 1^Tx - 1) - q^TRx - \kappa\rho$. Set its gradient to zero
    and substitute $q$:

    $$r + \lambda = \nu\mathbf 1 + \kappa\,\frac{\Sigma x}{\rho} .$$

    The fraction is the gradient of the risk $\|Rx\|$. An asset that is held has $\lambda_j = 0$,
    and earns the base rate $\nu$ plus $\kappa$ times the risk that it adds.

    (c) Multiply by $x^T$ and use $\lambda^Tx = 0$, $\mathbf 1^Tx = 1$ and
    $x^T\Sigma x = \rho^2$. This leaves $r^Tx = \nu + \kappa\rho$: the tangent meets the vertical
    axis at $\nu$.""",
)


def cut_weights(W: np.ndarray, V: np.ndarray, directions: np.ndarray) -> np.ndarray:
    signs = np.sign(V @ directions)  # one column for each cut
    L = np.diag(W.sum(axis=1)) - W
    return np.sum(signs * (L @ signs), axis=0) / 4


def _rounding_cases() -> list[tuple]:
    cases = []
    for n, rank, count in [(10, 3, 6), (11, 2, 4), (12, 12, 5), (9, 4, 9)]:
        rng = np.random.default_rng(n)
        V = rng.normal(size=(n, rank))
        V /= np.linalg.norm(V, axis=1, keepdims=True)
        cases.append((random_graph(n, seed=n), V, rng.normal(size=(rank, count))))
    W, points = [[0, 1, 2], [1, 0, 4], [2, 4, 0]], [[1, 0], [0, 1], [-0.6, 0.8]]
    small = Case(W=W, V=points, directions=[[2, -1], [1, 3]])
    return [
        small,
        *cases,
        *small.rescaled("W", "directions"),
        small.but(directions=[[2], [1]], hard="There is a single direction."),
        small.but(W=[[0, -1, 2], [-1, 0, -4], [2, -4, 0]], hard="Some weights are negative."),
        small.but(directions=rng.normal(size=(2, 1200)), hard="There are many directions."),
    ]


def _unrounded(W: np.ndarray, V: np.ndarray, directions: np.ndarray) -> np.ndarray:
    x = V @ directions
    return np.sum(x * ((np.diag(W.sum(axis=1)) - W) @ x), axis=0) / 4


build_cut_weights = Build(
    key="17.cut_weights",
    title="Round the vectors to cuts",
    reference=cut_weights,
    cases=_rounding_cases,
    returns=["weights"],
    mistakes=[
        Mistake(
            lambda W, V, d: 2 * cut_weights(W, V, d),
            "Your cuts are twice too heavy. How many times does each edge appear in `W`?",
        ),
        Mistake(
            lambda W, V, d: 4 * cut_weights(W, V, d),
            "Your cuts are four times too heavy. What is $(x_i - x_j)^2$ on an edge that is cut?",
        ),
        Mistake(
            lambda W, V, d: cut_weights(W, V, d) / 4,
            "Your cuts are four times too light. Are your labels 0 and 1, or $-1$ and $+1$?",
        ),
        Mistake(
            lambda W, V, d: W.sum() / 2 - cut_weights(W, V, d),
            "You added up the edges whose ends lie on the *same* side.",
        ),
        Mistake(
            lambda W, V, d: cut_weights(np.sign(W), V, d),
            "You counted the edges that are cut. They have different weights.",
        ),
        Mistake(
            lambda W, V, d: W.sum() / 4 - cut_weights(W, V, d),
            "You computed $x^TWx/4$. Which matrix turns a vector of signs into a cut's weight?",
        ),
        Mistake(
            _unrounded,
            "You used the products $v_i^Td$ themselves. A node is on one side or the other.",
        ),
    ],
    drives=figures.cut_histogram,
    hints=[
        "`V @ directions` holds every product $v_i^Td$, with one column for each direction.",
        "For one vector $x$ of signs, the weight is $x^TLx/4$. A loop over the columns is fine.",
    ],
    solution=r"""Take the signs of `V @ directions`. Each column is a vector $x$ of $\pm1$, and
    its cut weighs $x^TLx/4$. Multiplying entrywise by `L @ signs` and summing down the columns
    gives all of these at once.""",
)

DEADLINE = 15


def _parks_in_time(T: int, end_at_rest: bool) -> bool:
    parked_at = trip(T, end_at_rest).parked_at
    return parked_at is not None and parked_at <= DEADLINE


def _horizon_fault(T: int, end_at_rest: bool) -> str | None:
    if trip(T, end_at_rest).failed:
        return "The cart reaches a speed that it cannot shed in time. What would forbid that?"
    if not _parks_in_time(T, end_at_rest):
        return "Safe, but slow. Look at the top speed: what sets it?"
    if any(_parks_in_time(k, rest) for k in range(2, T) for rest in (False, True)):
        return "It parks in time, but a shorter horizon can do that too."
    return None


tune_horizon = Tune(
    key="17.horizon",
    title="The shortest horizon that parks in time",
    explorer=figures.horizon_explorer,
    fault=_horizon_fault,
    success="""This is the horizon that failed above. Made to end at rest, it never goes faster
    than it can stop within its own sight, and it arrives only a second after the longest one.""",
    answer={"T": 4, "end_at_rest": True},
    mistakes=[{"T": 4}, {"T": 2, "end_at_rest": True}, {"T": 6}],
    hints=[
        "A plan that ends at rest has $T - 1$ seconds of braking left after its first step.",
        "So the cart cruises at $T - 1$ meters a second. How long do 30 meters then take?",
    ],
    solution=r"""If each plan ends at rest, the top speed is $v = T - 1$, and the trip takes at
    least $30/v + v$ seconds. That is 17 for $T = 3$, which is too slow, and 13 for $T = 4$, which
    leaves two seconds to settle. If plans may end at any speed, the cart needs $T = 6$ to get
    there at all, and nothing but a trial tells you so.""",
)
