"""Scenarios and results of every released format still open, whole."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyplume

STORED = Path(__file__).parents[1] / "formats"
FORMATS = sorted(STORED.glob("[0-9]"))
# Beside each result, read.csv holds what its release read from it.
FEATURES = sorted(STORED.glob("[0-9]-*"))


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_a_stored_result_reads_as_its_scenario_runs(folder):
    stored, fresh = pyplume.open_result(folder / "result.nc"), pyplume.run(folder / "scenario.toml")
    table = stored.table(group="new")
    assert {"high2_24h_time", "p50_24h", "over50_24h", "longitude"} < set(table)
    pd.testing.assert_frame_equal(table, fresh.table(group="new")[list(table)], rtol=1e-4)
    np.testing.assert_allclose(stored.series("School")[1], fresh.series("School")[1], rtol=1e-4)
    np.testing.assert_allclose(stored.fields("24h")[1], fresh.fields("24h")[1], rtol=1e-4)
    assert stored.hours.items() <= fresh.hours.items()


@pytest.mark.parametrize("folder", FEATURES, ids=lambda folder: folder.name)
def test_a_stored_result_reads_as_it_did(folder):
    then = pd.read_csv(folder / "read.csv")
    now = pyplume.open_result(folder / "result.nc").table()
    for name, column in then.items():
        if name.endswith("_time"):
            assert pd.to_datetime(column).dropna().tolist() == now[name].dropna().tolist()
        elif name != "name":
            np.testing.assert_allclose(now[name].astype(float), column, rtol=1e-5, err_msg=name)


@pytest.mark.parametrize("folder", FORMATS + FEATURES, ids=lambda folder: folder.name)
def test_a_stored_scenario_and_the_copy_in_its_result_still_run(folder, tmp_path):
    """Values are not compared, because a release may correct them."""
    stored = pyplume.open_result(folder / "result.nc")
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "resolved.toml").write_text(stored.provenance["scenario"], "utf-8")
    for name in ("scenario.toml", "resolved.toml"):
        fresh = pyplume.run(tmp_path / name)
        assert set(stored.statistics()) <= set(fresh.statistics())
        assert stored.hours.items() <= fresh.hours.items()
        np.testing.assert_array_equal([stored.x, stored.y], [fresh.x, fresh.y])
        assert fresh.maximum(stored.statistics()[0]).value > 0


def test_a_stored_accident_keeps_its_threats_and_moments():
    result = pyplume.open_result(STORED / "1-accident" / "result.nc")
    distances = {threat.name: round(threat.distance) for threat in result.threats()}
    assert distances == {"endpoint_1": 159, "endpoint_2": 684, "irritation": 1414}
    assert result.accident.moments == (300, 600)
    assert result.fields()[1].max() == pytest.approx(19901.89)


def test_a_stored_particle_run_keeps_its_errors_and_mass_balance():
    result = pyplume.open_result(STORED / "1-particle" / "result.nc")
    assert 0 < result.maximum("period_mean").relerr < 0.1
    assert result.mass_balance["SO2"]["departed"] == pytest.approx(68370)
    np.testing.assert_allclose(result.series("School")[1], [73.71456, 73.84625], rtol=1e-6)


def test_a_stored_result_carries_its_own_standard(tmp_path):
    assessment = pyplume.assess(shutil.copy(STORED / "1-standard" / "result.nc", tmp_path))
    own = assessment.standard.limits[-1]
    assert (assessment.standard.title, own.exceedances) == ("Permit", 2)
    assert own.level == pytest.approx(18.33, abs=0.01)
    assert not assessment.complies


def test_stored_winds_drive_a_run(command, tmp_path):
    folder = STORED / "1-windfield"
    command("run", folder / "scenario.toml", "--windfield", folder / "winds.nc")
    on_stored, on_fresh = (
        result.values("period_mean")
        for result in (
            pyplume.open_result(tmp_path / "result.nc"),
            pyplume.run(folder / "scenario.toml"),
        )
    )
    np.testing.assert_allclose(on_stored, on_fresh, atol=0.05 * on_fresh.max())
