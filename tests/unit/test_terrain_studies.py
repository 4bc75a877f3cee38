"""Whole studies in terrain, from each kind of input that a wind field takes."""

import shutil

import h5py
import numpy as np
import pytest

import calmet_files as made
import pyplume
from builders import STACK
from pyplume.example_files import copy_example
from pyplume.scenario import Scenario
from pyplume.scenario.toml_file import to_toml
from terrain_files import SITE, ascii_grid

RECORDS = """\
time,wind_speed,wind_direction,temperature,cloud_cover
2021-06-14 20:00,2.5,250,22,1
2021-06-15 02:00,1.5,230,16,0
2021-06-15 08:00,2.0,240,19,2
2021-06-15 14:00,4.0,260,28,3
"""
BIG_BUTTE = """\
engine = "puff"

[site]
longitude = -113.028
latitude = 43.399
utc_offset = -7

[terrain]
file = "big-butte.tif"

[weather]
file = "station.csv"

[windfield]
domain.spacing = 200

[[source]]
name = "stack"
x = -2500
y = -2000
height = 40
diameter = 1.5
exit_velocity = 10
exit_temperature = "120 degC"
emission = { SO2 = 10 }

[grid]
size = "6 km"
spacing = 250
"""


def read_winds(path, *names):
    with h5py.File(path) as file:
        return [file[name][...] for name in names]


@pytest.fixture
def winds_of(command, tmp_path):
    """Return a function that saves the field of a small study, and returns what was said."""
    (tmp_path / "station.csv").write_text(RECORDS)

    def save(windfield, expect=0, **tables):
        usual = {
            "engine": "puff",
            "site": SITE,
            "terrain": {"file": ascii_grid(tmp_path / "dem.asc")},
            "weather": {"file": str(tmp_path / "station.csv")},
            "source": STACK,
            "grid": {"size": 3000, "spacing": 500},
            "windfield": {"domain": {"size": 4000, "spacing": 500}} | windfield,
        }
        study = Scenario(**{key: value for key, value in (usual | tables).items() if value})
        (tmp_path / "study.toml").write_text(to_toml(study, tmp_path), "utf-8")
        return command("windfield", "study.toml", "-o", "winds.nc", expect=expect).stderr

    return save


@pytest.mark.parametrize("engine", ["puff", "particle"])
def test_real_terrain_from_four_records_a_day(shared, tmp_path, engine):
    shutil.copyfile(shared / "samples/calmet/dem/big-butte.tif", tmp_path / "big-butte.tif")
    (tmp_path / "station.csv").write_text(RECORDS)
    (tmp_path / "butte.toml").write_text(BIG_BUTTE + "[particles]\nquality = -3\n")
    result = pyplume.run(tmp_path / "butte.toml", engine=engine)
    assert result.hours["total"] == 19
    assert np.ptp(result.elevation) > 650
    assert np.isfinite(result.values()).all()
    assert result.maximum().x > -2500  # downwind
    assert any("no sounding" in note for note in result.assumptions)
    assert len(set(result.assumptions)) == len(result.assumptions)


def test_the_valley_drains_by_night_and_is_drawn(command, tmp_path):
    scenario = copy_example("valley", tmp_path)
    night = "[windfield]\nstart = 2021-10-02T00:00:00\nend = 2021-10-02T15:00:00\n#"
    scenario.write_text(scenario.read_text("utf-8").replace("[windfield]", night), "utf-8")
    drawing = "--plot", "night.png", "--hours", "2021-10-02 02:00"
    command("windfield", scenario, *drawing)
    assert (tmp_path / "night.png").read_bytes().startswith(b"\x89PNG")
    assert not list(tmp_path.glob("*.nc"))

    command("windfield", scenario)
    u, v, ground = read_winds(tmp_path / "winds.nc", "u", "v", "elevation")
    north, east = np.gradient(ground, 200)
    steep = np.hypot(east, north) > 0.15
    for hour, sign in ((1, -1), (12, 1)):  # beside the mean wind: downhill, and by day uphill
        own_u, own_v = (wind[hour, 0] - wind[hour, 0].mean() for wind in (u, v))
        assert np.mean(sign * (own_u * east + own_v * north)[steep] > 0) > 0.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--hours", "22-6"), "Add --plot"),
        (("--plot", "a.txt"), "End it with .png"),
        (("--plot", "a.png", "--hours", "night"), "such as 22-6"),
        (("--plot", "a.png", "--hours", "2020-01-01 04:00"), "no usable hour"),
        (("--plot", "a.png", "--height", "9000"), "expected 0 to"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_computing(command, tmp_path, options, message):
    scenario = copy_example("valley", tmp_path)
    assert message in command("windfield", scenario, "-o", "w.nc", *options, expect=2).stderr
    assert not (tmp_path / "w.nc").exists()


def test_the_air_has_the_pressure_of_the_terrains_elevation(winds_of, tmp_path):
    terrain = {"file": ascii_grid(tmp_path / "high.asc", lambda x, y: 1500 + 0 * x)}
    assert "taken as 846 hPa" in winds_of({}, terrain=terrain)
    result = pyplume.run(tmp_path / "study.toml", engine="plume")
    assert any("taken as 846 hPa" in note for note in result.assumptions)


@pytest.mark.parametrize("text", [made.up(), made.fsl(), made.igra(), made.sounding_table()])
def test_a_sounding_of_any_format_gives_the_wind_aloft(winds_of, tmp_path, text):
    (tmp_path / "upper.txt").write_text(text)
    hours = {"start": "2021-06-15T01:00", "end": "2021-06-15T03:00"}
    said = winds_of({"sounding": {"file": str(tmp_path / "upper.txt"), "x": 0, "y": 0}, **hours})
    assert "no sounding" not in said
    u, v = read_winds(tmp_path / "winds.nc", "u", "v")
    assert np.hypot(u, v)[:, -1].mean() == pytest.approx(13.5, rel=0.15)


def test_a_far_station_gets_a_warning_and_other_times_are_refused(winds_of, tmp_path):
    near = {"file": str(tmp_path / "station.csv")}
    said = winds_of({"station": [near, near | {"name": "Far", "x": 400e3, "y": 0}]}, weather=None)
    assert any("Warning" in line and "Far" in line for line in said.splitlines())
    (tmp_path / "upper.txt").write_text(made.sounding_table().replace("2021-", "2019-"))
    said = winds_of({"sounding": {"file": str(tmp_path / "upper.txt")}}, expect=2)
    assert "2019" in said and "2021" in said


@pytest.mark.parametrize("role", ["first_guess", "observations"])
def test_wrf_alone_gives_the_winds_of_a_hurricane(shared, winds_of, tmp_path, role):
    model = {"model_file": str(shared / "samples/calmet/gridded/wrfout-katrina.nc")}
    site = {"longitude": -89, "latitude": 25, "utc_offset": -6}
    winds_of(model | {"model_role": role}, site=site, terrain=None, weather=None)
    u, v, lid = read_winds(tmp_path / "winds.nc", "u", "v", "mixing_height")
    assert 15 < np.hypot(u, v)[:, 5].mean() < 80
    assert (lid > 0).all()
