"""The ISC file as CALPUFF reads it, and measured turbulence."""

from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from calpuff_decks import weather_line, weather_text
from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.simulation.weather import prepare_weather

NAN = np.nan
SIGMA_V = 0.87266 * (1 - 0.17141**2) ** 0.5  # m/s, for 10 degrees at 5 m/s


@pytest.fixture
def read(tmp_path):
    def series(*texts, site=None, **settings):
        paths = [tmp_path / f"weather{number}.dat" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return prepare_weather(Weather(file=paths, **settings), Site(**site or {}), "test")

    return series


def known(series, name):
    return (series.values | series.extras)[name]


def test_the_extended_columns(read):
    full = {"friction": 0.3, "length": -40, "roughness": 0.5, "code": 19, "rain": 2.5}
    full |= {"gradient": 0.001, "exponent": 0.3, "radiation": 400, "humidity": 100, "flow": -90}
    blank = dict.fromkeys(set(full) - {"flow"})
    hours = full, blank, blank | {"speed": 0, "stability": 7}, {"code": 18, "gradient": 0.03}
    series = read(weather_text(*hours), record_format="calpuff", site={"roughness": 0.25})
    for name, expected in {
        "wind_direction": [90, 270, 270, 270],
        "stability_class": [4, 4, 6, 4],
        "mixing_height": [800] * 4,
        "friction_velocity": [0.3, 0, 0, 0.4],
        "obukhov_length": [-40, -1, 1, 5000],
        "convective_velocity": [0.3 * 50 ** (1 / 3), 0, 0, 0],
        "roughness": [0.5, 0.5, 0.5, 0.1],
        "precipitation": [2.5, 0, 0, 0],
        "frozen_precipitation": [1, NAN, NAN, 0],
        "temperature_gradient": [-0.0048, NAN, NAN, 0.0202],
        "wind_exponent": [0.3, NAN, NAN, NAN],
        "solar_radiation": [400, 0, 0, 0],
        "relative_humidity": [100, 85, 85, 70],
    }.items():
        assert_allclose(known(series, name), expected, err_msg=name)
    assert not series.missing.any()


def test_the_files_exponent_comes_before_the_class_table(read):
    text, classes = weather_text({"exponent": 0.3}, {}), {"wind_exponent": [0.2] * 6}
    assert list(read(text, record_format="calpuff", classes=classes).values["wind_exponent"]) == [
        0.3,
        0.2,
    ]


def test_iscst3_does_not_see_calpuffs_columns(read):
    series = read(weather_text({"exponent": 0.3, "gradient": 0.01}))
    assert not {"wind_exponent", "temperature_gradient"} & set(series.values)


@pytest.mark.parametrize("title", ["Greensboro, 2021. Made by hand.\n", "\n", ""])
def test_the_first_line_may_be_a_title(read, title):
    assert len(read(title + weather_line(), record_format="calpuff").end_times) == 1


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (weather_line(code=46), "line 2: the precipitation code is 46"),
        (weather_line(length=0), r"line 2: u\* is given, but L"),
        (weather_line().replace("5000.0", "******"), "line 2: the L in columns 58 to 67"),
    ],
)
def test_a_bad_extended_value_is_refused(read, line, said):
    with pytest.raises(InputError, match=said):
        read(f"title\n{line}\n", record_format="calpuff")


def test_a_period_beyond_the_weather_is_warned_of(read):
    text = weather_text({}, {})
    assert not read(text, end=datetime(2021, 6, 15, 2)).warnings
    assert "only part" in read(text, end=datetime(2021, 6, 15, 3)).warnings[0]


def test_typed_turbulence_and_scales():
    typed = {"precipitation": 2, "solar_radiation": 300, "friction_velocity": 0.3, "sigma_w": 0.4}
    weather = Weather(wind_speed=5, wind_direction=0, obukhov_length=-20, sigma_theta=10, **typed)
    series = prepare_weather(weather, Site(), "test")
    assert {name: known(series, name)[0] for name in typed} == typed
    assert_allclose(known(series, "sigma_v"), SIGMA_V, rtol=1e-4)
    assert series.values["stability_class"][0] < 4


def test_turbulence_from_a_table(read):
    rows = ["time,ws,wd,class,sigma_theta,sigma_v,sigma_w", "2021-06-15 00:30,5,90,D,10,,0.1"]
    rows += ["2021-06-15 01:00,5,90,D,10,,0.7", "2021-06-15 01:30,5,90,D,10,2,0.3"]
    series = read("\n".join(rows))
    assert_allclose(known(series, "sigma_v"), [SIGMA_V, 2], rtol=1e-4)
    assert_allclose(known(series, "sigma_w"), [0.5, 0.3])


def test_turbulence_from_a_profile_takes_the_speed_at_its_own_level(read):
    surface = "36.1N 79.9W UA_ID: 1 SF_ID: 2 OS_ID: VERSION: 24142\n" + "".join(
        f"21 6 15 166 {hour} -20 0.3 -9 -9 -999 400 120 0.1 1 1 3 270 10 290 2\n" for hour in (1, 2)
    )
    profile = (
        "21 6 15 2 10.0 0 270.0 3.00 17.0 99.0 0.25\n21 6 15 2 50.0 1 270.0 5.00 17.0 10.0 0.40\n"
    )
    series = read(surface, profile)
    assert_allclose(known(series, "sigma_v"), [NAN, SIGMA_V], rtol=1e-4)
    assert_allclose(known(series, "sigma_w"), [NAN, 0.25])
    assert list(series.values["wind_speed"]) == [3, 3]
