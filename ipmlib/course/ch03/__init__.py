"""Chapter 3, the logarithmic barrier: what the notebook uses."""

from .dragging import barrier_playground, drag_target
from .exercises import (
    build_barrier,
    derive_one_norm,
    derive_smoothed_maximum,
    linear_barrier,
    predict_interior,
)
from .figures import (
    false_root,
    indicator_and_logarithms,
    kinks,
    line_explorer,
    overview,
    qp_explorer,
)
from .posing import model_bakery, model_tank
