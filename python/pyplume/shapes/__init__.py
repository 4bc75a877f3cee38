"""Named points, lines and polygons from a table, GeoJSON, GeoPackage or Shapefile.

    layer = read_shapes(path)                         # as the file has them
    shapes = SiteMap.of(result.provenance).place(layer)   # in the result's x and y
    shapes[0].name, shapes[0].geometry, shapes[0].attributes

    fences = SiteMap.of(result.provenance).place(read_polygons(path))

Geometries are shapely's. Every fault raises InputError with the file, the feature and the fix.
"""

from pyplume.shapes.layer import Layer, Shape
from pyplume.shapes.reading import read_polygons, read_shapes
from pyplume.shapes.site_map import SiteMap

__all__ = ["Layer", "Shape", "SiteMap", "read_polygons", "read_shapes"]
