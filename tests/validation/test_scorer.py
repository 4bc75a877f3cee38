"""The scorer gives the published scores of other models' predictions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from validation.score import MEASURES, draw, measures, monitor_scores, report, score


def test_every_row_of_the_reference_scores_is_reproduced(shared):
    field = shared / "reference/field"
    expected = pd.read_csv(field / "scores.csv").query("model != 'aermod-02222'")
    assert len(expected) == 31
    for (site, model), rows in expected.groupby(["set", "model"]):
        found = score(field / site, field / site / f"{model}.csv").loc[rows["quantity"]]
        assert list(found["n"]) == list(rows["n"])
        assert_allclose(
            found[list(MEASURES)], rows[list(MEASURES)], rtol=1e-3, err_msg=site + model
        )


@pytest.mark.parametrize(
    ("model", "ratios"), [("aermod", [1.06, 1.10, 0.67, 0.60]), ("isc3", [1.11, 0.95, 0.70, 0.31])]
)
def test_the_table_of_monitors_is_reproduced(shared, model, ratios):
    folder = shared / "reference/field/clifty-creek"
    found = monitor_scores(folder, folder / f"{model}.csv")
    assert_allclose(found["observed"], [1414, 796, 243, 41.0], rtol=2e-3)
    assert_allclose(found["ratio"], ratios, atol=0.005)


def test_a_model_that_is_twice_too_high():
    observed = np.arange(1.0, 41.0)
    found = measures(observed, 2 * observed)
    expected = {"FAC2": 1, "FB": -2 / 3, "R": 1, "MG": 0.5, "VG": 1.6168, "RHC_ratio": 2}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-4)


@pytest.fixture
def noisy(tmp_path):
    """A folder of 100 runs with one arc each, and predictions that scatter by a factor of e."""
    random = np.random.default_rng(3)
    arcs = pd.DataFrame({"run": [f"r{n}" for n in range(100)], "distance_m": 100})
    arcs[["run"]].assign(emission_g_s=2).to_csv(tmp_path / "runs.csv", index=False)
    observed = arcs.assign(arc_max_ug_m3=random.lognormal(size=100))
    observed.to_csv(tmp_path / "observations.csv", index=False)
    return arcs.assign(arc_max_ug_m3=observed["arc_max_ug_m3"] * random.lognormal(size=100))


def test_intervals_are_seeded_and_as_wide_as_theory_says(tmp_path, noisy):
    first, second = (score(tmp_path, noisy, resamples=400).iloc[0] for _ in range(2))
    assert first.equals(second)
    assert np.log(first["MG_high"] / first["MG_low"]) == pytest.approx(2 * 1.96 / 10, rel=0.2)
    assert all(first[f"{name}_low"] < first[name] < first[f"{name}_high"] for name in MEASURES)


def test_a_prediction_left_out_is_refused(tmp_path, noisy):
    with pytest.raises(ValueError, match="1 of the 100 observations have no prediction"):
        score(tmp_path, noisy[1:])


def test_the_report_and_the_picture(tmp_path, noisy):
    assert "95 % interval" in report(tmp_path, {"ours": noisy}, 20)
    draw(tmp_path, {"ours": noisy}, tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
