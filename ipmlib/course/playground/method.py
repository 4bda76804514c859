"""Run a generator, the core's or a student's, on a scene."""

import inspect
import io
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from math import isfinite
from typing import Any

import numpy as np

from ipmlib import core
from ipmlib.course.playground.scene import Scene
from ipmlib.course.plots.traces import follow
from ipmlib.course.toolkit.guard import Endless, call_with_limit
from ipmlib.course.toolkit.trial import describe
from ipmlib.guarded.center import central_path
from ipmlib.problem.result import Step

Method = Callable[..., Iterable[Any]]
PATIENCE = 1.0  # seconds; a hand is waiting
TOLERANCE = 1e-6
NAMES = "problem c P G h A b m f0 f phi barriers x x0 s lam lam0 nu t t0 mu sigma"


def wanted(method: Method) -> dict[str, bool]:
    """The parameters that the playground can fill, and for each whether it must."""
    try:
        parameters = inspect.signature(method).parameters.values()
    except (TypeError, ValueError):
        made = " Pass the function itself, without calling it." * inspect.isgenerator(method)
        raise ValueError(
            f"method must be a generator function, not {type(method).__name__}.{made}"
        ) from None
    named = (p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
    required = {p.name: p.default is p.empty for p in named}
    for name in required:
        if required[name] and name not in NAMES.split():
            raise ValueError(
                f"the playground has no value for the method's parameter {name!r}: give it a "
                f"default, or call it one of {', '.join(NAMES.split())}"
            )
    return {name: required[name] for name in required if name in NAMES.split()}


def arguments(method: Method, scene: Scene) -> dict[str, Any]:
    """Fresh values for the method's parameters, chosen by their names."""
    parameters = wanted(method)
    problem, x = scene.problem(), np.array(scene.start)
    G, h, P, c = problem.G, problem.h, np.array(scene.P), np.array(scene.c)
    f0 = core.Quadratic(P, c) if P.any() else core.Linear(c)
    walls = core.Affine(G, h)
    phi, s = core.LogBarrier(walls), h - G @ x
    # A method that moves t by itself starts at t0. One that only centers takes the slider's t.
    is_short = _is(method, "short")
    t = scene.t0 if is_short or {"mu", "sigma", "lam"} & set(parameters) else scene.t
    if is_short:  # it has to start on the central path
        x = central_path(problem, t).x[0]
    with np.errstate(divide="ignore"):
        lam = 1 / (scene.t0 * s)
    A, b = problem.A, problem.b
    offered = {"problem": problem, "c": c, "P": P, "G": G, "h": h, "A": A, "b": b, "m": len(h)}
    offered |= {"f0": f0, "phi": phi, "barriers": [phi]}
    offered |= {"f": walls if "f0" in parameters else t * f0 + phi}
    offered |= {"x": x, "x0": x, "s": s, "lam": lam, "lam0": lam, "nu": np.zeros(len(b))}
    offered |= {"t": t, "t0": scene.t0, "mu": scene.mu, "sigma": scene.sigma}
    idle = () if len(b) else ("A", "b", "nu")  # without equalities, a default of None stays
    return {name: offered[name] for name, must in parameters.items() if must or name not in idle}


def _is(method: Method, word: str) -> bool:
    return word in getattr(method, "__name__", "")


def run(method: Method, scene: Scene, unit: float) -> dict[str, Any]:
    """The Run of static/types.d.ts: the iterates as far as they went, and what stopped them."""
    steps: list[Step] = []
    note = error = ""

    def start_and_follow() -> str:
        inside = all(np.dot(wall.g, scene.start) < wall.h for wall in scene.walls)
        if not inside and not _is(method, "phase"):
            return "needs a start inside"
        iterates = method(**arguments(method, scene))
        if isinstance(iterates, np.ndarray) and iterates.ndim < 2 or not np.iterable(iterates):
            raise ValueError("the method must `yield` each iterate, and this one only returns")
        return follow(iterates, steps, TOLERANCE * unit)

    try:
        with np.errstate(all="ignore"), redirect_stdout(io.StringIO()):
            note = call_with_limit(start_and_follow, (), PATIENCE)
        if any(step.x.size < 2 for step in steps):
            raise ValueError("the method must yield points with two coordinates")
    except Endless:
        note = f"cut off after {PATIENCE:g} s"
        error = "" if len(steps) > 1 else "It loops without yielding. Is a `yield` missing?"
    except Exception as raised:
        note, error = "stopped by an error", describe(raised, method)
    iterates = [_iterate(step, scene) for step in steps if step.x.size >= 2]
    return {"name": "yours", "iterates": iterates, "note": note, "error": error}


def _iterate(step: Step, scene: Scene) -> dict[str, Any]:
    facts = {"gap": step.gap, "t": step.t, "length": step.step}
    iterate = {"x": step.x[:2].tolist()} | {k: v for k, v in facts.items() if isfinite(v)}
    owners = np.repeat(np.arange(len(scene.walls)), [wall.copies for wall in scene.walls])
    if step.lam is not None and step.lam.shape == owners.shape and np.isfinite(step.lam).all():
        iterate["lam"] = np.bincount(owners, step.lam).tolist()
    return iterate
