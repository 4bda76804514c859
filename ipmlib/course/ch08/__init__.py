"""Chapter 8, phase I: what the notebook uses."""

from .dragging import drag_no_interior, drag_two_walls, feasibility_playground, outside_playground
from .exercises import build_is_certificate, derive_sum_dual, predict_rescale, tune_certificate
from .figures import (
    certificate_explorer,
    gamma_counts,
    gamma_explorer,
    histograms,
    outlier_explorer,
    overview,
    relaxation_explorer,
)
from .loop import build_phase_one_steps, debug_close_call
from .posing import model_blend
