"""Scenarios and results of every released format still open, whole."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyplume

FORMATS = sorted((Path(__file__).parents[1] / "formats").iterdir())


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_a_stored_result_reads_as_its_scenario_runs(folder):
    stored, fresh = pyplume.open_result(folder / "result.nc"), pyplume.run(folder / "scenario.toml")
    table = stored.table(group="new")
    assert {"high2_24h_time", "p50_24h", "over50_24h", "longitude"} < set(table)
    pd.testing.assert_frame_equal(table, fresh.table(group="new")[list(table)], rtol=1e-4)
    np.testing.assert_allclose(stored.series("School")[1], fresh.series("School")[1], rtol=1e-4)
    np.testing.assert_allclose(stored.fields("24h")[1], fresh.fields("24h")[1], rtol=1e-4)
    assert stored.hours.items() <= fresh.hours.items()
