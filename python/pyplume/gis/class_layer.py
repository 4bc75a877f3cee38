"""Concentration classes as features: valid polygons with their limits and areas."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from pyplume.maps.classes import Classes
from pyplume.maps.contours import Surface, class_polygons
from pyplume.shapes import SiteMap
from pyplume.shapes.systems import parse_crs

FIELDS = {"class": "i4", "label": "O", "lower": "f8", "upper": "f8", "area_m2": "f8", "colour": "O"}


@dataclass(frozen=True)
class ClassLayer:
    """A feature for each class that occurs, the lowest first."""

    geometries: list[shapely.MultiPolygon]
    attributes: list[dict[str, Any]]  # FIELDS, then `about`; the top class has no `upper`
    about: Mapping[str, str]
    site: SiteMap
    crs: str | None = None  # None while the geometries are in x and y

    def projected(self, crs: str | None) -> "ClassLayer":
        """Return the layer in a system, by default the site's own."""
        moved = [_project(each, self.site, crs) for each in self.geometries]
        return replace(self, geometries=moved, crs=crs or self.site.crs)


def class_layer(
    grids: Sequence[Surface], classes: Classes, site: SiteMap, about: Mapping[str, str]
) -> ClassLayer:
    """Return the classes of some grids, of which the earlier counts where they overlap."""
    geometries, attributes = [], []
    each = zip(
        class_polygons(grids, classes), classes.labels, classes.bounds, classes.colours, strict=True
    )
    for number, (shape, label, (lower, upper), colour) in enumerate(each, start=1):
        if not shape.is_empty:
            own = number, label, lower, upper if upper < math.inf else None, shape.area, colour
            geometries.append(shape)
            attributes.append(dict(zip(FIELDS, own, strict=True)) | dict(about))
    return ClassLayer(geometries, attributes, about, site)


def _project(shape: shapely.MultiPolygon, site: SiteMap, crs: str | None) -> shapely.MultiPolygon:
    moved = shapely.transform(shape, lambda points: site.from_local(points, crs))
    pieces = [moved]
    if crs and parse_crs(crs).is_geographic and moved.bounds[2] - moved.bounds[0] > 180:
        pieces = _cut_at_antimeridian(moved)
    # Rings that touched in metres may cross by a rounding error now.
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(pieces)))
    polygons = parts[shapely.area(parts) > 0]
    return shapely.MultiPolygon([shapely.geometry.polygon.orient(each) for each in polygons])


def _cut_at_antimeridian(shape: shapely.MultiPolygon) -> list[Any]:
    whole = shapely.transform(shape, lambda p: np.column_stack([p[:, 0] % 360, p[:, 1]]))
    west, east = shapely.intersection(
        shapely.make_valid(whole), shapely.box([0, 180], -90, [180, 360], 90)
    )
    return [west, shapely.transform(east, lambda points: points - (360, 0))]
