"""Sources, receptors and boundaries from GIS files and from tables in a map's coordinates."""

import json

import numpy as np
import pyogrio.raw
import pytest
import shapely
from pyproj import Transformer

import pyplume
from builders import STACK, scenario
from pyplume import InputError
from pyplume.shapes import SiteMap, read_polygons

# One place, in degrees and in CGCS2000's 3° zone 39.
DEGREES, ORIGIN = (117.2, 39.1), (517300.874, 4329624.672)
SITE = {"crs": "EPSG:4548", "longitude": DEGREES[0], "latitude": DEGREES[1]}
MAP = SiteMap("EPSG:4548", *ORIGIN, is_named=True)
FENCE = shapely.box(-200, -100, 300, 150)
FILES = [("geojson", "EPSG:4326"), ("geojson", "EPSG:4527"), ("gpkg", "EPSG:4498")]
FILES += [("gpkg", "EPSG:4490"), ("shp", "EPSG:4548"), ("shp", "EPSG:32650")]


def write(path, shapes, crs="EPSG:4548", *, swap=False, encoding=None, layer=None, **fields):
    """Write shapes that are given in x and y, through GDAL."""
    between = Transformer.from_crs("EPSG:4548", crs, always_xy=True)
    moved = shapely.transform(
        shapes,
        lambda p: np.column_stack(
            between.transform(*(p + ORIGIN).T.tolist())[:: -1 if swap else 1]
        ),
    )
    columns = [np.array(c, object if isinstance(c[0], str) else float) for c in fields.values()]
    options = {"crs": crs, "encoding": encoding, "layer": layer, "geometry_type": "Unknown"}
    pyogrio.raw.write(path, shapely.to_wkb(moved), columns, list(fields), **options)
    return str(path)


def run(source=STACK, **tables):
    return pyplume.run(scenario(source, site=SITE, **tables))


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize(("suffix", "crs"), FILES)
def test_every_format_and_system_gives_the_typed_scenario(tmp_path, suffix, crs):
    settings = {k: [v] for k, v in STACK.items() if k != "emission"} | {"SO2": [100]}
    stacks = write(tmp_path / f"s.{suffix}", [shapely.Point(-50, 20)], crs, **settings)
    places = shapely.points([(3000, 100), (2000, -40)])
    homes = write(tmp_path / f"r.{suffix}", places, crs, 名称=["学校", "村"], height=[9, np.nan])
    listed = run({"file": stacks}, receptor={"file": homes})
    receptors = [{"x": 3000, "y": 100, "height": 9}, {"x": 2000, "y": -40}]
    typed = run(STACK | {"x": -50, "y": 20}, receptor=receptors)
    assert len(listed.provenance["input_hashes"]) == (6 if suffix == "shp" else 2)
    assert list(listed.named_receptors) == ["学校", "村"]
    assert [*listed.x, *listed.y] == pytest.approx([*typed.x, *typed.y], abs=2e-3)
    assert listed.values() == pytest.approx(typed.values(), rel=1e-4)
    write(tmp_path / f"f.{suffix}", [FENCE], crs)
    (fence,) = MAP.place(read_polygons(tmp_path / f"f.{suffix}"))
    assert fence.geometry.hausdorff_distance(FENCE) < 1e-3


def test_polygons_and_lines_become_sources_whose_parts_share_the_rate(tmp_path):
    yards = shapely.MultiPolygon([shapely.box(0, 0, 100, 100), shapely.box(200, 0, 500, 100)])
    road = shapely.LineString([(0, -300), (400, -200)])
    path = write(tmp_path / "a.gpkg", [yards, road], **{"SO2 (kg/h)": [14.4, 7.2]})
    typed = [
        {"kind": "area", "x": 0, "y": 0, "size": [100, 100], "emission": {"SO2": 1}},
        {"kind": "area", "x": 200, "y": 0, "size": [300, 100], "emission": {"SO2": 3}},
        {"kind": "line", "vertices": [[0, -300], [400, -200]], "emission": {"SO2": 2}},
    ]
    expected = run([each | {"name": f"s{i}", "height": 2} for i, each in enumerate(typed)]).values()
    assert run({"file": path, "height": 2}).values() == pytest.approx(expected, rel=2e-3, abs=0.1)


def test_receptors_along_a_boundary(tmp_path):
    path = write(tmp_path / "f.geojson", [FENCE], "EPSG:4326", name=["fence"])
    result = run(receptor={"file": path, "spacing": 50.1, "height": 1.5})
    assert len(result.x) == 30
    assert FENCE.boundary.distance(shapely.points(result.x, result.y)).max() < 2e-3
    with pytest.raises(InputError, match=r"feature 1: .* Set spacing"):
        run(receptor={"file": path})


