"""The puff engine beside CALPUFF's results, from CALPUFF's own decks."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyplume
from calpuff_decks import weather_text
from pyplume.decks import load_input
from pyplume.errors import InputError
from pyplume.scenario import Average
from pyplume.scenario.toml_file import to_toml

OWN_CASES = sorted(path.parent for path in Path(__file__).parent.glob("cases/calpuff/*/*.inp"))
HOURLY_CASES = (
    "calm-then-wind",
    "fumigation",
    "near-field-puff",
    "near-field-slug",
    "turning-wind",
)
# Of the relative differences. CALPUFF's own results move by as much when its steps are shortened.
MEDIAN, NINE_IN_TEN = 0.01, 0.05
NINE_IN_TEN_OF_SLUGS = 0.10  # its slugs move by this much near the source
MEDIAN_IN_A_FIELD, NINE_IN_TEN_IN_A_FIELD = 0.03, 0.12


def assert_close(ours, theirs, nine_in_ten=NINE_IN_TEN, most_median=MEDIAN):
    """Compare wherever either is above 1 % of CALPUFF's peak."""
    floor = 0.01 * theirs.max()
    differences = np.abs(ours - theirs) / np.maximum(theirs, floor)
    median, tail = np.percentile(differences[np.maximum(ours, theirs) > floor], [50, 90])
    assert median <= most_median
    assert tail <= nine_in_ten


@pytest.mark.parametrize("case", OWN_CASES, ids=lambda case: case.name)
def test_means_maxima_and_deposition(case):
    result = pyplume.run(case / "calpuff.inp")
    for species in result.species:
        expected = np.genfromtxt(case / f"expected-{species}.csv", delimiter=",", names=True)
        assert_allclose([result.x, result.y, result.z], [expected[a] for a in "xyz"], atol=0.01)
        for statistic in expected.dtype.names[3:]:
            if np.nan_to_num(expected[statistic]).any():
                assert_close(result.values(statistic, species), expected[statistic])


@pytest.mark.parametrize(
    ("folder", "count"),
    [
        ("calpuff", 29),
        ("calpuff/bench-year", 1),
        ("calmet/puff-valley", 1),
        ("calmet/puff-split-shear", 1),
    ],
)
def test_the_conformance_tool_passes(shared, installed_environment, folder, count):
    tool = [sys.executable, shared / "tools/conform.py", shared / "reference" / folder]
    done = subprocess.run(tool, env=installed_environment, capture_output=True, text=True)
    assert f"{count} of {count} cases agree" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("puff-valley", "expected"),
        ("puff-split-shear", "expected"),
        ("puff-split-shear", "nosplit"),
    ],
)
def test_means_in_calmets_winds(shared, tmp_path, command, name, expected):
    """The tool's limits are too wide to notice whether puffs split."""
    case = shared / "reference/calmet" / name
    text = (case / "calpuff.inp").read_text()
    if expected == "nosplit":
        text = text.replace("MSPLIT = 1", "MSPLIT = 0")
    (tmp_path / "calpuff.inp").write_text(text)
    winds = tmp_path / "winds.nc"
    command("windfield", str(case / "calmet.inp"), "-o", str(winds), "--quiet")
    ours = pyplume.run(tmp_path / "calpuff.inp", windfield=winds).values("period_mean")
    theirs = np.genfromtxt(case / f"{expected}-SO2.csv", delimiter=",", names=True)
    assert_close(ours, theirs["period_mean"], NINE_IN_TEN_IN_A_FIELD, MEDIAN_IN_A_FIELD)


@pytest.mark.parametrize("name", HOURLY_CASES)
def test_every_hourly_value(shared, name):
    case = shared / "reference/calpuff" / name
    scenario = load_input(case / "calpuff.inp").scenario
    kept = scenario.model_copy(update={"average": (Average(hours=1, fields=True),)})
    theirs = np.loadtxt(case / "hourly-SO2.csv", delimiter=",", skiprows=1)[:, 3:].T
    limit = NINE_IN_TEN_OF_SLUGS if scenario.puff.slugs == "all" else NINE_IN_TEN
    assert_close(pyplume.run(kept).fields("1h")[1], theirs, limit)


def test_converted_decks_give_the_same_numbers(shared, tmp_path):
    decks = sorted(shared.glob("reference/calpuff/*/calpuff.inp"))
    decks = [deck for deck in decks if not re.match("bench-|building-prime", deck.parent.name)]
    assert len(decks) == 29
    converted = tmp_path / "converted.toml"
    for deck in decks:
        converted.write_text(to_toml(load_input(deck).scenario, tmp_path), encoding="utf-8")
        first, second = pyplume.run(deck), pyplume.run(converted)
        assert first.values("max_1h", first.species[0]).max() > 0
        for species in first.species:
            for name in first.statistics(species):
                assert_array_equal(first.values(name, species), second.values(name, species))


@pytest.mark.parametrize(
    ("deck", "keys"),
    [
        ("samples/calpuff/v5-demonstration.inp", ["MCHEM", "MOZ"]),
        ("reference/calpuff/building-prime/calpuff.inp", ["MBDW"]),
    ],
)
def test_a_deck_that_cannot_run_is_told_why(shared, deck, keys):
    with pytest.raises(InputError) as caught:
        load_input(shared / deck)
    named = [re.match(r"line \d+, (\w+): pyplume lacks", line) for line in caught.value.problems]
    assert [found and found[1] for found in named] == keys


@pytest.mark.parametrize("name", ["v6-nuevo-leon", "v7-masaya"])
def test_a_deck_without_its_winds_is_told_how_to_give_them(shared, name):
    with pytest.raises(InputError, match=r"METDAT: .* --windfield"):
        pyplume.run(shared / f"samples/calpuff/{name}.inp")


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("v5-demonstration", (1, 7, 20 * 31)),
        ("v6-nuevo-leon", (48, 18, 81 * 86 + 8)),
        ("v7-masaya", (1, 2, 18_000)),
    ],
)
def test_a_real_deck_runs_on_one_stations_weather(shared, tmp_path, name, counts):
    text = (shared / f"samples/calpuff/{name}.inp").read_text(encoding="latin-1")
    for key, value in {"METFM": 2, "METRUN": 1, "MOZ": 0}.items():
        text = re.sub(rf"! *{key} *=[^!]*!", f"! {key} = {value} !", text)
    (tmp_path / "calpuff.inp").write_text(re.sub(r"! *MCHEM *= *3", "! MCHEM = 0", text))
    (tmp_path / "iscmet.dat").write_text(weather_text({"speed": 3}))
    scenario = load_input(tmp_path / "calpuff.inp").scenario
    result = pyplume.run(scenario)
    assert (len(scenario.source), len(result.species), len(result.x)) == counts
    assert max(result.values("max_1h", species).max() for species in result.species) > 0
