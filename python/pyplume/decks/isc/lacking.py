"""The keywords and options of ISCST3 that change its results and that pyplume lacks."""

from pyplume.decks.epa.lacking import EVENTS
from pyplume.decks.epa.runstream import Grammar

TERRAIN_GRID = Grammar(once=("INPUTFIL", "LOCATION", "ELEVUNIT"), optional_pathway=True)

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
