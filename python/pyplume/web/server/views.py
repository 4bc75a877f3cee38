"""What the page shows of a result, and its zones as a file. Lengths are metres."""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pyplume.gis.class_layer import ClassLayer, class_layer
from pyplume.gis.vector_files import write_layer
from pyplume.languages import LANGUAGES
from pyplume.maps.classes import Classes, choose_classes, number
from pyplume.maps.contours import Surface, class_polygons, sample, surfaces
from pyplume.maps.labels import is_count, statistic_label, unit_label
from pyplume.results.reader import Result
from pyplume.scenario.weather import CLASS_NAMES
from pyplume.shapes import SiteMap
from pyplume.shapes.layer import WGS84

_ENDPOINTS = {
    "endpoint_1": ["Endpoint 1: may threaten life", "毒性终点浓度-1：可能危及生命"],
    "endpoint_2": ["Endpoint 2: may do lasting harm", "毒性终点浓度-2：可能造成不可逆伤害"],
}
_DANGER = ("#b3261e", "#ef8a3c", "#f7d154")  # from the highest threshold down
_TRACE, _TRACE_COLOUR = 0.1, "#c9d6e4"  # of the lowest threshold: it keeps a passing cloud in sight


class View:
    """One statistic of one species. A choice that the result lacks gives way to its first."""

    def __init__(self, result: Result, species: str = "", statistic: str = "") -> None:
        self._result = result
        self.species = species if species in result.species else result.species[0]
        self._statistics = result.statistics(self.species)
        usual = next(s for s in ("peak", "max_1h", *self._statistics) if s in self._statistics)
        self.statistic = statistic if statistic in self._statistics else usual
        self._unit = "mg/m3" if result.accident else None
        self._values = self._read(self.statistic)
        self._grids = surfaces(result, self._values)
        self._threats = result.threats(self.species, unit=self._unit)

    def as_data(self) -> dict[str, Any]:
        """Return all that the page draws and lists."""
        result, clock = self._result, self._result.accident
        offered = ("peak",) if clock else self._statistics
        return {
            "species": self.species,
            "all_species": result.species,
            "statistic": self.statistic,
            "statistics": [[name, _label(name)] for name in offered],
            "label": _label(self.statistic),
            "unit": [unit_label(self.statistic, self._unit, each) for each in LANGUAGES],
            "moments": clock.moments if clock else None,
            "averaging_time": clock.averaging_time if clock else None,
            "stability_class": self._stability_class(),
            "extent": [result.x.min(), result.y.min(), result.x.max(), result.y.max()],
            "highest": _known(np.fmax.reduce(self._values)),
            "classes": self._classes(),
            "zones": self._zones(),
            "receptors": self._receptors(),
            "warnings": result.warnings,
            "assumptions": result.assumptions,
        }

    def value_at(self, x: float, y: float) -> dict[str, Any]:
        """Return the value between the grid's points, and the place on the Earth if it has one."""
        site = SiteMap.of(self._result.provenance)
        degrees = site.from_local(np.array([[x, y]]), WGS84)[0] if site.crs else ()
        value = sample(self._grids, np.array([x]), np.array([y]))[0]
        return {"value": _known(value), "degrees": list(map(_known, degrees))}

    def features(self) -> ClassLayer:
        """Return each whole zone, the lowest threshold first; without thresholds, the classes."""
        site = SiteMap.of(self._result.provenance)
        about = {"species": self.species, "statistic": self.statistic}
        about["unit"] = unit_label(self.statistic, self._unit)
        if not self._threats:
            return class_layer(self._grids, self._round_classes(), site, about)
        found = [(t, _above(self._grids, t.threshold)) for t in reversed(self._threats)]
        found = [(threat, shape) for threat, shape in found if not shape.is_empty]
        attributes = [
            {"name": t.name, "threshold": t.threshold, "distance_m": t.distance}
            | {"area_m2": _known(t.area), "beyond_grid": t.beyond, **about}
            for t, _ in found
        ]
        return ClassLayer([shape for _, shape in found], attributes, about, site)

    def _read(self, statistic: str) -> Any:
        return self._result.values(statistic, self.species, unit=self._unit)

    def _round_classes(self) -> Classes:
        values = self._read("peak") if self._result.accident else self._values
        return choose_classes(values, whole=is_count(self.statistic))

    def _colours(self) -> list[str]:
        """Of the thresholds, from the highest down."""
        count = len(self._threats)
        return list(_DANGER[:count]) if count <= 3 else Classes((0,) * count).colours[::-1]

    def _classes(self) -> list[dict[str, Any]]:
        if self._threats:
            by_level = dict(zip((t.threshold for t in self._threats), self._colours(), strict=True))
            if self.statistic != "peak":
                by_level[_TRACE * min(by_level)] = _TRACE_COLOUR
            classes = Classes(tuple(sorted(by_level)))
            colours = [by_level[level] for level in classes.breaks]
            labels = [f"≥ {number(level)}" for level in classes.breaks]
        else:
            classes = self._round_classes()
            colours, labels = classes.colours, classes.labels
        shapes = class_polygons(self._grids, classes)
        return [
            {"colour": colour, "label": label, "shape": _geometry(shape)}
            for colour, label, shape in zip(colours, labels, shapes, strict=True)
        ]

    def _zones(self) -> list[dict[str, Any]]:
        grids = self._grids
        if self._threats and self.statistic != "peak":
            grids = surfaces(self._result, self._read("peak"))
        return [
            vars(threat)
            | {"label": _ENDPOINTS.get(threat.name, threat.name), "area": _known(threat.area)}
            | {"colour": colour, "shape": _geometry(_above(grids, threat.threshold))}
            for threat, colour in zip(self._threats, self._colours(), strict=True)
        ]

    def _receptors(self) -> list[dict[str, Any]]:
        peak = self._read("peak") if self._result.accident else self._values
        times = [
            (self._read(f"arrival_{threat.name}"), self._read(f"time_above_{threat.name}"))
            for threat in self._threats
        ]
        return [
            {
                "name": name,
                "value": _known(peak[at]),
                "arrivals": [[_known(first[at]), _known(length[at])] for first, length in times],
            }
            for name, at in self._result.named_receptors.items()
        ]

    def _stability_class(self) -> str | None:
        """Return the class, if the whole run has one."""
        classes = np.unique(self._result._file.get("stability_class", []))
        known = len(classes) == 1 and 1 <= classes[0] <= 6
        return CLASS_NAMES[round(2 * classes[0]) - 2] if known else None


def zones_geojson(result: Result, statistic: str) -> bytes:
    """Return every species' zones: in degrees if the site is on the Earth, or else in x and y."""
    layers = [View(result, name, statistic).features() for name in result.species]
    shapes = [shape for layer in layers for shape in layer.geometries]
    attributes = [row for layer in layers for row in layer.attributes]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "zones.geojson")
        write_layer(ClassLayer(shapes, attributes, {}, layers[0].site), path, None)
        return path.read_bytes()


def _above(grids: list[Surface], level: float) -> shapely.MultiPolygon:
    return class_polygons(grids, Classes((level,)))[0]


def _geometry(shape: shapely.MultiPolygon) -> Any:
    return shapely.transform(shape, lambda points: points.round(2)).__geo_interface__


def _label(statistic: str) -> list[str]:
    return [statistic_label(statistic, language) for language in LANGUAGES]


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
