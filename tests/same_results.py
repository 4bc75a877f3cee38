"""Compares every number in two result files."""

import h5py
import numpy as np

AVERAGES = [
    {"hours": 1, "ranks": 5, "percentiles": [98, 99.8], "thresholds": {"SO2": [20]}},
    {"hours": 8, "running": True, "daily_max": True, "percentiles": [90]},
    {"hours": 24, "ranks": 2, "by_year": True, "fields": True},
]


def variables(path):
    with h5py.File(path, locking=False) as file:
        found = {name: each for name, each in file.items() if isinstance(each, h5py.Dataset)}
        return {name: each[...] for name, each in found.items() if each.dtype.kind in "fiu"}


def assert_same(one, other, tolerance=0.0):
    """The tolerance is relative, down to a thousandth of a variable's highest value."""
    expected, got = variables(one), variables(other)
    assert got.keys() == expected.keys()
    for name, values in expected.items():
        floor = 1e-3 * tolerance * np.nanmax(np.abs(values), initial=0)
        np.testing.assert_allclose(got[name], values, rtol=tolerance, atol=floor, err_msg=name)
