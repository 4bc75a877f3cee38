"""The estimate of a run's cost, on a clock that the test controls; and the benchmarks' parts."""

import itertools
import re
import shutil

import pytest

from benchmarks import limits
from benchmarks.cases import Case
from pyplume.simulation import estimate
from pyplume.simulation.study import prepare


def test_the_trial_stops_early_and_is_scaled_to_the_whole_run(tmp_path, monkeypatch):
    path = Case("classes", 1, 40_000, 2000).write(tmp_path)
    study = prepare(path, engine=None, result_in_memory=False)
    clock = {"now": 0.0, "hours": 0}

    def run(study, threads, progress):
        for hour, computed in enumerate(study.valid, 1):
            clock.update(now=clock["now"] + 0.05 * computed, hours=hour)
            progress(hour, len(study.valid))

    monkeypatch.setattr(estimate.time, "process_time", lambda: clock["now"])
    monkeypatch.setattr(estimate, "run_in_memory", run)
    assert not study.valid.all()
    assert estimate.estimate(study).seconds == pytest.approx(0.05 * study.valid.sum())
    assert clock["hours"] < 50


@pytest.mark.parametrize("engine", ["similarity", "puff", "particle"])
def test_check_estimates_every_engine_and_writes_nothing(command, tmp_path, engine):
    path = Case(engine, 1, 100, 3).write(tmp_path)
    before = set(tmp_path.rglob("*"))
    said = command("check", path).stdout
    assert re.search(r"Estimate: about \d+ s on one core, and up to \d+ MB of memory\.", said)
    assert set(tmp_path.rglob("*")) == before


def test_the_memory_follows_the_grid(tmp_path):
    sizes = []
    for receptors in (100, 40_000, 160_000):
        path = Case("classes", 1, receptors, 2).write(tmp_path)
        sizes.append(estimate.estimate(prepare(path, engine=None, result_in_memory=False)).memory)
    first, second = (b - a for a, b in itertools.pairwise(sizes))
    assert second / first == pytest.approx(3, rel=0.01)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
def test_the_limits_can_be_measured(tmp_path):
    gaussian, step = limits.bare_kernels("gfortran", tmp_path)
    assert gaussian > 0
    assert step > 0
    assert 0 < limits.engine_nanoseconds(Case("particle", 1, 100, 2), tmp_path) < float("inf")
