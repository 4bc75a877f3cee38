"""Puffs in a wind field: they follow it and its boundary layer, and split under its shear."""

import numpy as np
import pytest

import pyplume
from builders import AREA, PASSIVE, STACK, VOLUME, points, random_weather, scenario
from made_up_winds import write_winds

DISPERSIONS = pytest.mark.parametrize("dispersion", ["profiles", "curves"])
NIGHT = {"IPGT": 6, "USTAR": 0.1, "ZI": 60, "EL": 15, "WSTAR": 0}
DAY = {"IPGT": 2, "USTAR": 0.4, "ZI": 800, "EL": -20, "WSTAR": 1.86}
WHOLE = {"vertical": False, "horizontal": False}


@pytest.fixture
def run(tmp_path):
    """Return a function that gives the last hour's values, and checks the mass balance."""

    def run(wind, receptors, source=PASSIVE, *, puff, spacing=500, hours=3, surface=None):
        field = {"cells": 40, "spacing": spacing, "hours": hours, **(surface or {})}
        case = {"engine": "puff", "source": source, "receptor": points(*receptors), "puff": puff}
        case |= {"windfield": write_winds(tmp_path / "calmet.dat", wind, **field)}
        result = pyplume.run(case | {"average": {"hours": 1, "fields": True}})
        fates = dict(result.mass_balance["SO2"])
        assert fates.pop("emitted") == pytest.approx(sum(fates.values()), rel=1e-10)
        return result.fields()[1][-1]

    return run


def west_wind(x, y, z):
    return 5, 0


def two_sides(west, east, border):
    return {key: lambda x, y, k=key: np.where(x < border, west[k], east[k]) for key in west}


@DISPERSIONS
def test_puffs_go_round_a_bend(run, dispersion):
    def bend(x, y, z):
        return np.where(x < 3000, 5, 0), np.where(x < 3000, 0, 5)

    puff = {"dispersion": dispersion, "convergence_limits": [1, 1]}
    beyond, round_it = run(bend, [(8000, 0), (3100, 4900)], puff=puff)
    (straight,) = run(west_wind, [(8000, 0)], puff=puff)
    assert beyond == 0
    assert round_it == pytest.approx(straight, rel=0.1)


@DISPERSIONS
@pytest.mark.parametrize(("height", "reached"), [(30, 0), (450, 1)])
def test_puffs_take_the_wind_of_their_height(run, dispersion, height, reached):
    def turning(x, y, z):
        return (5, 0) if z < 160 else (0, 5)

    ends = [(4000, 0, 30), (0, 4000, 450)]
    source = PASSIVE | {"height": height}
    values = run(turning, ends, source, puff={"dispersion": dispersion}, surface=NIGHT)
    assert np.flatnonzero(values > 1).tolist() == [reached]


@DISPERSIONS
def test_a_high_plume_comes_down_where_the_ground_turns_warm(run, dispersion):
    source, puff = PASSIVE | {"height": 200}, {"dispersion": dispersion}
    coast = two_sides(NIGHT, DAY, 5000)
    before, after = run(west_wind, [(4000, 0), (7000, 0)], source, puff=puff, surface=coast)
    (at_sea,) = run(west_wind, [(7000, 0)], source, puff=puff, surface=NIGHT)
    assert after > 20
    assert max(before, at_sea) < 0.01 * after


@pytest.mark.parametrize("rate", [2e-4, -2e-4])
def test_converging_air_deepens_a_puff_and_diverging_air_thins_it(run, rate):
    """With hardly any turbulence the depth changes by exp(rate t)."""

    def funnel(x, y, z):
        return 5, -rate * y

    source = VOLUME | {"x": 0, "y": 0, "height": 1000, "sigma_z": 40}
    heights = np.arange(700, 1300, 2.0)

    def depth(**puff):
        puff |= {"dispersion": "similarity", "minimum_sigma_w": [0.001] * 6}
        values = run(funnel, [(8000, 0, z) for z in heights], source, puff=puff, surface=NIGHT)
        return np.sqrt(np.average((heights - 1000) ** 2, weights=values))

    assert depth() == pytest.approx(40 * np.exp(rate * 8000 / 5), rel=0.02)
    assert depth(convergence_limits=[3e-4, 4e-4]) == pytest.approx(40, rel=0.02)
    assert depth(thinning=False) == pytest.approx(40 * np.exp(max(rate, 0) * 1600), rel=0.02)


