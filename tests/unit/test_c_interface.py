"""What a linking program reaches by name, against `pyplume.run` and exact values."""

import ctypes

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyplume
import setting_limits
from c_interface import Functions, RefusedError
from made_up_winds import FACES, write_winds

X = [300.0, 1000.0, 2500.0]
STACK = {"height": 30, "diameter": 1, "exit_velocity": 8, "exit_temperature": 350}
WEATHER = {"wind_speed": 4, "wind_direction": 270, "stability_class": 3}
CASE = {"source": STACK | {"emission": 10}, "receptor": {"x": X, "y": 0}, "weather": WEATHER}
PROFILES = {"levels": [0, 1000], "profiles": {"sigma_u": 1}}


@pytest.fixture(scope="module")
def c(library):
    return Functions(library)


def run(engine, tables, weather=WEATHER):
    source = {"name": "stack", **STACK, "emission": {"SO2": 10}}
    case = {"source": [source], "receptor": [{"x": x, "y": 0} for x in X], "weather": weather}
    return 1e-6 * pyplume.run(case | tables, engine=engine).values("period_mean", "SO2")


@pytest.mark.parametrize("urban", [False, True])
@pytest.mark.parametrize(
    ("engine", "tables"),
    [
        *(("plume", {"preset": name}) for name in ("aermod", "isc3", "gb3840")),
        ("plume", {}),
        ("plume", {"physics": {"sigma": "briggs_rural"}}),
        ("plume", {"physics": {"rise": "vdi3782"}, "preset": "isc3"}),
        ("puff", {}),
        ("puff", {"preset": "calpuff"}),
        ("puff", {"puff": {"averaging_ratio": 6}}),
        ("particle", {"particles": {"quality": -2, "cell_size": 200}}),
        ("particle", {"particles": {"quality": -2, "cell_size": 200}, "preset": "austal"}),
    ],
)
def test_engines_and_presets_give_the_numbers_of_a_run(c, engine, tables, urban):
    tables = tables | {"site": {"urban": urban}}
    found = c.create(engine, tables, CASE).step().get("concentration", 3)
    assert found.min() > 0
    assert_allclose(found, run(engine, tables), rtol=1e-5)


@pytest.mark.parametrize("method", ["gb3840", "turner", "pasquill"])
@pytest.mark.parametrize(("hour", "cloud"), [(3, 1), (13, 2), (18, 8), (24, 10)])
def test_the_sky_gives_the_boundary_layer_of_a_run(c, method, hour, cloud):
    site = {"site": {"latitude": 39, "longitude": 117, "utc_offset": 8, "elevation": 300}}
    weather = {"wind_speed": 3, "wind_direction": 270, "wind_height": 30, "cloud_cover": cloud}
    weather |= {"stability_method": method}
    model = c.create("plume", site, CASE | {"weather": weather | {"day": 121, "hour": hour}})
    expected = run("plume", site, weather | {"start": f"2021-05-01T{hour - 1:02}:00"})
    assert_allclose(model.step().get("concentration", 3), expected, rtol=1e-4)


def test_sources_groups_and_species_add_up(c):
    alone = c.create("plume", CASE).step().get("concentration", 3)
    model = c.create("plume", CASE, {"source.emission": [10, 0]})
    model.set({"source": STACK | {"emission": [20, 5], "groups": [2]}}, number=2).step()
    assert_allclose(model.get("concentration", 6), np.outer([3, 0.5], alone).ravel(), rtol=1e-5)
    assert_allclose(model.get("concentration", 6, 2), np.outer([2, 0.5], alone).ravel(), rtol=1e-5)


@pytest.mark.parametrize("engine", ["puff", "particle"])
def test_deposits_and_the_mass_balance(c, engine):
    settings = {"species.deposition_velocity": 0.01, "particles.cell_size": 200}
    model = c.create(engine, CASE, settings).step()
    emitted, formed, *fates = model.get("mass_balance", 7)
    assert_allclose([emitted, formed + sum(fates)], 36_000, rtol=1e-5)
    assert_allclose(model.get("dry_deposit", 3), 36 * model.get("concentration", 3), rtol=0.3)


