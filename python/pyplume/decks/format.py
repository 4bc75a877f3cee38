"""What reading an input gives, and what the reader of a deck format provides."""

from pathlib import Path
from typing import Protocol

from pyplume.scenario.validation import LoadedInput, LoadedWinds


class DeckFormat(Protocol):
    """A module that reads one model's decks. For speed it imports its parts in `load`."""

    def recognises(self, text: str) -> bool:
        """Tell whether the text is meant as such a deck, even a faulty one."""

    def load(self, text: str, path: Path) -> LoadedInput | LoadedWinds:
        """Translate the text that was read from `path`."""
