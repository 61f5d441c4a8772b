"""Sections as one HTML page that needs no other file and no network."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2

from reports.document.sections import Section

# Longer tables make a page slow to open; their files hold every row.
MAX_ROWS = 2000


def write_page(path: Path, title: str, sections: Sequence[Section], subtitle: str = "") -> None:
    """Every string is shown as text, and every figure is embedded."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["embedded"] = _embedded
    environment.filters["shown_width"] = _shown_width
    page = environment.get_template("page.html").render(
        title=title, subtitle=subtitle, sections=sections, max_rows=MAX_ROWS
    )
    path.write_text(page, encoding="utf-8", errors="backslashreplace")


def _embedded(png: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()


def _shown_width(png: Path) -> int:
    """In proportion to the image, so that text has one size in small figures and large."""
    with png.open("rb") as file:
        header = file.read(20)
    return round(int.from_bytes(header[16:]) * 2 / 3)
