"""AUSTAL's substances, with the properties and the short-term limits that TA Luft gives them."""

from typing import Any

from pyplume.decks.austal.deck import Deck
from pyplume.decks.draft import Draft

_GASES: dict[str, dict[str, Any]] = {
    **{name: {} for name in ("so2", "no2", "nox", "bzl", "tce", "f", "xx")},
    "no": {"converts_to": "NO2"},
    "nh3": {"deposition_velocity": 0.01},
    "hg": {"deposition_velocity": 0.005},
}
# Velocities in m/s, from table 13 of TA Luft 2002. Classes 1 and 2 make up PM10.
_DUST_CLASSES: dict[str, dict[str, Any]] = {
    "1": {"deposition_velocity": 0.001},
    "2": {"deposition_velocity": 0.01},
    "3": {"deposition_velocity": 0.05, "settling_velocity": 0.04, "coarse": True},
    "4": {"deposition_velocity": 0.2, "settling_velocity": 0.15, "coarse": True},
    "u": {"deposition_velocity": 0.07, "settling_velocity": 0.06, "coarse": True},
}
SUBSTANCES = _GASES | {
    f"{dust}-{size}": properties | {"part_of": dust.upper()}
    for dust in ("pm", "as", "cd", "hg", "ni", "pb", "tl", "xx")
    for size, properties in _DUST_CLASSES.items()
}
# How often a year the limit for a mean of so many hours may be exceeded.
_ALLOWED = {1: {"so2": 24, "no2": 18, "no": 18}, 24: {"so2": 3, "pm-1": 35, "pm-2": 35}}


def emitted(deck: Deck) -> list[str]:
    """Return the keys of the deck's substances."""
    return [key for key in deck.cards if key in SUBSTANCES]


def read_species(deck: Deck, draft: Draft) -> None:
    """Add the species that have properties, and keep the ranks that their limits refer to."""
    keys = emitted(deck)
    for key in keys:
        if SUBSTANCES[key]:
            draft.append(deck[key], "species", {"name": key.upper(), **SUBSTANCES[key]})
    for hours, allowed in _ALLOWED.items():
        if limited := [key for key in keys if key in allowed]:
            ranks = 1 + max(allowed[key] for key in limited)
            draft.append(deck[limited[0]], "average", {"hours": hours, "ranks": ranks})
