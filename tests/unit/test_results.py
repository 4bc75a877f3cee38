"""The result file, as pyplume and other programs read it."""

import hashlib
import shutil

import h5py
import numpy as np
import pyproj
import pytest
import xarray as xr

import pyplume
from builders import STACK, points, random_weather, scenario


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    case = scenario(
        STACK | {"emission": {"SO2": 100, "颗粒物": 2}},
        weather=random_weather(folder / "weather.csv", 48, start="2021-03-01T01:00"),
        site={"longitude": 117.2, "latitude": 39.1, "crs": "EPSG:4548", "utc_offset": 8},
        grid=[
            {"size": [4000, 2000], "spacing": 500},
            {"kind": "polar", "distances": [500, 1500], "directions": 8},
        ],
        receptor=[*points((800, 0)), *points((1200, 100, 1.5), name="学校")],
        average={
            "hours": 24,
            "ranks": 2,
            "percentiles": 50,
            "thresholds": {"SO2": 10},
            "fields": True,
        },
    )
    pyplume.run(case, folder / "result.nc").close()
    return folder / "result.nc"


def test_xarray_opens_it_with_coordinates_and_units(path):
    result = pyplume.open_result(path)
    with xr.open_dataset(path, engine="netcdf4") as data:
        assert not [name for name in data.dims if "phony" in name]
        field = data.period_mean.sel(species="SO2", group="all")
        assert (field.dims, field.units, field.x.units) == (("y", "x"), "ug m-3", "m")
        x, y, values = result.grid(species="SO2")
        np.testing.assert_array_equal(field, values)
        np.testing.assert_array_equal([field.x[-1], field.y[-1]], [x[0, -1], y[-1, 0]])
        assert data.time[0] == np.datetime64("2021-02-28T17:00")
        assert data.grid2_max_1h.sel(grid2_direction=90).grid2_x.values.tolist() == [500, 1500]
        school = data.sel(species="颗粒物", group="all", receptor="学校", named_receptor="学校")
        assert school.receptor_max_1h == school.series.max()
        assert school.receptor_max_1h_time == school.series.idxmax("time")


def test_the_grid_mapping_puts_the_origin_on_the_site(path):
    with xr.open_dataset(path) as data:
        crs = pyproj.CRS.from_cf(data[data.period_mean.grid_mapping].attrs)
    origin = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(0, 0)
    assert origin == pytest.approx((117.2, 39.1), abs=1e-8)


def test_a_result_in_memory_converts_to_xarray():
    result = pyplume.run(scenario())
    np.testing.assert_array_equal(result.to_xarray().max_1h[0, 0], result.grid("max_1h")[2])


def test_it_carries_its_provenance(path):
    with pyplume.open_result(path) as result:
        digest = hashlib.sha256((path.parent / "weather.csv").read_bytes()).hexdigest()
        assert list(result.provenance["input_hashes"].values()) == [digest]
        assert result.provenance["pyplume_version"] == pyplume.__version__
        assert 'sigma = "pasquill_gifford"' in result.provenance["scenario"]
        assert result.hours["total"] == result.hours["valid"] + result.hours["calm"] == 48


def test_asking_for_what_it_lacks_names_what_it_has(path):
    result = pyplume.open_result(path)
    for ask, message in [
        (lambda: result.values(), "It has: SO2, 颗粒物"),
        (lambda: result.values("max_2h", "SO2"), 'Did you mean "max_24h"'),
        (lambda: result.fields("1h", "SO2"), "fields = true"),
        (lambda: result.series("home", "SO2"), 'no receptor "home"'),
    ]:
        with pytest.raises(pyplume.InputError, match=message):
            ask()


def test_damaged_foreign_and_newer_files_are_refused(path, tmp_path):
    (tmp_path / "cut.nc").write_bytes(path.read_bytes()[:5000])
    h5py.File(tmp_path / "foreign.nc", "w").close()
    with h5py.File(shutil.copy(path, tmp_path / "newer.nc"), "r+") as file:
        file.attrs["pyplume_format"] = 2
    for name, message in [("cut", "damaged"), ("foreign", "not a result"), ("newer", "Upgrade")]:
        with pytest.raises(pyplume.InputError, match=message):
            pyplume.open_result(tmp_path / f"{name}.nc")


def test_an_interrupted_run_leaves_the_earlier_result_and_nothing_else(tmp_path):
    (tmp_path / "result.nc").write_bytes(b"earlier")

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pyplume.run(scenario(), tmp_path / "result.nc", progress=interrupt)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]
