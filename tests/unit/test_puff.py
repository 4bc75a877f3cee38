"""The puff engine against the plume engine, exact solutions and conservation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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
    scenario,
)
from pyplume.simulation.hardware import available_kernels

HOURLY = {"hours": 1, "fields": True}
TOWER = {"name": "tower", "kind": "cooling_tower", "height": 110, "diameter": 49}
TOWER |= {"exit_velocity": 3.3, "exit_temperature_excess": 15, "emission": {"SO2": 60}}
FIRE = {"name": "fire", "kind": "area", "height": 0, "radius": 40, "x": 300, "y": 200}
FIRE |= {"exit_velocity": 1.5, "exit_temperature": 700, "emission": {"SO2": 20}}
VENT = LINE | {"name": "vent", "vertices": [[0, 300], [400, 300]], "height": 18, "buoyant": True}
VENTS = {"length": 400, "building_height": 18, "building_width": 20, "buoyancy": 300}
SO2_GAS = {"diffusivity": 1.509e-5, "reactivity": 8}


def puffs(*arguments, **tables):
    return scenario(*arguments, engine="puff", **tables)


def last_hour(case, **options):
    return pyplume.run(case | {"average": HOURLY}, **options).fields()[1][-1]


@pytest.mark.parametrize("stability", "BDF")
@pytest.mark.parametrize("source", [STACK, *EVERY_KIND[1:], TOWER], ids=lambda s: s["name"])
def test_a_steady_wind_gives_the_plume(source, stability):
    air = {"stability_class": stability, "mixing_height": 900, "relative_humidity": 70, "hours": 4}
    rings = {"kind": "polar", "distances": [2000, 4000, 9000, 20000], "directions": range(70, 111)}
    case = scenario(source, weather=air, grid=rings, physics={"plume": "classes"})
    plume, puff = (last_hour(case, engine=engine) for engine in ("plume", "puff"))
    beyond_the_edges = plume > 0.05 * plume.max()
    np.testing.assert_allclose(puff[beyond_the_edges], plume[beyond_the_edges], rtol=0.02)


@pytest.mark.parametrize(("stability", "speed"), [("A", 2), ("C", 5), ("D", 5)])
@pytest.mark.parametrize("source", [STACK, *EVERY_KIND[1:], TOWER], ids=lambda s: s["name"])
def test_in_profiles_the_peak_is_near_the_plumes(source, stability, speed):
    air = {"stability_class": stability, "wind_speed": speed, "mixing_height": 900}
    air |= {"relative_humidity": 70, "hours": 3}
    rings = {"kind": "polar", "distances": np.geomspace(400, 12000, 15).tolist(), "directions": 180}
    case = scenario(source, weather=air, grid=rings)
    plume, puff = (last_hour(case, engine=engine).max() for engine in ("plume", "puff"))
    assert 1 / 1.2 < puff / plume < 1.2


@pytest.mark.parametrize(
    ("tables", "dispersion", "cause"),
    [
        ({}, "profiles", None),
        ({"preset": "aermod"}, "profiles", None),
        ({"preset": "isc3"}, "curves", None),
        ({"physics": {"plume": "classes"}}, "curves", None),
        ({"physics": {"sigma": "briggs_rural"}}, "curves", "physics.sigma"),
        ({"puff": {"long_range_sigma": 550}}, "curves", "puff.long_range_sigma"),
        ({"source": EVERY_KIND[0]}, "curves", "a building's wake"),
    ],
)
def test_curves_are_chosen_only_where_they_are_needed(tables, dispersion, cause):
    case = puffs(receptor=points((900, 0))) | tables
    result = pyplume.run(case)
    told = pyplume.run(case | {"puff": case.get("puff", {}) | {"dispersion": dispersion}})
    assert result.values() == told.values() > 0
    said = [note for note in result.assumptions if "puff.dispersion" in note]
    assert [cause in note for note in said] == [True] * bool(cause)


@pytest.mark.parametrize(
    "tables", [{}, {"puff": {"dispersion": "similarity"}}, {"physics": {"sigma": "briggs_rural"}}]
)
def test_a_deep_puff_stays_deep_at_night(tables):
    """Some stable curves never reach its depth."""
    source = VOLUME | {"x": 0, "y": 0, "height": 1500, "sigma_z": 400}
    air = {"stability_class": "F", "mixing_height": 100, "hours": 2}
    receptors = points((5000, 0, 1500), (5000, 0, 1900))
    axis, above = last_hour(puffs(source, weather=air, receptor=receptors, **tables))
    assert above / axis == pytest.approx(math.exp(-0.5), rel=0.02)


def test_receptors_inside_an_area_see_the_plume_too():
    case = scenario(AREA, weather={"hours": 2}, grid={"size": 400, "spacing": 25})
    case["physics"] = {"plume": "classes"}
    plume, puff = (last_hour(case, engine=engine) for engine in ("plume", "puff"))
    np.testing.assert_allclose(puff, plume, atol=0.03 * plume.max())


def test_no_wind_gives_the_sum_of_growing_puffs():
    """The hour's mean of a source that starts with it, by Draxler's curves for stable air."""
    age = np.geomspace(0.01, 3600, 20000)
    sigma_y = 0.5 * age / (1 + 0.9 * np.sqrt(age / 1000))
    sigma_z = 0.016 * age / (1 + 0.945 * (age / 100) ** 0.806)
    radius = np.array([30.0, 100, 300])[:, None]
    each = np.exp(-0.5 * (radius / sigma_y) ** 2 - 0.5 * (1 / sigma_z) ** 2) / sigma_y**2 / sigma_z
    expected = 1e8 * 2 / (2 * math.pi) ** 1.5 * np.trapezoid(each * (1 - age / 3600), age)
    case = puffs(
        PASSIVE | {"height": 1},
        weather={"wind_speed": 0, "stability_class": "F"},
        physics={"rise": "none"},
        puff={"initial_sigma_y": 0.02, "initial_sigma_z": 0.02},
        receptor=points((30, 0), (0, -100), (-180, 240)),
    )
    result = pyplume.run(case)
    np.testing.assert_allclose(result.values(), expected, rtol=0.02)
    assert (result.hours["calm"], result.hours["valid"]) == (1, 1)


@pytest.fixture(scope="module")
def busy_case(tmp_path_factory):
    """Every kind of source and of loss, in weather that changes wildly and has a gap."""
    path = tmp_path_factory.mktemp("busy") / "weather.csv"
    weather = random_weather(path, 40)
    lines = path.read_text().splitlines()
    path.write_text("\n".join(lines[:20] + lines[28:]))
    rates = {"emission": {"SO2": 10, "NOx": 5, "dust": 1}}
    return puffs(
        [source | rates for source in [*EVERY_KIND, TOWER, FIRE, VENT]],
        weather=weather | {"relative_humidity": 80, "precipitation": 1, "solar_radiation": 300},
        site={"roughness": 0.2},
        puff={"buoyant_lines": VENTS, "partial_penetration": True, "long_range_sigma": 550},
        chemistry={"ozone": 60},
        species=[
            {"name": "SO2", "gas": SO2_GAS, "washout": 3e-5},
            {"name": "SO4", "particle": {"diameter": 0.48e-6, "spread": 2}},
            {"name": "dust", "deposition_velocity": 0.01, "half_life": 7200},
        ],
        grid={"size": 14000, "spacing": 200, "height": 10},
        group={"name": "hot", "sources": ["stack", "fire"]},
    )


@pytest.mark.parametrize("slugs", ["none", "areas", "all"])
def test_mass_balances(busy_case, slugs):
    case = busy_case | {"puff": busy_case["puff"] | {"slugs": slugs}}
    result = pyplume.run(case | {"grid": {"size": 14000, "spacing": 7000}})
    for species, fates in result.mass_balance.items():
        came = fates.pop("emitted") + fates.pop("formed")
        assert sum(fates.values()) == pytest.approx(came, rel=1e-10), species
    sulphur = result.mass_balance["SO2"]
    assert min(mass for fate, mass in sulphur.items() if fate != "formed") > 0
    assert sulphur["emitted"] == pytest.approx(7 * 10 * 3600 * result.hours["valid"])
    assert result.mass_balance["SO4"]["formed"] == pytest.approx(sulphur["transformed"] * 96 / 64)


@pytest.mark.parametrize("dispersion", ["profiles", "curves"])
def test_the_mapped_deposit_is_the_mass_that_the_puffs_lost(dispersion):
    case = puffs(
        VOLUME | {"sigma_y": 100, "sigma_z": 30},
        weather={"wind_speed": 2, "wind_direction": 265, "precipitation": 2},
        species={"name": "SO2", "deposition_velocity": 0.01, "washout": 5e-5},
        puff={"spacing": 100, "dispersion": dispersion},
        grid={"size": [20000, 8000], "spacing": 40, "x": 8000, "y": 0},
    )
    result = pyplume.run(case)
    for kind in ("dry", "wet"):
        mapped = result.values(f"{kind}_dep").sum() * 40**2 * 3600
        assert mapped == pytest.approx(result.mass_balance["SO2"][f"{kind}_deposited"], rel=0.01)


def test_threads_and_kernels_agree(busy_case, monkeypatch):
    case = busy_case | {"weather": busy_case["weather"] | {"end": "2021-12-20T03:00"}}
    one, three = (pyplume.run(case, threads=threads) for threads in (1, 3))
    assert one.table("SO4", group="hot").equals(three.table("SO4", group="hot"))
    assert one.mass_balance == three.mass_balance
    for kernel in available_kernels()[:-1]:
        monkeypatch.setenv("PYPLUME_KERNEL", kernel)
        other = pyplume.run(case)
        for statistic in ("period_mean", "dry_dep", "wet_dep"):
            expected = one.values(statistic, "SO2")
            np.testing.assert_allclose(
                other.values(statistic, "SO2"), expected, rtol=1e-3, atol=1e-5 * expected.max()
            )


@pytest.mark.parametrize("dispersion", ["curves", "profiles"])
def test_a_receptor_gets_the_same_alone_as_among_many(tmp_path, dispersion):
    """Many are sifted by a sweep's cone, and on flat ground share a frozen puff's profile."""
    weather = random_weather(tmp_path / "weather.csv", 24, calm_share=0.2)
    case = puffs(weather=weather, puff={"dispersion": dispersion, "domain": [-2e4, -2e4, 2e4, 2e4]})
    many = pyplume.run(case | {"grid": {"size": 20000, "spacing": 400}})
    chosen = np.arange(3, len(many.x), 29)
    few = [{"x": many.x[i], "y": many.y[i], "elevation": 0} for i in chosen]
    few.append({"x": 0, "y": 9000, "elevation": 1})  # so that the ground is not flat
    case.pop("grid", None)
    alone = pyplume.run(case | {"receptor": few, "source": STACK | {"elevation": 0}}).values()[:-1]
    assert np.count_nonzero(alone) > 40
    np.testing.assert_allclose(many.values()[chosen], alone, rtol=1e-4, atol=1e-6 * alone.max())


def test_slugs_are_the_limit_of_ever_closer_puffs(tmp_path):
    case = puffs(weather=random_weather(tmp_path / "weather.csv", 6, calm_share=0))
    close = pyplume.run(case | {"puff": {"spacing": 10, "most_puffs": 5000, "merging": 0}}).values()
    slugs = pyplume.run(case | {"puff": {"slugs": "all", "merging": 0.1}}).values()
    np.testing.assert_allclose(slugs, close, rtol=0.01, atol=1e-3 * close.max())


def test_merging_changes_little(tmp_path):
    weather = random_weather(tmp_path / "weather.csv", 48, calm_share=0.4)
    case = puffs([STACK, VOLUME], weather=weather, grid={"size": 40000, "spacing": 1000})
    merged, apart = (pyplume.run(case | {"puff": {"merging": m}}).values() for m in (0.5, 0))
    assert (merged != apart).any()
    np.testing.assert_allclose(merged, apart, rtol=0.02, atol=1e-4 * apart.max())


def axis_height(source, stability, distance):
    heights = np.arange(0, 400, 0.25)
    case = puffs(
        source,
        weather={"stability_class": stability, "wind_speed": 10},
        physics={"wind_profile": "uniform", "gradual_rise": True, "buoyancy_spread": False},
        receptor=points(*((distance, 0, z) for z in heights)),
    )
    return heights[pyplume.run(case).values().argmax()]


@pytest.mark.parametrize(("stability", "distance"), [("D", 500), ("D", 2000), ("F", 2000)])
def test_a_fire_tends_to_briggs_rise_as_it_shrinks(stability, distance):
    """Its buoyancy flux stays the same. The wind is strong, as Briggs' plume is bent over."""
    flux, velocity = 500.0, 1.5
    briggs = 1.6 * (flux * min(distance, 119 * flux**0.4) ** 2) ** (1 / 3) / 10
    if stability == "F":
        # His bent-over law for the same entrainment of 0.6; the 2.6 in use rounds its 2.55.
        briggs = (6 * flux / (0.6**2 * 10 * 9.80616 / 290 * 0.035)) ** (1 / 3)
    errors = []
    for temperature in (292, 350, 2400):
        radius = math.sqrt(flux * temperature / (9.80616 * velocity * (temperature - 290)))
        exits = {"exit_velocity": velocity, "exit_temperature": temperature}
        fire = FIRE | exits | {"radius": radius, "x": 0, "y": 0}
        errors.append(abs(axis_height(fire, stability, distance) / briggs - 1))
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.06


