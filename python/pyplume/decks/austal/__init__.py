"""AUSTAL2000 and AUSTAL 3 decks, as scenarios with the particle engine and its preset."""

import re
from pathlib import Path

from pyplume.decks.draft import Draft
from pyplume.scenario.validation import LoadedInput

_OWN_KEY = re.compile(
    r"^[ \t]*(ti|os|qs|az|z0|dd|[xyh]q|so2|nox|pm-\w)[ \t;\xa0]+[-+.,\d\"?]",
    re.IGNORECASE | re.MULTILINE,
)
_TOML_TABLE = re.compile(r"^[ \t]*\[+(?:weather|source)\]", re.MULTILINE)


def recognises(text: str) -> bool:
    """Tell whether lines of the text begin with AUSTAL's keys."""
    return bool(_OWN_KEY.search(text)) and not _TOML_TABLE.search(text)


def load(text: str, path: Path) -> LoadedInput:
    """Translate the deck that was read from `path`."""
    from pyplume.decks.austal import lacking, meteorology, options, receptors, sources, species
    from pyplume.decks.austal.deck import Deck

    draft = Draft(path)
    deck = Deck(text, draft)
    draft.tables |= {"engine": "particle", "preset": "austal"}
    lacking.refuse_lacking(deck, draft)
    layers = options.read_options(deck, draft)
    series = meteorology.read_meteorology(deck, draft)
    species.read_species(deck, draft)
    boxes = sources.read_sources(deck, draft, series)
    receptors.read_receptors(deck, draft, boxes, layers)
    return draft.finish()
