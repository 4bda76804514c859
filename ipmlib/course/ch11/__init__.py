"""Chapter 11, the primal-dual method: what the notebook uses."""

from .dragging import drag_long_step, race_playground
from .exercises import (
    build_longest_step,
    build_residuals,
    derive_rate,
    longest_step,
    predict_first_step,
    residuals,
    tune_steady,
)
from .figures import (
    comparison,
    infeasible_start,
    overview,
    pairs_explorer,
    race_explorer,
    rates,
    sigma_explorer,
)
from .loop import build_primal_dual_steps, debug_growing_gap, primal_dual
from .runs import lp_gaps
