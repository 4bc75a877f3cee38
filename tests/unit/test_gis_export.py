"""Rasters and class polygons, as GDAL reads them back."""

import json
import sys
from functools import cache

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely
from pyproj import CRS, Geod, Transformer

import pyplume
from builders import WEST_WIND, scenario
from pyplume import InputError, export

DEGREES = {"longitude": 117.2, "latitude": 39.1}
SITES = {
    "degrees": DEGREES,
    "zone": {"crs": "EPSG:4548", "easting": 517300.874, "northing": 4329624.672},
    "prefixed zone": DEGREES | {"crs": "EPSG:4527"},
    "southern utm": {"longitude": -70.6, "latitude": -33.4, "crs": "EPSG:32719"},
    "date line": {"longitude": 179.99, "latitude": -16.8},
    "nowhere": {},
}
GRIDS = {
    "even": {"x": 900, "y": 300, "size": [6000, 4000], "spacing": 100},
    "oblong": {"size": 6000, "spacing": [100, 200]},
    "polar": {"kind": "polar", "distances": list(range(200, 4001, 200))},
    "nested": [{"size": 12000, "spacing": 400}, {"size": 6000, "spacing": 100}],
}


@cache
def result(site="degrees", grid="even"):
    weather = {"wind_direction": 240, "stability_class": "B"}
    return pyplume.run(scenario(weather=weather, site=SITES[site], grid=GRIDS[grid]))


def peak_in(crs, run):
    """Return the highest receptor by way of the longitude and latitude in the result's table."""
    top = run.table().nlargest(1, "period_mean").iloc[0]
    between = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return between.transform(top["longitude"], top["latitude"])


def read_classes(path):
    about, _, outlines, columns = pyogrio.raw.read(path)
    return (
        about["crs"],
        shapely.from_wkb(outlines),
        dict(zip(about["fields"], columns, strict=True)),
    )


@pytest.mark.parametrize("suffix", [".tif", ".asc"])
@pytest.mark.parametrize("site", list(SITES)[:-1])
def test_a_raster_has_the_peak_in_the_right_cell(tmp_path, site, suffix):
    run, path = result(site), tmp_path / f"so2{suffix}"
    assert export(run, path) == []
    with rasterio.open(path) as file:
        cells = file.read(1)
        centre = file.xy(*np.unravel_index(cells.argmax(), cells.shape))
        assert centre == pytest.approx(peak_in(file.crs.to_wkt(), run), abs=1e-3)
        if suffix == ".tif" and "crs" in SITES[site]:
            assert f"EPSG:{file.crs.to_epsg()}" == SITES[site]["crs"]
    assert cells[::-1] == pytest.approx(run.grid()[2], rel=1e-6, abs=1e-30)


@pytest.mark.parametrize(
    ("grid", "suffix", "crs"),
    [
        ("oblong", ".asc", None),
        ("polar", ".tif", None),
        ("nested", ".tif", None),
        ("even", ".tif", "EPSG:32650"),
        ("even", ".asc", "EPSG:4490"),
    ],
)
def test_other_grids_and_systems_are_resampled(tmp_path, grid, suffix, crs):
    run, path = result(grid=grid), tmp_path / f"so2{suffix}"
    (note,) = export(run, path, crs=crs)
    assert "interpolated" in note
    with rasterio.open(path) as file:
        cells = file.read(1, masked=True)
        at_peak = cells[file.index(*peak_in(file.crs.to_wkt(), run))]
    assert at_peak == pytest.approx(run.values().max(), rel=0.05)
    assert cells.max() == pytest.approx(at_peak, rel=0.05)
    assert cells.mask.any() or grid != "polar"


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp", ".kmz"])
@pytest.mark.parametrize(
    ("site", "grid"),
    [("degrees", "polar"), ("zone", "nested"), ("prefixed zone", "even"), ("date line", "even")],
)
def test_classes_are_valid_and_in_place_with_their_areas(tmp_path, site, grid, suffix):
    run, path = result(site, grid), tmp_path / f"二氧化硫{suffix}"
    export(run, path, classes=5)
    crs, shapes, fields = read_classes(path)
    assert len(shapes) == 5
    assert shapely.is_valid(shapes).all()
    assert list(shapely.contains_xy(shapes, *peak_in(crs, run))) == [False] * 4 + [True]
    areas = shapely.area(shapes)
    assert shapely.union_all(shapes).area == pytest.approx(areas.sum(), rel=1e-5)
    if CRS(crs).is_geographic:
        areas = [Geod(ellps="WGS84").geometry_area_perimeter(shape)[0] for shape in shapes]
    assert fields["area_m2"].astype(float) == pytest.approx(areas, rel=1e-4)
    assert set(fields["unit"]) == {"µg/m³"}


def test_an_accident_gives_its_peak_or_a_moment(tmp_path):
    leak = {"name": "a", "kind": "release", "height": 2, "emission": {"CO": 500}, "duration": 60}
    settings = {"duration": 300, "moments": [100], "thresholds": {"CO": {"low": "100 mg/m3"}}}
    grid = {"x": 500, "y": 0, "size": [1200, 400], "spacing": 10}
    run = pyplume.run({"source": leak, "weather": WEST_WIND, "grid": grid, "accident": settings})
    export(run, tmp_path / "peak.gpkg", classes=[100], unit="mg/m3")
    _, _, fields = read_classes(tmp_path / "peak.gpkg")
    assert fields["area_m2"] == pytest.approx(run.threats()[-1].area, rel=0.05)
    for statistic in ("at_100s", "arrival_low"):
        export(run, tmp_path / "a.tif", statistic=statistic)
        with rasterio.open(tmp_path / "a.tif") as file:
            assert np.array_equal(file.read(1)[::-1], run.grid(statistic)[2], equal_nan=True)
        export(run, tmp_path / "a.shp", statistic=statistic)
        assert shapely.is_valid(read_classes(tmp_path / "a.shp")[1]).all()


def test_a_site_without_a_position_claims_none(tmp_path):
    for name in ("a.asc", "b.shp", "c.geojson"):
        export(result(), tmp_path / name)
        assert "no coordinate system" in export(result("nowhere"), tmp_path / name)[0]
    assert not list(tmp_path.glob("*.prj"))
    assert json.loads((tmp_path / "c.geojson").read_text("utf-8"))["crs"] is None
    with pytest.raises(InputError, match="longitude and latitude"):
        export(result("nowhere"), tmp_path / "a.kmz")


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp", ".kmz"])
def test_classes_that_are_never_reached_give_an_empty_layer(tmp_path, suffix):
    assert "no polygon" in export(result(), tmp_path / f"a{suffix}", classes=[1e9])[0]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.dxf", {}, "no export has the extension"),
        ("a.tif", {"classes": 5}, "--classes is for"),
        ("a.tif", {"crs": "EPSG:4507"}, "outside"),
        ("a.tif", {"crs": "Beijing"}, "not known"),
        ("a.tif", {"grid": 2}, "no grid 2"),
        ("a.tif", {"cell_size": 0.01}, "larger"),
        ("a.tif", {"cell_size": 0}, "above 0"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        export(result(), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a.tif", "a.gpkg"])
def test_without_the_extra_the_message_gives_the_command(tmp_path, monkeypatch, name):
    for module in ("rasterio", "pyogrio", "pyogrio.raw"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match="pip install"):
        export(result(), tmp_path / name)
    for plain in ("a.asc", "a.geojson", "a.kmz"):
        assert export(result(), tmp_path / plain) == []
