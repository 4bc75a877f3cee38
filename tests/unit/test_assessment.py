"""Assessments, against sums made here from the hourly values, and against two papers."""

import csv
import math

import numpy as np
import pandas as pd
import pytest

import pyplume
from builders import PASSIVE, STACK, points, random_weather, scenario
from pyplume.example_files import copy_example

NEW = STACK | {"name": "new", "emission": {"SO2": 200, "CO": 900, "Pb": 0.01, "O3": 50}}
OLD = STACK | {"name": "old", "height": 30, "x": 0, "y": 150, "emission": {"SO2": 40}}
GROUPS = [{"name": name, "sources": name} for name in ("new", "old")]
SCHOOL = "=学校"
DAYS = pd.date_range("2021-01-01", "2023-12-31")
BACKGROUND = pd.Series(np.random.default_rng(3).gamma(2, 12, len(DAYS)).round(1), DAYS)


def run_years(folder, years, **tables):
    """Return a run whose grid has a point at the named receptor."""
    weather = random_weather(folder / "w.csv", 8760 * years, start="2021-01-01T01:00", calm_share=0)
    grid = {"size": 2000, "spacing": 500}
    tables |= {"grid": grid, "receptor": points((1000, 0), name=SCHOOL), "group": GROUPS}
    return pyplume.run(scenario([NEW, OLD], weather=weather, **tables), threads=1)


def hours(result, species="SO2", group="all"):
    times, values = result.series(SCHOOL, species, group=group)
    return pd.Series(values, pd.DatetimeIndex(times) - pd.Timedelta("1h"))


def find(found, average, species="SO2", place=SCHOOL, total=False):
    wanted = (species, average, place, total)
    rows = [
        f for f in found.findings if (f.species, f.limit.average, f.receptor, f.is_total) == wanted
    ]
    return rows[-1]


def highest(values, rank):
    return np.sort(values)[-rank]


def write_limits(path, *rows):
    lines = (f'{{ species = "{s}", average = "{a}", level = {level} }},' for s, a, level in rows)
    path.write_text("\n".join(["limit = [", *lines, "]"]))
    return path


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    return run_years(tmp_path_factory.mktemp("year"), 1, standard="gb3095-2012")


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    path = tmp_path_factory.mktemp("background") / "days.csv"
    BACKGROUND.rename("SO2 (ug/m3)").rename_axis("date").to_csv(path)
    return path


def test_days_are_added_before_the_percentile_is_taken(year, days):
    found = pyplume.assess(year, species="SO2", background=days, remove="old")
    new, old = (hours(year, group=group).resample("D").mean() for group in ("new", "old"))
    totals = (new - old + BACKGROUND).dropna()
    day, row = totals.sort_values().index[-8], find(found, "24h", total=True)
    assert row.value == pytest.approx(totals[day], rel=1e-5)
    assert row.period == f"{day:%Y-%m-%d}"
    parts = (row.contribution, row.other_sources, row.background)
    assert parts == pytest.approx((new[day], -old[day], BACKGROUND[day]), rel=1e-4)
    assert row.exceedances == (totals > 150).sum()
    assert highest((row.factor * new - old + BACKGROUND).dropna(), 8) == pytest.approx(150, 1e-5)
    assert row.highest_emission == pytest.approx(200 * row.factor)
    assert find(found, "year", total=True).value == pytest.approx(totals.mean(), rel=1e-5)

    new, old = (year.fields("24h", "SO2", group=group)[1][:, :-1] for group in ("new", "old"))
    rest, row = BACKGROUND.to_numpy()[:365, None] - old, find(found, "24h", place=None, total=True)
    on_grid = np.sort(new + rest, axis=0)[-8]
    assert row.value == pytest.approx(on_grid.max(), rel=1e-5)
    assert row.area == 500**2 * (on_grid > 150).sum()
    assert np.sort(row.factor * new + rest, axis=0)[-8].max() == pytest.approx(150, 1e-5)


def test_constant_background_shares_and_long_averages(year):
    found = pyplume.assess(year, background={"SO2": "0.03 mg/m3", "so2:year": 8})
    row, all_hours = find(found, "1h", total=True), hours(year)
    assert row.value == pytest.approx(all_hours.max() + 30)
    assert row.time == all_hours.idxmax() + pd.Timedelta("1h")
    assert row.exceedances == (all_hours + 30 > 500).sum()
    assert row.factor == pytest.approx(470 / all_hours.max())
    assert find(found, "year", total=True).value == pytest.approx(all_hours.mean() + 8)
    share = 100 * hours(year, group="old")[all_hours.idxmax()] / all_hours.max()
    assert find(found, "1h").shares == pytest.approx({"old": share, "new": 100 - share}, rel=1e-4)
    quarters = hours(year, "Pb").resample("QS").mean()
    assert find(found, "quarter", "Pb").value == pytest.approx(quarters.max(), rel=1e-5)


