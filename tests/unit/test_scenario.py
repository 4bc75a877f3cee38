"""The ways to write a scenario, and what is said about a bad one."""

import tomllib

import numpy as np
import pyproj
import pytest

import pyplume
import scenario_reference
from builders import AREA, LINE, PASSIVE, STACK, WEST_WIND, points, scenario
from pyplume.scenario import RectangularGrid, Stack, Weather

TOML = """\
format = 1
[weather]
wind_speed = "18 km/h"
wind_direction = 270
temperature = "16.85 °C"
stability_class = "D"
mixing_height = "10 km"

[[source]]
name = "烟囱"
kind = "stack"
height = "5000 cm"
diameter = 2
exit_velocity = 12
exit_temperature = "126.85 degC"
emission = { SO2 = "360 kg/h" }

[grid]
size = "4 km"
spacing = 200
"""
TIANJIN = {"longitude": 117.2, "latitude": 39.1}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_toml_with_units_equals_a_dict_and_objects(tmp_path, encoding):
    (tmp_path / "case.toml").write_bytes(TOML.replace("\n", "\r\n").encode(encoding))
    objects = pyplume.Scenario(
        weather=Weather(**WEST_WIND),
        source=[Stack(**STACK)],
        grid=RectangularGrid(size=4000, spacing=200),
    )
    expected = pyplume.run(scenario()).values()
    from_file = pyplume.run(tmp_path / "case.toml")
    np.testing.assert_allclose(from_file.values(), expected, rtol=1e-6)
    assert 'name = "烟囱"' in from_file.provenance["scenario"]
    np.testing.assert_array_equal(pyplume.run(objects).values(), expected)


def test_the_scenario_in_a_result_runs_to_the_same_numbers():
    first = pyplume.run(scenario([STACK, AREA, LINE], preset="isc3", site={"urban": True}))
    again = pyplume.run(tomllib.loads(first.provenance["scenario"]))
    assert again.table().equals(first.table())


def test_longitude_and_latitude_become_metres_from_the_origin():
    longitude, latitude, _ = pyproj.Geod(ellps="WGS84").fwd(117.2, 39.1, 30, 4000)
    receptor = {"longitude": longitude, "latitude": latitude}
    table = pyplume.run(scenario(site=TIANJIN, receptor=receptor)).table()
    np.testing.assert_allclose(table[["x", "y"]], [[2000, 2000 * 3**0.5]], atol=0.01)
    np.testing.assert_allclose(table[["longitude", "latitude"]], [[longitude, latitude]], atol=1e-9)


def test_projected_positions():
    site = TIANJIN | {"crs": "EPSG:4548"}
    receptor = {"easting": 517300.874 + 1500, "northing": 4329624.672 - 20}
    result = pyplume.run(scenario(site=site, receptor=receptor))
    np.testing.assert_allclose([result.x[0], result.y[0]], [1500, -20], atol=0.002)


@pytest.mark.parametrize(
    ("longitude", "latitude", "crs"), [(106.63, 39.52, 4507), (-72, -45, 32719)]
)
def test_the_wind_follows_true_north_in_a_projected_system(longitude, latitude, crs):
    """Grid north is 1 to 2 degrees off here, which moves a narrow plume by half its width."""
    east, north, _ = pyproj.Geod(ellps="WGS84").fwd(longitude, latitude, 0, 5000)
    site = {"longitude": longitude, "latitude": latitude}
    case = scenario(
        PASSIVE,
        weather={"wind_direction": 180, "stability_class": "F"},
        receptor={"longitude": east, "latitude": north},
    )
    true, projected = (
        pyplume.run(case | {"site": s}) for s in (site, site | {"crs": f"EPSG:{crs}"})
    )
    assert abs(projected.x[0]) > 85
    assert projected.values() == pytest.approx(true.values(), rel=2e-3)


def test_sources_and_receptors_from_tables(tmp_path):
    (tmp_path / "stacks.csv").write_bytes(
        "名称;X坐标;Y坐标;排气筒高度（m）;烟气流速（m/s）;烟气温度（℃）;SO2（kg/h）;NO2;备注\n"
        "一号;0;0;50;12;126,85;360;;老\n二号;100,5;0;30;9;100;3,6;2;新\n".encode("gbk")
    )
    (tmp_path / "homes.csv").write_text("Name,x (km),y (km)\nFarm,1.5,0.1\n,2.5,0\n")
    listed = pyplume.run(
        scenario(
            {"file": tmp_path / "stacks.csv", "diameter": 2},
            receptor=[{"file": tmp_path / "homes.csv", "height": 1.5}, *points((900, 0))],
        )
    )
    second = {"name": "2", "x": 100.5, "y": 0, "height": 30, "exit_velocity": 9}
    second |= {"exit_temperature": 373.15, "emission": {"SO2": 1, "NO2": 2}}
    receptors = points((1500, 100, 1.5), (2500, 0, 1.5), (900, 0))
    typed = pyplume.run(scenario([STACK, STACK | second], receptor=receptors))
    for species in ("SO2", "NO2"):
        np.testing.assert_allclose(
            listed.values(species=species), typed.values(species=species), 1e-6
        )
    assert listed.named_receptors == {"Farm": 0}
    assert any('not used: "备注"' in note for note in listed.assumptions)
    assert len(listed.provenance["input_hashes"]) == 2


