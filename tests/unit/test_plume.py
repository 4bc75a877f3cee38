"""The plume by stability classes against exact solutions, invariances and conservation."""

import math

import numpy as np
import pytest

import builders
import pyplume
from builders import (
    AREA,
    EVERY_KIND,
    LINE,
    PASSIVE,
    STACK,
    VOLUME,
    points,
    random_weather,
)
from pyplume.simulation.hardware import available_kernels

UNIFORM = {"wind_profile": "uniform", "rise": "none"}


def scenario(*source, physics=None, **tables):
    return builders.scenario(*source, physics={"plume": "classes"} | (physics or {}), **tables)


def mean(case, **options):
    return pyplume.run(case, **options).values()


def urban_sigmas(x):
    """Briggs' urban class D."""
    return 0.16 * x / np.sqrt(1 + 0.0004 * x), 0.14 * x / np.sqrt(1 + 0.0003 * x)


def gaussian(offset, sigma):
    return np.exp(-0.5 * (offset / sigma) ** 2) / (math.sqrt(2 * math.pi) * sigma)


@pytest.mark.parametrize("lid", [120, 600, 10000])
def test_a_passive_plume_is_the_reflected_gaussian(lid):
    random = np.random.default_rng(2)
    x = np.exp(random.uniform(np.log(150), np.log(40000), 300))
    sigma_y, sigma_z = urban_sigmas(x)
    y, z = sigma_y * random.uniform(-3, 3, 300), random.uniform(0, 100, 300)
    shifts = 2 * lid * np.arange(-60, 61)[:, None]
    vertical = (gaussian(z - 50 + shifts, sigma_z) + gaussian(z + 50 + shifts, sigma_z)).sum(axis=0)
    case = scenario(
        PASSIVE,
        weather={"mixing_height": lid},
        site={"urban": True},
        physics=UNIFORM,
        receptor=points(*zip(x, y, z, strict=True)),
    )
    np.testing.assert_allclose(mean(case), 1e8 / 5 * gaussian(y, sigma_y) * vertical, rtol=2e-4)


@pytest.mark.parametrize("source", EVERY_KIND, ids=lambda source: source["name"])
@pytest.mark.parametrize("stability", "BDF")
def test_all_that_is_emitted_crosses_a_plane_downwind(source, stability):
    top, y = 400, np.linspace(-3000, 3000, 401)
    heights = (np.arange(80) + 0.5) * top / 80
    grids = [{"x_points": [3000], "y_points": y, "height": height} for height in heights]
    weather = {"stability_class": stability, "mixing_height": top}
    case = scenario(source, weather=weather, physics={"wind_profile": "uniform"}, grid=grids)
    flow = mean(case).sum() * 5 * 15 * (top / 80) / 1e6
    assert flow == pytest.approx(source["emission"]["SO2"], rel=1e-3)


def test_buoyant_rise_puts_the_axis_at_briggs_height():
    flux = 9.80616 * 12 * 2**2 * (400 - 290) / (4 * 400)
    heights = np.arange(80, 140, 0.25)
    case = scenario(
        physics={"wind_profile": "uniform"}, receptor=points(*((600, 0, z) for z in heights))
    )
    assert heights[mean(case).argmax()] == pytest.approx(50 + 21.425 * flux**0.75 / 5, abs=0.25)


@pytest.mark.parametrize("direction", [270, 262, 200, 45])
def test_an_area_is_the_integral_of_point_sources(direction):
    """Receptors lie inside, beside and far from a concave polygon."""
    corners = np.array([[0, 0], [0, 200], [80, 200], [80, 60], [240, 60], [240, 0]])
    source = {"name": "L", "kind": "area", "height": 10, "sigma_z": 3, "vertices": corners}
    grid = {"size": 1200, "spacing": 100, "x": 133, "y": 77}
    far_grid = {"size": 1200, "spacing": 100, "x": 3000, "y": 300}
    result = pyplume.run(
        scenario(
            source | {"emission_per_area": {"SO2": 1e-3}},
            weather={"wind_direction": direction},
            site={"urban": True},
            physics=UNIFORM,
            grid=[grid, far_grid],
        )
    )
    east, north = np.meshgrid(np.arange(0.25, 240, 0.5), np.arange(0.25, 200, 0.5))
    inside = (east < 80) | (north < 60)
    sin, cos = math.sin(math.radians(direction)), math.cos(math.radians(direction))
    expected = []
    for dx, dy in zip(result.x[::3], result.y[::3], strict=True):
        dx, dy = dx - east[inside], dy - north[inside]
        x, y = -dx * sin - dy * cos, dx * cos - dy * sin
        sigma_y, sigma_z = urban_sigmas(x[x > 1.01])
        each = gaussian(y[x > 1.01], sigma_y) * 2 * gaussian(10, np.hypot(sigma_z, 3))
        expected.append(1e3 / 5 * 0.25 * each.sum())
    np.testing.assert_allclose(result.values()[::3], expected, rtol=3e-3, atol=1e-4 * max(expected))


