"""A painter gets the panels that it asks for, and a legend of what it has labeled."""

from matplotlib.axes import Axes

from ipmlib.course.toolkit import figure, style
from ipmlib.course.toolkit.panels import Painter


def painted(paint, *args):
    fig = style.new_figure(style.WIDE, 50)
    return fig, Painter(paint, None)(fig, *args)


def test_panels_come_after_the_figure_and_before_the_arguments():
    def both(fig, left: Axes, right: Axes, x):
        return [fig, left, right, x]

    def one(ax: Axes):
        return ax

    fig, given = painted(both, 3)
    assert given == [fig, *fig.axes, 3]
    fig, given = painted(one)
    assert [given] == fig.axes
    fig, given = painted(lambda fig: fig)
    assert given is fig and not fig.axes
    assert (Painter(one, None).size, Painter(both, None).size) == (style.SINGLE, style.WIDE)


def test_each_label_is_listed_once_unless_the_painter_makes_its_own_legend():
    def paint(left: Axes, right: Axes, own):
        for ax, name in [(left, "b"), (left, "a"), (right, "b"), (right, None)]:
            ax.plot([0, 1], label=name)
        if own:
            right.legend()

    (legend,) = painted(paint, False)[0].legends
    assert [text.get_text() for text in legend.get_texts()] == ["b", "a"]
    assert not painted(paint, True)[0].legends


def test_whose_is_printed_above_the_figure_unless_the_painter_takes_it():
    seen = []
    figure("alt")(lambda fig: seen.append(fig.get_suptitle()))(whose="your step")
    figure("alt")(lambda fig, whose: seen.append(fig.get_suptitle() + whose))(whose="mine")
    assert seen == ["Computed by your step", "mine"]
