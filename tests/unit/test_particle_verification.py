"""The verification cases of VDI 3945 Part 3, by their numbers in AUSTAL2000's test suite."""

import numpy as np
import pytest

import pyplume
from builders import PASSIVE, WEST_WIND

pytestmark = pytest.mark.slow

STILL = {"wind_speed": 0, "sigma_u": 0, "sigma_v": 0, "time_u": 10, "time_v": 10}
HOMOGENEOUS = STILL | {"sigma_w": 0.5, "time_w": 4}  # K = 1 m2/s
CLOSED = {"periodic": True, "reflecting_top": True}
FIRST_HOUR = {"factors": {"weekday_hour": [1] + [0] * 167}}  # of a run that starts on a Monday
SQUARE = {"name": "square", "kind": "area", "x": -500, "y": -500, "size": [1000, 1000]}
PULSE = SQUARE | FIRST_HOUR | {"height": 0, "depth": 200, "emission": {"X": 1e5 / 3600}}
FLUX = SQUARE | FIRST_HOUR | {"height": 200, "emission": {"X": 1}}  # 1 ug/m2/s
COLUMN = np.arange(0, 201, 10.0)
BOW = np.sin(np.pi * COLUMN / 400)
INHOMOGENEOUS = STILL | {"sigma_w": 0.5 * (1 - 0.8 * BOW), "time_w": 1 + 20 * BOW}


def middles(levels):
    return (levels[1:] + levels[:-1]) / 2


def run(source, *, hours, weather=None, **tables):
    weather = WEST_WIND | {"hours": hours, "start": "2024-01-01T00:00"} | (weather or {})
    tables["average"] = {"hours": 1, "fields": True}
    return pyplume.run(
        {"engine": "particle", "source": source, "weather": weather, **tables}, threads=1
    )


def last_mean(result):
    """Return the last hour's mean and its standard deviation."""
    values = result.fields()[1][-1]
    return values, values * result.fields(relerr=True)[1][-1]


def assert_within_error(found, error, exact):
    """No value is far off, and together they scatter about the exact ones as their errors say.

    The limits allow for errors that are themselves estimated from eight samples.
    """
    scores = (found - exact) / error
    assert np.abs(scores).max() < 4.5
    assert np.sqrt(np.mean(scores**2)) < 1.6


def taylor(sigma, time_scale, age):
    """Return the variance of position in homogeneous turbulence."""
    return 2 * (sigma * time_scale) ** 2 * (age / time_scale + np.expm1(-age / time_scale))


def moments(weights, positions, cell):
    """Return the centroid and the variance along the first axis, less that of the cells."""
    total = weights.sum(axis=0)
    centroid = positions @ weights / total
    return centroid, positions**2 @ weights / total - centroid**2 - cell**2 / 12


def column(source, profiles, species=None, *, hours=24, seeds=8, **particles):
    """Return the means in one periodic cell by seed, hour and layer.

    The same particles stay in it for hours, so the error of a day's mean must come from seeds.
    """
    own = CLOSED | {"levels": COLUMN, "profiles": profiles, "cell_size": 1000, "quality": -4}
    tables = {
        "receptor": [{"x": 0, "y": 0, "height": z} for z in middles(COLUMN)],
        "species": {"name": "X"} | (species or {}),
    }
    runs = [
        run(source, hours=hours, particles=own | particles | {"seed": seed}, **tables)
        for seed in range(seeds)
    ]
    return np.array([result.fields()[1] for result in runs])


def over_seeds(profiles):
    return profiles.mean(axis=0), profiles.std(axis=0, ddof=1) / np.sqrt(len(profiles))


def after_a_pulse(profiles, species=None, **particles):
    """Return the mean profile, and its error, once it has had six hours to settle."""
    return over_seeds(column(PULSE, profiles, species, **particles)[:, 6:].mean(axis=1))


def under_a_flux(species, **settings):
    """Return the steady profile and its error: the sum of all that one hour's flux ever gives."""
    return over_seeds(column(FLUX, HOMOGENEOUS, species, **settings).sum(axis=1))


