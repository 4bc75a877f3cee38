"""The CO pathway: options, averaging times, the pollutant and its decay."""

import math
from dataclasses import dataclass, field

from pyplume.decks.card import Card, CardError, whole
from pyplume.decks.draft import Draft
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.isc import lacking
from pyplume.decks.isc.lengths import length_unit

_OUTPUT_FILES = ("EVENTFIL", "SAVEFILE", "ERRORFIL")
GRAMMAR = Grammar(
    once=(
        *("TITLEONE", "TITLETWO", "MODELOPT", "AVERTIME", "POLLUTID", "HALFLIFE", "DCAYCOEF"),
        *("TERRHGTS", "ELEVUNIT", "FLAGPOLE", "RUNORNOT", *_OUTPUT_FILES),
        *lacking.KEYWORDS["CO"],
    ),
    required=("MODELOPT", "AVERTIME", "POLLUTID"),
)

URBAN_SO2_DECAY = 4.81e-5  # 1/s: the regulatory half-life of four hours
LN_2 = 0.693  # as ISCST3 rounds it
_PHYSICS: dict[str, tuple[str, bool | str]] = {
    "GRDRIS": ("gradual_rise", True),
    "NOSTD": ("tip_downwash", False),
    "NOBID": ("buoyancy_spread", False),
    "NOCALM": ("calms", "minimum_wind"),
    "NOCMPL": ("terrain", "simple"),
    "NOSMPL": ("terrain", "complex"),
}
_SPELLINGS = {"DEFAULT": "DFAULT", "TOXIC": "TOXICS", "HEGTZI": "HE>ZI"}
_OPTIONS = ("DFAULT", "CONC", "RURAL", "URBAN", "MSGPRO", *_PHYSICS, *lacking.OPTIONS)
_CANCELLED_BY_DFAULT = ("GRDRIS", "NOSTD", "NOBID", "NOCALM", "MSGPRO", "TOXICS", "HE>ZI")
OVERRIDDEN = "DFAULT overrides it, as in ISCST3."


@dataclass
class Options:
    """What the other pathways need from this one."""

    regulatory: bool = False  # DFAULT
    urban: bool = False
    pollutant: str = "OTHER"
    periods: dict[str, Card] = field(default_factory=dict)  # "1", "24", "MONTH", "PERIOD" ...
    elevated: bool = False
    elevation_unit: float = 1.0  # m; of receptors only
    flagpole: float | None = None  # the default height; None if heights are ignored
    output_files: list[Card] = field(default_factory=list)


def read_control(cards: list[Card], draft: Draft) -> Options:
    """Put the pathway's settings in the draft, and return those that govern the rest."""
    control = _Control(draft)
    readers = {
        "TITLEONE": control.title,
        "TITLETWO": control.title,
        "MODELOPT": control.model_options,
        "AVERTIME": control.averaging_times,
        "POLLUTID": control.pollutant,
        "HALFLIFE": control.decay,
        "DCAYCOEF": control.decay,
        "TERRHGTS": control.terrain,
        "ELEVUNIT": control.elevation_unit,
        "FLAGPOLE": control.flagpole,
        "RUNORNOT": control.run_or_not,
        **dict.fromkeys(_OUTPUT_FILES, control.options.output_files.append),
    }
    draft.read(cards, readers)
    control.put_decay()
    if draft.tables.get("physics", {}).get("terrain") == "complex" and not control.options.elevated:
        draft.refuse(control.model_card, "NOSMPL needs terrain. Add CO TERRHGTS ELEV.")
    return control.options


def period_name(card: Card, index: int) -> str:
    """Return an averaging time in one spelling: "03" and "3." are "3"."""
    if card.fields[index][0].isalpha():
        return card.word(index, ("MONTH", "PERIOD", "ANNUAL"))
    return str(whole(card.number(index), "the hours of an average", 1, 8784))


