"""Chapter 9, generalized inequalities: the exercises, but for the depot and the runaway."""

from collections.abc import Callable

import numpy as np

from ipmlib.course.ch09 import figures
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, Option, Predict, Tune
from ipmlib.course.toolkit.mistakes import wrong_part

Derivatives = tuple[np.ndarray, np.ndarray]

derive_self_dual = Derive(
    key="09.self_dual",
    title="The second-order cone is its own dual",
    hints=[
        r"For (a), bound $u^Tp$ from below with the Cauchy-Schwarz inequality.",
        r"For (b), try the point $(u, v) = (-p, \|p\|)$ of the cone.",
    ],
    solution=r"""(a) If $\|u\| \le v$ and $\|p\| \le q$, then by Cauchy-Schwarz

    $$u^Tp + vq \ge -\|u\|\,\|p\| + vq \ge 0 .$$

    So $K \subseteq K^*$.

    (b) Let $(p, q) \in K^*$. The point $(-p, \|p\|)$ is in $K$, so $-\|p\|^2 + \|p\|q \ge 0$, which
    gives $\|p\| \le q$ when $p \ne 0$. When $p = 0$, the point $(0, 1)$ of $K$ gives $q \ge 0$. So
    $K^* \subseteq K$.""",
)


def log_det_derivatives(F: np.ndarray, F0: np.ndarray, x: np.ndarray) -> Derivatives:
    S = -F0 - np.tensordot(x, F, axes=1)
    M = np.linalg.inv(S) @ F  # M[i] is inv(S) @ F[i]
    gradient = np.einsum("iaa->i", M)
    hessian = np.einsum("iab,jba->ij", M, M)
    return gradient, hessian


def _matrix_inequalities() -> list[tuple]:
    rng, cases = np.random.default_rng(9), []
    for n, order in [(2, 3), (4, 3), (3, 5), (5, 6)]:
        F, root = rng.standard_normal((n, order, order)), rng.standard_normal((order, order))
        F, x = F + F.transpose(0, 2, 1), rng.standard_normal(n)
        F0 = -np.tensordot(x, F, axes=1) - root @ root.T - np.eye(order)
        cases.append(Case(F=F, F0=F0, x=x))
    small = Case([[[1, 2], [2, 0]]], [[-4, -3], [-3, -2]], [1])
    return [
        small,
        *cases,
        *cases[0].rescaled("F F0", "F0 x"),
        Case([np.eye(2)], np.diag([-1, -1e-12]), [0], hard="$S$ is nearly singular."),
    ]


def _with_hessian(subscripts: str) -> Callable:
    """The right gradient, beside another sum over the entries of M[i] = inv(S) F[i] and M[j]."""

    def hessian(F: np.ndarray, F0: np.ndarray, x: np.ndarray) -> np.ndarray:
        M = np.linalg.inv(-F0 - np.tensordot(x, F, axes=1)) @ F
        return np.einsum(subscripts, M, M)

    return wrong_part(log_det_derivatives, 1, hessian)


def _entrywise(F: np.ndarray, F0: np.ndarray, x: np.ndarray) -> Derivatives:
    M = np.linalg.inv(-F0 - np.tensordot(x, F, axes=1)) * F
    return np.einsum("iaa->i", M), np.einsum("iaa,jaa->ij", M, M)


build_log_det = Build(
    key="09.log_det",
    title="The barrier of a matrix inequality",
    reference=log_det_derivatives,
    cases=_matrix_inequalities,
    returns=["gradient", "hessian"],
    mistakes=[
        Mistake(
            wrong_part(log_det_derivatives, 0, lambda right: -right),
            r"""Your gradient has the wrong sign. There are two minus signs to track: the one in
            $-\log\det$, and the one in $\partial S/\partial x_i = -F_i$.""",
        ),
        Mistake(
            _with_hessian("iab,jab->ij"),
            r"""The gradient is right. In the Hessian you summed the entrywise product of
            $S^{-1}F_i$ and $S^{-1}F_j$. That is the trace of their product only if one of them is
            symmetric, and they are not.""",
        ),
        Mistake(
            _with_hessian("iaa,jbb->ij"),
            "The gradient is right. But the trace of a product is not the product of the traces.",
        ),
        Mistake(
            wrong_part(log_det_derivatives, 1, lambda right: -right),
            r"Your Hessian is negative definite, and $\phi$ is convex. Check its sign.",
        ),
        Mistake(_entrywise, "In NumPy, `*` multiplies entry by entry. A matrix product is `@`."),
    ],
    drives=figures.centering,
    hints=[
        r"""A change $dx_i$ changes $S$ by $dS = -F_i\,dx_i$. The first rule gives entry $i$ of the
        gradient. Then change $x_j$, and apply the second rule to that entry.""",
        r"""Form the matrices $M_i = S^{-1}F_i$ once. The gradient needs the trace of each, and the
        Hessian the trace of each product of two. Plain loops are fine.""",
    ],
    solution=r"""Since $\partial S/\partial x_i = -F_i$, the first rule gives
    $\partial\phi/\partial x_i = \operatorname{tr}(S^{-1}F_i)$. The second gives
    $\partial S^{-1}/\partial x_j = S^{-1}F_jS^{-1}$, so

    $$\frac{\partial^2\phi}{\partial x_i\,\partial x_j} = \operatorname{tr}(S^{-1}F_iS^{-1}F_j) .$$

    For diagonal matrices these are the sums $\sum_r g_r/s_r$ and $\sum_r g_rg_r^T/s_r^2$ of
    chapter 3.""",
)

