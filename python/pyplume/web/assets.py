"""The files that pages are made of: Leaflet, our scripts and styles, and the templates."""

import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pyplume.maps.classes import MOST_CLASSES, Classes

if TYPE_CHECKING:
    from jinja2 import Environment

STATIC = Path(__file__).with_name("static")
# What every page with a map loads before its own files, in this order.
MAP_STYLES = ("leaflet.css", "base.css", "map.css")
MAP_SCRIPTS = (
    "leaflet.js",
    "page.js",
    "grids.js",
    "map-layers.js",
    "map-controls.js",
    "map-measure.js",
    "map.js",
)


def asset_text(name: str) -> str:
    """Return one of Leaflet's two files or of `static`, with no reference to another file."""
    if name not in ("leaflet.css", "leaflet.js"):
        return (STATIC / name).read_text(encoding="utf-8")
    from xstatic.pkg import leaflet

    text = Path(leaflet.BASE_DIR, name).read_text(encoding="utf-8")
    # The pictures belong to Leaflet's own markers and layer list, which no page uses.
    return re.sub(r"background-image: url\(images/.*?\);|//# sourceMappingURL=\S+", "", text)


def joined(*names: str) -> str:
    """Return several scripts, or several styles, as one."""
    return "\n".join(map(asset_text, names))


def palettes() -> list[list[str]]:
    """Return the colours of the printed maps for each number of classes, from none up."""
    return [Classes(tuple(range(count))).colours for count in range(MOST_CLASSES + 1)]


@cache
def templates() -> "Environment":
    """Return the folder `templates`. Whatever is put into one of them stays text."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    return Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
