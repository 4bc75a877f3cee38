"""Any input file as a Scenario: our own TOML, or another model's deck, told apart by content."""

from pathlib import Path

from pyplume.decks import aermod, austal, calpuff, isc
from pyplume.decks.format import DeckFormat
from pyplume.errors import InputError
from pyplume.files import read_text
from pyplume.scenario.toml_file import parse_toml
from pyplume.scenario.validation import LoadedInput

__all__ = ["LoadedInput", "load_input"]

# Tried in this order.
FORMATS: tuple[DeckFormat, ...] = (aermod, isc, calpuff, austal)


def load_input(path: Path) -> LoadedInput:
    """Read a scenario or a deck. Raises InputError with every problem in it."""
    text = read_text(path)
    if not text.strip():
        raise InputError(path, "is empty. Check that the file was saved in full.")
    for deck_format in FORMATS:
        if deck_format.recognises(text):
            return deck_format.load(text, path)
    return parse_toml(text, path)
