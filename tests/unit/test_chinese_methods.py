"""GB/T 3840 and the other shared schemes, measured from the concentrations that they give."""

import math

import numpy as np
import pytest

import pyplume
from builders import AREA, LINE, PASSIVE, STACK, VOLUME, points, scenario
from pyplume.example_files import copy_example
from pyplume.simulation.hardware import available_kernels

ROOT_TWO_PI = math.sqrt(2 * math.pi)
UNIT = PASSIVE | {"emission": {"SO2": 1}}
UNIFORM = {"wind_profile": "uniform"}
GB = {"sigma": "gb3840"}


def mean(source, receptors, *, physics=None, preset="gb3840", tables=None, **weather):
    case = scenario(source, weather=weather, receptor=points(*receptors), **(tables or {}))
    return pyplume.run(case | {"preset": preset, "physics": physics or {}}).values()


def spreads(distances, stability, physics, **tables):
    """Return sigma_y and sigma_z, from the axis of an unreflected plume and a point beside it."""
    x = np.asarray(distances, dtype=float)
    receptors = [(d, y, 50) for d in x for y in (0, d / 20)]
    physics = UNIFORM | physics | {"ground_reflection": 0}
    given = {"physics": physics, "preset": None, "tables": tables, "stability_class": stability}
    axis, side = mean(UNIT, receptors, **given).reshape(-1, 2).T
    sigma_y = x / 20 / np.sqrt(2 * np.log(axis / side))
    return np.array([sigma_y, 1e6 / (2 * math.pi * 5 * sigma_y * axis)])


@pytest.mark.parametrize(
    ("stability", "near", "far", "vertical"),
    [
        ("A", 215.0, 215.0, {300: 48.0, 500: 104.0}),
        ("B", 156.0, 156.0, {500: 51.0}),
        ("B~C", 131.45, 132.59, {500: 39.7}),
        ("C", 105.0, 105.0, {1440: 84.466}),
        ("C~D", 86.84, 86.73, {2000: 74.0, 10000: 250.0}),
        ("D", 68.0, 68.0, {1000: 31.5, 10000: 135.0}),
        ("D~E", 58.76, 59.28, {2000: 41.0, 10000: 103.0}),
        ("E", 50.0, 50.0, {1000: 21.5, 10000: 79.0}),
        ("F", 34.0, 34.0, {1000: 14.0, 10000: 47.0}),
    ],
)
def test_the_tables_meet_their_check_values_from_both_sides(stability, near, far, vertical):
    np.testing.assert_allclose(spreads([1000, 1002], stability, GB)[0], [near, far * 1.0018], 5e-4)
    edges, expected = np.array(list(vertical)), np.array(list(vertical.values()))
    np.testing.assert_allclose(spreads(edges, stability, GB)[1], expected, rtol=1.5e-3)
    beyond = spreads([*(edges * 1.01), *(edges * 1.01**2)], stability, GB)[1].reshape(2, -1)
    np.testing.assert_allclose(beyond[0] ** 2 / beyond[1], expected, rtol=2e-3)


def test_a_class_without_a_row_takes_the_mean_spread():
    assert spreads([1000], "A~B", GB)[1] == pytest.approx((449 + 109) / 2, rel=2e-3)
    assert spreads([1000], "E~F", GB).ravel() == pytest.approx([42, 17.75], rel=1e-3)


@pytest.mark.parametrize(
    ("shift", "expected"),
    [
        ("rural", "A B C C~D C~D D~E E~F"),
        ("urban", "A B B B~C C D E"),
        ("industrial", "A B B B~C B~C C~D D~E"),
    ],
)
def test_class_shift(shift, expected):
    for given, used in zip(["A", "B", "C", "C~D", "D", "E", "F"], expected.split(), strict=True):
        shifted = spreads([700], given, GB | {"class_shift": shift})
        np.testing.assert_allclose(shifted, spreads([700], used, GB), rtol=1e-5)


@pytest.mark.parametrize(("time", "factor"), [("1 h", 1.2311), ("45 min", 1.5**0.2)])
def test_the_sampling_time_widens_only_the_lateral_spread(time, factor):
    found = spreads([1000], "D", GB | {"sampling_time": time})
    assert found.ravel() == pytest.approx([68 * factor, 31.5], rel=3e-4)


