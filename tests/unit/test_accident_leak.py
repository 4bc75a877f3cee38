"""The chloride leak of Zhang and Zhao (2008), against the corrected puff equation's values."""

import tomllib

import numpy as np
import pytest

import pyplume
from pyplume.example_files import copy_example

SCHEMES = ("briggs_rural", "briggs_urban", "gb3840")
# mg/m3 on the ground under the centre after 300 s, by the mass in kg
PUFFS = {0.45: (0.025637, 0.0031153, 0.032122), 135: (7.6911, 0.93459, 9.6366)}
# mg/m3 on the axis after 300 s of leaking, by the distance in m
LEAK = {
    100: (280.31, 66.752, 256.44),
    200: (82.853, 17.468, 85.149),
    400: (22.158, 4.5574, 24.944),
    800: (5.9088, 1.2149, 7.0527),
    1200: (2.6525, 0.50160, 3.2428),
    1440: (1.0633, 0.23416, 1.3056),
    1600: (0.26180, 0.10841, 0.31128),
    1800: (0.012384, 0.027820, 0.013291),
}


@pytest.fixture
def example(tmp_path):
    return tomllib.loads(copy_example("chloride-leak", tmp_path).read_text("utf-8"))


def on_the_axis(example, scheme, distances, **accident):
    del example["grid"]
    example["receptor"] = [{"x": d / 2**0.5, "y": d / 2**0.5} for d in distances]
    example["physics"]["sigma"] = scheme
    example["accident"] |= accident
    return pyplume.run(example).values("at_300s", unit="mg/m3")


@pytest.mark.parametrize("kilograms", PUFFS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_single_puff(example, scheme, kilograms):
    example["source"] = {"name": "burst", "kind": "release", "height": 5}
    example["source"]["mass"] = {"HCl": 1000 * kilograms}
    expected = PUFFS[kilograms][SCHEMES.index(scheme)]
    assert on_the_axis(example, scheme, [1440]) == pytest.approx([expected], rel=1e-3)


@pytest.mark.parametrize("step", [1, 10, 60, 300])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_running_leak(example, scheme, step):
    expected = [row[SCHEMES.index(scheme)] for row in LEAK.values()]
    found = on_the_axis(example, scheme, LEAK, step=step, duration=300)
    assert found == pytest.approx(expected, rel=1e-2)


def test_threats_are_those_of_the_steady_plume(example):
    """The leak outlasts the passage to these distances, so the peak is the steady value."""
    x = np.arange(1, 1000, 0.05)
    sigma_y, sigma_z = 0.11 * x / np.sqrt(1 + 1e-4 * x), 0.08 * x / np.sqrt(1 + 2e-4 * x)
    axis = 450e3 / (np.pi * 4.8 * sigma_y * sigma_z) * np.exp(-(5**2) / (2 * sigma_z**2))
    result = pyplume.run(example)
    threats = result.threats(unit="mg/m3")
    assert [threat.name for threat in threats] == ["endpoint_1", "endpoint_2", "irritation"]
    for threat, level in zip(threats, (150, 33), strict=False):
        above = axis > level
        area = 0.05 * np.sum(2 * sigma_y[above] * np.sqrt(2 * np.log(axis[above] / level)))
        assert threat.threshold == pytest.approx(level)
        assert threat.distance == pytest.approx(x[above].max(), rel=0.01)
        assert threat.area == pytest.approx(area, rel=0.02)
        assert not threat.beyond
    assert result.grid("at_300s")[2].shape == (200, 200)


@pytest.mark.parametrize("duration", [200, 600])  # the run ends before the leak does, and after
def test_a_steady_leak_is_the_sum_of_its_first_step_delayed(duration):
    """A second source, which emits nothing for another time, makes every puff be followed."""
    leak = {"name": "a", "kind": "release", "height": 2, "emission": {"HCl": 450}, "duration": 240}
    case = {
        "weather": {"wind_speed": 4, "wind_direction": 250, "stability_class": "C"},
        "species": {"name": "HCl", "half_life": 300},
        "grid": {"x": 400, "y": 150, "size": 900, "spacing": 30},
        "accident": {"duration": duration, "moments": [10, 190, duration]},
    }
    idle = leak | {"name": "b", "emission": {"HCl": 0}, "duration": 10}
    summed, followed = (
        pyplume.run(case | {"source": sources}, threads=1) for sources in ([leak], [leak, idle])
    )
    assert not np.array_equal(summed.values("dose"), followed.values("dose"))
    for name in ("peak", "dose", "at_10s", "at_190s", f"at_{duration}s"):
        expected = followed.values(name)
        assert summed.values(name) == pytest.approx(expected, rel=2e-3, abs=1e-4 * expected.max())
    assert summed.mass_balance["HCl"] == pytest.approx(followed.mass_balance["HCl"], rel=1e-4)
