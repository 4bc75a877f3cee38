"""What all figures share: the heading, fonts for every letter, and the file."""

import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from pyplume import text_layout
from pyplume.errors import InputError
from pyplume.files import replacing

INK, FAINT = "#1d2329", "#5b6570"
LIMIT_COLOURS = ("#0050c8", "#007a78", "#1d2329")  # none is near a class's colour
LIMIT_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)))
DPI = 200
_LATIN = "DejaVu Sans"  # comes with matplotlib
_CHINESE = (
    "Noto Sans CJK SC",
    "Source Han Sans SC",
    "Microsoft YaHei",
    "PingFang SC",
    "WenQuanYi Micro Hei",
    "SimHei",
)
Style = dict[str, Any]  # keywords of matplotlib's artists


def limit_style(index: int) -> Style:
    """Return how the line of a limit is drawn."""
    return {"color": LIMIT_COLOURS[index % 3], "linestyle": LIMIT_DASHES[index % 4], "lw": 1.5}


def text_width(text: str, size: float) -> float:
    """Return about how wide a line is [pt], before its font is known."""
    return size * sum(1.0 if text_layout.width(letter) == 2 else 0.57 for letter in text)


def wrapped(text: str, size: float, width: float) -> str:
    """Return text in lines of at most a width [pt], broken at spaces where it has them."""
    lines = [""]
    for letter in text:
        if letter == "\n":
            lines.append("")
            continue
        lines[-1] += letter
        if text_width(lines[-1], size) > width:
            head, space, tail = lines[-1].rpartition(" ")
            lines[-1:] = [head, tail] if space else [tail[:-1], letter]
    return "\n".join(lines)


def add_heading(figure: Figure, title: str, details: str, left: float) -> Text:
    """Write two lines in the top 0.8 inch, from `left` inches on, and return the first."""
    width, height = figure.get_size_inches()
    room = 72 * (width - left - 0.2)
    lines = []
    for text, size, down, colour in ((title, 14, 0.38, INK), (details, 9, 0.62, FAINT)):
        fitting = min(size, size * room / max(text_width(text, size), 1))
        lines.append(figure.text(left / width, 1 - down / height, text, size=fitting, color=colour))
    return lines[0]


def set_fonts(figure: Figure, origin: str | Path) -> None:
    """Give each text the fonts that its letters need, and keep "$" from starting a formula."""
    texts = figure.findobj(Text)
    missing = {c for text in texts for c in text.get_text() if c.isprintable()} - _letters(_LATIN)
    families = [_LATIN]
    for family in _installed_families() if missing else ():
        if found := missing & _letters(family):
            families.append(family)
            if not (missing := missing - found):
                break
    if chinese := sorted(c for c in missing if unicodedata.name(c, "").startswith("CJK")):
        raise InputError(
            origin,
            f'no font here has the Chinese letters "{"".join(chinese[:6])}". Install Noto Sans CJK '
            "SC or WenQuanYi Micro Hei: on Debian or Ubuntu, `apt install fonts-wqy-microhei`.",
        )
    if missing:
        warnings.warn(
            f"No font here has {' '.join(sorted(missing))}; it is drawn as ?.", stacklevel=2
        )
    for text in texts:
        text.set_text(text.get_text().translate(dict.fromkeys(map(ord, missing), "?")))
        text.set_parse_math(False)
        text.set_fontfamily(families)


def save(figure: Figure, path: Path, *, trimmed: bool = False) -> None:
    """Write a PNG, PDF or SVG file, whole or not at all."""
    kind = path.suffix[1:].casefold()
    options: dict[str, Any] = {"pil_kwargs": {"compress_level": 4}} if kind == "png" else {}
    options["bbox_inches"] = "tight" if trimmed else None
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=DPI, facecolor="white", **options)


def _letters(family: str) -> set[str]:
    try:
        path = font_manager.findfont(
            font_manager.FontProperties(family=[family]), fallback_to_default=False
        )
        return set(map(chr, font_manager.get_font(path).get_charmap()))
    except (OSError, ValueError, RuntimeError):
        return set()


def _installed_families() -> Iterator[str]:
    """Yield the usual Chinese fonts, then all others, with those newer than matplotlib's list."""
    manager = font_manager.fontManager
    yield from [name for name in _CHINESE if name in manager.get_font_names()]
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        try:
            manager.addfont(path)
        except (OSError, ValueError, RuntimeError):
            continue  # one that matplotlib cannot draw with
    # A "last resort" font has a box for every letter.
    names = {
        n for n in manager.get_font_names() if "lastresort" not in n.casefold().replace(" ", "")
    }
    yield from sorted(names, key=lambda name: (name not in _CHINESE, "Sans" not in name, name))
