"""Each fixed format, checked against its raw lines."""

import subprocess
import sys

import numpy as np
import pytest

from pyplume import InputError
from weather_files import TIANJIN, assert_same, prepare, write

ISC = [
    " 14739     99  14764     99",
    "99123123  90.0000   3.0000 280.0 7  400.0  500.0",
    "99123124 360.0000    .0000 281.0 110000.010000.0",
    " 14739     00  14764     00",
    "00 1 1 1 270.0000  99.0000 282.0 4  400.0  500.0",
    "00 1 1 3 180.0000   1.5000 283.0 4    0.0   -5.0",
]
ISD = (
    "0100545270999992021010{}004+39100+117167FM-1{}+000599999V020{}1220001CN0100001N9+00501-00501"
    "102601ADDAA101001531GF106991041051008001999999MA1999999102501REMGF108"
)


def first_hour(series, row=0):
    values = series.values | series.extras
    return {name: float(column[row]) for name, column in values.items()}


def test_isc_by_column(tmp_path):
    series = prepare(write(tmp_path, *ISC), {})
    assert series.end_times[0] == np.datetime64("1999-12-31T23")
    assert series.missing.tolist() == [False, False, True, True, False]
    assert series.calm.tolist() == [False, True, False, False, False]
    assert series.values["wind_direction"][[0, 1, 4]].tolist() == [270, 180, 360]
    assert series.values["stability_class"][:2].tolist() == [6, 1]
    assert series.values["mixing_height"][[0, 1, 4]].tolist() == [400, 10000, 0]
    assert prepare(write(tmp_path, *ISC), {"urban": True}).values["mixing_height"][0] == 500
    assert prepare(write(tmp_path, *ISC), {}, first_year=1899).end_times[0] < np.datetime64("1900")


@pytest.mark.parametrize(
    ("layout", "line"),
    [
        ("free", "99,12,31,23, 90 3 280 7 400 500"),
        (None, "99 12 31 23 90 3 280 7 400 500"),
        ("(4I2,F4.0,F3.1,T18,F5.0,I1,2(1X,F4.0))", "99123123  90 30xx2.8E27  400  500"),
    ],
)
def test_isc_in_other_layouts(tmp_path, layout, line):
    expected = prepare(write(tmp_path, *ISC[:2]), {})
    assert_same(prepare(write(tmp_path, ISC[0], line), {}, record_format=layout), expected)


def test_a_damaged_isc_line_is_named(tmp_path):
    with pytest.raises(InputError, match="line 7: the temperature"):
        prepare(write(tmp_path, *ISC, "00 1 1 4 180.0000   1.5000"), {})


def test_isc_weather_loads_no_heavy_library(tmp_path):
    script = (
        "import sys; from pyplume.scenario import Site, Weather\n"
        "from pyplume.simulation.weather import prepare_weather\n"
        "prepare_weather(Weather(file=sys.argv[1]), Site(), '')\n"
        "print({'pandas', 'pint', 'matplotlib', 'pyplume.tables.table'} & set(sys.modules))"
    )
    found = subprocess.check_output(
        [sys.executable, "-c", script, write(tmp_path, *ISC)], text=True
    )
    assert found.strip() == "set()"


