"""Chapter 18, brief A: trend filtering, whose Newton system is banded."""

import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes
from scipy.linalg import solveh_banded

import ipmlib
from ipmlib.course.ch18.scoreboard import Brief
from ipmlib.course.toolkit import Build, Case, Derive, Mistake, drawing, figure, style


def _series(n: int, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    slopes = np.repeat(rng.uniform(-0.2, 0.2, n // 40 + 1), 40)[:n]
    return np.cumsum(slopes) + rng.standard_normal(n), 50.0


def _by_library(y: np.ndarray, w: float) -> np.ndarray:
    m = len(y) - 2
    D, I = sp.diags_array([1.0, -2, 1], offsets=[0, 1, 2], shape=(m, m + 2)), sp.eye_array(m)
    dual = ipmlib.qp(D @ D.T, -D @ y, sp.vstack([I, -I]), np.full(2 * m, w))
    return y - D.T @ ipmlib.solve(dual).x


def _cost(x: np.ndarray, y: np.ndarray, w: float) -> tuple[float, float]:
    return np.sum((x - y) ** 2) / 2 + w * abs(np.diff(x, 2)).sum(), 0.0


def _draw(ax: Axes, x: np.ndarray, y: np.ndarray, _: float) -> None:
    ax.plot(y, ".", color=style.LEVEL)
    ax.plot(x, **drawing.PATH)
    ax.set(xlabel="time")


TREND = Brief("A. The trend", (100, 1_000, 10_000), _series, _by_library, _cost, _draw)


def trend_gap(y: np.ndarray, z: np.ndarray, w: float) -> tuple[np.ndarray, float]:
    x = y - np.convolve(z, [1, -2, 1])  # the convolution is D'z
    bends = np.diff(x, 2)
    return x, np.sum(w * np.abs(bends) - z * bends)


def banded_step(y: np.ndarray, z: np.ndarray, w: float, t: float) -> np.ndarray:
    x = y - np.convolve(z, [1, -2, 1])
    gradient = -t * np.diff(x, 2) + 1 / (w - z) - 1 / (w + z)
    bands = np.outer([6, -4, 1], np.full(len(z), t))  # the diagonal first
    bands[0] += 1 / (w - z) ** 2 + 1 / (w + z) ** 2
    return solveh_banded(bands, -gradient, lower=True)


def _points(units: str = "y z w", **more: Any) -> list[tuple]:
    rng, small = np.random.default_rng(0), Case(y=[1, 3, 2, 7, 4], z=[0.5, -1, 0.25], w=2.0, **more)
    near = small.but(z=[2 - 2.0**-40, -1, 2.0**-40 - 2], hard="z is near its bounds.")
    long = small.but(y=rng.standard_normal(1500), z=rng.uniform(-3, 3, 1498), w=3.5)
    return [small, long, near, *small.rescaled(units)]


def _uses_a_square_matrix(step: Callable, y: np.ndarray, *rest: np.ndarray) -> str | None:
    if len(y) < 1000 or tracemalloc.is_tracing():
        return None
    tracemalloc.start()
    try:
        step(y, *rest)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    if peak < 4 * len(y) ** 2:
        return None
    return f"""Your step is right, but for {len(y):,} points it takes {peak / 1e6:.0f} MB: somewhere
    there is a full matrix. Store only the diagonals that are not zero."""


@figure("The trend and its duality gap over a few damped Newton steps.")
def _progress(first: Axes, second: Axes) -> None:
    (y, w), z, gaps = TREND.data(200), np.zeros(198), []
    for t in np.repeat([0.01, 1, 100], 8):
        dz = build_banded_step.piece(y, z, w, t)
        z = z + dz / max(1.0, np.max(abs(dz) / (w - np.sign(dz) * z)) / 0.7)
        x, gap = build_trend_gap.piece(y, z, w)
        gaps.append(gap)
    _draw(first, x, y, w)
    drawing.after_steps(second, gaps)
    drawing.step_axes(second, "duality gap")


derive_dual = Derive(
    key="18.trend_dual",
    title="The dual of trend filtering",
    hints=[
        r"Write $w\|Dx\|_1$ as the largest $z^TDx$ with $|z_i| \le w$. Then minimize over $x$.",
        r"The minimizer is $x = y - D^Tz$. Subtract the dual value from the cost of this $x$.",
    ],
    solution=r"""For $|z_i| \le w$, the cost of any $x$ is at least
    $L(x, z) = \frac12\|x - y\|^2 + z^TDx$. That is least at $x = y - D^Tz$, where it equals
    $g(z) = y^TD^Tz - \frac12\|D^Tz\|^2$. So the dual problem maximizes $g$ over a box. For this
    same $x$, the cost less $g(z)$ is the cost less $L(x, z)$, which is
    $\sum_i \big(w|(Dx)_i| - z_i(Dx)_i\big)$. Every term is nonnegative, and vanishes only if
    $(Dx)_i = 0$ or $|z_i| = w$: the trend can bend only where the dual variable is at a bound.""",
)

build_trend_gap: Build = Build(
    key="18.trend_gap",
    title="A trend, and its gap",
    reference=trend_gap,
    cases=_points,
    returns=["x", "gap"],
    mistakes=[
        Mistake(lambda y, z, w: trend_gap(y, -z, w), "Check the sign: $x = y - D^Tz$."),
        Mistake(
            lambda y, z, w: (x := trend_gap(y, z, w)[0], _cost(x, y, w)[0]),
            "That is the cost of $x$. The gap is what remains when the dual value is subtracted.",
        ),
    ],
    picture=lambda: _progress(whose=build_trend_gap.whose),
    hints=[
        "`np.diff(x, 2)` is $Dx$.",
        "$D^Tz$ has two more entries than $z$. Try `np.convolve` with $(1, -2, 1)$.",
    ],
    solution="Neither product needs the matrix: $D$ is a difference, and its transpose a filter.",
)

build_banded_step: Build = Build(
    key="18.banded_step",
    title="A Newton step in linear time",
    reference=banded_step,
    cases=lambda: _points("y z w 1/t 1/t", t=3.0),
    returns=["dz"],
    audit=_uses_a_square_matrix,
    mistakes=[
        Mistake(lambda *args: -banded_step(*args), "That points uphill: solve with $-$gradient."),
        Mistake(
            lambda y, z, w, t: banded_step(y, z, w, 1.0),
            "You leave out $t$, which multiplies the objective's gradient and its Hessian.",
        ),
    ],
    picture=lambda: _progress(whose=build_banded_step.whose),
    hints=[
        "Every row of $DD^T$ is $(1, -4, 6, -4, 1)$, cut off at the ends. The barrier is diagonal.",
        "`scipy.linalg.solveh_banded` takes three diagonals. A sparse solver will do too.",
    ],
    solution=r"""The gradient is $-tDx + 1/(w - z) - 1/(w + z)$, with $x = y - D^Tz$. The Hessian is
    $tDD^T$ plus the diagonal $1/(w - z)^2 + 1/(w + z)^2$. A Cholesky factor has no entry outside
    the band, so the step costs a fixed number of operations for each data point.""",
)
