"""A playground as a widget in a notebook, and as plain HTML in the book."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import traitlets

from ipmlib.course.playground import method as methods
from ipmlib.course.playground.method import Method
from ipmlib.course.playground.scene import Scene
from ipmlib.course.playground.still import still
from ipmlib.course.playground.study import Study
from ipmlib.course.plots import region
from ipmlib.course.toolkit.drawing import Box
from ipmlib.course.toolkit.markup import Html, Live, book_frames
from ipmlib.problem import Problem

STATIC = Path(__file__).parent / "static"
CSS = (STATIC / "playground.css").read_text(encoding="utf-8")

HEXAGON_BOX = (-1.85, 1.75, -1.3, 1.3)  # holds the running example

HANDLES = ("walls", "objective", "start")
OVERLAYS = ("path", "levels", "dikin", "forces", "center", "point", "phase-one")
METHODS = ("newton", "barrier", "short-step", "primal-dual", "predictor-corrector", "simplex")
CONTROLS = ("turn", "add", "repeat", "t", "t0", "mu", "sigma", "play", "zoom")
PANELS = ("gap", "multipliers", "prices")


@cache
def script() -> str:
    """The modules of static/ as one script, since neither a widget nor file:// can import one."""
    sources: dict[str, str] = {}

    def add(name: str) -> None:
        text = (STATIC / name).read_text(encoding="utf-8")
        for needed in re.findall(r'^import .* from "\./(.+)";$', text, re.M):
            if needed not in sources:
                add(needed)
        sources[name] = re.sub(r"^import .*\n|^export |/\*\*(?s:.*?)\*/", "", text, flags=re.M)

    add("hosts.js")
    return "".join(sources.values())


def checked(show: Any) -> tuple[str, ...]:
    """The names in `show`. If it names nothing to drag, whatever matters can be dragged."""
    known = HANDLES + OVERLAYS + METHODS + CONTROLS + PANELS
    if not isinstance(show, Iterable):
        raise ValueError(f"show must be a list of names, not {type(show).__name__}")
    given = show.replace(",", " ").split() if isinstance(show, str) else list(show)
    names = tuple(str(name).lower().replace("_", "-") for name in given)
    for name in names:
        if name not in known:
            raise ValueError(f"show has the unknown name {name!r}; choose from {', '.join(known)}")
    names += ("point",) * ("t" in names and "point" not in names)
    if set(names) & {*HANDLES, "repeat"}:
        return names
    return (*names, "walls", "turn", "objective", *["start"] * bool(set(names) & set(METHODS)))


@dataclass(frozen=True)
class Setup:
    """A playground as its author configured it. Calling it makes a fresh one.

    `title` says what it shows, for a reader who cannot see it. `menu` lists what the student can
    switch on and off, and `fixed` the walls that stay put. `ring` is a target: x1, x2, radius.
    """

    title: str
    scene: Scene
    show: str | Sequence[str]
    box: Box = HEXAGON_BOX
    menu: Sequence[str] = ()
    fixed: Sequence[int] = ()
    ring: tuple[float, float, float] | None = None
    names: Sequence[str] | None = None  # of the variables
    unit: float = 1.0

    def __call__(self, method: Method | None = None) -> "Playground":
        return Playground(self, method)

    def study(self, scene: Scene) -> Study:
        return Study(scene, self.box, self.unit, self.ring)

    def for_page(self, goal: dict[str, Any] | None = None) -> dict[str, Any]:
        """The Setup of static/types.d.ts."""
        fields = asdict(self) | {"show": checked(self.show), "goal": goal}
        fields |= {"names": self.names or ["x₁", "x₂"], "stretch": region.is_lopsided(self.box)}
        fields["opening"], fields["fixed"] = fields.pop("scene"), list(self.fixed)
        return fields

    def html(self, goal: dict[str, Any] | None = None, run: dict[str, Any] | None = None) -> str:
        """The element that the book's script brings to life."""
        data = escape(json.dumps({"setup": self.for_page(goal), "run": run}, allow_nan=False))
        fallback = f"<noscript>{escape(self.title)} This picture needs JavaScript.</noscript>"
        return f'<div class="ipm-playground" data-playground="{data}">{fallback}</div>'


class Playground(anywidget.AnyWidget):
    """The widget that `ipmlib.playground` returns."""

    _esm = script() + "export default { render };\n"
    _css = CSS
    layout = traitlets.Any().tag(sync=True, **ipywidgets.widget_serialization)
    setup = traitlets.Dict().tag(sync=True)
    scene = traitlets.Dict().tag(sync=True)
    run = traitlets.Any(None).tag(sync=True)

    def __init__(self, setup: Setup, method: Method | None = None) -> None:
        if method is not None:
            methods.wanted(method)
        self._setup, self._method = setup, method
        super().__init__(setup=setup.for_page(), scene=asdict(setup.scene))

    @traitlets.observe("scene")
    def _run_method(self, _: Any) -> None:
        if self._method is not None:
            self.run = methods.run(self._method, Scene.parse(self.scene), self._setup.unit)

    @property
    def problem(self) -> Problem:
        """The problem that is on the screen now."""
        return Scene.parse(self.scene).problem(self._setup.names)

    def still(self) -> Html:
        setup, study = self._setup, self._setup.study(Scene.parse(self.scene))
        yours = [it["x"] for it in self.run["iterates"]] if self.run else []
        return still(study, checked(setup.show), setup.title, setup.names, yours)

    @traitlets.default("layout")
    def _layout(self) -> Any:
        return None if book_frames() else ipywidgets.Layout(width="100%")

    def open(self) -> None:
        if not book_frames():  # the book would store the widget's state, and fetch a viewer for it
            super().open()

    def __repr__(self) -> str:
        return f"[Playground] {self._setup.title}"

    def _repr_mimebundle_(self, **_: Any) -> Any:
        if book_frames():
            return Html(repr(self), self._setup.html(run=self.run)).bundle()
        return Live(repr(self), self, self.still)._repr_mimebundle_()
