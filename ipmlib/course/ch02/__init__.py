"""Chapter 2, equality constraints: what the notebook uses."""

from .exercises import (
    build_constrained_step,
    constrained_step,
    debug_stalled,
    derive_solvable,
    predict_projection,
    tune_price,
)
from .figures import costs, die_explorer, overview, price_explorer, slide_explorer
from .loop import build_infeasible_steps
