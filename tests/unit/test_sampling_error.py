"""Every mean and maximum of particles carries its error, and the error is honest."""

import re

import numpy as np
import pandas as pd
import pytest

import pyplume
from builders import PASSIVE, random_weather, scenario

LOW_STACK = PASSIVE | {"height": 20}
GRID = {"x": 500, "y": 0, "size": [1200, 400], "spacing": 50}


def particles(source=LOW_STACK, *, hours=1, weather=None, tables=None, **settings):
    weather = weather or {"hours": hours, "mixing_height": 800}
    tables = {"engine": "particle", "particles": settings, "grid": GRID} | (tables or {})
    return scenario(source, weather=weather, **tables)


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """Three days of changing weather, with every kind of statistic."""
    folder = tmp_path_factory.mktemp("days")
    kept = {"ranks": 3, "percentiles": [90], "fields": True}
    tables = {
        "average": [
            {"hours": 1} | kept,
            {"hours": 24} | kept,
            {"hours": 8, "running": True} | kept,
        ],
        "receptor": [{"name": "School", "x": 300, "y": 0}, {"x": -3000, "y": 0}],
        "species": {"name": "SO2", "deposition_velocity": 0.01, "washout": 1e-4},
    }
    weather = random_weather(folder / "weather.csv", 72, start="2021-12-30T01:00")
    given = particles(weather=weather | {"precipitation": 1}, tables=tables, quality=-4)
    with pyplume.run(given, folder / "result.nc") as result:
        yield result, folder / "result.nc"


def test_the_variances_of_hours_add_up_in_every_mean(days):
    result, _ = days
    values = result.fields("1h")[1]
    variances = (values * result.fields("1h", relerr=True)[1]) ** 2

    def expected(start, stop):
        total = values[start:stop].sum(axis=0)
        return np.sqrt(variances[start:stop].sum(axis=0)) / np.where(total, total, np.inf)

    plain = values.max(axis=0) > 1e-6
    for found, (start, stop) in [
        (result.values("period_mean_relerr"), (0, 72)),
        (result.values("annual_mean_2021_relerr"), (0, 48)),
        (result.values("annual_mean_2022_relerr"), (48, 72)),
        (result.fields("24h", relerr=True)[1][1], (24, 48)),
        *((result.fields("8h_running", relerr=True)[1][n], (n, n + 8)) for n in (0, 13, 64)),
    ]:
        seen = plain & (values[start:stop].sum(axis=0) > 1e-12)
        assert seen.sum() > 20
        assert found[seen] == pytest.approx(expected(start, stop)[seen], rel=1e-4)


@pytest.mark.parametrize("label", ["1h", "24h", "8h_running"])
def test_a_rank_keeps_the_error_of_its_own_mean(days, label):
    result, _ = days
    values, errors = result.fields(label)[1], result.fields(label, relerr=True)[1]
    in_order = -np.sort(-values, axis=0)
    percentile = len(values) - int(np.ceil(0.9 * (len(values) - 1)))
    for name, rank in {"max": 1, "high2": 2, "high3": 3, "p90": percentile}.items():
        of_that_rank = values == in_order[rank - 1]  # several, where means tie
        assert (of_that_rank & (errors == result.values(f"{name}_{label}_relerr"))).any(0).all()


def test_a_named_receptor_has_the_error_of_each_hour(days):
    result, _ = days
    in_fields = result.fields("1h", relerr=True)[1][:, result.named_receptors["School"]]
    assert result.series("School", relerr=True)[1] == pytest.approx(in_fields, rel=1e-5)
    assert list(result.series_table()["School_relerr"]) == pytest.approx(in_fields, rel=1e-5)


