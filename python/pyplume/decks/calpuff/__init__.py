"""CALPUFF decks of versions 5, 6 and 7, as scenarios with the puff engine and its preset."""

import re
from dataclasses import replace
from pathlib import Path

from pyplume.decks.draft import Draft
from pyplume.scenario.validation import LoadedInput

_FORMAT_LINE = re.compile(r"\s*CALPUFF\.INP\s+\d", re.IGNORECASE)
# CALMET's and CALPOST's decks have the same grammar, but none of these keys.
_OWN_KEY = re.compile(
    r"^[^#\n!]*![ \t]*(?:PUFLST|ISCDAT|CONDAT|METFM|CSPEC|NSE|MGAUSS|NPT1)[ \t]*=[^\n!]*!",
    re.IGNORECASE | re.MULTILINE,
)


def recognises(text: str) -> bool:
    """Tell whether the text names the format, or assigns a key of CALPUFF's."""
    return bool(_FORMAT_LINE.match(text) or _OWN_KEY.search(text))


def load(text: str, path: Path) -> LoadedInput:
    """Translate the deck that was read from `path`."""
    from pyplume.decks.calpuff import lacking, meteorology, options, receptors, sources, species
    from pyplume.decks.calpuff.layout import read_deck
    from pyplume.decks.calpuff.splitting import read_splitting

    draft = Draft(path)
    unless_winds: tuple[str, ...] = ()
    if deck := read_deck(text, draft, has_format_line=bool(_FORMAT_LINE.match(text))):
        draft.tables |= {"title": deck.title, "engine": "puff", "preset": "calpuff"}
        lacking.refuse_lacking(deck, draft)
        meteorology.read_meteorology(deck, draft)
        unless_winds = meteorology.read_wind_field(deck, draft)
        options.read_options(deck, draft)
        read_splitting(deck, draft)
        species.read_species(deck, draft)
        sources.read_sources(deck, draft)
        receptors.read_receptors(deck, draft)
    return replace(draft.finish(), unless_winds=unless_winds)
