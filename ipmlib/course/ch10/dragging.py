"""Short steps, to take hold of."""

from ipmlib.course.playground import HEXAGON, Setup

short_step_playground = Setup(
    "Short steps beside the barrier method's, on a hexagon whose walls can be repeated.",
    HEXAGON,
    "walls repeat objective path short-step barrier play gap",
)
