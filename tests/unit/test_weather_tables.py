"""However a weather table was saved, it gives the series of the clean one."""

import gzip
from datetime import time, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt

from pyplume import InputError
from weather_files import HEADER, assert_same, plain, prepare, records, write

ROWS = records()
LETTERS = [
    "N",
    "NNE",
    "NE",
    "ENE",
    "E",
    "ESE",
    "SE",
    "SSE",
    "S",
    "SSW",
    "SW",
    "WSW",
    "W",
    "WNW",
    "NW",
    "NNW",
]
CHINESE = [
    "北",
    "北东北",
    "东北",
    "东北偏东",
    "东风",
    "东东南",
    "东南",
    "东南偏南",
    "南",
    "南南西",
    "西南",
    "西西南",
    "西",
    "西北偏西",
    "西北",
    "北北西",
]


def table(header, row):
    return [header, *(row(*record) for record in ROWS)]


def in_chinese():
    return table(
        "年,月,日,时,风向,风速（m/s）,干球温度（℃）,总云量",
        lambda t, u, d, c, n: (
            f"{t.year},{t.month},{t.day},{t.hour},{CHINESE[round(d / 22.5)]},{u},{c},"
            f"{'10-' if n == 10 else n}"
        ),
    )


SPELLINGS = {
    "upper case, reversed": [HEADER.upper(), *plain(ROWS)[:0:-1]],
    "title and blank rows": ["Station 7, hourly", ",,,,", *plain(ROWS), "", "Source: our mast"],
    "a rule and a total": [HEADER, ",-,-,-,-", *plain(ROWS)[1:], "Total,100,5190,700,150"],
    "repeated rows": [*plain(ROWS), *plain(ROWS)[:5]],
    "decimal commas": [line.replace(",", ";").replace(".", ",") for line in plain(ROWS)],
    "tabs": [line.replace(",", "\t") for line in plain(ROWS)],
    "blanks": [line.replace(",", "   ") for line in plain(ROWS)],
    "Chinese": in_chinese(),
    "km/h, °F, %": table(
        "Timestamp,Wind Speed (km/h),Wind Dir,Temp [°F],Cloud cover %",
        lambda t, u, d, c, n: f"{t},{u * 3.6},{LETTERS[round(d / 22.5)]},{c * 1.8 + 32},{n * 10}",
    ),
    "knots, K, eighths, hours 1-24": table(
        "date,hour,ws_kt,wd,temp_K,cloud (oktas)",
        lambda t, u, d, c, n: (
            f"{t - timedelta(hours=1):%d/%m/%Y},{t.hour or 24},{u * 3600 / 1852},{d},"
            f"{c + 273.15},{n * 0.8}"
        ),
    ),
    "u and v, UTC": table(
        "time,u10,v10,t2m,tcc",
        lambda t, u, d, c, n: (
            f"{t - timedelta(hours=8):%Y-%m-%dT%H:%MZ},{-u * np.sin(np.radians(d))},"
            f"{-u * np.cos(np.radians(d))},{c + 273.15},{n / 10}"
        ),
    ),
    "another offset": table(
        HEADER, lambda t, *rest: f"{t + timedelta(hours=1)}+09:00,{','.join(map(str, rest))}"
    ),
    "China Meteorological Administration": table(
        "Station_Id_C Datetime WIN_S_Avg_10mi WIN_S_Avg_2mi WIN_D_Avg_10mi TEM CLO_Cov",
        lambda t, u, d, c, n: (
            f"545 {t - timedelta(hours=8):%Y%m%d%H%M%S} {u} 9 {999001 + d / 22.5:.0f} {c} {n * 10}"
        ),
    ),
    "ten-minute steps": plain(
        (t - timedelta(minutes=10 * i), u + 0.25 * (-1) ** i, d, c + (-1) ** i, n)
        for t, u, d, c, n in ROWS
        for i in range(6)
    ),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return prepare(write(tmp_path_factory.mktemp("clean"), *plain(ROWS)))


def test_the_plain_table_is_local_time_and_celsius(clean):
    assert clean.end_times[0] == np.datetime64("2021-07-12T17:00")
    assert clean.values["temperature"][1] == pytest.approx(294.15)
    assert clean.values["wind_direction"][1] == 67.5


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(tmp_path, clean, spelling):
    assert_same(prepare(write(tmp_path, *SPELLINGS[spelling])), clean)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "gbk", "gb18030"])
def test_chinese_encodings(tmp_path, clean, encoding):
    assert_same(prepare(write(tmp_path, *in_chinese(), encoding=encoding)), clean)


def test_a_western_code_page(tmp_path, clean):
    assert_same(prepare(write(tmp_path, *SPELLINGS["km/h, °F, %"], encoding="cp1252")), clean)


