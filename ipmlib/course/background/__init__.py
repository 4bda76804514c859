"""Background on convexity, duality and the KKT conditions: what the notebook uses."""

from ipmlib.course.ch00.dragging import prices_playground

from .exercises import (
    build_dual_function,
    derive_convex,
    derive_projection,
    model_buyout,
    predict_multiplier,
    tune_bound,
)
from .figures import balance, bound_explorer, convexity, overview, support_explorer
