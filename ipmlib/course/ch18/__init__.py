"""Chapter 18, the project: what the notebook uses."""

from .box import BOX, build_cone_hessian, build_cone_log, derive_degree
from .control import CONTROL, build_blend, build_recenter, derive_shift
from .overview import overview
from .trend import TREND, build_banded_step, build_trend_gap, derive_dual
