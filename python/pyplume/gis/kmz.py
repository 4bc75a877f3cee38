"""Writes classes as zipped KML 2.2, coloured as on a map."""

import zipfile
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import shapely

from pyplume.files import replacing
from pyplume.gis.class_layer import ClassLayer

_OPACITY = "b4"  # of ff; the ground shows through


def write_kmz(layer: ClassLayer, path: Path) -> None:
    """Write a layer that is in longitude and latitude."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    SubElement(document, "name").text = " ".join(filter(None, layer.about.values()))
    for shape, attributes in zip(layer.geometries, layer.attributes, strict=True):
        _add_placemark(document, shape, attributes)
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as kmz:
        kmz.writestr("doc.kml", tostring(root, "utf-8", xml_declaration=True))


def _add_placemark(document: Element, shape: Any, attributes: dict[str, Any]) -> None:
    placemark = SubElement(document, "Placemark")
    SubElement(placemark, "name").text = f"{attributes['label']} {attributes['unit']}".strip()
    style = SubElement(SubElement(placemark, "Style"), "PolyStyle")
    SubElement(style, "color").text = _OPACITY + bytes.fromhex(attributes["colour"][1:])[::-1].hex()
    SubElement(style, "outline").text = "0"
    data = SubElement(placemark, "ExtendedData")
    for key, value in attributes.items():
        if value is not None:
            SubElement(SubElement(data, "Data", name=key), "value").text = str(value)
    parts = SubElement(placemark, "MultiGeometry")
    for polygon in shape.geoms:
        element = SubElement(parts, "Polygon")
        for number, ring in enumerate(shapely.get_rings(polygon)):
            side = SubElement(element, "innerBoundaryIs" if number else "outerBoundaryIs")
            text = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(ring).tolist())
            SubElement(SubElement(side, "LinearRing"), "coordinates").text = text