@pytest.mark.parametrize("dispersion", ["measured", "ctdm"])
def test_measured_turbulence_sets_the_spreads(dispersion):
    x, t = 3000, 600
    sigma_y = 0.8 * t / (1 + 0.9 * math.sqrt(t / 1000))
    sigma_z = 0.3 * t / (1 + 0.945 * (t / 100) ** 0.806)
    if dispersion == "ctdm":
        sigma_y = 0.8 * t / math.sqrt(1 + x / 20000)
        sigma_z = 0.3 * t / math.sqrt(1 + t * 0.3 / (0.72 * 50))
    air = {"sigma_v": 0.8, "sigma_w": 0.3, "friction_velocity": 0.4, "obukhov_length": 500}
    case = puffs(
        PASSIVE,
        weather=air | {"hours": 2},
        physics={"wind_profile": "uniform", "rise": "none"},
        puff={"dispersion": dispersion},
        receptor=points((x, 0)),
    )
    expected = 1e8 / (math.pi * 5 * sigma_y * sigma_z) * math.exp(-0.5 * (50 / sigma_z) ** 2)
    assert last_hour(case) == pytest.approx(expected, rel=0.005)


def test_many_sources_add_up():
    count = 10_000
    case = puffs(
        [STACK | {"name": f"s{i}"} for i in range(count)], grid={"size": 4000, "spacing": 1000}
    )
    one = pyplume.run(case | {"source": STACK}).values()
    np.testing.assert_allclose(pyplume.run(case).values(), count * one, rtol=1e-6)


