"""Stacks, areas, buoyant lines and volumes (groups 13 to 16)."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from pyplume.decks.blocks import Block, folded
from pyplume.decks.calpuff.layout import Deck, SourceGroup
from pyplume.decks.calpuff.receptors import KILOMETRE
from pyplume.decks.calpuff.species import flags_of
from pyplume.decks.calpuff.variation import Factors, read_variation
from pyplume.decks.card import Card, CardError, scaled
from pyplume.decks.draft import Draft, KeyPath
from pyplume.errors import suggest
from pyplume.scenario.presets import preset_choices
from pyplume.scenario.puff import Puff

_LOWEST_WIND = preset_choices("puff", Puff, "calpuff")["lowest_wind_height"]
_YEAR = 365 * 86400  # s
_POUND = 453.59237  # g
# Grams a second in each unit code. An odour unit times a cubic metre, or a becquerel, is a gram.
_UNITS = (
    1,
    1000 / 3600,
    _POUND / 3600,
    2000 * _POUND / _YEAR,
    1,
    1 / 60,
    1e6 / _YEAR,
    1,
    1e9 / _YEAR,
)
_NOT_MASS = {5: "odour units", 6: "odour units", 8: "Bq/m³", 9: "Bq/m³"}
# What comes before the rates in X.
_COLUMNS = {
    "stack": (
        *("x", "y", "height", "elevation", "diameter", "exit_velocity", "exit_temperature"),
        "downwash",
    ),
    "area": ("height", "elevation", "sigma_z"),
    "line": ("x1", "y1", "x2", "y2", "height", "elevation"),
    "volume": ("x", "y", "height", "elevation", "sigma_y", "sigma_z"),
}
_LINE_GROUP = {
    "XL": "length",
    "HBL": "building_height",
    "WBL": "building_width",
    "DXL": "separation",
    "FPRIMEL": "buoyancy",
}


@dataclass
class _Source:
    kind: str
    name: str
    block: Block
    table: dict[str, Any] = field(default_factory=dict)  # empty if X was refused
    rates: dict[str, float] = field(default_factory=dict)  # by the species' capitals
    factors: dict[str, Factors] = field(default_factory=dict)  # the same
    origins: dict[KeyPath, Card] = field(default_factory=dict)
    shape: Block | None = None


def read_sources(deck: Deck, draft: Draft) -> None:
    """Put the sources in the draft, and with MSOURCE a group for each."""
    emitted = [index for index, key in enumerate(deck.species, 1) if flags_of(deck, key)[0]]
    sources = [
        source
        for kind, group in deck.sources.items()
        for source in _read_group(kind, group, deck, max(emitted, default=0))
    ]
    # CALPUFF lets sources of different kinds share a name.
    uses = Counter(source.name.casefold() for source in sources)
    for source in sources:
        if uses[source.name.casefold()] > 1:
            source.name = f"{source.name} {source.kind}"
        if source.table:
            _put_source(source, deck, draft)
    if deck.sources["line"].sources:
        header = deck.sources["line"].header
        table = {name: header.number(key) for key, name in _LINE_GROUP.items()}
        table["segments"] = header.number("MXNSEG", 7)
        draft.put(header.card("NLINES"), "puff", "buoyant_lines", table)


def _read_group(kind: str, group: SourceGroup, deck: Deck, least_rates: int) -> list[_Source]:
    draft, columns = group.header.draft, _COLUMNS[kind]
    code = group.header.whole(group.unit_key, 1, 1, len(_UNITS)) if group.sources else 1
    if code in _NOT_MASS:
        text = f"results are labelled µg/m³. Divide them by a million for {_NOT_MASS[code]}."
        draft.note(group.header.card(group.unit_key), text)
    layout = f"{len(columns) + len(deck.species)}: {', '.join(columns)} and a rate for each species"
    sources: dict[str, _Source] = {}
    for number, block in enumerate(group.sources, start=1):
        source = _Source(kind, block.text("SRCNAM", f"{kind}{number}"), block)
        if sources.setdefault(folded(source.name), source) is not source:
            draft.refuse(block.card("SRCNAM"), f'"{source.name}" is used twice. Rename one.')
        counts = len(columns) + least_rates, len(columns) + len(deck.species)
        if values := block.values("X", *counts, layout):
            for name, value in zip(columns, values, strict=False):
                source.table[name] = scaled(value, KILOMETRE) if name[0] in "xy" else value
            rates = values[len(columns) :] + [0.0] * len(deck.species)
            for key, rate in zip(deck.species, rates, strict=False):
                source.rates[key] = scaled(rate, _UNITS[code - 1])
    _attach(group, sources, deck)
    for source in sources.values():
        if source.table and kind != "volume":
            with draft.reading(source.block.card("X")):
                {"stack": _stack, "area": _area, "line": _line}[kind](source, group.header)
    return list(sources.values())


def _attach(group: SourceGroup, sources: dict[str, _Source], deck: Deck) -> None:
    """Give each source the later blocks that name it."""

    def named(name: str) -> _Source:
        if name not in sources:
            raise CardError(f'no source of this kind is "{name}". {suggest(name, sources)}')
        return sources[name]

    draft = group.header.draft
    for block in group.shapes:
        if block.require("SRCNAM"):
            with draft.reading(block.card("SRCNAM")):
                source = named(block.card("SRCNAM").fields[0])
                if source.shape:
                    raise CardError(f'"{source.name}" has such a block already. Remove one.')
                source.shape = block
    for block in group.variations:
        with draft.reading(next(iter(block.cards.values()))):
            card, name, species, factors = read_variation(block, deck)
            source = named(name)
            if source.factors.setdefault(species, factors) is not factors:
                raise CardError(
                    f'{species} of "{source.name}" has factors already. Remove one set.'
                )
            source.origins["factors",] = card


def _stack(source: _Source, _: Block) -> None:
    block, table = source.block, source.table
    for name, value in zip(("sigma_y", "sigma_z"), block.numbers("SIGYZI", (0, 0)), strict=True):
        if value > 0:
            table[name], source.origins[name,] = value, block.card("SIGYZI")
    if not block.switch("FMFAC", 1):
        table["capped"] = True
    downwash = table.pop("downwash")
    if downwash == 2 and block.number("ZPLTFM", 0):
        text = "pyplume lacks downwash by a raised platform. Set ZPLTFM to 0 to run without."
        block.draft.refuse(block.card("ZPLTFM"), text)
    if (downwash >= 1) != bool(source.shape):
        has = "a" if source.shape else "no"
        raise CardError(
            f"the flag for downwash is {downwash:g}, but the stack has {has} block of HEIGHT and "
            "WIDTH. Give 1 and the block, or 0 and none."
        )
    if source.shape:
        table["building"] = {}
        for key in ("HEIGHT", "WIDTH"):
            values = source.shape.values(key, 36, 36, "36, one for each direction") or [0.0]
            table["building"][key.lower()] = values if len(set(values)) > 1 else values[0]
            source.origins["building", key.lower()] = source.shape.card(key)


def _area(source: _Source, _: Block) -> None:
    if not source.shape:
        raise CardError(f'"{source.name}" has no corners. Add a block of SRCNAM, XVERT and YVERT.')
    x, y = (source.shape.values(key, 4, 4, "four corners") or [] for key in ("XVERT", "YVERT"))
    corners = zip(x, y, strict=False)
    source.table["vertices"] = [[scaled(value, KILOMETRE) for value in pair] for pair in corners]
    source.origins["vertices",] = source.shape.card("XVERT")
    if not (x and y):
        source.table.clear()


def _line(source: _Source, header: Block) -> None:
    table = source.table
    table["vertices"] = [[table.pop(f"{axis}{end}") for axis in "xy"] for end in "12"]
    table |= {"width": header.number("WML"), "buoyant": True}
    source.origins["width",] = header.card("WML")


def _put_source(source: _Source, deck: Deck, draft: Draft) -> None:
    """Factors belong to a whole source, so one whose species vary differently becomes several."""
    parts: list[tuple[Factors, list[str]]] = []
    for key in (key for key, rate in source.rates.items() if rate):
        factors = source.factors.get(key, {})
        if not any(factors == known for known, _ in parts):
            parts.append((factors, []))
        next(keys for known, keys in parts if known == factors).append(key)
    if len(parts) > 1 and (source.kind == "line" or "chemistry" in draft.tables):
        case = "on a buoyant line" if source.kind == "line" else "with chemistry"
        text = f"pyplume lacks factors that differ by species {case}. Give them all the same."
        draft.refuse(source.origins["factors",], text)
    names = []
    for factors, keys in parts or [({}, [])]:
        names.append(f"{source.name} {deck.species[keys[0]]}" if len(parts) > 1 else source.name)
        rates = {name: source.rates[key] * (key in keys) for key, name in deck.species.items()}
        table = {"name": names[-1], "kind": source.kind, **source.table}
        table["emission_per_area" if source.kind == "area" else "emission"] = rates
        if factors:
            table["factors"] = factors
        if "class_speed" in factors:
            table["factors"] = factors | {"speed_height": max(source.table["height"], _LOWEST_WIND)}
        draft.append(source.block.card("X"), "source", table, source.origins)
    if deck["MSOURCE"].switch("MSOURCE", 0):
        draft.append(source.block.card("SRCNAM"), "group", {"name": source.name, "sources": names})
