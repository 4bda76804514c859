"""Chapter 11, the primal-dual method: the exercises on its pieces."""

import numpy as np

from ipmlib.course.ch11 import figures
from ipmlib.course.ch11.runs import large_run
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune
from ipmlib.course.toolkit.mistakes import wrong_part


def residuals(
    c: np.ndarray,
    G: np.ndarray,
    h: np.ndarray,
    A: np.ndarray,
    b: np.ndarray,
    x: np.ndarray,
    lam: np.ndarray,
    nu: np.ndarray,
    t: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    r_dual = c + G.T @ lam + A.T @ nu
    r_cent = lam * (h - G @ x) - 1 / t
    r_pri = A @ x - b
    return r_dual, r_cent, r_pri


def _points() -> list[tuple]:
    rng, cases = np.random.default_rng(11), []
    for m, n, p, t in [(5, 3, 1, 2.0), (8, 4, 2, 0.3), (6, 7, 3, 25.0)]:
        G, A = rng.standard_normal((m, n)), rng.standard_normal((p, n))
        c, x, b, nu = (rng.standard_normal(size) for size in (n, n, p, p))
        s, lam = rng.uniform(0.2, 2, (2, m))
        cases.append((c, G, G @ x + s, A, b, x, lam, nu, t))
    small = Case(
        c=[1, 2], G=[[3, -1]], h=[4], A=[[1, 2]], b=[5], x=[1, 3], lam=[0.5], nu=[-2], t=4.0
    )
    return [
        small,
        *cases,
        *small.rescaled("c lam nu 1/t", "h b x 1/t"),
        small.but(h=[-4], hard="The point breaks an inequality."),
    ]


build_residuals = Build(
    key="11.residuals",
    title="The three residuals",
    reference=residuals,
    cases=_points,
    returns=["r_dual", "r_cent", "r_pri"],
    mistakes=[
        Mistake(
            wrong_part(residuals, 0, lambda c, G, lam: c + G.T @ lam),
            "Your dual residual ignores the equalities. They have multipliers too.",
        ),
        Mistake(
            wrong_part(residuals, 1, lambda G, h, x, lam, t: lam * (G @ x - h) - 1 / t),
            "Your central residual is negative at every interior point. Is $Gx - h$ the slack?",
        ),
        Mistake(
            wrong_part(residuals, 1, lambda G, h, x, lam, t: lam * (G @ x - h) + 1 / t),
            "Your central residual has the right zeros and the opposite sign to ours.",
        ),
        Mistake(
            wrong_part(residuals, 1, lambda G, h, x, lam, t: lam * (h - G @ x) - t),
            "Your products aim at $t$. As $t$ grows, should they grow or shrink?",
        ),
        Mistake(
            wrong_part(residuals, 1, lambda G, h, x, lam, t: lam @ (h - G @ x) - 1 / t),
            "`@` adds the products up. There is one central equation for each inequality.",
        ),
        Mistake(
            wrong_part(residuals, 2, lambda A, b, x: b - A @ x),
            "Your primal residual has the opposite sign to ours, so Newton's step would double it.",
        ),
    ],
    drives=figures.residual_history,
    hints=[
        "For an LP, $f(x) = Gx - h$. What are $\\nabla f_0(x)$ and $Df(x)$?",
        """The three have $n$, $m$ and $p$ entries. Multiplying by a diagonal matrix is NumPy's
        entrywise `*`.""",
    ],
    solution=r"""With $\nabla f_0 = c$, $Df = G$ and $-f(x) = h - Gx$, the definitions give the
    three lines below. The first and last are linear in $(x, \lambda, \nu)$. All the difficulty
    of linear programming is in the product on the middle line, and in keeping both of its
    factors positive.""",
)

predict_first_step = Predict(
    key="11.first_step",
    title="The first step after t grows",
    options=[
        Option(
            "They are the same step.",
            """That needs $\\lambda_i = 1/(ts_i)$ for the *new* $t$. These multipliers still belong
            to the old one.""",
        ),
        Option(
            "The same direction, but the primal-dual step is ten times as long.",
            """The primal-dual *matrix* is ten times as large. What does a larger matrix do to the
            solution?""",
        ),
        Option(
            "Different directions: only the primal-dual step is tangent to the path.",
            """Off the path the directions do differ. Here, compare the two weights of each wall:
            does their ratio depend on the wall?""",
        ),
        Option(
            "The same direction, but the primal-dual step is a tenth as long.",
            """The barrier method has already divided every multiplier by ten, so it believes the
            walls ten times softer than they are, and its step flies out of the hexagon.""",
            right=True,
        ),
    ],
    picture=figures.first_steps,
    hints=[
        "The right-hand sides are equal, so only the matrices matter. For an LP, $H = 0$.",
        "Wall $i$ has weight $\\lambda_i/s_i$ in one matrix and $1/(30s_i^2)$ in the other.",
    ],
    solution=r"""With $\lambda_i = 1/(3s_i)$ the primal-dual matrix is $\nabla^2\phi/3$, and the
    barrier's is $\nabla^2\phi/30$. So the primal-dual step is exactly a tenth of the barrier step.
    It is the better one. Late on the path, an active slack should go from $s$ to $s/10$, a change
    of $-0.9s$. The primal-dual step proposes just that. The barrier step proposes $-9s$, and its
    line search must undo the damage.""",
)


def longest_step(v: np.ndarray, dv: np.ndarray) -> float:
    falling = dv < 0
    if not falling.any():
        return 1.0
    return min(1.0, (-v[falling] / dv[falling]).min())


def _moves() -> list[tuple]:
    moves = [
        ([1.0, 2.0, 0.5], [-4.0, -3.0, 0.25]),
        ([0.1, 3.0, 2.0, 1.0], [5.0, -5.0, -2.5, 0.5]),  # the largest relative change is a rise
        ([0.2, 6.0, 1.0], [-0.5, -8.0, 0.0]),  # the fastest fall is not the first to arrive
        ([2.0, 3.0], [-0.5, -1.0]),
        ([1.0, 0.3, 2.0], [0.5, 2.0, 0.0]),
        ([3e-18, 2.0], [-8e-18, -1.0]),  # as at the end of a run
    ]
    cases = [Case(v=v, dv=dv) for v, dv in moves]
    return [
        *cases,
        *cases[0].rescaled("v dv", "v"),
        Case([2, 1], [-2, 0], hard="The full step ends exactly on the boundary."),
        Case(
            [1, 1], [-1.0001, -1.0001], hard="Two entries reach zero just short of the full step."
        ),
        Case([1, 2], [0, 0], hard="Nothing moves."),
        Case([1e-30, 1e30], [-4e-30, -2e30], hard="The entries differ hugely in size."),
        Case(np.ones(1200), -np.linspace(0, 2, 1200), hard="It has many entries."),
    ]


def _arrivals(v: np.ndarray, dv: np.ndarray) -> np.ndarray:
    """The lengths at which the falling entries reach zero."""
    return -v[dv < 0] / dv[dv < 0]


def _diagnose_length(length: float, v: np.ndarray, dv: np.ndarray) -> str:
    if length > 1:
        return "Your length is more than 1 here, and a full Newton step is the most that we take."
    if length < longest_step(v, dv):
        return "Your length is too short: you could go farther before any entry reaches zero."
    if v.min() < 1e-9:
        return """Your step makes a tiny entry negative. Near the optimum half the entries are tiny,
        so the formula must have no threshold or added constant."""
    return "Your length is too long: it makes an entry negative."


build_longest_step = Build(
    key="11.longest_step",
    title="The longest step",
    reference=longest_step,
    cases=_moves,
    returns=["length"],
    mistakes=[
        Mistake(
            lambda v, dv: _arrivals(v, dv).min() if (dv < 0).any() else 1.0,
            "You find the boundary, but may return more than a full Newton step.",
        ),
        Mistake(
            lambda v, dv: min(1.0, np.abs(v[dv != 0] / dv[dv != 0]).min()),
            "An entry that is growing limits your step. Can it ever reach zero?",
        ),
        Mistake(
            lambda v, dv: min(1.0, (-v[dv != 0] / dv[dv != 0]).min()),
            "Your length can be negative: a growing entry was zero only in the past.",
        ),
        Mistake(
            lambda v, dv: min(1.0, _arrivals(v, dv).max()) if (dv < 0).any() else 1.0,
            "You wait for the last entry to reach zero. Where are the others by then?",
        ),
        Mistake(
            lambda v, dv: 0.99 * longest_step(v, dv),
            "Go all the way to the boundary. The caller takes 0.99 of what you return.",
        ),
    ],
    diagnose=_diagnose_length,
    drives=figures.ratio_test_run,
    hints=[
        "Take one entry. For which sign of `dv[i]` does it ever reach zero, and at what length?",
        "`dv < 0` is a mask that picks those entries. It may pick none, and then `min` raises.",
    ],
    solution=r"""Only a falling entry can reach zero, and it does so at $-v_i/\Delta v_i$. The
    first to arrive sets the limit, unless the full step comes sooner. This is the **ratio test**,
    which the simplex method uses as well.""",
)

derive_rate = Derive(
    key="11.rate",
    title="What one step does to the gap",
    hints=[
        r"""The slack changes by $\Delta s = -G\Delta x$. Add up the $m$ equations of the middle
        block row, and use $m/t = \sigma\eta$.""",
        r"""Expand $(\lambda + \ell\Delta\lambda)^T(s + \ell\Delta s)$. For the $\ell^2$ term,
        multiply the first block row by $\Delta x^T$ and use the last.""",
    ],
    solution=r"""With $\Delta s = -G\Delta x$, the middle block row says
    $\lambda_i\Delta s_i + s_i\Delta\lambda_i = 1/t - \lambda_is_i$. The sum over $i$ is

    $$\lambda^T\Delta s + s^T\Delta\lambda = \frac mt - \eta = -(1 - \sigma)\eta ,$$

    and therefore

    $$\eta^+ = \eta - \ell(1 - \sigma)\eta + \ell^2\,\Delta\lambda^T\Delta s .$$

    With zero residuals, the other rows say $G^T\Delta\lambda = -A^T\Delta\nu$ and
    $A\Delta x = 0$. So $\Delta\lambda^T\Delta s = -\Delta x^TG^T\Delta\lambda =
    (A\Delta x)^T\Delta\nu = 0$. Each single product $\lambda_is_i$ misses its target by a
    second-order term, but those errors cancel in the sum.""",
)


def _not_steady(sigma: float, lam0: float) -> str | None:
    lengths = figures.column(large_run(sigma, lam0), "step")
    if lengths[0] < 0.15:
        return "The very first steps crawl. The starting gap is well below the true error."
    if lengths.min() < 0.45:
        return "Some steps are cut short: each aims at a target too far down the path."
    if len(lengths) > 40:
        return "The steps are long, but each asks for so little that you need too many."
    return None


tune_steady = Tune(
    key="11.steady",
    title="Never cut a step by much",
    explorer=figures.sigma_explorer,
    fault=_not_steady,
    success="""Now set σ back to 0.1. The steps get shorter and the run gets *faster*: part of an
    ambitious step gains more than the whole of a timid one.""",
    answer={"sigma": 0.5, "lam0": 1},
    mistakes=[{"lam0": 0.01}, {"sigma": 0.1, "lam0": 1}, {"sigma": 0.7, "lam0": 1}],
    hints=[
        "Fix the first few steps first. The true error at the start is about 50. What is $\\eta$?",
        "A full step multiplies the gap by about $\\sigma$, and it has ten decades to fall.",
    ],
    solution=r"""Start from $\lambda = 1$, so that $\eta$, about 100, is not below the true error.
    Forty full steps cover ten decades only if $\sigma \le 10^{-1/4} \approx 0.56$, and the largest
    such setting, $\sigma = 0.5$, keeps the iterates near enough to the path for long steps.""",
)
