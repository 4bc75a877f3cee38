"""The files that a wind field is made from or stored in."""

import gzip
import shutil
from dataclasses import asdict

import numpy as np
import pytest

import calmet_files as made
import pyplume
from builders import points, scenario
from pyplume import InputError
from pyplume.decks import load_any
from pyplume.windfield.formats import (
    open_calmet_dat,
    read_ground,
    read_model_columns,
    read_soundings,
    read_stations,
)


def read_model(path):
    model = read_model_columns([path])
    return asdict(model) | {"record": [asdict(model.record(i)) for i in range(len(model.times))]}


def read_hourly(path):
    return [asdict(station) for station in read_stations(path, -5)]


def read_ascents(path):
    return [asdict(sounding) for sounding in read_soundings(path).soundings]


SOUNDINGS = {"UP": made.up(), "FSL": made.fsl(), "IGRA": made.igra(), "CSV": made.sounding_table()}
TEXTS = {name: (text, read_ascents) for name, text in SOUNDINGS.items()} | {
    "GEO": (made.GEO, lambda path: asdict(read_ground(path))),
    "SURF": (made.SURF, read_hourly),
    "PRECIP": (made.PRECIP, read_hourly),
    "SEA": (made.SEA, read_hourly),
    "3D": (made.model_3d(), read_model),
}
HOURS = np.array(["2021-06-14T17", "2021-06-14T18", "2021-06-14T19"], "M8[s]")


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.dat"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def test_ground_has_its_south_row_first_and_default_properties(saved):
    ground = read_ground(saved(made.GEO))
    assert (ground.crs, ground.corner, ground.spacing) == ("EPSG:32650", (498e3, 3989e3), 1000)
    assert ground.elevation[:, 0].tolist() == [180, 190, 200]
    assert ground.roughness[0].tolist() == [0.05, 0.25, 0.25, 0.001]
    assert ground.water[0].tolist() == [False, False, False, True]
    assert ground.anthropogenic_heat[1, 1] == ground.anthropogenic_heat.sum() == 25.5


def test_stations_are_in_si_and_utc_with_gaps_as_nan(saved):
    farm, hill = read_stations(saved(made.SURF))
    (gauge,), (buoy,) = read_stations(saved(made.PRECIP)), read_stations(saved(made.SEA))
    for station in (farm, hill, gauge, buoy):
        np.testing.assert_equal(station.end_times, HOURS)
    assert (farm.values["pressure"][0], farm.values["ceiling"][0]) == (100_500, np.inf)
    assert hill.values["ceiling"][0] == pytest.approx(914.4)
    np.testing.assert_equal(hill.values["wind_speed"], [0, np.nan, 1.5])
    np.testing.assert_equal(hill.values["frozen_precipitation"], [0, 1, np.nan])
    np.testing.assert_equal(gauge.values["precipitation"], [0.5, np.nan, 2])
    np.testing.assert_equal(buoy.values["air_sea_difference"], [-1.5, -1.5, -1])
    assert (buoy.position, buoy.wind_height, buoy.temperature_height) == ((501.5e3, 3990.5e3), 8, 6)


@pytest.mark.parametrize("text", SOUNDINGS.values(), ids=SOUNDINGS)
def test_every_format_gives_the_same_soundings(saved, text):
    first, second = read_soundings(saved(text)).soundings
    assert (str(first.time), str(second.time)) == ("2021-06-14T12:00:00", "2021-06-15T00:00:00")
    found = second.pressure / 100, second.height, second.temperature - 273.15
    found += second.wind_direction, second.wind_speed
    assert np.transpose(found) == pytest.approx(np.array(made.LEVELS))


def test_model_files_join_in_order_of_time(saved):
    later, earlier = saved(made.model_3d((19, 22)), "b"), saved(made.model_3d((16, 19)), "a")
    model = read_model_columns([later, earlier])
    assert [time.hour for time in model.times.tolist()] == [16, 19, 22]
    assert model.longitude.tolist() == [116.95, 117.05] * 2
    record = model.record(2)
    assert record.wind_speed[3].tolist() == [3, 6, 9, 15]
    assert (record.precipitation[0], record.relative_humidity[0, 0]) == (1, 70)