@pytest.mark.parametrize("layout", ["chinese", "stations", "hourly"])
def test_background_however_it_was_saved(year, days, tmp_path, layout):
    path, series = tmp_path / "b.csv", BACKGROUND["2021"]
    if layout == "chinese":
        lines = ["日期,二氧化硫（mg/m³）", *(f"{d:%Y/%m/%d},{v / 1000}" for d, v in series.items())]
    elif layout == "stations":
        lines = [
            "Datum;SO2",
            *(
                f"{d:%d.%m.%Y};{f'{v * k:.2f}'.replace('.', ',')}"
                for k in (0.5, 1.5)
                for d, v in series.items()
            ),
        ]
    else:
        ends = pd.to_timedelta(range(1, 25), "h")
        lines = ["TIME,SO2 (UG/M3)", *(f"{d + h},{v}" for d, v in series.items() for h in ends)]
    path.write_text("\r\n".join(lines), "gb18030")
    own, clean = (pyplume.assess(year, species="SO2", background=each) for each in (path, days))
    assert [f.value for f in own.findings] == pytest.approx([f.value for f in clean.findings])


def test_forms_over_three_years(tmp_path):
    result = run_years(tmp_path, 3, standard="us-naaqs")
    found, so2 = pyplume.assess(result), hours(result)
    by_year = so2.resample("D").max().groupby(lambda day: day.year)
    assert find(found, "1h_daily_max").value == pytest.approx(by_year.agg(highest, 4).mean(), 1e-5)
    blocks = hours(result, "CO").resample("8h").mean().groupby(lambda time: time.year)
    assert find(found, "8h", "CO").value == pytest.approx(blocks.agg(highest, 2).max(), 1e-5)
    months = hours(result, "Pb").resample("MS").mean().rolling(3).mean()
    assert find(found, "3month_running", "Pb").value == pytest.approx(months.max(), 1e-5)
    assert not any(f.is_bound for f in found.findings)

    found = pyplume.assess(result, "eu-2008")  # which the run was not told of
    worst = so2.groupby(so2.index.year).agg(highest, 25).max()
    assert find(found, "1h").value == pytest.approx(worst, 1e-5)
    ozone = hours(result, "O3").rolling(8).mean().resample("D").max()
    assert find(found, "8h_running_daily_max", "O3").value == pytest.approx(
        highest(ozone, 76), 1e-5
    )
    season = ozone.resample("MS").mean().rolling(6).mean().max()
    assert find(pyplume.assess(result, "who-2021"), "peak_season", "O3").value == pytest.approx(
        season, 1e-5
    )


def test_daily_maxima_of_groups_are_not_added(year):
    new, old = (hours(year, group=group) for group in ("new", "old"))
    row = find(pyplume.assess(year, "us-naaqs", species="SO2"), "1h_daily_max")
    hour = hours(year)[row.period].idxmax()
    assert row.shares["old"] == pytest.approx(100 * old[hour] / row.value, rel=1e-4)
    assert sum(row.shares.values()) == pytest.approx(100)
    found = pyplume.assess(year, "us-naaqs", species="SO2", remove="old")
    row = find(found, "1h_daily_max", total=True)
    assert row.value == pytest.approx(highest((new - old).resample("D").max(), 4), rel=1e-5)
    assert row.other_sources == pytest.approx(-old[(new - old)[row.period].idxmax()], abs=1e-3)
    assert find(found, "1h_daily_max", place=None, total=True).is_bound


def test_a_missing_statistic_names_its_setting(year, tmp_path):
    found = pyplume.assess(year, "eu-2008", species="SO2")
    bound = find(found, "1h", place=None)
    assert bound.is_bound and bound.complies is None
    assert any("hours = 1, ranks = 25" in note for note in found.report().notes)
    again = pyplume.assess(run_years(tmp_path, 1, standard="eu-2008"), species="SO2")
    assert not any(f.is_bound for f in again.findings)
    assert find(again, "1h", place=None).value < bound.value
    assert find(again, "1h").value == pytest.approx(find(found, "1h").value)
    assert "Unconfirmed: the standard's reference state." in again.report().notes


def test_verdicts(year, tmp_path):
    peak = year.maximum("max_1h", "SO2").value
    for level, complies in ((peak * 1.001, True), (peak * 0.999, False)):
        limits = write_limits(tmp_path / "own.toml", ("SO2", "1h", level))
        assert pyplume.assess(year, limits).complies is complies
    one_hour = pyplume.run(scenario(STACK | {"emission": {"SO2": 1}}))
    assert pyplume.assess(one_hour, "gb3095-2012").complies is None


