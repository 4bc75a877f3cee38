"""AUSTAL decks: what they become, their weather and series, refusals, and the DMNA export."""

import contextlib
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pyplume
from pyplume.decks import load_input
from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.scenario.toml_file import to_toml
from pyplume.simulation.weather import prepare_weather

START = datetime(2021, 6, 1)
KEYS = {
    **{"az": '"met.akterm"', "z0": 0.2, "qs": -4, "hq": 20, "so2": 10},
    **{"dd": 100, "x0": -200, "nx": 8, "y0": -300, "ny": 5},
}
NO_GRID = dict.fromkeys(("dd", "x0", "nx", "y0", "ny"))
HEIGHTS = "+ Anemometer heights (0.1 m): 41 42 43 44 45 46 47 48 49\n"
WEST = (2, 1, 270, 30, 3)  # the two flags, direction, speed and class


def akterm(records, head=HEIGHTS):
    return head + "".join(
        "AK 1 {:%Y %m %d %H} 00 {} {} {} {} 1 {} 1 -999 9\n".format(START + timedelta(hours=n), *r)
        for n, r in enumerate(records)
    )


def series(columns, *rows):
    form = " ".join(f'"{name}%10.3e"' for name in ("ra", "ua", "lm", *columns))
    lines = (
        f"{START + timedelta(hours=n):%Y-%m-%d.%H:%M:%S} 270 3.0 99999 {row}\n"
        for n, row in enumerate(rows, start=1)
    )
    return f'form "te%20lt" {form}\nmode "text"\n*\n{"".join(lines)}***\n'


def deck_text(**changes):
    keys = KEYS | {key.replace("_", "-").rstrip("-"): value for key, value in changes.items()}
    return "".join(f"{key} {value}\n" for key, value in keys.items() if value is not None)


@pytest.fixture
def write(tmp_path):
    (tmp_path / "met.akterm").write_text(akterm([WEST] * 3))

    def written(text=None, **changes):
        (tmp_path / "austal2000.txt").write_text(text or deck_text(**changes), encoding="utf-8")
        return tmp_path / "austal2000.txt"

    return written


@pytest.fixture
def load(write):
    return lambda text=None, **changes: load_input(write(text, **changes)).scenario


@pytest.fixture
def prepared(tmp_path):
    def weather(records):
        (tmp_path / "records.akterm").write_text(akterm(records))
        given = Weather(file=tmp_path / "records.akterm", prepare_akterm=True)
        return prepare_weather(given, Site(roughness=0.2), "test")

    return weather


def test_any_spelling_is_the_same_deck(load):
    typed = "".join(
        f"- a remark\r\n{key.upper()}\t{str(value).replace('0.2', '0,2')}; ' it's \"so\"\r\n"
        for key, value in reversed(KEYS.items())
    )
    assert load(typed) == load()
    assert load(deck_text().replace("\n", "\n  ").join(("  ", ""))) == load()
    assert load(ti="\"Joe's; plant\" ' remark").title == "Joe's; plant"


def test_an_indented_key_is_ignored_with_a_note(write):
    loaded = load_input(write(deck_text() + "  nox 5\n"))
    assert loaded.scenario.species_names == ("SO2",)
    assert "line 11: it is indented" in loaded.notes[0]


def test_outlets(load):
    cold, warm, heated, timed, tower = load(
        **{"hq": "20 " * 5, "so2": "1 " * 5, "dq": "2 " * 5, "vq": "9 " * 5},
        **{"tq": "10 90 0 0 25", "qq": "0 0 2.5 0 0", "sq": "0 0 0 40 0", "rq": "0 0 0 0 95"},
    ).source
    assert (cold.name, cold.exit_temperature, cold.exit_temperature_excess) == ("01", None, 0)
    assert (warm.exit_temperature, warm.heat_emission) == (363.15, None)
    assert (heated.heat_emission, timed.rise_time) == (2.5e6, 40)
    assert (tower.kind, tower.exit_temperature, tower.exit_humidity) == (
        "cooling_tower",
        298.15,
        95,
    )


def test_boxes_turn_anticlockwise_about_their_corner(load):
    volume, line, mast = load(
        **{"hq": "0 5 10", "so2": "1 1 1", "xq": "10 10 10"},
        **{"aq": "60 0 0", "bq": "40 50 0", "cq": "20 0 10", "wq": "30 90 0"},
    ).source
    assert (volume.size, volume.angle, volume.depth) == ((60, 40), -30, 20)
    assert line.vertices == ((10, 0), (-40, 0))
    assert (mast.size, mast.height, mast.depth) == ((0.1, 0.1), 10, 10)


