"""The SO pathway of both models: gathers each source's cards, and the groups."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from pyplume.decks.card import Card, CardError, scaled
from pyplume.decks.draft import Draft, Reader
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.emission_units import read_unit
from pyplume.decks.epa.factors import FactorKind
from pyplume.decks.epa.lacking import lacks
from pyplume.decks.epa.lengths import length_unit
from pyplume.decks.epa.source_ids import one_source, sources_in
from pyplume.decks.epa.source_table import DeckSource, Shared, put_source

ONCE = ("ELEVUNIT", "EMISUNIT", "CONCUNIT")
REPEATABLE = ("LOCATION", "SRCPARAM", "AREAVERT", "EMISFACT", "HOUREMIS", "SRCGROUP", "INCLUDED")


@dataclass(frozen=True)
class Emitters:
    """What the later pathways need from this one."""

    positions: dict[str, tuple[float, float]]
    groups: tuple[str, ...]
    output_unit: float  # µg/m³ in the unit of the deck's thresholds


class Sources:
    """Reads the common keywords. Each model says which sources and factors it has."""

    TYPES: ClassVar[Mapping[str, tuple[int, int, str]]]  # as `source_table.PARAMETERS`
    LACKING_TYPES: ClassVar[Mapping[str, str]]
    FACTORS: ClassVar[Mapping[str, FactorKind]]

    def __init__(self, options: Options, draft: Draft) -> None:
        self.options = options
        self.draft = draft
        self.sources: dict[str, DeckSource] = {}
        self.groups: dict[str, tuple[Card, list[str]]] = {}
        self.metres = 1.0
        self.unit_card: Card | None = None
        self.rate_factor = 1.0
        self.output_unit = 1.0

    def read(self, cards: list[Card], own: dict[str, Reader]) -> None:
        """Gather the cards by source; `own` has the readers of the other keywords."""
        readers = {
            "ELEVUNIT": self.elevation_unit,
            "LOCATION": self.location,
            "SRCPARAM": self.parameters,
            "AREAVERT": self.vertices,
            "EMISFACT": self.factors,
            "HOUREMIS": self.hourly,
            "EMISUNIT": self.emission_unit,
            "CONCUNIT": self.emission_unit,
            "SRCGROUP": self.group,
        }
        # Otherwise in the deck's order: a range covers only the sources defined before it.
        ranks = {"ELEVUNIT": 0, "SRCGROUP": 2, "URBANSRC": 2}
        self.draft.read(sorted(cards, key=lambda card: ranks.get(card.keyword, 1)), readers | own)

    def put(self, speed_edges: list[float] | None) -> Emitters:
        """Put the sources and groups in the draft."""
        shared = Shared(self.options, self.FACTORS, self.rate_factor, speed_edges)
        for source in self.sources.values():
            put_source(source, shared, self.draft)
        for name, (card, members) in self.groups.items():
            self.draft.append(
                card, "group", {"name": name, "sources": list(dict.fromkeys(members))}
            )
        positions = {name: (source.x, source.y) for name, source in self.sources.items()}
        return Emitters(positions, ("ALL", *self.groups), self.output_unit)

    def _named(self, card: Card) -> list[DeckSource]:
        card.expect(1, math.inf, "a source id and its values")
        return [self.sources[name] for name in sources_in(card.fields[0], self.sources)]

    def _extend(self, sources: list[DeckSource], card: Card, start: int = 1) -> None:
        """Add the card's numbers to each source's list for its keyword."""
        for source in sources:
            source.cards.setdefault(card.keyword, card)
        try:
            values = card.numbers(start)
        except CardError:
            for source in sources:
                source.refused.add(card.keyword)
            raise
        for source in sources:
            source.values.setdefault(card.keyword, []).extend(values)

    def elevation_unit(self, card: Card) -> None:
        self.metres = length_unit(card)

    def location(self, card: Card) -> None:
        card.expect(1, math.inf, "an id, a type, x, y [elevation]")
        name = card.fields[0]
        if name in self.sources:
            line = self.sources[name].cards["LOCATION"].line
            raise CardError(f"source {name} is already defined on line {line}. Rename one.")
        source = self.sources[name] = DeckSource(name, cards={"LOCATION": card})
        if (kind := re.sub("[-_]", "", "".join(card.fields[1:2]))) in self.LACKING_TYPES:
            raise CardError(f"{kind}: {lacks(self.LACKING_TYPES[kind])}")
        kind = card.word(1, tuple(self.TYPES))
        if kind == "LINE":
            numbers = card.some_numbers(2, 4, 5, "x and y of both ends [elevation]")
            source.x, source.y, east, north, *elevation = numbers
            source.end = east, north
        else:
            source.x, source.y, *elevation = card.some_numbers(2, 2, 3, "x, y [elevation]")
        source.type = kind
        if elevation:
            source.elevation = scaled(elevation[0], self.metres)
        elif self.options.elevated:
            self.draft.note(
                card, self.options.as_in_model("a source without an elevation is at 0 m")
            )

    def parameters(self, card: Card) -> None:
        card.expect(1, math.inf, "a source id and its values")
        source = self.sources[one_source(card.fields[0], self.sources)]
        if earlier := source.cards.get("SRCPARAM"):
            raise CardError(f"source {source.name} has one on line {earlier.line}. Keep one.")
        source.cards["SRCPARAM"] = card
        if source.type:
            source.refused.add("SRCPARAM")
            source.values["SRCPARAM"] = card.some_numbers(1, *self.TYPES[source.type])
            source.refused.remove("SRCPARAM")

    def vertices(self, card: Card) -> None:
        self._extend(self._of_type(card, "AREAPOLY"), card)

    def _of_type(self, card: Card, kind: str) -> list[DeckSource]:
        named = self._named(card)
        if any(source.type not in (kind, "") for source in named):
            self.draft.note(card, f"{card.keyword} has no effect on sources that are not {kind}.")
        return [source for source in named if source.type == kind]

    def factors(self, card: Card) -> None:
        sources = self._named(card)
        kind = card.word(1, tuple(self.FACTORS))
        for source in sources:
            if source.factor_kind not in ("", kind):
                raise CardError(f"source {source.name} already has {source.factor_kind}. Keep one.")
            if source.hourly:
                raise CardError(f"source {source.name} already has HOUREMIS. Keep one.")
            source.factor_kind = kind
        self._extend(sources, card, start=2)

    def hourly(self, card: Card) -> None:
        card.expect(2, math.inf, "a file and the ids of its sources")
        names: list[str] = []
        for field in card.fields[1:]:
            with self.draft.reading(card):
                names += self.sources if field == "ALL" else sources_in(field, self.sources)
        path = card.file(self.draft.folder)
        for name in names:
            if self.sources[name].factor_kind:
                self.draft.note(card, self.options.as_in_model("it replaces a source's EMISFACT"))
            self.sources[name].hourly = path
            self.sources[name].factor_kind = ""

    def emission_unit(self, card: Card) -> None:
        if self.unit_card:
            raise CardError(f"the unit is already set on line {self.unit_card.line}. Keep one.")
        self.unit_card = card
        self.rate_factor, self.output_unit = read_unit(card)
        if self.output_unit != 1:
            self.draft.note(card, f"results are in µg/m³, not in {card.text.split()[-1]}.")

    def group(self, card: Card) -> None:
        if card.fields[:1] == ("ALL",):
            return  # every result has it
        card.expect(2, math.inf, "ALL, or a name and the ids of its sources")
        members = self.groups.setdefault(card.fields[0], (card, []))[1]
        for field in card.fields[1:]:
            with self.draft.reading(card):
                members += sources_in(field, self.sources)
