"""Cooling towers: alone, at the command line, and as sources of a run."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyplume
from builders import PASSIVE, points, random_weather, scenario
from pyplume.scenario.physics import TOWER_CORRECTIONS
from pyplume.simulation.tower_rise import INPUTS

EXIT = {"height": 130, "diameter": 65, "exit_velocity": 4.1, "exit_temperature": 309.15}
EXIT |= {"liquid_water": 0.003}
EXAMPLE = EXIT | {"wind_speed": 9, "stability_class": "C"}  # VDISP's own
TOWER = EXIT | {"name": "tower", "kind": "cooling_tower", "emission": {"SO2": 100}}
TRACER_STOP = {
    "height": 130.0,
    "diameter": 65.0,
    "exit_velocity": 4.1,
    "liquid_water": 0.003,
    "exit_temperature": 309.15,
    "exit_humidity": 100.0,
    "wind_speed": 12.0,
    "stability_class": "A",
}
DAMP = {"relative_humidity": 60}
HEADER = "height,diameter,exit_velocity,exit_temperature,exit_humidity,wind_speed,stability_class"


def test_the_worked_example_starts_as_published_and_ends_converged():
    found = pyplume.tower_rise(**EXAMPLE)
    assert found.froude == pytest.approx(0.49427, rel=2e-5)
    # With a tolerance of 1e-6. VDISP's 137.6 m at 870.6 m is among the conformance cases.
    ends = found.final_rise, found.final_distance, found.half_rise_distance
    assert ends == pytest.approx((138.018, 868.87, 282.36), rel=5e-4)
    assert found.stop_reason == "level"
    start = {name: values[0] for name, values in found.path.items()}
    expected = {"width": 45.962, "temperature_excess": 26.896, "water_excess": 0.042252}
    expected |= {"angle": np.degrees(0.23188), "visible_radius": 65}
    assert {name: start[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_the_visible_plume_ends_with_its_radius_and_is_longer_in_damp_air():
    found = pyplume.tower_rise(**EXAMPLE, air_humidity=[30, 50, 70], path_points=2000)
    seen = np.where(found.path["visible_radius"] > 0, found.path["distance"], 0).max(axis=1)
    np.testing.assert_allclose(found.visible_length, seen, atol=1.5)
    assert (np.diff(found.visible_length) > 0).all()
    assert pyplume.tower_rise(**EXAMPLE, exit_humidity=0).visible_length == 0


def test_droplets_with_weight_lower_the_example_to_76_metres():
    found = pyplume.tower_rise(**EXAMPLE, corrections=["liquid_weight"])
    assert found.final_rise == pytest.approx(75.7, rel=3e-3)


def test_the_exact_law_gives_less_vapour_at_the_exit():
    outside = 283.15 - 0.007 * 128
    inside, around = 3.79038e-3 * np.exp(5419.17 * (1 / 273.15 - 1 / np.array([309.15, outside])))
    start = pyplume.tower_rise(**EXAMPLE, corrections="exit_vapour").path["water_excess"][0]
    assert start == pytest.approx(inside - 0.77 * around + 0.003, rel=1e-4)


def tracer_flux(path, wind):
    along = wind * np.cos(np.radians(path["angle"]))
    return 0.8464 * path["width"] ** 2 * (path["velocity_excess"] / 1.8464 + along) * path["tracer"]


def test_with_two_corrections_the_plume_carries_just_what_the_tower_emits():
    found = pyplume.tower_rise(**EXAMPLE, corrections=["exit_fluxes", "wind_shear"])
    wind = 9 * (np.minimum(130 + found.path["rise"], 200) / 10) ** 0.22
    np.testing.assert_allclose(tracer_flux(found.path, wind)[:-2], 4.1 * 65**2 / 4, rtol=3e-3)


@pytest.mark.parametrize(
    ("correction", "changes", "sign"),
    [
        ("long_path", {"wind_speed": 3, "temperature_gradient": -0.0098, "rise_limit": 5000}, 1),
        ("no_tracer_stop", TRACER_STOP, 1),
        ("limit_above_ground", {"wind_speed": 1}, -1),
        ("cold_exit", {"exit_temperature": 279, "wind_speed": 1, "exit_humidity": 0}, -1),
        ("low_froude", {"exit_velocity": 2}, 1),
        ("humidity_gradient", {"wind_speed": 2, "stability_class": "E"}, -1),
    ],
)
def test_a_correction_moves_the_rise_where_it_applies(correction, changes, sign):
    plain = pyplume.tower_rise(**EXAMPLE | changes).final_rise
    corrected = pyplume.tower_rise(**EXAMPLE | changes, corrections=correction).final_rise
    assert sign * (corrected - plain) > 0.005 * plain


@given(st.integers(0, 2**32), st.sets(st.sampled_from(TOWER_CORRECTIONS.words)))
def test_every_allowed_input_gives_finite_numbers_within_the_limits(seed, corrections):
    random, count = np.random.default_rng(seed), 150
    inputs = {}
    for key, allowed in INPUTS.items():
        shares = [random.random(count), 10 ** random.uniform(-4, 0, count), 0.0, 1.0]
        share = np.choose(random.choice(4, count, p=[0.5, 0.3, 0.1, 0.1]), shares)
        inputs[key] = np.minimum(
            allowed.least + share * (allowed.most - allowed.least), allowed.most
        )
    found = pyplume.tower_rise(**inputs, corrections=corrections, path_points=9, threads=1)
    lengths = [found.final_rise, found.final_distance, found.half_rise_distance]
    for values in (*lengths, found.froude, found.visible_length, *found.path.values()):
        assert np.isfinite(values).all()
    assert (np.array(lengths) >= 0).all()
    assert (found.final_rise <= inputs["rise_limit"] * (1 + 1e-9)).all()
    assert (np.hypot(found.final_rise, found.final_distance) <= 60.01 * inputs["diameter"]).all()
    assert not found.final_rise[found.stop_reason == "froude"].any()


def test_a_tower_does_not_depend_on_the_others_or_on_the_threads():
    winds = np.linspace(0, 30, 200)
    forth = pyplume.tower_rise(**EXIT, wind_speed=winds, threads=1).final_rise
    back = pyplume.tower_rise(**EXIT, wind_speed=winds[::-1], threads=2).final_rise
    assert forth.tolist() == back[::-1].tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exit_humidity": [100, 120]}, r"exit_humidity\[1\]: got 120, expected 0 to 100 %"),
        ({"diameter": 0}, "diameter: got 0"),
        ({"wind_speed": np.nan}, "wind_speed: got nan"),
        ({"stability_class": "X"}, 'stability_class: got "X"'),
        ({"height": [100, 120], "diameter": [40, 50, 60]}, "do not fit"),
        ({"corrections": ["liquid_wieght"]}, 'Did you mean "liquid_weight"'),
    ],
)
def test_the_function_refuses_impossible_towers(changes, message):
    with pytest.raises(pyplume.InputError, match=message):
        pyplume.tower_rise(**EXAMPLE | changes)


def test_the_command_refuses_by_line_and_keeps_its_input(command, tmp_path):
    text = f"{HEADER}\n130,65,4,36,100,9,C\n130,0,4,36,120,9,C\n"
    (tmp_path / "towers.csv").write_text(text)
    message = command("rise", "towers.csv", expect=2).stderr
    assert "line 3: diameter is 0" in message
    assert "line 3: exit_humidity is 120" in message
    command("rise", "towers.csv", "-o", "towers.csv", expect=2)
    assert (tmp_path / "towers.csv").read_text() == text


def test_the_example_plots_a_higher_path_in_winter_than_in_summer(command, tmp_path):
    command("example", "tianjin-tower", "-o", ".")
    done = command("rise", "seasons.csv", "--plot", "seasons.png")
    winter, summer, _ = csv.DictReader(io.StringIO(done.stdout))
    assert float(winter["final_rise"]) > 2 * float(summer["final_rise"]) > 0
    assert (tmp_path / "seasons.png").read_bytes().startswith(b"\x89PNG")
    with pyplume.run(tmp_path / "tianjin-tower.toml", threads=1) as result:
        assert result.hours["total"] == 8760
        tower, stack = (result.maximum("period_mean", "SO2", group=g) for g in ("tower", "stack"))
        assert tower.value > stack.value > 0


@pytest.mark.parametrize(
    ("exit_air", "physics", "air"),
    [
        ({}, {}, {"air_temperature": 290, "air_humidity": 60}),
        (
            {"exit_temperature": None, "exit_temperature_excess": 19.15},
            {"tower_corrections": ["liquid_weight", "wind_shear"], "gradual_rise": True},
            {"air_temperature": 290, "air_humidity": 60},
        ),
        ({}, {"tower_air": "standard"}, {"wind_exponent": 0.28, "temperature_gradient": -0.007}),
    ],
)
def test_a_run_puts_the_plume_on_the_path_of_the_hours_air(exit_air, physics, air):
    local = {"wind_exponent": 0.2, "temperature_gradient": -0.004}
    weather = DAMP | {"classes": {key: [value] * 6 for key, value in local.items()}}
    air = local | air
    wind = 5 * 13 ** (0.2 - air["wind_exponent"])  # the same at the tower's top
    corrections = physics.get("tower_corrections", ())
    found = pyplume.tower_rise(**EXIT, **air, wind_speed=wind, corrections=corrections)
    x = 150 if physics.get("gradual_rise") else 3000
    heights = np.arange(100, 500, 0.25)
    receptors = points(*((x, 0, z) for z in heights))
    physics = physics | {"ground_reflection": 0}
    case = scenario(TOWER | exit_air, weather=weather, physics=physics, receptor=receptors)
    axis = heights[pyplume.run(case).values().argmax()]
    rise = np.interp(x, found.path["distance"], found.path["rise"])
    assert axis == pytest.approx(130 + rise, abs=0.4)


def test_hours_with_a_low_froude_number_get_no_rise_and_are_counted(tmp_path):
    lines = ["time,SO2 (g/s),exit_velocity,exit_temperature (degC)"]
    lines += [f"2021-01-01 0{h + 1}:00,100,3.3,{t}" for h, t in enumerate([25, 55, 25, 55, 55])]
    (tmp_path / "hours.csv").write_text("\n".join(lines))
    weather = DAMP | {"start": "2021-01-01T00:00", "hours": 5}
    far = points((5000, 0), name="far")
    tower = TOWER | {"hourly": tmp_path / "hours.csv"}
    result = pyplume.run(scenario(tower, weather=weather, receptor=far))
    assert result.hours["low_froude"] == 3
    assert any('"tower" got no plume rise in 3 of 5 hours' in line for line in result.warnings)
    level = pyplume.run(scenario(PASSIVE | {"height": 130}, receptor=far)).values()[0]
    hourly = result.series("far")[1]
    np.testing.assert_allclose(hourly[[1, 3, 4]], level, rtol=1e-4)
    assert hourly[0] == hourly[2] < level / 2


def test_a_wet_tower_needs_the_airs_humidity_and_a_dry_one_does_not(tmp_path):
    weather = random_weather(tmp_path / "weather.csv", 24)
    with pytest.raises(pyplume.InputError, match=r"weather\.relative_humidity"):
        pyplume.run(scenario(TOWER, weather=weather))
    dry = TOWER | {"exit_humidity": 0, "liquid_water": 0}
    assert pyplume.run(scenario(dry, weather=weather)).values().any()


@pytest.mark.parametrize(
    "changes", [{"exit_humidity": 101}, {"diameter": 0}, {"building": {"height": 9, "width": 9}}]
)
def test_a_scenario_refuses_an_impossible_tower_by_key(changes):
    with pytest.raises(pyplume.InputError, match=f'source "tower", {next(iter(changes))}'):
        pyplume.run(scenario([TOWER | changes], weather=DAMP))