def test_a_bad_row_is_named_by_its_line(tmp_path):
    (tmp_path / "homes.csv").write_text("name,x,y,height\nA,1,2,0\nB,3,4,-2\n")
    with pytest.raises(
        pyplume.InputError, match=r'homes.csv, line 3: receptor "B", height: got -2'
    ):
        pyplume.run(scenario(receptor={"file": tmp_path / "homes.csv"}))


@pytest.mark.parametrize("cell", ["NA", "#REF!", "NaN"])
def test_an_unknown_rate_is_not_taken_for_none(tmp_path, cell):
    (tmp_path / "stacks.csv").write_text(f"name,x,y,SO2,NO2\nA,1,2,5,-\nB,3,4,5,{cell}\n")
    with pytest.raises(pyplume.InputError, match=f'stacks.csv: line 3: NO2 is "{cell}"'):
        pyplume.run(scenario(STACK | {"file": tmp_path / "stacks.csv"}))


BOW_TIE = {"name": "a", "kind": "area", "height": 0, "emission": {"SO2": 1}}
BOW_TIE |= {"vertices": [[0, 0], [100, 100], [100, 0], [0, 50]]}


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (scenario([STACK | {"height": -5}]), 'source "stack", height: got -5, expected 0 to'),
        (scenario(STACK | {"height": float("nan")}), "height: got nan"),
        (scenario(STACK | {"height": True}), "height: got true, expected a number"),
        (scenario(STACK | {"height": "5 kg"}), '"kg" cannot be converted to m'),
        (scenario(STACK | {"height": "5 m**9**9**9"}), "is not a known unit"),
        (scenario(STACK | {"height": "1,5 m"}), "decimal point"),
        (scenario(STACK | {"hieght": 5}), 'hieght: unknown key. Did you mean "height"?'),
        (scenario(STACK | {"kind": "stak"}), 'Did you mean "stack"?'),
        (scenario(STACK | {"exit_temperature": 140}), 'write "140 degC"'),
        (scenario(STACK | {"emission": {"SO2": -1}}), "emission, SO2: got -1"),
        (scenario(STACK | {"x": 5}), "x is given alone"),
        (scenario(STACK | TIANJIN), "need the site's own longitude and latitude"),
        (scenario(STACK | {"elevation": 300}), "set site.elevation"),
        (scenario([STACK, STACK]), 'source "stack": it appears 2 times'),
        (scenario(BOW_TIE), "its sides cross"),
        (scenario(group={"name": "g", "sources": "stak"}), 'no source "stak". Did you mean'),
        (scenario(species={"name": "S02", "half_life": 9}), 'no source emits "S02"'),
        (scenario(receptor=points((517300, 4329624))), "km from the first source"),
        (scenario(grid={"size": 12, "spacing": 200}), 'write "12 km"'),
        (scenario(grid={"size": "1000 km", "spacing": 1}), "GB of memory"),
        (scenario(site=TIANJIN | {"crs": "EPSG:3857"}), "distorts distances"),
        (scenario(site=TIANJIN | {"crs": "EPSG:4326"}), "not a projection in metres"),
        (scenario(site=TIANJIN | {"crs": "nowhere"}), "it is not known"),
        (scenario(site={"crs": "EPSG:4548", "easting": 4329624, "northing": 517300}), "swapped"),
        (scenario(weather={"file": "absent.csv"}), "there is no file"),
        (scenario(weather={"wind_speed": 0}), "none of its 1 hours can be run"),
        (scenario(format=2), "needs a newer pyplume"),
        (scenario(engine="plum"), 'Did you mean "plume"?'),
    ],
)
def test_bad_input_is_named_with_its_fix(case, message):
    with pytest.raises(pyplume.InputError) as refusal:
        pyplume.run(case)
    assert message in str(refusal.value)


def test_all_problems_are_listed_at_once():
    case = scenario(STACK | {"height": -1, "diametre": 2}, grid={"size": "big", "spacing": 100})
    with pytest.raises(pyplume.InputError, match="3 problems"):
        pyplume.run(case)


def test_a_run_that_reaches_no_receptor_says_so():
    case = scenario(receptor=points((-500, 0)), physics={"plume": "classes"})
    assert "No SO2 reached" in pyplume.run(case).warnings[0]


def test_the_reference_page_is_current():
    assert scenario_reference.PAGE.read_text(encoding="utf-8") == scenario_reference.page()
