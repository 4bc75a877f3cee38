"""The scores on field measurements, which must not slip."""

from functools import cache
from math import inf

import pytest

from validation.predict import predict, read_site
from validation.score import monitor_scores, score

ARCS = "arc max / Q"
BEST_ARCS = "arc max / Q, quality 3"
NETWORK = "hourly network max"
MONITORS = "monitors"  # its measures are the ratios "RHC 1 h", "RHC 3 h", "RHC 24 h" and "mean"

# Engine, preset, site, subset, and the least and the most of each measure.
BOUNDS = [
    ("plume", None, "prairie-grass", ARCS, {"FAC2": (0.93, inf), "NMSE": (0, 0.21)}),
    ("plume", None, "kincaid", BEST_ARCS, {"FAC2": (0.64, inf), "FB": (-0.1, 0.1)}),
    ("plume", None, "kincaid", BEST_ARCS, {"NMSE": (0, 0.78)}),
    ("plume", None, "tracy", NETWORK, {"FAC2": (0.58, inf), "NMSE": (0, 1.35)}),
    ("plume", None, "clifty-creek", MONITORS, {"RHC 3 h": (0.8, 1.25), "mean": (0.8, 1.25)}),
    ("puff", None, "prairie-grass", ARCS, {"FAC2": (0.91, inf), "FB": (-0.27, 0.27)}),
    ("puff", None, "prairie-grass", ARCS, {"NMSE": (0, 0.41)}),
    ("puff", None, "kincaid", BEST_ARCS, {"FAC2": (0.62, inf), "FB": (-0.12, 0.12)}),
    ("puff", None, "kincaid", BEST_ARCS, {"NMSE": (0, 0.73)}),
    ("particle", None, "prairie-grass", ARCS, {"FAC2": (0.91, inf), "FB": (-0.1, 0.1)}),
    ("particle", None, "prairie-grass", ARCS, {"NMSE": (0, 0.58)}),
    ("particle", None, "kincaid", BEST_ARCS, {"FAC2": (0.52, inf), "FB": (0, 0.24)}),
    ("particle", None, "kincaid", BEST_ARCS, {"NMSE": (0, 1.0)}),
    ("plume", "aermod", "kincaid", BEST_ARCS, {"FAC2": (0.28, 0.3), "NMSE": (2.05, 2.15)}),
    ("plume", "isc3", "prairie-grass", ARCS, {"FAC2": (0.77, inf), "FB": (-0.17, -0.14)}),
    ("plume", "isc3", "kincaid", BEST_ARCS, {"FAC2": (0.26, inf), "NMSE": (2.75, 2.83)}),
]


@cache
def predictions(folder, engine, preset):
    return predict(read_site(folder), engine, preset)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*runs are calm")
@pytest.mark.parametrize(("engine", "preset", "site", "subset", "bounds"), BOUNDS)
def test_a_score_is_within_its_bounds(shared, engine, preset, site, subset, bounds):
    folder = shared / "reference/field" / site
    table = predictions(folder, engine, preset)
    if subset == MONITORS:
        found = monitor_scores(folder, table)["ratio"]
    else:
        found = score(folder, table).loc[subset]
    outside = {name: found[name] for name, (a, b) in bounds.items() if not a <= found[name] <= b}
    assert outside == {}
