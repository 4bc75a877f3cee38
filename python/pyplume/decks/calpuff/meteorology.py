"""The weather file, the hours to run and the site (groups 0, 1 and 12)."""

import re
from datetime import datetime, timedelta

from pyplume.decks.blocks import Block
from pyplume.decks.calpuff.layout import Deck
from pyplume.decks.card import CardError
from pyplume.decks.draft import Draft
from pyplume.weather.formats.isc_extended import WEAKEST_GRADIENT
from pyplume.weather.observations import DRY_LAPSE_RATE

_WIND_EXPONENTS = (0.07, 0.07, 0.10, 0.15, 0.35, 0.55)
_STABLE_GRADIENTS = (0.020, 0.035)  # K/m, dθ/dz in classes E and F
_YEARS_BACK = 50  # two-digit years fall in the century about the first year
_UNSET = -900  # CALPUFF marks what is not given by -999
_WATER = range(500, 600)  # the land uses that are water, with one station's weather
_ZONE = re.compile(r"UTC([-+])(\d\d)([0-5]\d)", re.ASCII)


def is_gridded(deck: Deck) -> bool:
    """Tell whether the weather is CALMET's."""
    return deck["METFM"].number("METFM", 1) == 1


def over_water(deck: Deck) -> bool:
    """Tell whether the site's land use is water. A wind field has its own."""
    return not is_gridded(deck) and _land_use(deck) in _WATER


def _land_use(deck: Deck) -> int:
    return deck["ILANDUIN"].whole("ILANDUIN", 20, -9999)


def read_meteorology(deck: Deck, draft: Draft) -> None:
    """Put the tables `weather` and `site` in the draft."""
    draft.tables["weather"] = {}
    site = deck["ELEVIN"]
    draft.put(site.card("ELEVIN"), "site", "elevation", site.number("ELEVIN", 0.0))
    if not is_gridded(deck):
        _put_station(deck, draft)
    _put_zone(deck, draft)
    _put_period(deck, draft)


def read_wind_field(deck: Deck, draft: Draft) -> tuple[str, ...]:
    """Put CALMET's file in the draft, or return why the run needs other winds."""
    if not is_gridded(deck):
        return ()
    files, remedy = deck["METDAT"], "Or give ready-made winds with --windfield."
    for key, kind in (("NMETDOM", "nested CALMET domains"), ("NMETDAT", "several CALMET files")):
        if (count := files.whole(key, 1)) > 1:
            text = f"pyplume lacks {kind} ({key} = {count}). Give one file in METDAT."
            return (f"{files.card(key).place}: {text} {remedy}",)
    card = files.card("METDAT")
    try:
        path = files.find("METDAT", "calmet.dat")
    except CardError as error:
        place = card.place if "METDAT" in files else "METDAT"
        return (f"{place}: {error} {remedy}",)
    draft.put(card, "windfield", "file", path)
    return ()


def _put_station(deck: Deck, draft: Draft) -> None:
    files, run, site = deck["ISCDAT"], deck["METFM"], deck["ANEMHT"]
    draft.tables["weather"]["record_format"] = "calpuff"
    if run.number("METFM", 1) == 2 and (path := files.file("ISCDAT", "iscmet.dat")):
        draft.put(files.card("ISCDAT"), "weather", "file", path)
    for table, name, key, default in (
        ("weather", "wind_height", "ANEMHT", 10.0),
        ("site", "roughness", "Z0IN", 0.25),
    ):
        draft.put(site.card(key), table, name, site.number(key, default))
    if site.whole("IURB1", 10, -9999) <= _land_use(deck) <= site.whole("IURB2", 19, -9999):
        draft.put(site.card("ILANDUIN"), "site", "urban", True)
    _put_classes(site, draft)


def _put_zone(deck: Deck, draft: Draft) -> None:
    run = deck["ABTZ"]
    if "ABTZ" in run:
        if found := _ZONE.fullmatch(run.card("ABTZ").fields[0]):
            hours = (int(found[2]) + int(found[3]) / 60) * (-1 if found[1] == "-" else 1)
            draft.put(run.card("ABTZ"), "site", "utc_offset", hours + 0.0)
        else:
            draft.refuse(run.card("ABTZ"), f'got "{run.text("ABTZ")}", expected such as UTC-0500.')
        return
    for key in ("XBTZ", "XTZ"):
        if (west := deck[key].number(key, -999)) > _UNSET:
            draft.put(deck[key].card(key), "site", "utc_offset", 0.0 - west)
            return


def _put_period(deck: Deck, draft: Draft) -> None:
    run = deck["METRUN"]
    whole_file = run.switch("METRUN", 0)
    if (year := run.whole("IBYR", 0, 0, 9000)) > 1000 + _YEARS_BACK and not is_gridded(deck):
        draft.put(run.card("IBYR"), "weather", "first_year", year - _YEARS_BACK)
    if whole_file or not (start := _time(run, "IB")):
        return
    end: datetime | None
    if not (deck.has_format_line or "IEYR" in run):
        start -= timedelta(hours=1)  # version 5 labels an hour by its end
    if "IEYR" in run:
        end, card = _time(run, "IE"), run.card("IEYR")
    else:
        end, card = start + timedelta(hours=run.whole("IRLG", None, 1, 10**6)), run.card("IRLG")
    if end and end <= start:
        draft.refuse(card, f"the run ends at {end}, not after its start at {start}. Correct it.")
    draft.put(run.card("IBYR"), "weather", "start", start)
    draft.put(card, "weather", "end", end)


def _time(run: Block, prefix: str) -> datetime | None:
    given = [run.require(prefix + part) for part in ("YR", "MO", "DY", "HR")]
    if not all(given):
        return None
    year = run.whole(f"{prefix}YR", None, 1100, 9000)
    month, day = run.whole(f"{prefix}MO", None, 1, 12), run.whole(f"{prefix}DY", None, 1, 31)
    try:
        return datetime(year, month, day) + timedelta(hours=run.whole(f"{prefix}HR", None, 0, 24))
    except ValueError:
        run.draft.refuse(run.card(f"{prefix}DY"), f"{year}-{month}-{day} is no date. Correct it.")
        return None


def _put_classes(site: Block, draft: Draft) -> None:
    table = {}
    if (exponents := site.numbers("PLX0", _WIND_EXPONENTS)) != list(_WIND_EXPONENTS):
        table["wind_exponent"] = exponents
        draft.put(site.card("PLX0"), "weather", "classes", table)
    if (gradients := site.numbers("PTG0", _STABLE_GRADIENTS)) != list(_STABLE_GRADIENTS):
        e, f = (round(max(value, WEAKEST_GRADIENT) - DRY_LAPSE_RATE, 12) for value in gradients)
        # In classes A to D the gradient is that of the air above the mixed layer.
        aloft = f if site.number("JSUP", 5) == 6 else e
        table["temperature_gradient"] = [*[aloft] * 4, e, f]
        draft.put(site.card("PTG0"), "weather", "classes", table)
