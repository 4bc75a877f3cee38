"""The weather file, the roughness length and the anemometer."""

import re

from pyplume.decks.austal.deck import Deck
from pyplume.decks.draft import Draft
from pyplume.files import locate, read_text
from pyplume.tables.dmna_series import DmnaSeries

_SERIES_NAMES = ("series.dmna", "zeitreihe.dmna")
_ROUGHNESS_LENGTHS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 1.5, 2.0)  # m, TA Luft's table 14
_DISPLACEMENT = 6  # roughness lengths
_CENTRAL_EUROPE = 1  # h ahead of UTC


def read_meteorology(deck: Deck, draft: Draft) -> DmnaSeries | None:
    """Fill `[weather]` and `[site]`. Return the series, if one lies beside the deck."""
    draft.tables |= {"site": {"utc_offset": _CENTRAL_EUROPE}, "weather": {}}
    series = _read_series(deck, draft)
    states_height = "ha" in series.header if series else _read_akterm(deck, draft)
    roughness = _read_roughness(deck, draft, series)
    if (height := deck.value("ha")) is not None:
        draft.put(deck["ha"], "weather", "wind_height", height)
    elif not states_height:
        given = draft.tables.get("particles", {})
        displacement = given.get("displacement_height", _DISPLACEMENT * roughness)
        draft.tables["weather"]["wind_height"] = round(10 + displacement, 6)
    return series


def _read_series(deck: Deck, draft: Draft) -> DmnaSeries | None:
    paths = (locate(name, draft.folder) for name in _SERIES_NAMES)
    if (path := next((path for path in paths if path.is_file()), None)) is None:
        return None
    draft.tables["weather"]["file"] = path
    particles = draft.tables.setdefault("particles", {})
    particles |= {"obukhov_length": "weather", "minimum_wind_speed": 0.1}
    for key in ("az", "as"):
        if key in deck:
            draft.note(deck[key], f"{path.name} in the deck's folder is used in its place.")
    return DmnaSeries(read_text(path), path)


def _read_akterm(deck: Deck, draft: Draft) -> bool:
    """Return whether the file states the height of its anemometer."""
    if "as" in deck:
        text = "pyplume lacks frequency statistics (AKS). Give an AKTerm file with az instead."
        draft.refuse(deck["as"], text)
    elif "az" not in deck:
        text = "there is no weather. Name an AKTerm file with az, or put series.dmna beside it."
        draft.refuse(None, text)
    if "az" in deck:
        with draft.reading(deck["az"]):
            path = deck["az"].file(draft.folder)
            draft.put(deck["az"], "weather", "file", path)
            draft.put(deck["az"], "weather", "prepare_akterm", True)
            return re.search(r"^[ \t]*\+", read_text(path), re.MULTILINE) is not None
    return False


def _read_roughness(deck: Deck, draft: Draft, series: DmnaSeries | None) -> float:
    if "z0" not in deck and not (series and series.header.get("z0")):
        draft.refuse(None, "z0 is missing, and pyplume lacks the register of roughness. Add z0.")
    if (given := deck.value("z0")) is None:
        stated = series.header.get("z0", []) if series else []
        return float(stated[0]) if stated and re.fullmatch(r"\d*\.?\d+", stated[0]) else 0.0
    if not 0 < given <= 5:
        draft.refuse(deck["z0"], f"got {given:g}, expected a length above 0 and up to 5 m.")
        return 0.0
    # Half-way between two lengths, the larger is taken.
    rounded = min(reversed(_ROUGHNESS_LENGTHS), key=lambda length: round(abs(length - given), 9))
    if rounded != given:
        draft.note(deck["z0"], f"{given:g} m is rounded to TA Luft's {rounded:g} m.")
    draft.put(deck["z0"], "site", "roughness", rounded)
    return rounded