def section(source, levels, profiles, *, length, cell, quality, **tables):
    """Return x, and the steady crosswind integral with its error by layer and x [ug/m2]."""
    x = np.arange(0, length + 1, cell)
    result = run(
        source,
        hours=2,
        particles={"levels": levels, "profiles": STILL | profiles, "quality": quality},
        grid=[{"x_points": x, "y_points": [0, cell], "height": z} for z in middles(levels)],
        **tables,
    )
    return x, *(cell * each.reshape(-1, 2, len(x))[:, 0] for each in last_mean(result))


def test_00_the_scatter_between_cells_is_the_stated_error():
    profiles = HOMOGENEOUS | {"wind_speed": 0.2, "sigma_u": 0.5, "sigma_v": 0.4}
    result = run(
        PULSE,
        hours=2,
        particles=CLOSED | {"levels": [0, 200], "profiles": profiles, "quality": -1},
        grid={"size": 980, "spacing": 20},
    )
    mean, error = last_mean(result)
    assert mean.mean() == pytest.approx(500, rel=2e-3)
    assert mean.std() == pytest.approx(np.sqrt(np.mean(error**2)), rel=0.1)


@pytest.mark.parametrize(
    ("profiles", "settings"),
    [(HOMOGENEOUS, {}), (INHOMOGENEOUS, {"time_step": 2}), (INHOMOGENEOUS, {"seeds": 16})],
    ids=["11 homogeneous", "13 inhomogeneous", "14 variable step"],
)
def test_a_well_mixed_tracer_stays_well_mixed(profiles, settings):
    assert_within_error(*after_a_pulse(profiles, **settings), 500)


def test_21_deposition_makes_a_linear_profile():
    found = under_a_flux({"deposition_velocity": 0.1}, hours=40)
    assert_within_error(*found, 10 + middles(COLUMN))


def test_22a_settling_makes_an_exponential_profile():
    found = after_a_pulse(HOMOGENEOUS, {"settling_velocity": 0.01})
    assert_within_error(*found, 1157 * np.exp(-0.01 * middles(COLUMN)))


def test_22b_settling_at_the_deposition_velocity_makes_an_even_profile():
    species = {"settling_velocity": 0.05, "deposition_velocity": 0.05}
    assert_within_error(*under_a_flux(species, hours=8, seeds=32), 20)


def test_23_the_wet_flux_is_the_washout_rate_times_the_burden():
    own = {"levels": [0, 250], "profiles": HOMOGENEOUS, "cell_size": 1000, "quality": -3}
    result = run(
        PULSE | {"depth": 250},
        hours=6,
        weather={"precipitation": 10},
        particles=CLOSED | own,
        receptor={"x": 0, "y": 0},
        species={"name": "X", "washout": 1e-4, "washout_exponent": 0.8},
    )
    burden = 250e-6 * result.values("period_mean")
    # Both come from the same particles, so only the length of a step parts them.
    assert result.values("wet_dep") == pytest.approx(1e-4 * 10**0.8 * burden, rel=0.01)
    assert result.values("wet_dep") == pytest.approx(0.1 / (6 * 3600), rel=1e-3)


