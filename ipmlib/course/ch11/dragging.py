"""The primal-dual method beside the barrier method, to take hold of."""

from dataclasses import replace

from ipmlib.course.playground import HEXAGON, Drag, Need, Setup

race_playground = Setup(
    "The primal-dual and the barrier method from one start, with their gaps and the multipliers.",
    HEXAGON.but(start=(0.9, 0.2), mu=10),
    "start objective path barrier primal-dual sigma play gap multipliers zoom",
)

HASTY = HEXAGON.but(start=(0.3, -0.1), t=8, t0=8)

drag_long_step = Drag(
    key="11.long_step",
    title="A start that allows a long step",
    setup=replace(
        race_playground,
        title="The primal-dual method, begun with the multipliers that belong to t = 8.",
        scene=HASTY,
        show="start primal-dual play gap multipliers",
    ),
    needs=[
        Need("start_inside", "The slacks must be positive, or the multipliers are not.", low=1),
        Need(
            "first_primal_dual_step",
            "The first step is cut to {value}. These multipliers claim that the start is nearly "
            "optimal, and the dual residual says that it is not. Where would the claim be true?",
            low=0.5,
        ),
        Need(
            "first_primal_dual_step",
            "Better: {value}. Step to iterate 0 and read the multipliers. The two large ones "
            "should belong to the two walls that hold the optimum.",
            low=0.9,
        ),
    ],
    success="Every product of a slack and its multiplier was 1/8 wherever you started. What "
    "changes with the start is the dual residual, and near the central point for t = 8 it "
    "vanishes. A small surrogate gap helps only if the residuals are small too.",
    hints=[
        "The method starts with λ = 1/(8 × slack). At which point is that λ dual feasible?",
        "The central point for t = 8 lies a little way inside the optimal corner.",
    ],
    solution=r"""With $\lambda_i = 1/(t s_i)$ the dual residual is
    $c + G^T\lambda = (tc + \nabla\phi(x))/t$, which is zero exactly at $x^*(t)$. From there the
    step only has to shrink the gap, and nearly all of it can be taken. From the middle it must
    also carry $x$ across the hexagon, and a slack or a multiplier would turn negative on the way.
    A few starts that are hard against a far wall pass too; play one, and see how little ground
    that long step gains.""",
    answer=HASTY.but(start=(-1.0, -0.25)),
    mistakes=[HASTY.but(start=x) for x in [(1.5, 1), (0, 0), (-0.8, -0.5)]],
)
