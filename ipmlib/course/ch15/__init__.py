"""Chapter 15, predictor-corrector and the homogeneous embedding: what the notebook uses."""

from ipmlib.course.ch11 import build_longest_step

from .assembly import builds, export, loop_playground, pieces_in_use, solve, solve_general
from .exercises import (
    build_corrector,
    build_residuals,
    build_step,
    derive_in_step,
    predict_single_point,
)
from .figures import embedding_explorer, overview, plan, scaling_explorer, step_explorer
from .loop import build_loop, debug_corrected_step, tune_full_step
from .models import order_lp, production_plan
from .pieces import corrector, embedding_residuals, embedding_step
from .verdicts import build_certificates, build_errors, build_standard_form

PIECES = (build_longest_step, build_corrector, build_residuals, build_step)  # of one iteration
