"""The analytic center and the Dikin ellipse, to take hold of."""

from dataclasses import replace

from ipmlib.course.playground import HEXAGON, Drag, Need, Row, Setup, facing

WALLS_ONLY = HEXAGON.but(c=(0, 0), t=0, start=(0.35, 0.25))

dikin_playground = Setup(
    "The Dikin ellipse of a point that you move about a hexagon.",
    WALLS_ONLY,
    "walls turn start dikin center",
)

center_playground = Setup(
    "The analytic center and its Dikin ellipse, as walls are moved, added and repeated.",
    WALLS_ONLY,
    "walls turn add repeat center levels dikin",
)

drag_needle = Drag(
    key="04.needle",
    title="A long, thin ellipse",
    setup=replace(dikin_playground, show="start dikin"),
    needs=[
        Need("start_inside", "Outside the walls there is no barrier, and no ellipse.", low=1),
        Need(
            "dikin_ratio",
            "The ellipse is {value} times as long as it is wide. It must fit between the point "
            "and the nearest wall, so only one near wall makes it thin.",
            low=8,
        ),
        Need(
            "dikin_length",
            "Thin enough, but only {value} long. The walls at the two ends of this edge are too "
            "near. Find a place that is close to one wall and far from all the others.",
            low=0.8,
        ),
    ],
    success="Across the wall the ellipse allows a step as long as the slack, and along it a step "
    "as long as the other walls permit. This is how Newton's method slides along a wall without "
    "hitting it.",
    hints=[
        "The width is set by the nearest wall. What sets the length?",
        "Try the middle of the longest edge.",
    ],
    solution=r"""The Hessian is $\sum_i g_i g_i^T / s_i^2$. If one slack $s$ is far the smallest,
    its term rules in the direction of $g_i$, and the half-width is about $s$. That term is zero
    along the wall, so there the length is set by the other slacks. They are largest in the middle
    of a long edge, such as that of wall 2 or wall 5.""",
    answer=WALLS_ONLY.but(start=(-0.49, 0.582)),
    mistakes=[WALLS_ONLY.but(start=x) for x in [(1.5, 1), (0, 0), (1.063, 0.188)]],
)

drag_center = Drag(
    key="04.push",
    title="Move the center, and keep the set",
    setup=replace(
        center_playground,
        title="A hexagon whose walls can be repeated, its analytic center, and a ring.",
        show="walls turn add repeat center levels",
        fixed=range(6),
        ring=(0.72, -0.13, 0.1),
    ),
    needs=[
        Need(
            "area",
            "One of your walls cuts into the hexagon, so the set has changed. A wall pushes even "
            "from outside, where it forbids nothing new.",
            low=2.88,
        ),
        Need(
            "center_to_ring",
            "The center is {value} from the middle of the ring. Each copy of a wall pushes it "
            "straight away from that wall. Which walls have the ring in front of them?",
            high=0.1,
        ),
    ],
    success="The set is the same, and its center has moved more than halfway to the boundary. The "
    "analytic center belongs to the list of inequalities, redundant ones and all.",
    hints=[
        "Choose a wall and press *Repeat wall* a few times.",
        "No single wall pushes in the right direction. Share the work between walls 2 and 3.",
    ],
    solution=r"""With $k_i$ copies of wall $i$, the center solves $\sum_i k_i g_i / s_i = 0$.
    Counts in proportion to $y_i s_i$ put it at any point inside, where $y > 0$ has $G^T y = 0$ and
    $s$ holds that point's slacks. Here five copies each of walls 2 and 3 are enough.""",
    answer=WALLS_ONLY.with_wall(2, copies=5).with_wall(3, copies=5),
    mistakes=[WALLS_ONLY.plus(Row(facing(180), -0.3)), WALLS_ONLY.with_wall(2, copies=10)],
)
