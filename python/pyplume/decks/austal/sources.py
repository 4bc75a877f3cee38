"""AUSTAL's source boxes, as stacks, cooling towers, areas and lines."""

import math
from dataclasses import dataclass
from typing import Any

from pyplume.decks.austal.deck import Deck
from pyplume.decks.austal.species import emitted
from pyplume.decks.card import CardError, scaled
from pyplume.decks.draft import Draft, KeyPath
from pyplume.tables.dmna_series import DmnaSeries

_PLACE = ("xq", "yq", "hq", "aq", "bq", "cq", "wq")
_EXIT = ("dq", "vq", "tq", "qq", "sq", "rq", "lq")
_SETTINGS = {
    **{"x": "xq", "y": "yq", "height": "hq", "size": "aq", "depth": "cq", "diameter": "dq"},
    **{"exit_velocity": "vq", "exit_temperature": "tq", "heat_emission": "qq", "rise_time": "sq"},
    **{"exit_humidity": "rq", "liquid_water": "lq"},
}
_THIN = 0.1  # m, for a side of no length
_AIR = 10.0  # °C; a stack that is no warmer is a cold jet

Values = dict[str, float]  # of one source, by key


@dataclass(frozen=True)
class Box:
    """Where a source is."""

    corners: list[tuple[float, float]]  # anticlockwise from the one at xq, yq
    middle_height: float


def read_sources(deck: Deck, draft: Draft, series: DmnaSeries | None) -> list[Box]:
    """Add the sources, which are named "01", "02"... as in the series."""
    substances = emitted(deck)
    if not (count := deck.count("hq")):
        draft.refuse(deck.cards.get("hq"), "there is no source. Give hq, a height for each.")
        return []
    if not substances:
        draft.refuse(None, "nothing that pyplume models is emitted. Add a rate such as: so2 1.0")
    varying = ("vq", "tq", *substances)
    columns = {
        key: deck.values(key, count, ", one for each height in hq", hourly=key in varying)
        for key in (*_PLACE, *_EXIT, *substances)
    }
    origins: dict[KeyPath, Any] = {(s,): deck[key] for s, key in _SETTINGS.items() if key in deck}
    origins |= {("emission", key.upper()): deck[key] for key in substances}
    boxes = []
    for index in range(count):
        name = f"{index + 1:02d}"
        given = {key: column[index] for key, column in columns.items()}
        hourly = [key for key in varying if math.isnan(given[key])]
        _match_series(deck, draft, series, name, hourly, varying)
        for key in (*_PLACE[2:6], *_EXIT):
            if given[key] < 0:
                draft.refuse(deck[key], f"got {given[key]:g} for source {name}. Give 0 or more.")
                given[key] = 0
        given |= dict.fromkeys(hourly, 0.0)
        boxes.append(box := _box(given))
        table: dict[str, Any] = {"name": name}
        table["emission"] = {key.upper(): given[key] for key in substances}
        if hourly and series:
            table["hourly"] = series.path
        with draft.reading(deck["hq"]):
            table |= _shape(name, given, box, hourly)
            if substances:
                draft.append(deck["hq"], "source", table, origins)
    return boxes


def _match_series(
    deck: Deck,
    draft: Draft,
    series: DmnaSeries | None,
    name: str,
    hourly: list[str],
    varying: tuple[str, ...],
) -> None:
    """Require a column for each "?", and none that would replace a number of the deck."""
    for key in varying if hourly else ():
        column = f"{name}.{key}"
        if series is None:
            if key in hourly:
                draft.refuse(deck[key], '"?" needs series.dmna beside the deck. Add it.')
        elif key in hourly and column not in series.names:
            text = f'{series.path.name} has no column "{column}". Add it, or give a number.'
            draft.refuse(deck[key], text)
        elif key not in hourly and column in series.names:
            text = f'{series.path.name} has the column "{column}". Give {key} a "?", or remove it.'
            draft.refuse(deck.cards.get(key), text)


def _box(given: Values) -> Box:
    cos, sin = math.cos(turn := math.radians(given["wq"])), math.sin(turn)
    x, y, a, b = (given[key] for key in ("xq", "yq", "aq", "bq"))
    corners = [
        (round(x + i * cos - j * sin, 6), round(y + i * sin + j * cos, 6))
        for i, j in ((0, 0), (a, 0), (a, b), (0, b))
    ]
    return Box(corners, given["hq"] + given["cq"] / 2)


def _shape(name: str, given: Values, box: Box, hourly: list[str]) -> dict[str, Any]:
    table: dict[str, Any] = {"height": given["hq"]}
    a, b, depth = given["aq"], given["bq"], given["cq"]
    position = {"x": given["xq"], "y": given["yq"]}
    if not (a or b or depth):
        return table | position | _outlet(name, given, hourly)
    if given["qq"] or ((given["vq"] or "vq" in hourly) and (given["dq"] or given["sq"])):
        raise CardError(
            f"pyplume lacks plume rise from a source with an extent (source {name}). Set its aq, "
            "bq and cq to 0, or its vq and qq."
        )
    table |= {"depth": depth} if depth else {}
    if bool(a) != bool(b):
        return table | {"kind": "line", "vertices": box.corners[::2], "width": _THIN}
    angle = (180 - given["wq"]) % 360 - 180  # ours is clockwise
    return table | position | {"kind": "area", "size": [a or _THIN, b or _THIN], "angle": angle}


def _outlet(name: str, given: Values, hourly: list[str]) -> dict[str, Any]:
    table: dict[str, Any] = {"diameter": given["dq"], "exit_velocity": given["vq"]}
    temperature = {"exit_temperature": round(given["tq"] + 273.15, 9)}
    if (given["rq"] or given["lq"]) and not given["sq"]:
        if given["qq"] and not given["tq"] and "tq" not in hourly:
            raise CardError(f"source {name} is a cooling tower with qq. Give its tq instead.")
        moisture = {"exit_humidity": given["rq"], "liquid_water": given["lq"]}
        return table | temperature | moisture | {"kind": "cooling_tower"}
    table |= temperature if given["tq"] > _AIR else {"exit_temperature_excess": 0.0}
    table |= {"heat_emission": scaled(given["qq"], 1e6)} if given["qq"] else {}
    return table | ({"rise_time": given["sq"]} if given["sq"] else {})
