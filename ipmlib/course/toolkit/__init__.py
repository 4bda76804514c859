"""Figures, explorers and exercises, each declared once for JupyterLab and for the book."""

from ipmlib.course.toolkit import drawing, style
from ipmlib.course.toolkit.build import Build, whose_pieces
from ipmlib.course.toolkit.cases import Case, labeled
from ipmlib.course.toolkit.controls import Choice, Slider
from ipmlib.course.toolkit.debug import Debug
from ipmlib.course.toolkit.exercises import Derive, Option, Predict, Tune
from ipmlib.course.toolkit.explorers import Draw, explorer
from ipmlib.course.toolkit.listing import show_source
from ipmlib.course.toolkit.mistakes import Mistake
from ipmlib.course.toolkit.model import Model
from ipmlib.course.toolkit.pictures import figure

__all__ = [
    "Build",
    "Case",
    "Choice",
    "Debug",
    "Derive",
    "Draw",
    "Mistake",
    "Model",
    "Option",
    "Predict",
    "Slider",
    "Tune",
    "drawing",
    "explorer",
    "figure",
    "labeled",
    "show_source",
    "style",
    "whose_pieces",
]