def test_days_that_are_left_out_clear_the_air():
    calm = {"wind_speed": 0, "start": "2021-01-01T00:00", "hours": 72, "days": [1, 3]}
    hourly = pyplume.run(puffs(VOLUME, weather=calm, average=HOURLY)).fields()[1]
    np.testing.assert_array_equal(hourly[:24], hourly[24:])


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (scenario(FIRE), 'Set engine = "puff"'),
        (scenario(species={"name": "SO2", "washout": 1e-4}), "it asks for deposition"),
        (puffs(species={"name": "SO2", "washout": 1e-4}), "precipitation: washout needs it"),
        (puffs(puff={"dispersion": "measured"}), "sigma_w: puff.dispersion needs it"),
        (puffs(physics={"terrain": "complex"}), "which the puff engine lacks"),
        (puffs(puff={"domain": [10, 10, 900, 900]}), "lies outside it"),
        (puffs(EVERY_KIND[0], puff={"dispersion": "profiles"}), '"profiles" has no wakes'),
        (puffs(puff={"dispersion": "profiles", "class_aloft": 6}), "class_aloft: dispersion"),
        (puffs(puff={"dispersion": "profiles"}, physics={"rise": "none"}), "rise: dispersion"),
        (puffs(VENT), "buoyant_lines: missing"),
    ],
)
def test_what_cannot_be_done_is_refused(case, message):
    with pytest.raises(pyplume.InputError, match=message):
        pyplume.run(case)


