"""Newton's method and the barrier method, to take hold of."""

from dataclasses import replace

from ipmlib.course.playground import HEXAGON, Drag, Need, Setup

centering_playground = Setup(
    "Newton's method on its way to one central point, from a start that you choose.",
    HEXAGON.but(start=(0.6, 0.3), t=10),
    "start objective path newton t play gap",
)

barrier_playground = Setup(
    "The barrier method's steps along the central path, beside the staircase of its gap.",
    HEXAGON.but(start=(0.6, 0.3), mu=3),
    "walls objective start path barrier mu t0 play gap zoom",
)

EASY = HEXAGON.but(start=(-0.5, -0.1), t=10)

drag_slow_start = Drag(
    key="06.slow_start",
    title="A start that costs ten steps",
    setup=replace(centering_playground, scene=EASY, show="start point levels newton play gap"),
    needs=[
        Need("start_inside", "Newton's method cannot begin outside the barrier's domain.", low=1),
        Need(
            "newton_steps",
            "Only {value} steps. Distance alone costs little. Look for a place where the Dikin "
            "ellipse is tiny, so that every step has to be short.",
            low=8,
        ),
        Need(
            "newton_steps",
            "{value} steps. Play them: each early step only doubles the distance to the nearest "
            "wall. So halving that distance adds about one. Shift and an arrow key move finely.",
            low=10,
        ),
    ],
    success="Next to the wrong wall, a Newton step only doubles the slack. So a start that is "
    "feasible by a hair is a poor one, and the barrier method keeps to the middle.",
    hints=[
        "Which costs more: a start far from the blue point, or one very near a wall?",
        "Go to the wall that is farthest from the blue point, and all but touch it.",
    ],
    solution=r"""Very near one wall the function is about $-\log s$, where $s$ is the slack. Its
    Newton step is $\Delta s = (1/s) / (1/s^2) = s$, so the slack doubles. From a slack of $0.01$
    it takes about $\log_2 100 \approx 7$ steps to get clear, and then a few more to converge.
    The same bill comes due if a long step happens to land next to a wall.""",
    answer=EASY.but(start=(0.377, 0.808)),
    mistakes=[EASY.but(start=x) for x in [(1.5, 1), (0, 0), (0.413, -0.59)]],
)
