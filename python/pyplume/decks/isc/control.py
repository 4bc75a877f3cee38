"""The CO pathway: ISCST3's options, and its rules for decay."""

from pyplume.decks.card import Card
from pyplume.decks.draft import Draft
from pyplume.decks.epa.control import KEYWORDS, REQUIRED, URBAN_SO2_DECAY, Control, Options
from pyplume.decks.epa.lacking import lacks
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.isc import lacking

GRAMMAR = Grammar(once=(*KEYWORDS, "TERRHGTS", *lacking.KEYWORDS["CO"]), required=REQUIRED)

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


def read_control(cards: list[Card], draft: Draft) -> Options:
    """Put the pathway's settings in the draft, and return those that govern the rest."""
    control = _Control("ISCST3", draft)
    own = {"MODELOPT": control.model_options, "TERRHGTS": control.terrain}
    draft.read(cards, control.readers() | own)
    control.put_decay()
    if draft.tables.get("physics", {}).get("terrain") == "complex" and not control.options.elevated:
        draft.refuse(control.model_card, "NOSMPL needs terrain. Add CO TERRHGTS ELEV.")
    return control.options


class _Control(Control):
    urban = False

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
        self.urban = "URBAN" in chosen
        if self.urban:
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
            self.draft.note(card, f"{word} has no effect. {self.options.overridden}")
        elif word in lacking.OPTIONS:
            self.draft.refuse(card, f"{word}: {lacks(lacking.OPTIONS[word])}")
        elif word in _PHYSICS:
            self.draft.put(card, "physics", *_PHYSICS[word])

    def put_decay(self) -> None:
        options = self.options
        card, rate = self.decay_given or (self.model_card, 0.0)
        if card and options.regulatory:
            required = URBAN_SO2_DECAY if self.urban and options.pollutant == "SO2" else 0.0
            if rate != required and self.decay_given:
                self.draft.note(
                    card, f"the decay rate is {required:g} 1/s. {self.options.overridden}"
                )
            elif rate != required:
                self.draft.note(card, "DFAULT gives urban SO2 a half-life of 4 h, as in ISCST3.")
            rate = required
        if card and rate:
            self.draft.append(card, "species", {"name": options.pollutant, "decay_rate": rate})

    def terrain(self, card: Card) -> None:
        self.options.elevated = card.word(0, ("FLAT", "ELEV")) == "ELEV"