@given(
    stack=st.fixed_dictionaries(
        {
            "height": st.floats(0, 600),
            "exit_velocity": st.floats(0, 100),
            "building": st.fixed_dictionaries(
                {"height": st.floats(0, 300), "width": st.floats(0, 900)}
            ),
        }
    ),
    fire=st.fixed_dictionaries(
        {"radius": st.floats(0.5, 2000), "exit_velocity": st.floats(0.01, 50)}
    ),
    weather=st.fixed_dictionaries(
        {
            "wind_speed": st.floats(0, 40),
            "wind_direction": st.floats(0, 360),
            "stability_class": st.sampled_from(["A", "B~C", "D", "E", "F"]),
            "mixing_height": st.floats(1, 20000),
        }
    ),
    puff=st.fixed_dictionaries(
        {
            "slugs": st.sampled_from(["none", "areas", "all"]),
            "dispersion": st.sampled_from(["profiles", "curves", "similarity"]),
            "long_range_vertical": st.booleans(),
            "mixed_from_release": st.booleans(),
        }
    ),
    preset=st.sampled_from([None, "calpuff", "gb3840"]),
)
def test_results_are_finite_positive_and_linear(stack, fire, weather, puff, preset):
    if puff["dispersion"] == "profiles":
        stack, preset = stack | {"building": None}, None
        puff = puff | {"long_range_vertical": False}
    sources = [STACK | stack, VOLUME, LINE, FIRE | fire, VENT]
    case = puffs(
        [source | {"emission": {"one": 1, "three": 3}} for source in sources],
        weather=weather | {"hours": 2},
        preset=preset,
        puff=puff
        | {"buoyant_lines": VENTS, "convective_distribution": puff["dispersion"] == "similarity"},
        grid={"kind": "polar", "distances": [0.5, 30, 2000, 3e4], "directions": 8},
        receptor=points((0, 0), (0, 0, stack["height"]), (300, 200, 700)),
    )
    result = pyplume.run(case)
    one = result.values(species="one")
    assert np.isfinite(one).all()
    assert (one >= 0).all()
    np.testing.assert_allclose(result.values(species="three"), 3 * one, rtol=1e-6, atol=1e-30)