@pytest.mark.parametrize(
    ("physics", "expected"),
    [
        ({"sigma": "briggs_rural"}, [148.10, 101.51]),
        ({"sigma": "briggs_urban"}, [252.35, 288.00]),
        (GB, [145.00, 84.466]),
        (
            {"sigma": "roughness_power_law"},
            np.array([0.209 * 1440**0.897, 0.22 * 1440**0.8]) * 5 ** (0.53 * 1440**-0.22),
        ),
    ],
)
def test_other_curves_in_class_c(physics, expected):
    found = spreads([1440], "C", physics, site={"roughness": 0.5})
    assert found.ravel() == pytest.approx(expected, rel=3e-4)


def test_own_power_laws_replace_the_curves_of_their_classes():
    far = {"stability_class": "D", "factor": 2, "exponent": 0.5}
    physics = GB | {"sigma_z": [far, far | {"up_to": 400, "factor": 0.1, "exponent": 1}]}
    assert spreads([200, 900], "D", physics)[1] == pytest.approx([20, 60], rel=3e-4)
    assert spreads([1000], "E", physics)[1] == pytest.approx(21.5, rel=3e-4)
    assert spreads([1000], "D~E", physics)[1] == pytest.approx((63.246 + 21.5) / 2, rel=3e-4)


@pytest.mark.parametrize(
    ("physics", "message"),
    [
        ({"sigma": "roughness_power_law"}, "site, roughness: missing"),
        ({"sigma_y": {"up_to": 9, "factor": 1, "exponent": 1}}, "sigma_y: the pieces do not cover"),
        ({"fumigation_height": 100}, "Add fumigation = true"),
    ],
)
def test_what_a_scheme_lacks_is_refused_by_key(physics, message):
    with pytest.raises(pyplume.InputError, match=message):
        pyplume.run(scenario(physics=physics))


@pytest.mark.parametrize(
    ("urban", "exponents"),
    [(False, [0.07, 0.07, 0.10, 0.15, 0.25, 0.25]), (True, [0.10, 0.15, 0.20, 0.25, 0.30, 0.30])],
)
def test_the_wind_follows_its_power_law_up_to_200_metres(urban, exponents):
    for stability, exponent in zip("ABCDEF", exponents, strict=True):
        given = {"tables": {"site": {"urban": urban}}, "stability_class": stability}
        case = UNIT | {"height": 300}, [(900, 0, 300)]
        ratio = mean(*case, physics=UNIFORM, **given) / mean(*case, **given)
        assert ratio == pytest.approx(20**exponent, rel=1e-5)


def test_the_windy_check_value():
    assert mean(UNIT, [(1000, 0)], wind_speed=3) == pytest.approx(9.078, rel=3e-4)


@pytest.mark.parametrize("kernel", available_kernels())
def test_the_low_wind_and_calm_check_values(kernel, monkeypatch):
    monkeypatch.setenv("PYPLUME_KERNEL", kernel)
    light = mean(UNIT, [(500, 0), (-200, 0)], physics=UNIFORM, wind_speed=1, mixing_height=20)
    assert light == pytest.approx([26.222, 0.0016169], rel=2e-4)
    calm = mean(UNIT, [(500, 0), (0, -500)], wind_speed=0)
    assert calm == pytest.approx([3.6699, 3.6699], rel=1e-4)


@pytest.mark.parametrize(
    ("stability", "wind", "lateral", "vertical"),
    [("A", 0.3, 0.93, 1.57), ("B~C", 1.4, 0.455, 0.34), ("F", 0.5, 0.24, 0.05)],
)
def test_low_wind_is_the_sum_of_puffs_of_all_ages(stability, wind, lateral, vertical):
    receptors = np.random.default_rng(3).uniform([-300, -400, 0], [900, 400, 80], (40, 3))
    x, y, z = receptors.T[:, :, None]
    age = np.geomspace(0.1, 1e7, 4000)
    puffs = np.exp(-((x - wind * age) ** 2 + y**2) / (2 * (lateral * age) ** 2))
    puffs *= sum(
        r * np.exp(-0.5 * ((z - h) / (vertical * age)) ** 2) for h, r in [(50, 1), (-50, 0.6)]
    )
    puffs *= 1e6 / (ROOT_TWO_PI**3 * lateral**2 * vertical * age**3)
    given = {"physics": UNIFORM | {"ground_reflection": 0.6}, "stability_class": stability}
    found = mean(UNIT, receptors, wind_speed=wind, **given)
    np.testing.assert_allclose(found, np.trapezoid(puffs, age), rtol=3e-4)
    decay = {"species": {"name": "SO2", "decay_rate": 1e-5}}
    loss = 1 - mean(UNIT, receptors, wind_speed=wind, tables=decay, **given) / found
    exact = 1 - np.trapezoid(puffs * np.exp(-1e-5 * age), age) / np.trapezoid(puffs, age)
    np.testing.assert_allclose(loss, exact, rtol=0.06)


