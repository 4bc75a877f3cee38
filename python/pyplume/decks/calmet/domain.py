"""Groups 1 and 2: the hours of the run, and the grid, which must be that of GEO.DAT."""

from datetime import datetime, timedelta

from pyplume.decks.calmet.layout import Deck
from pyplume.decks.card import scaled
from pyplume.errors import InputError
from pyplume.windfield.formats import read_ground
from pyplume.windfield.formats.lines import read_utc_offset
from pyplume.windfield.inputs import Ground
from pyplume.windfield.projection import Projection, read_angle

MOST_LAYERS = 100
_LATEST_START = 5  # o'clock
_SAME_PLACE = 1.001e-3  # km: the last digit of GEO.DAT
_ANGLES = {  # that each projection needs
    "LCC": ("RLAT0", "RLON0", "XLAT1", "XLAT2"),
    "PS": ("RLON0", "XLAT1"),
    "EM": ("RLON0", "XLAT1"),
    "TTM": ("RLAT0", "RLON0"),
    "LAZA": ("RLAT0", "RLON0"),
}


def read_period(deck: Deck) -> None:
    """Set the time zone, the start and the end."""
    _read_zone(deck)
    start = _instant(deck, "IB")
    if deck.is_version_6:
        end = _instant(deck, "IE")
    else:  # IBHR is then the end of the first hour
        start = start and start - timedelta(hours=1)
        end = start and start + timedelta(hours=deck.whole("IRLG", None, 1, 1_000_000))
    if not start or not end:
        return
    if end <= start:
        deck.refuse("IEYR", f"the run ends at {end}, which is not after its start at {start}.")
    if start.hour > _LATEST_START:
        text = "the run starts after 05:00, so the first day's mixed layer may be too shallow."
        deck.draft.note(deck.card("IBHR"), text)
    deck.put("IBYR", "start", start)
    deck.put("IEYR" if deck.is_version_6 else "IRLG", "end", end)


def _read_zone(deck: Deck) -> None:
    if "ABTZ" in deck or (deck.is_version_6 and "IBTZ" not in deck):
        try:
            if deck.require("ABTZ"):
                hours = read_utc_offset(deck.text("ABTZ"))
                deck.draft.put(deck.card("ABTZ"), "site", "utc_offset", hours)
        except ValueError as error:
            deck.refuse("ABTZ", str(error))
    else:
        deck.draft.put(deck.card("IBTZ"), "site", "utc_offset", -deck.whole("IBTZ", None, -14, 12))


def _instant(deck: Deck, prefix: str) -> datetime | None:
    keys = [prefix + part for part in ("YR", "MO", "DY", "HR")]
    if not all([deck.require(key) for key in keys]):  # noqa: C419 (each is to be named)
        return None
    limits = zip(keys, (0, 1, 1, 0), (2200, 12, 31, 24), strict=True)
    year, month, day, hour = (deck.whole(key, None, least, most) for key, least, most in limits)
    year += 0 if year > 99 else 2000 if year < 50 else 1900
    second = deck.whole(f"{prefix}SEC", 0, 0, 3600)
    if second % 3600:
        deck.refuse(
            f"{prefix}SEC", f"pyplume lacks times within the hour ({second} s). Set it to 0."
        )
    try:
        return datetime(year, month, day) + timedelta(hours=hour + second // 3600)
    except ValueError:
        deck.refuse(keys[2], f"{year}-{month:02}-{day:02} is not a date. Correct it.")
        return None


def layer_count(deck: Deck) -> int:
    return deck.whole("NZ", None, 1, MOST_LAYERS)


def read_grid(deck: Deck) -> Ground | None:
    """Set the layers and the GEO.DAT file, and return its ground if it could be read."""
    count = layer_count(deck) + 1
    if faces := deck.values("ZFACE", count, count, f"NZ + 1 = {count}"):
        deck.put("ZFACE", "layer_faces", faces)
    kind = deck.text("PMAP", "UTM").upper()
    # CALMET turns the winds on no other map.
    deck.put("PMAP", "turn_to_grid_north", kind == "LCC")
    crs = _crs(deck, kind)
    stated = {key: deck.number(key) for key in ("NX", "NY", "DGRIDKM", "XORIGKM", "YORIGKM")}
    if not (path := deck.file("GEODAT", "geo.dat")):
        return None
    deck.put("GEODAT", "geo_file", path)
    try:
        ground = read_ground(path)
    except InputError as error:
        deck.refuse("GEODAT", f"{path.name}: {error.problems[0]}")
        return None
    lengths = (length / 1000 for length in (ground.spacing, *ground.corner))
    for (key, own), found in zip(
        stated.items(), (*ground.elevation.shape[::-1], *lengths), strict=True
    ):
        if key in deck and abs(own - found) > _SAME_PLACE:
            deck.refuse(key, f"got {own:.10g}, but {path.name} has {found:.10g}. Make them agree.")
    if crs not in (None, ground.crs):
        text = f'the deck\'s map is "{crs}", but that of {path.name} is "{ground.crs}".'
        deck.refuse("PMAP", f"{text} Make their projections and datums agree.")
    return ground


def _crs(deck: Deck, kind: str) -> str | None:
    angles = dict.fromkeys(_ANGLES["LCC"], 0.0)
    for key in _ANGLES.get(kind, ()):
        if not deck.require(key):
            return None
        try:
            angles[key] = read_angle(deck.text(key), "EW" if key == "RLON0" else "NS")
        except ValueError as error:
            deck.refuse(key, str(error))
            return None
    if (hemisphere := deck.text("UTMHEM", "N").upper()) not in ("N", "S"):
        deck.refuse("UTMHEM", f'got "{hemisphere}", expected N or S.')
        return None
    try:
        return Projection(
            kind,
            deck.text("DATUM", "WGS-84").upper(),
            deck.whole("IUTMZN", None, 1, 60) if kind == "UTM" else 0,
            hemisphere == "S",
            angles["RLAT0"],
            angles["RLON0"],
            (angles["XLAT1"], angles["XLAT2"]),
            (scaled(deck.number("FEAST", 0), 1000), scaled(deck.number("FNORTH", 0), 1000)),
        ).crs()
    except ValueError as error:
        deck.refuse("PMAP", str(error))
        return None
