"""The ME pathway: the weather file, the hours to run, and values by stability class."""

import math
import re
from datetime import datetime, timedelta

from pyplume.decks.card import Card, CardError, scaled, whole
from pyplume.decks.draft import Draft
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.isc import lacking
from pyplume.decks.isc.control import OVERRIDDEN, Options
from pyplume.decks.isc.lengths import length_unit
from pyplume.weather.observations import DRY_LAPSE_RATE

GRAMMAR = Grammar(
    once=(
        *("INPUTFIL", "ANEMHGHT", "SURFDATA", "UAIRDATA", "STARTEND", "WDROTATE", "WINDCATS"),
        *lacking.KEYWORDS["ME"],
    ),
    repeatable=("DAYRANGE", "WINDPROF", "DTHETADZ"),
    required=("INPUTFIL", "ANEMHGHT"),
)

_CLASSES = "ABCDEF"
_DEFAULT_FIRST_YEAR = 1950
_DAY = re.compile(r"(?:(\d{1,2})/)?(\d{1,3})", re.ASCII)


def read_meteorology(cards: list[Card], options: Options, draft: Draft) -> list[float] | None:
    """Put the `weather` table in the draft. Return the edges of the speed bins, if given."""
    draft.tables["weather"] = {}
    weather = _Meteorology(options, draft)
    readers = {
        "INPUTFIL": weather.input_file,
        "ANEMHGHT": weather.anemometer,
        "SURFDATA": weather.station,
        "UAIRDATA": weather.station,
        "STARTEND": weather.start_and_end,
        "DAYRANGE": weather.day_range,
        "WDROTATE": weather.rotation,
        "WINDCATS": weather.speed_bins,
        "WINDPROF": weather.class_row,
        "DTHETADZ": weather.class_row,
    }
    # Dates are read by the year on SURFDATA.
    draft.read(sorted(cards, key=lambda card: card.keyword != "SURFDATA"), readers)
    weather.put_classes()
    return weather.speed_edges


class _Meteorology:
    def __init__(self, options: Options, draft: Draft) -> None:
        self.options = options
        self.draft = draft
        self.first_year = _DEFAULT_FIRST_YEAR  # of the century that two-digit years fall in
        self.year: int | None = None
        self.days: set[int] = set()
        self.speed_edges: list[float] | None = None
        self.class_rows: dict[str, tuple[Card, dict[int, float]]] = {}

    def _put(self, card: Card, key: str, value: object) -> None:
        self.draft.put(card, "weather", key, value)

    def input_file(self, card: Card) -> None:
        with self.draft.reading(card):
            self._put(card, "file", card.file(self.draft.folder))
        layout = "".join(card.fields[1:])
        if layout in ("UNFORM", "CARD"):
            raise CardError(
                f"pyplume does not read {layout} weather. Write it in the default ASCII layout."
            )
        if layout == "FREE":
            self._put(card, "record_format", "free")
        elif layout.startswith("("):
            self._put(card, "record_format", layout)
        elif layout:
            raise CardError(f'got "{layout}", expected FREE or a Fortran format in brackets.')

    def anemometer(self, card: Card) -> None:
        card.expect(1, 2, "a height, then METERS or FEET")
        unit = length_unit(card, 1) if len(card.fields) == 2 else 1.0
        self._put(card, "wind_height", scaled(card.number(0), unit))

    def station(self, card: Card) -> None:
        card.expect(2, math.inf, "a station number and a year")
        year = whole(card.number(1), "the year", 0, 9000)
        if card.keyword == "SURFDATA":
            if year >= 100:
                self.first_year = year
                self._put(card, "first_year", year)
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

    def class_row(self, card: Card) -> None:
        if self.options.regulatory:
            self.draft.note(card, f"it has no effect. {OVERRIDDEN}")
            return
        names = (*_CLASSES, *"123456")
        index = names.index(card.word(0, names)) % 6
        values = card.some_numbers(1, 6, 6, "six, one for each bin of wind speed")
        self.class_rows.setdefault(card.keyword, (card, {}))[1][index] = values[0]
        unused = card.keyword == "DTHETADZ" and _CLASSES[index] not in "EF"
        if len(set(values)) > 1 and not unused:
            raise CardError(
                "pyplume lacks values that vary with the wind speed. Give six equal ones."
            )

    def put_classes(self) -> None:
        table = {}
        for keyword, (card, rows) in self.class_rows.items():
            if absent := [name for index, name in enumerate(_CLASSES) if index not in rows]:
                self.draft.refuse(card, f"there is no line for class {', '.join(absent)}. Add it.")
            elif keyword == "WINDPROF":
                table["wind_exponent"] = [rows[index] for index in range(6)]
            else:
                gradients = [round(rows[index] - DRY_LAPSE_RATE, 12) for index in range(6)]
                table["temperature_gradient"] = gradients
            self._put(card, "classes", table)


def _hour(value: int) -> int:
    return whole(value, "the hour", 0, 24)