def test_reference_state(year):
    thin = pyplume.assess(year, air=("10 degC", "850 hPa"))
    factor = 283.15 / 298.15 * 1013.25 / 850
    assert find(thin, "1h").value == pytest.approx(factor * hours(year).max())
    assert find(thin, "year", "Pb").value == pytest.approx(hours(year, "Pb").mean())


def test_removal_in_any_of_three_ways(tmp_path):
    tables = {"weather": random_weather(tmp_path / "w.csv", 72), "standard": "gb3095-2012"}
    runs = [
        (scenario([NEW, OLD], group=GROUPS[1:], **tables), "old"),
        (scenario([NEW, OLD | {"subtract": True}], group=GROUPS, **tables), "old"),
        (scenario(NEW, **tables), pyplume.run(scenario(OLD, **tables))),
    ]
    found = [pyplume.assess(pyplume.run(s), remove=r, background={"SO2": 40}) for s, r in runs]
    values = [find(each, "24h", place=None, total=True).value for each in found]
    assert values == pytest.approx([values[0]] * 3, rel=1e-5)
    assert [each.criteria[1].percent for each in found] == pytest.approx(
        [found[0].criteria[1].percent] * 3, rel=1e-4
    )


def test_protection_distance_and_nested_areas(tmp_path):
    grids = [{"size": 1000, "spacing": 20}, {"size": 4000, "spacing": 100}]
    result = pyplume.run(scenario(PASSIVE | {"height": 2}, grid=grids))
    on_axis = result.values("max_1h")[(result.x == 400) & (result.y == 0)][0]
    limits = write_limits(tmp_path / "own.toml", ("SO2", "1h", 0.999 * on_axis))
    (tmp_path / "site.csv").write_text("x,y\n-90,-90\n110,-90\n110,90\n-90,90\n")
    found = pyplume.assess(result, limits, boundary=tmp_path / "site.csv")
    assert found.protection_distance == 290
    assert not found.protection[0].reaches_edge
    fine = result.grid("max_1h")
    assert found.findings[0].area == 400 * ((fine[2] > 0.999 * on_axis) & (fine[0] > 110)).sum()
    limits = write_limits(limits, ("SO2", "1h", 1))
    assert pyplume.assess(result, limits, boundary=tmp_path / "site.csv").protection[0].reaches_edge


def steady(tmp_path, concentrations, **tables):
    """Return a steady day with these concentrations [mg/m³] at its one receptor."""
    path = tmp_path / "steady.csv"
    rows = (f"2021-06-01 {hour:02}:00,5,270,15,D,900" for hour in range(1, 25))
    header = "time,wind_speed,wind_direction,temperature,stability_class,mixing_height"
    path.write_text("\n".join([header, *rows]))
    tables |= {"weather": {"file": str(path)}, "receptor": points((2000, 0), name=SCHOOL)}
    per_gram = pyplume.run(scenario(STACK | {"emission": {"X": 1}}, **tables)).values()[0]
    emission = {name: 1000 * value / per_gram for name, value in concentrations.items()}
    return pyplume.run(scenario(STACK | {"emission": emission}, **tables))


@pytest.mark.parametrize(
    (
        "average",
        "published",
    ),  # Zhou et al. (2012), table 4: mg/m³ and %, of the tower and the stack
    [
        ("1h", {"SO2": (0.06782, 13.6, 0.03491, 7.0), "NO2": (0.05723, 23.9, 0.02948, 12.3)}),
        (
            "24h",
            {
                "SO2": (0.00901, 6.0, 0.00441, 2.9),
                "PM10": (0.00182, 1.2, 0.00094, 0.6),
                "NO2": (0.00761, 6.3, 0.00376, 3.1),
            },
        ),
        (
            "year",
            {
                "SO2": (0.00094, 1.6, 0.00057, 0.9),
                "PM10": (0.00019, 0.2, 0.00012, 0.1),
                "NO2": (0.00079, 1.0, 0.00048, 0.6),
            },
        ),
    ],
)
def test_tianjin_percentages(tmp_path, average, published):
    for column in (0, 2):
        result = steady(tmp_path, {name: row[column] for name, row in published.items()})
        found = pyplume.assess(result, "gb3095-1996")
        for name, row in published.items():
            assert find(found, average, name).percent == pytest.approx(row[column + 1], abs=0.06)


