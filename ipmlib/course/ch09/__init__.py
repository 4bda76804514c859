"""Chapter 9, generalized inequalities: what the notebook uses."""

from ipmlib.course.step_counts import family, trade_off

from .exercises import (
    build_log_det,
    derive_diagonal,
    derive_self_dual,
    predict_two_balls,
    tune_creep,
)
from .figures import (
    exponential_slices,
    logarithm_explorer,
    overview,
    positive_determinant,
    spectrahedron_explorer,
)
from .mirror import debug_runaway
from .posing import model_depot
