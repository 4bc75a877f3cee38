"""The diagnostic wind field: exact cases, invariances, the saved file and bad input."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyplume
from pyplume.errors import InputError
from pyplume.simulation.hardware import available_kernels
from pyplume.simulation.windfield.saving import WindJob

SITE = "[site]\nlongitude = 117\nlatitude = 36\nutc_offset = 8\nroughness = 0.2\n"
WEATHER = '[weather]\nfile = "station.csv"\n'
TERRAIN = '[terrain]\nfile = "ground.asc"\n'
STACK = """
[[source]]
name = "stack"
height = 50
diameter = 1.5
exit_velocity = 10
exit_temperature = 380
emission = { SO2 = 10 }
[grid]
size = 4000
spacing = 200
"""
SPACING, NIGHT, NOON = 200, 2, 12


def station(folder, name="station.csv", speed=3.0, direction=270, day=15, hours=24, **columns):
    columns = {"temperature": 20, "cloud_cover": 0} | columns
    rows = ["time,wind_speed,wind_direction," + ",".join(columns)]
    for hour in range(hours):
        time = np.datetime64(f"2021-06-{day}T01:00") + np.timedelta64(hour, "h")
        rows.append(",".join(map(str, (time, speed, direction, *columns.values()))))
    (folder / name).write_text("\n".join(rows) + "\n")


def sounding(folder, day=15, speed=12):
    rows = ["time,height,temperature,wind_speed,wind_direction"]
    for time in (f"2021-06-{day}T00:00", f"2021-06-{day}T12:00", f"2021-06-{day + 1}T00:00"):
        rows += [f"{time}+08:00,{z},{20 - 0.005 * z},{speed},180" for z in (0, 1000, 5000)]
    (folder / "sounding.csv").write_text("\n".join(rows) + "\n")
    return '[[windfield.sounding]]\nfile = "sounding.csv"\n'


def hill(x, y):
    return 400 * np.exp(-(x**2 + y**2) / 900**2)


def scenario(folder, settings="", *, ground=None, shape=(24, 24), head=WEATHER, tables=""):
    """Write a wind field about the origin, with its station unless there is one."""
    if not (folder / "station.csv").exists():
        station(folder)
    rows, columns = shape
    west, south = -columns * SPACING / 2, -rows * SPACING / 2
    if ground:
        y, x = (np.indices(shape) + 0.5) * SPACING
        header = f"ncols {columns}\nnrows {rows}\nxllcorner {west}\nyllcorner {south}\n"
        heights = ground(x + west, y + south)[::-1]
        np.savetxt(
            folder / "ground.asc",
            heights,
            "%.3f",
            header=f"{header}cellsize {SPACING}",
            comments="",
        )
    domain = f"x = {west}, y = {south}, columns = {columns}, rows = {rows}, spacing = {SPACING}"
    text = f"{SITE}{head}{TERRAIN * bool(ground)}[windfield]\ndomain = {{ {domain} }}\n"
    (folder / "winds.toml").write_text(f"{text}{settings}\n{tables}")
    return folder / "winds.toml"


def hours(path, threads=1):
    field = WindJob(path, threads).field
    return next(field.blocks(0, len(field.end_times), len(field.end_times)))


def listed(name, x, y, kind="station"):
    return f'[[windfield.{kind}]]\nname = "{name}"\nfile = "{name}.csv"\nx = {x}\ny = {y}\n'


def divergence(block, faces=(0, 20, 40, 80, 160, 320, 640, 1200, 2000, 3000, 4000)):
    rim = [(0, 0), (0, 0), (1, 1), (1, 1)]
    u, v = (np.pad(block[name].astype(float), rim, "edge") for name in "uv")
    across = u[..., 1:-1, 2:] - u[..., 1:-1, :-2] + v[..., 2:, 1:-1] - v[..., :-2, 1:-1]
    upward = np.diff(block["w"].astype(float), axis=1, prepend=0) / np.diff(faces)[:, None, None]
    return across / (2 * SPACING) + upward


def test_flat_ground_gives_the_stations_own_weather_everywhere(tmp_path, command):
    path = scenario(tmp_path, shape=(6, 7))
    block = hours(path)
    assert_allclose(block["u"][:, 0], 3, rtol=1e-5)
    assert_allclose(block["v"], 0, atol=1e-4)
    assert_allclose(block["w"], 0, atol=1e-4)
    assert (np.diff(block["u"][:, :4], axis=1) > 0).all()
    assert_allclose(block["surface_temperature"], 293.15, rtol=1e-6)
    for name in ("friction_velocity", "mixing_height", "stability_class"):
        assert_allclose(block[name], block[name][:, :1, :1] * np.ones((6, 7)), rtol=2e-3)
    assert block["obukhov_length"][NIGHT].min() > 0 > block["obukhov_length"][NOON].max()
    done = command("windfield", path, "-o", "winds.nc")
    assert (
        "no sounding, so winds aloft are extrapolated from the stations by similarity"
        in done.stderr
    )


@pytest.mark.parametrize("shape", [(2, 2), (3, 50), (17, 23), (40, 64), (101, 99)])
def test_multigrid_meets_its_limit_in_a_few_cycles_on_any_grid(tmp_path, shape):
    station(tmp_path, speed=1.5, direction=250, hours=3)
    path = scenario(
        tmp_path, "most_iterations = 8", ground=lambda x, y: hill(x - 300, y), shape=shape
    )
    block = hours(path)
    assert np.abs(divergence(block)).max() <= 1e-7
    assert not block["w"][:, -1].any()
    if min(shape) > 2:
        assert np.abs(block["w"]).max() > 1e-3


def test_too_few_iterations_are_reported(tmp_path):
    with pytest.raises(InputError, match="most_iterations: 1 leave a divergence"):
        hours(scenario(tmp_path, "most_iterations = 1", ground=hill))


def test_air_drains_by_night_and_climbs_by_day(tmp_path):
    station(tmp_path, speed=0.1, direction=180)
    block = hours(scenario(tmp_path, ground=lambda x, y: 0.2 * np.abs(x)))
    west, east = block["u"][:, 0, 12, 6], block["u"][:, 0, 12, 17]
    assert west[NIGHT] > 0.05 > -0.05 > east[NIGHT]
    assert east[NOON] > 0.3 > -0.3 > west[NOON]


def test_stable_air_goes_round_a_hill_and_unstable_air_over_it(tmp_path):
    station(tmp_path, speed=1.5)
    block = hours(
        scenario(tmp_path, "slope_flows = false\nsurface_radius = 0\nupper_radius = 0", ground=hill)
    )
    assert block["v"][NIGHT, 0, 14, 7] > 0.5 > -0.5 > block["v"][NIGHT, 0, 9, 7]
    assert_allclose(block["v"][NOON], 0, atol=1e-4)


def test_a_mirrored_landscape_gives_mirrored_winds(tmp_path):
    blocks = []
    for side in (1, -1):
        station(tmp_path, speed=2, direction=180 + side * 60, hours=4)
        path = scenario(
            tmp_path, "kinematic = true", ground=lambda x, y, s=side: hill(s * x - 500, y - 100)
        )
        blocks.append(hours(path))
    assert_allclose(blocks[0]["u"], -blocks[1]["u"][..., ::-1], atol=2e-3)
    assert_allclose(blocks[0]["v"], blocks[1]["v"][..., ::-1], atol=2e-3)


def test_threads_give_the_same_bits_and_kernels_the_same_numbers(tmp_path, monkeypatch):
    settings = 'kinematic = true\ndivergence_method = "relaxation"'
    path = scenario(tmp_path, settings, ground=hill, tables=sounding(tmp_path))
    one, three = hours(path), hours(path, threads=3)
    for name, values in one.items():
        assert_array_equal(values, three[name])
    for kernel in available_kernels():
        monkeypatch.setenv("PYPLUME_KERNEL", kernel)
        other = hours(path)
        assert np.percentile(np.abs(other["u"] - one["u"]), 99) < 1e-3
        assert np.percentile(np.abs(other["mixing_height"] / one["mixing_height"] - 1), 99) < 1e-2


PLAIN = "smoothing_passes = 0\nobrien = false\nadjust_to_terrain = false\nsurface_radius = 1e5\n"


@pytest.fixture
def two_stations(tmp_path):
    station(tmp_path, "west.csv", speed=2, hours=2, temperature=10, precipitation=4)
    station(tmp_path, "east.csv", speed=6, hours=2, temperature=20, precipitation=0)
    return listed("west", -1500, 100) + listed("east", 1500, 100)


def test_stations_are_weighted_by_their_distance(tmp_path, two_stations):
    block = hours(
        scenario(tmp_path, f"{PLAIN}average_temperature = false", head="", tables=two_stations)
    )
    west, east = 1000, 2000  # m from cell (12, 9)
    share = east**2 / (west**2 + east**2)
    assert block["u"][0, 0, 12, 9] == pytest.approx(2 * share + 6 * (1 - share), rel=1e-4)
    assert block["precipitation"][0, 12, 9] == pytest.approx(4 * share, rel=1e-4)
    assert block["surface_temperature"][0, 12, 9] == pytest.approx(283.15 + 10 / 3, rel=1e-6)


@pytest.mark.parametrize(
    "setting",
    ["most_stations = 1", "barrier = [{ line = [0, -9000, 0, 9000] }]", "widen_radius = true"],
)
def test_a_cell_can_be_left_to_one_station(tmp_path, two_stations, setting):
    plain = PLAIN.replace("1e5", "1") if "widen" in setting else PLAIN
    lowest = hours(scenario(tmp_path, plain + setting, head="", tables=two_stations))["u"][0, 0]
    assert_allclose(lowest[:, :12], 2, rtol=1e-3)
    assert_allclose(lowest[:, 12:], 6, rtol=1e-3)


@pytest.mark.parametrize(
    ("setting", "factor"),
    [
        ('extrapolation = "power_law"', 6**0.143),
        ('extrapolation = "factors"\nextrapolation_factors = [1, 1.2, 1.5]', 1.5),
        ('extrapolation = "none"', 1),
    ],
)
def test_other_ways_to_carry_a_wind_upward(tmp_path, setting, factor):
    assert_allclose(
        hours(scenario(tmp_path, setting, shape=(4, 4)))["u"][:, 2], 3 * factor, rtol=1e-5
    )


def test_a_sounding_gives_the_wind_and_temperature_aloft(tmp_path):
    block = hours(scenario(tmp_path, shape=(4, 4), tables=sounding(tmp_path)))
    assert_allclose(block["v"][:, -1], 12, rtol=2e-3)
    assert_allclose(block["temperature"][NIGHT, -1], 293.15 - 0.005 * 3500, rtol=1e-6)
    assert_allclose(np.diff(block["temperature"][NOON, :3, 0, 0]), [-0.196, -0.294], atol=1e-3)


@pytest.mark.parametrize("role", ["first_guess", "adjusted_guess", "observations"])
def test_a_weather_model_alone_gives_a_field_in_each_role(shared, tmp_path, role):
    case = shared / "reference/calmet/gridded-first-guess"
    files = f"geo_file = '{case / 'geo.dat'}'\nmodel_file = '{case / '3d.dat'}'\n"
    layers = "layer_faces = [0, 20, 50, 100, 200, 400, 800, 1500, 3000]\nobrien = false\n"
    period = "start = 2021-06-15T00:00:00\nend = 2021-06-15T12:00:00\n"
    path = tmp_path / "winds.toml"
    path.write_text(f'[windfield]\n{files}{layers}{period}model_role = "{role}"\n')
    ours, theirs = hours(path), hours(case / "calmet.inp")
    assert np.percentile(np.abs(ours["u"] - theirs["u"])[:, 3:], 95) < 0.2
    assert all(np.isfinite(ours[name]).all() for name in ("temperature", "mixing_height"))


def test_saved_winds_give_the_same_result(tmp_path, command):
    station(tmp_path, hours=10)
    path = scenario(tmp_path, ground=hill, tables=STACK)
    path.write_text('engine = "puff"\n' + path.read_text())
    command("windfield", path, "-o", "winds.nc", "--quiet")
    own, reused = pyplume.run(path), pyplume.run(path, windfield=tmp_path / "winds.nc")
    assert own.values("period_mean").max() > 0
    assert_array_equal(own.values("max_1h"), reused.values("max_1h"))
    with h5py.File(tmp_path / "winds.nc") as file:
        assert file["u"].shape == (10, 10, 24, 24)
        assert all((np.diff(file[axis]) > 0).all() for axis in ("time", "z", "y", "x"))
        assert 0 < file.attrs["greatest_divergence"] <= 1e-7
    whole = (tmp_path / "winds.nc").read_bytes()
    for size in (6, 2000, len(whole) // 2, len(whole) - 1):
        (tmp_path / "cut.nc").write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"cut\.nc: is cut short"):
            pyplume.run(path, windfield=tmp_path / "cut.nc")
    with pytest.raises(InputError, match="holds no finished winds"):
        pyplume.run(path, windfield=tmp_path / "station.csv")


def test_hours_without_weather_are_missing(tmp_path):
    path = scenario(tmp_path, shape=(4, 4))
    lines = (tmp_path / "station.csv").read_text().splitlines()
    (tmp_path / "station.csv").write_text("\n".join(lines[:7] + lines[17:]))
    job = WindJob(path)
    assert any("In 10 of 24 hours" in line for line in job.field.warnings)
    job.save(tmp_path / "winds.nc")
    with h5py.File(tmp_path / "winds.nc") as file:
        assert_array_equal(np.isnan(file["u"][:, 0, 0, 0]), file["missing"][...].astype(bool))


def test_a_far_station_gets_a_warning_and_is_used(tmp_path, command):
    station(tmp_path, "far.csv", hours=2)
    path = scenario(tmp_path, head="", tables=listed("far", 150_000, 0))
    done = command("windfield", path, "-o", "winds.nc", "--quiet")
    assert 'station "far" lies 148 km outside' in done.stderr
    with h5py.File(tmp_path / "winds.nc") as file:
        assert_allclose(np.hypot(file["u"][:, 0], file["v"][:, 0]), 3, rtol=1e-4)


def test_times_that_do_not_overlap_are_named(tmp_path, command):
    station(tmp_path, "late.csv", day=25)
    tables = listed("station", 0, 0) + listed("late", 500, 0) + sounding(tmp_path, day=10)
    done = command("windfield", scenario(tmp_path, head="", tables=tables), "-o", "w.nc", expect=2)
    assert 'station "late": the times do not overlap. It has 2021-06-25 01:00' in done.stderr
    assert 'sounding "sounding": the times do not overlap' in done.stderr
    assert not list(tmp_path.glob("*w.nc*"))
    with pytest.raises(InputError, match=r"do not overlap\. It is to run from 2022-01-01"):
        WindJob(scenario(tmp_path, "start = 2022-01-01T00:00:00"))


def test_terrain_that_is_too_small_or_has_holes_is_named(tmp_path):
    path = scenario(tmp_path, ground=hill)
    path.write_text(path.read_text().replace("columns = 24", "columns = 30"))
    with pytest.raises(InputError, match="terrain, file"):
        WindJob(path)
    path = scenario(tmp_path, ground=lambda x, y: np.where(np.hypot(x, y) < 500, -9999, 10))
    grid = tmp_path / "ground.asc"
    grid.write_text(grid.read_text().replace("cellsize 200", "cellsize 200\nNODATA_value -9999"))
    with pytest.raises(InputError, match="it has holes"):
        WindJob(path)


@pytest.mark.parametrize(
    ("settings", "head", "message"),
    [
        ('reference_station = "wether"', WEATHER, 'nothing is called "wether". Did you mean'),
        ("", "", "it needs a station"),
    ],
)
def test_other_slips_are_named(tmp_path, settings, head, message):
    with pytest.raises(InputError, match=message):
        WindJob(scenario(tmp_path, settings, head=head))
