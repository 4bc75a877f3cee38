"""Kriging against PyKrige and against its own definition, and inverse-distance weighting."""

import numpy as np
import openpyxl
import pytest
import rasterio
from pykrige.ok import OrdinaryKriging

import pyplume
from builders import points, scenario
from pyplume import InputError, interpolate

GRID = {"cell_size": 250, "bounds": (0, 0, 5000, 4000)}


def scattered(count, seed=1, reach=1500.0):
    """Return x, y and a random field whose exponential variogram has a sill of 9."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, 5000, (2, count))
    covariance = 9 * np.exp(-3 * np.hypot(x - x[:, None], y - y[:, None]) / reach)
    return x, y, 50 + np.linalg.cholesky(covariance) @ random.standard_normal(count)


def by_pykrige(data, ours):
    fit = ours.variogram
    # Its Gaussian model has the length 4/7 of its range, and ours 1/sqrt(3).
    reach = fit.range * (7 / 4 / 3**0.5 if fit.model == "gaussian" else 1)
    parameters = {"nugget": fit.nugget, "sill": fit.sill, "range": reach}
    return OrdinaryKriging(*data, fit.model, parameters).execute("grid", ours.x, ours.y)


@pytest.mark.parametrize("parameters", [None, (0.5, 9, 2000)])
@pytest.mark.parametrize("model", ["spherical", "exponential", "gaussian"])
def test_kriging_agrees_with_pykrige(model, parameters):
    data = scattered(80)
    ours = interpolate(data, variogram=model, parameters=parameters, **GRID)
    values, variance = by_pykrige(data, ours)
    assert ours.values == pytest.approx(values.data, rel=1e-9)
    assert ours.variance == pytest.approx(variance.data, rel=1e-8)


def test_many_points_give_the_same_estimates_and_nearly_the_same_variance():
    data = scattered(500)
    ours = interpolate(data, variogram="exponential", **GRID)
    values, variance = by_pykrige(data, ours)
    assert ours.values == pytest.approx(values.data, rel=1e-9)
    assert ours.variance == pytest.approx(variance.data, rel=0.01)


def test_the_fit_finds_the_fields_variogram():
    fits = [interpolate(scattered(300, s), variogram="exponential", **GRID) for s in range(7)]
    assert np.median([f.variogram.sill for f in fits]) == pytest.approx(9, rel=0.2)
    assert np.median([f.variogram.range for f in fits]) == pytest.approx(1500, rel=0.3)
    ratios = [(t["error"] ** 2 / t["variance"]).mean() for t in (f.cross_validation for f in fits)]
    assert np.mean(ratios) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    "options",
    [
        {"variogram": "spherical", "parameters": (1, 9, 2000)},
        {"method": "idw"},
        {"method": "idw", "neighbours": 4, "power": 3},
    ],
)
def test_cross_validation_is_leaving_a_point_out(options):
    x, y, values = scattered(30)
    node = {"cell_size": 1, "bounds": (x[0], y[0], x[0] + 1, y[0] + 1)}
    whole = interpolate((x, y, values), **options, **node)
    without = interpolate((x[1:], y[1:], values[1:]), **options, **node)
    assert whole.values[0, 0] == pytest.approx(values[0])
    assert whole.cross_validation["estimate"][0] == pytest.approx(without.values[0, 0])
    if whole.variogram:
        assert whole.cross_validation["variance"][0] == pytest.approx(without.variance[0, 0])


def test_inverse_distance_by_hand_with_gaps_and_repeats():
    data = [1, 0, -4, -4, 9], [0, 2, 0, 0, 9], [10, 20, 30, 50, np.nan]
    found = interpolate(data, method="idw", cell_size=1, bounds=(0, 0, 1, 1))
    assert found.values[0, 0] == pytest.approx((10 + 20 / 4 + 40 / 16) / (1 + 1 / 4 + 1 / 16))
    assert "left out: 1" in found.notes[0]
    assert "their mean: 1" in found.notes[1]


def test_a_results_receptors_come_back_on_the_grid(tmp_path):
    places = [(x, y) for x in range(1000, 5000, 500) for y in range(-400, 401, 200)]
    site = {"crs": "EPSG:4548", "easting": 517300, "northing": 4329600}
    run = pyplume.run(scenario(receptor=points(*places), site=site))
    interpolate(run, cell_size=100).export(tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as file:
        cells = np.ravel(list(file.sample(np.add(places, (517300, 4329600)))))
    assert cells == pytest.approx(run.values(), abs=1e-4)


def test_measurements_from_the_command_line(tmp_path, command):
    x, y, values = scattered(25)
    rows = zip(117 + x / 1e5, 39 + y / 1e5, values, strict=True)
    lines = [
        f"=站{i};{a:.6f};{b:.6f};{c:.3f};3".replace(".", ",") for i, (a, b, c) in enumerate(rows)
    ]
    (tmp_path / "m.csv").write_text("\n".join(["名称;经度;纬度;SO2 (ppb);NO2", *lines]), "gbk")
    assert "--column" in command("interpolate", "m.csv", "-o", "a.tif", expect=2).stderr
    extra = "--column", "so2", "--variance", "v.asc", "--cross-validation", "c.xlsx"
    assert "Variogram" in command("interpolate", "m.csv", "-o", "a.tif", *extra).stdout
    sheet = openpyxl.load_workbook(tmp_path / "c.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=站0", "s")
    assert sheet["D2"].value == pytest.approx(values[0], abs=1e-3)
    with rasterio.open(tmp_path / "a.tif") as file:
        assert file.lnglat() == pytest.approx((117.025, 39.025), abs=0.005)
        assert file.units == ("ppb",)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (([0, 1], [0, 1], [1, 2]), {}, "three or more"),
        (([0, 1, 5], [0, 1, 0], [2, 2, 2]), {}, "every value is 2"),
        (scattered(9), {"variogram": "sperical"}, "spherical"),
        (scattered(9), {"parameters": (0, 1, 100)}, "named variogram"),
        (scattered(9), {"power": 2}, "for idw"),
        (scattered(99), {"variogram": "gaussian", "parameters": (0, 1, 9e3)}, "singular"),
    ],
)
def test_what_cannot_be_interpolated_is_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        interpolate(data, **options)
