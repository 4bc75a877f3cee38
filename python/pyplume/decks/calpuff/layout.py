"""Which block is which. Only their order tells."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from pyplume.decks.blocks import Block, folded, read_blocks
from pyplume.decks.calpuff.keys import FILE_LIST, KEYS
from pyplume.decks.draft import Draft

TITLE_LINES = 3
_ORDER = "Blocks are known by their order: look for an !END! too many or too few."


@dataclass
class SourceGroup:
    """The blocks of one kind of source."""

    header: Block
    unit_key: str
    sources: list[Block]
    shapes: list[Block]  # the buildings of stacks, or the corners of areas
    variations: list[Block]


@dataclass
class Deck:
    """A deck's blocks, sorted."""

    title: str
    has_format_line: bool  # as from version 6 on
    groups: dict[str, Block] = field(default_factory=dict)  # by number, or by a name of KEYS
    species: dict[str, str] = field(default_factory=dict)  # as first typed, by their capitals
    decays: list[Block] = field(default_factory=list)
    sources: dict[str, SourceGroup] = field(default_factory=dict)  # by the scenario's kind
    factor_tables: list[Block] = field(default_factory=list)
    receptors: list[Block] = field(default_factory=list)

    def __getitem__(self, key: str) -> Block:
        """Return the block that a key belongs in."""
        return self.groups[_GROUP_OF[key]]


_GROUP_OF = {key: group for group, keys in KEYS.items() for key in keys}


class _LostError(Exception):
    """The order is broken, so that nothing after this place can be told."""


def read_deck(text: str, draft: Draft, *, has_format_line: bool) -> Deck | None:
    """Return the deck, or None if its blocks are out of order."""
    lines = list(enumerate(text.replace("\0", "").split("\n"), start=1))[has_format_line:]
    titles: list[str] = []
    while lines and len(titles) < TITLE_LINES and not _assigns(lines[0][1]):
        titles.append(lines.pop(0)[1].strip())
    deck = Deck(" - ".join(filter(None, titles)), has_format_line)
    try:
        _Sorter(deck, read_blocks(lines, draft), draft).sort()
    except _LostError:
        return None
    return deck


def _assigns(line: str) -> bool:
    return any(
        piece.partition("=")[0].strip().upper() in KEYS["0"] for piece in line.split("!")[1:]
    )


