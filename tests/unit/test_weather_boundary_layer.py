"""From observations to the boundary layer: published checks, identities and settings."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from pydantic import ValidationError

from pyplume import InputError
from pyplume.simulation import library
from weather_files import DEMO_YEAR, GREENSBORO, TIANJIN, plain, prepare, records, write


def steady(site=TIANJIN, **settings):
    series = prepare(site=site, **{"wind_direction": 270, "wind_speed": 3} | settings)
    return {name: values[0] for name, values in (series.values | series.extras).items()}


@pytest.fixture(scope="module")
def year():
    return prepare(DEMO_YEAR, GREENSBORO, mixing_method="heat_budget")


@pytest.mark.parametrize(
    ("day", "beijing", "north", "east", "elevation"),
    [(195, 14, 39.1, 117.2, 60.96), (14, 8, 39.1, 117.2, 5.84), (14, 8, 43.8, 87.6, -16.22)],
)
def test_the_sun_of_gb3840(day, beijing, north, east, elevation):
    found = library.call("gb3840_sun_elevation", [day], [beijing - 8], north, east)
    assert found[0] == pytest.approx(elevation, abs=0.01)


def test_the_sun_culminates_early_in_november():
    hours = np.arange(11, 13, 1 / 60)
    sun = library.call("sun_elevation", np.full(len(hours), 306), hours, 51.5, 0)
    assert hours[sun.argmax()] == pytest.approx(12 - 16.4 / 60, abs=0.02)
    assert sun.max() == pytest.approx(90 - 51.5 - 15, abs=0.3)


@pytest.mark.parametrize(
    ("hour", "speed", "cloud", "gb3840", "turner", "pasquill"),
    [
        (12, 1.5, 0, 1, 1, 1),
        (12, 2.0, 4, 1.5, 1, 1.5),
        (16, 3.0, 0, 2.5, 2, 2),
        (12, 5.0, 0, 3, 3, 3),
        (12, 6.5, 0, 4, 3, 3),
        (12, 1.5, 10, 4, 4, 4),
        (2, 1.5, 0, 6, 6, 6),
        (2, 3.0, 2, 5, 6, 5),
        (2, 2.5, 6, 4, 5, 5),
    ],
)
def test_classes_on_a_july_day(hour, speed, cloud, gb3840, turner, pasquill):
    given = {"start": datetime(2021, 7, 15, hour - 1), "wind_speed": speed, "cloud_cover": cloud}
    methods = ("gb3840", "turner", "pasquill")
    found = [steady(stability_method=method, **given)["stability_class"] for method in methods]
    assert found == [gb3840, turner, pasquill]


@pytest.mark.parametrize(
    ("name", "speed", "height", "code"),
    [
        ("D", 3, 619.9, 3),
        ("B", 3, 1957.5, 5),
        ("F", 2, 103.2, 1),
        ("c-d", 3, 619.9, 3),
        ("D", 9, 1239.8, 3),
    ],
)
def test_mixing_heights_of_gb3840_and_klug_manier_codes(name, speed, height, code):
    hour = steady(stability_class=name, wind_speed=speed)
    assert hour["mixing_height"] == pytest.approx(height, abs=0.1)
    assert hour["klug_manier_class"] == code


def test_a_steady_condition_needs_no_position():
    given = {"wind_speed": "18 km/h", "wind_direction": 5, "stability_class": "D"}
    series = prepare(site={}, **given, mixing_height=800, hours=3, wind_rotation=10)
    assert (series.utc_offset, len(series.end_times)) == (None, 3)
    assert series.values["wind_direction"].tolist() == [355] * 3
    assert series.values["friction_velocity"][0] == pytest.approx(0.4 * 5 / np.log(100), rel=1e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {"stability_class": "D"},
        {"wind_speed": 3, "wind_direction": 0},
        {"file": DEMO_YEAR, "wind_speed": 3},
    ],
)
def test_an_incomplete_condition_is_refused(settings):
    with pytest.raises(ValidationError):
        prepare(**settings)


def test_estimating_the_class_asks_for_the_position():
    with pytest.raises(InputError, match=r"case\.toml: .*site\.latitude"):
        prepare(DEMO_YEAR, {})


def test_the_class_table_wins():
    table = {"wind_exponent": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6], "mixing_height": [6, 5, 4, 3, 2, 1]}
    table["temperature_gradient"] = [-0.02, -0.01, 0, 0, 0.01, 0.02]
    hour = steady(stability_class="B~C", mixing_height=900, classes=table)
    assert [hour[name] for name in table] == pytest.approx([0.25, 4.5, -0.005])


def test_the_scales_of_a_year_agree_with_their_definitions(year):
    v, flux = year.values, year.extras["heat_flux"]
    velocity, length = v["friction_velocity"], v["obukhov_length"]
    kinematic = flux * 287 * v["temperature"] / (1004 * v["pressure"])
    free = (np.abs(length) > 1) & (np.abs(length) < 99999)
    defined = -v["temperature"] * velocity**3 / (0.4 * 9.80616 * kinematic)
    np.testing.assert_allclose(length[free], defined[free], rtol=1e-6)
    up = free & (length < 0)
    cube = 9.80616 * kinematic * v["mixing_height"] / v["temperature"]
    np.testing.assert_allclose(v["convective_velocity"][up] ** 3, cube[up], rtol=1e-6)

    def psi(ratio):
        x = (1 - 16 * ratio) ** 0.25
        return 2 * np.log((1 + x) / 2) + np.log((1 + x * x) / 2) - 2 * np.arctan(x) + np.pi / 2

    speed = velocity[up] / 0.4 * (np.log(100) - psi(10 / length[up]) + psi(0.1 / length[up]))
    np.testing.assert_allclose(speed, np.maximum(v["wind_speed"][up], 0.5), rtol=1e-3)
    assert 0.3 < up.mean() < 0.5
    assert 50 <= v["mixing_height"].min() < v["mixing_height"].max() <= 4000


def test_the_mixed_layer_grows_through_a_fine_day(tmp_path):
    path = write(tmp_path, *plain((t, 1, 90, 25, 0) for t, *_ in records(48)))
    height = prepare(path, mixing_method="heat_budget").values["mixing_height"]
    assert (np.diff(height[6:17]) > 0).all()
    assert height[2] == 50
    assert 1500 < height[16] < 2500
    assert height[40] == pytest.approx(height[16], rel=0.01)
    for wetter in (
        {"bowen_ratio": [2] * 6 + [0.2] + [2] * 5},
        {"albedo": 0.6},
        {"land_use": "wetland"},
    ):
        lower = prepare(path, TIANJIN | wetter, mixing_method="heat_budget")
        assert lower.values["mixing_height"][16] < 0.8 * height[16]


def test_roughness_follows_the_wind(tmp_path):
    rows = [
        (t, 3, direction, 20, 5)
        for (t, *_), direction in zip(records(), (10, 100, 359, 360), strict=False)
    ]
    series = prepare(
        write(tmp_path, *plain(rows)), TIANJIN | {"roughness_by_sector": [0.1, 0.2, 0.3, 1]}
    )
    assert series.values["roughness"].tolist() == [0.1, 0.2, 1, 0.1]


def test_cloud_comes_from_radiation_then_humidity(year):
    errors = []
    for ignored in ({}, {"solar_radiation": ""}):
        series = prepare(DEMO_YEAR, GREENSBORO, columns={"cloud_cover": ""} | ignored)
        assert any(
            ("humidity" if ignored else "radiation (") in note for note in series.assumptions
        )
        errors.append(np.abs(series.extras["cloud_cover"] - year.extras["cloud_cover"]).mean())
    assert errors[0] < errors[1] < np.abs(5 - year.extras["cloud_cover"]).mean()


def test_the_period_is_cut_after_the_estimates(year):
    start = datetime(2021, 7, 15, 12)
    part = prepare(
        DEMO_YEAR,
        GREENSBORO,
        mixing_method="heat_budget",
        start=start,
        end=start + timedelta(days=999),
        days=[196, 365],
    )
    assert len(part.end_times) == 12 + 24
    same = np.isin(year.end_times, part.end_times)
    np.testing.assert_array_equal(part.values["mixing_height"], year.values["mixing_height"][same])
    with pytest.raises(InputError, match="2021-01-01 00:00 to 2022-01-01 00:00"):
        prepare(DEMO_YEAR, GREENSBORO, start=datetime(2030, 1, 1))
