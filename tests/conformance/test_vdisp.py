"""Cooling-tower rise against VDISP, the program of VDI 3784 Part 2."""

import io
from pathlib import Path

import numpy as np
import pytest

KEPT = Path(__file__).parent / "cases" / "vdisp"


def read(source):
    return np.genfromtxt(source, delimiter=",", names=True, dtype=None, encoding="utf-8")


def check_table(command, path):
    expected, found = read(path), read(io.StringIO(command("rise", path).stdout))
    assert found["stop_reason"].tolist() == expected["stop_reason"].tolist()
    np.testing.assert_allclose(found["froude"], expected["froude"], rtol=1e-4, atol=1e-4)
    # What is left is VDISP's fixed step, and a distance that is ill-defined on a flat path.
    for name, share, floor in (("final_rise", 0.015, 0.2), ("final_distance", 0.06, 1.0)):
        allowed = np.maximum(share * expected[name], floor)
        assert (np.abs(found[name] - expected[name]) <= allowed).all(), name


def test_some_towers_with_every_stop_reason(command):
    assert len(set(read(KEPT / "final-rise.csv")["stop_reason"])) == 5
    check_table(command, KEPT / "final-rise.csv")


@pytest.mark.parametrize("table", ["final-rise.csv", "final-rise-local.csv"])
def test_all_towers(command, shared, table):
    check_table(command, shared / "reference" / "vdisp" / table)


def test_the_paths(command, shared, tmp_path):
    folder = shared / "reference" / "vdisp"
    done = command("rise", folder / "trajectory-cases.csv", "--paths", "paths.csv")
    cases, points = read(folder / "trajectory-cases.csv"), read(folder / "trajectories.csv")
    paths = read(tmp_path / "paths.csv")
    assert len(cases) == 10
    for case in cases:
        theirs, ours = points[points["case"] == case["case"]], paths[paths["name"] == case["case"]]
        rise = np.interp(theirs["distance"], ours["distance"], ours["rise"])
        np.testing.assert_allclose(rise, theirs["rise"], atol=0.01 * case["final_rise"])
        visible = theirs["distance"][theirs["visible_radius"] > 0].max(initial=0)
        ours_visible = ours["distance"][ours["visible_radius"] > 0].max(initial=0)
        assert ours_visible == pytest.approx(visible, abs=0.4 * case["diameter"])
    half = read(io.StringIO(done.stdout))["half_rise_distance"]
    np.testing.assert_allclose(half, cases["half_rise_distance"], rtol=0.01)
