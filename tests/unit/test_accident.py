"""Accidents: how releases and weather may be given, and what a run keeps of them."""

import csv
import tomllib

import numpy as np
import pytest

import pyplume
from builders import STACK, WEST_WIND, points
from pyplume import InputError
from pyplume.example_files import copy_example

LEAK = {"name": "leak", "kind": "release", "height": 2, "emission": {"CO": 500}, "duration": 120}
BURST = {"name": "burst", "kind": "release", "height": 2, "mass": {"CO": 60_000}}
TABLE = {"name": "table", "kind": "release", "height": 2}
PLACES = [{"name": "near", "x": 300, "y": 0}, {"name": "far", "x": 1000, "y": 30}]
GRID = {"x": 500, "y": 0, "size": [1200, 400], "spacing": 10}


def run(source=LEAK, *, weather=WEST_WIND, output=None, threads=None, **tables):
    tables = tables if "grid" in tables else {"receptor": PLACES} | tables
    return pyplume.run({"source": source, "weather": weather, **tables}, output, threads=threads)


def weather_table(path, rows, step, start="2024-05-01T10:00:00"):
    times = np.datetime64(start) + np.arange(1, len(rows) + 1) * np.timedelta64(step, "s")
    lines = [
        f"{t},{speed},{direction},17" for t, (speed, direction) in zip(times, rows, strict=True)
    ]
    path.write_text("\n".join(["time,wind_speed,wind_direction,temperature", *lines]))
    return {"file": str(path), "stability_class": "D", "mixing_height": 10000}


def test_the_dose_depends_only_on_the_mass():
    """And it is the steady plume of 1 g/s times that mass."""
    steady = {"name": "v", "kind": "volume", "height": 2, "sigma_y": 0, "sigma_z": 0}
    plume = run(steady | {"emission": {"CO": 1}}, physics={"plume": "classes"}).values("max_1h")
    table = TABLE | {"times": [0, 7.5, 33], "emission_series": {"CO": [4600, 1000, 0]}}
    for source in (LEAK, BURST, table):
        result = run(source)
        assert result.values("dose") == pytest.approx(60_000 * plume, rel=0.01)
        assert result.mass_balance["CO"]["emitted"] == pytest.approx(60_000, rel=1e-12)


def test_mass_balances_with_losses():
    species = {"name": "CO", "half_life": 300, "deposition_velocity": 0.01}
    result = run([LEAK, BURST | {"start": 33.3}], species=species, accident={"duration": 3000})
    balance = result.mass_balance["CO"]
    assert balance.pop("emitted") == pytest.approx(120_000)
    assert sum(balance.values()) == pytest.approx(120_000, rel=1e-6)
    assert min(balance["dry_deposited"], balance["transformed"], balance["departed"]) > 0


def test_sources_add_and_keep_their_own_start():
    late = BURST | {"name": "late", "start": "2 min"}
    sources = [LEAK, BURST, late, STACK | {"emission": {"CO": 100}}]
    groups = [{"name": source["name"], "sources": source["name"]} for source in sources]
    result = run(sources, group=groups, accident={"duration": 600})
    total, leak, early, late, stack = (result.series("far", group=g)[1] for g in result.groups)
    assert total == pytest.approx(leak + early + late + stack, rel=1e-5)
    assert not late[:12].any()
    assert late[12:] == pytest.approx(early[:-12])
    assert result.mass_balance["CO"]["emitted"] == pytest.approx(240_000)


@pytest.mark.parametrize("window", [1, 6])
def test_statistics_follow_from_the_series(window):
    accident = {"averaging_time": 10 * window, "thresholds": {"CO": {"low": "20 mg/m3"}}}
    result = run([LEAK, BURST | {"start": 300}], accident=accident)
    for place, name in enumerate(("near", "far")):
        times, series = result.series(name)
        running = np.convolve(series, np.ones(window) / window)[: len(series)]
        assert result.values("peak")[place] == pytest.approx(running.max(), rel=1e-6)
        assert result.times("peak")[place] == times[running.argmax()]
        assert result.values("dose", unit="mg/m3")[place] == pytest.approx(series.sum() / 100)
        assert result.values("arrival_low")[place] == 10 * np.flatnonzero(running > 2e4)[0]
        assert result.values("time_above_low")[place] == 10 * np.sum(running > 2e4)