def test_the_export_has_an_error_for_every_statistic_and_zero_for_nothing(days, command, tmp_path):
    result, path = days
    command("export", str(path), "-o", "table.csv", "--unit", "mg/m3")
    table = pd.read_csv(tmp_path / "table.csv")
    assert {"dry_dep", "wet_dep"} < set(result.statistics())
    assert (table["p90_1h"] == 0).any()
    for name in result.statistics():
        errors = table[f"{name}_relerr"]
        assert errors.between(0, 1.0001).all()
        assert ((errors == 0) == (table[name] == 0)).all()
        assert result.maximum(name).relerr == pytest.approx(errors[table[name].idxmax()], rel=1e-5)


def test_other_engines_state_no_error():
    result = pyplume.run(scenario(average={"hours": 1, "fields": True}))
    assert result.maximum().relerr is None
    assert not any("relerr" in name for name in result.table())
    with pytest.raises(pyplume.InputError, match="Only particles"):
        result.fields(relerr=True)


@pytest.mark.slow
def test_over_20_seeds_the_real_scatter_is_the_stated_error():
    tables = {"species": {"name": "SO2", "deposition_velocity": 0.01}}
    runs = [pyplume.run(particles(hours=3, tables=tables, quality=-3, seed=s)) for s in range(20)]
    for name in ("period_mean", "dry_dep"):
        values = np.array([result.values(name) for result in runs])
        stated = values * [result.values(f"{name}_relerr") for result in runs]
        high = values.mean(axis=0) > 0.2 * values.mean(axis=0).max()
        ratios = values.var(axis=0, ddof=1)[high] / np.mean(stated**2, axis=0)[high]
        assert np.sqrt(ratios.mean()) == pytest.approx(1, abs=0.3)


@pytest.mark.slow
def test_at_default_quality_the_highest_of_24_steady_hours_is_near_the_converged_value():
    grid = {"x": 1500, "y": 0, "size": [3200, 1000], "spacing": 50}
    result = pyplume.run(particles(hours=24, tables={"grid": grid}))
    converged = result.maximum("period_mean")
    assert converged.relerr < 0.015
    assert result.maximum("max_1h").value == pytest.approx(converged.value, rel=0.15)


def test_a_noisy_maximum_is_reported_with_a_quality_that_cures_it():
    noisy = pyplume.run(particles(PASSIVE, hours=3, quality=-4))
    (warning,) = noisy.warnings
    assert "Too noisy to trust" in warning and "max_1h of SO2" in warning
    quality = int(re.search(r"particles.quality = (-?\d)", warning)[1])
    cured = pyplume.run(particles(PASSIVE, hours=3, quality=quality))
    assert cured.maximum("max_1h").relerr < 0.1


def test_the_warning_names_only_the_ranks_that_the_summary_shows():
    average = {"hours": 1, "ranks": 8}
    noisy = pyplume.run(particles(PASSIVE, hours=9, quality=-4, tables={"average": average}))
    (warning,) = noisy.warnings
    assert re.findall(r"high(\d)_1h", warning) == ["2", "3", "8"]


@pytest.mark.parametrize("target", [1, 4])
def test_a_target_error_is_met_without_waste_and_on_any_number_of_threads(target):
    given = particles(hours=6, target_error=target)
    result = pyplume.run(given, threads=1)
    reached = result.maximum("period_mean").relerr
    assert 0.4 * target < 100 * reached <= target
    assert result.provenance["sampling_error"] == reached
    assert np.array_equal(pyplume.run(given, threads=3).values(), result.values())


def test_the_summary_says_what_was_reached(command, tmp_path):
    (tmp_path / "case.toml").write_text(
        'engine = "particle"\n'
        'particles = { target_error = "5 %" }\n'
        "grid = { size = 1000, spacing = 100 }\n"
        'weather = { wind_speed = 5, wind_direction = 270, stability_class = "D" }\n'
        '[[source]]\nname = "vent"\nkind = "volume"\nheight = 10\nsigma_y = 1\nsigma_z = 1\n'
        "emission = { SO2 = 1 }\n"
    )
    summary = command("run", "case.toml").stdout
    assert re.search(r"max_1h +[\d.]+ +±\d\.\d %", summary)
    assert re.search(r"quality \S+, for a sampling error of ±\d\.\d % .* \(target 5 %\)", summary)
