"""What every figure and explorer repeats: making its panels, and listing its labeled marks."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ipmlib.course.toolkit import drawing, style

Size = tuple[float, float]  # in inches


class Painter:
    """A function that paints, given what its first parameters ask for.

    Those annotated `Axes` get one panel each, side by side. A parameter before them gets the
    figure, so `paint(fig)` can arrange panels of its own. Unless the function makes a legend,
    the marks that have a `label` are listed under the panels.
    """

    def __init__(self, paint: Callable[..., Any], size: Size | None) -> None:
        functools.update_wrapper(self, paint)  # so that show_source can list it
        self.paint, self.parameters = paint, inspect.signature(paint).parameters
        is_panel = [parameter.annotation is Axes for parameter in self.parameters.values()]
        self.panels, self.takes_figure = sum(is_panel), not is_panel[0]
        self.size = size or (style.SINGLE if self.panels == 1 else style.WIDE)

    def __call__(self, fig: Figure, /, *args: Any, **kwargs: Any) -> Any:
        panels = fig.subplots(1, self.panels, squeeze=False)[0] if self.panels else []
        surfaces = [fig, *panels] if self.takes_figure else panels
        returned = self.paint(*surfaces, *args, **kwargs)
        has_legend = fig.legends or any(ax.get_legend() for ax in fig.axes)
        if not has_legend and (marks := drawing.labeled_marks(fig.axes)):
            drawing.legend(fig, marks)
        return returned