@DISPERSIONS
def test_the_air_under_a_falling_lid_goes_its_own_way(run, dispersion):
    """Beyond 30 km the lid falls, and the low wind turns south and the high wind north."""

    def sheared(x, y, z):
        return 5, np.where(x < 30_000, 0, -4 if z < 320 else 4)

    field = {"spacing": 5000, "hours": 8, "surface": two_sides(DAY, NIGHT, 30_000)}
    north = np.arange(-60_000, 60_001, 2000)

    def centre(**splitting):
        puff = {"dispersion": dispersion, "splitting": WHOLE | splitting}
        return np.average(
            north, weights=run(sheared, [(80_000, y) for y in north], puff=puff, **field)
        )

    assert centre() > 0
    assert centre(vertical=True) < -15_000


@DISPERSIONS
def test_a_wide_puff_parts_where_the_flow_does(run, dispersion):
    def parting(x, y, z):
        return 1, 2 * np.sign(y) * (np.abs(y) > 500)

    source = VOLUME | {"x": -8000, "y": 0, "sigma_y": 900}
    x, y = (each.ravel() for each in np.mgrid[-9000:9001:500, -9000:9001:500])

    def share_aside(**splitting):
        puff = {"dispersion": dispersion, "splitting": WHOLE | splitting}
        values = run(parting, zip(x, y, strict=True), source, hours=4, puff=puff, surface=NIGHT)
        return values[y > 5000].sum() / values.sum(), values[y < -5000].sum() / values.sum()

    north, south = share_aside(horizontal=True)
    assert north == pytest.approx(south, rel=0.1)
    assert north > 0.02 > 5 * max(share_aside())


@DISPERSIONS
def test_a_field_without_wind_spreads_puffs_every_way_alike(run, dispersion):
    ring = [(300, 0), (0, -300), (-180, 240)]
    source, still = VOLUME | {"x": 0, "y": 0}, NIGHT | {"USTAR": 0}
    values = run(lambda *_: (0, 0), ring, source, puff={"dispersion": dispersion}, surface=still)
    assert values.min() > 0
    np.testing.assert_allclose(values, values[0], rtol=0.03)


def on_flat_ground(source, weather, **options):
    """Return the means without a wind field, and with one that is made from the station."""
    site = {"latitude": 45, "longitude": 10, "utc_offset": 1, "roughness": 0.1}
    case = scenario(source, engine="puff", weather=weather, site=site)
    case |= {"grid": {"size": 12_000, "spacing": 200}, "puff": {"domain": [-1e4, -1e4, 1e4, 1e4]}}
    field = {"windfield": {"domain": {"size": 20_000, "spacing": 500}}}
    return [pyplume.run(each, **options).values() for each in (case, case | field)]


def assert_same_about_the_maximum(without, within):
    high = without > 0.5 * without.max()
    np.testing.assert_allclose(within[high], without[high], rtol=0.05)


@pytest.mark.parametrize("source", [STACK, AREA], ids=lambda source: source["name"])
@pytest.mark.parametrize(
    ("stability", "speed", "lid"), [("A", 2, 900), ("D", 5, 900), ("F", 2, 200)]
)
def test_on_flat_ground_the_field_changes_nothing(source, stability, speed, lid):
    weather = {"stability_class": stability, "wind_speed": speed, "mixing_height": lid}
    weather |= {"hours": 4, "start": "2021-06-01T12:00"}
    assert_same_about_the_maximum(*on_flat_ground(source, weather))


def test_nor_in_changing_weather_with_any_number_of_threads(tmp_path):
    sources, weather = [STACK, VOLUME], random_weather(tmp_path / "weather.csv", 12)
    without, within = on_flat_ground(sources, weather, threads=1)
    assert_same_about_the_maximum(without, within)
    np.testing.assert_array_equal(on_flat_ground(sources, weather, threads=2)[1], within)
