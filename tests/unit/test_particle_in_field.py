"""Particles in a wind field: their paths, their mixing, and their agreement with one station."""

import numpy as np
import pytest

import pyplume
from builders import PASSIVE, STACK, scenario
from made_up_winds import write_winds
from pyplume.simulation.hardware import available_kernels

NO_TURBULENCE = {f"sigma_{axis}": 0 for axis in "uvw"} | {f"time_{axis}": 100 for axis in "uvw"}
FIRST_HOUR = {"factors": {"weekday_hour": [1] + [0] * 167}}  # the fields start on a Monday


def run(winds, source, threads=1, **tables):
    tables |= {"engine": "particle", "average": {"hours": 1, "fields": True}}
    return pyplume.run({"windfield": winds, "source": source, **tables}, threads=threads)


def hill(x, y):
    return 300 * np.exp(-(x**2 + y**2) / 700**2)


@pytest.mark.slow
def test_61_a_particle_in_a_rotation_stays_on_its_circle(tmp_path):
    turning = 2 * np.pi / 120
    winds = write_winds(
        tmp_path / "rotation.dat",
        lambda x, y, _: (-turning * y, turning * x),
        cells=41,
        spacing=5,
        hours=2,
    )
    result = run(
        winds,
        PASSIVE | FIRST_HOUR | {"x": 70, "y": 0, "height": 50, "emission": {"X": 1}},
        particles={"levels": [0, 100], "profiles": NO_TURBULENCE, "quality": -4},
        grid={"size": 160, "spacing": 1, "x": 0, "y": 0},
    )
    mass = 1e-6 * 100 * result.fields()[1][-1]  # in each cell, after 30 turns on average
    radius = np.hypot(result.x, result.y)
    assert mass.sum() == pytest.approx(3600, rel=1e-3)
    assert np.average(radius, weights=mass) == pytest.approx(70, abs=0.1)
    assert np.abs(radius[mass > 0] - 70).max() < 1  # a cell's corner is 0.7 m from its centre


def test_a_plume_sinks_toward_the_ground_where_the_flow_speeds_up_over_a_ridge(tmp_path):
    """The flow below a streamline is constant, so its height goes as one over the speed."""

    def ridge(x, _):
        return 400 * np.exp(-((x / 1000) ** 2))

    winds = write_winds(
        tmp_path / "ridge.dat",
        lambda x, y, _: (5 * 1000 / (1000 - ridge(x, y)), 0),
        cells=61,
        spacing=100,
        hours=2,
        ELEV=ridge,
    )
    levels, x = np.arange(0, 121, 2.0), np.arange(-2000, 2001, 100.0)
    result = run(
        winds,
        PASSIVE | {"x": -2900, "y": 0, "height": 101},
        particles={"levels": levels, "profiles": NO_TURBULENCE, "quality": -4},
        grid=[{"x_points": x, "y_points": [0, 100], "height": z} for z in levels[:-1]],
    )
    section = result.fields()[1][-1].reshape(-1, 2, len(x)).sum(axis=1)
    height = (levels[:-1] + 1) @ section / section.sum(axis=0)
    assert height == pytest.approx(101 * (1 - ridge(x, 0) / 1000), abs=1.5)