predict_two_balls = Predict(
    key="09.two_balls",
    title="One ball, written two ways",
    options=[
        Option(
            "The same point, but the matrix form proves a gap about ten times larger.",
            r"""Both barriers are $-\log(1 - \|x\|^2)$, so the paths coincide. But the dual points
            prove $2/t$ and $21/t$. Use the cone of least degree that can say what you mean.""",
            right=True,
        ),
        Option(
            "The same point and the same gap: it is the same set.",
            """Recall chapter 4: a barrier belongs to the description, not to the set. Which degree
            does each description have?""",
        ),
        Option(
            "The matrix form's point is about ten times farther from optimal, and so is its gap.",
            r"""The gap is only a bound on the error. To find the point, work out
            $\log\det$ of that matrix.""",
        ),
        Option(
            "The matrix form's point is nearer to optimal, since it has more dual variables.",
            """The central point depends on the barrier alone, not on how many multipliers there
            are. Work out both barriers.""",
        ),
    ],
    picture=figures.two_balls,
    hints=[
        "By the Schur complement, the determinant of that matrix is $1 - x^Tx$.",
        r"The point depends on the function $\phi$. The gap depends on $\theta$.",
    ],
    solution=r"""The determinant is $1 - \|x\|^2$, so both barriers are the same function of $x$,
    and $x^*(t)$ is the same. The gap is $\theta/t$, with $\theta = 2$ for the second-order cone
    and $\theta = 21$ for matrices of order 21. The matrix form has the same point and a weaker
    proof, and each of its steps costs more.""",
)

derive_diagonal = Derive(
    key="09.diagonal",
    title="A Newton step that uses the structure",
    hints=[
        r"Here $F_i = -e_ie_i^T$, where $e_i$ is column $i$ of the identity.",
        r"Use $\operatorname{tr}(Me_ie_i^T) = e_i^TMe_i = M_{ii}$, once for the gradient and twice "
        "for the Hessian.",
    ],
    solution=r"""With $F_i = -e_ie_i^T$ and $W = S^{-1}$,

    $$\frac{\partial\phi}{\partial x_i} = -W_{ii}, \qquad
    \frac{\partial^2\phi}{\partial x_i\,\partial x_j} = (e_i^TWe_j)(e_j^TWe_i) = W_{ij}^2 .$$

    The Hessian is `W * W`, entry by entry. One inverse and one linear solve make a step: $O(n^3)$
    time and $O(n^2)$ memory. The general formula would store $n$ matrices of $n^2$ entries, and
    spend $O(n^4)$ on their products. On the path $t\mathbf 1 + \nabla\phi = 0$ says $W_{ii} = t$,
    so $Z = W/t$ has ones on its diagonal.""",
)


def _creep_fault(beta: float) -> str | None:
    heights, trials = figures.creep(beta)
    if len(heights) >= 40:
        return "Too many steps. See how deep the least eigenvalue dives, and how slowly it returns."
    if trials >= 90:
        return """Few steps, but too many trial points. How many does a search need to reach a
        length of 1/100?"""
    return None


tune_creep = Tune(
    key="09.creep",
    title="Stop the creeping",
    explorer=figures.creep_explorer,
    fault=_creep_fault,
    success="""No step lands much too near the boundary, and the searches are short. But that is
    this instance's luck: no one value is safe on all.""",
    answer={"beta": 0.3},
    mistakes=[{"beta": 0.5}, {"beta": 0.7}],
    hints=[
        r"The count of steps is not monotone in $\beta$. Try both sides of 0.5.",
        r"To reach the length $\ell$, a search tries $1 + \log\ell/\log\beta$ points.",
    ],
    solution=r"""Just after $t$ grows, the objective outweighs the barrier, and the search accepts
    almost any point that is inside. How near the boundary that is depends on where the lengths
    $1, \beta, \beta^2, \dots$ happen to fall. With $\beta = 0.5$ several steps in a row land close.
    Both 0.3 and 0.7 avoid that, and 0.3 tries far fewer points.""",
)
