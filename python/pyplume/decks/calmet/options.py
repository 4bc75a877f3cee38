"""Groups 5 and 6: the options of the winds and of the boundary layer."""

from collections.abc import Mapping

from pyplume.decks.calmet.domain import layer_count
from pyplume.decks.calmet.layout import Deck
from pyplume.decks.calmet.observers import MODEL_ROLES, Observers
from pyplume.decks.card import scaled

KM = 1000
# By key: the setting, and CALMET's default.
_SWITCHES = {
    "IKINE": ("kinematic", 0),
    "IFRADJ": ("blocking", 1),
    "ISLOPE": ("slope_flows", 1),
    "IOBR": ("obrien", 0),
    "ICALM": ("extrapolate_calms", 0),
    "IAVEZI": ("average_mixing_height", 1),
    "IAVET": ("average_temperature", 1),
}
_NUMBERS = {
    "ALPHA": ("kinematic_factor", 0.1),
    "CRITFN": ("critical_froude", 1.0),
    "ZUPT": ("stability_depth", 200.0),
    "DIVLIM": ("divergence_limit", 5e-6),
    "NITER": ("most_iterations", 50),
    "CONSTB": ("neutral_mixing_factor", 1.41),
    "CONSTE": ("entrainment", 0.15),
    "CONSTN": ("stable_mixing_factor", 2400.0),
    "CONSTW": ("water_mixing_factor", 0.16),
    "DPTMIN": ("least_gradient", 0.001),
    "DZZI": ("gradient_depth", 200.0),
    "ZIMIN": ("least_mixing_height", 50.0),
    "ZIMAX": ("most_mixing_height", 3000.0),
    "ZIMINW": ("least_water_mixing_height", 50.0),
    "ZIMAXW": ("most_water_mixing_height", 3000.0),
    "MNMDAV": ("averaging_cells", 1),
    "HAFANG": ("averaging_angle", 30.0),
    "ILEVZI": ("averaging_layer", 1),
    "IRAD": ("temperature_power", 1),
    "NUMTS": ("temperature_stations", 5),
}
_EXTRAPOLATIONS = ("none", "power_law", "factors", "similarity")
_MODEL_TEMPERATURES = ("where_lacking", "aloft", "all")
_MOST_LINES = 1000  # barriers, or boxes


def read_options(deck: Deck, observers: Observers) -> None:
    """Set every option that pyplume has, to CALMET's default if the deck leaves it out."""
    for key, (setting, on) in _SWITCHES.items():
        deck.put(key, setting, deck.switch(key, on))
    _numbers(deck, _NUMBERS)
    _kilometres(deck, "TRADKM", "temperature_radius", 500)
    deck.put("JWAT1", "buoy_land_uses", [deck.number("JWAT1", 999), deck.number("JWAT2", 999)])
    layers = layer_count(deck)
    deck.put("NSMTH", "smoothing_passes", deck.numbers("NSMTH", [2] + [4] * (layers - 1)))
    _first_guess(deck, observers, layers)
    _analysis(deck, observers, layers)
    _barriers(deck, layers)
    _breezes(deck)
    if observers.model_option in MODEL_ROLES:
        deck.put("ITPROG", "model_temperatures", _MODEL_TEMPERATURES[deck.whole("ITPROG", 0, 0, 2)])
        deck.put(cloud_key(deck), "model_cloud", deck.number(cloud_key(deck), 0) == 3)
    if deck.whole("NPSTA", 0, -1):
        deck.put("NFLAGP", "rain_power", min(deck.whole("NFLAGP", 2, 1, 3), 2))
        _kilometres(deck, "SIGMAP", "rain_radius", 100)
        _numbers(deck, {"CUTP": ("least_rain", 0.01)})


def cloud_key(deck: Deck) -> str:
    """Return the key that says where cloud comes from. Version 2.2 may have either."""
    return "ICLOUD" if deck.number("MCLOUD", 999) == 999 else "MCLOUD"


def _numbers(deck: Deck, keys: Mapping[str, tuple[str, float]]) -> None:
    for key, (setting, default) in keys.items():
        deck.put(key, setting, deck.number(key, default))


def _kilometres(deck: Deck, key: str, setting: str, default: float | None = None) -> None:
    deck.put(key, setting, scaled(deck.number(key, default), KM))


