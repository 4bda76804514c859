"""Chapter 16, making it real: what the notebook uses."""

from .driver import build_run, build_settle
from .exercises import (
    build_equilibrate,
    build_fill,
    count_fill,
    derive_refinement,
    equilibrate,
    predict_dense,
    tune_regularization,
)
from .experiments import (
    SOLVERS,
    as_problem,
    cholesky_factor,
    collection,
    mixed_units,
    race,
    saddle_system,
    solve_in_order,
    step_errors,
    transport,
    write_mps,
)
from .figures import (
    fill_explorer,
    harmless,
    overview,
    profile,
    refinement_explorer,
    switch_explorer,
)
from .linear_algebra import build_factor, build_row_order, debug_refinement
from .preparation import build_presolve, build_units
