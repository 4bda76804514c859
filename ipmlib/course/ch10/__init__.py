"""Chapter 10, the complexity of LP and SDP: what the notebook uses."""

from .dragging import short_step_playground
from .exercises import build_short_step, derive_log_det, predict_repeats, tune_greed
from .experiments import both_methods, ellipsoid_method, operations, random_standard_sdp
from .figures import (
    counts,
    ellipsoid_explorer,
    greed_explorer,
    neighborhood_explorer,
    overview,
    speed_up,
    step_times,
)
