"""Chapter 18: one small problem of each brief, solved."""

from matplotlib.figure import Figure

from ipmlib.course.ch18 import box, control, trend
from ipmlib.course.toolkit import figure


@figure(
    "A trend through noisy data, the largest box in a polygon, and a controller's plan.", (8, 3)
)
def overview(fig: Figure) -> None:
    cases = [(trend.TREND, 200), (box.BOX, 2), (control.CONTROL, 20)]
    for ax, (brief, size) in zip(fig.subplots(1, 3), cases, strict=True):
        data = brief.data(size)
        brief.draw(ax, brief.library(*data), *data)
        ax.set_title(brief.name)
