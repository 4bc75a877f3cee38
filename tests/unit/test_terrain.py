"""Terrain and land cover from rasters: elevations, hill heights, cells, and what is refused."""

import gzip
import sys
from pathlib import Path

import numpy as np
import pytest

import pyplume
from builders import AREA, STACK, points, scenario
from pyplume.scenario import Site, Terrain
from pyplume.simulation.frame import Frame
from pyplume.simulation.placement import place
from pyplume.simulation.windfield.ground import GroundSource
from terrain_files import SITE, ascii_grid, geotiff, slope

POINTS = points((1234, -77), (-2010, 1500), (600, 25))
MAPS = {
    "own": "EPSG:32650",
    "next zone": "EPSG:32651",
    "degrees": "EPSG:4326",
    "Gauss-Krueger": "EPSG:4548",
    "web": "EPSG:3857",
    "Albers in feet": "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +datum=WGS84 +units=us-ft",
}


def run(terrain, **tables):
    return pyplume.run(scenario(terrain=terrain, **({"receptor": POINTS} | tables)))


def refusal(terrain, **tables):
    with pytest.raises(pyplume.InputError) as caught:
        run(terrain, **tables)
    return str(caught.value)


def cells(site=SITE, corner=(-2000, -1000), spacing=500, shape=(4, 8), **terrain):
    site = Site(**site)
    source = GroundSource(Terrain(**terrain), site, Frame(site, "test"), "test")
    return source.on_grid(corner, spacing, shape)


@pytest.mark.parametrize("crs", MAPS.values(), ids=MAPS)
def test_a_geotiff_on_any_map_gives_the_same_ground(tmp_path, crs):
    file = geotiff(tmp_path / "dem.tif", crs)
    result = run({"file": file}, site=SITE)
    assert result.elevation == pytest.approx(slope(result.x, result.y), abs=0.02)
    ground = cells(file=file)
    row, column = np.indices((4, 8)) + 0.5
    expected = slope(-2000 + 500 * column, -1000 + 500 * row)
    assert ground.elevation == pytest.approx(expected, abs=0.02)
    assert ground.corner == (498_000, 3_989_000)


@pytest.mark.parametrize("engine", ["plume", "puff", "particle"])
def test_every_engine_runs_as_with_the_same_elevations_typed_in(tmp_path, engine):
    tables = {"engine": engine, "source": STACK | {"x": -500, "y": 0}}
    found = run({"file": ascii_grid(tmp_path / "dem.asc")}, **tables)
    tables["source"] |= {"elevation": slope(-500, 0)}
    typed = [point | {"elevation": slope(point["x"], point["y"])} for point in POINTS]
    expected = pyplume.run(scenario(receptor=typed, site={"elevation": slope(0, 0)}, **tables))
    assert expected.values().max() > 0
    assert found.elevation == pytest.approx(expected.elevation)
    assert found.values() == pytest.approx(expected.values(), rel=1e-5)


def test_own_elevations_are_kept_and_a_far_one_is_noted(tmp_path):
    result = run(
        {"file": ascii_grid(tmp_path / "dem.asc")},
        source=[STACK | {"elevation": 20}, AREA],
        receptor=[*points((100, 0), elevation=7), *points((100, 0))],
    )
    assert result.elevation == pytest.approx([7, 202])
    assert any("keeps its elevation of 20 m" in note for note in result.assumptions)


def test_tiles_join_without_a_seam_and_a_later_one_fills_holes(tmp_path):
    def holed(x, y):
        return np.where(np.hypot(x - 1200, y) < 300, np.nan, slope(x, y))

    tiles = [
        ascii_grid(tmp_path / "west.asc", shape=(60, 30)),
        ascii_grid(tmp_path / "east.asc", holed, west=0, shape=(60, 30)),
        ascii_grid(tmp_path / "coarse.asc", cell=500, shape=(12, 12)),
    ]
    result = run({"file": tiles}, receptor=points((-20, 400), (0, 400), (30, 400), (1200, 0)))
    assert result.elevation == pytest.approx(slope(result.x, result.y), abs=1e-3)


