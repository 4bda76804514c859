"""Explorers: controls and a drawing, live in JupyterLab and pre-drawn in the book.

An explorer is a function that paints what never changes and returns `draw`, which paints the
rest. Axes, ticks and labels are most of the cost of a figure, so they are rendered once; a move
of a control renders only what `draw` adds, over a copy of that background.
"""

import itertools
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any, cast

import ipywidgets
import numpy as np
from PIL import Image

from ipmlib.course.toolkit import phone, pictures, style
from ipmlib.course.toolkit.controls import Control, Slider
from ipmlib.course.toolkit.markup import Html, Live, book_frames
from ipmlib.course.toolkit.panels import Painter, Size

BOOK_FRAMES = 60  # about as many pictures as the book draws for one explorer

Draw = Callable[..., str]  # takes the controls' values by name, returns the line under the picture
Positions = Mapping[str, int]


@dataclass(frozen=True, eq=False)
class Explorer:
    """A declaration. Each call makes a new explorer that shares no state with any other."""

    set_up: Painter
    alt: str
    controls: Mapping[str, Control]

    def __call__(self) -> Html | Live:
        text = f"[Explorer] {self.alt}"
        if book_frames():
            return Html(text, self.html())
        panel = Panel(self)
        return Live(text, panel.widget, lambda: Html(text, panel.still()))

    @property
    def size(self) -> Size:
        return self.set_up.size

    @property
    def start(self) -> dict[str, int]:
        return {name: control.start for name, control in self.controls.items()}

    def values(self, positions: Positions) -> dict[str, Any]:
        return {name: self.controls[name].values[i] for name, i in positions.items()}

    def positions(self, values: Mapping[str, Any]) -> dict[str, int]:
        """Where the controls stand for these values; those not named stay at their start."""
        return self.start | {name: self.controls[name].position(v) for name, v in values.items()}

    def settings(self, including: Positions | None = None) -> list[dict[str, int]]:
        """The positions that the book offers, with the last control changing fastest."""
        kept = self._thinned(including or self.start)
        return [dict(zip(kept, p, strict=True)) for p in itertools.product(*kept.values())]

    def html(self, including: Positions | None = None) -> str:
        """The book's version. Every frame is drawn now, for a wide screen and for a phone.

        A frame holds only what differs from the background, and course.js lays it over that.
        """
        scenes = [Scene(self, pictures.SHARP_DPI, narrow) for narrow in (False, True)]
        frames = []
        for positions in self.settings(including):
            (wide, readout), (narrow, _) = (scene.render(positions) for scene in scenes)
            urls = map(pictures.book_file, (wide, narrow), (scene.empty for scene in scenes))
            frames.append([*urls, readout])
            if positions == self.start:
                opening = pictures.img_tag(wide, self.alt, pictures.SHARP_DPI, narrow)
                opening += f'<p class="ipm-readout" aria-live="polite">{escape(readout)}</p>'
        kept = self._thinned(including or self.start)
        data = {
            "names": [[self.controls[name].names[i] for i in kept[name]] for name in kept],
            "backgrounds": [pictures.book_file(scene.empty) for scene in scenes],
            "frames": frames,
        }
        controls = "".join(self.controls[name].html(kept[name]) for name in kept)
        attribute = escape(json.dumps(data, ensure_ascii=False))
        return f'<div class="ipm-explorer" data-explorer="{attribute}">{controls}{opening}</div>'

    def _thinned(self, including: Positions) -> dict[str, list[int]]:
        """Thin the longest sliders until the book can afford every combination."""
        counts = {name: len(control.values) for name, control in self.controls.items()}
        sliders = [name for name, c in self.controls.items() if isinstance(c, Slider)]
        while math.prod(counts.values()) > BOOK_FRAMES and any(counts[s] > 4 for s in sliders):
            counts[max(sliders, key=counts.__getitem__)] -= 1
        kept = {}
        for name, control in self.controls.items():
            spread = np.linspace(0, len(control.values) - 1, counts[name]).round().astype(int)
            kept[name] = sorted({*spread.tolist(), control.start, including[name]})
        return kept