def test_31_a_cloud_spreads_by_taylors_formula():
    # An hour stands for each of the case's 30 days.
    sigmas, times = np.array([8, 6, 4]) * 24e-5, np.array([2e6, 2e6, 2e5]) / 24
    profiles = {"wind_speed": 0} | {
        f"{name}_{axis}": value
        for name, values in (("sigma", sigmas), ("time", times))
        for axis, value in zip("uvw", values, strict=True)
    }
    levels, across, particles = np.arange(0, 411, 10.0), np.arange(-800, 801, 40.0), 7200
    result = run(
        PASSIVE | FIRST_HOUR | {"height": 205},
        hours=30,
        particles={"levels": levels, "profiles": profiles, "time_step": 600},
        grid=[{"size": 1600, "spacing": 40, "height": z} for z in middles(levels)],
    )
    clouds = result.fields()[1].reshape(30, -1, len(across), len(across))
    within_an_hour = (np.arange(20) + 0.5) / 20
    for hour in (9, 19, 29):
        ages = 3600 * (hour + within_an_hour - within_an_hour[:, None])
        found = [
            moments(clouds[hour].sum(axis=(0, 1)), across, 40)[1],
            moments(clouds[hour].sum(axis=(0, 2)), across, 40)[1],
            moments(clouds[hour].sum(axis=(1, 2)), middles(levels), 10)[1],
        ]
        exact = [taylor(*each, ages).mean() for each in zip(sigmas, times, strict=True)]
        assert found == pytest.approx(exact, rel=3 * np.sqrt(2 / particles))


def test_41_a_plume_in_power_law_profiles_is_berljands():
    levels, n = np.arange(0, 1001, 10.0), 0.3
    profiles = {"wind_speed": 6 * (levels / 100) ** n, "sigma_w": 2 * np.sqrt(levels / 100)}
    x, found, error = section(
        PASSIVE | {"height": 100, "emission": {"X": 1}},
        levels,
        profiles | {"time_w": 2.5},
        length=4100,
        cell=50,
        quality=1,
    )
    for distance in (500, 1000, 2000, 4000):
        xi, z = (1 + n) ** 2 * 0.1 * distance / 600, middles(levels) / 100
        exact = np.exp(-(1 + z ** (1 + n)) / xi) * np.i0(2 * z ** ((1 + n) / 2) / xi)
        exact *= 1e6 * (1 + n) / (600 * xi)
        at = (exact > 0.05 * exact.max(), np.searchsorted(x, distance))
        assert_within_error(found[at], error[at], exact[at[0]])


def risen(source, **tables):
    """Return x and the centroid's rise, having checked the vertical spread."""
    levels, profiles = np.arange(0, 601, 10.0), {"wind_speed": 6, "sigma_w": 0.5, "time_w": 10}
    x, found, _ = section(source, levels, profiles, length=1300, cell=20, quality=0, **tables)
    x, found = x[5:61], found[:, 5:61]  # from 100 to 1200 m
    centroid, variance = moments(found, middles(levels), 10)
    variance -= np.gradient(centroid, edge_order=2) ** 2 / 12  # what it climbs within a cell
    assert variance == pytest.approx(taylor(0.5, 10, x / 6), rel=4 * np.sqrt(2 / 7200))
    return x, centroid - source["height"]


def test_51a_a_warm_plume_approximates_the_two_thirds_law():
    stack = PASSIVE | {"height": 55, "heat_emission": 19.17e6}
    x, rise = risen(stack, physics={"rise": "vdi3782"})
    assert rise == pytest.approx(np.minimum(2.84 * 19.17**0.333 * x**0.667 / 6, 100), abs=15)


def test_51b_a_given_rise_is_followed():
    x, rise = risen(PASSIVE | {"height": 55, "exit_velocity": 2.5, "rise_time": 40})
    assert rise == pytest.approx(-100 * np.expm1(-x / 6 / 40), abs=4 * 31 / np.sqrt(7200))


def test_51c_a_towers_plume_approximates_its_path():
    tower = {"height": 130, "diameter": 50, "exit_velocity": 4, "exit_temperature": 303}
    x, rise = risen(
        tower | {"name": "tower", "kind": "cooling_tower", "emission": {"X": 1}},
        weather={"temperature": 283, "relative_humidity": 77},
    )
    path = pyplume.tower_rise(
        **tower, wind_speed=6 * (10 / 130) ** 0.28, air_temperature=283, air_humidity=77
    )
    known = np.isfinite(path.path["rise"])
    exact = np.interp(x, path.path["distance"][known], path.path["rise"][known])
    assert rise == pytest.approx(exact, abs=max(10, 0.15 * path.final_rise))