def test_a_moment_between_steps_changes_nothing_else():
    plain, split = (run(BURST, accident={"duration": 300, "moments": m}) for m in ([], [63, 200]))
    assert split.values("dose") == pytest.approx(plain.values("dose"), rel=1e-3)
    times, fields = split.fields()
    assert list((times - split.accident.start).astype(int)) == [63, 200]
    assert np.array_equal(fields[0], split.values("at_63s"))
    assert fields[0, 0] > 0
    assert fields[1, 1] > 0
    with pytest.raises(InputError, match=r"accident\.moments"):
        plain.fields()


@pytest.mark.parametrize(
    "content",
    [
        b"time,CO\n0,800\n30,400\n120,0\n",
        b"TIME (S),CO (kg/s)\n0,0.8\n30,0.4\n120,0\n",
        "时间（min）;CO (kg/s);备注\r\n0;0,8;开始\r\n0,5;0,4;\r\n2;0;\r\n".encode("gbk"),
        "t [s]\tCO [kg/min]\n0\t48\n30\t24\n120\t0\n\n".encode("utf-16"),
    ],
)
def test_rates_from_a_file(tmp_path, content):
    (tmp_path / "rates.csv").write_bytes(content)
    inline = run(TABLE | {"times": [0, 30], "emission_series": {"CO": [800, 400]}, "duration": 120})
    result = run(TABLE | {"emission_file": str(tmp_path / "rates.csv")})
    assert result.series("far")[1] == pytest.approx(inline.series("far")[1], rel=1e-6)
    assert len(result.provenance["input_hashes"]) == 1