@pytest.mark.parametrize("wind", [0, 1.4])
def test_an_area_in_low_wind_is_the_sum_of_its_points(wind):
    area = AREA | {"x": 0, "y": 0, "size": [60, 40], "angle": 0, "height": 1}
    receptors = [(30, 20, 0), (2, 39, 0), (-40, 10, 0), (75, 45, 3), (400, 90, 0), (3000, 2000, 0)]
    weather = {"wind_speed": wind, "wind_direction": 245, "stability_class": "F"}
    cell_x, cell_y = np.meshgrid(np.arange(0.1, 60, 0.2), np.arange(0.1, 40, 0.2))
    lateral, flow = (0.24 if wind else 0.44), np.radians(65)
    expected = np.zeros(len(receptors))
    for i, (x, y, z) in enumerate(receptors):
        downwind = (x - cell_x) * np.sin(flow) + (y - cell_y) * np.cos(flow)
        for above in (1 - z, 1 + z):
            square = (x - cell_x) ** 2 + (y - cell_y) ** 2 + (above * lateral / 0.05) ** 2
            s = wind * downwind / (lateral * np.sqrt(square))
            g = 1 + ROOT_TWO_PI * s * np.exp(s**2 / 2) * np.vectorize(math.erfc)(-s / 2**0.5) / 2
            expected[i] += np.mean(g / square) * np.exp(-0.5 * (wind / lateral) ** 2)
    expected *= 4e6 / (ROOT_TWO_PI**3 * 0.05)
    found = mean(area, receptors, **weather)
    np.testing.assert_allclose(found, expected, rtol=3e-3, atol=1e-6 * expected.max())


@pytest.mark.parametrize("source", [VOLUME, AREA, LINE], ids=lambda source: source["name"])
def test_far_off_in_a_calm_every_source_is_a_point(source):
    receptors = [(-40000, 0), (0, 40000)]
    point = PASSIVE | {key: source[key] for key in ("height", "emission")}
    np.testing.assert_allclose(
        mean(source, receptors, wind_speed=0), mean(point, receptors, wind_speed=0), rtol=0.01
    )


def test_a_volume_in_a_calm_has_the_concentration_of_its_puffs_at_its_centre():
    volume = VOLUME | {"x": 0, "y": 0, "sigma_y": 9.4, "sigma_z": 2.4, "height": 100}
    age = np.geomspace(1e-4, 1e6, 4000)
    puffs = 5e6 / (ROOT_TWO_PI**3 * (9.4**2 + (0.47 * age) ** 2) * np.hypot(2.4, 0.12 * age))
    found = mean(volume, [(0, 0, 100)], physics={"ground_reflection": 0}, wind_speed=0)
    assert found == pytest.approx(np.trapezoid(puffs, age), rel=1e-3)


def test_fumigation():
    physics = UNIFORM | {"fumigation": True, "class_shift": "none", "sampling_time": 1800}
    case, stable = (UNIT | {"height": 100}, [(5000, 0)]), {"wind_speed": 2, "stability_class": "F"}
    assert mean(*case, physics=physics, **stable) == pytest.approx(7.580, rel=3e-4)
    half = mean(*case, physics=physics | {"fumigation_height": 100}, **stable)
    sigma_y = 0.0733348 * 5000**0.888723 + 100 / 8
    assert half == pytest.approx(0.5e6 / (ROOT_TWO_PI * 2 * 100 * sigma_y), rel=3e-4)
    assert mean(*case, physics=physics) == mean(*case, physics=physics | {"fumigation": False})


@pytest.mark.parametrize("lid", [150, 10000])
def test_partial_reflection_weakens_an_image_each_time_that_it_meets_the_ground(lid):
    x, z = np.array([300, 1000, 4000.0]), np.array([0, 30, 140.0])
    sigma_y, sigma_z = 0.22 * x / np.sqrt(1 + 0.0004 * x), 0.2 * x
    k = np.arange(-60, 61)[:, None]
    images = 0.7 ** abs(k) * np.exp(-0.5 * ((z - 50 - 2 * k * lid) / sigma_z) ** 2)
    images += 0.7 ** abs(k + 1) * np.exp(-0.5 * ((z + 50 + 2 * k * lid) / sigma_z) ** 2)
    physics = UNIFORM | {"sigma": "briggs_urban", "ground_reflection": 0.7}
    given = {"physics": physics, "preset": None, "stability_class": "C", "mixing_height": lid}
    found = mean(UNIT, zip(x, 0 * x, z, strict=True), **given)
    expected = 1e6 * images.sum(axis=0) / (2 * math.pi * 5 * sigma_y * sigma_z)
    np.testing.assert_allclose(found, expected, rtol=2e-4)


