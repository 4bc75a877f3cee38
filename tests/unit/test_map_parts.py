"""Classes, contours, labels and backdrops, without any drawing."""

import subprocess
import sys

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pyproj import Transformer

import pyplume
from builders import scenario
from pyplume.maps import labels
from pyplume.maps.backdrop import Extent, backdrop, hillshade
from pyplume.maps.classes import Classes, choose_classes, even_classes
from pyplume.maps.contours import class_polygons, contour_lines, sample, surfaces

RINGS = {"kind": "polar", "distances": [100, 300, 600, 1000]}
SQUARE = Extent(-2000, 2000, -2000, 2000)


@given(st.floats(-12, 9), st.floats(0, 8), st.integers(1, 12))
def test_classes_are_round_and_the_top_one_holds_the_maximum(power, decades, count):
    values = np.logspace(power - decades, power, 50)
    breaks = choose_classes(values, count).breaks
    assert len(set(breaks)) == count
    assert list(breaks) == sorted(breaks)
    assert 0 < breaks[0] <= breaks[-1] < values.max() <= 10.001 * breaks[-1]
    assert all(float(f"{each:.3g}") == each for each in breaks)


def test_classes_suit_the_range_of_the_values():
    narrow = np.linspace(11, 44, 100)
    assert choose_classes(narrow).breaks == (10, 15, 20, 25, 30, 35, 40)
    assert choose_classes(11 + 33 * np.linspace(0, 1, 100) ** 4, 12).breaks[0] > 11
    assert choose_classes([0, 0, 0, 90, 148]).breaks[0] <= 30
    assert even_classes(310).breaks == (0, 50, 100, 150, 200, 250, 300)


def test_counts_have_whole_classes_and_zeros_have_none():
    assert choose_classes([0, 1, 2, 3], whole=True).breaks == (1, 2, 3)
    assert Classes((1, 2, 5)).count_labels == ["1", "2 – 4", "≥ 5"]
    assert choose_classes([0, np.nan]).breaks == ()


@pytest.mark.parametrize("count", range(2, 13))
def test_colours_darken_with_any_colour_vision(count):
    colours = np.array([list(bytes.fromhex(c[1:])) for c in Classes(tuple(range(count))).colours])
    light = (colours / 255) ** 2.2
    # Luminance; then that without red cones, which see red darkest, and without green ones.
    for weights in ((0.21, 0.72, 0.07), (0.11, 0.79, 0.10), (0.29, 0.67, 0.04)):
        assert (np.diff(116 * np.cbrt(light @ weights)) < -4).all()


@pytest.mark.parametrize(
    ("grid", "share"),
    [
        ({"size": 2000, "spacing": 20}, 1),
        (RINGS, 1),
        (RINGS | {"directions": [10, 330, 0, 350, 30]}, 1 / 6),
        ([RINGS, {"size": 600, "spacing": 10}], 1),
    ],
)
def test_classes_of_a_cone_are_rings(grid, share):
    result = pyplume.run(scenario(grid=grid))
    grids = surfaces(result, 2000 - np.hypot(result.x, result.y))
    outer, inner, _ = shapes = class_polygons(grids, Classes((1200, 1600, 1800)))
    assert all(shapely.is_valid(shapes))
    assert outer.area == pytest.approx(share * np.pi * (800**2 - 400**2), rel=0.002)
    assert inner.area == pytest.approx(share * np.pi * (400**2 - 200**2), rel=0.002)
    assert contour_lines(grids, 1500).length == pytest.approx(share * np.pi * 1000, rel=0.002)
    found = sample(grids, np.array([-30.0, 0.0]), np.array([700.0, 1500.0]))
    np.testing.assert_allclose(found, [2000 - np.hypot(30, 700), np.nan], rtol=1e-4)


