"""GRIDCART and GRIDPOLR: the cards from STA to END as a `grid` table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pyplume.decks.card import MOST_REPEATS, Card, CardError, whole
from pyplume.decks.epa.source_ids import one_source

Positions = Mapping[str, tuple[float, float]]
PARTS = {
    "GRIDCART": ("STA", "XYINC", "XPNTS", "YPNTS", "ELEV", "HILL", "FLAG", "END"),
    "GRIDPOLR": ("STA", "ORIG", "DIST", "DDIR", "GDIR", "ELEV", "HILL", "FLAG", "END"),
}


@dataclass
class Network:
    """A grid whose cards are being read. Rows are y or directions, columns x or distances."""

    name: str
    start: Card
    columns: list[float] = field(default_factory=list)
    rows: list[float] = field(default_factory=list)
    origin: tuple[float, float] = (0.0, 0.0)
    by_receptor: dict[str, list[float]] = field(default_factory=dict)  # ELEV, HILL, FLAG
    cards: dict[str, Card] = field(default_factory=dict)  # the first of each part
    refused: bool = False

    def add(self, card: Card, part: str, start: int, sources: Positions) -> None:
        """Take up a card whose values begin at field `start`."""
        self._check_alone(card, part)
        if part == "XYINC":
            x, nx, dx, y, ny, dy = card.some_numbers(start, 6, 6, "x, count, step, y, count, step")
            self.columns, self.rows = _steps(x, nx, dx), _steps(y, ny, dy)
        elif part == "GDIR":
            count, first, step = card.some_numbers(start, 3, 3, "count, first direction, step")
            self.rows = _steps(first, count, step)
        elif part == "ORIG" and len(card.fields) == start + 1 and "*" not in card.fields[start]:
            self.origin = sources[one_source(card.fields[start], sources)]
        elif part == "ORIG":
            x, y = card.some_numbers(start, 2, 2, "x and y, or a source id")
            self.origin = x, y
        elif part in ("XPNTS", "DIST"):
            self.columns += card.numbers(start)
        elif part in ("YPNTS", "DDIR"):
            self.rows += card.numbers(start)
        else:  # the models fill the grid in the order of the lines, whatever row they name
            self.by_receptor.setdefault(part, []).extend(card.numbers(start)[1:])

    def _check_alone(self, card: Card, part: str) -> None:
        rivals = {
            "XYINC": ("XYINC", "XPNTS", "YPNTS"),
            "XPNTS": ("XYINC",),
            "YPNTS": ("XYINC",),
            "GDIR": ("GDIR", "DDIR"),
            "DDIR": ("GDIR",),
            "ORIG": ("ORIG",),
        }
        for rival in rivals.get(part, ()):
            if rival in self.cards:
                raise CardError(f"{part} follows {rival} in grid {self.name}. Keep one.")
        self.cards.setdefault(part, card)

    def layout(self) -> dict[str, Any]:
        """Return the keys that place the receptors."""
        polar = self.start.keyword == "GRIDPOLR"
        if not self.columns or not self.rows:
            needs = "DIST, and GDIR or DDIR" if polar else "XYINC, or XPNTS and YPNTS"
            raise CardError(f"grid {self.name} has no receptors. Add {needs}.")
        columns = sorted(self.columns)
        if polar:
            x, y = self.origin
            return {"kind": "polar", "x": x, "y": y, "distances": columns, "directions": self.rows}
        rows = sorted(self.rows)
        if "XYINC" in self.cards and _exactly_even(columns) and _exactly_even(rows):
            return {
                "x": (columns[0] + columns[-1]) / 2,
                "y": (rows[0] + rows[-1]) / 2,
                "size": [axis[-1] - axis[0] for axis in (columns, rows)],
                "spacing": [axis[1] - axis[0] for axis in (columns, rows)],
            }
        return {"x_points": columns, "y_points": rows}

    def table_of(self, part: str) -> list[list[float]]:
        """Return the ELEV, HILL or FLAG values as rows, in the order of `layout`."""
        values, width = self.by_receptor[part], len(self.columns)
        if len(values) != width * len(self.rows):
            raise CardError(
                f"grid {self.name} has {len(values)} {part} values, expected "
                f"{len(self.rows)} rows of {width}, each line starting with its row."
            )
        if len(set(values)) == 1:
            return [values[:1]]
        rows = list(range(len(self.rows)))
        if self.start.keyword == "GRIDCART":
            rows.sort(key=self.rows.__getitem__)
        columns = sorted(range(width), key=self.columns.__getitem__)
        return [[values[row * width + column] for column in columns] for row in rows]


def _steps(first: float, count: float, step: float) -> list[float]:
    return [round(first + i * step, 9) for i in range(whole(count, "a count", 1, MOST_REPEATS))]


def _exactly_even(axis: list[float]) -> bool:
    """Tell whether a centre and a spacing give these points again without rounding."""
    return axis[0] != axis[-1] and all((8 * value).is_integer() for value in axis[:2])