@pytest.mark.parametrize(("text", "read"), TEXTS.values(), ids=TEXTS)
def test_a_file_reads_the_same_however_it_was_saved(saved, text, read):
    expected = read(saved(text))
    for content in (
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.replace("\n", "\r"),
        text.replace("\n", "  \n") + "\n\n",
        text.rstrip("\n"),
        text.encode("utf-16"),
        text.replace("Made up", "天津的资料").encode("gbk"),
        gzip.compress(text.encode()),
    ):
        np.testing.assert_equal(read(saved(content)), expected)


@pytest.mark.parametrize(("text", "read"), TEXTS.values(), ids=TEXTS)
def test_a_text_cut_anywhere_is_refused_or_read_but_never_crashes(saved, text, read):
    refused, cuts = 0, range(0, len(text), 13)
    for cut in cuts:
        try:
            read(saved(text[:cut]))
        except InputError as error:
            assert "file.dat" in str(error)
            refused += 1
    assert refused > len(cuts) / 3


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("GEO", "40 10 20", "40 17 20", "has the code 17"),
        ("GEO", "380 180", "380 18O", 'line 15: got "18O"'),
        ("GEO", "WGS-84", "XYZ-11", 'lacks the datum "XYZ-11"'),
        ("SURF", "288.00", "15.00", r"got 15 as the temperature \(K\) at station 101"),
        ("SURF", "166   3\n", "166   2\n", "line 14: .* each hour once"),
        ("SURF", "2.0   ", "3.0   ", 'not "3.0"'),
        ("PRECIP", "1 3600", "1 1800", "pyplume takes whole hours"),
        ("UP", " 540.", "5400.", "the level at 1470 m follows a higher one"),
        ("FSL", "ms", "mph", "expected ms or kt"),
        ("CSV", "time (UTC)", "time", "its times have no zone"),
        ("3D", "2021061419", "2021061415", "not after the time before it"),
    ],
)
def test_a_fault_is_named(saved, kind, old, new, message):
    text, read = TEXTS[kind]
    with pytest.raises(InputError, match=message):
        read(saved(text.replace(old, new)))


def test_a_file_of_another_kind_is_named(saved):
    with pytest.raises(InputError, match=r"format is UP\.DAT, which holds soundings"):
        read_stations(saved(made.up()))


def _on_terrain(path):
    site = {"big-butte.tif": (-113.03, 43.40), "argentina-50m.tif": (-60.15, -33.37)}[path.name]
    site = dict(zip(("longitude", "latitude"), site, strict=True))
    tables = {"site": site, "terrain": {"file": str(path)}, "receptor": points((100, 0))}
    return len(pyplume.run(scenario(**tables)).elevation)


def _ascents(path):
    return len(read_ascents(path))


# For each sample: a count of what it holds and its value, or the words that refuse it.
SAMPLES = {
    "geo1km.dat": (lambda path: read_ground(path).elevation[-1, 2], 663.3),
    "surf-v2.1.dat": (lambda path: len(read_hourly(path)), 5),
    "precip-v2.1.dat": (lambda path: len(read_hourly(path)), 16),
    "sea-4007.dat": (lambda path: read_hourly(path)[0]["wind_height"], 13.8),
    **{f"up{x}.dat": (_ascents, 30) for x in ("pwm", "pwm-v2.1", "chh", "alb", "albr")},
    "albany-1990.fsl": (_ascents, 6),
    "ezeiza-2019.fsl": (_ascents, 3),  # a fourth has no surface level
    "vesuvio-3d-v1.0.m3d": (lambda path: read_model(path)["record"][3]["height"].size, 6 * 7 * 13),
    "wrfout-katrina.nc": (lambda path: len(read_model(path)["record"]), 4),
    "big-butte.tif": (_on_terrain, 1),
    "argentina-50m.tif": (_on_terrain, 1),
    "calwrf-header.m2d": (read_model, "its format is 2D.DAT"),
    "calmet-v2.1.inp": (load_any, "(?s)IPROG: .*MM4.DAT.*ICOARE: "),
    "qatar-v2.2.inp": (load_any, "(?s)M3DDAT: there is no file.*ITWPROG: pyplume lacks"),
}


def test_every_sample_is_read_or_refused_by_name(shared):
    paths = list((shared / "samples" / "calmet").glob("*/*"))
    assert {path.name for path in paths} == set(SAMPLES)
    for path in paths:
        read, expected = SAMPLES[path.name]
        if isinstance(expected, str):
            with pytest.raises(InputError, match=expected):
                read(path)
        else:
            assert read(path) == expected, path.name


