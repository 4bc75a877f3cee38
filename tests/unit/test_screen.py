"""Screening: the sweep against single runs, and the rules for the grade."""

import math

import numpy as np
import pytest

import pyplume
from builders import AREA, PASSIVE, STACK, points, scenario

TOWER = {"name": "tower", "kind": "cooling_tower", "height": 110, "diameter": 49}
TOWER |= {"exit_velocity": 3.3, "exit_temperature": "35 degC", "emission": {"SO2": 60}}


def rerun(source, found, distance, **tables):
    """Return the concentration downwind in the weather that screening names."""
    air = {k: v for k, v in found.condition._asdict().items() if v is not None}
    air |= {"wind_direction": 270, "temperature": 273.15 + air["temperature"]}
    case = scenario(source, receptor=points((distance, 0)), **tables)
    return pyplume.run(case | {"weather": air | {"relative_humidity": 70}}).values()[0]


@pytest.mark.parametrize("preset", [None, "isc3", "gb3840"])
@pytest.mark.parametrize("source", [STACK, TOWER], ids=["stack", "tower"])
def test_the_maximum_is_that_of_a_run_in_the_weather_named(source, preset):
    (found,) = pyplume.screen({"source": source, "preset": preset}, "gb3095-2012").sources
    again = rerun(source, found, found.distance, preset=preset)
    assert found.maximum == pytest.approx(again, rel=0.01)
    assert found.percent == pytest.approx(found.maximum / 5)


def test_no_hour_of_a_real_year_is_much_worse():
    from weather_files import DEMO_YEAR, GREENSBORO

    rings = {"kind": "polar", "distances": np.geomspace(100, 10000, 20), "directions": 90}
    case = scenario(site=GREENSBORO, weather={"file": DEMO_YEAR}, grid=rings, preset="isc3")
    year = pyplume.run(case).maximum("max_1h").value
    assert 0.9 * year < pyplume.screen(case).sources[0].maximum < 2 * year


def test_d10_is_the_farthest_distance_at_a_tenth_of_the_limit():
    (found,) = pyplume.screen({"source": STACK | {"emission": {"SO2": 30}}}).sources
    assert found.distance < found.d10 < math.inf
    assert np.interp(found.d10, found.distances, found.values) == pytest.approx(50)
    assert found.values[found.distances > found.d10].max() < 50


@pytest.mark.parametrize(
    ("percent", "guideline", "grade"),
    [
        (0.99, 2018, 3),
        (1.01, 2018, 2),
        (10.1, 2018, 1),
        (9.9, 2008, 3),
        (79, 2008, 2),
        (81, 2008, 1),
    ],
)
def test_the_grade_follows_pmax(percent, guideline, grade):
    each = pyplume.screen({"source": STACK}).pmax / 100
    scaled = STACK | {"emission": {"SO2": percent / each}}
    found = pyplume.screen({"source": scaled}, guideline=guideline)
    assert (found.pmax, found.grade) == (pytest.approx(percent, rel=1e-4), grade)
    assert (found.d10 is None) == (percent < 10)


def test_rings_that_end_before_d10_give_no_domain():
    whole, short = (pyplume.screen({"source": STACK}, farthest=far) for far in (100_000, 1000))
    assert whole.domain_side == min(max(2 * whole.d10, 5000), 50_000)
    assert (short.d10, short.domain_side) == (math.inf, None)


def test_an_area_is_worst_along_its_length_however_it_is_turned():
    one, other = (
        pyplume.screen({"source": AREA | {"size": [400, 30], "angle": angle}}, farthest=2000)
        for angle in (0, 33)
    )
    assert one.pmax == pytest.approx(other.pmax, rel=0.01)
    assert other.sources[0].condition.wind_direction % 180 == pytest.approx(123)


def test_a_projection_factors_and_other_sources_change_only_what_they_should():
    alone = pyplume.screen({"source": PASSIVE}).pmax
    site = {"longitude": 106.63, "latitude": 39.52, "crs": "EPSG:4507", "utc_offset": 8}
    varying = PASSIVE | {"x": 700, "y": 0, "factors": {"weekday": [1, 1, 1, 1, 1, 2, 0]}}
    dust = STACK | {"name": "dust", "emission": {"PM10": 1, "odour": 1}}
    first, second, third = pyplume.screen({"site": site, "source": [varying, dust]}).sources
    assert first.percent == pytest.approx(2 * alone, rel=0.02)
    assert (second.limit, third.limit, third.grade) == (3 * 120, None, None)


def test_the_worst_temperature_counts_and_a_tower_without_rise_is_named():
    mild, hot, both = (
        pyplume.screen({"source": TOWER}, temperatures=each) for each in ([15], [33], [15, 33])
    )
    assert both.pmax == hot.pmax > mild.pmax
    assert both.sources[0].condition.temperature == 33
    assert "Froude" in pyplume.screen({"source": TOWER}, temperatures=[-20]).warnings[0]


def test_the_command_needs_no_weather_and_keeps_names_as_text(command, tmp_path):
    (tmp_path / "case.toml").write_text(
        '[weather]\nfile = "absent.csv"\n[[source]]\nname = "=烟囱"\nheight = 30\ndiameter = 1\n'
        "exit_velocity = 10\nexit_temperature = 350\nemission = { SO2 = 10 }\n",
        "utf-8",
    )
    said = command("screen", "case.toml", "-o", "table.csv", "--language", "zh").stdout
    assert "评价等级为一级" in said
    assert "'=烟囱" in (tmp_path / "table.csv").read_text("utf-8-sig")
    assert "got 2013" in command("screen", "case.toml", "--guideline", 2013, expect=2).stderr
