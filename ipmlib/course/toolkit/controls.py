"""The controls of an explorer. Each offers a finite list of values, so the book can draw them."""

import re
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any

import ipywidgets
import numpy as np

_LABEL_STYLE = {"description_width": "11em"}
_COUNTS_STEPS = re.compile(r"(?i)\b(step|iteration|pivot|round)s?( taken)?$|^time$|eliminated$")
PLAY_MILLISECONDS = 600


class Slider:
    """A slider over `values`, first at the one nearest `start`. `show` formats the readout.

    It has a play button if its label counts steps, iterations, pivots or rounds.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[float],
        start: float | None = None,
        show: str | Callable[[Any], str] = "{:.3g}",
    ) -> None:
        self.label = label
        self.play = bool(_COUNTS_STEPS.search(label))
        self.values: list[Any] = np.array(list(values)).tolist()
        self.names = [show(v) if callable(show) else show.format(v) for v in self.values]
        self.start = 0 if start is None else self.position(start)

    def position(self, value: Any) -> int:
        return int(np.argmin(np.abs(np.array(self.values) - value)))

    def widget(self) -> Any:
        return ipywidgets.SelectionSlider(
            options=[(name, i) for i, name in enumerate(self.names)],
            value=self.start,
            description=self.label,
            style=_LABEL_STYLE,
            layout={"width": "36em", "max_width": "98%"},
        )

    def row(self, slider: Any) -> Any:
        """The live slider with its play button, if it has one."""
        if not self.play:
            return slider
        last = len(self.values) - 1
        play = ipywidgets.Play(slider.index, max=last, interval=PLAY_MILLISECONDS)
        play.show_repeat = False
        ipywidgets.jslink((play, "value"), (slider, "index"))
        return ipywidgets.HBox([slider, play])

    def html(self, kept: list[int]) -> str:
        """The book's version, which offers only the positions in `kept`."""
        name = escape(self.names[self.start])
        play = f'<button type="button" class="ipm-play" value="{PLAY_MILLISECONDS}">Play</button>'
        return (
            f'<div class="ipm-control"><label><span>{escape(self.label)}</span><input '
            f'type="range" autocomplete="off" min="0" max="{len(kept) - 1}" '
            f'value="{kept.index(self.start)}" aria-label="{escape(self.label)}" '
            f'aria-valuetext="{name}"><span class="ipm-value">{name}</span></label>'
            f"{play * self.play}</div>"
        )


class Choice:
    """One of a few named cases: a list of names, or a mapping from names to values."""

    def __init__(
        self, label: str, options: Iterable[str] | Mapping[str, Any], start: Any = None
    ) -> None:
        self.label = label
        self.names = list(options)
        self.values = list(options.values()) if isinstance(options, Mapping) else self.names
        self.start = 0 if start is None else self.position(start)

    def position(self, value: Any) -> int:
        return self.values.index(value)

    def widget(self) -> Any:
        return ipywidgets.Dropdown(
            options=[(name, i) for i, name in enumerate(self.names)],
            value=self.start,
            description=self.label,
            style=_LABEL_STYLE,
            layout={"width": "31em", "max_width": "98%"},
        )

    def row(self, dropdown: Any) -> Any:
        return dropdown

    def html(self, kept: list[int]) -> str:
        options = "".join(
            f"<option{' selected' * (i == self.start)}>{escape(self.names[i])}</option>"
            for i in kept
        )
        return (
            f'<div class="ipm-control"><label><span>{escape(self.label)}</span>'
            f'<select autocomplete="off">{options}</select></label></div>'
        )


Control = Slider | Choice
