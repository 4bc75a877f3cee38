"""The table reader, as its callers use it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyplume import InputError
from pyplume.tables import Column, TableOptions, read_table
from weather_files import write

NAME = Column("name", ("名称",), text=True)
HEIGHT = Column("height", ("高度",), "m", least=0, most=5000, required=True)


def test_declared_and_other_columns_come_converted_with_their_lines(tmp_path):
    path = write(
        tmp_path, "Sources", "", "名称;高度（km）;SO2 (t/a)", "#1;0,2;31,5576", "", "b;1;-"
    )
    table = read_table(path, [NAME, HEIGHT])
    assert table.text("name") == ["#1", "b"]
    assert table["height"].tolist() == [200, 1000]
    assert table.lines.tolist() == [4, 6]
    (other,) = table.others
    rates = table.numbers(other, Column(other.label, unit="g/s", gaps=True))
    assert other.label == "SO2"
    np.testing.assert_allclose(rates, [1, np.nan])


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["name,height", 'a,"1,250.5"', "b,2"], [1250.5, 2]),
        (["name;height", "a;1.250,5", "b;1.250"], [1250.5, 1250]),
        (["name;height", "a;1.5", "b;1.250"], [1.5, 1.25]),
        (["name\theight", "a\t１２", "b\t 1 250 "], [12, 1250]),
        (["name height", '"a b" 1e2', "c .5"], [100, 0.5]),
        (["name,height", ",ft", "a,100", "name,height", "# note", "b,10"], [30.48, 3.048]),
        (["name,height (0.1 m)", "a,15,,", "b,5"], [1.5, 0.5]),
    ],
)
def test_numbers_however_they_are_written(tmp_path, lines, expected):
    np.testing.assert_allclose(
        read_table(write(tmp_path, *lines), [NAME, HEIGHT])["height"], expected
    )


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["name,height", "a,1", "b,-3"], ["line 3", "-3", "0 to 5000 m"]),
        (["name,height", "a,"], ["line 2", "empty"]),
        (["name,height", "a,inf"], ["line 2", "inf"]),
        (["name,height", "a,1_0"], ["line 2", "1_0"]),
        (["name,height", "a,1,5"], ["line 2", "3 cells"]),
        (["name\theight", "a\t1,250"], ["line 2", "decimal or thousands"]),
        (["name,height (kg)", "a,1"], ["kg", "source.units.height"]),
        (["name,hieght", "a,1"], ["hieght", "source.columns.height"]),
        (["height,高度", "1,2"], ["ambiguous", "source.columns.height"]),
        (["name,height", "a,1", '"b,2', "c,3"], ["line 3", "quot"]),
        (["name,height"], ["no rows"]),
        ([], ["empty"]),
    ],
)
def test_a_fault_is_named_with_its_fix(tmp_path, lines, words):
    with pytest.raises(InputError) as refusal:
        read_table(write(tmp_path, *lines), [NAME, HEIGHT], TableOptions("source"))
    assert all(word in str(refusal.value) for word in words), refusal.value


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", "2021-07-13T24:00"),
        ("time", "2021/7/14 0:00"),
        ("time", "2021-07-14"),
        ("time", "2021-07-13 23:59:59.999"),
        ("time", "7/14/2021 12:00:00 AM"),
        ("time", "14.07.2021 00:00"),
        ("time", "14-Jul-21 00:00"),
        ("time", '"July 14, 2021 00:00"'),
        ("time", "2021年7月13日24时"),
        ("time", "2021071400"),
        ("time", "20210714:0000"),
        ("time", "44391"),
        ("date,time", "2021-07-13,24:00"),
        ("date,hour", "20210713,2400"),
        ("日期,时间", "2021-07-13 00:00:00,24"),
        ("Year,Month,Day,Hour,Minute", "2021,Jul,14,0,0"),
        ("年,月,日,时", "21,7,13,24"),
        ("year,doy,hour", "2021,194,24"),
    ],
)
def test_times_however_they_are_written(tmp_path, header, cells):
    # The second row shows that a column of dates does have times of day.
    more = ["2021-07-15 01:00,1"] * (header == "time")
    path = write(tmp_path, f"{header},height", f"{cells},1", *more)
    assert read_table(path, [HEIGHT], timed=True).stamps.times[0] == np.datetime64("2021-07-14")


def test_a_named_zone_follows_its_clocks_back(tmp_path):
    rows = [f"2021-10-31 0{hour}:00,1" for hour in (1, 2, 2, 3)]
    options = TableOptions(time_zone="Europe/Berlin")
    stamps = read_table(write(tmp_path, "time,height", *rows), [HEIGHT], options, timed=True).stamps
    assert stamps.local(None).astype("datetime64[h]").astype(int).tolist() == [
        np.datetime64("2021-10-31T00").astype(int) + hour for hour in range(4)
    ]


CELLS = st.sampled_from(["", "1", "-1", "1,5", "1e999", '"', "time", "height", "(", "24:00", "²"])
CELLS |= st.sampled_from(["2021-02-30", "1/2/3", "year", "month", "day", "hour", "date", "#"])


@given(st.lists(st.lists(CELLS, max_size=5), max_size=4), st.sampled_from(",;\t "))
def test_any_text_is_read_or_refused(tmp_path_factory, rows, separator):
    lines = [separator.join(row) for row in [["time", "height"], *rows]]
    try:
        table = read_table(write(tmp_path_factory.mktemp("any"), *lines), [HEIGHT], timed=True)
    except InputError as error:
        assert error.problems
    else:
        assert (table["height"] >= 0).all()
