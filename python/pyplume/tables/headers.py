"""A header taken apart, and matched with the columns that are wanted."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from pyplume.tables.columns import Column
from pyplume.tables.header_units import is_usual_unit

_BRACKETS = re.compile(r"\(([^()]*(?:\([^()]*\)[^()]*)*)\)|\[([^\]]*)\]|【([^】]*)】")
_HEIGHT = re.compile(
    r"(?:\bat |@ ?|(?<![\d.]))([1-9]\d*(?:\.\d+)?) ?(?:m(?![a-z/\d])|米高?度?处?)", re.I
)
_ZONE = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt) ?(?:[-+]\d[\d:.]*)?|lst|local|bjt)(?![a-z])|北京时间?|世界时间?",
    re.I,
)
_REMARK = re.compile(r"avg|average|mean|hourly|true|from|平均|-?|[ymdhs/.: -]{5,}", re.I)


@dataclass(frozen=True)
class Header:
    """The top cell of a column."""

    index: int  # from 0
    text: str  # as in the file
    label: str  # without its unit: "SO2" of "SO2 (kg/h)"
    unit: str | None = None
    height: float | None = None  # m, as in "wind_speed_10m"
    zone: str | None = None  # as in "Time (UTC)"


def fold(text: str) -> str:
    """Return a name without what never tells two names apart."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


@lru_cache(maxsize=4096)
def _readings(text: str) -> tuple[Header, ...]:
    """Return the ways to take a header apart, the most literal first."""
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).strip().lstrip("#").strip()
    notes = ["".join(groups).strip() for groups in _BRACKETS.findall(plain)]
    notes = [n for n in notes if not any(p.fullmatch(n) for p in (_REMARK, _ZONE, _HEIGHT))]
    unit = notes[-1] if notes else None
    label = _BRACKETS.sub(" ", plain).strip(" /,_")
    if unit is None and label.endswith(("%", "°")):  # signs that names would otherwise ignore
        label, unit = label[:-1].strip(" /,_"), label[-1]
    height = float(found[1]) if (found := _HEIGHT.search(plain)) else None
    zone = found[0] if (found := _ZONE.search(plain)) else None
    bare = _ZONE.sub("", _HEIGHT.sub("", label))
    ways = [(label, unit), (bare, unit)]
    if unit is None:  # "wind_speed_kmh" or "wind speed m/s"
        for mark in re.finditer(r"[ _,/]+|(?=[°%])|(?<=[\u4e00-\u9fff])(?=[a-zA-Z])", bare):
            ending = bare[mark.end() :]
            ways += [
                (bare[: mark.start()], spelling)
                for spelling in dict.fromkeys([ending, ending.replace("_", "/")])
                if is_usual_unit(spelling)
            ]
    # Japanese exports put the group first: "風向・風速(m/s)風速".
    ways.append((_BRACKETS.split(plain)[-1], unit))
    return tuple(Header(0, text, name, unit, height, zone) for name, unit in dict.fromkeys(ways))


def parse_header(index: int, text: str, reading: int = 0) -> Header:
    found = _readings(text)[reading]
    return Header(index, text, found.label, found.unit, found.height, found.zone)


class Vocabulary:
    """The names by which the wanted columns are known."""

    def __init__(self, columns: Iterable[Column]) -> None:
        columns = list(columns)
        self._names = {fold(n): (c.name, 1) for c in columns for n in c.fallbacks}
        self._names |= {
            fold(n): (c.name, 0) for c in columns for n in (*c.aliases, *c.implied_units)
        }
        self._names |= {fold(c.name): (c.name, 0) for c in columns}

    def match(self, cells: Sequence[str]) -> dict[str, list[Header]]:
        """Return the best headers of a row for each column that it has."""
        found: dict[str, dict[int, list[Header]]] = {}
        for index, cell in enumerate(cells):
            if len(cell) > 200 or not any(map(str.isalpha, cell)):
                continue
            for reading, header in enumerate(_readings(cell)):
                if known := self._names.get(fold(header.label)):
                    ranks = found.setdefault(known[0], {})
                    ranks.setdefault(known[1], []).append(parse_header(index, cell, reading))
                    break
        return {name: ranks[min(ranks)] for name, ranks in found.items()}
