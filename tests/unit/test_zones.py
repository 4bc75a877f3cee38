"""Statistics by ring and by polygon, on fields whose integrals are known."""

import h5py
import numpy as np
import pytest

import pyplume
from builders import points, scenario
from pyplume import InputError, zone_statistics

EVEN = {"size": 4000, "spacing": 25}
POLAR = {"kind": "polar", "distances": [1, 100, 500, 1000, 2000]}
NESTED = [{"size": 4000, "spacing": 100}, {"size": 1500, "spacing": 20}]


def field(path, function, **tables):
    """Return a result whose period mean is a function of x and y."""
    with pyplume.run(scenario(**tables), path) as run:
        values = function(run.x, run.y)
    with h5py.File(path, "r+") as file:
        for name in [name for name in file if name.endswith("period_mean")]:
            own, values = np.split(values, [file[name].size])
            file[name][...] = own.reshape(file[name].shape)
    return path


@pytest.mark.parametrize("grid", [EVEN, POLAR, NESTED])
def test_rings_of_a_cone(tmp_path, grid):
    path = field(tmp_path / "r.nc", np.hypot, grid=grid)
    table = zone_statistics(path, rings=[500, 1000, 1900], above=800)
    inner, outer = np.array([0, 500, 1000]), np.array([500, 1000, 1900])
    assert list(table["area_m2"]) == pytest.approx(np.pi * (outer**2 - inner**2), rel=1e-5)
    assert list(table["covered_m2"]) == pytest.approx(list(table["area_m2"]), rel=1e-4)
    mean = 2 / 3 * (outer**3 - inner**3) / (outer**2 - inner**2)
    assert list(table["mean"]) == pytest.approx(mean, rel=2e-3)
    assert list(table["maximum"]) == pytest.approx(outer, rel=2e-3)
    above = np.pi * np.array([0, 1000**2 - 800**2, 1900**2 - 1000**2])
    assert list(table["area_above_m2"]) == pytest.approx(above, rel=5e-3)


def test_polygons_small_partly_outside_and_away(tmp_path, command):
    field(tmp_path / "r.nc", lambda x, y: 5000 + x + y / 2, grid=EVEN)
    boxes = {"=yard": (101, 1, 109, 9), "edge": (1000, 0, 3000, 100), "far": (9e3, 0, 1e4, 9)}
    rows = [
        f"{name},{x},{y}"
        for name, (w, s, e, n) in boxes.items()
        for x, y in ((w, s), (e, s), (e, n), (w, n))
    ]
    (tmp_path / "z.csv").write_text("\n".join(["name,x,y", *rows]))
    table = zone_statistics(tmp_path / "r.nc", polygons=tmp_path / "z.csv")
    assert list(table["mean"]) == pytest.approx([5107.5, 6525, np.nan], nan_ok=True)
    assert list(table["covered_m2"]) == pytest.approx([64, 1e5, 0])
    assert list(table["receptors"]) == [0, 41 * 5, 0]
    assert list(table.loc[1, ["maximum", "x", "y"]]) == [7050, 2000, 100]
    assert "=yard" in command("zones", "r.nc", "--polygons", "z.csv", "-o", "t.csv").stdout
    text = (tmp_path / "t.csv").read_text("utf-8-sig")
    assert "\n'=yard,64," in text
    assert "nan" not in text


def test_without_a_grid_the_receptors_count_alike(tmp_path):
    path = field(tmp_path / "r.nc", np.hypot, receptor=points((100, 0), (0, 500), (900, 0)))
    assert list(zone_statistics(path, rings=[500, 1000])["mean"]) == [300, 900]
    for options, message in (
        ({"rings": [10]}, "no zone holds"),
        ({"rings": [500, 100]}, "ascending"),
        ({}, "either"),
    ):
        with pytest.raises(InputError, match=message):
            zone_statistics(path, **options)
