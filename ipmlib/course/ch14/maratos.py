"""Chapter 14: the Maratos effect, and the filter."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ipmlib.course.ch13.problems import quadratic_model
from ipmlib.course.toolkit import Draw, Option, Predict, Slider, drawing, explorer, figure, style

# Minimize 2 (|x|^2 - 1) - x_1 on the unit circle.
BOWL_ON_CIRCLE = quadratic_model((4 * np.eye(2), [-1, 0], -2), [(2 * np.eye(2), [0, 0], -1)])
LOOKS = {"Newton step": drawing.PRIMAL_DUAL, "with the correction": drawing.PREDICTOR_CORRECTOR}


def _measures(x: np.ndarray) -> tuple[float, float]:
    """The violation and the objective."""
    f, c = BOWL_ON_CIRCLE.values(x)
    return abs(c[0]), f


def _arc(degrees: float, length: float, corrected: bool) -> np.ndarray:
    """Where a step of this length lands, from a point of the circle."""
    x = drawing.direction(degrees)
    trial = x + length * x[1] * np.array([x[1], -x[0]])
    return trial - corrected * (trial @ trial - 1) * x / 2


@explorer(
    "A Newton step leaves a circle, and raises the merit function unless it is corrected.",
    degrees=Slider("angle from the solution", [2, 4, 8, 15, 25, 35, 45], 35, "{:g}°"),
)
def maratos_explorer(fig: Figure, plane: Axes, graph: Axes) -> Draw:
    drawing.plane(plane, (0.55, 1.35, -0.1, 0.8))
    plane.plot(*drawing.direction(np.linspace(-10, 60, 80)).T, **drawing.GRAPH)
    plane.plot(1, 0, **drawing.OPTIMUM)
    graph.axhline(0, color=style.LEVEL)
    drawing.window(
        graph, (0, 1, -1, 3.2), r"step length $\ell$", r"change in $\Phi$, over $\sin^2 a$"
    )
    drawing.legend(fig, LOOKS)

    def draw(degrees: float) -> str:
        lengths, changes, x = np.linspace(0, 1, 40), [], drawing.direction(degrees)
        for corrected, look in zip((False, True), LOOKS.values(), strict=True):
            points = np.array([_arc(degrees, length, corrected) for length in lengths])
            merit = np.array([_measures(point) for point in points]) @ [2, 1]
            plane.plot(*points.T, **look, markevery=[-1])
            graph.plot(lengths, (merit - merit[0]) / x[1] ** 2, **look, markevery=[-1])
            changes.append(merit[-1] - merit[0])
        plane.plot(*x, **drawing.START)
        return f"The full step changes Φ by {changes[0]:+.2g}; corrected, by {changes[1]:+.2g}."

    return draw


@figure("A filter forbids all that lies above and to the right of its entries.")
def _filter(ax: Axes) -> None:
    here = _measures(_arc(25, 0, False))
    entries = np.array([here, (0.08, -0.96), (0.22, -1.01)])
    for theta, f in entries:
        ax.fill_between([theta, 1], f, 0, color="#E4E7EA", lw=0)
    ax.plot(*entries.T, **drawing.START, label="the filter's entries")
    for corrected, (name, look) in zip((False, True), LOOKS.items(), strict=True):
        drawing.trail(ax, [here, _measures(_arc(25, 1, corrected))], look, label=name)
    ax.text(0.25, -0.86, "forbidden", ha="center")
    drawing.window(ax, (-0.01, 0.3, -1.05, -0.7), r"violation $\vartheta$", "objective")


predict_filter = Predict(
    key="14.filter",
    title="Does a filter need the correction?",
    options=[
        Option(
            "It rejects the full step, just as the merit function did.",
            """The step makes both measures worse, so the present point dominates it. That is why
            Ipopt has second-order corrections too.""",
            right=True,
        ),
        Option(
            "It accepts the full step, since there is no penalty to be too large.",
            "A penalty weighs a gain in one measure against a loss in the other. Was there a gain?",
        ),
        Option(
            "It accepts the full step once x is near enough to the solution.",
            r"Both increases shrink with $\sin^2 a$. Do they ever change sign?",
        ),
    ],
    picture=_filter,
    hints=[
        "A trial point must beat the present one in violation or in objective.",
        "Read both changes off the proposition.",
    ],
    solution=r"""The violation and the objective each rise by $\sin^2 a$, at every angle. No rule
    that asks for one of them to fall can accept the step. The corrected step lowers the objective,
    and passes.""",
)