def test_nested_grids_layers_and_monitors(write):
    nest = {"dd": "50 100", "x0": "-100 -200", "nx": "4 8", "y0": "-100 -300", "ny": "4 5"}
    result = pyplume.run(write(**nest, os='"NOSTANDARD;Kmax=2"', xp=60, yp=-1))
    x, y, fine = result.grid(number=1)
    assert_array_equal([x[0], y[:, 0]], [[-75, -25, 25, 75]] * 2)
    assert_array_equal(result.grid(number=2)[1][:, 0], [-250, -150, -50, 50, 150])
    assert_array_equal(result.z[:-1], np.repeat([1.5, 4.5], 16 + 40))
    assert (result.x[-1], result.y[-1], result.z[-1]) == (75, -25, 1.5)
    assert result.values()[-1] == pytest.approx(fine[1, 3], rel=0.01)
    assert fine[1, 3] > 0


@pytest.mark.parametrize(("height", "side", "cells"), [(10, 16, 126), (40, 40, 100)])
def test_the_default_grid(load, height, side, cells):
    (grid,) = load(**NO_GRID, hq=height).grid
    assert (grid.x, grid.y, grid.spacing, grid.shape) == (0, 0, (side,), (cells, cells))


def test_roughness_and_anemometer(load, tmp_path):
    assert load(z0=0.4).site.roughness == 0.5
    assert [load().weather.wind_height, load(ha=7).weather.wind_height] == [None, 7]
    (tmp_path / "met.akterm").write_text(akterm([WEST] * 3, head=""))
    assert [load().weather.wind_height, load(d0=4).weather.wind_height] == [11.2, 14]


def test_dust_adds_up_and_coarse_dust_only_deposits(write):
    result = pyplume.run(write(so2=None, pm_1=1, pm_2=2, pm_4=3))
    for statistic, parts in (("period_mean", "12"), ("dry_dep", "124")):
        total = sum(result.values(statistic, f"PM-{size}") for size in parts)
        assert total.max() > 0
        assert_allclose(result.values(statistic, "PM"), total, rtol=1e-4, atol=1e-6 * total.max())


def test_hourly_rates_come_from_the_series(write, tmp_path):
    (tmp_path / "Zeitreihe.dmna").write_text(series(["02.so2"], "1", "0", "2,5"))
    deck = write(hq="20 30", so2="1 ?")
    result = pyplume.run(deck)
    assert result.mass_balance["SO2"]["emitted"] == pytest.approx(3600 * (3 + 3.5), rel=1e-5)
    (tmp_path / "same.toml").write_text(to_toml(load_input(deck).scenario, tmp_path))
    assert_array_equal(pyplume.run(tmp_path / "same.toml").values(), result.values())


@pytest.mark.parametrize("celsius", [0, 80])
def test_hourly_exit_conditions_act_as_constant_ones(write, tmp_path, celsius):
    (tmp_path / "series.dmna").write_text(series(["01.vq", "01.tq"], *[f"8 {celsius}"] * 2))
    hourly = pyplume.run(write(dq=1, vq="?", tq="?")).values()
    assert_allclose(hourly, pyplume.run(write(dq=1, vq=8, tq=celsius)).values(), rtol=1e-5)
    assert hourly.max() < 0.9 * pyplume.run(write()).values().max()


@pytest.mark.parametrize(
    ("columns", "row", "said"),
    [
        (["01.nox"], "1", 'has no column "01.so2"'),
        (["01.so2", "01.vq"], "1 1", 'has the column "01.vq"'),
        (["01.so2"], "-1", "line 4: 01.so2 is -1"),
        (["01.so2"], "nan", "line 4: 01.so2 'nan' is not a number"),
        (["01.so2"], "", "line 4: has 4 fields, expected 5"),
    ],
)
def test_a_faulty_series_is_refused(write, tmp_path, columns, row, said):
    (tmp_path / "series.dmna").write_text(series(columns, row))
    with pytest.raises(InputError, match=said):
        pyplume.run(write(so2="?"))


def test_all_that_is_lacking_is_named_at_once(load):
    with pytest.raises(InputError) as caught:
        load(gh='"hills.grid"', xb=5, yb=5, odor=1, as_='"a.aks"', iq="?", os="PERIODIC")
    features = ("terrain", "buildings", "odour hours", "(AKS)", "gridded sources", "PERIODIC")
    assert len(caught.value.problems) == len(features)
    for feature, problem in zip(features, caught.value.problems, strict=True):
        assert feature in problem


