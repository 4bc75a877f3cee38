"""The stations, soundings, buoys, gauges and model files that a deck names."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyplume.decks.calmet.layout import Deck
from pyplume.decks.card import Card, CardError, scaled, whole
from pyplume.errors import InputError
from pyplume.windfield.formats import read_soundings, read_stations

Table = dict[str, Any]
MODEL_ROLES = {13: "adjusted_guess", 14: "first_guess", 15: "observations"}
# By kind of line: the key that counts them, how many numbers they need, and which.
_LINES = {
    "SS": ("NSSTA", 5, "a name, the id, x, y, the time zone and the anemometer's height"),
    "US": ("NUSTA", 4, "a name, the id, x, y and the time zone"),
    "PS": ("NPSTA", 3, "a name, the id, x and y"),
}
_NAME = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,]*)""")


@dataclass(frozen=True)
class Observers:
    """How many of each kind the run uses, and the labels by which settings name them."""

    stations: int
    soundings: int
    buoys: int
    gauges: int
    model_option: int  # IPROG
    station_labels: list[str]
    sounding_labels: list[str]


def read_observers(deck: Deck) -> Observers:
    """Set the lists of `windfield`."""
    without = deck.whole("NOOBS", 0, 0, 2)
    counts = {key: deck.whole(key, 0) for key in ("NSSTA", "NUSTA", "NOWSTA")}
    for key in ((), ("NUSTA",), tuple(counts))[without]:
        if counts[key]:
            deck.draft.note(deck.card(key), f"they are not used, as NOOBS is {without}.")
        counts[key] = 0
    for key in (("NSSTA", "NUSTA"), ("NSSTA",), ())[without]:
        if not counts[key]:
            deck.refuse(key, f"it is 0, but NOOBS = {without} needs at least one such station.")
    gauges = max(deck.whole("NPSTA", 0, -1), 0)
    lists = {
        ("NSSTA", "station"): _hourly(deck, "SS", counts["NSSTA"], "SRFDAT", "surf.dat"),
        ("NUSTA", "sounding"): _soundings(deck, counts["NUSTA"]),
        ("NOWSTA", "buoy"): [
            {"file": x} for x in _files(deck, "SEADAT", "NOWSTA", counts["NOWSTA"]) if x
        ],
        ("NPSTA", "rain_gauge"): _hourly(deck, "PS", gauges, "PRCDAT", "precip.dat"),
    }
    for (key, setting), tables in lists.items():
        if tables:
            deck.put(key, setting, tables)
    option = deck.whole("IPROG", 0, 0, 15)
    if option in MODEL_ROLES:
        _read_model(deck, option)
    elif option == 0 and without:
        deck.refuse("NOOBS", f"{without} needs a weather model. Set IPROG to 13, 14 or 15.")
    return Observers(
        counts["NSSTA"],
        counts["NUSTA"],
        counts["NOWSTA"],
        gauges,
        option,
        [table.get("name", table["id"]) for table in lists["NSSTA", "station"]],
        [table["name"] for table in lists["NUSTA", "sounding"]],
    )


def _read_model(deck: Deck, option: int) -> None:
    if "M3DDAT" in deck.files or "NM3D" in deck:
        files = _files(deck, "M3DDAT", "NM3D", deck.whole("NM3D", 1, 1))
    else:
        files = [deck.file("MM4DAT", "mm4.dat")]
    deck.put("NM3D", "model_file", list(filter(None, files)))
    deck.put("IPROG", "model_role", MODEL_ROLES[option])


def _first(deck: Deck, items: list[Any], key: str, count: int, what: str) -> list[Any]:
    if len(items) < count:
        deck.refuse(key, f"it is {count}, but the deck has {len(items)} {what}. Make them agree.")
    elif len(items) > count > 0:
        text = f"only the first {count} of {len(items)} {what} are used, as in CALMET."
        deck.draft.note(deck.card(key), text)
    return items[:count]


def _files(deck: Deck, key: str, count_key: str, count: int) -> list[Path | None]:
    blocks = _first(deck, deck.files.get(key, []), count_key, count, f"{key} files")
    return [block.file(key, "") for block in blocks]


def _lines(deck: Deck, kind: str, count: int) -> list[tuple[Card, Table]]:
    """Return each station's card and table, with names that are all different."""
    count_key, needed, layout = _LINES[kind]
    found: list[tuple[Card, Table]] = []
    names: set[str] = set()
    for card in _first(deck, deck.stations.get(kind, []), count_key, count, f"{kind} lines"):
        with deck.draft.reading(card):
            quoted = _NAME.match(card.text)
            name = (quoted[quoted.lastindex or 0] if quoted else "").strip()
            rest = card.text[quoted.end() if quoted else 0 :].upper().replace(",", " ")
            values = replace(card, fields=tuple(rest.split())).numbers()
            if len(values) < needed:
                raise CardError(f'got "{card.text[:80]}", expected {layout}.')
            identifier = str(whole(values[0], "the id", 0, 2**31 - 1))
            if not name or name.casefold() in names:
                name = f"{name} {card.keyword}".strip()
            names.add(name.casefold())
            table: Table = {"name": name, "id": identifier}
            table |= {"x": scaled(values[1], 1000), "y": scaled(values[2], 1000)}
            found.append((card, table | ({"wind_height": values[4]} if kind == "SS" else {})))
    return found


def _hourly(deck: Deck, kind: str, count: int, key: str, default: str) -> list[Table]:
    path = deck.file(key, default) if count else None
    if path and kind not in deck.stations:  # the file may place its stations itself
        try:
            stations = read_stations(path)
        except InputError as error:
            deck.refuse(key, f"{path.name}: {error.problems[0]}")
            return []
        if stations[0].longitude is not None:
            listed = _first(
                deck, list(stations), _LINES[kind][0], count, f"stations in {path.name}"
            )
            return [{"file": path, "id": station.identifier} for station in listed]
    tables = [table | {"file": path} for _, table in _lines(deck, kind, count)]
    return tables if path else []


def _soundings(deck: Deck, count: int) -> list[Table]:
    tables = []
    files = _files(deck, "UPDAT", "NUSTA", count)
    for (card, table), path in zip(_lines(deck, "US", count), files, strict=False):
        if path is None:
            continue
        try:
            found = read_soundings(path).identifier
        except InputError as error:
            deck.draft.refuse(card, f"{path.name}: {error.problems[0]}")
            continue
        if found.isdecimal() and found.lstrip("0") != table["id"].lstrip("0"):
            text = f"its id is {table['id']}, but {path.name} holds station {found}."
            deck.draft.refuse(card, f"{text} List the UPDAT files in the order of the US lines.")
        tables.append({key: table[key] for key in ("name", "x", "y")} | {"file": path})
    return tables