def test_a_callers_gridded_wind_gives_the_numbers_of_a_run(c, tmp_path):
    def wind(x, y, z):
        return 3 + z / 500 + 0 * x, x / 20_000

    file = write_winds(tmp_path / "calmet.dat", wind, cells=8, spacing=1000, hours=1)
    axis, faces = np.arange(-3500, 4000, 1000), np.array(FACES)
    z, y, x = np.meshgrid((faces[1:] + faces[:-1]) / 2, axis, axis, indexing="ij")
    field = {"cells": [8, 8], "corner": [-4000, -4000], "spacing": 1000, "layer_faces": faces}
    field |= dict(zip("uv", wind(x, y, z), strict=True))
    field |= {"stability_class": 4, "mixing_height": 800, "surface_temperature": 290}
    field |= {"friction_velocity": 0.5, "obukhov_length": 1e5, "convective_velocity": 0}
    tables = {"preset": "calpuff"}
    model = c.create("puff", tables, CASE | {"weather": {}, "field": field}).step()
    expected = run("puff", tables | {"windfield": file}, {})
    assert_allclose(model.get("concentration", 3), expected, rtol=1e-4)


def test_what_gives_no_elevation_stands_on_the_fields_ground(c, tmp_path):
    def slope(x, y):
        return 100 + x / 50 + y / 100

    grid = {"cells": 8, "spacing": 1000, "hours": 1, "ELEV": slope}
    file = write_winds(tmp_path / "calmet.dat", lambda x, y, z: (3, 0), **grid)
    y, x = np.mgrid[-3500:4000:1000, -3500:4000:1000]
    field = {"cells": [8, 8], "corner": [-4000, -4000], "spacing": 1000, "layer_faces": FACES}
    field |= {"elevation": slope(x, y), "u": 3, "v": 0}
    field |= {"stability_class": 4, "mixing_height": 800, "surface_temperature": 290}
    field |= {"friction_velocity": 0.5, "obukhov_length": 1e5, "convective_velocity": 0}
    model = c.create("puff", CASE | {"weather": {}, "field": field}).step()
    assert_allclose(model.get("concentration", 3), run("puff", {"windfield": file}, {}), rtol=1e-4)


def wind_field(c, *settings):
    field = {"cells": [12, 12], "spacing": 500, "corner": [-3000] * 2, "layer_faces": FACES}
    station = {"wind_speed": 4, "wind_direction": 270, "temperature": 290, "cloud_cover": 10}
    place = {"site": {"latitude": 50, "longitude": 0}, "weather": {"day": 100, "hour": 2}}
    return c.create("windfield", {"field": field, "station": station}, place, *settings)


def test_the_wind_field_keeps_a_stations_wind_on_a_plain_and_bends_it_at_a_hill(c):
    plain = wind_field(c).step()
    assert_allclose(plain.get("field.u", 1440)[:144], 4, rtol=1e-3)
    y, x = np.mgrid[-2750:3000:500, -2750:3000:500]
    hill = wind_field(c, {"field.elevation": 300 * np.exp(-(x**2 + y**2) / 1e6)}).step()
    assert abs(hill.get("field.v", 1440)).max() > 0.1
    assert hill.get("divergence") < 1e-6
    assert c.create("puff", CASE | {"weather": {}}).step(plain).get("concentration", 3).min() > 0


def test_puffs_in_the_wind_field_give_the_numbers_of_a_run(c):
    weather = {"wind_speed": 4, "wind_direction": 270, "temperature": 290, "cloud_cover": 10}
    site = {"latitude": 50, "longitude": 0, "utc_offset": 0, "roughness": 0.1}
    field = {"domain": {"size": 6000, "spacing": 500}, "layer_faces": FACES}
    tables = {"site": site, "windfield": field | {"turn_to_grid_north": False}}
    expected = run("puff", tables, weather | {"start": "2021-04-10T01:00"})
    model = c.create("puff", CASE | {"weather": {}}).step(wind_field(c).step())
    assert_allclose(model.get("concentration", 3), expected, rtol=1e-3)