def test_feet_are_converted_if_the_file_or_the_scenario_says_so(tmp_path):
    def in_feet(x, y):
        return slope(x, y) / 0.3048

    for terrain in (
        {"file": geotiff(tmp_path / "dem.tif", SITE["crs"], in_feet, unit="ft")},
        {"file": ascii_grid(tmp_path / "dem.asc", in_feet), "unit": "ft"},
    ):
        result = run(terrain, site=SITE)
        assert result.elevation == pytest.approx(slope(result.x, result.y), abs=1e-3)


def test_an_ascii_grid_is_placed_by_its_prj_file_or_by_crs(tmp_path):
    from pyproj import CRS

    def on_map(east, north):
        return slope(east - SITE["easting"], north - SITE["northing"])

    file = ascii_grid(tmp_path / "dem.asc", on_map, west=497_000, south=3_987_000)
    assert "set terrain.crs" in refusal({"file": file}, site=SITE)
    stated = run({"file": file, "crs": SITE["crs"]}, site=SITE)
    (tmp_path / "dem.prj").write_text(CRS(SITE["crs"]).to_wkt("WKT1_ESRI"))
    for result in (stated, run({"file": file}, site=SITE)):
        assert result.elevation == pytest.approx(slope(result.x, result.y), abs=1e-3)


