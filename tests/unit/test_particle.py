"""The particle engine: conservation, repeatability, and what it does with each kind of input."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyplume
from builders import AREA, LINE, PASSIVE, STACK, VOLUME, points, random_weather, scenario
from pyplume.simulation.hardware import available_kernels

TOWER = {"name": "tower", "kind": "cooling_tower", "height": 110, "diameter": 49}
TOWER |= {"exit_velocity": 3.3, "exit_temperature_excess": 15}
FIRE = AREA | {"name": "fire", "exit_velocity": 0.2, "exit_temperature": 500}


def particles(*arguments, quality=-3, **tables):
    own = {"quality": quality} | tables.pop("particles", {})
    return scenario(*arguments, engine="particle", particles=own, site={"roughness": 0.2}, **tables)


@pytest.fixture(scope="module")
def busy_case(tmp_path_factory):
    rates = {"emission": {"NO": 10, "dust": 2, "grit": 1}}
    weather = random_weather(tmp_path_factory.mktemp("busy") / "weather.csv", 8)
    return particles(
        [source | rates for source in (STACK, VOLUME, AREA | {"depth": 10}, LINE, TOWER, FIRE)],
        weather=weather | {"relative_humidity": 80, "precipitation": 2},
        species=[
            {"name": "NO", "converts_to": "NO2", "half_life": 5000},
            {"name": "dust", "deposition_velocity": 0.01, "washout": 1e-4, "part_of": "PM"},
            {"name": "grit", "particle": {"diameter": 5e-5}, "part_of": "PM", "coarse": True},
        ],
        group={"name": "low", "sources": ["area", "line"]},
        grid=[{"size": 4000, "spacing": 200}, {"kind": "polar", "distances": [300, 900]}],
    )


def test_mass_balances_and_totals_add_up(busy_case):
    result = pyplume.run(busy_case)
    for species, fates in result.mass_balance.items():
        came = fates.pop("emitted") + fates.pop("formed")
        assert sum(fates.values()) == pytest.approx(came, rel=1e-9), species
    assert result.mass_balance["NO2"]["formed"] > 0
    np.testing.assert_array_equal(result.values(species="PM"), result.values(species="dust"))
    dust, grit, total = (result.values("dry_dep", name) for name in ("dust", "grit", "PM"))
    np.testing.assert_allclose(total, dust + grit, rtol=1e-4, atol=1e-6 * total.max())
    assert 0 < result.values(species="NO", group="low").sum() < result.values(species="NO").sum()


def test_a_seed_gives_the_same_bits_on_any_threads(busy_case):
    one, three = (pyplume.run(busy_case, threads=threads) for threads in (1, 3))
    assert one.table("dust").equals(three.table("dust"))
    other = pyplume.run(busy_case | {"particles": {"quality": -3, "seed": 7}})
    assert not np.array_equal(other.values(species="dust"), one.values(species="dust"))


@pytest.mark.parametrize("kernel", available_kernels()[1:])
def test_every_kernel_agrees_with_the_plain_one(kernel, monkeypatch):
    """They draw the same numbers, so only rounding parts them."""
    fields = []
    for name in ("plain", kernel):
        monkeypatch.setenv("PYPLUME_KERNEL", name)
        fields.append(pyplume.run(particles(VOLUME, quality=0)).values())
    np.testing.assert_allclose(*fields, rtol=0.02, atol=1e-3 * fields[0].max())


def test_nested_grids_and_single_receptors_see_the_same_air():
    coarse = {"size": 1200, "spacing": 120, "x": 720, "y": 0}
    fine = {"size": 80, "spacing": 40, "x": 720, "y": 0}
    case = particles(
        VOLUME, grid=[coarse, fine], receptor=points((720, 0)), particles={"cell_size": 120}
    )
    result = pyplume.run(case)
    middle = result.grid()[2][5, 5]
    assert result.grid(number=2)[2].mean() == pytest.approx(middle, rel=1e-3)
    assert result.values()[-1] == pytest.approx(middle, rel=1e-3)
    assert set(result.z[:-1]) == {1.5}


def test_all_that_is_emitted_crosses_a_plane_downwind():
    levels = np.arange(0, 401, 20)
    profiles = {"wind_speed": 4, "sigma_u": 0.8, "sigma_v": 0.6, "sigma_w": 0.5}
    profiles |= {"time_u": 40, "time_v": 30, "time_w": 20}
    layers = [
        {"size": [100, 1600], "spacing": 100, "x": 1500, "y": 0, "height": z} for z in levels[:-1]
    ]
    case = particles(
        PASSIVE,
        quality=0,
        weather={"hours": 2},
        particles={"levels": levels, "profiles": profiles, "reflecting_top": True},
        grid=layers,
        average={"hours": 1, "fields": True},
    )
    flow = pyplume.run(case).fields()[1][-1].sum() / 2 * 4 * 100 * 20 / 1e6
    assert flow == pytest.approx(100, rel=0.015)


def test_a_timed_release_keeps_its_mass_in_the_air():
    release = {"name": "leak", "kind": "release", "height": 5, "mass": {"Cl2": 1000}}
    case = particles(release, quality=0, accident={"duration": 120})
    assert pyplume.run(case).mass_balance["Cl2"]["airborne"] == pytest.approx(1000)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (particles(STACK | {"building": {"height": 30, "width": 40}}), "building: its wake"),
        (particles(receptor=points((100, 0, 900)), particles={"levels": [0, 500]}), "higher"),
        (scenario(AREA | {"depth": 5}), "only particles have it"),
    ],
)
def test_what_cannot_be_done_is_refused(case, message):
    with pytest.raises(pyplume.InputError, match=message):
        pyplume.run(case)


@settings(max_examples=15)
@given(
    height=st.floats(0, 600),
    roughness=st.floats(1e-4, 3),
    weather=st.fixed_dictionaries(
        {
            "wind_speed": st.floats(0, 40),
            "wind_direction": st.floats(0, 360),
            "stability_class": st.sampled_from(["A", "B~C", "D", "E", "F"]),
            "mixing_height": st.floats(1, 20000),
        }
    ),
)
def test_results_are_finite_positive_and_linear(height, roughness, weather):
    sources = [source | {"emission": {"one": 1, "three": 3}} for source in (STACK, LINE)]
    sources[0]["height"] = height
    case = particles(sources, quality=-4, weather=weather, receptor=points((0, 0), (300, 0, 50)))
    result = pyplume.run(case | {"site": {"roughness": roughness}})
    one = result.values(species="one")
    assert np.isfinite(one).all()
    assert (one >= 0).all()
    np.testing.assert_allclose(result.values(species="three"), 3 * one, rtol=1e-4, atol=1e-20)
