"""Chapter 12, linear programming: what the notebook uses."""

from .dragging import drag_long_way, simplex_playground
from .exercises import build_standard_step, derive_dual_path, predict_units, tune_bend
from .figures import (
    bend_explorer,
    conditions_explorer,
    cube_explorer,
    family,
    neighborhoods,
    overview,
)
from .following import (
    halving,
    lp_steps,
    narrow,
    path_following,
    ratio_test,
    standard_step,
    to_gap,
    two_lengths,
    wide,
)
from .pivoting import beale, cube, product_mix, simplex
from .posing import model_blend