def test_a_table_in_its_own_zone(tmp_path):
    path = tmp_path / "r.csv"
    path.write_text("名称,X坐标,Y坐标\n村,39518300.874,4329824.672\n", "utf-8")
    result = run(receptor={"file": str(path), "crs": "EPSG:4527"})
    assert (*result.x, *result.y) == pytest.approx((1000, 200), abs=2e-3)
    with pytest.raises(InputError, match=r"zone 39.*EPSG:4527"):
        run(receptor={"file": str(path), "crs": "EPSG:4548"})
    path.write_text("名称,X坐标,Y坐标\n村,4329824.672,39518300.874\n", "utf-8")
    with pytest.raises(InputError, match="axes are swapped"):
        run(receptor={"file": str(path), "crs": "EPSG:4527"})


@pytest.mark.parametrize(("suffix", "crs"), FILES)
def test_swapped_axes_are_reported(tmp_path, suffix, crs):
    path = tmp_path / f"a.{suffix}"
    write(path, [FENCE], crs, swap=True)
    with pytest.raises(InputError, match="axes are swapped"):
        MAP.place(read_polygons(path))
    with pytest.raises(InputError, match="axes are swapped"):
        run(receptor={"file": str(path), "spacing": 100})


def test_swapped_degrees_in_a_table(tmp_path):
    (tmp_path / "r.csv").write_text("lon,lat\n39.1,117.2\n")
    with pytest.raises(InputError, match=r"line 2: .* axes are swapped"):
        run(receptor={"file": str(tmp_path / "r.csv")})


def test_swapped_axes_that_are_a_place_too():
    berlin, swapped = {"longitude": 13.4, "latitude": 52.5}, {"longitude": 52.5, "latitude": 13.4}
    with pytest.raises(InputError, match="axes are swapped"):
        pyplume.run(scenario(STACK | swapped, site=berlin, receptor=swapped))
    with pytest.raises(InputError, match="axes are swapped"):
        run(STACK | {"easting": ORIGIN[1], "northing": ORIGIN[0]})


def test_a_shapefile_without_its_side_files(tmp_path):
    path = tmp_path / "f.shp"
    write(path, [FENCE], encoding="gbk", name=["厂界"])
    path.with_suffix(".cpg").unlink()
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="does not state"):
        MAP.place(read_polygons(path))
    assert MAP.place(read_polygons(path, crs="EPSG:4548"))[0].name == "厂界"
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"f\.shx is missing"):
        read_polygons(path)


def test_a_layer_is_chosen(tmp_path):
    for name in ("fence", "town"):
        write(tmp_path / "a.gpkg", [FENCE], layer=name, name=[name])
    with pytest.raises(InputError, match="fence, town"):
        read_polygons(tmp_path / "a.gpkg")
    assert read_polygons(tmp_path / "a.gpkg", layer="Town").shapes[0].name == "town"


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0,0\n30,0\n30,10\n0,10",
        "name,x,y\nOld yard,0,0\nold\u00a0yard,30,0\nOLD YARD ,30,10\nOld yard,0,10",
        "name;x;y\nJ1;0;0\nJ2;30;0\nJ3;30;10\nJ4;0;10\nJ1;0;0",
        "name,x (km),y (km)\nyard,0,0\n,0.03,0\n,0.03,0.01\n,0,0.01",
        'WKT,name\n"LINESTRING (0 0, 30 0, 30 10, 0 10, 0 0)",yard',
    ],
)
def test_the_corners_in_a_table(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    (shape,) = read_polygons(tmp_path / "a.csv").shapes
    assert shape.geometry.area == pytest.approx(300)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "x,y\n0,0\n9,9\n9,0\n0,9", "sides cross"),
        ("a.csv", "x,y\n0,0\n9,9", "no inside"),
        ("a.geojson", '{"type": "Polygon"', "not JSON"),
        ("a.geojson", '{"type": "Polygon", "coordinates": [[1]]}', "feature 1"),
        ("a.geojson", '{"type": "Feature", "geometry": null}', "empty"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "no features"),
        ("a.gpkg", "no database", "cannot be read"),
    ],
)
def test_bad_files(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_polygons(tmp_path / name)


def test_a_bad_attribute_names_its_feature(tmp_path):
    point = {"type": "Point", "coordinates": DEGREES}
    feature = {"type": "Feature", "geometry": point, "properties": {"height": "tall"}}
    (tmp_path / "a.geojson").write_text(json.dumps(feature))
    with pytest.raises(InputError, match='feature 1: height is "tall"'):
        run(receptor={"file": str(tmp_path / "a.geojson")})