SAVED = {
    "Windows": lambda text: text.upper().replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "decimal commas": lambda text: text.replace(".", ",").encode(),
    "a value a line": lambda text: b"-9999\n".join(
        part.replace(" ", "\n" if index else " ").encode()
        for index, part in enumerate(text.split("-9999\n"))
    ),
    "centres": lambda text: text.replace("corner -3000", "center -2950").encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_an_ascii_grid_reads_the_same_however_it_was_saved(tmp_path, save):
    path = Path(ascii_grid(tmp_path / "dem.asc"))
    path.write_bytes(save(path.read_text()))
    result = run({"file": str(path)})
    assert result.elevation == pytest.approx(slope(result.x, result.y), abs=1e-3)


def test_hill_heights_are_those_of_trying_every_cell(tmp_path):
    random = np.random.default_rng(3)
    peaks = random.uniform((-3000, -3000, 40, 150), (3000, 3000, 160, 500), (7, 4))

    def hills(x, y):
        return sum(h * np.exp(-((x - a) ** 2 + (y - b) ** 2) / w**2) for a, b, h, w in peaks)

    given = scenario(
        terrain={"file": ascii_grid(tmp_path / "dem.asc", hills)},
        physics={"terrain": "dividing_streamline"},
        grid={"size": 5000, "spacing": 250},
    )
    case = pyplume.Scenario(**given)
    placed = place(case, Frame(case.site, "test"), "test")
    x, y, elevation = (placed.joined(key)[:, None] for key in ("x", "y", "elevation"))
    east, north = (axis.ravel() for axis in np.meshgrid(*[np.arange(-2950, 3000, 100)] * 2))
    steep = hills(east, north) - elevation >= 0.1 * np.hypot(east - x, north - y)
    expected = np.where(steep, hills(east, north), elevation).max(axis=1)
    assert 0.1 < np.mean(expected > elevation[:, 0]) < 0.95
    assert placed.joined("hill_height") == pytest.approx(expected, abs=1e-3)


def test_all_that_the_terrain_lacks_is_named_at_once(tmp_path):
    def holed(x, y):
        return np.where(np.hypot(x - 1000, y) < 300, np.nan, slope(x, y))

    terrain = {"file": ascii_grid(tmp_path / "dem.asc", holed)}
    receptors = [{"name": "Lake", "x": 1000, "y": 0}, {"name": "Town", "x": 5000, "y": 0}]
    message = refusal(terrain, receptor=receptors)
    assert 'does not cover receptor "Town", at x = 5000 m' in message
    assert "dem.asc reaches over x = -3000 to 3000 m" in message
    assert 'holes (no data) under receptor "Lake"' in message
    assert run(terrain | {"fill": 5}, receptor=receptors).elevation.tolist() == [5, 5]
    with pytest.raises(pyplume.InputError, match=r"(?s)not cover 8 of the wind.*holes.* under 4 "):
        cells(corner=(0, -1000), **terrain)


def test_an_undeclared_mark_for_no_data_is_a_hole(tmp_path):
    file = ascii_grid(tmp_path / "dem.asc", lambda x, y: np.where(x > 1000, -32768, 5 + 0 * y))
    assert "has holes" in refusal({"file": file})


@pytest.mark.parametrize("share", [0.001, 0.02, 0.5])
def test_a_raster_that_was_cut_short_is_refused(tmp_path, share):
    for file in (ascii_grid(tmp_path / "dem.asc"), geotiff(tmp_path / "dem.tif", SITE["crs"])):
        content = Path(file).read_bytes()
        Path(file).write_bytes(content[: int(share * len(content))])
        assert refusal({"file": file}, site=SITE).startswith(file)


def test_a_geotiff_needs_a_placed_site_and_the_extra(tmp_path, monkeypatch):
    terrain = {"file": geotiff(tmp_path / "dem.tif", SITE["crs"])}
    assert "Set site.longitude" in refusal(terrain)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert "pip install rasterio" in refusal(terrain, site=SITE)


def test_land_cover_is_mixed_by_area_and_water_needs_half_a_cell(tmp_path):
    def cover(x, y):  # WorldCover: forest, grass, then water
        return np.select([x < -1800, x < -700], [10, 30], 80) + 0 * y

    terrain = {"file": ascii_grid(tmp_path / "dem.asc"), "legend": "worldcover"}
    ground = cells(land_cover=ascii_grid(tmp_path / "cover.asc", cover), **terrain)
    assert ground.land_use[0].tolist() == [30, 30, 30, 55, 55, 55, 55, 55]
    assert ground.water[0].tolist() == [False] * 3 + [True] * 5
    expected = [0.05**0.6, 0.05, 0.05**0.6 * 0.001**0.4, 0.001]
    assert ground.roughness[0, :4] == pytest.approx(expected)
    assert ground.albedo[0, 0] == pytest.approx(0.4 * 0.10 + 0.6 * 0.25)


def test_land_cover_on_another_map_and_with_the_wrong_legend(tmp_path):
    cover = geotiff(
        tmp_path / "cover.tif", "EPSG:4326", lambda x, y: np.where(y > 0, 82, 41), dtype="int16"
    )
    terrain = {"file": ascii_grid(tmp_path / "dem.asc"), "land_cover": cover}
    assert cells(legend="nlcd", **terrain).land_use[:, 3].tolist() == [40, 40, 20, 20]
    assert cells(legend="nlcd", codes={82: "urban"}, **terrain).land_use[-1, 3] == 10
    with pytest.raises(pyplume.InputError, match=r'codes 41, 82 have no meaning.*"nlcd"'):
        cells(legend="worldcover", **terrain)


@pytest.mark.parametrize("name", ["big-butte.tif", "argentina-50m.tif"])
def test_real_terrain_agrees_with_its_own_cells(shared, name):
    import rasterio

    path = shared / "samples" / "calmet" / "dem" / name
    with rasterio.open(path) as file:
        values, (easting, northing), size = file.read(1), file.xy(80, 80), file.res[0]
        site = {"crs": file.crs.to_string(), "easting": easting, "northing": northing}
    result = run({"file": str(path)}, site=site, receptor=points((20 * size, 30 * size)))
    assert result.elevation == pytest.approx([values[50, 100]], abs=1e-3)
    ground = cells(site, (-size / 2, -size / 2), 4 * size, (2, 2), file=path)
    assert ground.elevation[0, 1] == pytest.approx(values[77:81, 84:88].mean(), abs=1e-2)


@pytest.mark.parametrize(("name", "share"), [("clifty-creek", 1), ("tracy", 0.8)])
def test_hill_heights_are_those_that_epa_gave_aermod(shared, name, share):
    """The grids are coarser than EPA's and smaller, so a few receptors find another summit."""
    folder = shared / "reference" / "field" / name
    theirs = np.genfromtxt(folder / "receptors.csv", delimiter=",", names=True)
    receptors = [
        {"x": row["x_m"], "y": row["y_m"], "elevation": row["ground_elevation_m"]} for row in theirs
    ]
    terrain = {"file": str(folder / "terrain.asc")}
    case = pyplume.Scenario(**scenario(preset="aermod", terrain=terrain, receptor=receptors))
    found = place(case, Frame(case.site, "test"), "test").joined("hill_height")
    assert np.mean(abs(found - theirs["hill_height_m"]) < 30) >= share
