"""AERMOD decks, as scenarios with the preset "aermod"."""

import re
from pathlib import Path

from pyplume.decks.draft import Draft
from pyplume.decks.epa.runstream import is_runstream, read_runstream
from pyplume.scenario.validation import LoadedInput

_OWN_KEYWORD = re.compile(
    r"^[ \t]*(?:ME[ \t]+)?(SURFFILE|PROFFILE|PROFBASE)\b", re.IGNORECASE | re.MULTILINE
)


def recognises(text: str) -> bool:
    """Tell whether the text is a runstream that reads AERMET weather."""
    return is_runstream(text) and _OWN_KEYWORD.search(text) is not None


def load(text: str, path: Path) -> LoadedInput:
    """Translate the deck that was read from `path`."""
    from pyplume.decks.aermod import control, lacking, meteorology, output, receptors, sources
    from pyplume.decks.epa.lacking import EVENTS, refuse_lacking

    grammars = {
        "CO": control.GRAMMAR,
        "SO": sources.GRAMMAR,
        "RE": receptors.GRAMMAR,
        "ME": meteorology.GRAMMAR,
        "EV": EVENTS,
        "OU": output.GRAMMAR,
    }
    draft = Draft(path)
    draft.tables["preset"] = "aermod"
    cards = read_runstream(text, grammars, draft)
    cards["SO"] = lacking.without_empty_buildings(cards["SO"])
    cards = refuse_lacking(cards, lacking.KEYWORDS, draft)
    choices = control.read_control(cards["CO"], draft)
    options = choices.options
    speed_edges = meteorology.read_meteorology(cards["ME"], options, draft)
    emitters = sources.read_sources(cards["SO"], choices, speed_edges, draft)
    receptors.read_receptors(cards["RE"], options, emitters.positions, draft)
    output.read_output(cards["OU"], choices, emitters, draft)
    return draft.finish()
