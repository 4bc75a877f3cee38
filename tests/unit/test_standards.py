"""Standards as data, and the statistics that a run keeps for them."""

import numpy as np
import pandas as pd
import pytest

import pyplume
from builders import points, random_weather, scenario
from pyplume.assessment.applicable import standard_of
from pyplume.standards import built_in_names

HERE = points((900, 0), name="here")


@pytest.mark.parametrize(
    ("name", "species", "average", "level"),
    [
        ("GB 3095-2012", "so₂", "1h", 500),
        ("gb3095-2012-I", "二氧化硫", "1h", 150),
        ("GB3095-1996 grade 3", "CO", "24h", 6000),
        ("gb3095-2026", "pm25", "24h", 60),
        ("gb3095-2026-from-2031", "NO2", "year", 30),
        ("eu-2008", "CO", "8h_running", 10000),
        ("eu-2030", "C6H6", "year", 3.4),
        ("ta-luft", "SO2", "year", 50),
        ("who-2021", "SO2", "24h", 40),
        ("us-naaqs", "SO2", "1h", 196.4),
        ("us-naaqs", "NO2", "1h", 188.0),
        ("hj2.2-2018-d", "HCl", "1h", 50),
    ],
)
def test_limits_by_any_spelling(name, species, average, level):
    assert pyplume.load_standard(name).limit(species, average).level == pytest.approx(level, 1e-3)


def test_every_standard_names_its_source():
    assert all(pyplume.load_standard(name).source for name in built_in_names())


def test_own_file_travels_in_the_result(tmp_path):
    own = tmp_path / "own.toml"
    text = 'title = "地方标准"\nbased_on = "gb3095-1996"\n[[limit]]\nspecies = "SO2"\n'
    own.write_text(text + 'average = "1 h"\nlevel = "100 ppb"\n', "gb18030")
    result = pyplume.run(scenario(standard=str(own)))
    own.unlink()
    assert standard_of(result).limit_on("SO2", "max_1h").level == pytest.approx(
        285.8, abs=0.05
    )  # at 0 °C
    assert standard_of(result).limit_on("SO2", "period_mean").level == 60
    assert standard_of(result).limit_on("SO2", "over150_24h") is None
    assert pyplume.assess(result).standard.title == "地方标准"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ('species = "X", average = "1h", levle = 1', 'Did you mean "level"'),
        ('species = "X", average = "week", level = 1', 'average: got "week"'),
        ('species = "X", average = "1h", level = 0', "level: got 0"),
        ('species = "X", average = "1h", level = nan', "level: got nan"),
        ('species = "X", average = "1h", level = "1 ppm"', "molar_mass"),
        ('species = "X", average = "year", level = 1, rank = 2', "needs an average in hours"),
        ('species = "X", average = "1h", level = 1, rank = 2, percentile = 9', "Keep one"),
        ('species = "X", average = "1h", level = [1, 2]', "grades"),
        ("species = X", "not valid TOML"),
    ],
)
def test_faults_in_a_file(tmp_path, row, words):
    (tmp_path / "own.toml").write_text(f"limit = [{{ {row} }}]")
    with pytest.raises(pyplume.InputError, match=words):
        pyplume.run(scenario(standard=str(tmp_path / "own.toml")))


@pytest.mark.parametrize(
    ("keys", "first", "last"),  # the hours after midnight at which a day's means end
    [
        ({"hours": 1}, 1, 24),
        ({"hours": 8, "running": True}, 1, 24),
        ({"hours": 8, "running": True, "running_day": "within"}, 8, 24),
        ({"hours": 8, "running": True, "running_day": "from_7"}, 15, 31),
    ],
)
def test_daily_maxima_and_years(tmp_path, keys, first, last):
    weather = random_weather(tmp_path / "w.csv", 24 * 20, calm_share=0)
    average = keys | {"daily_max": True, "by_year": True, "ranks": 3, "fields": True}
    average["thresholds"] = {"SO2": 100}
    result = pyplume.run(scenario(weather=weather, receptor=HERE, average=average))
    label = "8h_running_daily_max" if "running" in keys else "1h_daily_max"
    means = pd.Series(result.series("here")[1]).rolling(keys["hours"]).mean().to_numpy()
    days = np.array([np.nanmax(means[24 * d + first - 1 : 24 * d + last]) for d in range(20)])
    assert result.fields(label)[1][:, 0] == pytest.approx(days, rel=1e-5, abs=1e-6)
    for suffix, part in (("", days), ("_2021", days[:12]), ("_2022", days[12:])):
        assert result.values(f"high3_{label}{suffix}") == pytest.approx(np.sort(part)[-3], 1e-5)
        assert result.values(f"over100_{label}{suffix}") == (part > 100).sum()


def test_daily_maximum_keeps_the_sampling_error_of_its_hour(tmp_path):
    weather = random_weather(tmp_path / "w.csv", 24, calm_share=0)
    tables = {"engine": "particle", "particles": {"quality": -3}, "site": {"roughness": 0.2}}
    tables |= {"average": {"hours": 1, "daily_max": True}, "standard": "gb3095-1996"}
    result = pyplume.run(scenario(weather=weather, **tables), threads=1)
    for suffix in ("", "_relerr"):
        assert (
            result.values(f"max_1h_daily_max{suffix}") == result.values(f"max_1h{suffix}")
        ).all()
    hourly = pyplume.assess(result).findings[0]
    assert hourly.relerr == pytest.approx(result.maximum("max_1h").relerr)
