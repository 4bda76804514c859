"""Chapter 4, the analytic center: what the notebook uses."""

from .dikin import local_norm
from .dragging import center_playground, dikin_playground, drag_center, drag_needle
from .exercises import (
    build_dikin_step,
    derive_copies,
    derive_symmetric,
    dikin_step,
    predict_scaling,
)
from .figures import copies_explorer, dikin_explorer, overview, sandwiches
from .posing import model_ball
