"""Chapter 1, Newton's method: what the notebook uses."""

from .exercises import (
    backtrack,
    build_backtrack,
    build_newton_step,
    derive_full_step,
    newton_step,
    predict_overshoot,
    quadratic_model,
    tune_coordinates,
)
from .figures import (
    ellipse_explorer,
    model_explorer,
    overview,
    search_explorer,
    stretch_explorer,
    tangents,
    units_explorer,
)
from .loop import build_newton_steps, debug_slow_newton
