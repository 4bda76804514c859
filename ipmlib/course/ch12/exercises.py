"""Chapter 12, linear programming: the exercises on the step and the central path."""

import numpy as np

from ipmlib.course.ch12 import figures
from ipmlib.course.ch12.audit import solves_too_much
from ipmlib.course.ch12.following import standard_step
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune
from ipmlib.course.toolkit.mistakes import wrong_argument

derive_dual_path = Derive(
    key="12.dual_path",
    title="The dual has the same central path",
    hints=[
        r"""The dual's slacks are $\lambda = c + A^T\nu$. Its centering problem is to minimize
        $tb^T\nu - \sum_i\log\lambda_i$ over $\nu$, with no constraint.""",
        "Set the gradient to zero, divide by $t$, and look for something to call $x$.",
    ],
    solution=r"""Let $a_i$ be column $i$ of $A$, so that $\lambda_i = c_i + a_i^T\nu$. The gradient
    of $tb^T\nu - \sum_i\log\lambda_i$ vanishes when

    $$b = \sum_i \frac{1}{t\lambda_i}\,a_i .$$

    Put $x_i = 1/(t\lambda_i)$. Then this equation is $Ax = b$, the definition of $\lambda$ is
    stationarity, $x_i\lambda_i = 1/t$, and both vectors are positive. These are the perturbed KKT
    conditions of the primal. So there is one central path in $(x, \lambda, \nu)$. The barrier
    method follows its shadow in $x$, the barrier method on the dual follows its shadow in $\nu$,
    and the primal-dual method follows the path itself.""",
)


def _systems() -> list[tuple]:
    rng, cases = np.random.default_rng(12), []
    for p, n in [(2, 5), (4, 7), (1, 3), (6, 15)]:
        x, lam = rng.uniform(0.2, 3, (2, n))
        residuals = (rng.standard_normal(size) for size in (n, n, p))
        cases.append((rng.standard_normal((p, n)), x, lam, *residuals))
    small = Case(A=[[1, 2]], x=[1, 4], lam=[2, 0.5], r_dual=[1, -3], r_cent=[2, 1], r_pri=[5])
    # Near the optimum x / lam is huge in some entries and tiny in the others.
    x, lam = np.array([1e3, 2e3, 1e-3, 2e-3]), np.array([1e-3, 3e-3, 1e3, 1e3])
    late = [[1, 2, 0, 0], [0, 0, 1, 3]], x, lam, lam * [1, -2, 3, 1], [1, 2, -1, 3], x[1:3]
    return [
        small,
        *cases,
        Case(*late, hard="The point is near the optimum."),
        *small.rescaled("x r_cent r_pri", "lam r_dual r_cent", "A r_pri", "r_dual r_cent r_pri"),
    ]


def _diagnose_step(answer: tuple, *system: np.ndarray) -> str | None:
    (dx, dlam, dnu), (A, x, lam, r_dual, r_cent, r_pri) = answer, system
    if not np.allclose(A.T @ dnu - dlam, -r_dual):
        return r"""Your step breaks the first block row,
        $A^T\Delta\nu - \Delta\lambda = -r_{\text{dual}}$. If you took `dlam` from the second row,
        check the weights and the signs in `dx`."""
    if not np.allclose(lam * dx + x * dlam, -r_cent):
        return "The first block row holds, but not the second. Check how you recover `dx`."
    if not np.allclose(A @ dx, -r_pri):
        return "The first two block rows hold, so the fault is in the equation that gives `dnu`."
    return None


