"""A scenario in the making, which remembers the card behind each value."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyplume.decks.card import Card, CardError
from pyplume.errors import InputError
from pyplume.scenario.validation import (
    Checked,
    LoadedInput,
    LoadedWinds,
    Problem,
    validate,
    validate_winds,
)

KeyPath = tuple[str | int, ...]
Reader = Callable[[Card], None]


class Draft:
    """The tables of a scenario, with the problems and notes gathered on the way."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.folder = path.parent
        self.files = [path]
        self.tables: dict[str, Any] = {}
        self.notes: list[str] = []
        self._problems: list[tuple[Card | None, str]] = []
        self._noted: set[tuple[str, str]] = set()
        self._origins: dict[KeyPath, Card] = {}

    def refuse(self, card: Card | None, text: str) -> None:
        """Record a problem of a card, or of the whole deck."""
        self._problems.append((card, text))

    def note(self, card: Card, text: str) -> None:
        """Record something that the user should know, at the first such card."""
        if (card.keyword, text) not in self._noted:
            self._noted.add((card.keyword, text))
            self.notes.append(f"{card.place}: {text}")

    @contextmanager
    def reading(self, card: Card) -> Iterator[None]:
        """Record a CardError against the card, and carry on."""
        try:
            yield
        except CardError as error:
            self.refuse(card, str(error))

    def read(self, cards: Iterable[Card], readers: Mapping[str, Reader]) -> None:
        """Hand each card to the reader of its keyword."""
        for card in cards:
            with self.reading(card):
                readers[card.keyword](card)

    def put(
        self, card: Card, table: str, key: str, value: Any, origins: Mapping[KeyPath, Card] = {}
    ) -> None:
        """Set a key of a single table, such as `weather`; `origins` is as in `append`."""
        self.tables.setdefault(table, {})[key] = value
        self._origins[table, key] = card
        self._origins |= {(table, key, *path): origin for path, origin in origins.items()}

    def append(
        self, card: Card, key: str, table: dict[str, Any], origins: Mapping[KeyPath, Card] = {}
    ) -> None:
        """Add a table to a list, such as `source`; `origins` has the keys from other cards."""
        tables = self.tables.setdefault(key, [])
        self._origins[key, len(tables)] = card
        for path, origin in origins.items():
            self._origins[key, len(tables), *path] = origin
        tables.append(table)

    def finish(self) -> LoadedInput:
        """Return the scenario, or raise InputError with every problem, in the deck's order."""
        scenario = self._accepted(validate(self.tables, self.folder))
        return LoadedInput(scenario, tuple(self.notes), tuple(self.files))

    def finish_winds(self) -> LoadedWinds:
        """As `finish`, for a deck that describes a wind field alone."""
        scenario = self._accepted(validate_winds(self.tables, self.folder))
        return LoadedWinds(scenario, tuple(self.notes), tuple(self.files))

    def _accepted(self, outcome: Checked | list[Problem]) -> Checked:
        if isinstance(outcome, list):
            # What a refused card left out of the tables is not a problem of its own.
            refused = {None, *(card for card, _ in self._problems)} if self._problems else set()
            traced = [(self._origin(problem.path), problem.text) for problem in outcome]
            self._problems += [(card, text) for card, text in traced if card not in refused]
        elif not self._problems:
            return outcome
        ordered = sorted(self._problems, key=lambda problem: _order(problem[0]))
        lines = (f"{card.place}: {text}" if card else text for card, text in ordered)
        raise InputError(self.path, *dict.fromkeys(lines))

    def _origin(self, path: KeyPath) -> Card | None:
        while path and path not in self._origins:
            path = path[:-1]
        return self._origins.get(path)


def _order(card: Card | None) -> tuple[bool, str, int]:
    return (False, card.included_from, card.line) if card else (True, "", 0)