def test_isd_keeps_the_fullest_report_and_drops_doubted_values(tmp_path):
    lines = [
        ISD.format("100", 5, "999999999"),
        ISD.format("100", 2, "0901N0031"),
        ISD.format("101", 2, "9999C9999"),
        ISD.format("102", 2, "0901N0500").replace("N05001", "N05003"),
    ]
    series = prepare(write(tmp_path, *lines), {})
    hour = first_hour(series)
    assert (series.end_times[0], series.utc_offset) == (np.datetime64("2021-01-01T00"), 8)
    assert (hour["wind_speed"], hour["wind_direction"], hour["pressure"]) == (3.1, 90, 102500)
    assert (hour["cloud_cover"], hour["low_cloud"], hour["precipitation"]) == (7.5, 5, 1.5)
    assert hour["relative_humidity"] == pytest.approx(48.4, abs=0.1)
    assert (series.calm.tolist(), series.missing[2]) == ([False, True, False], True)

    as_csv = [
        "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,REPORT_TYPE,WND,CIG,VIS,TMP,DEW,SLP,AA1,GF1,MA1",
        '545270,2021-01-01T00:00:00,39.1,117.167,5.0,FM-12,"090,1,N,0031,1","22000,1,C,N",'
        '"010000,1,N,9","+0050,1","-0050,1","10260,1","01,0015,3,1",'
        '"06,99,1,04,1,05,1,00800,1,99,9,99,9","99999,9,10250,1"',
    ]
    assert first_hour(prepare(write(tmp_path, *as_csv), {})) == hour


