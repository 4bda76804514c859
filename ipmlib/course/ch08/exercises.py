"""Chapter 8, phase I: exercises on its optimal value and on certificates."""

import numpy as np

from ipmlib.course.ch08 import figures
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune

predict_rescale = Predict(
    key="08.rescale",
    title="The same constraint in other units",
    options=[
        Option(
            "Nothing changes: the inequality has the same solutions.",
            """That holds for the analytic center, where a factor only adds a constant to a
            logarithm. Here the value of $f_i$ is compared with $s$ directly.""",
        ),
        Option(
            "The verdict stands, and the point moves almost onto that wall.",
            """A violation of that wall now counts a hundredfold, so the other two take nearly all
            of it. The sign of the optimal value belongs to the problem. Its size and the point
            belong to the way you wrote it.""",
            right=True,
        ),
        Option(
            "The verdict stands, and the point moves farther from that wall.",
            """One $s$ must cover all three violations. At the old point, how large is this
            inequality's violation now?""",
        ),
        Option(
            "The optimal value can turn negative, which changes the verdict.",
            """A negative value needs a point with every $f_i(x) < 0$. Can a positive factor
            create one?""",
        ),
    ],
    picture=figures.rescaled,
    hints=[
        "Divide the relaxed inequality $100f_i(x) \\le s$ by 100. How far does this wall move?",
        "The optimum is where the moving walls first have a point in common.",
    ],
    solution=r"""The wall now moves out by only $s/100$, while the others move by $s$. So the
    first common point lies very near its true position. The others must move farther, and the
    optimal value rises from 0.4 to almost 0.6. It stays positive, since no point satisfies all
    three inequalities however they are scaled.""",
)


def _no_contradiction(lam1: int, lam2: int, lam3: int) -> str | None:
    lam = np.array([1, lam1, lam2, lam3])
    if (lam @ figures.PUZZLE_G).any():
        return "The sum still has an $x$ in it, so some $x$ satisfies it. The arrows must close up."
    if lam @ figures.PUZZLE_H >= 0:
        return "The $x$ has canceled, but what is left is true. Those two walls do not conflict."
    return None


tune_certificate = Tune(
    key="08.certificate",
    title="Add up a contradiction",
    explorer=figures.certificate_explorer,
    fault=_no_contradiction,
    success="""Your sum says $0 \\le -3$. It also names the culprits: inequality 3 has weight zero,
    and plays no part in the conflict.""",
    answer={"lam1": 2, "lam2": 3, "lam3": 0},
    mistakes=[{"lam1": 1, "lam2": 1, "lam3": 0}, {"lam1": 0, "lam2": 0, "lam3": 1}],
    hints=[
        "Look for a triangle that is on the forbidden side of all three of its walls.",
        "Give the fourth weight zero. Canceling $x_1$ and $x_2$ is then two linear equations.",
    ],
    solution=r"""Walls 0, 1 and 2 enclose a triangle, and all three forbid it. With
    $\lambda_3 = 0$, canceling $x$ needs $1 - 2\lambda_1 + \lambda_2 = 0$ and
    $1 + \lambda_1 - \lambda_2 = 0$. So $\lambda = (1, 2, 3, 0)$, and the right-hand sides add up
    to $1 - 4 + 0 = -3$.""",
)


def is_certificate(G: np.ndarray, h: np.ndarray, lam: np.ndarray) -> bool:
    nonnegative = (lam >= 0).all()
    cancels = (np.abs(G.T @ lam) <= 1e-8 * (np.abs(G).T @ lam)).all()
    contradicts = h @ lam < -1e-6 * (np.abs(h) @ lam)
    return bool(nonnegative and cancels and contradicts)


def _claims() -> list[tuple]:
    G, h, proof = figures.PUZZLE_G, figures.PUZZLE_H, np.array([1.0, 2, 3, 0])
    claims = [
        proof,
        np.array([1.0, 0, 0, 1]),  # cancels, and says something true
        np.array([0.0, 2, 3, -1]),  # subtracts an inequality
        np.array([0.0, 1, 1, 0]),  # leaves negative coefficients only
        np.array([1.0, 2, 2, 0]),  # leaves coefficients that sum to zero
        1e-12 * np.array([1.0, 3, 1, 0]),  # everything is small, and nothing cancels
        1e6 * (proof + [1e-11, 0, 0, 0]),  # a proof, with large entries and rounding
        np.zeros(4),
    ]
    cases = [Case(G=G, h=h, lam=lam) for lam in claims]
    pair, near = [[-1], [1]], "It lies near one of the two tolerances."
    return [
        *cases,
        Case(pair, [-1, 1], [1 + 1e-9, 1], hard="$x = 1$ is feasible: rounding proves nothing."),
        Case([[1e-9]], [-1e-9], [1], hard="$x = -1$ is feasible: small is not canceled."),
        *(Case(pair, [-2, 1], [1 + miss, 1], hard=near) for miss in (1.5e-8, 3e-8)),
        *(Case(pair, [-1 - gap, 1], [1, 1], hard=near) for gap in (1.5e-6, 3e-6)),
        Case([[-1, 0], [1, 0]], [-2, 1], [1, 1], hard="One variable is in no inequality."),
        Case([[-1, 1e-12], [1, 0]], [-2, 1], [1, 1], hard="One variable has tiny coefficients."),
        Case(G, h, proof - [0, 0, 0, 1e-30], hard="One weight is negative by a hair."),
        *(case for k in (0, 1, 4) for case in cases[k].rescaled("G", "h", "lam")),
    ]


