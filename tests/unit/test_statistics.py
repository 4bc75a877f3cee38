"""The streamed statistics against the same taken from all the hours at once."""

import math

import numpy as np
import pytest

import pyplume
from builders import STACK, points, random_weather, scenario

HOURS = 24 * 50  # from 20 December, so that it spans two years and one whole month
AVERAGES = [
    {"hours": 1, "fields": True, "ranks": 5, "percentiles": [0, 50, 99.8, 100]},
    {"hours": 5, "ranks": 3, "fields": True},
    {"hours": 8, "running": True, "ranks": 4, "fields": True},
    {"hours": 24, "ranks": 60, "percentiles": 98, "thresholds": {"so2": [5, 20], "NO2": 0.1}},
    {"monthly": True},
]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return pyplume.run(
        scenario(
            [
                STACK,
                STACK | {"name": "second", "x": 200, "y": 0, "emission": {"NO2": 3, "SO2": 10}},
            ],
            weather=random_weather(tmp_path_factory.mktemp("year") / "weather.csv", HOURS),
            site={"utc_offset": 8},
            grid={"size": 3000, "spacing": 150},
            receptor=points((1200, 100), name="School"),
            group={"name": "new", "sources": "second"},
            average=AVERAGES,
        )
    )


def epa_means(windows):
    """Means over axis 1, divided by at least three quarters of the hours."""
    valid = (~np.isnan(windows)).sum(axis=1)
    least = math.floor(0.75 * windows.shape[1] + 0.9)
    return np.where(valid, np.nansum(windows, axis=1) / np.maximum(valid, least), np.nan)


def blocks(hourly, hours):
    return epa_means(hourly.reshape(-1, hours, hourly.shape[1]))


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-5, atol=1e-25)


@pytest.mark.parametrize(("species", "group"), [("SO2", "all"), ("NO2", "all"), ("SO2", "new")])
def test_long_term_means_leave_out_the_calms(result, species, group):
    hourly = result.fields("1h", species, group=group)[1]
    assert np.isnan(hourly[:, 0]).sum() == result.hours["calm"] > 50
    december = 12 * 24
    for statistic, hours in [
        ("period_mean", hourly),
        ("annual_mean_2021", hourly[:december]),
        ("annual_mean_2022", hourly[december:]),
        ("max_month", hourly[december : december + 744]),
    ]:
        close(result.values(statistic, species, group=group), np.nanmean(hours, axis=0))


def test_blocks_of_any_length_and_running_means(result):
    times, hourly = result.fields("1h", "SO2")
    ends, means = result.fields("5h", "SO2")
    np.testing.assert_array_equal(ends, times[4::5])
    close(means, blocks(hourly, 5))
    ends, means = result.fields("8h_running", "SO2")
    np.testing.assert_array_equal(ends, times[7:])
    close(means, epa_means(np.lib.stride_tricks.sliding_window_view(hourly, 8, 0).swapaxes(1, 2)))


@pytest.mark.parametrize(("label", "ranks"), [("1h", 5), ("5h", 3), ("8h_running", 4)])
def test_ranks_and_their_times(result, label, ranks):
    ends, means = result.fields(label, "SO2")
    order = np.argsort(-np.nan_to_num(means), axis=0, kind="stable")
    for rank in range(1, ranks + 1):
        name = f"max_{label}" if rank == 1 else f"high{rank}_{label}"
        expected = np.nan_to_num(np.take_along_axis(means, order[rank - 1 : rank], axis=0)[0])
        np.testing.assert_array_equal(result.values(name, "SO2"), expected)
        times = result.times(name, "SO2")
        assert np.isnat(times[expected == 0]).all()
        at = np.searchsorted(ends, times[expected > 0])
        np.testing.assert_array_equal(means[at, expected > 0], expected[expected > 0])


def test_days_are_local(result):
    time = result.maximum("max_24h", "SO2").time
    assert (time.hour, time.utcoffset().total_seconds()) == (0, 8 * 3600)


def test_percentiles_and_exceedances(result):
    hourly = result.fields("1h", "SO2")[1]
    for percent in (0, 50, 99.8, 100):
        expected = np.nanpercentile(hourly, percent, axis=0, method="higher")
        close(result.values(f"p{percent}_1h", "SO2"), expected)
    daily = blocks(hourly, 24)
    close(result.values("p98_24h", "SO2"), np.percentile(daily, 98, axis=0, method="higher"))
    for level in (5, 20):
        counts = result.values(f"over{level}_24h", "SO2")
        np.testing.assert_array_equal(counts, (daily > level).sum(axis=0))
        assert counts.max() > 0
    assert "over0.1_24h" in result.statistics("NO2")
    assert "over5_24h" not in result.statistics("NO2")


def test_a_rank_beyond_the_number_of_days_has_no_value(result):
    assert not np.isnan(result.values("high50_24h", "SO2")).any()
    assert np.isnan(result.values("high51_24h", "SO2")).all()


def test_a_named_receptor_keeps_its_hours(result):
    times, values = result.series("school", "NO2", group="new")
    all_times, hourly = result.fields("1h", "NO2", group="new")
    np.testing.assert_array_equal(times, all_times)
    close(values, hourly[:, result.named_receptors["School"]])


@pytest.mark.parametrize(
    ("start", "hours", "rule", "counts"),
    [
        ("2021-06-01T00:00", 17, "mostly_covered", False),
        ("2021-06-01T00:00", 18, "mostly_covered", True),
        ("2021-06-01T00:00", 23, "ending_in_run", False),
        ("2021-06-01T20:00", 4, "ending_in_run", True),
    ],
)
def test_a_day_that_the_run_covers_in_part(start, hours, rule, counts):
    weather = {"start": start, "hours": hours}
    result = pyplume.run(scenario(weather=weather, physics={"partial_blocks": rule}))
    close(result.values("max_24h"), result.values("max_1h") if counts else np.nan)