def test_noise_on_the_breaks_gives_valid_classes_that_tile_the_grids():
    result = pyplume.run(scenario(grid=[RINGS, {"size": 600, "spacing": 50}]))
    grids = surfaces(result, np.random.default_rng(3).integers(1, 5, len(result.x)) * 1.0)
    shapes = class_polygons(grids, Classes((1, 2, 3, 4)))
    assert all(shapely.is_valid(shapes))
    assert sum(shapely.area(shapes)) == pytest.approx(np.pi * 1000**2, rel=0.001)


@pytest.mark.parametrize(
    ("asked", "english", "chinese"),
    [
        (("SO2", "high2_24h"), "SO₂, 2nd highest 24-hour mean (µg/m³)", "24小时平均第2大浓度"),
        (
            ("O3", "p93.2_8h_running", "ppb"),
            "O₃, 93.2th percentile of running 8-hour means (ppb)",
            "滑动",
        ),
        (
            ("unit 2", "at_90s", "mg/m3"),
            "unit 2, concentration after 1 min 30 s (mg/m³)",
            "1分钟30秒",
        ),
        (("PM2.5", "over75_24h", "ppb"), "PM2.5, 24-hour means above 75 µg/m³ (count)", "（次）"),
    ],
)
def test_titles(asked, english, chinese):
    assert labels.title(*asked) == english
    assert chinese in labels.title(*asked, language="zh")


def test_slopes_that_face_north_west_are_bright():
    rows, columns = np.mgrid[:5, :5]
    ramps = rows + columns, 0 * rows, -rows - columns
    facing, flat, away = (hillshade(1.0 * ramp, 5).mean() for ramp in ramps)
    assert facing > flat > away


@pytest.mark.parametrize("kind", ["local", "degrees", "prj", "geotiff"])
def test_an_image_lands_in_its_place(kind, tmp_path):
    """A red square is drawn about the point 1000 m east and 500 m north of the origin."""
    result = pyplume.run(scenario(site={"longitude": 119.5, "latitude": 39}))
    own = "+proj=tmerc +lon_0=119.5 +lat_0=39 +datum=WGS84"
    crs = {"local": own, "degrees": "EPSG:4326"}.get(kind, "EPSG:32650")
    to_image = Transformer.from_crs(own, crs, always_xy=True)
    (east, north), step = to_image.transform(1000, 500), 2e-4 if kind == "degrees" else 20
    pixels = np.full((100, 100, 3), 200, np.uint8)
    pixels[15:25, 65:75] = 255, 0, 0
    west, top = east - 70 * step, north + 20 * step
    if kind == "geotiff":
        rasterio = pytest.importorskip("rasterio")
        place = {"crs": crs, "transform": rasterio.Affine(step, 0, west, 0, -step, top)}
        with rasterio.open(
            path := tmp_path / "a.tif", "w", "GTiff", 100, 100, 3, dtype="uint8", **place
        ) as file:
            file.write(pixels.transpose(2, 0, 1))
    else:
        Image.fromarray(pixels).save(path := tmp_path / "a.png")
        world = step, 0, 0, -step, west + step / 2, top - step / 2
        (tmp_path / "a.pgw").write_text("\r\n".join(map(str, world)), "utf-8-sig")
        if kind == "prj":
            (tmp_path / "a.prj").write_text(to_image.target_crs.to_wkt("WKT1_ESRI"))
    found = backdrop(result, SQUARE, path).pixels
    centre = np.argwhere(found[..., 0] == 255).mean(axis=0)
    south, east = (centre + 0.5) * 4000 / len(found) - 2000
    assert (east, -south) == pytest.approx((1000, 500), abs=3)
    assert found[-1, 0, 3] == 0
    with pytest.raises(pyplume.InputError, match="no part of it lies on the map"):
        backdrop(result, Extent(5e4, 6e4, 0, 1e4), path)


def test_these_parts_need_no_matplotlib():
    modules = ", ".join(f"pyplume.maps.{name}" for name in ("backdrop", "subject", "rings"))
    code = f"import sys, {modules}; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
