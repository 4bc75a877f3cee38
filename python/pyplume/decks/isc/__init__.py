"""ISCST3 decks, as scenarios with the preset "isc3"."""

from pathlib import Path

from pyplume.decks.draft import Draft
from pyplume.decks.epa.runstream import Grammar, is_runstream, read_runstream
from pyplume.scenario.validation import LoadedInput


def recognises(text: str) -> bool:
    """Tell whether the text is a runstream."""
    return is_runstream(text)


def load(text: str, path: Path) -> LoadedInput:
    """Translate the deck that was read from `path`."""
    from pyplume.decks.epa import output
    from pyplume.decks.epa.lacking import EVENTS, refuse_lacking
    from pyplume.decks.isc import control, lacking, meteorology, receptors, sources

    grammars = {
        "CO": control.GRAMMAR,
        "SO": sources.GRAMMAR,
        "RE": receptors.GRAMMAR,
        "ME": meteorology.GRAMMAR,
        "TG": lacking.TERRAIN_GRID,
        "EV": EVENTS,
        "OU": Grammar(repeatable=(*output.KEYWORDS, *lacking.KEYWORDS["OU"])),
    }
    draft = Draft(path)
    draft.tables["preset"] = "isc3"
    cards = refuse_lacking(read_runstream(text, grammars, draft), lacking.KEYWORDS, draft)
    options = control.read_control(cards["CO"], draft)
    speed_edges = meteorology.read_meteorology(cards["ME"], options, draft)
    emitters = sources.read_sources(cards["SO"], options, speed_edges, draft)
    receptors.read_receptors(cards["RE"], options, emitters.positions, draft)
    output.read_output(cards["OU"], options, emitters, draft)
    if options.pollutant in ("PM10", "PM-10") and "24" in options.periods:
        draft.notes.append(
            "The ranks of PM10 are over the whole run. ISCST3 averages each year's fourth highest."
        )
    return draft.finish()
