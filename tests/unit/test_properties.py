"""What holds for every engine over the whole of the allowed ranges.

For a longer search: pytest tests/unit/test_properties.py --hypothesis-profile long
"""

import math

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import pyplume
from builders import AREA, LINE, PASSIVE, STACK, VOLUME, WEST_WIND, points, scenario

FEW_PARTICLES = {"engine": "particle", "particles": {"quality": -4, "cell_size": 100}}
ENGINES = {"plume": {}, "puff": {"engine": "puff"}, "particle": FEW_PARTICLES}
MODELS = ENGINES | {"aermod": {"preset": "aermod"}, "classes": {"physics": {"plume": "classes"}}}
ONE_AND_THREE = {"emission": {"one": 1, "three": 3}}
every_engine = pytest.mark.parametrize("model", ENGINES)
every_model = pytest.mark.parametrize("model", MODELS)


def up_to(least, usual, most):
    """Draw as often from the usual values as from all that are allowed."""
    return st.floats(least, usual) | st.floats(least, most)


stacks = st.fixed_dictionaries(
    {
        "height": up_to(0, 300, 5000),
        "diameter": up_to(0, 10, 300),
        "exit_velocity": up_to(0, 30, 1000),
        "exit_temperature": up_to(200, 500, 2500),
    }
)
airs = st.fixed_dictionaries(
    {
        "wind_speed": up_to(0, 6, 90),
        "wind_direction": st.floats(0, 360),
        "temperature": st.floats(180, 335),
        "stability_class": st.sampled_from(["A", "A~B", "B", "C", "D", "D~E", "E", "F"]),
        "mixing_height": up_to(1, 2000, 1e5),
    },
    optional={
        "wind_height": up_to(0.1, 30, 1000),
        "friction_velocity": up_to(0, 1, 20),
        "obukhov_length": (st.floats(-200, 200) | st.floats(-1e12, 1e12)).filter(bool),
        "sigma_v": up_to(0, 2, 20),
        "sigma_w": up_to(0, 2, 20),
    },
)
sites = st.fixed_dictionaries({"urban": st.booleans(), "roughness": st.floats(1e-5, 5)})
buildings = st.fixed_dictionaries({"height": st.floats(0, 300), "width": st.floats(0, 900)})
ORDINARY = {"stack": {}, "air": {}, "site": {}, "ground": 0, "building": {"height": 0, "width": 0}}


def assert_sound(result):
    """Every hour is finite and not negative, and three times the emission gives three times it."""
    one, three = (result.values(species=name) for name in ("one", "three"))
    assert np.isfinite(one).all()
    assert (one >= 0).all()
    np.testing.assert_allclose(three, 3 * one, rtol=1e-5, atol=1e-30)
    return one