@pytest.mark.parametrize(
    "aloft",
    [
        {"sounding.ascent": [100, 2, 0, 4, 270, 290, 500, 9, 180, -999, 5000, 9, 180, 260]},
        {"column.levels": [10, 4, 270, 290, 1e5, 50, 500, 9, 180, 287, 95e3, 50]},
    ],
)
def test_the_wind_field_takes_winds_aloft(c, aloft):
    assert wind_field(c, aloft).step().get("field.v", 1440)[-144:].min() > 4


@pytest.mark.parametrize("running", [False, True])
def test_statistics_are_those_of_the_values(c, running):
    hours = np.random.default_rng(1).random((40, 3))
    settings = {"steps": 4, "running": running, "ranks": 5, "thresholds": [0.5], "percentile": 90}
    average = c.create("average", {"average": settings})
    for values in hours:
        average.set({"values": values}).step()
    stride = 1 if running else 4
    means = np.lib.stride_tricks.sliding_window_view(hours, 4, axis=0).mean(axis=2)[::stride]
    assert average.get("count") == len(means)
    assert_allclose(average.get("period_mean", 3), hours.mean(axis=0))
    assert_allclose(average.get("mean", 3), means[-1], rtol=1e-6)
    assert_allclose(average.get("highest", 3, 2), np.sort(means, axis=0)[-2], rtol=1e-6)
    assert_allclose(average.get("highest_step", 3), 4 + stride * means.argmax(axis=0))
    assert_allclose(average.get("exceedances", 3), (means > 0.5).sum(axis=0))
    expected = np.percentile(means, 90, axis=0, method="higher")
    assert_allclose(average.get("percentile", 3), expected, rtol=1e-6)


def test_calm_and_missing_steps_stay_out_of_the_mean(c):
    model, average = c.create("plume", CASE), c.create("average")
    average.step(model.step())
    windy = model.get("concentration", 3)
    for weather in ({"weather.wind_speed": 0}, {"weather": "missing"}):
        average.step(model.set(weather).step())
        assert model.get("valid") == 0
    assert_allclose(average.get("period_mean", 3), windy)


def test_single_formulas(c):
    one, x, out = np.zeros(1), np.array([100.0, 1e5]), np.zeros((4, 2))
    c("stability", "pasquill", 1.5, 0.0, 172.0, 12.0, 40.0, 0.0, one)
    assert one == 1
    c("surface_scales", 5.0, 10.0, 0.1, 4.0, 45.0, *out)
    assert_allclose(out[0, 0], 0.4 * 5 / np.log(100), rtol=1e-2)
    c("sigmas", "briggs_rural", 1.0, 0.1, 2, x, out[0], out[1])
    assert_allclose(out[1], 0.2 * x)
    stack = (10.0, 2.0, 10.0, 400.0, 5.0, 300.0, 4.0)
    c("stack_rise", "briggs", *stack, 2, x, out[0], one)
    flux = 9.81 * 10 / 4
    assert_allclose(
        out[0], np.array([1.6 * (flux * 1e4) ** (1 / 3), 21.425 * flux**0.75]) / 5, 1e-3
    )
    for scheme in ["similarity", "briggs_larger", "briggs_shear", "gb3840_urban", "vdi3782"]:
        c("stack_rise", scheme, *stack, 0, None, None, one)
        assert 15 < one[0] < 100, scheme
    c("stack_rise", "gb3840_rural", *stack, 0, None, None, one)
    heat = 0.35 * 1013.25 * 10 * np.pi / 4  # kJ/s
    assert_allclose(one, 0.332 * heat**0.6 * 10**0.4 / 5, rtol=1e-3)
    tower, air = np.array([120, 60, 4, 303, 100, 1e-3]), np.array([5, 0.28, 283, -0.007, 77, 800])
    results, reason, path = np.zeros(6), ctypes.c_int(), np.zeros((5, 10))
    c("cooling_tower", "", tower, air, results, ctypes.byref(reason), 5, path)
    assert reason.value > 1
    assert results[1] > 100
    assert_allclose(path[-1, [2, 1]], results[1:3])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weather.wind_speed": np.nan}, "weather.wind_speed: got NaN, expected 0 to 90"),
        ({"receptor.x": [0, np.inf]}, "receptor.x: got infinity"),
        ({"weather.temperature": 20.5}, "got 20.5, expected 180 to 335"),
        ({"species.washout": -2.5e-7}, "got -2.5e-7, expected 0 to 1"),
        ({"physics.meander": "often"}, 'got "often", expected one of: reversals energy'),
        ({"source.hieght": 3}, "source.hieght: unknown setting"),
        ({"source.height": "tall"}, "expected a number"),
        ({"source.height": [1, 2]}, "needs one number"),
        ({"threads": 1.5}, "whole"),
        ({"receptor.y": [1, 2]}, "needs 1 value or 3"),
        ({"source.kind": "area"}, "an area needs a polygon"),
        ({"weather.stability_class": "unset"}, "set weather.stability_class; or"),
        ({"species.washout": 1e-4}, "use puffs"),
        ({"source.depth": 5}, "only particles"),
        ({"physics.terrain": "plume_path"}, "this engine has only"),
        ({"weather.levels": [10, -5, 0, 290, -999, -999]}, "wind_speed: got -5"),
        ({"weather.levels": [10, 5]}, "each level needs"),
        ({"particles": PROFILES, "particles.levels": [0, 5, 9]}, "before particles.profiles"),
        ({"field.u": 3}, "set field.cells"),
        ({"physics": {"plume": "similarity", "sigma": "gb3840"}}, "sigma"),
    ],
)
def test_bad_input_gets_a_message(c, settings, message):
    with pytest.raises(RefusedError, match=message) as refusal:
        c.create("plume", CASE, settings).step()
    assert refusal.value.args[0] == 1


