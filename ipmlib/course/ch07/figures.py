"""Chapter 7, self-concordance and the bound N: figures and explorers."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ipmlib import newton_step_bound
from ipmlib.core import bound as complexity
from ipmlib.course.ch07.experiments import ALPHA, BETA, REDUCTION, measured_steps, newton_trials
from ipmlib.course.toolkit import Choice, Draw, Slider, drawing, explorer, figure, style
from ipmlib.course.toolkit.drawing import GRAPH, like

MODEL = like(drawing.MODEL, ls="--")
BOUND, MEASURED = drawing.DUAL, drawing.ITERATES
BAND = like(BOUND, alpha=0.16)
HERE: drawing.Look = {"color": style.OPTIMUM, "marker": "o", "ls": "", "zorder": 6}


@figure("At three magnifications, the logarithm and its quadratic model look alike.", (8, 3.1))
def overview(fig: Figure) -> None:
    for ax, x in zip(fig.subplots(1, 3), [1, 0.01, 0.0001], strict=True):
        u = np.linspace(-0.95, 1.5, 200)
        ax.plot(x * (1 + u), -np.log(x * (1 + u)), **GRAPH, label=r"$-\log x$")
        ax.plot(x * (1 + u), -np.log(x) - u + u**2 / 2, **MODEL, label="Newton's quadratic model")
        ax.plot(x, -np.log(x), **HERE)
        ax.set(xlim=(0, 2.5 * x), xlabel="$x$", title=f"curvature {x**-2:,.0f}")
        ax.set_xticks([0, x, 2 * x], ["0", f"{x:g}", f"{2 * x:g}"])
    fig.axes[0].set_ylabel("value")


# Each function with its first two derivatives.
CURVES: dict[str, Callable] = {
    "−log x": lambda x: (-np.log(x), -1 / x, x**-2),
    "x²": lambda x: (x**2, 2 * x, 2 + 0 * x),
    "x log x": lambda x: (x * np.log(x), 1 + np.log(x), 1 / x),
    "x log x − log x": lambda x: ((x - 1) * np.log(x), 1 + np.log(x) - 1 / x, 1 / x + x**-2),
    "exp(−3x)": lambda x: (np.exp(-3 * x), -3 * np.exp(-3 * x), 9 * np.exp(-3 * x)),
}


def radius(name: str, x: float | np.ndarray) -> np.ndarray:
    return CURVES[name](x)[2] ** -0.5


@explorer(
    "A function's radius, which must keep a slope below one, and the band that then holds it.",
    name=Choice("function", list(CURVES), start="x log x − log x"),
    x=Slider("x", [0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.2, 1.4], start=0.6),
)
def concordance_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    left.set(xlim=(-0.2, 2), ylim=(0, 2.9), xlabel="$x$", ylabel=r"radius $1/\sqrt{f''}$")
    drawing.window(right, (-1, 1, 0, 1.5), "move, in radii", "height above the tangent")
    entries = {"the function": GRAPH, "quadratic model": MODEL}
    drawing.legend(fig, entries | {"allowed by self-concordance": BAND | {"lw": 9}})
    u, xs = np.linspace(-0.99, 0.99, 199), np.linspace(0.02, 2**0.5, 200) ** 2
    right.fill_between(u, abs(u) - np.log1p(abs(u)), -abs(u) - np.log1p(-abs(u)), lw=0, **BAND)
    right.plot(u, u**2 / 2, **MODEL)

    def draw(name: str, x: float) -> str:
        f, r, ends = CURVES[name], radius(name, x), np.array([-1, x, 3])
        left.fill_between(ends, r - abs(ends - x), r + abs(ends - x), lw=0, **BAND)
        left.plot(xs, radius(name, xs), **GRAPH)
        left.plot(x, r, **HERE)
        has_wall = "log" in name
        moves = u[x + r * u > 0] if has_wall else u
        value, slope, _ = f(x)
        right.plot(moves, f(x + r * moves)[0] - value - slope * r * moves, **GRAPH)
        near = " The domain ends less than one radius away." if has_wall and r > 1.001 * x else ""
        return f"Radius {r:.3f}, with slope {abs(radius(name, x + 1e-6) - r) / 1e-6:.2f}.{near}"

    return draw


@figure("The radius of a multiple of the logarithm is a line, too steep if the weight is below 1.")
def multiples(left: Axes, right: Axes) -> None:
    x = np.linspace(0.02, 2, 200)
    for w, look in drawing.variants(style.PATH, (0.25, 1, 4), ls=(":", "-", "--")):
        left.plot(x, -w * np.log(x), **look, label=f"$w={w}$")
        right.plot(x, x / np.sqrt(w), **look)
    right.fill_between([0, 2], 0, [0, 2], lw=0, **BAND, label="slope at most 1")
    left.set(xlabel="$x$", ylabel=r"$-w\log x$", ylim=(-3, 5))
    right.set(xlabel="$x$", ylabel="radius", ylim=(0, 3))


def damped_landing(w: float, x: float) -> float:
    """Where the damped Newton step on x - w log x ends."""
    return x - x * (x - w) / w / (1 + abs(x - w) / w**0.5)


@explorer(
    "A damped Newton step goes to the lowest point of the ceiling that the theory promises.",
    w=Slider("weight w", [0.25, 0.5, 0.7, 0.9, 1, 2], start=2, show="{:g}"),
    x=Slider("start", [3, 5, 10, 20, 50], start=10, show="{:g}"),
)
def damped_explorer(fig: Figure, ax: Axes) -> Draw:
    ax.set(xlim=(-1, 1.05), ylim=(-2, 0.6))
    ax.set(xlabel="position, as a fraction of the start", ylabel="change in $f$, over the start")
    ax.axvspan(-1, 0, color=style.LEVEL, alpha=0.25, lw=0)
    ax.text(-0.5, 0.4, "outside the domain", ha="center")
    drawing.legend(fig, {r"$x - w\log x$": GRAPH, "ceiling": drawing.THEORY, "damped step": HERE})
    near = np.geomspace(1e-12, 1, 400) ** 0.5

    def draw(w: float, x: float) -> str:
        delta, end = (x - w) / w**0.5, damped_landing(w, x)
        ax.plot(near, near - 1 - w * np.log(near) / x, **GRAPH)
        radii = np.append(1 - near, delta / (1 + delta))
        where, ceiling = 1 - radii / w**0.5, (-(delta + 1) * radii - np.log1p(-radii)) / x
        ax.plot(where[:-1], ceiling[:-1], **drawing.THEORY)
        ax.plot(where[-1], ceiling[-1], **HERE)
        return f"The decrement is {delta:.1f}, and the step goes from {x:g} to {end:.2f}."

    return draw


@figure("Newton's measured counts lie far below both bounds, and grow much more slowly.")
def newton_counts(fig: Figure, ax: Axes) -> None:
    heights = np.geomspace(0.02, 2000, 100)
    rules = [
        ("backtracking", complexity.newton_gamma(ALPHA, BETA), "-", "o"),
        ("damped", 1 / 4 - np.log(5 / 4), "--", "+"),
    ]
    for step, gamma, ls, marker in rules:
        ax.loglog(heights, heights / gamma + 6, **BOUND, ls=ls, label=f"bound, {step}")
        dots = like(MEASURED, marker=marker, ls="", ms=5)
        ax.loglog(*newton_trials(step), **dots, label=f"measured, {step}")
    ax.set(xlabel="$f(x) - p^*$ at the start", ylabel="Newton steps", ylim=(1, 1e6))
    drawing.legend(fig, drawing.labeled_marks([ax]), columns=2)


@figure("The bound N falls steeply as mu leaves 1, has a minimum, and then climbs.")
def bound_curves(ax: Axes, step_bound: Callable) -> None:
    mus = 1 + np.geomspace(0.001, 0.2, 120)
    for m, look in drawing.variants(style.DUAL, (10, 100, 1000), ls=(":", "-", "--")):
        N = [step_bound(m, mu, 1.0, m / REDUCTION, ALPHA, BETA) for mu in mus]
        ax.plot(mus, N, **look, label=f"$m={m}$")
    drawing.window(ax, (1, 1.2, 0, 5e4), r"$\mu$", "$N$")
    ax.locator_params(axis="x", nbins=4)


MUS = [1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100]


@explorer(
    "The bound and the measured Newton steps, in all and for each centering, as mu varies.",
    mu=Slider("μ", MUS, start=2),
)
def bound_explorer(fig: Figure, left: Axes, right: Axes) -> Draw:
    excess = np.geomspace(0.002, 120, 400)
    left.loglog(excess, [newton_step_bound(100, 1 + e, REDUCTION) for e in excess], **BOUND)
    left.loglog(np.array(MUS) - 1, [sum(measured_steps(mu)) for mu in MUS], **MEASURED)
    left.set(xlabel=r"$\mu - 1$", ylabel="Newton steps", title="in all", ylim=(10, 5e7))
    drawing.window(right, (0.7, 2e6, 0.7, 1e7), "$t$", "Newton steps", xscale="log", yscale="log")
    right.set_title("in each centering")
    drawing.legend(fig, {"bound": BOUND, "measured": MEASURED})

    def draw(mu: float) -> str:
        steps, N = measured_steps(mu), newton_step_bound(100, mu, REDUCTION)
        each = complexity.steps_per_centering(100, mu)
        left.plot([mu - 1] * 2, [sum(steps), N], **like(HERE, ls=":", lw=1))
        right.plot([0.7, 2e6], [each, each], **BOUND)
        right.plot(float(mu) ** np.arange(1, len(steps) + 1), steps, **MEASURED)
        return (
            f"{len(steps)} centerings. The longest takes {max(steps)} steps (bound {each:,.0f}); "
            f"all take {sum(steps):,} (N = {N:,.0f})."
        )

    return draw


SIZES = [25, 100, 400, 1600, 6400]


@figure("With mu fixed, the bound grows in proportion to m and the count stays level.")
def growth_with_m(ax: Axes) -> None:
    fixed = [newton_step_bound(m, 10, REDUCTION) for m in SIZES]
    cautious = [newton_step_bound(m, 1 + m**-0.5, REDUCTION) for m in SIZES]
    measured = [sum(measured_steps(10, m, 10)) for m in SIZES]
    ax.plot(SIZES, fixed, **BOUND, label=r"$N$, $\mu=10$")
    ax.plot(SIZES, cautious, **BOUND, ls="--", label=r"$N$, $\mu=1+1/\sqrt{m}$")
    ax.plot(SIZES, measured, **MEASURED, label=r"measured, $\mu=10$")
    drawing.log_axes(ax, "inequalities $m$", "Newton steps", ylim=(10, 2e8))
