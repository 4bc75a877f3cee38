"""The splitting of puffs (groups 2 and 12), as `puff.splitting`."""

from typing import Any

from pyplume.decks.calpuff.layout import Deck
from pyplume.decks.calpuff.meteorology import is_gridded
from pyplume.decks.card import Card
from pyplume.decks.draft import Draft

_NUMBERS = {
    "NSPLIT": ("slabs", 3),
    "ZISPLIT": ("lowest_lid", 100.0),
    "ROLDMAX": ("lid_ratio", 0.25),
    "NSPLITH": ("parts", 5),
    "SYSPLITH": ("least_cells", 1.0),
    "SHSPLITH": ("shear", 2.0),
}
_RENEWALS = [float(hour == 17) for hour in range(24)]
_LEAST_CONCENTRATION = 1e-7  # g/m3


def read_splitting(deck: Deck, draft: Draft) -> None:
    """Put the table in the draft if the deck's puffs can split."""
    options, constants = deck["MSPLIT"], deck["NSPLIT"]
    if not options.switch("MSPLIT", 0):
        return
    if not is_gridded(deck):
        text = "puffs are not split. One station's wind has no shear to part them."
        draft.note(options.card("MSPLIT"), text)
        return
    table: dict[str, Any] = {"vertical": True, "horizontal": True}
    table |= {name: constants.number(key, default) for key, (name, default) in _NUMBERS.items()}
    flags = constants.numbers("IRESPLIT", _RENEWALS)
    table["renewal_hours"] = [hour for hour, flag in enumerate(flags) if flag]
    levels = [_LEAST_CONCENTRATION]
    if "CNSPLITH" in constants:
        count = max(len(deck.species), 1)
        levels = constants.values("CNSPLITH", 1, count, "one value, or one a species") or levels
    if len(set(levels)) > 1:
        draft.note(constants.card("CNSPLITH"), "the least value holds for every species.")
    table["least_concentration"] = min(levels)
    origins: dict[tuple[str | int, ...], Card] = {
        (name,): constants.card(key) for key, (name, _) in _NUMBERS.items()
    }
    draft.put(options.card("MSPLIT"), "puff", "splitting", table, origins)
