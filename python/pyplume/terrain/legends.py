"""What the codes of the common land-cover maps mean, in the names of `LAND_USES`."""

from collections.abc import Iterable, Mapping

# CORINE's classes in order. Its rasters hold either these or their numbers in the order, 1 to 44.
_CORINE_ORDER = (
    *(111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142),
    *(211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244),
    *(311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335),
    *(411, 412, 421, 422, 423, 511, 512, 521, 522, 523),
)
_CORINE = {
    "urban": (111, 112, 121, 122, 123, 133),
    "farmland": (141, 142, 211, 221, 222, 223, 241, 242, 243, 244),
    "irrigated": (212, 213),
    "rangeland": (124, 231, 321, 322, 323),
    "forest": (311, 312, 313, 324),
    "barren": (131, 132, 331, 332, 333, 334),
    "snow": (335,),
    "wetland": (411, 412, 421, 422, 423),
    "water": (511, 512, 521, 522, 523),
}
# None stands for the codes that mark no data.
_LEGENDS: dict[str, Mapping[str | None, Iterable[int]]] = {
    "usgs": {  # Anderson's levels I and II, with CALMET's negative codes for irrigated land
        "urban": range(10, 18),
        "farmland": range(20, 25),
        "irrigated": range(-24, -19),
        "rangeland": range(30, 34),
        "forest": range(40, 44),
        "water": range(50, 56),
        "forested_wetland": (60, 61),
        "wetland": (62,),
        "barren": range(70, 78),
        "tundra": range(80, 86),
        "snow": range(90, 93),
        None: (0,),
    },
    "worldcover": {
        "forest": (10,),
        "rangeland": (20, 30),
        "farmland": (40,),
        "urban": (50,),
        "barren": (60,),
        "snow": (70,),
        "water": (80,),
        "wetland": (90,),
        "forested_wetland": (95,),
        "tundra": (100,),
        None: (0,),
    },
    "nlcd": {
        "water": (11,),
        "snow": (12,),
        "urban": (22, 23, 24),
        "barren": (31,),
        "forest": (41, 42, 43),
        "rangeland": (52, 71),
        "tundra": (51, 72, 73, 74),
        "farmland": (21, 81, 82),  # 21 is developed open space: lawns with a few trees and houses
        "forested_wetland": (90,),
        "wetland": (95,),
        None: (0, 250),
    },
    "corine": {
        name: (*codes, *(_CORINE_ORDER.index(code) + 1 for code in codes))
        for name, codes in _CORINE.items()
    }
    | {None: (48, 999)},
    "globeland30": {
        "farmland": (10,),
        "forest": (20,),
        "rangeland": (30, 40),
        "wetland": (50,),
        "water": (60, 255),
        "tundra": (70,),
        "urban": (80,),
        "barren": (90,),
        "snow": (100,),
        None: (0,),
    },
    "igbp": {
        "forest": (1, 2, 3, 4, 5, 8),
        "rangeland": (6, 7, 9, 10),
        "wetland": (11,),
        "farmland": (12, 14),
        "urban": (13,),
        "snow": (15,),
        "barren": (16,),
        "water": (0, 17),
        None: (255,),
    },
}


def meanings(legend: str | None) -> dict[int, str | None]:
    """Return the land use of each code, or None for a code that marks no data."""
    groups = _LEGENDS[legend] if legend else {}
    return {code: name for name, codes in groups.items() for code in codes}
