"""``ipmlib slides``: make slides of each chapter, with its explorers working.

They are reveal.js pages in _build/slides, a folder that works anywhere and without a network.
The notebooks' outputs are the book's, so neither command runs again what the other has run.
"""

import argparse
import shutil
from collections.abc import Collection
from html import escape
from pathlib import Path
from string import Template

from pygments.formatters import HtmlFormatter

from ipmlib.cli import book_command, book_execution, book_source
from ipmlib.cli.slides_cells import Deck, Slide

REVEAL = ("LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js")

add_arguments = book_command.add_arguments


def run(args: argparse.Namespace) -> int:
    return book_command.publish("slide show", args, build)


def build(folder: Path, only: Collection[str] | None = None) -> Path:
    """Write the slides, and return the page that lists them."""
    reveal = book_source.package_folder("sphinx_revealjs", "slides") / "_static" / "revealjs"
    title = escape(str(book_source.settings(folder).get("title", "Slides")))
    notebooks = book_source.prepare(folder, folder / "_build", only)
    site = folder / "_build" / "slides"
    static = site / "_static"
    shutil.rmtree(site, ignore_errors=True)
    not_ours = shutil.ignore_patterns("book.*")
    shutil.copytree(folder / "_build/source/_static", static, ignore=not_ours, dirs_exist_ok=True)
    styles, scripts = sorted(static.glob("*.css")), sorted(static.glob("*.js"))
    head = [f'<link rel="stylesheet" href="../_static/{path.name}">' for path in styles]
    head += [f'<script src="../_static/{path.name}"></script>' for path in scripts]
    _copy_libraries(reveal, static)

    page = Template((book_source.STATIC / "slides.html").read_text(encoding="utf-8"))

    def write(name: str, slides: list[Slide]) -> None:
        html = page.substitute(
            title=slides[0].heading, head="\n".join(head), slides="\n".join(map(_html, slides))
        )
        (site / name).parent.mkdir(exist_ok=True)
        html = html if "/" in name else html.replace("../_static/", "_static/")
        (site / name).write_text(html, encoding="utf-8")

    links = ""
    for path in notebooks:
        try:
            slides = Deck(book_execution.read(path)).slides
        except ValueError as error:
            raise ValueError(f"in {path.name}, {error}") from None
        if len(slides) > 1:  # an appendix may have nothing to project
            write(f"notebooks/{path.stem}.html", slides)
            links += (
                f'<li><a href="notebooks/{escape(path.stem)}.html">{slides[0].heading}</a></li>'
            )
    keys = "<p>Space goes on, Esc shows all slides, F fills the screen, S opens the notes.</p>"
    write("index.html", [Slide("plain", title, [f'<ul class="chapters">{links}</ul>', keys])])
    return site / "index.html"


def _copy_libraries(reveal: Path, static: Path) -> None:
    (static / "reveal").mkdir(exist_ok=True)
    for name in REVEAL:
        shutil.copyfile(reveal / name, static / "reveal" / Path(name).name)
    for name in ("slides.css", "slides.js"):
        shutil.copyfile(book_source.STATIC / name, static / name)
    colors = HtmlFormatter(style="friendly").get_style_defs(".highlight")
    (static / "pygments.css").write_text(colors, encoding="utf-8")
    book_source.copy_mathjax(static)


def _html(slide: Slide) -> str:
    level = "h1" if slide.kind == "title" else "h2"
    return (
        f'<section class="slide-{slide.kind}"><{level}>{slide.heading}</{level}>'
        f'<div class="stage"><div class="fitted ipm">{"".join(slide.body)}</div></div>'
        f'<aside class="notes">{"".join(slide.notes)}</aside></section>'
    )