def test_a_typical_year_gets_one_year(tmp_path):
    record = "{},60,?9,5,1,79,100100,0,0,0,0,0,0,0,0,0,0,340,6.7,6,6,20,420"
    head = ["LOCATION,A,-,B,C,1,52.3,4.8,1.0,-2", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    rows = [record.format(time) for time in ("1988,2,28,24", "1975,3,1,1")]
    series = prepare(write(tmp_path, *head, *rows), {})
    assert series.local_end_times.astype(str).tolist() == [f"1989-03-01T0{h}:00:00" for h in (0, 1)]


def test_akterm_follows_ta_luft(tmp_path):
    lines = ["+ Anemometerhoehen (0.1 m): 40 40 40 40 100 140 180 200 220"]
    lines += [
        f"AK 1 2000 1 1 {hour} 0 2 1 270 {speed} 1 {code} 1 -999 9"
        for hour, (speed, code) in enumerate([(50, 7), (25, 5), (15, 1)])
    ]
    series = prepare(write(tmp_path, *lines), {"roughness": 0.2})
    assert series.local_end_times[0] == np.datetime64("2000-01-01T01")
    assert series.values["stability_class"].tolist() == [4, 2, 6]
    assert series.values["obukhov_length"].tolist() == [99999, -34, 24]
    # AUSTAL2000's values. Its stable profile is a little steeper than ours.
    np.testing.assert_allclose(series.values["friction_velocity"], [0.528, 0.305, 0.108], rtol=0.03)
    np.testing.assert_allclose(series.values["mixing_height"], [800, 1100, 48], rtol=0.03)


# The file, its hours, and the first one's local end, speed, direction and temperature in °C.
SAMPLES = """
met/aermet/AERMET2.SFC 96 1988-03-01T01 0.8 317.5 0.65
met/aermet/AERMET2.PFL 96 1988-03-01T01 0.8 317.5 0.64
met/aermet/HOUSTON_ADJU.SFC 8784 1996-01-01T01 0 0 14.35
met/aermet/HOUSTON_ADJU.PFL 8784 1996-01-01T01 0 0 14.4
met/aermet/anchorage-1999-01.sfc 744 1999-01-01T01 2.86 1 -10.65
met/aermet/anchorage-1999-01.pfl 744 1999-01-01T01 2.86 1 -10.6
met/aermet/bowline-1981-01.sfc 744 1981-01-01T01 3.6 14 -8.15
met/aermet/bowline-1981-01.pfl 744 1981-01-01T01 3.6 14 -8.1
met/aermet/denver-2016-01.sfc 744 2016-01-01T01 3.86 240 -12.25
met/aermet/denver-2016-01.pfl 744 2016-01-01T01 3.86 240 -12.2
met/aermet/lovett-1988-01.sfc 744 1988-01-01T01 0.6 35 0.65
met/aermet/lovett-1988-01.pfl 744 1988-01-01T01 0.5 286 0.64
met/aermet/martins-creek-1992-05.sfc 168 1992-05-01T01 0.3 300 9.95
met/epw/amsterdam-iwec-01.epw 744 1995-01-01T01 6.7 340 5.1
met/epw/tianjin-cswd-01-01.epw 24 2005-01-01T01 2.5 261 -2.22
met/epw/tokyo-01.epw 744 1991-01-01T01 2 90 3.8
met/isc/deptest-1987-01.met 744 1987-01-01T01 3.0866 341 -2.75
met/isc/long-beach-1981-01.met 744 1981-01-01T01 1 292.3 9.45
met/isc/oakland-2000-01.asc 744 2000-01-01T01 2.5481 183 10.35
met/isc/station14739-1990.asc 8760 1990-01-01T01 6.6877 231 10.55
met/isd/545110-99999-2021-01 744 2021-01-01T08 1 60 -10.4
met/isd/545270-99999-2021 2638 2021-01-01T08 1.4 181 -10
met/isd/545390-99999-2021-01 742 2021-01-01T08 2 70 -8.2
met/isd/875930-99999-2019-01.isd 742 2018-12-31T20 3.6 110 20.5
met/station/beijing-dongsi-2013-03.csv 744 2013-03-01T00 5.7 337.5 -0.5
met/station/cma-58147-2022-03-10.txt 12 2022-03-10T08 3.3 93 12.1
met/station/takamatsu-chinese-headers.csv 7968 2013-01-31T01 1 202.5 3.4
met/station/takamatsu-chinese-headers-gb18030.csv 7968 2013-01-31T01 1 202.5 3.4
met/tmy3/723170TYA-01.csv 744 1988-01-01T01 6.2 200 10
austal/akterm/example-series.akterm 8784 2000-01-01T01 2.056 210 10
austal/akterm/example.akterm 8784 2000-01-01T01 2.5 200 10
austal/akterm/testfile.akterm 8784 2000-01-01T01 3.9 193 10
austal/dmna/zeitreihe.dmna 8784 2000-01-01T01 3 205 10
austal/dmna/example-series.dmna 8784 2000-01-01T01 2.3 200 10
""".strip().split("\n")


@pytest.mark.parametrize("sample", SAMPLES, ids=[sample.split()[0] for sample in SAMPLES])
def test_real_files(shared, sample):
    name, count, time, speed, direction, celsius = sample.split()
    unplaced = "station/" in name or "isd/5" in name or name.lower().endswith("pfl")
    series = prepare(shared / "samples" / name, TIANJIN if unplaced else {})
    hour = first_hour(series)
    assert (len(series.missing), series.local_end_times[0]) == (int(count), np.datetime64(time))
    found = hour["wind_speed"], hour["wind_direction"], hour["temperature"] - 273.15
    assert found == pytest.approx((float(speed), float(direction), float(celsius)))
    for key in ("mixing_height", "friction_velocity", "obukhov_length", "convective_velocity"):
        assert np.isfinite(series.values[key][~series.missing]).all()
    assert (series.values["mixing_height"][series.calm] > 0).all()
    assert not any("time zone" in warning for warning in series.warnings)


def test_aermet_keeps_its_own_boundary_layer_and_gaps(shared):
    folder = shared / "samples/met/aermet"
    series = prepare([folder / "HOUSTON_ADJU.SFC", folder / "HOUSTON_ADJU.PFL"], {})
    assert (series.calm.sum(), series.missing.sum(), series.filled.sum()) == (1588, 370, 0)
    hour = first_hour(series, 1)
    scales = hour["friction_velocity"], hour["obukhov_length"], hour["mixing_height"]
    assert (*scales, hour["wind_height"]) == (0.222, 54.1, 251, 6.1)


def test_negative_directions_are_refused_by_line(shared):
    with pytest.raises(InputError, match=r"line 5: wind_direction is -170(.|\n)*5699 more"):
        prepare(shared / "samples/austal/akterm/testfile_extended.akterm", {})
