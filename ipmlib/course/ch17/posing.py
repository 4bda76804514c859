"""Chapter 17: two problems in words, for an exponential and a second-order cone."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

import ipmlib
from ipmlib.course.ch17.models import ASSETS, market
from ipmlib.course.toolkit import Case, Mistake, Model, figure, style
from ipmlib.course.toolkit.markup import Html

SEA = Case([40, 25, 20, 10, 5], [0.2, 2.0, 0.3, 0.5, 0.2], 10.0)
SAVINGS = Case(*market(), 10.0, np.full(5, 0.2), 0.5)


@figure("The decisions, each beside what was there before.")
def _bars(ax: Axes, names: list, bars: dict, ylabel: str) -> None:
    places = np.arange(len(names))
    looks = [(-0.2, style.LEVEL), (0.2, style.PREDICTOR_CORRECTOR)]
    for (label, heights), (shift, color) in zip(bars.items(), looks, strict=True):
        ax.bar(places + shift, heights, 0.4, color=color, label=label)
    ax.set_xticks(places, names)
    ax.set_ylabel(ylabel)
    ax.legend()


def search(chance: np.ndarray, rate: np.ndarray, hours: float) -> ipmlib.Problem:
    n = len(chance)
    x, miss = np.eye(2 * n)[:n], np.eye(2 * n)[n:]  # rows that pick out each variable
    cones = [
        ipmlib.ExponentialCone([-rate[j] * x[j], np.zeros(2 * n), miss[j]], [0, 1, 0])
        for j in range(n)
    ]
    G, h = np.vstack([-x, x.sum(axis=0)]), np.append(np.zeros(n), hours)
    return ipmlib.Problem(chance @ miss, cones, G=G, h=h)


def _search_picture(pose: Callable, whose: str) -> Html:
    (chance, rate, hours), x = SEA, ipmlib.solve(pose(*SEA)).x[:5]
    bars = {"chance that the boat is there": chance, "share of the hours": 100 * x / hours}
    return _bars([f"rate {value:g}" for value in rate], bars, "percent", whose=whose)


model_search = Model(
    key="17.search",
    title="Search for a lost boat",
    reference=search,
    cases=lambda: [
        Case([60, 40], [0.5, 2], 2.0),
        Case([70, 25, 5], [0.5, 1.5, 0.2], 3.0),  # the last area is not worth a visit
        Case([5, 30, 10, 20, 15, 20], [2, 0.1, 0.7, 0.3, 0.05, 1.2], 9.0),
    ],
    decisions=lambda chance, *_: len(chance),
    rules=lambda x, chance, rate, hours: {
        "Your plan searches some area for a negative time, to gain hours for the others.": (0, x),
        "Your plan uses more hours than there are.": (x.sum(), hours),
    },
    cost=lambda x, chance, rate, _: chance @ np.exp(-rate * x),
    mistakes=[
        Mistake(
            lambda chance, rate, hours: search(np.ones(len(chance)), rate, hours),
            "Your plan keeps the rules, but takes the boat to be equally likely in every area.",
        )
    ],
    drives=_search_picture,
    hints=[
        "Minimize the chance of *missing* the boat. It is a weighted sum of exponentials.",
        """Give each area a variable $w_j$, and ask that $(u, 1, w_j)$ lie in the exponential cone,
        where $u$ is that area's exponent.""",
    ],
    solution=r"""With chances $p_j$ and rates $k_j$, minimize $p^Tw$ subject to
    $(-k_jx_j, 1, w_j) \in K_{\exp}$, $x \ge 0$ and the limit on $\mathbf 1^Tx$. That limit's
    multiplier is what one more hour would add to the chance of rescue. Every area that is searched
    has $p_jk_je^{-k_jx_j}$ equal to it, and an area whose $p_jk_j$ is below it is left alone.""",
)


def rebalance(
    r: np.ndarray, R: np.ndarray, limit: float, held: np.ndarray, fee: float
) -> ipmlib.Problem:
    n = len(r)
    x, traded = np.eye(2 * n)[:n], np.eye(2 * n)[n:]  # rows that pick out each variable
    risk = (R @ x, np.zeros(n), np.zeros(2 * n), limit)
    G, h = np.vstack([-x, x - traded, -x - traded]), np.concatenate([np.zeros(n), held, -held])
    c = np.append(-r, np.full(n, fee))
    return ipmlib.socp(c, [risk], G=G, h=h, A=[x.sum(axis=0)], b=[1])


def _rebalance_picture(pose: Callable, whose: str) -> Html:
    bars = {"before": SAVINGS[3], "after": ipmlib.solve(pose(*SAVINGS)).x[:5]}
    return _bars(list(ASSETS), bars, "holding", whose=whose)


model_rebalance = Model(
    key="17.rebalance",
    title="Rebalance, and pay the fees",
    reference=rebalance,
    cases=lambda: [
        Case([3, 9], [[4, 3], [0, 15]], 10.0, [0.8, 0.2], 1.0),
        Case([3, 9], [[4, 3], [0, 15]], 20.0, [0.8, 0.2], 4.0),  # no trade is worth its fee
        Case([3, 9], [[4, 3], [0, 15]], 20.0, [0.8, 0.2], 2.0),  # one asset is sold out
        Case([2, 6, 7], [[3, 2, 5], [0, 12, 9], [0, 0, 11]], 7.0, [0.1, 0.2, 0.7], 0.6),
    ],
    decisions=lambda r, *_: len(r),
    rules=lambda x, r, R, limit, *_: {
        "You hold a negative amount of some asset.": (0, x),
        "Your holdings do not add up to 1.": (abs(x.sum() - 1), 0),
        "Your portfolio's risk is above the limit.": (np.linalg.norm(R @ x), limit),
    },
    cost=lambda x, r, R, limit, held, fee: fee * abs(x - held).sum() - r @ x,
    mistakes=[
        Mistake(
            lambda r, R, limit, held, fee: rebalance(r, R, limit, held, fee / 2),
            "Your portfolio trades too much. The fee is paid on a sale *and* on a purchase.",
        )
    ],
    drives=_rebalance_picture,
    hints=[
        r"The fees are `fee` times $\sum_j |x_j - \text{held}_j|$, which is convex but not linear.",
        "Give each asset a variable that is at least the change, and at least minus the change.",
    ],
    solution=r"""Add variables $d_j \ge \pm(x_j - \text{held}_j)$, and minimize $-r^Tx$ plus `fee`
    times $\mathbf 1^Td$. The other constraints are those of the text, with columns of zeros for
    $d$. An absolute value has a kink at zero, so a holding that is only a little wrong is left
    exactly as it was.""",
)
