"""ppm and ppb, in and out, and vents given by what was measured in them."""

import csv

import numpy as np
import pytest

import pyplume
from builders import STACK, points, scenario

GASES = ("SO2", "NO2", "CO", "O3", "Cl2", "HCl", "NH3")
SCHOOL = points((2000, 0), name="school")


def vent(concentration, flow):
    return STACK | {"emission": None, "concentration": concentration, "vent_flow": flow}


@pytest.mark.parametrize(
    ("celsius", "milligrams_in_a_ppm"),
    [
        (0, [2.858, 2.053, 1.250, 2.141, 3.163, 1.627, 0.760]),
        (20, [2.663, 1.913, 1.164, 1.995, 2.948, 1.516, 0.708]),
        (25, [2.619, 1.880, 1.145, 1.962, 2.898, 1.490, 0.696]),
    ],
)
def test_the_check_values_in_and_out(celsius, milligrams_in_a_ppm):
    source = vent(dict.fromkeys(GASES, "1 ppm"), 1000)
    case = scenario(source, reference_state={"temperature": f"{celsius} degC"}, receptor=SCHOOL)
    rates = pyplume.Scenario(**case).source[0].emission
    assert list(rates.values()) == pytest.approx(milligrams_in_a_ppm, abs=5e-4)
    result = pyplume.run(case)
    out = [result.values(species=g)[0] / result.values(species=g, unit="ppb")[0] for g in GASES]
    assert out == pytest.approx(milligrams_in_a_ppm, abs=5e-4)


@pytest.mark.parametrize(
    ("concentration", "flow", "rate"),
    [
        ("35 mg/Nm3", "360000 Nm³/h", 3.5),
        ("35 mg/m3", "100 m3/s", 3.5),
        ("10 ppm", "100 Nm3/s", 2.8582),
        ("0.001 %", 100, 2.6186),
    ],
)
def test_a_vents_rate(concentration, flow, rate):
    source = pyplume.Scenario(**scenario(vent({"so2": concentration}, flow))).source[0]
    assert source.emission == {"so2": pytest.approx(rate, rel=1e-4)}


def test_a_threshold_in_ppb_counts_by_the_given_molar_mass():
    tables = {"species": {"name": "X", "molar_mass": 48.931}, "receptor": SCHOOL}
    case = scenario(STACK | {"emission": {"X": 100}}, **tables)
    level = pyplume.run(case).values()[0] / 2  # in ppb, since 1 ppb is 2 µg/m³
    thresholds = {"X": [f"{0.99 * level} ppb", f"{1.01 * level / 1000} ppm"]}
    result = pyplume.run(case | {"average": {"hours": 1, "thresholds": thresholds}})
    names = [name for name in result.statistics() if name.startswith("over")]
    assert [result.values(name, unit="ppb")[0] for name in names] == [1, 0]


def test_every_way_out_takes_a_unit(command, tmp_path):
    tables = {"grid": {"size": 4000, "spacing": 2000}, "average": {"hours": 1, "fields": True}}
    with pyplume.run(scenario(receptor=SCHOOL, **tables), tmp_path / "result.nc") as result:
        expected = result.values()[-1] / 2.6186
        found = [
            result.maximum(unit="ppb").value,
            result.grid(unit="ppb")[2].max(),
            result.series("school", unit="ppb")[1][0],
            result.fields(unit="ppb")[1].max(),
            result.series_table(unit="ppb")["school"][0],
        ]
    command("export", "result.nc", "-o", "out.csv", "--unit", "ppb")
    *_, row = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    np.testing.assert_allclose([*found, float(row["max_1h"])], expected, rtol=1e-4)
    assert row["unit"] == "ppb"
    refusal = command("export", "result.nc", "-o", "out.csv", "--unit", "kg", expect=2)
    assert "mg/m3, ug/m3, ppm or ppb" in refusal.stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (vent({"PM10": "5 ppm"}, 1), 'concentration: ppm needs the molar mass of "PM10"'),
        (vent({"SO2": 35}, 1), "expected a number with its unit"),
        (vent({"SO2": "-3 ppm"}, 1), "concentration, SO2"),
        (vent({"SO2": "3 ppm"}, None), "Give both"),
        (vent({"SO2": "3 ppm"}, "4 kg/h"), "vent_flow"),
        (vent({"SO2": "3 ppm"}, 1) | {"emission": {"SO2": 1}}, "both given"),
    ],
)
def test_a_faulty_vent_is_refused(source, message):
    with pytest.raises(pyplume.InputError, match=message):
        pyplume.run(scenario(source))


def test_dust_has_no_mixing_ratio():
    with pytest.raises(pyplume.InputError, match="molar mass"):
        pyplume.run(scenario(STACK | {"emission": {"PM10": 1}})).values(unit="ppm")
