"""The explorer machinery, on a small explorer of its own."""

import html
import json
import re
import threading

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

from ipmlib.course.toolkit import (
    Choice,
    Slider,
    drawing,
    explorer,
    explorers,
    phone,
    show_source,
    style,
)
from ipmlib.course.toolkit.explorers import Panel, Scene
from ipmlib.course.toolkit.pictures import SHARP_DPI, pixels


@explorer("A wave", k=Slider("k", range(1, 100), start=7), sign=Choice("sign", {"+": 1, "-": -1}))
def wave(fig):
    ax = fig.subplots()
    ax.set(xlim=(-0.1, 1.1), ylim=(-2, 2))
    x = np.linspace(0, 1, 50)

    def draw(k, sign):
        ax.plot(x, sign * np.sin(k * x), color=style.PATH)
        if k == 98:
            ax.set_xlim(0, 2)
        return f"{sign * k} < 100"

    return draw


def test_two_copies_share_no_state():
    one, other = Panel(wave), Panel(wave)
    before = bytes(other.image.value)
    one.controls["k"].value = 0
    assert bytes(one.image.value) != before == bytes(other.image.value)
    assert (one.readout.value, other.readout.value) == ("1 &lt; 100", "7 &lt; 100")


def test_drawing_over_the_background_gives_the_picture_of_a_full_redraw():
    scene = Scene(wave)
    scene.render({"k": 30, "sign": 1})
    quick, _ = scene.render(wave.start)
    with style.course_style():
        scene.fig.set_layout_engine("none")
        scene.draw(k=7, sign=1)
        scene.fig.canvas.draw()
    assert quick.tobytes() == pixels(scene.fig).tobytes()


def test_a_drawing_that_fails_says_so_under_the_picture():
    panel = Panel(wave)
    with pytest.raises(ValueError, match="limits"):
        panel.controls["k"].value = 97
    assert "could not be drawn" in panel.readout.value


def test_the_book_gets_a_frame_for_each_setting_and_screen(tmp_path, monkeypatch):
    monkeypatch.setenv("IPMLIB_BOOK_FRAMES", str(tmp_path))
    monkeypatch.setattr(explorers, "BOOK_FRAMES", 10)
    data = json.loads(html.unescape(re.search('data-explorer="(.*?)"', wave().html)[1]))
    ks, signs = data["names"]
    assert {"1", "7", "99"} <= set(ks) and len(ks) <= 6
    assert [text for *_, text in data["frames"]] == [
        f"{int(sign + k)} < 100" for k in ks for sign in signs
    ]
    for narrow in (False, True):
        urls = data["backgrounds"][narrow], data["frames"][-1][narrow]
        layers = [Image.open(tmp_path / url.split("/")[-1]).convert("RGBA") for url in urls]
        whole, _ = Scene(wave, SHARP_DPI, narrow).render({"k": 98, "sign": 1})
        laid_over = Image.alpha_composite(*layers).convert("RGB")
        assert np.abs(np.subtract(laid_over, whole, dtype=int)).max() < 40
        assert np.mean(np.asarray(layers[1])[..., 3] > 0) < 0.2


def test_on_a_phone_panels_stand_in_a_column_and_the_legend_fits():
    with style.course_style():
        fig = style.new_figure(style.WIDE, 100)
        left, right = fig.subplots(1, 2, sharey=True)
        left.set_ylabel("gap")
        drawing.legend(fig, {f"a rather long entry, {i}": drawing.PATH for i in range(4)})
        phone.rearrange(fig)
        style.render(fig)
    (legend,) = fig.legends
    assert left.bbox.y0 > right.bbox.y1 > right.bbox.y0 > legend.get_window_extent().y1
    assert legend.get_window_extent().width < fig.bbox.width == 100 * phone.WIDTH
    assert right.get_ylabel() == "gap" and right.get_yticklabels()


def test_a_figure_drawn_in_a_thread_leaves_the_users_settings_alone():
    inside, done, seen = threading.Event(), threading.Event(), []

    def paint():
        with style.course_style():
            inside.set()
            done.wait(60)
            seen.append(style.new_figure(style.SINGLE, 100).text(0, 0, "a").get_fontsize())

    with mpl.rc_context({"font.size": 20}):
        thread = threading.Thread(target=paint)
        thread.start()
        inside.wait(60)
        meanwhile = mpl.rcParams["font.size"]
        mpl.rcParams["lines.linewidth"] = 7
        done.set()
        thread.join()
        assert (seen, meanwhile, mpl.rcParams["lines.linewidth"]) == ([11], 20, 7)


def test_sliders_that_count_steps_can_be_played():
    labels = ["step", "Newton steps", "steps taken", "iteration", "step length", "t"]
    assert [Slider(label, range(5)).play for label in labels] == [True] * 4 + [False] * 2


def test_the_source_of_an_explorer_is_listed_with_its_controls():
    listing = show_source(wave)
    assert listing.text == "[Source] wave"
    assert all(word in listing.html for word in ("@explorer", "set_xlim"))
