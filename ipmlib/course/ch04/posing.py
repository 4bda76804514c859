"""Chapter 4: an exercise in posing the Chebyshev center."""

import numpy as np

import ipmlib
from ipmlib.course.ch04 import figures
from ipmlib.course.toolkit import Case, Mistake, Model


def largest_ball(G: np.ndarray, h: np.ndarray) -> ipmlib.Problem:
    lengths = np.linalg.norm(G, axis=1)
    c = np.append(np.zeros(G.shape[1]), -1)
    return ipmlib.lp(c, np.column_stack([G, lengths]), h)


def _rooms() -> list[tuple]:
    rng, cases = np.random.default_rng(4), []
    for m, n in [(7, 2), (16, 4)]:
        G = rng.standard_normal((m, n))
        G -= G.mean(axis=0)  # the rows sum to zero, so the set is bounded
        cases.append((G, G @ rng.uniform(-9, 9, n) + rng.uniform(2, 9, m)))
    return [
        Case([[-1, 0], [0, -1], [3, 4]], [0, 0, 12]),
        Case([[2], [-1]], [-2, 7]),
        *cases,
        Case([[-0.01, 0], [0, -1], [3000, 4000]], [0, 0, 12000], hard="Its rows differ in length."),
        Case([[1], [-1]], [9000, 1000], hard="The room is large."),
    ]


def _rules(ball: np.ndarray, G: np.ndarray, h: np.ndarray) -> dict:
    distances = (h - G @ ball[:-1]) / np.linalg.norm(G, axis=1)
    return {"Your ball crosses a wall. How far is its center from each?": (ball[-1], distances)}


model_ball = Model(
    key="04.ball",
    title="The largest round table",
    reference=largest_ball,
    cases=_rooms,
    decisions=lambda G, h: G.shape[1] + 1,
    rules=_rules,
    cost=lambda ball, G, h: -ball[-1],
    mistakes=[
        Mistake(
            lambda G, h: ipmlib.lp([0] * G.shape[1] + [-1], np.column_stack([G, h**0]), h),
            "You maximized the least *slack*. That is a distance only if its row has length one.",
        ),
        Mistake(
            lambda G, h: ipmlib.lp([0] * G.shape[1] + [-1], np.column_stack([G, abs(G).sum(1)]), h),
            "That is the largest *square* table. A ball needs the Euclidean length of each row.",
        ),
    ],
    drives=figures.two_centers,
    hints=[
        r"Which point $x + d$ with $\|d\| \le r$ makes $g_i^T(x + d)$ largest?",
        "If that one point is behind wall $i$, the whole ball is. The library minimizes.",
    ],
    solution=r"""Over the ball, $g_i^Ty$ is largest at $y = x + r\,g_i/\|g_i\|$. So infinitely many
    conditions, one for each point of the ball, come down to $g_i^Tx + r\|g_i\| \le h_i$. The
    norm is of the data and not of a variable, so this is linear in $(x, r)$. Minimize $-r$.""",
)