def _first_guess(deck: Deck, observers: Observers, layers: int) -> None:
    adjusts = deck.switch("IWFCOD", 1)
    if adjusts and observers.model_option == 13:
        deck.refuse("IPROG", "13 takes the place of the terrain effects. Set IWFCOD to 0.")
    if not adjusts and observers.model_option == 14:
        deck.refuse("IPROG", "14 is the first guess of the terrain effects. Set IWFCOD to 1.")
    deck.put("IWFCOD", "adjust_to_terrain", adjusts or observers.model_option == 13)
    if adjusts:
        _kilometres(deck, "TERRAD", "terrain_radius")
    if not (method := deck.whole("IEXTRP", -4, -4, 4)):
        deck.refuse("IEXTRP", "got 0, expected 1 to 4 or -1 to -4.")
    deck.put("IEXTRP", "extrapolation", _EXTRAPOLATIONS[abs(method) - 1])
    deck.put("IEXTRP", "soundings_in_lowest_layer", method > 0)
    if abs(method) == 3:
        deck.put("FEXTR2", "extrapolation_factors", deck.numbers("FEXTR2", [0.0] * layers))
    # Whatever its manual says, CALMET measures this in cells.
    cells = max(deck.number("RMIN2", 4), 0)
    deck.put("RMIN2", "sounding_clearance", scaled(cells * deck.number("DGRIDKM"), KM))
    lowest, *aloft = deck.numbers("BIAS", [0.0] * layers)
    if observers.stations:  # as CALMET resets them
        lowest = -1.0 if method < 0 else lowest
        aloft = [1.0] * len(aloft) if abs(method) == 1 else aloft
    deck.put("BIAS", "sounding_bias", [lowest, *aloft])
    if observers.stations:
        _choose(deck, "ISURFT", "reference_station", observers.stations, observers.station_labels)
    if observers.soundings:
        count, labels = observers.soundings, observers.sounding_labels
        _choose(deck, "IUPT", "reference_sounding", count, labels)
        if deck.number("IUPWND", -1) != -1 and observers.model_option not in (13, 14):
            _choose(deck, "IUPWND", "uniform_guess", count, labels)
            deck.put("ZUPWND", "uniform_guess_heights", deck.numbers("ZUPWND", [1.0, 1000.0]))


def _choose(deck: Deck, key: str, setting: str, count: int, labels: list[str]) -> None:
    """Name the station whose number a key gives. Version 6 has further choices, below 0."""
    if not (deck.is_version_6 and key != "IUPWND" and deck.number(key, -1) in (-1, -2)):
        number = deck.whole(key, None, 1, count)
        if len(labels) == count:
            deck.put(key, setting, labels[number - 1])


def _analysis(deck: Deck, observers: Observers, layers: int) -> None:
    if not (observers.stations or observers.soundings or observers.model_option == 15):
        return
    _kilometres(deck, "RMAX1", "surface_radius")
    _kilometres(deck, "RMAX2", "upper_radius")
    _kilometres(deck, "RMAX3", "water_radius")
    _kilometres(deck, "RMIN", "least_radius", 0.1)
    if observers.model_option == 13 or deck.switch("IWFCOD", 1):
        surface, upper = ("RPROG", "RPROG") if observers.model_option == 13 else ("R1", "R2")
        _kilometres(deck, surface, "surface_balance")
        _kilometres(deck, upper, "upper_balance")
    deck.put("LVARY", "widen_radius", deck.logical("LVARY", default=False))
    deck.put("NINTR2", "most_stations", deck.numbers("NINTR2", [99] * layers))


def _rows(deck: Deck, keys: tuple[str, ...], count: int, factor: float = 1) -> list[list[float]]:
    """Return the first `count` values of several lists, as a row for each barrier or box."""
    lists = [deck.values(key, count, _MOST_LINES, f"at least {count}") or [] for key in keys]
    return [[scaled(x, factor) for x in row] for row in zip(*lists, strict=False)][:count]


def _barriers(deck: Deck, layers: int) -> None:
    if count := deck.whole("NBAR", 0, 0, _MOST_LINES):
        top = deck.whole("KBAR", layers, 1, layers)
        lines = _rows(deck, ("XBBAR", "YBBAR", "XEBAR", "YEBAR"), count, KM)
        deck.put("NBAR", "barrier", [{"line": line, "top_layer": top} for line in lines])


def _breezes(deck: Deck) -> None:
    if not deck.logical("LLBREZE", default=False):
        return
    if not (count := deck.whole("NBOX", None, 0, _MOST_LINES)):
        return
    boxes = _rows(deck, ("XG1", "XG2", "YG1", "YG2", "NLB"), count)
    coasts = _rows(deck, ("XBCST", "YBCST", "XECST", "YECST"), count, KM)
    needed = int(sum(max(box[4], 0) for box in boxes))
    ids = deck.values("METBXID", needed, 100_000, f"{needed}, the sum of NLB") or []
    breezes = []
    for box, coast in zip(boxes, coasts, strict=False):
        own, ids = ids[: int(box[4])], ids[int(box[4]) :]
        stations = [f"{identifier:.10g}" for identifier in own]
        breezes.append({"columns": box[:2], "rows": box[2:4], "coast": coast, "stations": stations})
    deck.put("NBOX", "breeze", breezes)
