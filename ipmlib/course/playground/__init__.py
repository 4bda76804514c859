"""``ipmlib.playground``: an LP or QP in two variables that the student takes hold of.

The page does its own arithmetic, with the twin of the core in static/methods.js, so a playground
answers at screen rate and lives on in the book. Python runs only the student's own method.
"""

from collections.abc import Sequence
from dataclasses import replace

from ipmlib.course import hexagon
from ipmlib.course.playground.exercise import Drag, Need
from ipmlib.course.playground.method import Method
from ipmlib.course.playground.scene import Row, Scene, facing
from ipmlib.course.playground.widget import CSS, HEXAGON_BOX, Playground, Setup, checked, script
from ipmlib.problem import Problem

__all__ = [
    "HEXAGON",
    "HEXAGON_BOX",
    "Drag",
    "Need",
    "Row",
    "Scene",
    "Setup",
    "facing",
    "playground",
]

HEXAGON = Scene.of(hexagon.HEXAGON)

_SIDES = {12: 1.55, 62: 1.2, 105: 0.95, 160: 1.5, 228: 1.25, 290: 0.95}
STARTER = Setup(
    "A linear program in two variables, with its central path and the iterates of the methods.",
    Scene(tuple(Row(facing(a), h) for a, h in _SIDES.items()), facing(218), start=(-0.95, -0.1)),
    "walls objective start turn add repeat t mu play zoom gap multipliers path levels barrier",
    box=(-2.05, 1.95, -1.5, 1.45),
    menu=["path", "levels", "dikin", "forces"]
    + ["barrier", "short-step", "primal-dual", "predictor-corrector", "simplex"],
)


def playground(
    problem: Problem | None = None,
    *,
    method: Method | None = None,
    show: str | Sequence[str] | None = None,
) -> Playground:
    """Show an LP or QP in two variables, whose walls, objective and start can be dragged.

    Parameters
    ----------
    problem : Problem, optional
        By default, a polygon to start from.
    method : generator function, optional
        Your own method, run again at every move. Its parameters are filled by name: `c`, `P`,
        `G`, `h`, `A`, `b`, `f0`, `f`, `phi`, `problem`, `x`, `lam`, `t`, `mu`, `sigma`. It yields
        an `Iterate`, ``(t, iterate)``, a tuple that starts with x, or x.
    show : sequence of str, optional
        Only these overlays and controls, such as ``["path", "dikin", "t"]``. By default there is
        a menu of them.

    Returns
    -------
    widget
        Its attribute `problem` is the problem that is on the screen now.

    Raises
    ------
    ValueError
        If the problem is not an LP or QP in two variables, `show` has an unknown name, or
        `method` has a parameter that cannot be filled.
    """
    setup = STARTER
    if problem is not None:
        scene = Scene.of(problem)
        box = scene.window()
        unit = scene.unit(box)
        scene = scene.but(start=scene.off_center(box), t=scene.t / unit, t0=scene.t0 / unit)
        title = "Your problem, with its central path and the iterates of the methods."
        setup = replace(setup, title=title, scene=scene, box=box, unit=unit, names=problem.names)
    if show is not None:
        setup = replace(setup, show=(*checked(show), *["start"] * (method is not None)), menu=())
    elif method is not None:  # the student's iterates should not lie under ours
        setup = replace(setup, show=[name for name in checked(setup.show) if name != "barrier"])
    return setup(method)


def book_files() -> dict[str, str]:
    """The files that every page of the book loads, by their names."""
    wrapped = f'(() => {{\n"use strict";\n{script()}wakeAll();\n}})();\n'
    return {"playground.js": wrapped, "playground.css": CSS}


def front_page() -> str:
    """The playground that opens the book, as HTML."""
    return STARTER.html()
