"""Factors on a source's rates: the IVARY blocks, and the named tables of version 7."""

from typing import Any

from pyplume.decks.blocks import Block
from pyplume.decks.calpuff.layout import Deck
from pyplume.decks.card import Card, CardError
from pyplume.errors import suggest

Factors = dict[str, Any]

# The key in `factors`, and the number of values.
_BY_IVARY = (
    ("hour", 24),
    ("month", 12),
    ("season_hour", 96),
    ("class_speed", 36),
    ("temperature", 12),
)
_BY_TYPE = {
    "CONSTANT1": ("constant", 1),
    "MONTH12": ("month", 12),
    "DAY7": ("weekday", 7),
    "HOUR24": ("hour", 24),
    "HOUR24_DAY7": ("weekday_hour", 168),
    "HOUR24_MONTH12": ("month_hour", 288),
    "WSP6": ("class_speed", 6),
    "WSP6_PGCLASS6": ("class_speed", 36),
    "TEMPERATURE12": ("temperature", 12),
}
_SPEED_EDGES = (1.54, 3.09, 5.14, 8.23, 10.8)  # m/s
_TABLE_TEMPERATURE_EDGES = tuple(265.0 + 5 * n for n in range(11))  # K; IVARY has our defaults


def read_variation(block: Block, deck: Deck) -> tuple[Card, str, str, Factors]:
    """Return the card that names the source, its name, the species and the factors."""
    if "SCALEFACTOR" in block:
        card = block.card("SCALEFACTOR")
        card.expect(3, 3, "a source, a species and the name of a table")
        return card, card.fields[0], card.word(1, tuple(deck.species)), _table(card.fields[2], deck)
    species = [key for key in block.cards if key in deck.species]
    if len(species) != 1 or "SRCNAM" not in block:
        raise CardError("expected SRCNAM and the factors of one species in the block.")
    key, count = _BY_IVARY[block.whole("IVARY", None, 1, len(_BY_IVARY)) - 1]
    values = block.values(species[0], count, count, f"{count} for this IVARY")
    factors = _with_edges({key: values or [1.0] * count}, deck)
    return block.card("SRCNAM"), block.card("SRCNAM").fields[0], species[0], factors


def _table(name: str, deck: Deck) -> Factors:
    tables = {block.card("FACTORNAME").fields[0]: block for block in deck.factor_tables}
    if name not in tables:
        raise CardError(f'there is no table "{name}". {suggest(name, tables)}')
    block = tables[name]
    if (kind := block.text("FACTORTYPE").upper()) not in _BY_TYPE:
        raise CardError(f'its table has the FACTORTYPE "{kind}". {suggest(kind, _BY_TYPE)}')
    key, count = _BY_TYPE[kind]
    values = block.values("FACTORTABLE", count, count, f"{count} for {kind}") or [1.0] * count
    if key == "constant":
        return {key: values[0]}
    if key == "temperature":
        edges = deck["TKCAT"].numbers("TKCAT", _TABLE_TEMPERATURE_EDGES)
        return {key: values, "temperature_edges": edges}
    if key.startswith("weekday"):  # CALPUFF's week starts on Sunday
        values = values[count // 7 :] + values[: count // 7]
    return _with_edges({key: values * 6 if kind == "WSP6" else values}, deck)


def _with_edges(factors: Factors, deck: Deck) -> Factors:
    if "class_speed" in factors:
        factors["speed_edges"] = deck["WSCAT"].numbers("WSCAT", _SPEED_EDGES)
    return factors