@every_model
@settings(max_examples=settings.default.max_examples // 2, phases=[Phase.explicit, Phase.generate])
@given(stack=stacks, air=airs, site=sites, ground=st.floats(-500, 9000), building=buildings)
@example(**ORDINARY | {"air": {"wind_speed": 0}})
@example(**ORDINARY | {"air": {"mixing_height": 20, "stability_class": "B"}})
@example(**ORDINARY | {"air": {"wind_speed": 90, "stability_class": "F"}, "site": {"roughness": 3}})
@example(**ORDINARY | {"air": {"obukhov_length": -1e-30, "stability_class": "A"}})
@example(**ORDINARY | {"stack": {"height": 0, "diameter": 0}})
def test_values_are_finite_not_negative_and_linear(model, stack, air, site, ground, building):
    stack = STACK | stack | ({"building": building} if model == "classes" else {})
    tables = MODELS[model]
    rings = {"kind": "polar", "distances": [0.5, 1, 30, 2000]}
    if "engine" not in tables:  # only a plume has no use for a domain that holds every receptor
        rings |= {"distances": [0.5, 1, 30, 2000, 5e5], "elevation": ground}
        tables = tables | {"physics": tables.get("physics", {}) | {"calms": "minimum_wind"}}
    case = scenario(
        [each | ONE_AND_THREE for each in (stack, VOLUME, AREA, LINE)],
        weather=air,
        site=site | {"elevation": 0},
        grid=rings,
        receptor=points((0, 0), (0, 0, stack["height"]), (60, -40, 8)),
        **tables,
    )
    assert_sound(pyplume.run(case))


def moved_case(angle, shift, air, receptors, **tables):
    """Return every kind of source, the wind and the receptors turned clockwise, then shifted."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))

    def moved(positions):
        return np.array(positions) @ [[cos, -sin], [sin, cos]] + shift

    def placed(source):
        x, y = moved([source.get("x", 0), source.get("y", 0)])
        return source | {"x": x, "y": y}

    sources = [placed(STACK), placed(VOLUME), placed(AREA) | {"angle": (25 + angle) % 360}]
    sources.append(LINE | {"vertices": moved(LINE["vertices"]).tolist()})
    weather = air | {"wind_direction": (270 + angle) % 360}
    return scenario(sources, weather=weather, receptor=points(*moved(receptors)), **tables)


AIRS = {
    "neutral": WEST_WIND,
    "convective": {"stability_class": "A", "wind_speed": 2, "mixing_height": 900},
    "stable": {"stability_class": "F", "wind_speed": 1.5, "mixing_height": 100},
}
MOVES = [(117, [39517300, 4329624]), (270, [-9e7, 9e7])]


@pytest.mark.parametrize("model", [name for name in MODELS if name != "particle"])
@pytest.mark.parametrize("air", AIRS)
def test_turning_and_shifting_the_whole_case_changes_nothing(model, air):
    receptors = np.random.default_rng(3).uniform([-300, -500], [2500, 500], (200, 2))
    groups = {"points": ["stack", "volume"], "areas": ["area", "line"]}
    tables = MODELS[model] | {"group": [{"name": k, "sources": v} for k, v in groups.items()]}
    plain, *others = (
        pyplume.run(moved_case(*move, AIRS[air], receptors, **tables))
        for move in [(0, [0, 0]), *MOVES]
    )
    # A tile of receptors shares its quadrature of an area, and turning makes other tiles. A puff's
    # sweeps cut the integrand into steps, which leaves about 1 % of error.
    for group, error in [("points", 2e-3), ("areas", 2e-2 if model == "puff" else 2e-3)]:
        expected = plain.values(group=group)
        assert expected.max() > 0
        for other in others:
            found = other.values(group=group)
            np.testing.assert_allclose(found, expected, rtol=error, atol=1e-5 * expected.max())


@pytest.mark.parametrize("air", AIRS)
def test_turning_and_shifting_moves_particles_only_within_their_sampling_error(air):
    receptors = np.random.default_rng(3).uniform([400, -150], [2000, 150], (40, 2))
    tables = {"engine": "particle", "particles": {"quality": 0}}

    def mean_and_error(move):
        result = pyplume.run(moved_case(*move, AIRS[air], receptors, **tables))
        return result.values(), result.values() * result.values("period_mean_relerr")

    plain, error = mean_and_error((0, [0, 0]))
    assert np.median(error / plain) < 0.25
    for other, other_error in map(mean_and_error, MOVES):
        deviations = (other - plain) / np.hypot(error, other_error)
        assert np.sqrt(np.mean(deviations**2)) < 2


def observed(path, start, hours=30):
    """Write what a plain station sees, so that the sun decides the stability. One hour is calm."""
    random = np.random.default_rng(5)
    times = np.datetime64(start) + np.arange(hours) * np.timedelta64(1, "h")
    speeds = np.where(np.arange(hours) == 7, 0, random.uniform(1, 6, hours).round(1))
    rows = [f"{t},{u},{random.integers(240, 300)},5,2" for t, u in zip(times, speeds, strict=True)]
    path.write_text("\n".join(["time,wind_speed,wind_direction,temperature,cloud_cover", *rows]))
    return {"file": str(path)}


def at_place(path, model, latitude, longitude, utc_offset, start):
    site = {"latitude": latitude, "longitude": longitude, "utc_offset": utc_offset}
    case = scenario(
        PASSIVE | ONE_AND_THREE | {"height": 20},
        weather=observed(path / "weather.csv", start),
        site=site | {"roughness": 0.2},
        receptor=points((0, 0, 20), (300, 0), (800, 100)),
        **MODELS[model],
    )
    return pyplume.run(case)


PLACES = {
    "leap day": (39, 117, 8, "2024-02-28T22:00"),
    "day 366": (39, 117, 8, "2024-12-30T22:00"),
    "southern summer": (-34, -58, -3, "2021-12-21T01:00"),
    "equator": (0, 0, 0, "2021-03-20T01:00"),
    "polar night": (78, 16, 1, "2021-12-21T01:00"),
    "midnight sun at the pole": (-90, 0, 12, "2021-12-21T01:00"),
    "a day ahead of its longitude": (2, -157, 14, "2021-06-21T01:00"),
}


@every_engine
@pytest.mark.parametrize("place", PLACES)
def test_any_place_and_day_runs_every_hour(model, place, tmp_path):
    result = at_place(tmp_path, model, *PLACES[place])
    assert (assert_sound(result)[1:] > 0).all()
    assert (result.hours["total"], result.hours["missing"]) == (30, 0)
    assert result.hours["valid"] >= 29


@every_engine
def test_both_sides_of_the_date_line_see_the_same_sun(model, tmp_path):
    """The same instants, which are a day earlier by the clocks to the east."""
    west, east = (
        at_place(tmp_path, model, -17, *side).values(species="one")
        for side in [(180, 12, "2021-06-22T01:00"), (-180, -12, "2021-06-21T01:00")]
    )
    np.testing.assert_allclose(east, west, rtol=0.02)
