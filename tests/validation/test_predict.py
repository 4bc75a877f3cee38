"""The predictions need no concentrations, and with a peer's preset are the peer's."""

import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from validation import predict as script
from validation.predict import QUANTITIES, predict, read_site
from validation.score import monitor_scores


@pytest.mark.parametrize("site", ["prairie-grass", "kincaid", "tracy"])
def test_the_aermod_preset_gives_aermods_table(shared, site):
    folder = shared / "reference/field" / site
    theirs = pd.read_csv(folder / "aermod.csv", dtype=str)
    ours = predict(read_site(folder), preset="aermod")
    assert list(ours) == list(theirs)
    for name in theirs:
        if name not in QUANTITIES:
            assert list(ours[name]) == list(theirs[name])
            continue
        values = theirs[name].astype(float)
        high = values > values.median()
        assert np.percentile(np.abs(ours[name][high] / values[high] - 1), 95) < 0.01, name


def test_a_year_with_a_calm_hour_and_three_stacks(shared):
    folder = shared / "reference/field/clifty-creek"
    with pytest.warns(UserWarning, match="1 runs are calm"):
        ours = predict(read_site(folder), preset="aermod")
    theirs = monitor_scores(folder, folder / "aermod.csv")
    pd.testing.assert_frame_equal(monitor_scores(folder, ours), theirs, rtol=0.01)


def test_the_script_runs_alone_on_a_folder_without_concentrations(shared, tmp_path):
    folder = shared / "reference/field/kincaid"
    for path in (folder / "runs.csv", folder / "profiles.csv", script.__file__):
        shutil.copy(path, tmp_path)
    places = pd.read_csv(folder / "observations.csv")[["run", "distance_m", "height_m"]]
    places.head(20).to_csv(tmp_path / "observations.csv", index=False)
    command = [sys.executable, "-I", "predict.py", ".", "-o", "ours.csv", "--preset", "aermod"]
    subprocess.run(command, cwd=tmp_path, check=True)
    ours, theirs = pd.read_csv(tmp_path / "ours.csv"), pd.read_csv(folder / "aermod.csv").head(20)
    pd.testing.assert_frame_equal(ours[list(theirs)], theirs, rtol=0.02)
