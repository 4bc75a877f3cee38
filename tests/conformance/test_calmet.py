"""The wind field beside CALMET's results, from CALMET's own decks."""

import subprocess
import sys

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pyplume.simulation.windfield.saving import WindJob

# By case: the 95th percentile of the error of the wind vector [m/s].
CASES = {
    "all-features": 0.002,
    "binary-sample": 0.002,
    "coast-breeze": 0.002,
    "coast-overwater": 0.002,
    "diurnal-land": None,
    "flat-profile": 0.002,
    "flat-stations": 0.002,
    "gridded-first-guess": 0.002,
    "hill-froude": 0.002,
    "hill-kinematic": 0.002,
    "maine-real": 0.02,
    "obrien": 0.002,
    "valley-slope": 0.002,
}


def at(file, name, table, axes):
    return file[name][...][tuple(table[key].astype(int) - 1 for key in ("hour", *axes))]


def tail(misses):
    return np.percentile(np.abs(misses), 95)


@pytest.mark.parametrize("name", CASES)
def test_winds_and_boundary_layer(shared, tmp_path, name):
    case = shared / "reference/calmet" / name
    WindJob(case / "calmet.inp", threads=1).save(tmp_path / "winds.nc")
    with h5py.File(tmp_path / "winds.nc") as file:
        if CASES[name]:
            table = np.genfromtxt(case / "expected-winds.csv.gz", delimiter=",", names=True)
            du, dv, dw = (at(file, key, table, "kji") - table[key] for key in "uvw")
            assert tail(np.hypot(du, dv)) <= CASES[name]
            assert tail(dw) <= 0.001
        if (path := case / "expected-surface.csv.gz").exists():
            table = np.genfromtxt(path, delimiter=",", names=True)
            assert tail(at(file, "friction_velocity", table, "ji") / table["ustar"] - 1) <= 0.005
            assert tail(at(file, "mixing_height", table, "ji") / table["zi"] - 1) <= 0.015
            assert tail(1 / at(file, "obukhov_length", table, "ji") - 1 / table["L"]) <= 0.002
            assert tail(at(file, "convective_velocity", table, "ji") - table["wstar"]) <= 0.03
            assert np.mean(at(file, "stability_class", table, "ji") != table["pgt"]) <= 0.002


def test_the_conformance_tool_passes(shared, installed_environment):
    cases = [shared / "reference/calmet" / name for name in (*CASES, "bench-terrain")]
    tool = [sys.executable, shared / "tools/conform.py", *cases]
    done = subprocess.run(tool, env=installed_environment, capture_output=True, text=True)
    assert "14 of 14 cases agree" in done.stdout, done.stdout + done.stderr


def test_a_converted_deck_and_more_threads_give_the_same_bits(shared, tmp_path, command):
    deck = shared / "reference/calmet/all-features/calmet.inp"
    command("convert", deck, "-o", "winds.toml")
    jobs = WindJob(deck, threads=1), WindJob(tmp_path / "winds.toml", threads=3)
    first, second = (next(job.field.blocks(0, 24, 24)) for job in jobs)
    for name, values in first.items():
        assert_array_equal(values, second[name])


def test_hours_do_not_depend_on_where_a_run_starts(shared):
    field = WindJob(shared / "reference/calmet/all-features/calmet.inp", threads=1).field
    whole = next(field.blocks(0, 24, 24))
    for first in (13, 9):  # by day, when the mixed layer remembers the morning
        part = next(field.blocks(first, first + 2, 2))
        assert_array_equal(part["mixing_height"], whole["mixing_height"][first : first + 2])
