"""What a file of shapes holds, whatever its format."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from shapely import Geometry

LOCAL = "local"  # in place of a coordinate system: the scenario's own x and y
X_Y = "x_y"  # the same, but known only from the headers of a table
SITE = "site"  # easting and northing in the site's `crs`
WGS84 = "EPSG:4326"
_BLANKS = re.compile(r"[\s\x00-\x1f]+")
NAME_FIELDS = ("name", "名称", "名字", "label", "title", "id")  # the likeliest first
POSITION_ALIASES = {
    "x": ("X坐标",),
    "y": ("Y坐标",),
    "longitude": ("lon", "lng", "long", "经度"),
    "latitude": ("lat", "纬度"),
    "easting": ("东坐标",),
    "northing": ("北坐标",),
}


@dataclass(frozen=True)
class Shape:
    """One feature."""

    name: str  # empty if it has none
    geometry: "Geometry"  # flat, with east before north
    attributes: Mapping[str, Any]
    place: str  # such as "feature 3" or "line 12", for messages


@dataclass(frozen=True)
class Layer:
    """The features of a file, in its coordinates."""

    path: Path
    shapes: tuple[Shape, ...]
    crs: str | None  # LOCAL, X_Y, SITE or what PROJ knows; None if the file does not say

    @property
    def coordinates(self) -> NDArray[np.float64]:
        """Every vertex, one a row."""
        import shapely

        return np.asarray(shapely.get_coordinates([shape.geometry for shape in self.shapes]))


def name_among(attributes: Mapping[str, Any]) -> str:
    """Return a feature's name, or nothing if no attribute holds one."""
    folded = {key.strip().casefold(): value for key, value in attributes.items()}
    texts = (as_cell(folded.get(key)) for key in NAME_FIELDS)
    return next((text for text in texts if text), "")


def as_cell(value: Any) -> str:
    """Return an attribute as the cell of a table would hold it."""
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.15g}"
    return (
        "" if value is None else _BLANKS.sub(" ", unicodedata.normalize("NFC", str(value))).strip()
    )
