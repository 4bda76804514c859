"""Chapter 10, the complexity of LP and SDP: figures and explorers."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

import ipmlib
from ipmlib.course import examples, hexagon
from ipmlib.course.ch10 import experiments
from ipmlib.course.ch10.experiments import EPS, both_methods, ellipsoid_method, greedy_run
from ipmlib.course.formulas import linear_barrier, newton_step
from ipmlib.course.hexagon import HEXAGON, ORIGIN, SOLUTION, C, G, H, central_point
from ipmlib.course.toolkit import Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import CENTER, ITERATES, PATH, THEORY, like

# The short-step method is the barrier method at another setting, so it is a darker shade of it.
DARK: drawing.Look = {"color": style.shades(style.BARRIER, 2)[1]}
SHORT = like(DARK, marker="s", ms=3, lw=1)


@figure("Short steps creep along the central path; the barrier method cuts across in a few.")
def overview(fig: Figure) -> None:
    start = central_point(0.1)
    runs = [
        ("short steps", ipmlib.short_step_method, SHORT | {"ls": "", "ms": 2}),
        ("barrier method", ipmlib.barrier_method, ITERATES),
    ]
    for ax, (name, method, look) in zip(fig.subplots(1, 2), runs, strict=True):
        result = method(HEXAGON, start, t0=0.1, eps=1e-2)  # type: ignore[operator]
        drawing.plane(ax, (-1.25, 0.1, -0.8, 0.3))
        drawing.region(ax, G, H)
        drawing.trail(ax, hexagon.path(), PATH, lw=1, label="central path")
        drawing.trail(ax, [start, *result.history], look, label=name)
        ax.set_title(f"{name}: {result.iterations} Newton steps")


def neighborhood(center: np.ndarray, t: float, level: float) -> np.ndarray:
    """The curve round x*(t) on which the decrement equals `level`."""
    rays = drawing.ellipse(ORIGIN, linear_barrier(G, H, center)[2], 0.6)[::2]
    return drawing.boundary(lambda x: hexagon.newton_at(x, t)[1] < level, center, rays, digits=12)


@explorer(
    "One short step: the old center must lie in the region where the new decrement is below 1/4.",
    t=Slider("t", [0.5, 1, 2, 4, 8, 16, 32, 64], start=2),
    kappa=Slider("κ", [0.125, 0.25, 0.5, 0.75, 1, 1.5, 2], start=0.125),
)
def neighborhood_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    drawing.polygon(left, G, H)
    drawing.trail(left, hexagon.path(), PATH, lw=1)
    title = "magnified until the ellipse is round"
    drawing.plane(right, (-1.05, 1.05, -1.05, 1.05), "radii", "radii", title)
    dikin: drawing.Look = {"color": style.MODEL, "lw": 1.4}
    region: drawing.Look = {"color": style.DUAL, "alpha": 0.25}
    entries = {"Dikin ellipse": dikin, r"$\delta\leq 1/4$ at $\mu t$": region | {"lw": 9}}
    drawing.legend(fig, entries | {r"$x^*(\mu t)$": CENTER, "Newton step": SHORT})

    def draw(t: float, kappa: float) -> str:
        mu = 1 + kappa / np.sqrt(len(H))
        x, center = ipmlib.central_path(HEXAGON, [t, mu * t], ORIGIN).x
        _, gradient, hessian = linear_barrier(G, H, x)
        dx, before = newton_step(mu * t * C + gradient, hessian)
        curvatures, axes = np.linalg.eigh(hessian)
        root = axes * np.sqrt(curvatures) @ axes.T
        near, ellipse = neighborhood(center, mu * t, 1 / 4), drawing.ellipse(x, hessian)
        for ax, origin, M in [(left, ORIGIN, np.eye(2)), (right, x, root)]:
            ax.fill(*((near - origin) @ M).T, lw=0, **region)
            ax.plot(*((ellipse - origin) @ M).T, **dikin)
        left.plot(*x, **SHORT)
        drawing.trail(right, (hexagon.path() - x) @ root, PATH, lw=1)
        right.plot(*(center - x) @ root, **like(CENTER, zorder=3))
        right.plot(0, 0, **like(SHORT, ms=6, mec="white", zorder=8))
        drawing.arrow(right, ORIGIN, dx @ root, SHORT["color"])
        (after,) = hexagon.newton_at((x + dx)[None], mu * t)[1]
        outcome = f"{after:.3f} after it" if (G @ (x + dx) < H).all() else "it lands outside"
        return f"μ = {mu:.3f}. Decrement {before:.3f} before the step; {outcome}."

    return draw


@figure("Over a whole run, the decrement stays below 1/4 while the error falls steadily.")
def short_run(fig: Figure, short_step: Callable) -> None:
    left, right = fig.subplots(1, 2, sharex=True)
    x, t, rows = central_point(0.1), 0.1, []
    for _ in range(220):
        x, t, decrement = short_step(C, G, H, x, t)
        rows.append((decrement, C @ (x - SOLUTION), (6 + 6**0.5 / 9) / t))
    before, error, gap = np.array(rows).T
    left.plot(before, **DARK, label="measured")
    left.axhline(1 / 4, **THEORY, label="guaranteed")
    left.set(xlabel="Newton step", ylabel="decrement before the step", ylim=(0, 0.27))
    right.semilogy(error, **DARK)
    right.semilogy(gap, **THEORY)
    right.set(xlabel="Newton step", ylabel="$c^Tx - p^*$")


KAPPAS = [0.125, 0.25, 0.5, 0.75, 1, 1.25, 1.75, 2.5, 4, 5, 6, 8]


@cache
def greedy(kappa: float) -> tuple[np.ndarray, bool]:
    return greedy_run(examples.inequality_lp(100, 50), kappa, EPS)


@explorer(
    "The decrement before each full Newton step, and the gap, as t is made to grow faster.",
    kappa=Slider("κ", KAPPAS, start=0.25),
)
def greed_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    drawing.log_axes(left, "$t$", "decrement before the step", xlim=(0.7, 2e6), ylim=(0.04, 8))
    drawing.step_axes(right, "$m/t$", xlim=(-40, 1150), ylim=(5e-5, 200))
    runs = {kappa: greedy(kappa) for kappa in KAPPAS}
    proved = runs[1 / 8][0]
    left.plot(*proved.T, **THEORY)
    drawing.after_steps(right, 100 / proved[:, 0], THEORY)
    entries = {"this run": DARK, r"the proof's $\kappa = 1/8$": THEORY}
    drawing.legend(fig, entries | {"left the polyhedron": like(DARK, marker="X", ms=8, ls="")})

    def draw(kappa: float) -> str:
        rows, inside = runs[kappa]
        t, decrement = rows.T
        look = DARK if inside else like(DARK, marker="X", ms=10, markevery=[-1])
        left.plot(t, decrement, **look)
        drawing.after_steps(right, 100 / t, look)
        ending = f"{len(t)} steps" if inside else f"Step {len(t)} lands outside the polyhedron"
        return f"{ending}. Largest decrement: {decrement.max():.2f}."

    return draw


def repeated(copies: int) -> ipmlib.Result:
    """Short steps on the hexagon with each row listed several times, from a gap of 6 to 1e-4."""
    problem = ipmlib.lp(C, np.tile(G, (copies, 1)), np.tile(H, copies))
    return ipmlib.short_step_method(problem, central_point(1), t0=copies, eps=EPS)


@figure("Listing each wall four times doubles the number of short steps.")
def repeated_rows(ax: Axes) -> None:
    for copies, ls, name in [(1, "-", "once"), (4, "--", "four times")]:
        gaps = [step.gap for step in repeated(copies).history]
        ax.semilogy(gaps, **DARK, ls=ls, label=f"each wall {name}: {len(gaps)} steps")
    ax.set(xlabel="Newton step", ylabel="gap")
    ax.legend()


SIZES = [25, 100, 400, 1600]


@figure("The short-step count lies on the predicted curve; the practical one is flat.")
def counts(ax: Axes) -> None:
    theta = np.geomspace(18, 2200, 30)
    short, barrier = np.array([[run.iterations for run in both_methods(m)] for m in SIZES]).T
    formula = r"$8\sqrt{\theta}\,\log(\theta/\epsilon)$"
    ax.loglog(theta, 8 * np.sqrt(theta) * np.log(theta / EPS), **THEORY, label=formula)
    ax.loglog(SIZES, short, **like(SHORT, ls="", ms=6), label="short steps")
    ax.loglog(SIZES, barrier, **ITERATES, label="barrier method")
    ax.set(xlabel=r"$\theta = m$", ylabel="Newton steps", ylim=(10, 1e4))


@figure("The time for one Newton step approaches the predicted power of n as n grows.")
def step_times(fig: Figure) -> None:
    panels = [
        ("LP, $m = 2n$", experiments.lp_step_seconds, [25, 50, 100, 200, 400, 800], 3),
        ("standard-form SDP, $m = n$", experiments.sdp_step_seconds, [5, 10, 20, 40, 80], 4),
    ]
    for ax, (title, measure, sizes, power) in zip(fig.subplots(1, 2), panels, strict=True):
        n, times = np.array(sizes), np.array([measure(n) for n in sizes])
        ax.loglog(n, times, **ITERATES, label="measured just now")
        ax.loglog(n, times[-1] * (n / n[-1]) ** power, **THEORY, label=f"slope {power}")
        ax.set(xlabel="$n$", ylabel="seconds for one step", title=title)
        ax.set_xticks(sizes, map(str, sizes))
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.legend()


@explorer(
    "The ellipsoid method cuts its ellipse in half and encloses the half with the solution.",
    k=Slider("step", range(15)),
)
def ellipsoid_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    steps = list(ellipsoid_method(C, G, H, 1.6, 1e-6))[:16]
    areas = np.array([np.pi * np.sqrt(np.linalg.det(P)) for _, P, _, _ in steps])
    drawing.plane(left, (-2.2, 1.9, -2, 2))
    drawing.region(left, G, H)
    left.plot(*SOLUTION, **drawing.OPTIMUM)
    now: drawing.Look = {"color": style.RIVAL}
    kept: drawing.Look = now | {"alpha": 0.3}
    then: drawing.Look = now | {"ls": "--", "lw": 1.2}
    right.semilogy(areas, **now)
    right.set(xlabel="step", ylabel="area of the ellipse", xticks=range(0, 16, 3), ylim=(0.1, 10))
    entries = {"ellipse": now, "half that is kept": kept | {"lw": 9}, "next ellipse": then}
    drawing.legend(fig, entries | {"solution": drawing.OPTIMUM})

    def draw(k: int) -> str:
        (x, P, cut, _), (x_next, P_next, _, _) = steps[k : k + 2]
        L = np.linalg.cholesky(P)
        angles = np.degrees(np.arctan2(*(cut @ L)[::-1])) + np.linspace(90, 270, 60)
        left.fill(*(x + drawing.direction(angles) @ L.T).T, lw=0, **kept)
        left.plot(*drawing.ellipse(x, np.linalg.inv(P)).T, **now)
        left.plot(*drawing.ellipse(x_next, np.linalg.inv(P_next)).T, **then)
        left.plot(*x, "o", **now)
        right.plot(k, areas[k], "o", ms=8, **now)
        why = "feasible: cut with c" if (G @ x <= H).all() else "outside: cut with a broken wall"
        return f"The center is {why}. The area shrinks by the factor {areas[k + 1] / areas[k]:.3f}."

    return draw


SHAPES = [(25, 10), (100, 10), (400, 10), (1600, 10), (40, 20), (160, 20)]  # (m, n)


@figure("Short steps beat the ellipsoid method only while m is well below n squared.")
def speed_up(ax: Axes) -> None:
    ends = np.array([0.07, 22])
    shape = [m / n**2 for m, n in SHAPES]
    ellipsoid, short, barrier = np.array([experiments.operations(*size) for size in SHAPES]).T
    ax.axhline(1, color=style.RIVAL, lw=1)
    ax.loglog(ends, ends**-0.5, **THEORY, label=r"$n/\sqrt{m}$")
    ax.loglog(shape, ellipsoid / short, **like(SHORT, ls="", ms=6), label="short steps")
    ax.loglog(shape, ellipsoid / barrier, **like(ITERATES, ls="", ms=6), label="barrier method")
    ax.set(xlabel="$m/n^2$", ylabel="speed-up over the ellipsoid method")
