"""The SO pathway: AERMOD adds capped and horizontal stacks, lines and urban sources."""

import math
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from pyplume.decks.aermod import lacking
from pyplume.decks.aermod.control import URBAN_ROUGHNESS, Choices, UrbanArea
from pyplume.decks.card import Card, CardError
from pyplume.decks.draft import Draft
from pyplume.decks.epa.factors import COMMON, MONTHS, SEASON_OF_MONTH, FactorKind, by_weekday
from pyplume.decks.epa.lacking import lacks
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.epa.source_ids import sources_in
from pyplume.decks.epa.source_table import PARAMETERS
from pyplume.decks.epa.sources import ONCE, REPEATABLE, Emitters, Sources
from pyplume.emissions.epa_file import AMBIENT_EXCESS
from pyplume.errors import InputError
from pyplume.files import read_text

GRAMMAR = Grammar(
    once=ONCE,
    repeatable=(*REPEATABLE, "URBANSRC", *lacking.KEYWORDS["SO"]),
    required=("LOCATION",),
)

_OUTLETS = {"POINTCAP": "capped", "POINTHOR": "horizontal"}
_THREE_DAYS = (0, 0, 0, 0, 0, 1, 2)  # Monday-Friday, Saturday, Sunday
_SEVEN_DAYS = range(7)


def read_sources(
    cards: list[Card], choices: Choices, speed_edges: list[float] | None, draft: Draft
) -> Emitters:
    """Put the sources, their groups, the urban site and the decay in the draft."""
    pathway = _Sources(choices, draft)
    pathway.read(cards, {"URBANSRC": pathway.urban_sources})
    pathway.warm_ambient_stacks()
    pathway.check_level_sources()
    pathway.check_hourly_files()
    pathway.put_urban_areas()
    urban = len(pathway.urban)
    choices.put_decay(urban=urban > 0, rural=urban < len(pathway.sources))
    return pathway.put(speed_edges)


class _Sources(Sources):
    TYPES: ClassVar = {
        **PARAMETERS,
        **dict.fromkeys(_OUTLETS, PARAMETERS["POINT"]),
        "LINE": (3, 4, "rate, height, width [sigma-z]"),
    }
    LACKING_TYPES = lacking.SOURCE_TYPES
    FACTORS = COMMON | {
        "WSPEED": FactorKind("class_speed", 6, 6 * tuple(range(6))),
        "HRDOW": by_weekday("weekday_hour", _THREE_DAYS),
        "HRDOW7": FactorKind("weekday_hour", 168),
        "SHRDOW7": by_weekday("weekday_month_hour", _SEVEN_DAYS, SEASON_OF_MONTH),
        "MHRDOW": by_weekday("weekday_month_hour", _THREE_DAYS, MONTHS),
        "MHRDOW7": FactorKind("weekday_month_hour", 2016),
    }

    def __init__(self, choices: Choices, draft: Draft) -> None:
        super().__init__(choices.options, draft)
        self.choices = choices
        self.urban: dict[str, UrbanArea] = {}  # by source
        self.urban_given = False
        self.level: list[Card] = []  # the locations with FLAT in place of an elevation
        self.hourly_cards: dict[Path, Card] = {}

    def location(self, card: Card) -> None:
        if len(card.fields) > 4 and card.fields[-1] == "FLAT":
            self.level.append(card)
            card = replace(card, fields=(*card.fields[:-1], "0"))
        super().location(card)
        source = self.sources[card.fields[0]]
        if source.type in _OUTLETS:
            source.own_keys[_OUTLETS[source.type]] = True

    def warm_ambient_stacks(self) -> None:
        for source in self.sources.values():
            if source.type.startswith("POINT") and source.values.get("SRCPARAM", [])[2:3] == [0]:
                source.own_keys["exit_temperature_excess"] = AMBIENT_EXCESS

    def check_level_sources(self) -> None:
        if self.level and self.options.elevated:
            self.draft.refuse(self.level[0], f"FLAT: {lacks('flat terrain for single sources')}")

    def group(self, card: Card) -> None:
        # These mean something only with BACKGRND, which is refused.
        members = (field for field in card.fields[1:] if not field.endswith("BACKGROUND"))
        super().group(replace(card, fields=(*card.fields[:1], *members)))

    def hourly(self, card: Card) -> None:
        super().hourly(card)
        self.hourly_cards.setdefault(card.file(self.draft.folder), card)

    def check_hourly_files(self) -> None:
        """Refuse hourly heights and spreads, which have the place of a stack's exit conditions."""
        for path, card in self.hourly_cards.items():
            served = (source for source in self.sources.values() if source.hourly == path)
            names = {source.name for source in served if not source.type.startswith("POINT")}
            if names and (found := _record_with_more_than_a_rate(path, names)):
                self.draft.refuse(card, f"{found}: {lacks('hourly heights and initial spreads')}")

    def urban_sources(self, card: Card) -> None:
        self.urban_given = True
        areas, first = self.choices.urban_areas, int(self.choices.several_areas)
        if not areas:
            raise CardError("there is no urban area. Add CO URBANOPT with its population.")
        card.expect(first + 1, math.inf, f"{'the id of an area, then ' * first}source ids")
        if not (area := areas[card.word(0, tuple(areas)) if first else ""]):
            return
        for field in card.fields[first:]:
            with self.draft.reading(card):
                for name in self.sources if field == "ALL" else sources_in(field, self.sources):
                    if self.urban.setdefault(name, area) is not area:
                        raise CardError(f"source {name} is in two urban areas. Keep one.")

    def put_urban_areas(self) -> None:
        """The first area is the site's. Sources that are not in it give their own population."""
        defined = [area for area in self.choices.urban_areas.values() if area]
        if defined and not self.urban_given:
            self.draft.refuse(defined[0].card, "no source is urban. Add SO URBANSRC, or remove it.")
        used = [area for area in defined if area in self.urban.values()]
        if not used:
            return
        site = used[0]
        self.draft.put(site.card, "site", "urban", True)
        self.draft.put(site.card, "site", "population", site.population)
        if site.roughness != URBAN_ROUGHNESS:
            self.draft.put(site.card, "site", "urban_roughness", site.roughness)
        for area in used:
            if area.roughness != site.roughness:
                self.draft.refuse(
                    area.card,
                    "pyplume lacks urban areas that differ in roughness. Give them all "
                    f"{site.roughness:g} m, or run them apart.",
                )
        for name, source in self.sources.items():
            if (own := self.urban.get(name)) is not site:
                source.own_keys["urban_population"] = own.population if own else 0


def _record_with_more_than_a_rate(path: Path, names: set[str]) -> str | None:
    """Return where the first such record of these sources is."""
    try:
        text = read_text(path)
    except InputError:
        return None  # the reader of the emissions says why
    for number, line in enumerate(text.upper().split("\n"), start=1):
        fields = line.partition("HOUREMIS")[2].split()
        if len(fields) > 6 and fields[4] in names and not line.lstrip().startswith("**"):
            return f"{path.name} line {number}"
    return None
