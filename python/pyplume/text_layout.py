"""Plain text: its width, ordinal numbers, and columns for a terminal."""

import unicodedata
from collections.abc import Sequence


def width(cell: str) -> int:
    """Return how many places it takes; a Chinese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in cell)


def ordinal(number: str) -> str:
    """Return "2nd" for "2", and "99.8th" for "99.8"."""
    plain = "." in number or number[-2:-1] == "1"
    return number + ("th" if plain else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1:], "th"))


def aligned(rows: Sequence[Sequence[str]], to_right: Sequence[bool]) -> list[str]:
    """Lay out cells without ever cutting one short, whatever the terminal's width."""
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = (" " * (most - width(cell)) for cell, most in zip(row, widths, strict=True))
        cells = zip(row, gaps, to_right, strict=True)
        lines.append("  ".join(gap + c if right else c + gap for c, gap, right in cells).rstrip())
    return lines