def test_zeros_ask_for_nothing(load):
    assert load(odor="0.0", zq="0,0000", qq=0, rq=0, aq=0, qb=1) == load()


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"so2": "1 2"}, 'line 5, so2: got "1 2", expected 1 value'),
        ({"so2": "-1"}, "line 5, so2"),
        ({"so2": "?"}, "needs series.dmna"),
        ({"qq": "?"}, "lacks hourly values of qq"),
        ({"so2": None}, "Add a rate"),
        ({"sox2": 1}, 'Did you mean "so2"'),
        ({"HQ": 1}, "already given on line 4"),
        ({"hq": "2O"}, 'line 4, hq: got "2O"'),
        ({"hq": None}, "there is no source"),
        ({"z0": None}, "z0 is missing"),
        ({"z0": 0}, "line 2, z0"),
        ({"qs": 9}, "line 3, qs"),
        ({"az": None}, "there is no weather"),
        ({"az": "other"}, 'there is no file "other"'),
        ({"nx": None}, "the grid lacks nx"),
        ({"nx": 2.5}, "line 8, nx"),
        ({"dq": -1}, "line 11, dq"),
        ({"aq": 5, "qq": 1}, "rise from a source with an extent"),
        ({"xp": 5000, "yp": 0}, "outside the grid"),
    ],
)
def test_a_fault_is_one_problem(load, changes, said):
    with pytest.raises(InputError) as caught:
        load(**changes)
    (problem,) = caught.value.problems
    assert said in problem


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(
    st.dictionaries(
        st.sampled_from([*KEYS, "xq", "aq", "cq", "wq", "rq", "xp", "yp", "hh", "os", "d0", "ti"]),
        st.sampled_from([None, "", "0", "-1", "?", "1e308", "1 2", '"', '""', "2*3", "NOSTANDARD"]),
        max_size=4,
    ),
    st.sampled_from([{}, NO_GRID]),
)
def test_any_deck_loads_or_is_refused(load, changes, grid):
    with contextlib.suppress(InputError):
        assert load(**grid | changes).engine == "particle"


def test_records_are_spread_over_their_steps(prepared):
    values = prepared([(0, 0, 36, 6, 3)] * 1000).values
    assert set(values["wind_direction"]) == {*range(355, 361), *range(1, 6)}
    assert set(values["wind_speed"]) == {2.8, 2.9, 3.0, 3.1, 3.2, 3.3}
    assert values["wind_speed"].mean() == pytest.approx(6 * 0.514, abs=0.015)


def test_fine_records_pass_and_short_gaps_are_filled(prepared):
    gap = (9, 9, 999, 999, 9)
    weather = prepared([(2, 1, 350, 20, 1), gap, gap, (2, 1, 20, 50, 4), gap, gap, gap, WEST])
    assert_array_equal(weather.values["wind_direction"][:4], [350, 360, 10, 20])
    assert_array_equal(weather.values["wind_speed"][:4], [2, 3, 4, 5])
    assert_array_equal(weather.values["stability_class"][:4], [6, 5, 4, 3])
    assert_array_equal(np.flatnonzero(weather.filled), [1, 2])
    assert_array_equal(np.flatnonzero(weather.missing), [4, 5, 6])


def test_calms_get_a_direction(prepared):
    calm = (2, 1, 0, 0, 1)
    light = [(2, 1, 200, 10, 2), (2, 1, 100, 6, 1)]
    values = prepared([*light, calm, (2, 1, 120, 30, 1), *[calm] * 200]).values
    assert_array_equal(values["wind_speed"][:5], [1, 0.7, 0.7, 3, 0.7])
    assert values["wind_direction"][2] == 110
    assert set(values["wind_direction"][4:]) == set(range(105, 116))


def test_an_unknown_flag_is_refused(prepared):
    with pytest.raises(InputError, match="line 3: the speed's flag is 5"):
        prepared([WEST, (2, 5, 270, 30, 3)])


def read_dmna(path):
    header, body = path.read_text(encoding="utf-8").split("\n*\n")
    rows = [line.partition("'")[0].split() for line in body.splitlines()[:-2]]
    return dict(line.split(maxsplit=1) for line in header.splitlines()), np.array(rows, float)


def test_export_to_dmna(write, command, tmp_path):
    command("run", write(so2=None, nh3=10, xp=250, yp=50), "-o", "result.nc")
    result = pyplume.open_result(tmp_path / "result.nc")
    command("export", "result.nc", "-o", "mean.dmna")
    header, values = read_dmna(tmp_path / "mean.dmna")
    wanted = {"xmin": "-200", "ymin": "-300", "delta": "100", "sk": "0 3", "hghb": "8 5 1"}
    assert wanted.items() <= header.items()
    assert_allclose(values[::-1], result.grid()[2], rtol=1e-5)
    command("export", "result.nc", "-o", "dep.dmna", "--statistic", "dry_dep")
    daily = 86400 * result.grid("dry_dep")[2]
    assert_allclose(read_dmna(tmp_path / "dep.dmna")[1][::-1], daily, rtol=1e-5)
    command("export", "result.nc", "-o", "hours.dmna", "--series")
    assert_allclose(read_dmna(tmp_path / "hours.dmna")[1][:, 0], result.series("01")[1], rtol=1e-5)
    command("export", "result.nc", "-o", "mg.dmna", "--series", "--unit", "mg/m3")
    milligrams = read_dmna(tmp_path / "mg.dmna")[1][:, 0]
    assert_allclose(1000 * milligrams, result.series("01")[1], rtol=1e-5)
    done = command("export", "result.nc", "-o", "a.csv", "--statistic", "max_1h", expect=2)
    assert "--statistic" in done.stderr


def test_dmna_needs_square_cells(load, command, tmp_path):
    text = to_toml(load(), tmp_path).replace("spacing = [100]", "spacing = [100, 50]")
    (tmp_path / "oblong.toml").write_text(text)
    command("run", "oblong.toml", "-o", "result.nc")
    assert "square cells" in command("export", "result.nc", "-o", "a.dmna", expect=2).stderr
