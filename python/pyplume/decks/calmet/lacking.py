"""The options of CALMET that change the field and that pyplume lacks."""

from collections.abc import Iterator

from pyplume.decks.calmet.layout import Deck
from pyplume.decks.calmet.observers import MODEL_ROLES, Observers
from pyplume.decks.calmet.options import cloud_key

_RADIATION = {
    "HA1": 990,
    "HA2": -30,
    "HB1": -0.75,
    "HB2": 3.4,
    "HC1": 5.31e-13,
    "HC2": 60,
    "HC3": 0.12,
}
_OWN_CORIOLIS = 999  # stands for that of each cell's latitude

# A key, its default, the value that pyplume has, and what any other value asks for.
Limit = tuple[str, float, float, str]


def refuse_lacking(deck: Deck, observers: Observers, *, has_water: bool) -> None:
    """Refuse each option that would act in this deck, and note those that are passed over."""
    limits = [*_input_limits(deck, observers), *_layer_limits(deck), *_mean_limits(deck, observers)]
    for key, default, own, feature in (
        *limits,
        *(_water_limits(deck, observers) if has_water else ()),
    ):
        if abs((given := deck.number(key, default)) - own) > 1e-4 * abs(own):
            stated = f"{key} = {given:g}" + ("" if key in deck else ", the default")
            deck.refuse(
                key, f"pyplume lacks {feature} ({stated}). Set it to {own:g} to run without."
            )
    if observers.model_option in (13, 15) and "WTDAT" in deck:
        deck.refuse("WTDAT", "pyplume lacks a file of terrain weights. Remove it to run without.")
    if observers.model_option == 0:
        asked = {"ITPROG": (1, 2), "IRHPROG": (1,), "NPSTA": (-1,), cloud_key(deck): (3,)}
        for key in (key for key, values in asked.items() if deck.number(key, 0) in values):
            deck.refuse(key, f"{deck.text(key)} needs a weather model. Set IPROG to 13, 14 or 15.")
    for key, usual, text in (
        ("IRTYPE", 1, "the boundary layer is computed as well as the winds."),
        ("MREG", 0, "the options are not checked against the regulatory ones."),
        ("ITEST", 2, "the deck is run in full. `pyplume check` only checks it."),
    ):
        if deck.number(key, usual) != usual:
            deck.draft.note(deck.card(key), text)
    if deck.is_version_6 and observers.stations and abs(deck.number("IEXTRP", -4)) == 4:
        text = "winds are carried upward as in CALMET 5.8, from which version 6 can differ by m/s."
        deck.draft.note(deck.card("IEXTRP"), text)
    deck.draft.notes.append("CALMET's list file and CALMET.DAT are not written.")


def _input_limits(deck: Deck, observers: Observers) -> Iterator[Limit]:
    yield "NSECDT", 3600, 3600, "steps of less than an hour"
    yield "IGFMET", 0, 0, "a first guess from a coarser CALMET.DAT"
    for number in range(1, 6):
        yield f"IDIOPT{number}", 0, 0, "prepared inputs from DIAG.DAT"
    if observers.model_option not in (0, *MODEL_ROLES):
        winds = "CSUMM's winds" if observers.model_option < 3 else "winds from MM4.DAT"
        yield "IPROG", 0, 0, f"{winds}, but reads 3D.DAT with 13 to 15"
    if observers.stations:
        yield "IFORMS", 2, 2, "unformatted SURF.DAT files"
    if observers.stations and observers.model_option:
        yield "IRHPROG", 0, 0, "the weather model's humidity in place of the stations'"
    if observers.gauges:
        yield "IFORMP", 2, 2, "unformatted PRECIP.DAT files"
    if deck.whole("NPSTA", 0, -1) and deck.number("NFLAGP", 2) == 3:
        yield "NFLAGP", 2, 2, "the exponential weighting of precipitation"
    key = cloud_key(deck)
    usual = 3 if not observers.stations else 1 if key == "MCLOUD" else 0
    source = deck.whole(key, 0, 0, 4)
    if source in (2, 4):
        feature = "cloud from CLOUD.DAT" if source == 2 else "cloud from the humidity at all levels"
        yield key, 0, usual, feature
    elif source != 3 and not observers.stations:
        deck.refuse(key, "there are no stations to give the cloud. Set it to 3.")


def _layer_limits(deck: Deck) -> Iterator[Limit]:
    yield "ICOARE", 10, 0, "the COARE fluxes, which also change the result over land"
    yield "THRESHL", 0, 0, "a threshold for the growth of the mixed layer"
    if abs(deck.number("IMIXH", 1)) != 1:
        yield "IMIXH", 1, -1, "the mixing height of Batchvarova and Gryning"
    if deck.number("FCORIOL", _OWN_CORIOLIS) < _OWN_CORIOLIS - 1:
        yield "FCORIOL", _OWN_CORIOLIS, _OWN_CORIOLIS, "a Coriolis parameter that is not the site's"
    for key, value in _RADIATION.items():
        yield key, value, value, "other constants of radiation"


def _mean_limits(deck: Deck, observers: Observers) -> Iterator[Limit]:
    """Version 6 can let the temperature and lapse rate of the terrain effects vary in space."""
    if not deck.is_version_6:
        return
    defaults = {"IKINE": 0, "IFRADJ": 1, "ISLOPE": 1}
    effects = deck.switch("IWFCOD", 1) and any(deck.switch(*pair) for pair in defaults.items())
    for key, count, quantity in (
        ("ISURFT", observers.stations, "temperature"),
        ("IUPT", observers.soundings, "lapse rate"),
    ):
        choice = deck.number(key, -1)
        if (
            choice == -1
            and (effects or (key == "IUPT" and count > 1))
            and (key, count) != ("ISURFT", 1)
        ):
            yield key, -1, 1 if count else -2, f"a {quantity} for each cell in the terrain effects"
        if choice == -2 and count:
            yield key, -1, 1, f"the weather model's mean {quantity} beside observations"


def _water_limits(deck: Deck, observers: Observers) -> Iterator[Limit]:
    yield "ITWPROG", 0, 0, "the weather model's temperatures over water"
    if observers.buoys:
        if deck.number("IMIXH", 1) == 1:
            yield "IMIXH", 1, -1, "a convective mixed layer over water"
        yield "TGDEFB", -0.0098, -0.0098, "another default lapse rate over water"
        yield "TGDEFA", -0.0045, -0.0045, "another default lapse rate over water"
