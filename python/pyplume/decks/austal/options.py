"""The title, the option string, and the settings of the random walk."""

import re
from itertools import pairwise

from pyplume.decks.austal.deck import Deck
from pyplume.decks.draft import Draft
from pyplume.scenario.particle import TA_LUFT_LEVELS

_WITHOUT_EFFECT = ("SCINOTAT", "NOSTANDARD", "NESTING")


def read_options(deck: Deck, draft: Draft) -> list[float]:
    """Fill the title and `[particles]`. Return the mid-heights of the layers that are wanted."""
    if "ti" in deck:
        draft.tables["title"] = " ".join(deck["ti"].fields)
    draft.tables.setdefault("particles", {})["quality"] = 0  # AUSTAL's, however short the run
    for key, setting in (("qs", "quality"), ("sd", "seed"), ("d0", "displacement_height")):
        if (value := deck.value(key)) is not None:
            draft.put(deck[key], "particles", setting, value)
    given = ";".join(deck["os"].fields) if "os" in deck else ""
    options = [option.strip().lstrip("+").upper() for option in given.split(";")]
    levels = _levels(deck, draft, unlocked="NOSTANDARD" in options)
    layers = 1
    for option in filter(None, options):
        if found := re.fullmatch(r"KMAX *= *([1-9]\d{0,2})", option):
            layers = int(found[1])
        elif option.lstrip("-") not in _WITHOUT_EFFECT:
            draft.refuse(deck["os"], f'pyplume lacks the option "{option}". Remove it.')
    if "NESTING" in options and "dd" not in deck:
        draft.note(deck["os"], "one grid is made, not a nest. Give dd, x0, nx, y0 and ny for one.")
    return [(low + high) / 2 for low, high in pairwise(levels[: layers + 1])]


def _levels(deck: Deck, draft: Draft, *, unlocked: bool) -> list[float]:
    if "hh" in deck and unlocked:
        levels = deck.values("hh", max(deck.count("hh"), 2), " or more")
        draft.put(deck["hh"], "particles", "levels", levels)
        return levels
    if "hh" in deck:
        draft.note(deck["hh"], 'it has no effect without os "NOSTANDARD".')
    return list(TA_LUFT_LEVELS)
