"""Sparse and coarse records, the warnings about them, and the `weather` command."""

from datetime import timedelta

import numpy as np
import pytest

import pyplume
from pyplume.maps.wind_rose import frequencies
from weather_files import (
    DEMO_YEAR,
    GREENSBORO,
    TIANJIN,
    assert_same,
    plain,
    prepare,
    records,
    write,
)

START = records()[0][0]
PLACE = ("--latitude", 39.1, "--longitude", 117.2, "--utc-offset", 8)


def sparse(folder, *observations):
    rows = [(START + timedelta(hours=hour), u, d, 20, 5) for hour, u, d in observations]
    return write(folder, *plain(rows))


def test_wind_turns_the_short_way_and_keeps_its_speed(tmp_path):
    series = prepare(sparse(tmp_path, (0, 3, 345), (3, 6, 30)))
    assert series.values["wind_direction"].tolist() == [345, 0, 15, 30]
    assert series.values["wind_speed"].tolist() == [3, 4, 5, 6]
    assert series.filled.tolist() == [False, True, True, False]


def test_a_calm_lends_no_direction(tmp_path):
    series = prepare(sparse(tmp_path, (0, 2, 200), (2, 0, 0), (4, 0, 0), (6, 2, 100)))
    assert series.calm.tolist() == [False, False, True, True, True, False, False]
    assert series.values["wind_direction"][[1, 5]].tolist() == [200, 100]


def test_long_gaps_stay_missing(tmp_path, command):
    path = sparse(tmp_path, (0, 2, 90), (6, 2, 90), (13, 2, 90))
    series = prepare(path)
    assert (series.filled.sum(), series.missing.sum()) == (5, 6)
    assert "of the hours are missing" in command("weather", path, *PLACE).stderr
    assert not prepare(path, longest_gap=6).missing.any()


def test_compass_points_are_spread_only_on_request(tmp_path):
    path = write(tmp_path, *plain(records(1600)))
    points, spread = prepare(path), prepare(path, spread_directions=True)
    assert any("spread_directions" in warning for warning in points.warnings)
    assert not any("spread_directions" in warning for warning in spread.warnings)
    turn = (spread.values["wind_direction"] - points.values["wind_direction"] + 180) % 360 - 180
    np.testing.assert_allclose(np.histogram(turn, 4, (-11.25, 11.25))[0], 400, rtol=0.05)
    np.testing.assert_allclose(frequencies(spread), frequencies(points))


def test_warnings_about_the_clock_and_calms(command):
    right, wrong = prepare(DEMO_YEAR, GREENSBORO), prepare(DEMO_YEAR, GREENSBORO, time_zone="UTC")
    assert right.warnings == ()
    place = [word for key, value in GREENSBORO.items() for word in (f"--{key}", value)]
    place[place.index("--utc_offset")] = "--utc-offset"
    assert "puff" in command("weather", DEMO_YEAR, *place).stderr
    assert "time zone" in wrong.warnings[0]
    assert frequencies(right).sum() == pytest.approx(100 * (1 - right.calm.mean()))


def test_the_command_summarises_and_its_table_reads_back(tmp_path, command):
    path = sparse(tmp_path, (0, 3, 345), (3, 0, 0), (20, 2, 90), (23, 1.3, 100))
    done = command(
        "weather", path, *PLACE, "-o", "hours.csv", "--rose", "rose.png", "--set", "wind_height=6"
    )
    words = " ".join(done.stdout.split())
    assert "2021-07-13 00:00 to 2021-07-14 00:00" in words
    assert all(
        part in words for part in ("observed 4 ", "filled 4 ", "missing 16 ", "calm 1 ", "GB/T")
    )
    assert (tmp_path / "rose.png").read_bytes().startswith(b"\x89PNG")
    assert_same(prepare(tmp_path / "hours.csv", {}), prepare(path, wind_height=6))


def test_the_command_takes_a_scenario_and_protects_its_inputs(tmp_path, command):
    path = write(tmp_path, "time,a,wd,temp,stability", "01/02/2021 01:00,36,W,5,D")
    write(tmp_path, "[weather]", 'file = "weather.csv"', "columns.wind_speed = 'a'", name="case")
    assert "weather.date_order" in command("weather", "case", expect=2).stderr
    done = command("weather", "case", "--date-order", "dmy", "--unit", "wind_speed=km/h")
    assert "2021-02-01" in done.stdout
    assert "mean 10.00 m/s" in done.stdout
    assert "is one of the inputs" in command("weather", "case", "-o", path, expect=2).stderr


def test_sparse_tianjin_drives_a_run(shared, tmp_path, command):
    scenario = {
        "site": TIANJIN,
        "weather": {"file": shared / "samples/met/isd/545270-99999-2021"},
        "source": {"name": "stack", "height": 60, "diameter": 2, "exit_velocity": 10}
        | {"exit_temperature": 400, "emission": {"SO2": 10}},
        "grid": {"size": 6000, "spacing": 500},
    }
    pyplume.run(scenario, output=tmp_path / "result.nc")
    command("export", "result.nc", "-o", "result.csv")
    means = np.genfromtxt(tmp_path / "result.csv", delimiter=",", names=True)["period_mean"]
    assert 0.1 < means.max() < 10