build_standard_step = Build(
    key="12.standard_step",
    title="The step by the normal equations",
    reference=standard_step,
    cases=_systems,
    returns=["dx", "dlam", "dnu"],
    mistakes=[
        Mistake(
            lambda *system: [-part for part in standard_step(*system)],
            "This step doubles the residuals. The right-hand side has a minus sign.",
        ),
        Mistake(
            wrong_argument(standard_step, r_pri=lambda r_pri: 0 * r_pri),
            "Your step has $A\\Delta x = 0$, which is right only at a feasible point.",
        ),
        Mistake(
            wrong_argument(standard_step, r_dual=lambda r_dual: 0 * r_dual),
            "Your step never repairs stationarity. Where did `r_dual` go?",
        ),
        Mistake(
            lambda A, x, lam, *residuals: standard_step(A, lam, x, *residuals),
            "You have exchanged $X$ and $\\Lambda$. By the product rule, which goes with `dx`?",
        ),
    ],
    diagnose=_diagnose_step,
    audit=solves_too_much,
    drives=figures.solved_with,
    hints=[
        r"""The first row gives $\Delta\lambda$ in terms of $\Delta\nu$. The second then gives
        $\Delta x$. Put that into the third.""",
        "`A * d` multiplies column $i$ of `A` by `d[i]`, so `(A * d) @ A.T` is $ADA^T$.",
    ],
    solution=r"""The first row is $\Delta\lambda = r_{\text{dual}} + A^T\Delta\nu$, and the second
    is $\Delta x = -\Lambda^{-1}(r_{\text{cent}} + X\Delta\lambda)$. Then
    $A\Delta x = -r_{\text{pri}}$ becomes

    $$ADA^T\Delta\nu = r_{\text{pri}} - A\Lambda^{-1}(r_{\text{cent}} + Xr_{\text{dual}}) .$$

    Solve it, and substitute back.""",
)

predict_units = Predict(
    key="12.units",
    title="A change of units",
    options=[
        Option(
            "The pivots drop sharply, and the Newton steps stay the same.",
            """One pivot now suffices. Dantzig's rule compares gains per unit, so units matter to
            it. The barrier method cannot see them.""",
            right=True,
        ),
        Option(
            "Neither count changes: it is the same LP.",
            """The vertices and edges are the same. But one of the methods chooses its way by
            comparing numbers that carry different units.""",
        ),
        Option(
            "The pivots stay the same, and the Newton steps change.",
            """Multiplying a variable by a constant adds a constant to its logarithm, and Newton's
            method is affine invariant. Can the simplex method say as much?""",
        ),
        Option(
            "Both counts drop, since the matrix is now better conditioned.",
            """Conditioning sets the pace of gradient descent. It reaches Newton's method only
            through rounding errors.""",
        ),
    ],
    picture=figures.units,
    hints=[
        "If a variable is measured in a unit ten times as large, what happens to its reduced cost?",
        "What does the same change do to $\\phi$, and to the Newton step of chapter 1?",
    ],
    solution=r"""A reduced cost is a gain per unit, so a larger unit makes it larger. In plain
    units, raising the lower slack of $x_i$ at the origin gains $e^{d-i}$. That is greatest for
    $i = d$, and this edge leads straight to the optimum. Our units reversed the order. For the
    barrier method, a change of units adds a constant to $\phi$ and is a linear change of
    variables, so every iterate is the same point as before.""",
)


def _missed_corner(left: float, top: float) -> str | None:
    missed = figures.misses(left, top) > 0.1  # from the lowest corner up
    if missed[2]:
        return "The path misses the corners on the right. Which constraint pushes it that way?"
    if missed.any():
        return """The path reaches the right-hand wall, but misses the lowest corner. At
        $t = 0$, the push downward must be strong enough to beat the push to the right."""
    return None


tune_bend = Tune(
    key="12.bend",
    title="Make the central path visit every corner",
    explorer=figures.bend_explorer,
    fault=_missed_corner,
    success="""The path now takes the simplex method's route, and the feasible set has not changed
    at all. Notice that one push had to be far stronger than the other.""",
    answer={"left": 100, "top": 1000},
    mistakes=[{"left": 0, "top": 1000}, {"left": 100, "top": 100}],
    hints=[
        "Each copy adds a push away from its wall, of one over the distance.",
        """The floor slopes. A strong enough push downward slides the point along it to the left,
        against the other push.""",
    ],
    solution=r"""Take 100 copies of $x_1 \ge -1$ and 1,000 of $x_2 \le 2$. At $t = 0$ the push
    downward dominates, and holds the point in the lowest corner. As $t$ grows it cancels that
    push, and the push to the right takes over: the point slides up the floor and climbs the right
    wall. At last the objective overwhelms both. Each further dimension needs one more push, several
    times stronger again, and that is why the number of copies grows exponentially.""",
)
