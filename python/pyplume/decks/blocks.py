"""The grammar of CALPUFF and CALMET: `! KEY = values !` among comments, in blocks to `!END!`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pyplume.decks.card import Card, CardError, whole
from pyplume.decks.draft import Draft
from pyplume.errors import suggest

MOST_ITEMS = 10_000_000
_LOST_COMMA = re.compile(r"(?<=[\d.])\s+(?=[-+]?\.?\d)")


def folded(name: str) -> str:
    """Return a key or a name in the form in which it is compared."""
    return "".join(name.upper().split())


@dataclass
class Block:
    """Assignments by key. A value that cannot be read is refused, and its default stands in."""

    cards: dict[str, Card]
    end: Card
    draft: Draft

    def __contains__(self, key: str) -> bool:
        return key in self.cards

    def card(self, key: str) -> Card:
        """Return the key's card, or the block's end if the key was left to its default."""
        return self.cards.get(key, self.end)

    def allow(self, keys: Iterable[str], where: str) -> None:
        """Refuse every other key."""
        known = tuple(keys)
        for key, card in self.cards.items():
            if key not in known:
                self.draft.refuse(card, f"it is not a key of {where}. {suggest(key, known)}")

    def require(self, key: str) -> bool:
        """Tell whether a key that has no default is given, and refuse the block if not."""
        if key not in self:
            self.draft.refuse(self.end, f"{key} is missing from the block that ends here. Add it.")
        return key in self

    def text(self, key: str, default: str = "") -> str:
        """Return a value as it was typed."""
        return self.cards[key].text if key in self else default

    def values(self, key: str, least: int, most: int, layout: str) -> list[float] | None:
        """Return a list that has no default, or None if it was refused."""
        if self.require(key):
            with self.draft.reading(self.cards[key]):
                return self.cards[key].some_numbers(0, least, most, layout)
        return None

    def numbers(self, key: str, defaults: Sequence[float]) -> list[float]:
        """Return a list. As in CALPUFF, a short one leaves the later values at their defaults."""
        if key not in self:
            return list(defaults)
        given = self.values(key, 1, len(defaults), f"{len(defaults)} at most") or defaults
        if len(given) < len(defaults):
            text = f"it has {len(given)} of {len(defaults)} values. The rest keep their defaults."
            self.draft.note(self.cards[key], text)
        return [*given, *defaults[len(given) :]]

    def number(self, key: str, default: float | None = None) -> float:
        """Return one number; without a default it is required."""
        if key in self or default is None:
            given = self.values(key, 1, 1, "one (and each key once in a block)")
            if given:
                return given[0]
        return 1.0 if default is None else default

    def whole(
        self, key: str, default: int | None = None, least: int = 0, most: int = MOST_ITEMS
    ) -> int:
        """Return a count or a code."""
        with self.draft.reading(self.card(key)):
            return whole(self.number(key, default), "its value", least, most)
        return least if default is None else default

    def switch(self, key: str, default: int) -> bool:
        """Return an option that is 0 or 1."""
        return self.whole(key, default, 0, 1) == 1

    def logical(self, key: str, *, default: bool) -> bool:
        """Return an option that is T or F."""
        word = self.text(key, "T" if default else "F").upper().strip(".")
        if word not in ("T", "F", "TRUE", "FALSE"):
            self.draft.refuse(self.card(key), f'got "{self.text(key)}", expected T or F.')
        return word.startswith("T")

    def file(self, key: str, default: str) -> Path | None:
        """Return the existing file that a key names, or None if it was refused."""
        with self.draft.reading(self.card(key)):
            return self.find(key, default)
        return None

    def find(self, key: str, default: str) -> Path:
        """Return the existing file that a key names, or raise CardError."""
        quoted = '"' + self.text(key, default).strip("'\"") + '"'
        return replace(self.card(key), text=quoted, fields=(quoted,)).file(self.draft.folder)


def read_blocks(
    lines: Iterable[tuple[int, str]], draft: Draft, included_from: str = ""
) -> list[Block]:
    """Return the blocks of numbered lines. Problems go to the draft."""
    blocks: list[Block] = []
    cards: dict[str, Card] = {}
    for number, text in _delimited(lines):
        key, equals, value = text.partition("=")
        key, value = folded(key), value.strip()
        listed, lost = _LOST_COMMA.subn(",", value) if "," in value else (value, 0)
        fields = tuple(folded(listed).removesuffix(",").split(","))
        card = Card(included_from, number, "", key[:40] or "!", value, fields)
        if lost and key != "SCALEFACTOR":
            draft.note(card, "a comma is missing, and is supplied. CALPUFF would join the numbers.")
        with draft.reading(card):
            if "\n" in text:
                raise CardError(
                    'its "!" is not closed. Close it, or end the line with a comma if the list '
                    'goes on. A comment must not hold a "!".'
                )
            if key == "END" and not equals:
                blocks.append(Block(cards, card, draft))
                cards = {}
            elif not equals:
                raise CardError('expected KEY = value. A comment must not hold a "!".')
            elif key in cards:  # CALPUFF carries on with the list
                cards[key] = replace(cards[key], fields=cards[key].fields + fields)
            elif value:
                cards[key] = card
    if cards:
        draft.refuse(next(iter(cards.values())), "its block is not closed. Add !END! after it.")
    return blocks


def _delimited(lines: Iterable[tuple[int, str]]) -> Iterable[tuple[int, str]]:
    """Yield what stands between two "!", with its first line. If unclosed, it ends in a newline."""
    start = 0
    pieces: list[str] = []
    for number, line in lines:
        for index, piece in enumerate(line.split("!")):
            if index and start:
                yield start, " ".join(pieces)
                start = 0
            elif index:
                start, pieces = number, []
            if start and piece.strip():
                pieces.append(piece.strip())
        if start and not (pieces and pieces[-1].endswith((",", "="))):
            yield start, " ".join(pieces) + "\n"
            start = 0
    if start:
        yield start, " ".join(pieces) + "\n"
