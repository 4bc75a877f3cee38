"""Envelopes and weighted sums of runs."""

import numpy as np
import pytest

import pyplume
from builders import STACK, WEST_WIND, random_weather, scenario
from pyplume import InputError, combine

SCHOOL = {"name": "school", "x": 1500, "y": 0}
GRIDS = [{"size": 4000, "spacing": 400}, {"kind": "polar", "distances": [500, 1000]}]
AVERAGES = [{"hours": 24, "ranks": 2, "percentiles": [90], "thresholds": {"SO2": [5]}}]
LEAK = {"name": "leak", "kind": "release", "height": 2, "emission": {"CO": 500}, "duration": 60}


def steady(direction, source=STACK, output=None, **tables):
    tables = {"grid": GRIDS, "receptor": SCHOOL} | tables
    return pyplume.run(scenario(source, weather={"wind_direction": direction}, **tables), output)


def days(path, **weather):
    weather = random_weather(path, 72, **weather)
    return pyplume.run(scenario(weather=weather, grid=GRIDS, receptor=SCHOOL, average=AVERAGES))


def accident(direction):
    settings = {"duration": 300, "moments": [100], "thresholds": {"CO": {"low": "100 mg/m3"}}}
    weather, grid = WEST_WIND | {"wind_direction": direction}, {"size": 1600, "spacing": 20}
    return pyplume.run({"source": LEAK, "weather": weather, "grid": grid, "accident": settings})


def test_an_envelope_has_the_worst_of_every_statistic_with_its_time(tmp_path):
    runs = [days(tmp_path / f"{seed}.csv", seed=seed) for seed in (1, 2)]
    worst = combine(runs, tmp_path / "worst.nc")
    assert worst.statistics() == runs[0].statistics()
    for name in worst.statistics():
        assert np.array_equal(worst.values(name), np.maximum(*(r.values(name) for r in runs)))
    second = runs[1].values("max_1h") > runs[0].values("max_1h")
    times = np.where(second, runs[1].times("max_1h"), runs[0].times("max_1h"))
    assert np.array_equal(worst.times("max_1h"), times, equal_nan=True)
    assert worst.to_xarray()["max_24h"].dims == ("species", "group", "y", "x")


def test_runs_of_different_days_keep_all_their_hours(tmp_path):
    runs = [days(tmp_path / f"{day}.csv", start=f"2021-06-{day}T01:00") for day in (10, 20)]
    worst = combine(runs)
    joined = np.concatenate([run.series("school")[1] for run in runs])
    assert np.array_equal(worst.series("school")[1], joined, equal_nan=True)
    assert worst.hours["total"] == 144


def test_a_weighted_sum_is_the_run_of_the_scaled_sources():
    other = STACK | {"name": "other", "x": -500, "y": 0}
    scaled = [STACK | {"emission": {"SO2": 25}}, other | {"emission": {"SO2": 200}}]
    total = combine([steady(270), steady(270, other)], weights=[0.25, 2])
    whole = steady(270, scaled)
    assert total.values() == pytest.approx(whole.values(), rel=1e-5, abs=1e-20)
    assert total.series("school")[1] == pytest.approx(whole.series("school")[1], rel=1e-5)
    assert "max_1h" not in total.statistics()
    assert "max_1h" in total.assumptions[1]


def test_other_commands_take_a_combination(tmp_path):
    runs = [steady(270), steady(225)]
    worst, usual = combine(runs), combine(runs, weights=[0.5, 0.5])
    highest = max(f.value for f in pyplume.assess(worst, "gb3095-2012").findings)
    assert highest == pytest.approx(max(run.maximum().value for run in runs))
    assessment = pyplume.assess(usual, "gb3095-2012")
    assert {finding.limit.average for finding in assessment.findings} == {"year"}
    assert "Assess their envelope" in assessment.lacking[0].en
    for result in (worst, usual):
        pyplume.export(result, tmp_path / "a.asc", grid=1)
        assert np.loadtxt(tmp_path / "a.asc", skiprows=6)[::-1] == pytest.approx(result.grid()[2])


def test_species_are_matched_by_name():
    one = steady(270, STACK | {"emission": {"SO2": 100, "CO": 1}})
    two = steady(270, STACK | {"emission": {"co": 1, "SO2": 100}})
    assert combine([one, two]).values(species="CO") == pytest.approx(one.values(species="CO"))


def test_an_accidents_envelope_has_the_first_arrival_and_the_joint_area():
    east, west = accident(270), accident(90)
    worst = combine([east, west])
    arrivals = np.fmin(east.values("arrival_low"), west.values("arrival_low"))
    assert np.array_equal(worst.values("arrival_low"), arrivals, equal_nan=True)
    (threat,), (single,) = worst.threats()[-1:], east.threats()[-1:]
    assert threat.distance == pytest.approx(single.distance, rel=1e-3)
    assert threat.area == pytest.approx(2 * single.area, rel=0.02)
    mean = combine([east, west], weights=[0.5, 0.5])
    assert mean.values("at_100s").sum() == pytest.approx(east.values("at_100s").sum(), rel=1e-4)
    assert mean.threats() == []


@pytest.mark.parametrize(
    ("other", "weights", "message"),
    [
        ({"grid": {"size": 4000, "spacing": 200}}, None, "grids or receptors differ"),
        ({"site": {"longitude": 117, "latitude": 39}}, None, "origin or a crs"),
        ({"source": STACK | {"emission": {"CO": 1}}}, None, r"species \(CO\) differ"),
        ({}, [1], "got 1 for 2 runs"),
        ({}, [1, -1], "none below 0"),
    ],
)
def test_runs_that_do_not_belong_together_are_refused(other, weights, message):
    with pytest.raises(InputError, match=message):
        combine([steady(270), steady(90, **other)], weights=weights)


def test_a_run_is_never_overwritten(tmp_path):
    steady(270, output=tmp_path / "a.nc").close()
    with pytest.raises(InputError, match="one of the runs"):
        combine([tmp_path / "a.nc"] * 2, tmp_path / "a.nc")
