"""The CO pathway of both models: titles, averaging times, the pollutant and its decay."""

import math
from dataclasses import dataclass, field

from pyplume.decks.card import Card, CardError, whole
from pyplume.decks.draft import Draft, Reader
from pyplume.decks.epa.lengths import length_unit

KEYWORDS = (
    *("TITLEONE", "TITLETWO", "MODELOPT", "AVERTIME", "POLLUTID", "HALFLIFE", "DCAYCOEF"),
    *("ELEVUNIT", "FLAGPOLE", "RUNORNOT", "EVENTFIL", "SAVEFILE", "ERRORFIL"),
)
REQUIRED = ("MODELOPT", "AVERTIME", "POLLUTID")
URBAN_SO2_DECAY = 4.81e-5  # 1/s: the regulatory half-life of four hours
LN_2 = 0.693  # as the models round it


@dataclass
class Options:
    """What the other pathways need from this one."""

    model: str  # its name, for messages
    regulatory: bool = False  # DFAULT
    pollutant: str = "OTHER"
    periods: dict[str, Card] = field(default_factory=dict)  # "1", "24", "MONTH", "PERIOD" ...
    elevated: bool = False
    elevation_unit: float = 1.0  # m; of receptors only
    flagpole: float | None = None  # the default height; None if heights are ignored
    output_files: list[Card] = field(default_factory=list)

    def as_in_model(self, text: str) -> str:
        """Return a note that tells of one of the model's own rules."""
        return f"{text}, as in {self.model}."

    @property
    def overridden(self) -> str:
        """The end of a note on a value that DFAULT cancels."""
        return self.as_in_model("DFAULT overrides it")


def period_name(card: Card, index: int) -> str:
    """Return an averaging time in one spelling: "03" and "3." are "3"."""
    if card.fields[index][0].isalpha():
        return card.word(index, ("MONTH", "PERIOD", "ANNUAL"))
    return str(whole(card.number(index), "the hours of an average", 1, 8784))


class Control:
    """Reads the common keywords. Each model adds MODELOPT and its own."""

    def __init__(self, model: str, draft: Draft) -> None:
        self.draft = draft
        self.options = Options(model)
        self.model_card: Card | None = None
        self.decay_given: tuple[Card, float] | None = None

    def readers(self) -> dict[str, Reader]:
        """Return the reader of each keyword."""
        return {
            "TITLEONE": self.title,
            "TITLETWO": self.title,
            "AVERTIME": self.averaging_times,
            "POLLUTID": self.pollutant,
            "HALFLIFE": self.decay,
            "DCAYCOEF": self.decay,
            "ELEVUNIT": self.elevation_unit,
            "FLAGPOLE": self.flagpole,
            "RUNORNOT": self.run_or_not,
            **dict.fromkeys(("EVENTFIL", "SAVEFILE", "ERRORFIL"), self.options.output_files.append),
        }

    def title(self, card: Card) -> None:
        lines = (self.draft.tables.get("title"), card.text.replace("\0", ""))
        self.draft.tables["title"] = " - ".join(filter(None, lines))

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
            self.draft.note(card, self.options.as_in_model(f"it has no effect after {earlier}"))
        else:
            self.decay_given = card, LN_2 / value if card.keyword == "HALFLIFE" else value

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
