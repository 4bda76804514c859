"""Chapter 7, self-concordance and the bound N: what the notebook uses."""

from .exercises import (
    build_step_bound,
    derive_entropy,
    predict_growth,
    predict_multiples,
    tune_escape,
)
from .experiments import measured_steps, newton_trials
from .figures import bound_explorer, concordance_explorer, damped_explorer, newton_counts, overview
from .self_concordance import check_line