class _Sorter:
    def __init__(self, deck: Deck, blocks: list[Block], draft: Draft) -> None:
        self.deck = deck
        self.blocks = deque(blocks)
        self.draft = draft

    def sort(self) -> None:
        self._group("0")
        while self.blocks and any(map(FILE_LIST.fullmatch, self.blocks[0].cards)):
            self.blocks.popleft()
        self._group("1")
        self._group("2")
        outputs = self._species()
        self._group("4")
        self._group("5", outputs)
        self._group("6")
        self._while("HILL", "CTREC")
        for number in ("7", "8", "9", "10", "11"):
            self._group(number, () if number in KEYS else self.deck.species)
        for _ in range(self.deck["NDECAY"].whole("NDECAY", 0)):
            self.deck.decays.append(self._next("a decay in group 11", self.deck.species))
        self._group("12")
        self._sources("stack", "13", ("HEIGHT", "WIDTH", "LENGTH", "XBADJ", "YBADJ"))
        self._sources("area", "14", ("XVERT", "YVERT"))
        self._sources("line", "15", ())
        self._sources("volume", "16", ())
        self._version_7()
        self._receptors()

    def _next(self, where: str, keys: Iterable[str]) -> Block:
        if not self.blocks:
            self.draft.refuse(None, f"the deck ends before {where}. Is it whole? {_ORDER}")
            raise _LostError
        block, known = self.blocks.popleft(), tuple(keys)
        if not any(key in known for key in block.cards):
            for key, card in block.cards.items():
                if key in _GROUP_OF or key in ("X", "SRCNAM", "CSPEC", *self.deck.species):
                    self.draft.refuse(card, f"expected {where} here. {_ORDER}")
                    raise _LostError
        block.allow(known, where)
        return block

    def _group(self, name: str, more: Iterable[str] = ()) -> Block:
        where = f"group {name}" if name.isdigit() else f"the group of {name}"
        self.deck.groups[name] = self._next(where, (*KEYS.get(name, ()), *more))
        return self.deck.groups[name]

    def _next_has(self, *keys: str) -> bool:
        return bool(self.blocks) and any(key in self.blocks[0] for key in keys)

    def _while(self, *keys: str) -> list[Block]:
        found = []
        while self._next_has(*keys):
            found.append(self.blocks.popleft())
        return found

    def _counted(self, blocks: list[Block], key: str, default: int = 0) -> list[Block]:
        header = self.deck[key]
        if (count := header.whole(key, default)) != len(blocks):
            text = f"{key} is {count}, but the deck has {len(blocks)} such blocks. Make them agree."
            self.draft.refuse(header.card(key), text)
        return blocks

    def _species(self) -> list[str]:
        """Sort group 3, and return the names that group 5 may use."""
        for block in self._counted(self._while("CSPEC"), "NSPEC", 5):
            block.allow(["CSPEC"], "a species' name")
            name = block.text("CSPEC")
            key = folded(name)
            if key in self.deck.species:
                self.draft.refuse(block.card("CSPEC"), f"{name} is named twice. Remove one.")
            self.deck.species[key] = name
        self._group("3", self.deck.species)
        sums = self._while("CGRUP")
        for block in sums:
            text = "species are not summed into groups. The result holds each one."
            self.draft.note(block.card("CGRUP"), text)
        return [*self.deck.species, *(block.text("CGRUP").upper() for block in sums)]

    def _sources(self, kind: str, number: str, shape_keys: tuple[str, ...]) -> None:
        header = self._group(number)
        count_key, unit_key, variation_key = KEYS[number][:3]
        sources = self._counted(self._while("X"), count_key)
        own = ("SIGYZI", "FMFAC", "ZPLTFM") if kind == "stack" else ()
        for block in sources:
            block.allow(("SRCNAM", "X", *own), f"a source in group {number}")
        shapes = self._while(*shape_keys)
        for block in shapes:
            block.allow(("SRCNAM", *shape_keys), f"this part of group {number}")
        variations = self._counted(self._while("IVARY", "SCALEFACTOR"), variation_key)
        for block in variations:
            block.allow(("SRCNAM", "IVARY", "SCALEFACTOR", *self.deck.species), "a variation")
        self.deck.sources[kind] = SourceGroup(header, unit_key, sources, shapes, variations)

    def _version_7(self) -> None:
        """Sort the groups that earlier versions lack; there they count as empty."""
        for name in ("flares", "roads", "factors"):
            if self._next_has(*KEYS[name]):
                self._group(name)
            else:
                self.deck.groups[name] = Block({}, self.deck["NVL1"].end, self.draft)
            if name == "roads" and self.deck["NRD1"].whole("NRD1", 0):
                while self.blocks and not self._next_has("NSFTAB", "NREC"):
                    self.blocks.popleft()
        self.deck.factor_tables = self._counted(self._while("FACTORNAME"), "NSFTAB")
        for block in self.deck.factor_tables:
            block.allow(("FACTORNAME", "FACTORTYPE", "FACTORTABLE"), "a table of factors")

    def _receptors(self) -> None:
        header = self._group("receptors")
        names = self._counted(self._while("RGRPNAM"), "NRGRP")
        keys = ("X", *(block.text("RGRPNAM").upper() for block in names))
        blocks, count = [block for block in self.blocks if block.cards], header.whole("NREC", 0)
        if len(blocks) > count:
            text = f"only the first {count} of {len(blocks)} receptors are used, as in CALPUFF."
            self.draft.note(header.card("NREC"), text)
        self.deck.receptors = self._counted(blocks[:count], "NREC")
        for block in self.deck.receptors:
            block.allow(keys, "a receptor")
