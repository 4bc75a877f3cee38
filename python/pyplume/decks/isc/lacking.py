"""The keywords and options of ISCST3 that change its results and that pyplume lacks."""

from pyplume.decks.card import Card
from pyplume.decks.draft import Draft
from pyplume.decks.epa.runstream import Grammar

TERRAIN_GRID = Grammar(once=("INPUTFIL", "LOCATION", "ELEVUNIT"), optional_pathway=True)
EVENTS = Grammar(repeatable=("EVENTPER", "EVENTLOC", "INCLUDED"), optional_pathway=True)

OPTIONS = {
    "DEPOS": "total deposition",
    "DDEP": "dry deposition",
    "WDEP": "wet deposition",
    "DRYDPLT": "depletion by dry deposition",
    "WETDPLT": "depletion by wet deposition",
    "AREADPLT": "depletion of area sources",
    "TOXICS": "the air-toxics approximations",
    "SCIM": "sampling of the weather's hours",
    "HE>ZI": "the rule for a plume above the lid in falling terrain",
}
KEYWORDS = {
    "CO": {
        "INITFILE": "restarts from saved results",
        "MULTYEAR": "results carried from run to run (give all the years in one weather file)",
        **dict.fromkeys(("GASDEPRF", "GASDEPVD", "VEGSTATE"), "gas deposition"),
    },
    "SO": {
        **dict.fromkeys(("PARTDIAM", "MASSFRAX", "PARTDENS"), "settling of particles"),
        **dict.fromkeys(("PARTSLIQ", "PARTSICE", "GAS-SCAV"), "wet deposition"),
        "GASDEPOS": "gas deposition",
        "DEPOUNIT": "deposition",
    },
    "ME": {"SCIMBYHR": OPTIONS["SCIM"]},
    "TG": dict.fromkeys(TERRAIN_GRID.once, "the terrain grid for depletion"),
    "EV": dict.fromkeys(EVENTS.repeatable, "event processing"),
    "OU": {"EVENTOUT": "event processing"},
}


def lacks(feature: str) -> str:
    """Return the sentence that refuses a feature."""
    return f"pyplume lacks {feature}. Remove it to run without."


def refuse_lacking(cards: dict[str, list[Card]], draft: Draft) -> dict[str, list[Card]]:
    """Refuse each such keyword once, at its first line, and return the other cards."""
    kept: dict[str, list[Card]] = {pathway: [] for pathway in cards}
    refused: dict[tuple[str, str], list[Card]] = {}
    for pathway, pathway_cards in cards.items():
        for card in pathway_cards:
            if card.keyword in KEYWORDS.get(pathway, ()):
                refused.setdefault((pathway, card.keyword), []).append(card)
            else:
                kept[pathway].append(card)
    for (pathway, keyword), (first, *more) in refused.items():
        count = f" It is on {len(more) + 1} lines." if more else ""
        draft.refuse(first, lacks(KEYWORDS[pathway][keyword]) + count)
        if keyword == "INPUTFIL":
            with draft.reading(first):
                first.file(draft.folder)
    return kept
