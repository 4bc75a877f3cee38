"""The installed program vdisp, through its files."""

import re
from pathlib import Path

import numpy as np
import pytest

import pyplume
from pyplume.simulation.tower_rise import INPUTS

KEPT = Path(__file__).parent / "cases" / "vdisp"
POINT = re.compile(r"(?m)^([ \d]{10}\.\d)([ \d]{35}\.\d)$")
TOWER = "tower\n49 110 3.3 23.4 100 0.001\n4.0 3.1 0.01 0.3 30\n"
SAME = {"diameter": 49, "height": 110, "exit_velocity": 3.3, "exit_temperature": 296.55}
SAME |= {"liquid_water": 0.001, "wind_speed": 4, "stability_class": "D"}


@pytest.fixture
def vdisp(library, tmp_path):
    """Return the listing, or the message if the input is refused."""
    folder = tmp_path / "a folder"
    folder.mkdir()

    def run(cases, air=None, expect=0):
        for name, text in (("VDIIN.DAT", cases), ("VDIAIR.DAT", air)):
            if text is not None:
                (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
        done = library.run(library.prefix / "bin" / "vdisp", folder, expect=expect)
        if expect:
            assert not (folder / "VDIOUT.DAT").exists()
            return done.stderr
        assert not done.stderr
        return (folder / "VDIOUT.DAT").read_text()

    return run


def points(listing):
    return np.array(POINT.findall(listing), dtype=float)


def test_the_sample_with_its_rejected_case(vdisp):
    expected = (KEPT / "VDIOUT.DAT").read_text()
    found = vdisp((KEPT / "VDIIN.DAT").read_text())
    assert "*****" in expected
    assert POINT.sub("point", found) == POINT.sub("point", expected)
    ours, theirs = points(found), points(expected)
    assert len(theirs) > 100
    assert (np.abs(ours - theirs) <= np.maximum([0.06, 0.015] * theirs, 0.2)).all()


def test_it_works_in_the_current_folder(library, tmp_path):
    (tmp_path / "VDIIN.DAT").write_text(TOWER)
    library.run(library.prefix / "bin" / "vdisp", cwd=tmp_path)
    assert len(points((tmp_path / "VDIOUT.DAT").read_text())) > 50


@pytest.mark.parametrize(
    ("air", "same"),
    [
        (
            "Air_Temperature = -5,5  # winter\r\n\r\nair_humidity=40",
            {"air_temperature": 267.65, "air_humidity": 40},
        ),
        (
            "wind_exponent = .3 .3 .1 .3 .3 .3\ntemperature_gradient = 0,0,-0.002,0,0,0",
            {"wind_exponent": 0.1, "temperature_gradient": -0.002},
        ),
        ("rise_limit = 63", {"rise_limit": 63}),
        (
            "wind_exponent = 0.1\nkeep_top_wind = yes",
            {"wind_exponent": 0.1, "wind_speed": 4 * 11**0.18},
        ),
        ("corrections = wind_shear, exit_vapour", {"corrections": ["wind_shear", "exit_vapour"]}),
    ],
)
def test_local_air_gives_the_rise_of_python(vdisp, air, same):
    expected = pyplume.tower_rise(**SAME | same).final_rise
    assert abs(expected - pyplume.tower_rise(**SAME).final_rise) > 1
    assert points(vdisp(TOWER, air))[-1, 1] == pytest.approx(expected, abs=0.1)


def test_the_interval_and_the_path_limit_count(vdisp):
    path = points(vdisp(TOWER.replace("0.3 30", "2 8")))
    np.testing.assert_allclose(np.hypot(*np.diff(path, axis=0).T), [2 * 49] * 4, rtol=0.01)
    jet = points(vdisp("jet\n5 50 20 10 0 0\n0.5 5.0 0.01 0.3 1"))
    assert len(jet) == 1  # the limit lies within the straight first stretch


@pytest.mark.parametrize(
    "saved",
    [
        TOWER.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
        TOWER.replace("\n", "\r\n").encode("utf-16"),
        TOWER.replace("\n", "\r").replace(" ", "\t"),
        TOWER.replace(" ", ",").strip(),
        TOWER.replace(" ", ", "),
        TOWER.replace(".", ","),
        "\n" + TOWER.replace("\n", "\n\n").replace("0.001", "1D-3  D H U T RH LW"),
    ],
)
def test_files_as_people_save_them(vdisp, saved):
    assert vdisp(saved) == vdisp(TOWER)


def test_labels_may_be_blank_or_numbers(vdisp):
    listing = vdisp(TOWER.replace("tower", "") + TOWER.replace("tower", "2"))
    np.testing.assert_array_equal(points(listing), np.tile(points(vdisp(TOWER)), (2, 1)))


@pytest.mark.parametrize(
    ("cases", "air", "message"),
    [
        (None, None, "there is no .*a folder/VDIIN.DAT"),
        ("\n", None, "VDIIN.DAT is empty"),
        (TOWER + "next\n", None, "VDIIN.DAT, line 4: the file ends within a case"),
        (TOWER.replace("23.4", "296"), None, "line 2: exit temperature: got 296, expected -40 to"),
        (TOWER.replace("23.4", "NaN"), None, "line 2: got .*NaN.*expected 6 numbers"),
        (TOWER.replace("23.4", "20-1"), None, "line 2: got .*expected 6 numbers"),
        (TOWER.replace("23.4", "1e999"), None, "line 2: "),
        (TOWER.replace("3.1", "3"), None, "line 3: the class.* must be 1.0, 2.0, 3.1"),
        (TOWER.replace("0.3", "0"), None, "line 3: output interval: got 0, expected"),
        (TOWER.replace("30", "2.5"), None, "line 3: the path limit.*whole number"),
        (TOWER, "temperature = 5", 'VDIAIR.DAT, line 1: unknown name "temperature"'),
        (TOWER, "air_temperature = 283", "got 283, expected -93 to 61 degC"),
        (TOWER, "air_temperature = 50 F", "expected bare numbers in degC"),
        (TOWER, "wind_exponent = 0.1 0.2", "one number for wind_exponent, or six"),
        (TOWER, "rise_limit = 5\nrise_limit = 6", "line 2: rise_limit is given twice"),
        (TOWER, "corrections = shear", "unknown tower correction shear"),
    ],
)
def test_bad_input_is_refused(vdisp, cases, air, message):
    assert re.search(message, vdisp(cases, air, expect=2))


@pytest.mark.parametrize("name", ["diameter", "height", "exit_velocity", "liquid_water"])
def test_the_ranges_are_those_of_python(vdisp, name):
    message = vdisp(TOWER.replace(str(SAME[name]), "-1"), expect=2)
    assert f"expected {INPUTS[name].least:g} to {INPUTS[name].most:g}" in message
