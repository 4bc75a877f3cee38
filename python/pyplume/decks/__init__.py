"""Any input file as a Scenario: our own TOML, or another model's deck, told apart by content."""

import re
from pathlib import Path

from pyplume.decks import aermod, austal, calmet, calpuff, isc
from pyplume.decks.format import DeckFormat
from pyplume.errors import InputError
from pyplume.files import read_text
from pyplume.limits import MOST_SOURCES, too_many_sources
from pyplume.scenario.toml_file import parse_toml
from pyplume.scenario.validation import LoadedInput, LoadedWinds

__all__ = ["LoadedInput", "LoadedWinds", "load_any", "load_input"]

# Tried in this order.
FORMATS: tuple[DeckFormat, ...] = (aermod, isc, calpuff, calmet, austal)

# The line that opens a source in TOML, an EPA deck or CALPUFF's. Counting is faster than parsing.
_SOURCE = re.compile(r"(?im)^[ \t\d]*(?:\[\[source]]|(?:SO +)?LOCATION\s|! *SRCNAM)")


def load_input(path: Path) -> LoadedInput:
    """Read a scenario or a deck. Raises InputError with every problem in it."""
    loaded = load_any(path)
    if isinstance(loaded, LoadedWinds):
        problem = "describes a wind field, but no sources. Add them, or use `pyplume windfield`."
        raise InputError(path, problem)
    return loaded


def load_any(path: Path) -> LoadedInput | LoadedWinds:
    """As `load_input`, but the file may also describe a wind field alone."""
    text = read_text(path)
    if not text.strip():
        raise InputError(path, "is empty. Check that the file was saved in full.")
    if (count := len(_SOURCE.findall(text))) > MOST_SOURCES:
        raise InputError(path, f"{too_many_sources(count)}.")
    for deck_format in FORMATS:
        if deck_format.recognises(text):
            return deck_format.load(text, path)
    return parse_toml(text, path)
