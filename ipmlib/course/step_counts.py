"""Figures of the barrier method's Newton steps, for scalar inequalities and for cones alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ipmlib.course import families
from ipmlib.course.toolkit import drawing, figure, style
from ipmlib.problem.result import Result


def staircase(ax: Axes, result: Result, **look: Any) -> None:
    """The gap that has been proved, against the Newton steps spent."""
    spent = np.cumsum([centering.newton_steps for centering in result.centerings])
    gaps = [centering.gap for centering in result.centerings]
    ax.step(spent, gaps, where="post", **drawing.like({"color": style.BARRIER}, **look))


def instances(table: families.Table) -> str:
    counts = " to ".join(map(str, sorted({table.instances.min(), table.instances.max()})))
    return f"{counts} instances a size"


@figure("Gap staircases for three values of μ, and total Newton steps against μ.")
def trade_off(
    left: Axes, right: Axes, runs: Mapping[float, Result], shown: Sequence[float]
) -> None:
    for mu, look in drawing.variants(style.BARRIER, shown, ls=("-", "--")):
        staircase(left, runs[mu], **look, label=f"$\\mu = {mu:g}$")
    left.set(yscale="log", xlabel="Newton steps", ylabel="duality gap")
    left.legend()
    right.plot(list(runs), [result.iterations for result in runs.values()], **drawing.ITERATES)
    right.set(xlabel=r"$\mu$", ylabel="Newton steps in all", ylim=(0, None))


@figure("Newton steps grow slowly as the problems grow a hundredfold.")
def family(ax: Axes, live: families.Table, stored: families.Table, size: str) -> None:
    light, dark = style.shades(style.BARRIER, 2)
    label = f"stored run, {instances(stored)}"
    ax.errorbar(stored.size, stored.mean, stored.std, color=dark, fmt="o-", capsize=3, label=label)
    label = f"this run, {live.instances.max()} instances a size"
    ax.errorbar(1.07 * live.size, live.mean, live.std, color=light, fmt="s", capsize=3, label=label)
    ax.set(xscale="log", xlabel=f"${size}$", ylabel="Newton steps", ylim=(0, None))
    ax.legend(loc="lower right")