def test_workbooks(tmp_path, clean):
    header = ["Date", "Time", *HEADER.split(",")[1:]]
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Hours")
    for row in [["Mast"], [], header, *([t.date(), time(t.hour), *rest] for t, *rest in ROWS)]:
        sheet.append(row)
    book.save(tmp_path / "new.xlsx")
    old = xlwt.Workbook()
    sheet, style = old.add_sheet("Hours"), xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm")
    for r, row in enumerate([HEADER.split(","), *ROWS]):
        for c, value in enumerate(row):
            sheet.write(r, c, value, *[style] * (c == 0))
    old.save(str(tmp_path / "old.xls"))
    assert_same(prepare(tmp_path / "new.xlsx"), clean)
    assert_same(prepare(tmp_path / "old.xls"), clean)


def test_several_files_overlapping_and_gzipped(tmp_path, clean):
    (tmp_path / "late").write_bytes(gzip.compress("\r\n".join(plain(ROWS[10:])).encode()))
    assert_same(prepare([tmp_path / "late", write(tmp_path, *plain(ROWS[:12]))]), clean)


def test_the_scenario_can_say_everything(tmp_path, clean):
    lines = table(
        "wann,a,b,ü,d",
        lambda t, u, d, c, n: (
            f"{t - timedelta(hours=9):%y/%m/%d %H},{u * 10},{1 + d / 22.5},{c},{n / 10}"
        ),
    )
    found = prepare(
        write(tmp_path, *lines, encoding="cp850"),
        columns={"time": "wann", "wind_speed": "a", "wind_direction": 3}
        | {"temperature": "ü", "cloud_cover": "D"},
        units={"wind_speed": "0.1 m/s", "wind_direction": "points", "cloud_cover": "fraction"},
        encoding="cp850",
        time_zone="UTC",
        date_order="ymd",
        stamps="start",
    )
    assert_same(found, clean)


@pytest.mark.parametrize("wind", ["0,0", "0.2,C", "calm,", "0.1,静风", "0.2,999017"])
def test_marks_for_calm(tmp_path, wind):
    series = prepare(write(tmp_path, *plain(ROWS[:2]), f"2021-07-13 03:00,{wind},20,5"))
    assert series.calm.tolist() == [False, False, True]
    assert series.values["mixing_height"][2] > 50
    assert series.values["friction_velocity"][2] > 0


@pytest.mark.parametrize(
    "mark", ["", "NA", "--", "×", "/", "-999", "9999", "999999", "32766", "77"]
)
def test_marks_for_missing(tmp_path, mark):
    lines = [*plain([ROWS[0], ROWS[2]]), f"2021-07-13 02:00,{mark},{mark},{mark},{mark}"]
    series = prepare(write(tmp_path, *lines), missing=77)
    assert series.filled.tolist() == [False, True, False]
    assert series.values["wind_speed"][1] == 1.5


def test_total_and_low_cloud_in_one_cell(tmp_path):
    series = prepare(
        write(tmp_path, HEADER, "2021-07-13 01:00,1,90,20,9/2", "2021-07-13 02:00,1,90,20,10-/8")
    )
    assert series.extras["low_cloud"].tolist() == [2, 8]
    assert series.values["stability_class"].tolist() == [5, 4]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([HEADER, "01/02/2021 01:00,1,90,20,5"], ["line 2", "weather.date_order"]),
        ([HEADER, "2021-02-30 01:00,1,90,20,5"], ["line 2", "day 30"]),
        ([HEADER, "2021-02-03 25:00,1,90,20,5"], ["line 2", "hour 25"]),
        ([HEADER, "2021-02-03 01:00,-1,400,80,11"], ["-1", "400", "80", "0 to 10 tenths"]),
        ([HEADER, "2021-02-03 01:00,1,up,20,5"], ["line 2", '"up"']),
        ([HEADER, "2021-02-03 01:00,1,90,20,0.5"], ["weather.units.cloud_cover"]),
        ([f"{HEADER},stability", "2021-02-03 01:00,1,90,20,5,2.7"], ["line 2", "2.7"]),
        ([f"{HEADER},WS", "2021-02-03 01:00,1,90,20,5,2"], ['"WS"', "weather.columns.wind_speed"]),
        ([*plain(ROWS), "2021-07-13 01:00,9,0,20,0"], ["line 2 and line 32", "weather.duplicates"]),
        ([*plain(ROWS), "2021-07-19 01:00Z,9,0,20,0"], ["weather.time_zone"]),
        ([*plain(ROWS), "2921-07-19 01:00,9,0,20,0"], ["line 32", "years apart"]),
        (["time,wind_speed", "2021-02-03 01:00,1"], ["weather.columns.wind_direction"]),
        (plain((t, u, 1 + d // 22.5, c, n) for t, u, d, c, n in records(60)), ['"points"']),
    ],
)
def test_refusals_name_the_cause_and_the_setting(tmp_path, lines, words):
    with pytest.raises(InputError) as refusal:
        prepare(write(tmp_path, *lines))
    assert all(word in str(refusal.value) for word in words), refusal.value


@pytest.mark.parametrize(("choice", "speed"), [("first", 0.5), ("last", 9)])
def test_a_setting_resolves_duplicates(tmp_path, choice, speed):
    path = write(tmp_path, *plain(ROWS), "2021-07-13 01:00,9,0,20,0")
    assert prepare(path, duplicates=choice).values["wind_speed"][0] == speed
