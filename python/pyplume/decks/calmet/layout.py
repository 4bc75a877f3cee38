"""A CALMET deck's assignments. No key occurs in two groups, so the groups are taken as one."""

from dataclasses import dataclass, field
from typing import Any

from pyplume.decks.blocks import Block, read_blocks
from pyplume.decks.calmet.keys import FILE_LISTS, KEYS, STATION
from pyplume.decks.card import Card
from pyplume.decks.draft import Draft
from pyplume.errors import InputError

TITLE_LINES = 3
_VERSIONS = ("2.0", "2.1", "2.2")
_GROUPS = 7  # 0 to 6; the stations that follow need no !END!


@dataclass
class Deck(Block):
    """All single keys as one block, and the lists of files and stations."""

    title: str = ""
    is_version_6: bool = False
    files: dict[str, list[Block]] = field(default_factory=dict)  # by a key of FILE_LISTS
    stations: dict[str, list[Card]] = field(default_factory=dict)  # by SS, US or PS

    def card(self, key: str) -> Card:
        """Return the key's card, or one that names it at the end of the deck."""
        return self.cards.get(key) or Card("", self.end.line, "", key, "", ())

    def require(self, key: str) -> bool:
        if key not in self:
            self.draft.refuse(None, f"{key} is missing, and has no default. Add ! {key} = ... !")
        return key in self

    def put(self, key: str, setting: str, value: Any) -> None:
        """Set a key of `windfield` to what a key of the deck gives."""
        self.draft.put(self.card(key), "windfield", setting, value)

    def refuse(self, key: str, text: str) -> None:
        if key in self:
            self.draft.refuse(self.cards[key], text)
        else:
            self.draft.refuse(None, f"{key}: {text}")


def read_deck(text: str, draft: Draft, version: str | None) -> Deck:
    """Return the deck; `version` is that of its first line, if it has such a line."""
    if version not in (None, *_VERSIONS):
        known = ", ".join(_VERSIONS)
        raise InputError(draft.path, f'pyplume reads CALMET.INP {known}, not version "{version}".')
    named = version is not None
    lines = list(enumerate(text.replace("\0", "").rstrip().split("\n"), start=1))
    while named and lines and not lines.pop(0)[1].strip():
        pass
    titles: list[str] = []
    while lines and len(titles) < TITLE_LINES and not _assigns(lines[0][1]):
        titles.append(lines.pop(0)[1].strip())
    last = lines[-1][0] if lines else 1
    blocks = read_blocks([*lines, (last, "!END!")], draft)
    deck = Deck({}, blocks[-1].end if blocks else Card("", last, "", "END", "", ()), draft)
    deck.title = " - ".join(filter(None, titles))
    for block in blocks:
        _take(deck, block)
    # Every option of the last groups has a default, so a cut there would go unseen.
    unclosed = blocks[-1].cards if blocks else {}
    if len(blocks) <= _GROUPS or not all(map(STATION.fullmatch, unclosed)):
        draft.refuse(None, "the deck ends before the !END! of group 6. Check that it is whole.")
    deck.allow(KEYS, "CALMET")
    deck.is_version_6 = version in ("2.1", "2.2") or "IEYR" in deck
    return deck


def _assigns(line: str) -> bool:
    return any(piece.partition("=")[0].strip().upper() in KEYS for piece in line.split("!")[1:])


def _take(deck: Deck, block: Block) -> None:
    for key, card in block.cards.items():
        if key in FILE_LISTS:
            deck.files.setdefault(key, []).append(block)
        elif STATION.fullmatch(key):
            deck.stations.setdefault(key[:2], []).append(card)
        elif key in deck:
            deck.draft.refuse(card, f"it is also given in line {deck.card(key).line}. Keep one.")
        else:
            deck.cards[key] = card
