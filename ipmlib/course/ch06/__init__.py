"""Chapter 6, the barrier method: what the notebook uses."""

from ipmlib.course.step_counts import family, trade_off

from .dragging import barrier_playground, centering_playground, drag_slow_start
from .exercises import build_outer_loop, derive_first_t, derive_total, predict_digits
from .figures import first_t_explorer, leap, mu_explorer, overview
from .loop import build_barrier_steps, debug_false_gap
from .solver import changed_core, my_barrier_steps