def rise(stack, physics, **weather):
    """Return how far above the stack the concentration is highest, to a few centimetres."""
    physics = UNIFORM | {"ground_reflection": 0, "tip_downwash": False} | physics
    weather = {"pressure": 1e5, "classes": {"temperature_gradient": [0.01] * 6}} | weather
    heights = np.arange(0, 1200, 2.0)
    values = mean(STACK | stack, [(200, 0, z) for z in heights], physics=physics, **weather)
    below, top, above = np.log(values[values.argmax() + np.array([-1, 0, 1])])
    return heights[values.argmax()] + (below - above) / (below - 2 * top + above) - stack["height"]


SMALL = {"height": 80, "diameter": 2, "exit_velocity": 15, "exit_temperature": 423.15}
TALL = {"height": 210, "diameter": 6.5, "exit_velocity": 23.9, "exit_temperature": 326.95}


@pytest.mark.parametrize(
    ("stack", "air", "wind", "expected"),
    [
        (SMALL, 293.15, 4, [80.01, 40.00, 201.98]),
        (TALL, 283.15, 5, [336.56, 72.15, 332.44]),
        (TALL, 293.15, 5, [207.99, 66.18, 311.58]),
    ],
)
def test_the_rise_check_values(stack, air, wind, expected):
    hours = [{"wind_speed": wind}, {"wind_speed": wind, "stability_class": "E"}, {"wind_speed": 0}]
    found = [rise(stack, {}, temperature=air, **hour) for hour in hours]
    assert found == pytest.approx(expected, abs=0.03)


def test_the_urban_rise_and_the_band_between_two_formulas():
    weather = {"temperature": 293.15, "wind_speed": 4}
    urban = rise(SMALL, {}, tables={"site": {"urban": True}}, **weather)
    assert urban == pytest.approx(80.01 * 0.292 / 0.332, abs=0.03)
    speed = 15 * 1900 / 5067.1  # for 1900 kW, half way through the band
    weak, strong = 2 * (3 * speed + 19) - 0.048 * 200, 0.332 * 1900**0.6 * 80**0.4
    found = rise(SMALL | {"exit_velocity": speed}, {}, **weather)
    assert found == pytest.approx((weak + strong) / 2 / 4, abs=0.03)


@pytest.mark.parametrize(
    ("stack", "stability", "wind", "formula"),
    [
        (SMALL, "D", 4, lambda heat: 78.4 * heat**0.75 / 4),
        (SMALL, "B", 4, lambda heat: 112 * heat**0.75 / 4),
        (TALL, "C", 5, lambda heat: 102 * heat**0.6 / 5),
        (TALL, "A", 5, lambda heat: 146 * heat**0.6 / 5),
        (TALL, "E", 5, lambda heat: 85.2 * (heat / 5) ** 0.333),
        (TALL, "F", 5, lambda heat: 74.4 * (heat / 5) ** 0.333),
        (SMALL, "F", 12, lambda heat: 78.4 * heat**0.75 / 12),
        (TALL, "D", 1.5, lambda heat: 800 - 210),
        (SMALL | {"diameter": 0.8}, "D", 4, lambda heat: (0.35 * 12 + 84 * heat**0.5) / 4),
        (SMALL | {"exit_temperature": 280}, "D", 4, lambda heat: 3 * 30 / 4),
    ],
)
def test_rise_by_vdi_3782(stack, stability, wind, formula):
    temperature = stack["exit_temperature"]
    flow = math.pi / 4 * stack["diameter"] ** 2 * stack["exit_velocity"] * 273.15 / temperature
    found = rise(stack, {"rise": "vdi3782"}, stability_class=stability, wind_speed=wind)
    assert found == pytest.approx(formula(1.36e-3 * flow * (temperature - 283.15)), abs=0.05)


def test_the_coal_fire_gives_the_published_figures(tmp_path):
    result = pyplume.run(copy_example("coal-fire", tmp_path))
    published = {
        "SO2": [6.8e-4, 4.8e-4, 3.7e-4],
        "CO2": [7.02, 4.91, 3.82],
        "CH4": [0.035, 0.024, 0.019],
    }
    for species, expected in published.items():
        found = result.values(species=species, unit="mg/m3")
        np.testing.assert_allclose(found, expected, rtol=0.025)
