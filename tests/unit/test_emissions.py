"""Rates and exit conditions by hour: constants, factors and hourly files."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyplume.emissions import EmissionSchedule
from pyplume.errors import InputError
from pyplume.scenario.validation import build_scenario

NAN = np.nan
FIRST_END = datetime(2020, 2, 29, 23)
STACK = {"name": "A", "height": 30, "diameter": 1, "exit_velocity": 9, "exit_temperature": 400}
STACK |= {"emission": {"SO2": 2}}
AREA = {"name": "B", "kind": "area", "height": 0, "radius": 9, "emission_per_area": {"NO2": 3}}


@pytest.fixture
def schedule(tmp_path):
    (tmp_path / "met.asc").touch()

    def make(*sources, hours=3, runnable=None, speed=None, classes=None, file=None, offset=8):
        if file is not None:
            (tmp_path / "hourly.txt").write_text(file, encoding="utf-8")
            sources = [source | {"hourly": "hourly.txt"} for source in sources]
        data = {"weather": {"file": "met.asc"}, "source": list(sources), "receptor": {}}
        return EmissionSchedule(
            build_scenario(data, tmp_path, "test").scenario,
            np.datetime64(FIRST_END, "s") + 3600 * np.arange(hours),
            np.array(runnable or [True] * hours),
            {
                "wind_speed": np.array(speed or [3.0] * hours),
                "stability_class": np.array(classes or [4.0] * hours),
            },
            None,
            offset,
        )

    return make


@pytest.fixture
def refusal(schedule):
    def refusal(*sources, **more):
        with pytest.raises(InputError) as caught:
            schedule(*sources, **more)
        assert caught.value.origin.endswith("hourly.txt")
        return str(caught.value)

    return refusal


def test_constant_sources(schedule):
    warm = STACK | {"name": "C", "exit_temperature": None, "exit_temperature_excess": 5}
    warm |= {"emission": {"no2": 1, "so2": 4}, "subtract": True, "factors": {"constant": 10}}
    made = schedule(STACK, AREA, warm, hours=5)
    assert made.files == ()
    for start, stop, count in ((0, 1, 1), (1, 4, 3), (3, 99, 2)):
        block = made.block(start, stop)
        assert_array_equal(block.rate, [[[2, 0], [0, 3], [-40, -10]]] * count)
        assert_array_equal(block.exit_velocity, [[9, 0, 9]] * count)
        assert_array_equal(block.exit_temperature, [[400, NAN, NAN]] * count)
        assert_array_equal(block.exit_temperature_excess, [[NAN, 0, 5]] * count)
        assert all(array.flags.c_contiguous for array in vars(block).values())


def _season_hour(start):
    season = [12, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11].index(start.month) // 3
    return 24 * season + start.hour


@pytest.mark.parametrize(
    ("key", "count", "index"),
    [
        ("hour", 24, lambda start: start.hour),
        ("weekday", 7, datetime.weekday),
        ("month", 12, lambda start: start.month - 1),
        ("season_hour", 96, _season_hour),
        ("day_season_hour", 288, lambda t: 96 * {5: 1, 6: 2}.get(t.weekday(), 0) + _season_hour(t)),
    ],
)
def test_calendar_factors_follow_the_start_of_the_hour(schedule, key, count, index):
    made = schedule(STACK | {"factors": {key: list(range(count))}}, AREA, hours=9000)
    rate = np.concatenate([made.block(start, start + 700).rate for start in range(0, 9000, 700)])
    starts = [FIRST_END + timedelta(hours=hour - 1) for hour in range(9000)]
    assert_array_equal(rate[:, 0, 0], [2 * index(start) for start in starts])
    assert_array_equal(rate[:, 1, 1], 3)


def test_factors_by_class_and_speed_multiply_the_others(schedule):
    factors = {"class_speed": list(range(36)), "hour": [0.5] * 24}
    other = STACK | {"name": "C", "factors": factors | {"speed_edges": [1, 2, 3, 4, 5]}}
    weather = {"speed": [1.54, 1.55, 20, NAN], "classes": [1, 2, 7, NAN], "hours": 4}
    rate = schedule(STACK | {"factors": factors}, other, **weather).block(0, 4).rate
    assert_array_equal(rate[:3, :, 0], [[0, 1], [7, 7], [35, 35]])
    assert np.isfinite(rate).all()


EPA = """\
SO HOUREMIS 20  2 29 23 A  5 350 12
SO HOUREMIS 20  2 29 23 B  0.5
SO HOUREMIS 20  2 29 24 A  6 -20 13
SO HOUREMIS 20  2 29 24 B
SO HOUREMIS 20  3  1  1 A  7
SO HOUREMIS 20  3  1  1 B  0.7
"""


def test_the_epa_layout(schedule, tmp_path):
    made = schedule(STACK | {"factors": {"constant": 2}}, AREA, file=EPA)
    assert made.files == (tmp_path / "hourly.txt",)
    block = made.block(0, 3)
    assert_allclose(block.rate, [[[10, 0], [0, 0.5]], [[12, 0], [0, 0]], [[14, 0], [0, 0.7]]])
    assert_array_equal(block.exit_velocity, [[12, 0], [13, 0], [0, 0]])
    assert_array_equal(block.exit_temperature[:, 0], [350, NAN, NAN])
    assert_array_equal(block.exit_temperature_excess[:, 0], [NAN, 20, 1e-5])


def test_only_the_hours_that_are_computed_are_needed(schedule, refusal):
    gappy = EPA.replace("SO HOUREMIS 20  2 29 24 A  6 -20 13\n", "")
    assert schedule(STACK, file=gappy, runnable=[True, False, True]).block(2, 3).rate == 7
    assert 'before line 4: source "A" lacks the hour ending 2020-03-01 00:00' in refusal(
        STACK, file=gappy
    )
    assert "hours ending 2020-03-01 02:00 to 2020-03-01 04:00" in refusal(STACK, file=EPA, hours=6)


def test_an_epa_rate_keeps_its_sign(schedule, refusal):
    negative = EPA.replace("A  ", "A -")
    subtracted = STACK | {"subtract": True}
    assert_array_equal(schedule(subtracted, file=negative).block(0, 3).rate.ravel(), [-5, -6, -7])
    assert "line 1: the rate is -5" in refusal(STACK, file=negative)
    assert "line 1: the rate is 5" in refusal(subtracted, file=EPA)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("350 12", "350", "line 1: got"),
        ("350 12", "nan 12", "line 1: got"),
        ("350 12", "80 12", "line 1: the exit temperature is 80"),
        ("350 12", "350 -1", "line 1: the exit velocity is -1"),
        ("29 24 A", "29 23 A", 'line 3: source "A" already has the hour'),
        ("29 24 A", "30 24 A", "line 3: year 20, month 2, day 30"),
        (" A ", " AA ", 'no row for source "A". Did you mean "AA"?'),
    ],
)
def test_a_faulty_epa_file(refusal, old, new, words):
    assert words in refusal(STACK, AREA, file=EPA.replace(old, new))


TABLE = """\
time,source,so2,NO2,exit_velocity,exit_temperature (degC)
2020-02-29 23:00,a,5,,12,100
2020-02-29 23:00,B,,0.5,,
2020-02-29 24:00,a,0,,,
2020-02-29 24:00,B,,0.6,,
2020-03-01 01:00,B,0,0.7,,
2020-03-01 01:00,a,7,,14,120
2020-03-01 01:00,another,8,8,8,80
"""


def test_one_table_serves_several_sources(schedule):
    block = schedule(STACK, AREA | {"subtract": True}, file=TABLE).block(0, 3)
    assert_allclose(block.rate, [[[5, 0], [0, -0.5]], [[0, 0], [0, -0.6]], [[7, 0], [0, -0.7]]])
    assert_array_equal(block.exit_velocity, [[12, 0], [0, 0], [14, 0]])
    assert_allclose(block.exit_temperature[:, 0], [373.15, NAN, 393.15])
    assert_array_equal(block.exit_temperature_excess[:, 0], [NAN, 0, NAN])


def test_what_a_table_leaves_out_stays_constant(schedule, refusal):
    table = "time;SO2 (kg/h)\n" + "".join(f"2020-02-29T{15 + h}:00Z;{3.6 * h}\n" for h in range(3))
    stack = STACK | {"emission": {"SO2": 2, "NO2": 4}}
    block = schedule(stack, file=table).block(0, 3)
    assert_allclose(block.rate[:, 0], [[0, 4], [1, 4], [2, 4]])
    assert (block.exit_velocity == 9).all()
    assert (block.exit_temperature == 400).all()
    assert "Set site.utc_offset" in refusal(stack, file=table, offset=None)


def test_remarks_and_the_spelling_of_accents_do_no_harm(schedule):
    table = "time,source,SO2,Remarks\n2020-02-29 23:00,Su\u0308d,5,checked\n"
    assert schedule(STACK | {"name": "Süd"}, file=table, hours=1).block(0, 1).rate == 5


def test_settings_settle_a_table_in_doubt(schedule):
    settings = {"date_order": "dmy", "columns": {"SO2": "flux"}, "units": {"SO2": "kg/s"}}
    table = "time,flux\n29/02/2020 23:00,1\n01/03/2020 00:00,2\n01/03/2020 01:00,3\n"
    rate = schedule(STACK | {"hourly_table": settings}, file=table).block(0, 3).rate
    assert_allclose(rate.ravel(), [1000, 2000, 3000])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("a,5,", "a,-5,", "line 2: so2 is -5"),
        ("a,5,", "a,,", "line 2: SO2 is blank"),
        ("a,5,,", "a,5,1,", 'line 2: source "A" has no NO2'),
        ("23:00,a", "23:00,", "line 2: source is blank"),
        (",12,", ",,", "line 2: exit_velocity is blank"),
        (" (degC)", "", "line 2: exit_temperature is 100 K"),
        ("so2", "SO2 (mg/m3)", "cannot be converted"),
        ("exit_velocity", "exit_velocty", 'Did you mean "exit_velocity"?'),
        ("24:00,a", "23:00,a", 'line 4: source "A" already has the hour'),
        ("24:00,a", "23:30,a", "line 4: 2020-02-29 23:30 is not the end of an hour"),
        ("24:00,B", "22:00,B", 'source "B" lacks the hour ending 2020-03-01 00:00'),
    ],
)
def test_a_faulty_table(refusal, old, new, words):
    assert words in refusal(STACK, AREA, file=TABLE.replace(old, new))
