"""One keyword of a deck with its values, and the ways to read its values."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pyplume.errors import suggest
from pyplume.files import locate

MOST_REPEATS = 100_000
_NUMBER = re.compile(r"(?:(\d{1,9})\*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?)", re.ASCII)


class CardError(Exception):
    """What is wrong with the card being read, and the fix."""


@dataclass(frozen=True, eq=False)
class Card:
    """A keyword and its values, with the blank pathway or keyword of a continuation filled in."""

    included_from: str  # the name of the included file that holds it; empty in the deck itself
    line: int
    pathway: str  # empty in a deck that has none
    keyword: str
    text: str  # what follows the keyword, as typed
    fields: tuple[str, ...]  # the same, split into values and in capitals

    @property
    def place(self) -> str:
        """Where it is, to begin a message."""
        line = f"{self.included_from} line {self.line}".lstrip()
        return " ".join(filter(None, (f"{line},", self.pathway, self.keyword)))

    def expect(self, least: int, most: float, layout: str) -> None:
        """Require a number of fields; `layout` says what they are."""
        if not least <= len(self.fields) <= most:
            got = f'"{self.text[:80]}"' if self.text else "nothing"
            raise CardError(f"got {got}, expected {layout}.")

    def word(self, index: int, choices: Sequence[str]) -> str:
        """Return a field that must be one of `choices`."""
        if index >= len(self.fields):
            raise CardError(f"a value is missing. Add one of: {', '.join(choices)}.")
        if (word := self.fields[index]) not in choices:
            raise CardError(f'"{word}" is not known here. {suggest(word, choices)}')
        return word

    def numbers(self, start: int = 0, stop: int | None = None) -> list[float]:
        """Return a run of fields as numbers, with repeats such as ``36*34.`` written out."""
        values: list[float] = []
        for field in self.fields[start:stop]:
            found = _NUMBER.fullmatch(field)
            if not found or not math.isfinite(value := float(found[2].replace("D", "E"))):
                raise CardError(f'got "{field}", expected a number such as 12.5 or 1.25E1.')
            count = int(found[1] or 1)
            if not 0 < count <= MOST_REPEATS - len(values):
                raise CardError(f'got "{field}", expected 1 to {MOST_REPEATS} values on a line.')
            values += [value] * count
        return values

    def some_numbers(self, start: int, least: int, most: int, layout: str) -> list[float]:
        """Return the fields from `start` on, which must be `least` to `most` numbers."""
        values = self.numbers(start)
        if not least <= len(values) <= most:
            raise CardError(f"got {len(values)} numbers, expected {layout}.")
        return values

    def number(self, index: int) -> float:
        """Return one field as one number."""
        values = self.numbers(index, index + 1)
        if len(values) != 1:
            raise CardError(f"got {len(values)} numbers as value {index + 1}, expected one.")
        return values[0]

    def file(self, folder: Path) -> Path:
        """Return the existing file that the first field names."""
        self.expect(1, math.inf, "the name of a file")
        name = split_fields(self.text)[0]
        path = locate(name, folder)
        try:
            found = path.is_file()
        except OSError:
            found = False
        if not found:
            raise CardError(f'there is no file "{name}". Paths start from the deck\'s folder.')
        return path


def split_fields(text: str) -> list[str]:
    """Split at blanks, except inside double quotes."""
    if '"' not in text:
        return text.split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]+)"|(\S+)', text)]


def whole(value: float, meaning: str, least: int, most: int) -> int:
    """Return a count or an index."""
    if value != int(value) or not least <= value <= most:
        raise CardError(f"got {value:g} as {meaning}, expected a whole number, {least} to {most}.")
    return int(value)


def scaled(value: float, factor: float) -> float:
    """Return the product without the binary noise that would show in a converted file."""
    return value if factor == 1 else float(f"{value * factor:.14g}")
