"""PLOTFILE and POSTFILE exports. The expected columns are those that AERMOD 24142 writes."""

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import pyplume
from builders import STACK, random_weather, scenario
from pyplume.cli.export import export

TITLES = "*        X             Y      AVERAGE CONC    ZELEV    ZHILL    ZFLAG    AVE     GRP   "


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("epa")
    tables = scenario(
        [STACK, STACK | {"name": "huge", "emission": {"SO2": 1e8}}],
        title="天津\nplant",
        preset="isc3",
        site={"utc_offset": 8, "elevation": 0},
        weather=random_weather(folder / "weather.csv", 48, start="2021-12-31T01:00"),
        grid={"name": "east 5%", "kind": "polar", "distances": [900], "directions": [90]},
        receptor=[
            {"x": 700, "y": -100, "height": 3, "elevation": 15, "hill_height": 80},
            {"x": 0, "y": 0},
        ],
        group={"name": "small", "sources": ["stack"]},
        average=[{"hours": 1, "fields": True, "ranks": 2}, {"hours": 24, "percentiles": 98}],
    )
    pyplume.run(tables, output=folder / "result.nc").close()
    return folder / "result.nc"


def exported(stored, name, *options):
    path = stored.with_name(name)
    CliRunner().invoke(export, [str(stored), "-o", str(path), *options], catch_exceptions=False)
    lines = path.read_text("ascii").splitlines()
    assert [line.startswith("*") for line in lines[:9]] == [True] * 8 + [False]
    return lines[3:8], lines[8:], np.array([float(line[28:42]) for line in lines[8:]])


def test_a_plotfile_of_ranks(stored):
    header, lines, values = exported(stored, "a.plt", "--statistic=high2_1h", "--group=small")
    assert header[:4] == [
        "*         PLOT FILE OF  HIGH   2ND HIGH  1-HR VALUES FOR SOURCE GROUP: SMALL   ",
        "*         FOR A TOTAL OF     3 RECEPTORS.",
        "*         FORMAT: (3(1X,F13.5),3(1X,F8.2),3X,A5,2X,A8,2X,A5,5X,A8,2X,I8)",
        f"{TITLES}    RANK     NET ID   DATE(CONC)",
    ]
    assert lines[0][42:-8] == "     0.00     0.00     0.00    1-HR  SMALL       2ND     EAST_5_   "
    assert lines[1].startswith("     700.00000    -100.00000")
    assert lines[1][42:69] == "    15.00    80.00     3.00"
    assert lines[2].endswith("2ND                      0")
    _, hours, hourly = exported(stored, "a.pst", "--group=small")
    second = np.argsort(hourly[::3])[-2]
    assert (values[0], lines[0][-8:]) == (hourly[3 * second], hours[3 * second][89:97])


def test_a_plotfile_of_means_keeps_its_columns_for_huge_values(stored):
    header, lines, values = exported(stored, "b.plt")
    assert header[3] == f"{TITLES}   NUM HRS   NET ID"
    assert lines[0][69:] == "  PERIOD  ALL       00000048  EAST_5_ "
    assert values.max() > 1e7
    assert_allclose(values, pyplume.open_result(stored).values(), rtol=1e-7)


def test_a_postfile_has_every_local_hour_and_zero_in_calms(stored):
    header, lines, values = exported(stored, "b.pst", "--group=small", "--unit=ng/m3")
    assert header[0].startswith("*         POST/PLOT FILE OF CONCURRENT  1-HR VALUES FOR SOURCE")
    assert header[3] == f"{TITLES}    DATE     NET ID"
    stamps = [f"{day}{hour:02d}" for day in (211231, 220101) for hour in range(1, 25)]
    assert [line[89:97] for line in lines[::3]] == stamps
    fields = pyplume.open_result(stored).fields(group="small")[1]
    assert np.isnan(fields).any()
    assert_allclose(values, 1000 * np.nan_to_num(fields).ravel(), atol=1e-5)


@pytest.mark.parametrize(
    ("name", "option", "words"),
    [
        ("c.pst", "--average=24", "fields were not kept"),
        ("c.pst", "--statistic=max_1h", "Use --average"),
        ("c.plt", "--statistic=p98_24h", "no place for p98_24h"),
        ("c.plt", "--statistic=annual_mean", "whole calendar years"),
        ("c.plt", "--series", "every receptor"),
        ("c.csv", "--average=1h", ".pst"),
    ],
)
def test_what_a_file_cannot_hold_is_refused(stored, name, option, words):
    with pytest.raises(pyplume.InputError, match=words):
        exported(stored, name, option)
    assert not stored.with_name(name).exists()
