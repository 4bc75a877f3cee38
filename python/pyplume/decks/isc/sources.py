"""The SO pathway: ISCST3 adds buildings, and factors by class and speed."""

from typing import Any, ClassVar

from pyplume.decks.card import Card, CardError
from pyplume.decks.draft import Draft, Reader
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.factors import COMMON, FactorKind
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.epa.source_table import PARAMETERS, DeckSource
from pyplume.decks.epa.sources import ONCE, REPEATABLE, Emitters, Sources
from pyplume.decks.isc import lacking

GRAMMAR = Grammar(
    once=ONCE,
    repeatable=(*REPEATABLE, "BUILDHGT", "BUILDWID", "LOWBOUND", *lacking.KEYWORDS["SO"]),
    required=("LOCATION",),
)
SECTORS = 36
VERY_WIDE = 5  # building widths over heights


def read_sources(
    cards: list[Card], options: Options, speed_edges: list[float] | None, draft: Draft
) -> Emitters:
    """Put the sources and groups in the draft."""
    pathway = _Sources(options, draft)
    readers: dict[str, Reader] = {
        "BUILDHGT": pathway.building,
        "BUILDWID": pathway.building,
        "LOWBOUND": pathway.lower_bound,
    }
    pathway.read(cards, readers)
    for source in pathway.sources.values():
        if building := _building(source, draft):
            source.own_keys["building"] = building
    return pathway.put(speed_edges)


class _Sources(Sources):
    TYPES = PARAMETERS
    LACKING_TYPES: ClassVar = {"OPENPIT": "open pits"}
    FACTORS = COMMON | {"STAR": FactorKind("class_speed", 36)}

    def building(self, card: Card) -> None:
        self._extend(self._of_type(card, "POINT"), card)

    def lower_bound(self, card: Card) -> None:
        if self.options.regulatory:
            self.draft.note(card, f"it has no effect. {self.options.overridden}")
            return
        self.building(card)
        if set(card.numbers(1)) - {0, 1}:
            raise CardError(f'got "{card.text[:80]}", expected only 0 and 1 after the id.')
        if any(card.numbers(1)):
            self.draft.note(card, "it is run as a building at most five times as wide as high.")


def _building(source: DeckSource, draft: Draft) -> dict[str, Any]:
    for given, needed in (("BUILDHGT", "BUILDWID"), ("BUILDWID", "BUILDHGT")):
        if given in source.cards and needed not in source.cards:
            draft.refuse(source.cards[given], f"source {source.name} has no {needed}. Add it.")
    heights = source.complete("BUILDHGT", SECTORS, draft)
    widths = source.complete("BUILDWID", SECTORS, draft)
    flags = source.complete("LOWBOUND", SECTORS, draft)
    if not heights or not widths:
        return {}
    if flags:
        # LOWBOUND is by source and sector. Its wake is that of a building just five times as
        # wide as high; the allowance keeps rounding from making that very wide again.
        widths = [
            min(width, round(VERY_WIDE * height * (1 - 1e-6), 9)) if flag else width
            for height, width, flag in zip(heights, widths, flags, strict=True)
        ]
    return {"height": _one_if_equal(heights), "width": _one_if_equal(widths)}


def _one_if_equal(values: list[float]) -> list[float]:
    return values[:1] if len(set(values)) == 1 else values