def test_own_profiles_for_particles_must_be_whole(c):
    model = c.create("particle", CASE, {"particles": PROFILES | {"quality": -4}})
    with pytest.raises(RefusedError, match="needs sigma_u and time_u"):
        model.step()
    profiles = {f"{name}_{axis}": 1 for name in ("sigma", "time") for axis in "uvw"}
    model.set({"particles.profiles": profiles | {"wind_speed": 4}})
    assert model.step().get("concentration", 3).min() > 0


def test_bad_calls_get_a_message_and_leave_the_model_usable(c):
    model = c.create("plume", CASE | {"receptor": {"x": X}})
    for message, call in {
        "set receptor.x and receptor.y": model.step,
        "before a step": lambda: model.get("concentration", 3),
        "got number 3, expected 1 to 2": lambda: model.set({"source.x": 0}, number=3),
        "has 3 values, and the array has 2": lambda: (
            model.set({"receptor.y": 0}).step().get("concentration", 2)
        ),
        "before the first step": lambda: model.set({"source.height": 5}),
        "no such result": lambda: model.get("variance", 3),
        "NULL": lambda: c("get", model.handle, "concentration", 1, 3, None),
        "at least 0": lambda: c("set_array", model.handle, "values", 1, -1, np.zeros(1)),
        "feeds": lambda: model.step(c.create("average")),
        "expected one of": lambda: c.create("steam"),
        "unknown or freed": lambda: c("step", ctypes.c_void_p(2**40), 1.0),
    }.items():
        with pytest.raises(RefusedError, match=message):
            call()
    assert_allclose(model.step().get("concentration", 3), run("plume", {}), rtol=1e-5)


def test_statistics_that_no_memory_can_hold_are_refused(c):
    settings = {"steps": 1e5, "running": True, "ranks": 1e6}
    with pytest.raises(RefusedError, match="not enough memory") as refusal:
        c.create("average", {"average": settings, "values": np.zeros(2_000_000)}).step()
    assert refusal.value.args[0] == 3


def test_the_librarys_limits_are_those_of_the_scenario():
    assert setting_limits.FILE.read_text() == setting_limits.text(), (
        "run tests/scenario_reference.py"
    )
