"""The similarity plume beside AERMOD's results, from AERMOD's own decks."""

import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyplume
from conformance.test_isc3 import differences
from pyplume.decks import load_input
from pyplume.scenario.toml_file import to_toml

OWN_CASES = Path(__file__).parent / "cases/aermod"
STATISTICS = ("period_mean", "max_1h", "max_24h")
SMOOTH_CASES = ["convective", "volume", "terrain", "urban"]
CASES_WITH_OUTLIERS = ["stable", "penetrated", "ground-release", "tower-profile"]
TOLERANCE = 0.01
PRIME = "PRIME BUILDHGT BUILDWID BUILDLEN XBADJ YBADJ"
REFUSED_SAMPLES = {
    "aertest": PRIME,
    "capped": PRIME,
    "allsrcs": f"{PRIME} OPENPIT RLINE: RLINEXT BUOYLINE BLPINPUT RBARRIER RDEPRESS",
    "openpits": "OPENPIT MASSFRAX PARTDENS PARTDIAM METHOD_2",
    "testgas": "DDEP WDEP GDSEASON GDLANUSE GASDEPOS DEPOUNIT",
    "testpart": "DDEP WDEP DEPOUNIT METHOD_2",
    "martins-creek": f"{PRIME} aermod.emi aermap.REC aermet.sfc aermet.pfl",
}


@pytest.fixture
def samples(shared, tmp_path):
    """EPA's decks, with the weather that they expect beside them."""
    for folder in ("aermod/aermod-epa", "met/aermet"):
        for path in (shared / "samples" / folder).iterdir():
            shutil.copyfile(path, tmp_path / path.name)
    return tmp_path


@pytest.mark.parametrize(
    ("name", "group"),
    [
        *(("outlets", group) for group in ("CAPPED", "SIDE", "AMBIENT", "WARMER", "HOURLY", "ALL")),
        *(("areas", group) for group in ("ROAD", "YARD", "POND", "FIELD", "SHED")),
        *(("town-and-hill", group) for group in ("TOWN", "RURAL", "HALL", "LOT")),
        ("shallow", "ALL"),
    ],
)
def test_means_and_maxima(name, group):
    result = pyplume.run(OWN_CASES / name / "aermod.inp")
    (path,) = (OWN_CASES / name).glob("expected-*.csv")
    rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="ascii")
    rows = rows[rows["group"] == group]
    assert_allclose([result.x, result.y, result.z], [rows[axis] for axis in "xyz"], atol=0.01)
    for statistic in STATISTICS:
        values = result.values(statistic, group=group)
        assert differences(values, rows[statistic]).max() <= TOLERANCE, statistic


@pytest.mark.parametrize("name", ["outlets", "areas", "town-and-hill"])
def test_a_converted_deck_gives_the_same_numbers(name, tmp_path):
    case = OWN_CASES / name
    result = pyplume.run(case / "aermod.inp")
    converted = tmp_path / "converted.toml"
    converted.write_text(to_toml(load_input(case / "aermod.inp").scenario, tmp_path), "utf-8")
    again = pyplume.run(converted)
    assert list(again.groups) == list(result.groups)
    for group, statistic in product(result.groups, STATISTICS):
        values = result.values(statistic, group=group)
        assert_array_equal(again.values(statistic, group=group), values)


@pytest.mark.parametrize(("folder", "count"), [("aermod", 9), ("aermod/bench-year", 1)])
def test_the_conformance_tool_passes(shared, installed_environment, folder, count):
    tool = [sys.executable, shared / "tools/conform.py", shared / "reference" / folder]
    done = subprocess.run(tool, env=installed_environment, capture_output=True, text=True)
    assert f"{count} of {count} cases agree" in done.stdout, done.stdout + done.stderr


def hourly_values(case):
    """Return our values and AERMOD's, by hour and receptor."""
    (path,) = case.glob("hourly-*.csv")
    _, ours = pyplume.run(case / "aermod.inp").fields("1h")
    return np.nan_to_num(ours), np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]


@pytest.mark.parametrize("name", SMOOTH_CASES)
def test_every_hourly_value(shared, name):
    assert differences(*hourly_values(shared / "reference/aermod" / name)).max() <= TOLERANCE


@pytest.mark.parametrize("name", CASES_WITH_OUTLIERS)
def test_hourly_outliers_are_few(shared, name):
    """They lie where the table by distance smooths a step, and keep to its stated bound."""
    ours, theirs = hourly_values(shared / "reference/aermod" / name)
    assert np.mean(differences(ours, theirs) > TOLERANCE) < 0.005
    assert (abs(ours - theirs) <= 0.04 * theirs.max(axis=1, keepdims=True) + 1e-5).all()


def test_epa_sample_of_factors_by_weekday(samples):
    """Three sources have factors for three kinds of day; three more have the same for seven."""
    assert {path.stem for path in samples.glob("*.inp")} == {"hrdow", *REFUSED_SAMPLES}
    result = pyplume.run(samples / "hrdow.inp")
    means = np.array([result.values(group=f"STACK{number}") for number in range(1, 7)])
    assert means.min() > 0
    assert_array_equal(means[:3], means[3:])
    assert_array_equal(means[1], means[2])


@pytest.mark.parametrize(("name", "named"), REFUSED_SAMPLES.items())
def test_an_epa_sample_that_cannot_run_is_told_why(samples, name, named):
    with pytest.raises(pyplume.InputError) as caught:
        pyplume.run(samples / f"{name}.inp")
    assert [word for word in named.split() if word not in str(caught.value)] == []
    assert all("lacks" in said or "no file" in said for said in caught.value.problems)
