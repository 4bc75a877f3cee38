"""CALMET decks, unversioned, 2.1 and 2.2, as wind fields with CALMET's method."""

import re
from pathlib import Path

from pyplume.decks.draft import Draft
from pyplume.scenario.validation import LoadedWinds

_FORMAT_LINE = re.compile(r"\s*CALMET\.INP\s+(\d\S*)", re.IGNORECASE)
# CALPUFF's decks have the same grammar, but none of these keys.
_OWN_KEY = re.compile(
    r"^[^#\n!]*![ \t]*(?:GEODAT|SRFDAT|METLST|NOWSTA|NSSTA|IWFCOD|TERRAD)[ \t]*=[^\n!]*!",
    re.IGNORECASE | re.MULTILINE,
)


def recognises(text: str) -> bool:
    """Tell whether the text names the format, or assigns a key of CALMET's."""
    return bool(_FORMAT_LINE.match(text) or _OWN_KEY.search(text))


def load(text: str, path: Path) -> LoadedWinds:
    """Translate the deck that was read from `path`."""
    from pyplume.decks.calmet import domain, lacking, observers, options
    from pyplume.decks.calmet.layout import read_deck

    draft = Draft(path)
    named = _FORMAT_LINE.match(text)
    deck = read_deck(text, draft, named[1] if named else None)
    draft.tables |= {"title": deck.title, "preset": "calpuff", "site": {}, "windfield": {}}
    domain.read_period(deck)
    ground = domain.read_grid(deck)
    found = observers.read_observers(deck)
    options.read_options(deck, found)
    lacking.refuse_lacking(deck, found, has_water=ground is None or bool(ground.water.any()))
    return draft.finish_winds()
