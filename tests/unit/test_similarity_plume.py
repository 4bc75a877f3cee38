"""The similarity plume: its table against its exact form, invariances and conservation."""

import numpy as np
import pytest

import pyplume
from builders import AREA, LINE, PASSIVE, STACK, VOLUME, points, random_weather, scenario
from pyplume.simulation.hardware import available_kernels

SOURCES = [STACK, VOLUME, AREA, LINE]
LIGHT_CONVECTION = {"stability_class": "A", "wind_speed": 2, "mixing_height": 900}
POWER_STATION = STACK | {"height": 180, "diameter": 9, "exit_velocity": 20}
both_physics = pytest.mark.parametrize("preset", [None, "aermod"])


def mean(case, **options):
    return pyplume.run(case, **options).values()


@both_physics
@pytest.mark.parametrize("source", [STACK, POWER_STATION, VOLUME], ids=["stack", "large", "volume"])
def test_the_table_agrees_with_the_exact_form(preset, source, tmp_path):
    """Receptors that all differ in height, by a trifle, share no table."""
    random = np.random.default_rng(1)
    radius, bearing = np.exp(random.uniform(4.5, 10, 800)), random.uniform(0, np.pi, 800)
    x, y = radius * np.sin(bearing), radius * np.cos(bearing)
    weather = random_weather(tmp_path / "weather.csv", 60, calm_share=0)
    tabulated, exact = (
        pyplume.run(
            scenario(
                source,
                preset=preset,
                weather=weather,
                receptor=points(*zip(x, y, heights, strict=True)),
                average={"hours": 1, "fields": True},
            )
        ).fields()[1]
        for heights in (np.full(800, 1.5), 1.5 + 1e-6 * np.arange(800))
    )
    error = np.abs(tabulated - exact).max(axis=1) / (exact.max(axis=1) + 1e-3 * exact.max())
    assert 0 < np.median(error) < 0.002
    assert error.max() < 0.01


@both_physics
@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source["name"])
def test_far_away_the_mixed_layer_carries_all_that_is_emitted(preset, source):
    """The tower gives one wind at all heights that count, so the flow is known."""
    radius, lid = 30000, 500
    weather = {"wind_speed": 5, "wind_height": 200, "mixing_height": lid, "stability_class": "B"}
    rings = [{"kind": "polar", "distances": [radius], "directions": 720, "height": 250}]
    ring = mean(scenario(source | {"height": 5}, preset=preset, weather=weather, grid=rings))
    flow = ring.mean() * 2 * np.pi * radius * lid * 5 / 1e6
    assert flow == pytest.approx(source["emission"]["SO2"], rel=0.06)


def test_a_light_wind_carries_some_of_the_plume_upwind_and_a_strong_one_next_to_none():
    around = points((800, 0), (-800, 0))
    light = mean(scenario(PASSIVE, weather=LIGHT_CONVECTION | {"wind_speed": 0.6}, receptor=around))
    strong = mean(scenario(PASSIVE, weather={"wind_speed": 9}, receptor=around))
    assert 0 < 10 * strong[1] / strong[0] < light[1] / light[0] < 1


def test_draughts_bring_down_a_buoyant_plume_that_aermod_holds_at_the_lid():
    weather = {"stability_class": "B", "wind_speed": 4, "mixing_height": 1800}
    line = {"x_points": np.geomspace(300, 20000, 40), "y_points": [0]}
    ours, held = (
        mean(scenario(POWER_STATION, preset=preset, weather=weather, grid=line)).max()
        for preset in (None, "aermod")
    )
    assert ours > 1.3 * held


def test_a_stable_plume_strikes_a_hill_and_a_convective_one_goes_over():
    hill = points((2000, 0), elevation=100, hill_height=400)

    def gain(weather):
        case = scenario(STACK, weather=weather, site={"elevation": 0}, receptor=hill)
        return mean(case)[0] / mean(case | {"physics": {"terrain": "flat"}})[0]

    assert gain({"stability_class": "F", "wind_speed": 2, "mixing_height": 100}) > 20
    assert 0.7 < gain(LIGHT_CONVECTION) < 1.5


def test_a_larger_town_stirs_the_night_air_more():
    night = {"stability_class": "F", "wind_speed": 2, "mixing_height": 100}
    sites = [{}, {"urban": True, "population": 1e5}, {"urban": True, "population": 1e7}]
    near = [
        mean(scenario(VOLUME | {"height": 1}, weather=night, site=site | {"roughness": 1})).max()
        for site in sites
    ]
    assert near == sorted(near, reverse=True)
    assert near[2] < 0.7 * near[0]


def test_a_building_or_a_class_setting_chooses_classes_and_says_so():
    housed = STACK | {"building": {"height": 35, "width": 50}}
    for case in (scenario(housed), scenario(physics={"sigma": "briggs_rural"})):
        result = pyplume.run(case)
        asked = case | {"physics": case.get("physics", {}) | {"plume": "classes"}}
        np.testing.assert_array_equal(result.values(), mean(asked))
        assert any("stability classes" in note for note in result.assumptions)
    np.testing.assert_array_equal(mean(scenario()), mean(scenario(physics={"plume": "similarity"})))


def test_what_the_similarity_plume_lacks_is_refused_together():
    housed = STACK | {"building": {"height": 35, "width": 50}}
    with pytest.raises(pyplume.InputError, match=r"(?s)sigma.*building"):
        pyplume.run(scenario(housed, preset="aermod", physics={"sigma": "briggs_rural"}))


@pytest.fixture(scope="module")
def hilly_case(tmp_path_factory):
    ground = np.random.default_rng(5).uniform(0, 200, (31, 31))
    grid = {"size": 3000, "spacing": 100, "elevation": ground}
    return scenario(
        SOURCES,
        weather=random_weather(tmp_path_factory.mktemp("hilly") / "weather.csv", 30),
        site={"elevation": 20},
        species={"name": "SO2", "half_life": 3000},
        grid=[grid, {"size": 3000, "spacing": 100, "height": 15}],
        average={"hours": 1, "fields": True},
    )


@pytest.mark.parametrize("kernel", available_kernels()[1:])
def test_every_kernel_agrees_with_the_plain_one(kernel, hilly_case, monkeypatch):
    fields = {}
    for name in ("plain", kernel):
        monkeypatch.setenv("PYPLUME_KERNEL", name)
        fields[name] = pyplume.run(hilly_case).fields()[1]
    peak = np.nanmax(fields["plain"])
    np.testing.assert_allclose(fields[kernel], fields["plain"], rtol=2e-3, atol=1e-6 * peak)


def test_the_bits_do_not_depend_on_the_threads(hilly_case):
    one, three = (pyplume.run(hilly_case, threads=threads) for threads in (1, 3))
    assert one.fields()[1].tobytes() == three.fields()[1].tobytes()
