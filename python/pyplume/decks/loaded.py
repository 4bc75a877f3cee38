"""What reading an input gives, and what the reader of a deck format provides."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from pyplume.scenario import Scenario


@dataclass(frozen=True)
class LoadedInput:
    """A scenario, with what its reader has to say about it."""

    scenario: Scenario
    notes: tuple[str, ...]  # for the user: what was overridden, assumed or not written
    files: tuple[Path, ...]  # the input and the files that it includes


class DeckFormat(Protocol):
    """A module that reads one model's decks."""

    def recognises(self, text: str) -> bool:
        """Tell whether the text is meant as such a deck, even a faulty one."""

    def load(self, text: str, path: Path) -> LoadedInput:
        """Translate the text that was read from `path`."""