def explorer(
    alt: str, size: Size | None = None, **controls: Control
) -> Callable[[Callable[..., Draw]], Explorer]:
    """Declare an explorer. `alt` says what it shows; each control is an argument of `draw`."""
    return lambda set_up: Explorer(Painter(set_up, size), alt, controls)


class Scene:
    """One figure with its rendered background."""

    def __init__(
        self, declared: Explorer, dpi: int = pictures.SCREEN_DPI, narrow: bool = False
    ) -> None:
        self.declared = declared
        with style.course_style():
            self.fig = style.new_figure(declared.size, dpi)
            self.draw = declared.set_up(self.fig)
            if narrow:
                phone.rearrange(self.fig)
            self.canvas = cast(Any, self.fig.canvas)
            style.render(self.fig)
        for ax in self.fig.axes:
            ax.set_autoscale_on(False)
        self.background = self.canvas.copy_from_bbox(self.fig.bbox)
        self.empty = pictures.pixels(self.fig)
        self.fixed = {ax: set(ax.get_children()) for ax in self.fig.axes}
        self.frame = self._frame()

    def _frame(self) -> list[Any]:
        return [(ax.get_xlim(), ax.get_ylim(), ax.get_title()) for ax in self.fig.axes]

    def _added(self) -> list[Any]:
        return [a for ax, fixed in self.fixed.items() for a in ax.get_children() if a not in fixed]

    def render(self, positions: Positions) -> tuple[Image.Image, str]:
        """The picture and its readout with the controls at these positions."""
        self.canvas.restore_region(self.background)
        try:
            with style.course_style():
                readout = self.draw(**self.declared.values(positions))
                with style.RENDERING:
                    for artist in sorted(self._added(), key=lambda a: a.get_zorder()):
                        self.fig.draw_artist(artist)
        finally:
            for artist in self._added():
                artist.remove()
            for ax in self.fixed:
                ax.containers.clear()
        if self._frame() != self.frame:
            raise ValueError("draw() changed limits or a title; set those once, before draw()")
        return pictures.pixels(self.fig), readout


class Panel:
    """The live explorer: widgets wired to a scene of their own."""

    def __init__(self, declared: Explorer, positions: Positions | None = None) -> None:
        self.scene = Scene(declared)
        self.controls = {name: control.widget() for name, control in declared.controls.items()}
        for name, position in (positions or {}).items():
            self.controls[name].value = position
        rows = [declared.controls[name].row(widget) for name, widget in self.controls.items()]
        self.image = ipywidgets.Image(
            format="png",
            layout={"max_width": "100%", "object_fit": "contain", "align_self": "flex-start"},
        )
        self.readout = ipywidgets.HTML()
        # The Image widget takes no alt text, so an empty element speaks for it.
        alt = ipywidgets.HTML(
            f'<span role="img" aria-label="{escape(declared.alt)}"></span>',
            layout={"height": "0", "margin": "0"},
        )
        self.widget = ipywidgets.VBox([*rows, alt, self.image, self.readout])
        self.widget.add_class("ipm-explorer")
        self._show()
        for control in self.controls.values():
            control.observe(self._moved, "value")

    @property
    def positions(self) -> dict[str, int]:
        return {name: control.value for name, control in self.controls.items()}

    @property
    def setting(self) -> dict[str, str]:
        """What each control reads."""
        controls = self.scene.declared.controls
        return {name: controls[name].names[i] for name, i in self.positions.items()}

    def still(self) -> str:
        """The setting, picture and readout as they stand."""
        declared = self.scene.declared
        setting = "; ".join(f"{declared.controls[n].label}: {v}" for n, v in self.setting.items())
        return (
            f'<p class="ipm-setting">{escape(setting)}</p>'
            f"{pictures.img_tag(self.picture, declared.alt, pictures.SCREEN_DPI)}"
            f'<p class="ipm-readout">{self.readout.value}</p>'
        )

    def _show(self) -> None:
        self.picture, readout = self.scene.render(self.positions)
        self.image.value = pictures.png(self.picture)
        self.readout.value = escape(readout)

    def _moved(self, _: Any) -> None:
        try:
            self._show()
        except Exception as error:
            # JupyterLab hides a callback's traceback, which would leave a frozen picture.
            self.readout.value = f"<b>This picture could not be drawn.</b> {escape(str(error))}"
            raise
