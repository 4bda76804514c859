"""Chapter 18, brief B: the largest box in a polyhedron, by a new cone."""

import numpy as np
from matplotlib.axes import Axes

import ipmlib
from ipmlib.course.ch18.scoreboard import Brief
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, drawing, figure, style


def _polyhedron(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    G = rng.standard_normal((4 * n, n))
    G[0] = -G[1:].sum(axis=0)  # the rows add up to zero, so the set is bounded
    return G / np.linalg.norm(G, axis=1, keepdims=True), rng.uniform(0.8, 1.5, 4 * n)


def _by_library(G: np.ndarray, h: np.ndarray) -> np.ndarray:
    """In the variables (lower, upper, v), maximize sum(v) with exp(v) <= upper - lower."""
    m, n = G.shape
    triples = np.zeros((n, 3, 3 * n))
    triples[:, 0], triples[:, 2] = np.kron([0, 0, 1], np.eye(n)), np.kron([-1, 1, 0], np.eye(n))
    cone = ipmlib.ExponentialCone(triples.reshape(3 * n, -1), np.tile([0.0, 1, 0], n))
    corners = np.hstack([np.minimum(G, 0), np.maximum(G, 0), np.zeros((m, n))])
    problem = ipmlib.Problem(np.repeat([0.0, 0, -1], n), [cone], G=corners, h=h)
    return ipmlib.solve(problem).x[: 2 * n].reshape(2, n)


def _cost(box: np.ndarray, G: np.ndarray, h: np.ndarray) -> tuple[float, float]:
    lower, upper = box
    outside = np.append(np.minimum(G, 0) @ lower + np.maximum(G, 0) @ upper - h, lower - upper)
    return -np.exp(np.mean(np.log(upper - lower))), outside.max()


def _draw(ax: Axes, box: np.ndarray, G: np.ndarray, h: np.ndarray) -> None:
    drawing.feasible(ax, drawing.vertices(G, h))
    ax.plot(box[[0, 1, 1, 0, 0], 0], box[[0, 0, 1, 1, 0], 1], **drawing.PATH)
    ax.set(aspect="equal", xlabel="$x_1$", ylabel="$x_2$")


BOX = Brief("B. The box", (2, 10, 30), _polyhedron, _by_library, _cost, _draw)


def cone_log(y: np.ndarray) -> tuple[float, np.ndarray]:
    u, w = y[:-1], y[-1]
    mean = np.exp(np.mean(np.log(u)))
    value = np.log(mean - w) + np.sum(np.log(u))
    return value, np.append(mean / (len(u) * u), -1) / (mean - w) + np.append(1 / u, 0)


def cone_hessian(y: np.ndarray) -> np.ndarray:
    u, w = y[:-1], y[-1]
    mean = np.exp(np.mean(np.log(u)))
    slope = mean / (len(u) * u)  # the gradient of the mean
    a = np.append(slope, -1) / (mean - w)
    H = -np.outer(a, a)
    H[:-1, :-1] += (np.outer(slope, slope) / mean - np.diag(slope / u)) / (mean - w)
    H[:-1, :-1] -= np.diag(1 / u**2)
    return H


def _by_the_product(y: np.ndarray) -> tuple[float, np.ndarray]:
    u = y[:-1]
    mean = np.prod(u) ** (1 / len(u))
    gradient = np.append(mean / (len(u) * u), -1) / (mean - y[-1]) + np.append(1 / u, 0)
    return np.log(mean - y[-1]) + np.sum(np.log(u)), gradient


def _inside() -> list[tuple]:
    many = Case(y=[*np.random.default_rng(0).uniform(1, 3, 20), 1.5])
    return [
        Case([1, 4, 0.5]),
        Case([2, 1, 3, -4]),
        many,
        Case([1, 4, 2 - 2.0**-20], hard="The point is very near the boundary."),
        Case([1e-30, 1e30, 0.5], hard="The entries are of very different sizes."),
        *many.rescaled("y"),
    ]


@figure("A slice of the cone, with a gradient and a Dikin ellipse.")
def _slice(ax: Axes) -> None:
    T = np.array([[1.0, 0], [-1, 0], [0, 1]])  # y = (a, 2 - a, w)
    a, x = np.linspace(0, 2, 200), np.array([0.5, 0.4])
    arch = np.column_stack([a, np.sqrt(a * (2 - a))])
    drawing.feasible(ax, np.vstack([[0, -0.6], arch, [2, -0.6]]))
    y = T @ x + [0, 2, 0]
    drawing.dikin(ax, x, -T.T @ build_cone_hessian.piece(y) @ T)
    drawing.arrow(ax, x, 0.1 * T.T @ build_cone_log.piece(y)[1], style.DUAL)
    ax.set(aspect="equal", xlabel="$u_1 = 2 - u_2$", ylabel="$w$", ylim=(-0.5, 1.1))


derive_degree = Derive(
    key="18.box_model",
    title="The box as a cone problem",
    hints=[
        "For one row of $G$, which corner of the box is the worst? Decide entry by entry.",
        r"The geometric mean of $au$ is $a$ times that of $u$. Count the logarithms of $a$.",
    ],
    solution=r"""Row $i$ is largest at the corner with $x_j = b_j$ where $G_{ij} > 0$, and $a_j$
    elsewhere. So the box is inside exactly if $G^-a + G^+b \le h$, where $G^+ = \max(G, 0)$ and
    $G^- = \min(G, 0)$: $m$ inequalities, not $2^nm$. Maximize $w$ subject to these and
    $(b - a, w) \in K$. Multiplying $(u, w)$ by $s > 0$ adds $\log s$ to each of the $n + 1$
    logarithms in $\psi$, so its degree is $n + 1$, and the gap on the path is $(m + n + 1)/t$.""",
)

build_cone_log: Build = Build(
    key="18.cone_log",
    title="The new logarithm",
    reference=cone_log,
    cases=_inside,
    returns=["value", "gradient"],
    mistakes=[
        Mistake(
            lambda y: tuple(-part for part in cone_log(y)),
            r"That is the barrier. A cone supplies $\psi$, and `ConeBarrier` negates it.",
        ),
        Mistake(
            lambda y: (cone_log(y)[0], cone_log(y)[1] - np.append(1 / y[:-1], 0)),
            r"Your gradient leaves out the terms $\log u_i$.",
        ),
        Mistake(
            _by_the_product,
            "The product of the $u_i$ does not fit in a float. Work with their logarithms.",
        ),
    ],
    picture=lambda: _slice(whose=build_cone_log.whose),
    hints=[
        "The product of the $u_i$ can overflow. Take the exponential of the mean logarithm.",
        r"The geometric mean $g$ has $\partial g/\partial u_i = g/(nu_i)$.",
    ],
    solution=r"""With $d = g - w$, the gradient is $g/(nu_id) + 1/u_i$ in $u_i$ and $-1/d$ in $w$.
    As a check, $y^T\nabla\psi(y) = (g - w)/d + n$ is the degree.""",
)

build_cone_hessian: Build = Build(
    key="18.cone_hessian",
    title="Its Hessian",
    reference=cone_hessian,
    cases=_inside,
    returns=["hessian"],
    mistakes=[
        Mistake(lambda y: -cone_hessian(y), r"$\psi$ is concave: this Hessian is negative."),
        Mistake(
            lambda y: cone_hessian(y) + np.diag(np.append(y[:-1] ** -2, 0)),
            r"You leave out the terms $\log u_i$.",
        ),
    ],
    picture=lambda: _slice(whose=build_cone_hessian.whose),
    hints=[
        r"The Hessian of $\log d$ is $\nabla^2d/d - \nabla d\,\nabla d^T/d^2$, with $d = g - w$.",
        r"$\nabla^2g$ is a matrix of rank one less a diagonal. Check that $\nabla^2g\,u = 0$.",
    ],
    solution=r"""With $p = \nabla g$ we have $\nabla^2g = pp^T/g - \mathrm{diag}(p_i/u_i)$. The rest
    is the chain rule. As a check, $\nabla^2\psi(y)\,y = -\nabla\psi(y)$.""",
)
