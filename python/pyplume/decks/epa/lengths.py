"""Lengths that a deck may give in feet."""

from pyplume.decks.card import Card

_METRES = {"METERS": 1.0, "FEET": 0.3048}


def length_unit(card: Card, index: int = 0) -> float:
    """Return the metres in the unit that a field names."""
    return _METRES[card.word(index, tuple(_METRES))]
