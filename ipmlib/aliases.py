"""The module paths that released notebooks import. Students keep edited copies of those.

Each old path has a list of the places to look for its names: a module, for all that it holds,
or "old name = module:attribute". A name that the notebooks only list points to its successor.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType, SimpleNamespace
from typing import Any

from ipmlib import core

ALIASES = {
    "barrier": ["follow_central_path = core:barrier_steps", "guarded.barrier"],
    "center": ["guarded.center", "course.ch04.dikin", "course.ch05.duals"],
    "centering": ["CenteringObjective = course.formulas:centering_objective"],
    "complexity": ["guarded.bound", "core.bound"],
    "cones": ["core.cones"],
    "constraints": ["problem.constraints"],
    "course.ch15_solver": ["course.ch15.solver"],
    "examples": ["course.examples"],
    "functions": ["problem.functions"],
    "interfaces": [],
    "interfaces.cli": ["cli.main"],  # the ipmlib script of an older editable install calls it
    "kkt": ["guarded.kkt"],
    "log_barrier": [
        "Block = core:ConeBarrier",
        "Composed = core:Function.compose",
        "ConeBarrier = problem.barriers:cone_barrier",
        "FunctionBarrier = core:LogBarrier",
        "problem.barriers",
        "course.formulas",
    ],
    "newton": [
        "Newton = aliases:NEWTON",
        "guarded.newton",
        "course.formulas",
    ],
    "phase1": ["minimize_violation = core:phase_one_steps", "guarded.phase_one"],
    "primal_dual": [
        "iterate = core:primal_dual_steps",
        "residuals = core.primal_dual:Conditions.residuals",
        "core.primal_dual",
        "guarded.primal_dual",
    ],
    "result": ["problem.result"],
    "roots": ["course.ch01.roots"],
    "self_concordance": ["course.ch07.self_concordance"],
    "short_step": ["take_short_steps = core:short_steps", "guarded.short_step"],
    "standard_form": ["course.ch10.standard_form"],
}
NEWTON = SimpleNamespace(iterate=core.newton_steps, iterate_infeasible=core.infeasible_newton_steps)


def _find(path: str, name: str) -> Any:
    for place in [] if name.startswith("__") else ALIASES[path]:
        old, _, new = place.rpartition(" = ")
        if old == name:
            return resolve_name(f"ipmlib.{new}")
        if not old and hasattr(module := import_module(f"ipmlib.{new}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'ipmlib.{path}' has no attribute {name!r}")


class _Importer(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        known = name.startswith("ipmlib.") and name.removeprefix("ipmlib.") in ALIASES
        return ModuleSpec(name, self, is_package=True) if known else None

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.removeprefix("ipmlib.")
        vars(module)["__getattr__"] = lambda name: _find(path, name)


def install() -> None:
    """Let the import system find the old paths."""
    sys.meta_path.append(_Importer())
