"""One source's cards as a `source` table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyplume.decks.card import Card, CardError, scaled, whole
from pyplume.decks.draft import Draft, KeyPath
from pyplume.decks.epa.control import Options
from pyplume.decks.epa.factors import FactorKind
from pyplume.scenario.sources import EXIT_TEMPERATURE

# For each type: the least and the most numbers on SRCPARAM, and what they are.
PARAMETERS = {
    "POINT": (5, 5, "rate, height, exit temperature, exit velocity and diameter"),
    "VOLUME": (4, 4, "rate, height, sigma-y and sigma-z"),
    "AREA": (3, 6, "rate, height, x side [y side [angle [sigma-z]]]"),
    "AREAPOLY": (3, 4, "rate, height, number of vertices [sigma-z]"),
    "AREACIRC": (3, 5, "rate, height, radius [number of sides [sigma-z]]"),
}


@dataclass
class DeckSource:
    """What the cards have said about a source."""

    name: str
    type: str = ""  # empty if its LOCATION was refused
    x: float = 0.0
    y: float = 0.0
    elevation: float | None = None
    cards: dict[str, Card] = field(default_factory=dict)  # the first of each keyword
    values: dict[str, list[float]] = field(default_factory=dict)  # by keyword, lines joined
    refused: set[str] = field(default_factory=set)  # keywords with a faulty line
    factor_kind: str = ""
    hourly: Path | None = None
    end: tuple[float, float] | None = None  # of a line
    own_keys: dict[str, Any] = field(default_factory=dict)  # that only one model has

    def complete(self, keyword: str, count: int, draft: Draft) -> list[float] | None:
        """Return a keyword's values if there are `count`; refuse any other number of them."""
        if keyword not in self.cards or keyword in self.refused:
            return None
        if len(values := self.values[keyword]) != count:
            problem = f"source {self.name} has {len(values)} values, expected {count}."
            draft.refuse(self.cards[keyword], problem)
            return None
        return values


@dataclass(frozen=True)
class Shared:
    """What holds for every source of a deck."""

    options: Options
    factor_kinds: Mapping[str, FactorKind]
    rate_factor: float
    speed_edges: list[float] | None


def put_source(source: DeckSource, shared: Shared, draft: Draft) -> None:
    """Add the source to the draft, unless a card that it needs was refused."""
    if not source.type or "SRCPARAM" in source.refused:
        return
    location = source.cards["LOCATION"]
    if "SRCPARAM" not in source.cards:
        draft.refuse(location, f"source {source.name} has no SRCPARAM. Add one.")
        return
    card = source.cards["SRCPARAM"]
    with draft.reading(card):
        rate, height, *rest = source.values["SRCPARAM"]
        table = {"name": source.name, "x": source.x, "y": source.y, "height": height}
        table |= _geometry(source, rest, shared.options, draft)
        rate_key = "emission_per_area" if source.type.startswith("AREA") else "emission"
        rate_factor = shared.rate_factor
        if source.type == "LINE":  # whose rate the deck gives by area
            rate_key, rate_factor = "emission_per_length", scaled(rate_factor, rest[0])
        table[rate_key] = {shared.options.pollutant: scaled(abs(rate), rate_factor)}
        optional = {
            "subtract": rate < 0,
            "hourly": source.hourly,
            "factors": _factors(source, rate_factor, shared, draft),
        }
        table |= {key: value for key, value in optional.items() if value} | source.own_keys
        if shared.options.elevated:
            table["elevation"] = source.elevation or 0.0
        table = {key: value for key, value in table.items() if value is not None}
        draft.append(card, "source", table, _origins(source))


def _origins(source: DeckSource) -> dict[KeyPath, Card]:
    keywords: dict[KeyPath, str] = {
        **{(key,): "LOCATION" for key in ("name", "x", "y", "elevation")},
        ("building", "height"): "BUILDHGT",
        ("building", "width"): "BUILDWID",
        ("factors",): "EMISFACT",
        ("vertices",): "LOCATION" if source.end else "AREAVERT",
    }
    return {path: source.cards[word] for path, word in keywords.items() if word in source.cards}


def _geometry(
    source: DeckSource, values: list[float], options: Options, draft: Draft
) -> dict[str, Any]:
    if source.type.startswith("POINT"):
        return _stack(source, values, options, draft)
    if source.type == "LINE":
        path = {"x": None, "y": None, "vertices": [(source.x, source.y), source.end]}
        return {"kind": "line", **path, **dict(zip(("width", "sigma_z"), values, strict=False))}
    if source.type == "VOLUME":
        return {"kind": "volume", "sigma_y": values[0], "sigma_z": values[1]}
    if source.type == "AREA":
        size = [values[0], values[:2][-1]]
        optional = dict(zip(("angle", "sigma_z"), values[2:], strict=False))
        return {"kind": "area", "size": size, **optional}
    if source.type == "AREACIRC":
        return {"kind": "area", **dict(zip(("radius", "sides", "sigma_z"), values, strict=False))}
    optional = dict(zip(("sigma_z",), values[1:], strict=False))
    vertices = _vertices(source, whole(values[0], "the number of vertices", 3, 10_000))
    return {"kind": "area", "x": None, "y": None, "vertices": vertices, **optional}


def _stack(
    source: DeckSource, values: list[float], options: Options, draft: Draft
) -> dict[str, Any]:
    temperature, velocity, diameter = values
    card = source.cards["SRCPARAM"]
    if 0 < temperature < EXIT_TEMPERATURE.least:
        draft.note(
            card,
            options.as_in_model(f"{temperature:g} K is raised to the air's") + " Was it in °C?",
        )
        temperature = 0.0
    if velocity < 0:
        draft.note(
            card, options.as_in_model(f"the exit velocity of {velocity:g} m/s is taken as 0")
        )
    # A temperature of 0 or less is an excess over the air's.
    key = "exit_temperature" if temperature > 0 else "exit_temperature_excess"
    return {"diameter": diameter, "exit_velocity": max(velocity, 0.0), key: abs(temperature)}


def _vertices(source: DeckSource, count: int) -> list[tuple[float, float]]:
    values = source.values.get("AREAVERT", [])
    vertices = list(zip(values[::2], values[1::2], strict=False))
    closed = len(vertices) == count + 1 and vertices[0] == vertices[-1]
    if len(values) != 2 * (count + closed):
        raise CardError(
            f"{count} vertices need {2 * count} numbers on AREAVERT, but source {source.name} "
            f"has {len(values)}."
        )
    if max(abs(vertices[0][0] - source.x), abs(vertices[0][1] - source.y)) > 0.5:
        raise CardError(f"the first AREAVERT of {source.name} is not its LOCATION. Make it so.")
    return vertices[:count]


def _factors(
    source: DeckSource, rate_factor: float, shared: Shared, draft: Draft
) -> dict[str, Any]:
    table: dict[str, Any] = {}
    if source.hourly and rate_factor != 1:
        table["constant"] = rate_factor  # the file's rates are in the deck's unit too
    if source.factor_kind:
        kind = shared.factor_kinds[source.factor_kind]
        if values := source.complete("EMISFACT", kind.count, draft):
            table[kind.key] = kind.spread(values)
        if kind.key == "class_speed" and shared.speed_edges:
            table["speed_edges"] = shared.speed_edges
    return table