@pytest.mark.parametrize(
    ("species", "average", "concentration", "counts"),  # Zhang et al. (2012), tables 6 and 7
    [
        ("SO2", "year", 0.058, [1, 2, 2]),
        ("SO2", "year", 6.8e-4, [30, 89, 148]),
        ("SO2", "year", 3.7e-4, [55, 163, 271]),
        ("CO", "24h", 18.0, [1, 1, 1]),
        ("CO", "24h", 0.2096, [20, 20, 29]),
        ("CO", "24h", 0.1470, [28, 28, 41]),
        ("CO", "24h", 0.1146, [35, 35, 53]),
        ("CO", "24h", 0.2, [20, 20, 30]),  # a whole ratio is not rounded up
    ],
)
def test_coal_fire_counts(tmp_path, species, average, concentration, counts):
    result = steady(tmp_path, {species: concentration})
    found = (pyplume.assess(result, f"gb3095-1996-{grade}") for grade in ("I", "II", "III"))
    assert [find(each, average, species).sources_to_limit for each in found] == counts


def test_coal_fire_table_8(tmp_path):
    """The limit is the value at 30 m, where the class B curve of the standard holds."""
    path = copy_example("coal-fire", tmp_path)
    text = path.read_text("utf-8").replace("exponent = 0.865014", "exponent = 0.914370")
    path.write_text(text + "\n[[receptor]]\nx = 30\ny = 0\n", "utf-8")
    result = pyplume.run(path)
    rows = [(gas, "1h", result.values("max_1h", gas)[-1]) for gas in ("CO2", "CH4")]
    found = pyplume.assess(result, write_limits(tmp_path / "own.toml", *rows))
    assert [f.sources_to_limit for f in found.findings if f.receptor] == [86, 123, 158] * 2


def test_tianjin_example_gives_the_tower_and_stack_table(tmp_path, command):
    path = copy_example("tianjin-tower", tmp_path)
    path.write_text(path.read_text("utf-8").replace("spacing = 200", "spacing = 2000"), "utf-8")
    with pyplume.run(path, tmp_path / "result.nc", threads=1) as result:
        tower, stack = (result.maximum("max_1h", "NO2", group=g).value for g in ("tower", "stack"))
    command("assess", "result.nc", "--group", "tower", "--group", "stack", "-o", "t.csv")
    table = pd.read_csv(tmp_path / "t.csv").query("Table == 'Contributions compared'")
    assert len(table) == 8
    row = table.query("Species == 'NO2' and Average == '1 h'").iloc[0]
    assert row["tower: Of limit (%)"] == pytest.approx(tower / 2.4)
    assert row["tower / stack"] == pytest.approx(tower / stack)


def test_names_stay_text_in_every_format(year, tmp_path):
    from openpyxl import load_workbook

    found = pyplume.assess(year, species="SO2", background={"SO2": 0}, remove="old")
    report = found.report("zh", unit="mg/m3")
    for extension in ("csv", "xlsx", "md"):
        report.write(tmp_path / f"t.{extension}")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1]["预测点"] == f"'{SCHOOL}"
    assert float(rows[1]["贡献值 (mg/m³)"]) == pytest.approx(find(found, "1h").value / 1000)
    assert min(float(row["其他源增减 (mg/m³)"] or 0) for row in rows) < 0  # numbers stay numbers
    book = load_workbook(tmp_path / "t.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == SCHOOL} == {"s"}
    assert math.isclose(
        book.worksheets[0]["H3"].value, find(found, "1h").value / 1000, rel_tol=1e-6
    )
    assert f"| {SCHOOL} |" in (tmp_path / "t.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"standard": "gb3096"}, "no such standard"),
        ({"standard": "hj2.2-2018-d"}, "has no limit for SO2"),
        ({"background": {"S02": 3}}, 'Did you mean "SO2"'),
        ({"background": {"SO2": -3}}, "expected 0 to"),
        ({"background": {"SO2": "none.csv"}}, "a file that exists"),
        ({"background": {"SO2:8h": 3}}, 'no limit for "8h"'),
        ({"remove": "olde"}, 'Did you mean "old"'),
        ({"remove": "old", "group": "old"}, "overlaps"),
        ({"boundary": [(0, 0), (1, 1)]}, "no polygon"),
        ({"air": (15, 101325)}, "15 degC"),
    ],
)
def test_bad_input(year, options, words):
    with pytest.raises(pyplume.InputError, match=words):
        pyplume.assess(year, **options)


def test_background_of_another_year_is_refused(year, tmp_path):
    BACKGROUND["2022"].rename("SO2").rename_axis("date").to_csv(tmp_path / "b.csv")
    with pytest.raises(pyplume.InputError, match="0 of the run's 365 days"):
        pyplume.assess(year, background=tmp_path / "b.csv")
