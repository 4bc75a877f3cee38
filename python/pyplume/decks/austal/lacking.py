"""The keys of AUSTAL that change its results and that pyplume lacks, and those that it has."""

import re
from difflib import get_close_matches

from pyplume.decks.austal.deck import Deck
from pyplume.decks.austal.species import SUBSTANCES
from pyplume.decks.draft import Draft
from pyplume.errors import suggest

_READ = (
    *("ti", "os", "qs", "sd", "hh", "az", "z0", "d0", "ha", "dd", "x0", "y0", "nx", "ny"),
    *("xq", "yq", "hq", "aq", "bq", "cq", "wq", "dq", "vq", "tq", "qq", "sq", "rq", "lq"),
    *("xp", "yp", "hp", "as"),
)
# They act only with terrain or buildings, or on the layout of AUSTAL's own files.
_WITHOUT_EFFECT = ("xa", "ya", "qb", "nz", "lc")
_REFERENCE_POINT = ("gx", "gy", "ux", "uy")
_BUILDING = ("xb", "yb", "ab", "bb", "cb", "wb", "rb")
_LACKING = {
    "gh": "terrain",
    "iq": "gridded sources",
    "ri": "AUSTAL's wet deposition from a deck",
    "hm": "mixing heights from a deck",
    "zq": "AUSTAL 3's rise of moist plumes",
    "ts": "AUSTAL 3's prescribed rise",
    **dict.fromkeys(_BUILDING, "buildings"),
}
_ODOUR = re.compile(r"odor(_\d+)?")


def refuse_lacking(deck: Deck, draft: Draft) -> None:
    """Refuse each feature once, at its first key, and each key that is not known."""
    known = (*_READ, *SUBSTANCES, *_WITHOUT_EFFECT, *_REFERENCE_POINT)
    asked: dict[str, list[str]] = {}
    for key, card in deck.cards.items():
        if feature := "odour hours" if _ODOUR.fullmatch(key) else _LACKING.get(key):
            asked.setdefault(feature, []).append(key)
        elif key not in known:
            near = get_close_matches(key, known, n=1)
            hint = suggest(key, near) if near else 'If it is an inert gas, call it "xx".'
            draft.refuse(card, f"not a key of AUSTAL2000. {hint}")
    for feature, keys in asked.items():
        if not all(map(deck.is_zero, keys)):
            text = f"pyplume lacks {feature}. Remove {', '.join(keys)} to run without."
            draft.refuse(deck[keys[0]], text)
    if given := [key for key in _REFERENCE_POINT if key in deck]:
        text = "x and y stay relative to this point. For maps, convert the deck and set site.crs."
        draft.note(deck[given[0]], text)
    if draft.path.name.casefold() == "austal.txt":
        draft.notes.append(
            "The deck is run with the physics of AUSTAL2000 (TA Luft 2002). AUSTAL 3 has other "
            "profiles and another plume rise, so its results differ."
        )
