"""The central path, to take hold of."""

from dataclasses import replace

from ipmlib.course import examples
from ipmlib.course.playground import HEXAGON, Drag, Need, Row, Scene, Setup, facing

path_playground = Setup(
    "The central path of a hexagon, and the point on it where two level sets touch.",
    HEXAGON,
    "walls turn objective path levels t multipliers",
)

forces_playground = Setup(
    "The objective's pull and the five walls' pushes, in balance at a central point.",
    Scene.of(examples.pentagon_lp(), t=1),
    "walls objective path forces t",
)

drag_through = Drag(
    key="05.through",
    title="Every point is central",
    setup=replace(
        path_playground,
        title="The central path of a hexagon, and a ring to steer it through.",
        show="objective path levels",
        ring=(0.1, 0.62, 0.05),
    ),
    needs=[
        Need(
            "path_to_ring",
            "The path misses by {value}. It sets out from the center roughly downhill, so begin "
            "by pointing the arrow toward the ring.",
            high=0.25,
        ),
        Need(
            "path_to_ring",
            "It misses by only {value}. Look at the barrier's level curves near the ring: the "
            "objective's level line has to touch one there.",
            high=0.05,
        ),
    ],
    success="The arrow is square to the barrier's level curve in the ring. Any point inside lies "
    "on the central path of some objective.",
    hints=[
        "At a central point the objective's pull balances the walls' push. Which way do the walls "
        "push in the ring?",
        "Make the arrow point along the outward normal of the level curve through the ring.",
    ],
    solution=r"""A point $x$ is central when $tc + \nabla\phi(x) = 0$ for some $t > 0$. So take
    $c$ along $-\nabla\phi(x)$, with $x$ in the ring: then $x = x^*(t)$ for
    $t = \|\nabla\phi(x)\| / \|c\|$.""",
    answer=HEXAGON.but(c=facing(263)),
    mistakes=[HEXAGON.but(c=facing(degrees)) for degrees in (90, 280)],
)

ONE_BEND = HEXAGON.but(c=facing(80))

drag_bends = Drag(
    key="05.bends",
    title="Make the path bend twice",
    setup=replace(
        path_playground,
        title="The central path of a hexagon, with walls of your own.",
        scene=ONE_BEND,
        show="walls turn add path",
        fixed=range(6),
    ),
    needs=[
        Need("has_path", "Your wall leaves no interior, and so no path. Move it back.", low=1),
        Need(
            "left_turn",
            "The path has lost its left turn: only {value}° remain. It needs room to follow two "
            "walls, one after the other, so cut less off the hexagon.",
            low=20,
        ),
        Need(
            "right_turn",
            "The path turns right by {value}° in all, and 20° are needed. It bends when it comes "
            "near a wall that it then has to follow. Give it one on its other side.",
            low=20,
        ),
    ],
    success="The path runs nearly straight for as long as the same walls are near, and bends when "
    "that set changes. Chapter 12 uses this to lead it past every corner.",
    hints=[
        "Add a wall, and turn it with its knobs until it is nearly level with the objective.",
        "Let it face down and slightly to the right, and push it well into the hexagon. The path "
        "should come down to it, follow it to the left, and turn again into the last corner.",
    ],
    solution=r"""One answer is the wall $0.17 x_1 - 0.98 x_2 \le 0.3$. It is nearly a level line of
    the objective, so the path first drops toward it and only at a larger $t$ feels the slight
    slope along it. It then slides along the wall until the next one pushes back, and turns once
    more, to enter the corner between the two.""",
    answer=ONE_BEND.plus(Row(facing(280), 0.3)),
    mistakes=[ONE_BEND.plus(Row(facing(a), h)) for a, h in [(280, -1.2), (0, 0.9), (290, -0.1)]],
)
