"""The ME pathway: AERMET's two files, and the elevation of their tower."""

from pathlib import Path

from pyplume.decks.aermod import lacking
from pyplume.decks.card import Card, CardError, scaled
from pyplume.decks.draft import Draft, Reader
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.lengths import length_unit
from pyplume.decks.epa.meteorology import ONCE, Meteorology
from pyplume.decks.epa.runstream import Grammar

_FILES = ("SURFFILE", "PROFFILE")
GRAMMAR = Grammar(
    once=(*_FILES, "PROFBASE", "SITEDATA", "NUMYEARS", *ONCE, *lacking.KEYWORDS["ME"]),
    repeatable=("DAYRANGE",),
    required=(*_FILES, "PROFBASE"),
)


def read_meteorology(cards: list[Card], options: Options, draft: Draft) -> list[float] | None:
    """Put the `weather` table in the draft. Return the edges of the speed bins, if given."""
    weather = _Meteorology(options, draft)
    readers: dict[str, Reader] = {
        **dict.fromkeys(_FILES, weather.input_file),
        "PROFBASE": weather.base,
        "SITEDATA": weather.station,
        "NUMYEARS": weather.years,
    }
    weather.read(cards, readers)
    return weather.speed_edges


class _Meteorology(Meteorology):
    YEARS_BEFORE_SURFDATA = 50  # AERMOD goes by the file, whichever of its years the deck names

    def __init__(self, options: Options, draft: Draft) -> None:
        super().__init__(options, draft)
        self.files: dict[str, Path] = {}

    def input_file(self, card: Card) -> None:
        self.files[card.keyword] = card.file(self.draft.folder)
        self._put(card, "file", [self.files[word] for word in _FILES if word in self.files])
        if card.fields[1:] not in ((), ("FREE",)):
            self.draft.note(card, self.options.as_in_model("the format after the name is not used"))

    def base(self, card: Card) -> None:
        card.expect(1, 2, "an elevation, then METERS or FEET")
        elevation = scaled(card.number(0), length_unit(card, 1) if card.fields[1:] else 1.0)
        self._put(card, "elevation", elevation)
        if not self.options.elevated:  # AERMOD then puts everything at the tower's foot
            self.draft.put(card, "site", "elevation", elevation)

    def years(self, card: Card) -> None:
        if card.some_numbers(0, 1, 1, "one")[0] < 1:  # it only sizes AERMOD's arrays
            raise CardError(f'got "{card.text}", expected 1 or more years.')
