"""The OU pathway of both models. What its text files ask for is kept in the result."""

import math
import re
from typing import Any

from pyplume.decks.card import Card, CardError, scaled
from pyplume.decks.draft import Draft
from pyplume.decks.epa.control import Options, period_name
from pyplume.decks.epa.sources import Emitters

KEYWORDS = (
    *("RECTABLE", "MAXTABLE", "DAYTABLE", "MAXIFILE", "POSTFILE", "PLOTFILE", "TOXXFILE"),
    "SEASONHR",
)

_ORDINALS = "FIRST SECOND THIRD FOURTH FIFTH SIXTH SEVENTH EIGHTH NINTH TENTH"
_WHOLE_RUN = ("PERIOD", "ANNUAL")  # every result has these means
_KEPT = {
    "RECTABLE": "the highest values at each receptor",
    "PLOTFILE": "the highest values at each receptor",
    "POSTFILE": "every value of the POSTFILE averages",
    "DAYTABLE": "every value of the DAYTABLE averages",
    "MAXIFILE": "counts of the values above each threshold",
    "TOXXFILE": "counts of the values above each threshold",
}


def read_output(cards: list[Card], options: Options, emitters: Emitters, draft: Draft) -> None:
    """Put the averages in the draft, with what the output requests need of each.

    Keywords other than `KEYWORDS` ask for nothing that a result must keep.
    """
    output = _Output(options, emitters)
    readers = {
        "RECTABLE": output.ranks,
        "MAXTABLE": output.overall_highs,
        "DAYTABLE": output.daily_tables,
        "MAXIFILE": output.exceedances,
        "TOXXFILE": output.exceedances,
        "POSTFILE": output.every_value,
        "PLOTFILE": output.plot,
        "SEASONHR": output.seasons,
    }
    draft.read((card for card in cards if card.keyword in readers), readers)
    for period, table in output.averages.items():
        draft.append(options.periods[period], "average", table)
    if requests := dict.fromkeys(card.keyword for card in (*options.output_files, *cards)):
        kept = dict.fromkeys(["the means", *(_KEPT[word] for word in requests if word in _KEPT)])
        draft.notes.append(
            f"No text output is written for {', '.join(requests)}. "
            f"The result holds {'; '.join(kept)}."
        )


class _Output:
    def __init__(self, options: Options, emitters: Emitters) -> None:
        self.options = options
        self.emitters = emitters
        self.averages: dict[str, dict[str, Any]] = {
            period: {"monthly": True} if period == "MONTH" else {"hours": int(period)}
            for period in options.periods
            if period not in _WHOLE_RUN
        }

    def _chosen(self, card: Card, index: int = 0) -> list[dict[str, Any]]:
        """Return the averages that a field names: none for the whole run, all for ALLAVE."""
        if card.fields[index] == "ALLAVE":
            return list(self.averages.values())
        period = period_name(card, index)
        if period in _WHOLE_RUN or not self.options.periods:
            return []
        if period not in self.averages:
            raise CardError(f"{period} is not among the averaging times. Add it to CO AVERTIME.")
        return [self.averages[period]]

    def _keep_ranks(self, card: Card, fields: tuple[str, ...]) -> None:
        deepest = max(_rank(word) for field in fields for word in field.split("-", 1))
        for table in self._chosen(card):
            if deepest > table.get("ranks", 1):
                table["ranks"] = deepest

    def ranks(self, card: Card) -> None:
        card.expect(2, math.inf, "an averaging time or ALLAVE, then ranks such as FIRST-THIRD")
        self._keep_ranks(card, card.fields[1:])

    def overall_highs(self, card: Card) -> None:
        card.expect(2, 2, "an averaging time or ALLAVE, then a count")
        self._chosen(card)
        card.number(1)

    def daily_tables(self, card: Card) -> None:
        card.expect(1, math.inf, "averaging times or ALLAVE")
        for index in range(len(card.fields)):
            for table in self._chosen(card, index):
                table["fields"] = True

    def exceedances(self, card: Card) -> None:
        if card.keyword == "MAXIFILE":
            card.expect(4, 5, "an averaging time, a group, a threshold and a file")
            card.word(1, self.emitters.groups)
        else:
            card.expect(3, 4, "an averaging time, a threshold and a file")
        given = card.number(2 if card.keyword == "MAXIFILE" else 1)
        if given < 0:
            raise CardError(f"got {given:g}, expected a threshold of 0 or more.")
        for table in self._chosen(card):
            known = table.get("thresholds", {}).get(self.options.pollutant, [])
            thresholds = sorted({*known, scaled(given, self.emitters.output_unit)})
            table["thresholds"] = {self.options.pollutant: thresholds}

    def every_value(self, card: Card) -> None:
        card.expect(4, 5, "an averaging time, a group, PLOT or UNFORM, and a file")
        card.word(1, self.emitters.groups)
        for table in self._chosen(card):
            table["fields"] = True

    def plot(self, card: Card) -> None:
        card.expect(3, 5, "an averaging time, a group, [a rank] and a file")
        card.word(1, self.emitters.groups)
        if card.fields[0] not in _WHOLE_RUN:
            self._keep_ranks(card, card.fields[2:3])

    def seasons(self, card: Card) -> None:
        card.expect(2, 3, "a group and a file")
        card.word(0, self.emitters.groups)


def _rank(word: str) -> int:
    if word in (ordinals := _ORDINALS.split()):
        return ordinals.index(word) + 1
    if found := re.fullmatch(r"([1-9]\d{0,2})(?:ST|ND|RD|TH)?", word, re.ASCII):
        return int(found[1])
    raise CardError(f'got "{word}", expected a rank such as FIRST or 2ND.')