class _Control:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.options = Options()
        self.model_card: Card | None = None
        self.decay_given: tuple[Card, float] | None = None

    def title(self, card: Card) -> None:
        lines = (self.draft.tables.get("title"), card.text.replace("\0", ""))
        self.draft.tables["title"] = " - ".join(filter(None, lines))

    def model_options(self, card: Card) -> None:
        self.model_card = card
        chosen = []
        for index, word in enumerate(card.fields):
            with self.draft.reading(card):
                chosen.append(_SPELLINGS.get(word) or card.word(index, _OPTIONS))
        for first, second in (("RURAL", "URBAN"), ("NOCMPL", "NOSMPL")):
            if first in chosen and second in chosen:
                self.draft.note(card, f"{first} overrides {second}, as in ISCST3.")
                chosen = [word for word in chosen if word != second]
        self.options.regulatory = "DFAULT" in chosen
        self.options.urban = "URBAN" in chosen
        if self.options.urban:
            self.draft.put(card, "site", "urban", True)
        for word in chosen:
            self._choose(card, word)

    def _choose(self, card: Card, word: str) -> None:
        if self.options.regulatory and word == "MSGPRO":
            self.draft.note(
                card,
                "DFAULT overrides MSGPRO, so ISCST3 would stop at an hour of missing weather. "
                "pyplume leaves such hours out of the averages and counts them.",
            )
        elif self.options.regulatory and word in _CANCELLED_BY_DFAULT:
            self.draft.note(card, f"{word} has no effect. {OVERRIDDEN}")
        elif word in lacking.OPTIONS:
            self.draft.refuse(card, f"{word}: {lacking.lacks(lacking.OPTIONS[word])}")
        elif word in _PHYSICS:
            self.draft.put(card, "physics", *_PHYSICS[word])

    def averaging_times(self, card: Card) -> None:
        card.expect(1, math.inf, "averaging times, such as 1 24 PERIOD")
        for index in range(len(card.fields)):
            with self.draft.reading(card):
                self.options.periods[period_name(card, index)] = card

    def pollutant(self, card: Card) -> None:
        card.expect(1, 1, "one name, such as SO2")
        self.options.pollutant = card.fields[0]

    def decay(self, card: Card) -> None:
        (value,) = card.some_numbers(0, 1, 1, "one")
        if card.keyword == "HALFLIFE" and value <= 0:
            raise CardError(f"got {value:g}, expected a half-life above 0 s.")
        if self.decay_given:
            earlier = self.decay_given[0].keyword
            self.draft.note(card, f"it has no effect after {earlier}, as in ISCST3.")
        else:
            self.decay_given = card, LN_2 / value if card.keyword == "HALFLIFE" else value

    def put_decay(self) -> None:
        options = self.options
        card, rate = self.decay_given or (self.model_card, 0.0)
        if card and options.regulatory:
            required = URBAN_SO2_DECAY if options.urban and options.pollutant == "SO2" else 0.0
            if rate != required and self.decay_given:
                self.draft.note(card, f"the decay rate is {required:g} 1/s. {OVERRIDDEN}")
            elif rate != required:
                self.draft.note(card, "DFAULT gives urban SO2 a half-life of 4 h, as in ISCST3.")
            rate = required
        if card and rate:
            self.draft.append(card, "species", {"name": options.pollutant, "decay_rate": rate})

    def terrain(self, card: Card) -> None:
        self.options.elevated = card.word(0, ("FLAT", "ELEV")) == "ELEV"

    def elevation_unit(self, card: Card) -> None:
        self.options.elevation_unit = length_unit(card)

    def flagpole(self, card: Card) -> None:
        (height,) = card.some_numbers(0, 0, 1, "one height or none") or [0.0]
        if height < 0:
            raise CardError(f"got {height:g}, expected a height of 0 m or more.")
        self.options.flagpole = height

    def run_or_not(self, card: Card) -> None:
        if card.word(0, ("RUN", "NOT")) == "NOT":
            self.draft.note(card, "NOT has no effect. `pyplume check` checks without running.")
