"""The keywords and options of AERMOD 24142 that change its results and that pyplume lacks."""

from pyplume.decks.card import Card, CardError
from pyplume.decks.epa.lacking import EVENTS

_PRIME = "PRIME building downwash"
_NO2 = "NO2 chemistry"
_BUILDING = ("BUILDHGT", "BUILDWID", "BUILDLEN", "XBADJ", "YBADJ")
_ROADS = "the RLINE road model"
_BUOYANT_LINES = "AERMOD's buoyant lines"
_AIRCRAFT = "the rise of aircraft exhaust"

OPTIONS = {
    "DEPOS": "total deposition",
    "DDEP": "dry deposition",
    "WDEP": "wet deposition",
    **dict.fromkeys(("DRYDPLT", "ROMBERG"), "depletion by dry deposition"),
    "WETDPLT": "depletion by wet deposition",
    "AREADPLT": "depletion of area sources",
    **dict.fromkeys(
        ("ARM2", "OLM", "PVMRM", "GRSM", "TTRM", "TTRM2", "PSDCREDIT", "NOMINO3"), _NO2
    ),
    **dict.fromkeys(("FASTALL", "FASTAREA", "TOXICS"), "AERMOD's faster approximations"),
    "SCIM": "sampling of the weather's hours",
    "SCREEN": "the screening mode, which puts every receptor on the plume's axis",
    "NOURBTRAN": "urban mornings without the transition",
    "VECTORWS": "vector-mean winds",
    "LOW_WIND": "the low-wind options",
    "AREAMNDR": "meander of area sources",
    "RLINEFDH": _ROADS,
    "HBP": "the option for highly buoyant plumes",
}
SOURCE_TYPES = {
    "OPENPIT": "open pits",
    "RLINE": _ROADS,
    "RLINEXT": _ROADS,
    "BUOYLINE": _BUOYANT_LINES,
    "SWPOINT": "sidewash behind buildings",
}
KEYWORDS = {
    "CO": {
        "INITFILE": "restarts from saved results",
        "MULTYEAR": "results carried from run to run (give all the years in one weather file)",
        **dict.fromkeys(("GASDEPDF", "GASDEPVD", "GDSEASON", "GDLANUSE"), "gas deposition"),
        **dict.fromkeys(("NO2EQUIL", "NO2STACK", "ARMRATIO"), _NO2),
        **dict.fromkeys(("OZONEVAL", "OZONEFIL", "O3VALUES", "OZONUNIT", "O3SECTOR"), _NO2),
        **dict.fromkeys(("NOXVALUE", "NOX_FILE", "NOX_VALS", "NOX_UNIT", "NOXSECTR"), _NO2),
        "LOW_WIND": OPTIONS["LOW_WIND"],
        **dict.fromkeys(("AWMADWNW", "ORD_DWNW"), _PRIME),
        "ARCFTOPT": _AIRCRAFT,
    },
    "SO": {
        **dict.fromkeys(_BUILDING, _PRIME),
        "PLATFORM": "downwash at offshore platforms",
        **dict.fromkeys(("PARTDIAM", "MASSFRAX", "PARTDENS", "METHOD_2"), "particle deposition"),
        "GASDEPOS": "gas deposition",
        "DEPOUNIT": "deposition",
        **dict.fromkeys(("NO2RATIO", "OLMGROUP", "PSDGROUP"), _NO2),
        **dict.fromkeys(("BACKGRND", "BACKUNIT", "BGSECTOR"), "background concentrations in decks"),
        **dict.fromkeys(("BLPINPUT", "BLPGROUP"), _BUOYANT_LINES),
        **dict.fromkeys(("RBARRIER", "RDEPRESS", "RLEMCONV"), _ROADS),
        "ARCFTSRC": _AIRCRAFT,
        "HBPSRCID": OPTIONS["HBP"],
    },
    "ME": {
        "SCIMBYHR": OPTIONS["SCIM"],
        **dict.fromkeys(
            (
                *("NOTURB", "NOTURBST", "NOTURBCO"),
                *("NOSA", "NOSAST", "NOSACO", "NOSW", "NOSWST", "NOSWCO"),
            ),
            "the switches that drop measured turbulence (mark it missing in the profile file)",
        ),
    },
    "EV": dict.fromkeys(EVENTS.repeatable, "event processing"),
    "OU": {"EVENTOUT": "event processing"},
}


def without_empty_buildings(cards: list[Card]) -> list[Card]:
    """Drop the building cards if all hold only zeros, as BPIP writes for stacks in the open."""
    try:
        if any(any(card.numbers(1)) for card in cards if card.keyword in _BUILDING):
            return cards
    except CardError:
        return cards
    return [card for card in cards if card.keyword not in _BUILDING]
