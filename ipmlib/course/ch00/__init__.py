"""Chapter 0, start here: what the notebook uses."""

from .dragging import drag_supply, workshop_playground
from .exercises import (
    build_slacks,
    debug_violation,
    derive_proof,
    model_orders,
    predict_touch,
    tune_profit,
)
from .figures import crossing, profit_explorer, step_explorer
