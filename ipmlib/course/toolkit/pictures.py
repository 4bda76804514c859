"""Still figures, and the way any picture reaches the page."""

import base64
import functools
import hashlib
import io
from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ipmlib.course.toolkit import drawing, phone, style
from ipmlib.course.toolkit.markup import Html, book_frames
from ipmlib.course.toolkit.panels import Painter, Size

SCREEN_DPI = 100  # one pixel of the picture to one CSS pixel
SHARP_DPI = 140  # where nobody waits for the picture


def pixels(fig: Figure) -> Image.Image:
    """What is on the figure's canvas now."""
    canvas: Any = fig.canvas
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def png(image: Image.Image) -> bytes:
    """Encode for speed rather than size: a slider is waiting."""
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=1)
    return buffer.getvalue()


def few_colors(colors: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A palette for these rows of RGB, and each row's place in it.

    Each entry is the color that is served worst so far, counting how common it is. Unlike
    Pillow's averages this keeps white white and the course's colors exact.
    """
    packed = colors.astype(np.int32) @ np.array([1 << 16, 1 << 8, 1], np.int32)
    distinct, inverse, counts = np.unique(packed, return_inverse=True, return_counts=True)
    rgb = (distinct[:, None] >> [16, 8, 0]) & 255
    error, place, palette = np.full(len(rgb), 1e6), np.zeros(len(rgb), np.uint8), []
    weight = np.sqrt(counts)
    for i in range(min(count, len(rgb))):
        palette.append(rgb[np.argmax(weight * error)])
        distance = ((rgb - palette[i]) ** 2).sum(axis=1)
        place[distance < error], error = i, np.minimum(error, distance)
    return np.array(palette, np.uint8).reshape(-1, 3), place[inverse]


def book_file(image: Image.Image, over: Image.Image | None = None) -> str:
    """Save a picture for the book and return its URL. Keep only what differs from `over`."""
    folder, rgb = book_frames(), np.asarray(image)
    assert folder is not None
    differs = rgb != (255 if over is None else np.asarray(over))
    kept = differs[..., 0] | differs[..., 1] | differs[..., 2]
    rgba = np.full((*kept.shape, 4), 255 if over is None else 0, np.uint8)
    palette, places = few_colors(rgb[kept], 63 if over is None else 15)
    rgba[kept] = np.insert(palette, 3, 255, axis=1)[places]
    buffer = io.BytesIO()
    Image.fromarray(rgba).save(buffer, "webp", lossless=True, method=1, quality=20)
    name = hashlib.sha256(buffer.getvalue()).hexdigest()[:12] + ".webp"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(buffer.getvalue())
    return f"../_static/frames/{name}"


def _size(image: Image.Image, dpi: float) -> str:
    width, height = (round(side * SCREEN_DPI / dpi) for side in image.size)
    return f'width="{width}" height="{height}"'


def img_tag(image: Image.Image, alt: str, dpi: float, narrow: Image.Image | None = None) -> str:
    """A picture as HTML: the data itself in a notebook, and files in the book."""
    inline = "data:image/png;base64,"
    url = book_file(image) if book_frames() else inline + base64.b64encode(png(image)).decode()
    size = _size(image, dpi)
    tag = f'<img class="ipm-picture" src="{url}" alt="{escape(alt)}" {size} loading="lazy">'
    if narrow is None:
        return tag
    source = f'<source media="{phone.SCREEN}" srcset="{book_file(narrow)}" {_size(narrow, dpi)}>'
    return f"<picture>{source}{tag}</picture>"


def still(fig: Figure, alt: str) -> Html:
    """A painted figure as a cell's output. For the book it is then rearranged for a phone."""
    with style.course_style():
        style.render(fig)
        image, narrow = pixels(fig), None
        if book_frames():
            phone.rearrange(fig)
            style.render(fig)
            narrow = pixels(fig)
    return Html(f"[Figure] {alt}", img_tag(image, alt, fig.dpi, narrow))


def figure(
    alt: str, size: Size | None = None
) -> Callable[[Callable[..., None]], Callable[..., Html]]:
    """Declare a still figure: `paint(ax, *args)` becomes `paint(*args)`, which shows it.

    `alt` says what the figure shows, for a reader who cannot see it. `Painter` says how `paint`
    asks for its panels. The keyword `whose` names above them the function that computed them.
    """

    def declare(paint: Callable[..., None]) -> Callable[..., Html]:
        painter = Painter(paint, size)

        @functools.wraps(paint)
        def show(*args: Any, **kwargs: Any) -> Html:
            with style.course_style():
                fig = style.new_figure(painter.size, SHARP_DPI)
                if "whose" in kwargs and "whose" not in painter.parameters:
                    drawing.credit(fig, kwargs.pop("whose"))
                painter(fig, *args, **kwargs)
            return still(fig, alt)

        return show

    return declare