def test_an_archive_agrees_with_what_read62_made_of_it(shared):
    folder = shared / "samples" / "calmet"
    archive = read_soundings(folder / "soundings" / "albany-1990.fsl").soundings
    converted = read_soundings(folder / "maine-1990" / "upalb.dat").soundings
    for own, theirs in zip(archive, converted, strict=False):
        _, here, there = np.intersect1d(own.height, theirs.height, return_indices=True)
        assert own.time == theirs.time
        assert len(there) > 0.8 * len(theirs.height)
        # READ62 drops the tenths of the speed.
        for name, tolerance in (("temperature", 0.11), ("wind_speed", 0.95), ("wind_direction", 1)):
            miss = abs(getattr(own, name)[here] - getattr(theirs, name)[there])
            assert np.nanmax(miss) <= tolerance


def test_wrf_columns_are_hydrostatic_and_turn_about_the_hurricane(shared):
    model = read_model_columns([shared / "samples" / "calmet" / "gridded" / "wrfout-katrina.nc"])
    record = model.record(0)
    mean = (record.temperature[:, 1:] + record.temperature[:, :-1]) / 2
    thickness = -287.04 * mean / 9.81 * np.diff(np.log(record.pressure))
    assert thickness.sum(axis=1) == pytest.approx(np.ptp(record.height, axis=1), rel=0.02)
    eye = record.pressure[:, 0].argmin()
    east, north = model.longitude - model.longitude[eye], model.latitude - model.latitude[eye]
    # Anticlockwise: east of the eye, the wind comes from the south.
    turn = np.radians(record.wind_direction[:, 5] - 90) - np.arctan2(east, north)
    assert np.median(np.cos(turn)) > 0.9


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_calmet_dat_holds_what_calmet_listed(shared, version):
    folder = shared / "reference" / "calmet" / "binary-sample"
    field = open_calmet_dat(folder / f"calmet-v{version}.dat")
    assert (str(field.end_times[0]), field.utc_offset) == ("2021-06-14T17:00:00", 8)
    ground = read_ground(folder / "geo.dat")
    assert (field.grid.crs, field.grid.corner) == (ground.crs, ground.corner)
    assert field.grid.elevation == pytest.approx(ground.elevation)
    (block,) = field.blocks(0, 14, 14)
    winds = np.loadtxt(folder / "expected-winds.csv.gz", delimiter=",", skiprows=1).T
    hour, i, j, k = winds[:4].astype(int) - 1
    for name, expected in zip("uvw", winds[4:], strict=True):
        assert block[name][hour, k, j, i] == pytest.approx(expected, abs=1e-3)
    surface = np.loadtxt(folder / "expected-surface.csv.gz", delimiter=",", skiprows=1).T
    hour, i, j = surface[:3].astype(int) - 1
    for name, column in (("friction_velocity", 3), ("mixing_height", 6), ("stability_class", 7)):
        assert block[name][hour, j, i] == pytest.approx(surface[column], rel=2e-3, abs=1e-3)


def _classic(source, target):
    import netCDF4

    with (
        netCDF4.Dataset(source) as old,
        netCDF4.Dataset(target, "w", format="NETCDF3_64BIT_OFFSET") as new,
    ):
        for name, dimension in old.dimensions.items():
            new.createDimension(name, None if name == "Time" else len(dimension))
        for name, variable in old.variables.items():
            copy = new.createVariable(name, variable.dtype, variable.dimensions)
            copy.setncatts(variable.__dict__)
            copy[:] = variable[:]
        new.setncatts(old.__dict__)


@pytest.mark.parametrize(
    ("name", "copy", "read"),
    [
        ("reference/calmet/binary-sample/calmet-v2.0.dat", shutil.copyfile, open_calmet_dat),
        ("reference/calmet/binary-sample/calmet-v2.1.dat", shutil.copyfile, open_calmet_dat),
        ("samples/calmet/gridded/wrfout-katrina.nc", shutil.copyfile, read_model),
        ("samples/calmet/gridded/wrfout-katrina.nc", _classic, read_model),
    ],
)
def test_a_binary_file_cut_anywhere_gets_a_message(shared, tmp_path, saved, name, copy, read):
    copy(shared / name, tmp_path / "whole")
    read(tmp_path / "whole")
    content = (tmp_path / "whole").read_bytes()
    for cut in {*np.geomspace(16, len(content) - 1, 12).astype(int), len(content) - 100}:
        with pytest.raises(InputError, match="cut short"):
            read(saved(content[:cut]))