@pytest.mark.parametrize("step", [2, 60])
@pytest.mark.parametrize("stamps", ["end", "start"])
def test_a_puff_follows_weather_in_steps_of_seconds(tmp_path, step, stamps):
    """Two minutes east at 5 m/s and then two north at 2.5, across the turn of an hour."""
    rows = [(5, 270)] * (120 // step) + [(2.5, 180)] * (120 // step)
    begin = np.datetime64("2024-05-01T10:59:00")
    weather = weather_table(tmp_path / "w.csv", rows, step, begin - step * (stamps == "start"))
    grid = {"x": 600, "y": 300, "size": 200, "spacing": 10}
    result = run(BURST, weather=weather | {"stamps": stamps}, grid=grid, site={"utc_offset": 8})
    highest = result.maximum("at_240s")
    assert (highest.x, highest.y) == (600, 300)
    assert result.accident.start == begin - np.timedelta64(8, "h")
    assert result.accident.duration == 240


def test_a_start_within_hourly_weather(tmp_path):
    weather = weather_table(tmp_path / "w.csv", [(9, 90), (5, 270), (2.5, 180), (9, 90)], 3600)
    accident = {"start": "2024-05-01T11:58:00", "duration": 240}
    grid = {"x": 600, "y": 300, "size": 200, "spacing": 10}
    highest = run(BURST, weather=weather, grid=grid, accident=accident).maximum("at_240s")
    assert (highest.x, highest.y) == (600, 300)
    for late, problem in (("13:58", "none from 2024-05-01 14:00:00"), ("15:00", "Start within")):
        with pytest.raises(InputError, match=problem):
            run(BURST, weather=weather, accident=accident | {"start": f"2024-05-01T{late}"})


def test_a_calm_spreads_the_cloud_all_round():
    around = points((60, 0), (-60, 0), (0, 60))
    result = run(weather=WEST_WIND | {"wind_speed": 0}, receptor=around, accident={"duration": 600})
    assert result.values("dose") == pytest.approx([result.values("dose")[0]] * 3, rel=1e-4)
    assert result.values("dose")[0] > 0


def test_the_worst_case_by_name():
    typed = {"stability_class": "F", "wind_speed": 1.5, "temperature": "25 degC"}
    named, plain = (
        run(weather=given | {"wind_direction": 270})
        for given in ({"condition": "HJ169_worst"}, typed)
    )
    assert np.array_equal(named.values("peak"), plain.values("peak"))
    assert named.series("far")[1][-1] < 1e-6 * named.values("peak")[1]  # the cloud has passed


@pytest.mark.parametrize(
    ("species", "accident", "expected"),
    [
        ("氯气", {}, {"endpoint_1": 58, "endpoint_2": 5.8}),
        ("Ammonia", {}, {"endpoint_1": 770, "endpoint_2": 110}),
        ("x", {"thresholds": {"X": "HCN"}}, {"endpoint_1": 17, "endpoint_2": 7.8}),
        ("Cl2", {"thresholds": {"Cl2": ["1 ppm"]}, "toxic_endpoints": False}, {"1ppm": 2.898}),
        ("x", {}, {}),
    ],
)
def test_thresholds(species, accident, expected):
    threats = run(LEAK | {"emission": {species: 1}}, accident=accident).threats(unit="mg/m3")
    assert {t.name: t.threshold for t in threats} == pytest.approx(expected, rel=1e-3)


def test_polar_and_nested_grids_give_the_same_threat():
    (plain,) = run(grid=GRID).threats()[1:]
    rings = {"kind": "polar", "distances": list(range(20, 1200, 20))}
    small = GRID | {"x": 100, "size": [200, 100], "spacing": 5}
    sector = rings | {"directions": list(range(70, 111))}
    for grid in (rings | {"directions": 360}, sector, [small, GRID]):
        threat = run(grid=grid).threats()[1]
        assert (threat.distance, threat.area) == pytest.approx(
            (plain.distance, plain.area), rel=0.03
        )
        assert not threat.beyond
    cut = run(grid=small)
    assert cut.threats()[1].beyond
    assert any("beyond the receptors" in warning for warning in cut.warnings)


@pytest.mark.parametrize(
    ("source", "number"),
    [
        # Chlorine is 2.9797 kg/m3 at 290 K, and air 1.2174: g' = 14.195 m/s2.
        (LEAK | {"emission": {"Cl2": 5000}, "duration": 600}, "0.575"),  # (g' 5/2.9797/1)^(1/3)/5
        (BURST | {"mass": {"Cl2": 60_000}}, "1.54"),  # g' (60/2.9797)^(1/3)/25
        (LEAK | {"emission": {"Cl2": 5}, "duration": 600}, None),
        (BURST | {"mass": {"NH3": 60_000}}, None),
        (BURST | {"mass": {"NH3": 60_000}, "gas_density": 2.9797}, "1.54"),
    ],
)
def test_a_dense_cloud_is_warned_of(source, number):
    dense = [warning for warning in run(source).warnings if "is dense" in warning]
    assert [f"number is {number}," in warning for warning in dense] == [True] * bool(number)


def test_a_narrow_cloud_between_grid_points_keeps_its_distance():
    worst = {"condition": "hj169_worst", "wind_direction": 265}
    fine = GRID | {"x": 1000, "y": 100, "size": [2200, 500]}
    spokes = {"kind": "polar", "distances": list(range(100, 2100, 100))}
    seen, missed = (run(weather=worst, grid=grid) for grid in (fine, spokes))
    alone = run(weather=worst, receptor=points((0, 2000)))
    for result in (missed, alone):
        assert result.threats()[0].distance == pytest.approx(seen.threats()[0].distance, rel=0.005)
    assert seen.threats()[0].distance > 500
    assert not any("grid misses" in warning for warning in seen.warnings)
    for result in (missed, run(weather=worst | {"wind_direction": 270}, grid=spokes)):
        assert any("grid misses" in warning for warning in result.warnings)


def test_a_short_run_is_warned_of():
    warnings = " ".join(run(accident={"duration": 100}).warnings)
    assert 'before "leak" has released everything' in warnings
    assert "still above a threshold" in warnings


def test_threads_and_the_stored_scenario_give_the_same_bits():
    first = run(grid=GRID, threads=1, accident={"thresholds": {"CO": "9 ppm"}})
    again = pyplume.run(tomllib.loads(first.provenance["scenario"]), threads=2)
    assert again.statistics() == first.statistics()
    for name in first.statistics():
        assert np.array_equal(first.values(name), again.values(name), equal_nan=True)


@pytest.mark.parametrize(
    ("source", "tables", "problem"),
    [
        (LEAK, {"engine": "plume"}, 'Use "puff"'),
        (LEAK, {"average": {"hours": 1}}, "averaging_time"),
        (TABLE, {}, "emits nothing"),
        (LEAK | {"duration": None}, {}, "duration is missing"),
        (LEAK | BURST, {}, "emission and mass are both given"),
        (BURST | {"duration": 5}, {}, "at once"),
        (BURST | {"factors": {"constant": 2}}, {}, "continuous sources"),
        (TABLE | {"times": [0, 9], "emission_series": {"CO": [1, 2]}}, {}, "never ends"),
        (TABLE | {"times": [9, 0], "emission_series": {"CO": [1, 0]}}, {}, "in order"),
        (TABLE | {"times": [0, 9], "emission_series": {"CO": [0]}}, {}, "one for each time"),
        (LEAK, {"accident": {"step": 7, "averaging_time": 60}}, "whole number of steps"),
        (LEAK, {"accident": {"step": 7, "duration": 60}}, "no whole number of steps"),
        (LEAK, {"accident": {"step": 0.5}}, "expected 1 to"),
        (LEAK, {"accident": {"step": 1, "duration": "20 d"}}, "longer steps"),
        (LEAK, {"accident": {"moments": [90], "duration": 60}}, "Run longer"),
        (LEAK, {"accident": {"thresholds": {"CO2": 5}}}, 'no source emits "CO2"'),
        (LEAK, {"accident": {"thresholds": {"CO": "sarin"}}}, "no built-in endpoints"),
        (LEAK, {"weather": {"condition": "hj169_worst"}}, "Add wind_direction"),
        (STACK, {"accident": {}}, "duration: missing"),
    ],
)
def test_bad_input_is_refused_with_its_fix(source, tables, problem):
    with pytest.raises(InputError, match=problem):
        run(source, **tables)


def test_a_faulty_rate_is_named_with_its_line(tmp_path):
    (tmp_path / "rates.csv").write_text("time,CO\n0,800\n30,-4\n120,0\n")
    with pytest.raises(InputError, match=r"rates\.csv: line 3: CO is -4"):
        run(TABLE | {"emission_file": str(tmp_path / "rates.csv")})


def test_from_the_command_line(tmp_path, command):
    scenario, result = copy_example("chloride-leak", tmp_path), tmp_path / "result.nc"
    assert "19 min in steps of 10 s" in command("check", scenario).stdout
    assert "after 40 s, for 5 min" in command("run", scenario, "-o", result).stdout
    command("export", result, "-o", tmp_path / "series.csv", "--series", "--unit", "mg/m3")
    rows = list(csv.DictReader((tmp_path / "series.csv").read_text().splitlines()))
    assert rows[19]["time"] == "2000-01-01T00:03:20"
    assert float(rows[19]["gate, 200 m"]) == pytest.approx(82.993, rel=0.01)  # the steady plume
    with pyplume.open_result(result) as opened, opened.to_xarray() as dataset:
        assert dataset["concentration"].dims == ("moment", "species", "group", "y", "x")
        assert opened.table()["arrival_endpoint_2"].iloc[-3] == 40
