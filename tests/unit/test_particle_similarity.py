"""Particles in the boundary layer of the similarity plume."""

import tomllib

import numpy as np
import pytest

import pyplume
from builders import PASSIVE, STACK, scenario

FIRST_HOUR = {"factors": {"weekday_hour": [1] + [0] * 167}}  # of a run that starts on a Monday
SQUARE = {"name": "square", "kind": "area", "x": -5000, "y": -5000, "size": [10_000, 10_000]}


def in_column(source, levels, *, hours=2, quality=0, **weather):
    """Return the last hour's share of the mass in each layer of a closed column."""
    levels = np.array(levels)
    own = {"levels": levels, "periodic": True, "reflecting_top": True, "cell_size": 10_000}
    result = pyplume.run(
        scenario(
            source | FIRST_HOUR,
            engine="particle",
            particles=own | {"quality": quality},
            weather=weather | {"hours": hours, "start": "2024-01-01T00:00"},
            site={"roughness": 0.1},
            receptor=[{"x": 0, "y": 0, "height": z} for z in levels[:-1]],
            average={"hours": 1, "fields": True},
        )
    )
    mass = result.fields()[1][-1] * np.diff(levels)
    return mass / mass.sum()


@pytest.mark.slow
@pytest.mark.parametrize(("stability", "wind"), [("A", 2), ("C", 5), ("D", 8), ("F", 2)])
def test_a_well_mixed_tracer_stays_so_through_the_lid(stability, wind):
    levels = [0, 5, 20, 100, 200, 280, 340, 400]
    cloud = SQUARE | {"height": 0, "depth": 400, "emission": {"X": 1}}
    weather = {"stability_class": stability, "wind_speed": wind, "mixing_height": 300}
    shares = in_column(cloud, levels, quality=3, **weather)
    assert shares * 400 / np.diff(levels) == pytest.approx(1, abs=0.06)


def test_a_mixed_layer_keeps_a_cold_plume_and_loses_a_hot_one():
    weather = {"stability_class": "B", "mixing_height": 500}
    cold = in_column(PASSIVE, [0, 200, 400, 700, 3000], quality=-3, **weather)
    assert cold[-1] < 0.01
    assert cold[0] == pytest.approx(cold[1], rel=0.1)
    hot = STACK | {"height": 450, "diameter": 12, "exit_velocity": 30}  # all of it crosses
    assert in_column(hot, [0, 500, 3000], quality=-3, **weather)[-1] > 0.7


def test_a_plume_that_is_held_at_the_lid_spreads_as_that_of_the_plume_engine():
    source = STACK | {"height": 150, "diameter": 6, "exit_velocity": 20}
    weather = {"stability_class": "B", "wind_speed": 2, "mixing_height": 600, "hours": 4}
    tables = {"grid": {"x": 6000, "y": 0, "size": [400, 20_000], "spacing": 200}}
    tables |= {"average": {"hours": 1, "fields": True}, "particles": {"quality": -1}}

    def width(engine, lofting):
        physics = {"lofting": lofting}
        result = pyplume.run(
            scenario(source, weather=weather, engine=engine, physics=physics, **tables)
        )
        values = result.fields()[1][-1]
        return values.sum() / values.max()

    slumping = width("particle", "strong_buoyancy")
    assert slumping > 1.3 * width("particle", "any_buoyancy")
    assert slumping == pytest.approx(width("plume", "strong_buoyancy"), rel=0.2)


@pytest.mark.parametrize(("stability", "wind"), [("B", 3), ("D", 5)])
def test_the_ground_takes_the_deposition_velocity_times_the_concentration(stability, wind):
    weather = {"stability_class": stability, "wind_speed": wind, "mixing_height": 600, "hours": 3}
    tables = {"species": {"name": "SO2", "deposition_velocity": 0.003}, "site": {"roughness": 0.1}}
    source = PASSIVE | {"height": 20}
    result = pyplume.run(scenario(source, weather=weather, engine="particle", **tables))
    flux = 0.003 * 1e-6 * result.values().sum()
    assert result.values("dry_dep").sum() == pytest.approx(flux, rel=0.05)


@pytest.mark.parametrize(
    ("tables", "turbulence", "rise"),
    [
        ({}, "similarity", "similarity"),
        ({"physics": {"rise": "vdi3782"}}, "similarity", "physics"),
        ({"particles": {"obukhov_length": "class"}}, "ta_luft", "physics"),
        ({"preset": "austal"}, "ta_luft", "physics"),
        ({"preset": "austal", "particles": {"turbulence": "similarity"}}, "similarity", "physics"),
    ],
)
def test_the_settings_choose_the_schemes_and_the_result_runs_again(tables, turbulence, rise):
    tables = tables | {"particles": tables.get("particles", {}) | {"quality": -4}}
    result = pyplume.run(scenario(engine="particle", site={"roughness": 0.1}, **tables))
    used = tomllib.loads(result.provenance["scenario"])
    assert (used["particles"]["turbulence"], used["particles"]["rise"]) == (turbulence, rise)
    np.testing.assert_array_equal(pyplume.run(used).values(), result.values())


@pytest.mark.parametrize(
    ("particles", "message"),
    [
        ({"turbulence": "similarity", "displacement_height": 3}, "displacement_height: only"),
        ({"turbulence": "ta_luft", "rise": "similarity"}, "needs that turbulence"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(particles, message):
    with pytest.raises(pyplume.InputError, match=message):
        pyplume.run(scenario(engine="particle", particles=particles))
