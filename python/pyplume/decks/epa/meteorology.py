"""The ME pathway of both models: the hours to run, the wind's rotation and its speed bins."""

import math
import re
from datetime import datetime, timedelta

from pyplume.decks.card import Card, CardError, whole
from pyplume.decks.draft import Draft, Reader
from pyplume.decks.epa.control import Options

ONCE = ("SURFDATA", "UAIRDATA", "STARTEND", "WDROTATE", "WINDCATS")
_DEFAULT_FIRST_YEAR = 1950
_DAY = re.compile(r"(?:(\d{1,2})/)?(\d{1,3})", re.ASCII)


class Meteorology:
    """Reads the common keywords. Each model adds its files and its own keywords."""

    YEARS_BEFORE_SURFDATA = 0  # that two-digit years may fall

    def __init__(self, options: Options, draft: Draft) -> None:
        self.options = options
        self.draft = draft
        self.first_year = _DEFAULT_FIRST_YEAR  # of the century that two-digit years fall in
        self.year: int | None = None
        self.days: set[int] = set()
        self.speed_edges: list[float] | None = None

    def read(self, cards: list[Card], own: dict[str, Reader]) -> None:
        """Put the `weather` table in the draft; `own` has the readers of the other keywords."""
        self.draft.tables["weather"] = {}
        readers = {
            "SURFDATA": self.station,
            "UAIRDATA": self.station,
            "STARTEND": self.start_and_end,
            "DAYRANGE": self.day_range,
            "WDROTATE": self.rotation,
            "WINDCATS": self.speed_bins,
        }
        # Dates are read by the year on SURFDATA.
        self.draft.read(sorted(cards, key=lambda card: card.keyword != "SURFDATA"), readers | own)

    def _put(self, card: Card, key: str, value: object) -> None:
        self.draft.put(card, "weather", key, value)

    def station(self, card: Card) -> None:
        card.expect(2, math.inf, "a station number and a year")
        year = whole(card.number(1), "the year", 0, 9000)
        if card.keyword == "SURFDATA":
            if year >= 100:
                self.first_year = year - self.YEARS_BEFORE_SURFDATA
                self._put(card, "first_year", self.first_year)
            self.year = self._full_year(year)

    def _full_year(self, year: int) -> int:
        return year if year >= 100 else self.first_year + (year - self.first_year) % 100

    def start_and_end(self, card: Card) -> None:
        values = [whole(value, "part of a date", 0, 9000) for value in card.numbers()]
        if len(values) == 6:
            values = [*values[:3], 1, *values[3:], 24]
        if len(values) != 8:
            raise CardError(f"got {len(values)} numbers, expected year month day [hour], twice.")
        # Hours are labelled by their end.
        start = self._midnight(*values[:3]) + timedelta(hours=max(_hour(values[3]) - 1, 0))
        end = self._midnight(*values[4:7]) + timedelta(hours=_hour(values[7]))
        if end <= start:
            raise CardError(f"it ends at {end}, before it starts at {start}. Swap the dates.")
        self._put(card, "start", start)
        self._put(card, "end", end)

    def _midnight(self, year: int, month: int, day: int) -> datetime:
        try:
            return datetime(self._full_year(year), month, day)
        except ValueError:
            raise CardError(f"{year} {month} {day} is no date. Give year month day.") from None

    def day_range(self, card: Card) -> None:
        card.expect(1, math.inf, "days, such as 45, 1-90 or 1/1-3/31")
        for field in card.fields:
            ends = [self._day_of_year(end) for end in field.split("-", 1)]
            if ends[0] > ends[-1]:
                raise CardError(f'"{field}" runs backwards. Split it at the end of the year.')
            self.days.update(range(ends[0], ends[-1] + 1))
        self._put(card, "days", sorted(self.days))

    def _day_of_year(self, text: str) -> int:
        if not (found := _DAY.fullmatch(text)):
            raise CardError(f'got "{text}", expected a day of the year or month/day.')
        if found[1] is None:
            return whole(int(found[2]), "a day of the year", 1, 366)
        if self.year is None:
            raise CardError("month/day needs the year. Add ME SURFDATA.")
        return self._midnight(self.year, int(found[1]), int(found[2])).timetuple().tm_yday

    def rotation(self, card: Card) -> None:
        self._put(card, "wind_rotation", card.some_numbers(0, 1, 1, "one angle")[0])

    def speed_bins(self, card: Card) -> None:
        edges = card.some_numbers(0, 5, 5, "the upper edges of five bins")
        if edges != sorted(edges):
            raise CardError(f'got "{card.text}", expected speeds in ascending order.')
        self.speed_edges = edges


def _hour(value: int) -> int:
    return whole(value, "the hour", 0, 24)