def _cancels(G: np.ndarray, lam: np.ndarray) -> bool:
    return bool((np.abs(G.T @ lam) <= 1e-8 * (np.abs(G).T @ np.abs(lam))).all())


build_is_certificate = Build(
    key="08.is_certificate",
    title="Check a certificate",
    reference=is_certificate,
    cases=_claims,
    returns=["verdict"],
    mistakes=[
        Mistake(
            lambda G, h, lam: _cancels(G, lam) and h @ lam < 0,
            "You accept a negative weight. What does that do to the direction of an inequality?",
        ),
        Mistake(
            lambda G, h, lam: (lam >= 0).all() and h @ lam < 0,
            "You accept sums in which $x$ has not canceled. Are you testing the *size* of each "
            "coefficient?",
        ),
        Mistake(
            lambda G, h, lam: (lam >= 0).all() and _cancels(G, lam),
            "You accept a sum in which $x$ cancels and what is left is true.",
        ),
        Mistake(
            lambda G, h, lam: (lam >= 0).all() and not (G.T @ lam).any() and h @ lam < 0,
            "You ask $x$ to cancel exactly, so rounding alone makes you reject a true claim.",
        ),
        Mistake(
            lambda G, h, lam: (lam >= 0).all() and _cancels(G, lam) and h @ lam <= 0,
            "You accept $\\lambda = 0$, which would prove every system infeasible.",
        ),
        Mistake(
            lambda G, h, lam: (lam >= 0).all() and abs(G.T @ lam).max() <= 1e-8 and h @ lam < 0,
            "Your tolerance is absolute, so a false claim passes if it is only made small enough.",
        ),
        Mistake(
            lambda G, h, lam: (lam >= 0).all() and _cancels(G, lam) and h @ lam < 0,
            """You allow for rounding in $G^T\\lambda$ and not in $h^T\\lambda$, so you certify a
            system that has a solution. The right-hand side must be negative by a margin.""",
        ),
        Mistake(
            lambda G, h, lam: (lam > 0).all() and _cancels(G, lam) and h @ lam < 0,
            "You reject every claim, even the true ones. A weight may be zero.",
        ),
    ],
    diagnose=lambda verdict, G, h, lam: (
        f"For `lam = {lam.tolist()}` you {'accept' if verdict else 'reject'} the claim. Here "
        f"`G.T @ lam` is `[{', '.join(f'{entry:zg}' for entry in G.T @ lam)}]` and `h @ lam` is "
        f"`{h @ lam:g}`."
    ),
    drives=figures.verdicts,
    hints=[
        "Three things must hold. For each, ask what a cheat could do if you left it out.",
        "`(lam >= 0).all()` tests every entry, and `np.abs(G).T @ lam` sums the terms' sizes.",
    ],
    solution=r"""The weights must be nonnegative, $x$ must cancel, and the right-hand side must be
    negative. A sum is small only by comparison with its terms, so each tolerance is a share of
    those: then no change of units alters the verdict. With a residual $r = G^T\lambda$, what is
    strictly proved is that any solution has $r^Tx \le h^T\lambda$. By the two tolerances it then
    has $\lambda^T|G||x| > 100\,\lambda^T|h|$: its terms dwarf the right-hand sides. With no margin
    on $h^T\lambda$, not even that would follow.""",
)

derive_sum_dual = Derive(
    key="08.sum_dual",
    title="Why the sum gives up on a few",
    hints=[
        r"""Give $Gx - h \le s$ the multipliers $\lambda$, and $s \ge 0$ the multipliers $\rho$.
        The Lagrangian is linear in $x$ and in $s$, so both coefficients must vanish.""",
        r"A violated inequality has $s_i > 0$. What does complementary slackness say of $\rho_i$?",
    ],
    solution=r"""The Lagrangian is

    $$\mathbf 1^Ts + \lambda^T(Gx - h - s) - \rho^Ts .$$

    It is bounded below only if $G^T\lambda = 0$ and $\lambda + \rho = \mathbf 1$. Since
    $\rho \ge 0$, the dual is to maximize $-h^T\lambda$ subject to $G^T\lambda = 0$ and
    $0 \le \lambda \le \mathbf 1$. If its value is positive, $\lambda$ is a certificate.

    Where $s_i > 0$, complementary slackness gives $\rho_i = 0$, so $\lambda_i = 1$. Read
    $\lambda_i$ as the force with which inequality $i$ pulls on $x$. A violated inequality pulls
    with force 1 *however badly it is violated*, and the others can outvote it. In basic phase I
    the worst violations get all the force there is.""",
)
