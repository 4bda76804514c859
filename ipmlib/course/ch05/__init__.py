"""Chapter 5, the central path: what the notebook uses."""

from .correction import debug_correction
from .dragging import drag_bends, drag_through, forces_playground, path_playground
from .exercises import (
    build_dual_point,
    derive_corrected_gap,
    dual_point,
    predict_edge,
    tune_weights,
)
from .figures import false_bounds, force_explorer, overview, path_explorer, weight_explorer
