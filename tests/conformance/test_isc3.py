"""The plume engine beside ISCST3's results, from ISCST3's own decks."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyplume
from pyplume.decks import load_input
from pyplume.scenario.toml_file import to_toml

OWN_CASES = sorted(path.parent for path in Path(__file__).parent.glob("cases/isc3/*/isc.inp"))
POINT_AND_VOLUME_CASES = [
    *("rural-classes", "urban-classes", "rise-buoyant", "rise-gradual", "rise-momentum"),
    *("stack-tip-downwash", "mixing-lid", "volume", "building-huber-snyder"),
    *("building-schulman-scire", "terrain-simple", "terrain-complex", "flagpole", "decay"),
    *("calms", "emission-factors"),
]
AREA_CASES = ["area-rectangle", "area-polygon"]
TOLERANCE = 0.003
LAST_DIGIT = 1e-5  # µg/m³: ISCST3 prints five decimals


def differences(ours, theirs):
    """Return relative differences; values under 1 % of their row's peak count as that much."""
    floor = np.maximum(0.01 * theirs.max(axis=-1, keepdims=True), LAST_DIGIT / TOLERANCE)
    return np.abs(ours - theirs) / np.maximum(theirs, floor)


def hourly_values(case):
    """Return our values and ISCST3's, by hour and receptor."""
    (path,) = case.glob("hourly-*.csv")
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    times, ours = pyplume.run(case / "isc.inp").fields("1h")
    starts = (times - np.timedelta64(1, "h")).astype("datetime64[s]").tolist()
    assert [int(f"{start:%y%m%d%H}") + 1 for start in starts] == list(table[:, 0])
    return np.nan_to_num(ours), table[:, 1:]  # ISCST3 writes 0 for a calm or missing hour


@pytest.mark.parametrize("case", OWN_CASES, ids=lambda case: case.name)
def test_means_and_maxima(case):
    expected = np.genfromtxt(case / "expected-SO2.csv", delimiter=",", names=True)
    result = pyplume.run(case / "isc.inp")
    assert_allclose([result.x, result.y, result.z], [expected[axis] for axis in "xyz"], atol=0.01)
    for statistic in ("period_mean", "max_1h", "max_24h"):
        assert differences(result.values(statistic), expected[statistic]).max() <= TOLERANCE


@pytest.mark.parametrize(("folder", "count"), [("isc3", 18), ("isc3/bench-year", 1)])
def test_the_conformance_tool_passes(shared, installed_environment, folder, count):
    tool = [sys.executable, shared / "tools/conform.py", shared / "reference" / folder]
    done = subprocess.run(tool, env=installed_environment, capture_output=True, text=True)
    assert f"{count} of {count} cases agree" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize("name", POINT_AND_VOLUME_CASES)
def test_every_hourly_value(shared, name):
    assert differences(*hourly_values(shared / "reference/isc3" / name)).max() <= TOLERANCE


@pytest.mark.parametrize("name", AREA_CASES)
def test_hourly_values_of_areas(shared, name):
    """ISCST3 integrates loosely: up to 8 % of its values are over 2 % from the converged ones."""
    ours, theirs = hourly_values(shared / "reference/isc3" / name)
    found = differences(ours, theirs)[theirs > 0.01 * theirs.max(axis=1, keepdims=True)]
    assert np.median(found) <= TOLERANCE
    assert (found > 0.02).mean() <= 0.10


@pytest.mark.parametrize(
    "deck",
    [f"reference/isc3/{name}/isc.inp" for name in POINT_AND_VOLUME_CASES + AREA_CASES]
    + [f"samples/aermod/isc-epa/{name}.INP" for name in ("TEST-ST", "AREATEST", "ISCTRA")],
)
def test_a_converted_deck_gives_the_same_numbers(shared, tmp_path, deck):
    converted = tmp_path / "converted.toml"
    converted.write_text(to_toml(load_input(shared / deck).scenario, tmp_path), encoding="utf-8")
    first, second = pyplume.run(shared / deck), pyplume.run(converted)
    assert first.values("max_1h").max() > 0
    assert first.statistics() == second.statistics()
    for statistic in first.statistics():
        assert_array_equal(first.values(statistic), second.values(statistic))


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("TEST-PM", "salem.met"),
        ("GASDTEST", "DDEP DRYDPLT TOXICS VEGSTATE GASDEPRF GASDEPOS DEPOUNIT"),
        (
            "DEPTEST",
            "WETDPLT DRYDPLT PARTDIAM MASSFRAX PARTDENS PARTSLIQ PARTSICE DEPTEST.MET TEST100.TER",
        ),
    ],
)
def test_an_epa_deck_that_cannot_run_is_told_why(shared, command, name, named):
    said = command("run", shared / f"samples/aermod/isc-epa/{name}.INP", expect=2).stderr
    assert [word for word in named.split() if word not in said] == []