def test_a_long_line_across_the_wind_has_the_infinite_line_solution():
    line = LINE | {"vertices": [[0, -9000], [0, 9000]], "width": 1, "emission": None}
    x = np.array([50.0, 300, 2000])
    case = scenario(
        line | {"emission_per_length": {"SO2": 0.01}},
        site={"urban": True},
        physics=UNIFORM,
        receptor=points(*((each, 17) for each in x)),
    )
    np.testing.assert_allclose(mean(case), 1e4 / 5 * 2 * gaussian(1, urban_sigmas(x)[1]), rtol=1e-3)


def test_decay_follows_the_travel_time():
    source = STACK | {"emission": {"stable": 1, "decaying": 1}}
    result = pyplume.run(
        scenario(
            source,
            physics={"wind_profile": "uniform"},
            species={"name": "Decaying", "half_life": "10 min"},
            receptor=points((3000, 0), (6000, 50)),
        )
    )
    ratio = result.values(species="decaying") / result.values(species="stable")
    np.testing.assert_allclose(ratio, [0.5, 0.25], rtol=1e-5)


def test_groups_add_up_and_a_subtracted_source_cancels(tmp_path):
    weather = random_weather(tmp_path / "weather.csv", 30)
    groups = [{"name": source["name"], "sources": source["name"]} for source in EVERY_KIND]
    whole = pyplume.run(scenario(EVERY_KIND, weather=weather, group=groups))
    parts = [whole.values(group=name) for name in whole.groups[1:]]
    np.testing.assert_allclose(sum(parts), whole.values(), rtol=1e-6)
    np.testing.assert_array_equal(parts[1], mean(scenario(VOLUME, weather=weather)))
    cut = AREA | {"name": "cut", "subtract": True}
    np.testing.assert_allclose(
        mean(scenario([AREA, VOLUME, cut], weather=weather)), parts[1], rtol=1e-6, atol=1e-9
    )


def test_a_receptor_does_not_depend_on_the_others(tmp_path):
    """Over 4096 receptors make several patches, and whole tiles are passed over."""
    case = scenario(EVERY_KIND[:2], weather=random_weather(tmp_path / "weather.csv", 12))
    many = pyplume.run(case | {"grid": {"size": 5000, "spacing": 50}})
    chosen = np.random.default_rng(4).choice(len(many.x), 15)
    alone = [
        mean(case | {"grid": [], "receptor": points((many.x[i], many.y[i]))})[0] for i in chosen
    ]
    np.testing.assert_allclose(many.values()[chosen], alone, rtol=1e-4, atol=1e-7)
    assert np.count_nonzero(alone) > 4


@pytest.fixture(scope="module")
def hilly_case(tmp_path_factory):
    random = np.random.default_rng(5)
    grid = {"size": 3500, "spacing": 50, "elevation": random.uniform(0, 200, (71, 71))}
    return scenario(
        EVERY_KIND,
        weather=random_weather(tmp_path_factory.mktemp("hilly") / "weather.csv", 30),
        site={"elevation": 20},
        species={"name": "SO2", "half_life": 3000},
        grid=[grid, {"kind": "polar", "distances": [100, 900], "height": 15}],
        average={"hours": 1, "fields": True},
    )


@pytest.mark.parametrize("kernel", available_kernels()[1:])
def test_every_kernel_agrees_with_the_plain_one(kernel, hilly_case, monkeypatch):
    fields = {}
    for name in ("plain", kernel):
        monkeypatch.setenv("PYPLUME_KERNEL", name)
        result = pyplume.run(hilly_case)
        assert result.provenance["kernel"] == name
        fields[name] = result.fields()[1]
    peak = np.nanmax(fields["plain"])
    np.testing.assert_allclose(fields[kernel], fields["plain"], rtol=1e-4, atol=1e-7 * peak)


def test_the_bits_do_not_depend_on_the_threads(hilly_case):
    one, three = (pyplume.run(hilly_case, threads=threads) for threads in (1, 3))
    assert one.fields()[1].tobytes() == three.fields()[1].tobytes()
    assert one.table().equals(three.table())
