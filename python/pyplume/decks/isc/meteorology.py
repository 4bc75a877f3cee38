"""The ME pathway: the weather file, and values by stability class."""

from pyplume.decks.card import Card, CardError, scaled
from pyplume.decks.draft import Draft, Reader
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.lengths import length_unit
from pyplume.decks.epa.meteorology import ONCE, Meteorology
from pyplume.decks.epa.runstream import Grammar
from pyplume.decks.isc import lacking
from pyplume.weather.observations import DRY_LAPSE_RATE

GRAMMAR = Grammar(
    once=("INPUTFIL", "ANEMHGHT", *ONCE, *lacking.KEYWORDS["ME"]),
    repeatable=("DAYRANGE", "WINDPROF", "DTHETADZ"),
    required=("INPUTFIL", "ANEMHGHT"),
)

_CLASSES = "ABCDEF"


def read_meteorology(cards: list[Card], options: Options, draft: Draft) -> list[float] | None:
    """Put the `weather` table in the draft. Return the edges of the speed bins, if given."""
    weather = _Meteorology(options, draft)
    readers: dict[str, Reader] = {
        "INPUTFIL": weather.input_file,
        "ANEMHGHT": weather.anemometer,
        "WINDPROF": weather.class_row,
        "DTHETADZ": weather.class_row,
    }
    weather.read(cards, readers)
    weather.put_classes()
    return weather.speed_edges


class _Meteorology(Meteorology):
    def __init__(self, options: Options, draft: Draft) -> None:
        super().__init__(options, draft)
        self.class_rows: dict[str, tuple[Card, dict[int, float]]] = {}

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

    def class_row(self, card: Card) -> None:
        if self.options.regulatory:
            self.draft.note(card, f"it has no effect. {self.options.overridden}")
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
