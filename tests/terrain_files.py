"""Rasters of made-up ground, in the formats that users bring."""

import numpy as np

SITE = {"crs": "EPSG:32650", "easting": 500_000, "northing": 3_990_000, "utc_offset": 8}


def slope(x, y):
    """A tilted plane, which interpolation and averaging both give exactly."""
    return 200 + 0.02 * x - 0.01 * y


def ascii_grid(path, ground=slope, *, west=-3000, south=-3000, cell=100, shape=(60, 60)):
    """Write `ground(x, y)` in the scenario's own x and y. NaN becomes no data."""
    row, column = np.indices(shape) + 0.5
    values = np.broadcast_to(ground(west + cell * column, south + cell * row), shape)[::-1]
    header = (
        f"ncols {shape[1]}\nnrows {shape[0]}\nxllcorner {west}\nyllcorner {south}\n"
        f"cellsize {cell}\nNODATA_value -9999"
    )
    np.savetxt(path, np.nan_to_num(values, nan=-9999), "%.8g", header=header, comments="")
    return str(path)


def geotiff(path, crs, ground=slope, *, reach=4000, cells=90, dtype="float32", unit=None):
    """Write `ground(x, y)` around SITE, on the map `crs`."""
    import rasterio
    from pyproj import Transformer

    origin = np.array([[SITE["easting"]], [SITE["northing"]]])
    corners = origin + reach * np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
    east, north = Transformer.from_crs(SITE["crs"], crs, always_xy=True).transform(*corners)
    transform = rasterio.Affine(
        np.ptp(east) / cells, 0, east.min(), 0, -np.ptp(north) / cells, north.max()
    )
    row, column = np.indices((cells, cells)) + 0.5
    centres = transform.c + transform.a * column, transform.f + transform.e * row
    x, y = Transformer.from_crs(crs, SITE["crs"], always_xy=True).transform(*centres)
    values = ground(x - SITE["easting"], y - SITE["northing"])
    layout = {"width": cells, "height": cells, "count": 1, "dtype": dtype, "nodata": -9999}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **layout) as file:
        file.write(np.nan_to_num(values, nan=-9999).astype(dtype), 1)
        if unit:
            file.set_band_unit(1, unit)
    return str(path)
