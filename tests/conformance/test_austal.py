"""The particle engine beside AUSTAL2000's results, from AUSTAL2000's own decks."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyplume
from pyplume.decks import load_input
from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.scenario.toml_file import to_toml
from pyplume.simulation.weather import prepare_weather

OWN_CASE = Path(__file__).parent / "cases/austal/deposition"
DECK = "austal2000.txt"
BIAS = 0.05


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_means_and_deposition():
    result = pyplume.run(OWN_CASE / DECK)
    expected = table(OWN_CASE / "expected-NH3.csv")
    assert_allclose([result.x, result.y, result.z], [expected[axis] for axis in "xyz"])
    for statistic in ("period_mean", "dry_dep"):
        ours, theirs = result.values(statistic, "NH3"), expected[statistic]
        main = theirs > 0.2 * theirs.max()
        assert ours[main].sum() == pytest.approx(theirs[main].sum(), rel=BIAS)
        error = np.hypot(expected[f"{statistic}_relerr"][main], BIAS)
        assert np.sqrt(np.mean(((ours[main] / theirs[main] - 1) / error) ** 2)) <= 1.5


def test_the_conformance_tool_passes(shared, installed_environment):
    tool = [sys.executable, shared / "tools/conform.py", shared / "reference/austal"]
    done = subprocess.run(tool, env=installed_environment, capture_output=True, text=True)
    assert "14 of 14 cases agree" in done.stdout, done.stdout + done.stderr


def test_hourly_values_at_monitors(shared):
    case = shared / "reference/austal/monitors-diurnal"
    result = pyplume.run(case / DECK)
    ours = np.array([result.series(name)[1] for name in result.named_receptors]).T.ravel()
    expected = table(case / "monitors-SO2.csv")
    main = expected["conc"] > 0.1 * expected["conc"].max()
    ours, expected = ours[main], expected[main]
    assert ours.sum() == pytest.approx(expected["conc"].sum(), rel=BIAS)
    residuals = (ours / expected["conc"] - 1) / np.hypot(expected["conc_relerr"], BIAS)
    assert np.sqrt(np.mean(residuals**2)) <= 1.5


def test_converted_decks_give_the_same_numbers(shared, tmp_path):
    decks = sorted(shared.glob(f"reference/austal/*/{DECK}"))
    assert len(decks) == 20
    converted = tmp_path / "converted.toml"
    for deck in decks:
        scenario = load_input(deck).scenario
        converted.write_text(to_toml(scenario, tmp_path), encoding="utf-8")
        again = load_input(converted).scenario
        assert to_toml(again, tmp_path) == to_toml(scenario, tmp_path)
        if deck.parent.name in ("area-volume-line", "deposition", "tower-steady"):
            first, second = pyplume.run(deck), pyplume.run(converted)
            for species in first.species:
                assert first.values("max_1h", species).max() > 0
                for name in first.statistics(species):
                    assert_array_equal(first.values(name, species), second.values(name, species))


def test_a_year_is_prepared_as_austal2000_prepares_it(shared):
    def year(name, **settings):
        weather = Weather(file=shared / "reference/austal/met" / name, **settings)
        return prepare_weather(weather, Site(roughness=0.5, utc_offset=1), "test")

    ours, theirs = (
        year("year-2000.akterm", prepare_akterm=True),
        year("year-2000-z0-0.5-series.dmna"),
    )
    assert_array_equal(ours.end_times, theirs.end_times)
    assert_array_equal(ours.missing, theirs.missing)
    for name in ("obukhov_length", "wind_height"):
        assert_array_equal(ours.values[name], theirs.values[name])
    speeds, directions = (
        np.array([ours.values[name], theirs.values[name]])
        for name in ("wind_speed", "wind_direction")
    )
    assert_allclose(*speeds, atol=0.61)  # a knot, and the rounding
    assert speeds[0].mean() == pytest.approx(speeds[1].mean(), abs=0.01)
    turned = np.abs((directions[0] - directions[1] + 180) % 360 - 180)
    assert turned[(speeds[1] > 0.7) & ~ours.filled].max() <= 10
    roses = [np.histogram(row[speeds[1] == 0.7], np.arange(1, 362, 20))[0] for row in directions]
    assert np.mean((roses[0] - roses[1]) ** 2 / (roses[0] + roses[1])) < 1.5


def test_the_smallest_sample_runs(shared):
    result = pyplume.run(shared / "samples/austal/decks/docker-austal2000" / DECK)
    highest = result.maximum("period_mean")
    assert result.species == ("NOX",)
    assert abs(highest.x) < 16 < highest.y < 200  # the wind is from the south


def test_a_deck_that_cannot_run_is_told_why(shared):
    with pytest.raises(InputError) as caught:
        load_input(shared / "samples/austal/decks/open-alaqs-forum/austal.txt")
    assert re.match(r"line 16, iq: pyplume lacks gridded sources", caught.value.problems[0])
    assert re.match(r"line 20, co: not a key", caught.value.problems[1])
