"""A QP with its barrier, to take hold of."""

from dataclasses import replace

from ipmlib.course.playground import HEXAGON, Drag, Need, Setup

# Minimize |x - a|^2 / 2 for the target a = (1.5, 0.9), so that c = -a.
BOWL = HEXAGON.but(P=((1, 0), (0, 1)), c=(-1.5, -0.9), r=1.53, t=4)

barrier_playground = Setup(
    "The point of a hexagon that is nearest to a target, and the barrier's stand-in for it.",
    BOWL,
    "walls turn objective levels t",
)

drag_target = Drag(
    key="03.overshoot",
    title="Aim beyond the ring",
    setup=replace(
        barrier_playground,
        title="A ring near a wall of the hexagon, a target, and the barrier's minimizer at t = 8.",
        scene=BOWL.but(c=(0.55, -0.3), r=0.19625, t=8),
        show="objective levels point",
        ring=(-0.55, 0.3, 0.06),
    ),
    needs=[
        Need(
            "central_to_ring",
            "The blue point is {value} from the middle of the ring. The walls push it away from "
            "the target, so the target has to pull from farther out.",
            high=0.2,
        ),
        Need(
            "central_to_ring",
            "Close: {value} from the middle. Near a wall the blue point answers readily to a move "
            "along the wall, and only grudgingly to a move across it.",
            high=0.06,
        ),
    ],
    success="The target is outside the hexagon, and yet the barrier's answer is well inside. The "
    "barrier is biased away from the walls, and the bias shrinks only as t grows.",
    hints=[
        "With the target in the ring, which way is the blue point pushed, and by which wall?",
        "Pull the target straight out through wall 2, then slide it along that wall.",
    ],
    solution=r"""The blue point minimizes $t \|x - a\|^2/2 + \phi(x)$, so
    $t(x - a) + \nabla\phi(x) = 0$. Read backward, this gives the target that puts it at any $x$
    you like: $a = x + \nabla\phi(x)/t$. The gradient points at the nearest wall, and its length is
    about one over the distance to that wall.""",
    answer=BOWL.but(c=(0.96, -0.73), t=8),
    mistakes=[BOWL.but(c=c, t=8) for c in [(0, 0), (0.7, -0.5)]],
)