def hills(x, y):
    """From 0 to 1, every 3 km."""
    return (1 + np.cos(x * np.pi / 1500) * np.cos(y * np.pi / 1500)) / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "layer",
    [
        {"EL": -40, "WSTAR": 1.2, "IPGT": 2, "ZI": lambda x, y: 700 - 300 * hills(x, y)},
        {"EL": 150, "IPGT": 5, "ZI": lambda x, y: 400 - 200 * hills(x, y)},
    ],
    ids=["day", "night"],
)
def test_a_well_mixed_tracer_stays_so_over_hills(tmp_path, layer):
    """A cloud circles over hills, on which the wind is faster and the turbulence stronger."""
    top, side = 1000, 20_000
    winds = write_winds(
        tmp_path / "hills.dat",
        lambda x, y, z: (-y / 1500 + 2 * (hills(x, y) - 0.5) * np.cos(np.pi * z / top), x / 1500),
        cells=50,
        spacing=side / 50,
        hours=2,
        faces=(0, 20, 50, 100, 200, 400, 600, 800, 900, top),
        ELEV=lambda x, y: 300 * hills(x, y),
        USTAR=lambda x, y: 0.25 + 0.25 * hills(x, y),
        **layer,
    )
    levels = [0, 40, 100, 200, 400, 700, top]
    cloud = {"name": "cloud", "kind": "area", "x": -side / 2, "y": -side / 2, "size": [side, side]}
    cloud |= {"height": 0, "depth": top, "emission": {"X": side**2 * top * 1e-6 / 3600}}  # 1 ug/m3
    result = run(
        winds,
        cloud | FIRST_HOUR,
        particles={"levels": levels, "reflecting_top": True, "quality": 3},
        grid=[{"size": 12_000, "spacing": 400, "x": 0, "y": 0, "height": z} for z in levels[:-2]],
    )
    found = result.fields()[1][-1].reshape(len(levels) - 2, -1)
    high = hills(result.x, result.y)[: found.shape[1]] > 0.5
    for part in (high, ~high):
        assert found[:, part].mean(axis=1) == pytest.approx(1, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hour", "wind", "cloud", "source"),
    [(11, 3, 2, STACK), (11, 6, 10, STACK), (1, 3.5, 3, PASSIVE | {"height": 20})],
    ids=["sunny", "overcast", "night"],
)
def test_on_flat_ground_a_field_from_one_station_changes_nothing(
    tmp_path, hour, wind, cloud, source
):
    lines = ["time,wind_speed,wind_direction,temperature,cloud_cover"]
    lines += [f"2021-06-21T{hour + n:02}:00,{wind},260,17,{cloud}" for n in range(3)]
    (tmp_path / "station.csv").write_text("\n".join(lines))
    case = scenario(
        source,
        engine="particle",
        site={"longitude": 117, "latitude": 39, "utc_offset": 8, "roughness": 0.1},
        weather={"file": tmp_path / "station.csv"},
        grid={"size": [3000, 1500], "x": 1400, "y": 200, "spacing": 100},
        particles={"quality": 3},
    )
    alone, in_field = (pyplume.run(each) for each in (case, case | {"windfield": {}}))
    high = alone.values() > 0.5 * alone.values().max()
    ratio = in_field.values()[high] / alone.values()[high]
    noise = np.hypot(*(each.values("period_mean_relerr")[high] for each in (alone, in_field)))
    assert ratio.mean() == pytest.approx(1, abs=0.05)
    assert (np.abs(ratio - 1) < 0.05 + 2 * noise).all()


def test_the_wind_comes_from_exactly_one_place(tmp_path):
    winds = write_winds(tmp_path / "even.dat", lambda *_: (3, 0), cells=5, spacing=1000, hours=1)
    particles = {"profiles": NO_TURBULENCE | {"wind_speed": 3}, "periodic": True}
    with pytest.raises(pyplume.InputError, match=r"(?s)wind_speed: the wind field.*periodic"):
        run(winds, PASSIVE, particles=particles, grid={"size": 2000, "spacing": 200})
    with pytest.raises(pyplume.InputError, match="wind_speed: missing"):
        pyplume.run(scenario(engine="particle", particles={"profiles": NO_TURBULENCE}))


@pytest.mark.parametrize("threads", [1, 3])
def test_columns_found_on_demand_are_those_found_in_advance(tmp_path, threads):
    winds = write_winds(
        tmp_path / "hill.dat",
        lambda x, y, z: (3 + hill(x, y) / 150, x / 2000 + z / 500),
        cells=21,
        spacing=200,
        hours=2,
        ELEV=hill,
    )
    tables = {"particles": {"quality": -2}, "grid": {"size": 3600, "spacing": 200}}
    source = STACK | {"x": -1500, "y": 0, "height": 20, "exit_velocity": 3}
    # Deposition needs every column's air at the start, and this little takes nothing away.
    in_advance = run(winds, source, species={"name": "SO2", "deposition_velocity": 1e-30}, **tables)
    assert in_advance.values().max() > 0
    np.testing.assert_array_equal(
        run(winds, source, threads, **tables).values(), in_advance.values()
    )


def test_threads_and_kernels_agree(tmp_path, monkeypatch):
    winds = write_winds(
        tmp_path / "hill.dat",
        lambda x, y, z: (3 + hill(x, y) / 150, x / 2000 + z / 500),
        cells=11,
        spacing=400,
        hours=2,
        ELEV=hill,
        Z0=lambda x, _: np.where(x > 0, 0.5, 0.05),
    )
    tables = {
        "particles": {"quality": -1},
        "grid": {"size": 3600, "spacing": 200},
        "species": {"name": "SO2", "deposition_velocity": 0.01, "half_life": 3000},
    }
    source = STACK | {"x": -1500, "y": 0, "height": 20, "exit_velocity": 3}
    one, three = (run(winds, source, threads, **tables) for threads in (1, 3))
    assert one.table().equals(three.table())
    fates = one.mass_balance["SO2"]
    assert 2 * fates["emitted"] == pytest.approx(sum(fates.values()), rel=1e-9)
    for kernel in available_kernels():
        monkeypatch.setenv("PYPLUME_KERNEL", kernel)
        found = run(winds, source, **tables).values()
        np.testing.assert_allclose(found, one.values(), rtol=0.02, atol=5e-3 * found.max())
