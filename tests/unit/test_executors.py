"""A run in pieces gives what one process gives."""

import multiprocessing
import tomllib
import tracemalloc
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import pyplume
from builders import EVERY_KIND, STACK, points, random_weather, scenario
from made_up_winds import write_winds
from pyplume.example_files import copy_example
from same_results import AVERAGES, assert_same, variables

GRID = {"size": 4000, "spacing": 400}
SCHOOL = points((900, 100), name="school")
DECAYING = {"name": "SO2", "half_life": 20000, "deposition_velocity": 0.01}


class InTurn(Executor):
    """Runs each task at once, after calling `before`."""

    _max_workers = 2

    def __init__(self, before=lambda: None):
        self.tasks, self._before = 0, before

    def submit(self, task, /, *arguments):
        self._before()
        self.tasks += 1
        future = Future()
        future.set_result(task(*arguments))
        return future


def study(folder, hours, source=STACK, calm_share=0.1, **tables):
    weather = random_weather(folder / "weather.csv", hours, calm_share=calm_share)
    tables = {"grid": GRID, "receptor": SCHOOL, "average": AVERAGES} | tables
    return scenario(source, weather=weather, **tables)


def both(case, folder, executor=None, **options):
    executor = executor or InTurn()
    pyplume.run(case, folder / "one.nc", threads=1, **options).close()
    pyplume.run(case, folder / "many.nc", threads=1, executor=executor, **options).close()
    assert getattr(executor, "tasks", 3) >= 3
    return folder / "one.nc", folder / "many.nc"


def leave_out(path, rows):
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line for n, line in enumerate(lines) if n - 1 not in rows))


def test_plumes_have_the_same_bits_across_a_new_year_and_missing_hours(tmp_path):
    case = study(tmp_path, 400, EVERY_KIND, group={"name": "low", "sources": ["area", "line"]})
    leave_out(tmp_path / "weather.csv", range(91, 101))
    with ThreadPoolExecutor(2) as pool:
        assert_same(*both(case, tmp_path, pool))


@pytest.mark.parametrize("missing", [(), range(62, 72), range(72, 82), range(130, 140)])
def test_puffs_agree_in_every_statistic_and_in_their_mass(tmp_path, missing):
    case = study(tmp_path, 230, engine="puff", species=DECAYING)
    leave_out(tmp_path / "weather.csv", missing)
    one, many = both(case, tmp_path)
    assert {"mass_balance", "dry_dep"} <= variables(one).keys()
    assert_same(one, many, tolerance=1e-5)


def slow_winds(folder, engine, hours):
    """Return a case whose field is much slower than its station, so that overlaps are too short."""
    field = write_winds(
        folder / "calmet.dat",
        lambda x, y, z: (0.15 + 0 * x, x / 50000),
        cells=12,
        spacing=500,
        hours=hours,
    )
    weather = random_weather(folder / "weather.csv", hours, start="2024-01-01T01:00", calm_share=0)
    source = STACK | {"x": -1900, "y": 0, "diameter": 0, "exit_velocity": 0}
    tables = {"grid": GRID, "windfield": field, "site": {"utc_offset": 0}}
    return scenario(source, weather=weather, engine=engine, **tables)


def test_a_lead_that_is_too_short_for_a_wind_field_is_made_longer(tmp_path):
    executor = InTurn()
    assert_same(*both(slow_winds(tmp_path, "puff", 150), tmp_path, executor), tolerance=1e-5)
    assert executor.tasks > 3


def assert_within_sampling_error(one, many, names):
    one, many = variables(one), variables(many)
    for name in names:
        a, b = one[name], many[name]
        spread = np.hypot(a * one[f"{name}_relerr"], b * many[f"{name}_relerr"])
        large = (a + b) > 0.05 * (a + b).max()
        scores = (a - b)[large] / spread[large]
        assert large.sum() > 5 and np.sqrt(np.mean(scores**2)) < 1.6, name
        assert b.sum() == pytest.approx(a.sum(), rel=0.02)
    balance = many["mass_balance"]
    np.testing.assert_allclose(balance[:, :2].sum(), balance[:, 2:].sum(), rtol=1e-5)
    np.testing.assert_allclose(balance, one["mass_balance"], atol=0.01 * balance.max())
    np.testing.assert_allclose(balance[:, 0], one["mass_balance"][:, 0], rtol=1e-6)


def test_particles_agree_within_their_sampling_error_also_in_calms(tmp_path):
    tables = {"species": DECAYING, "particles": {"quality": -2}, "site": {"roughness": 0.3}}
    tables["average"] = {"hours": 1, "fields": True}
    source = STACK | {"height": 15, "diameter": 0, "exit_velocity": 0}
    case = study(tmp_path, 48, source, 0.3, engine="particle", **tables)
    names = ["period_mean", "dry_dep", "mean_1h"]
    assert_within_sampling_error(*both(case, tmp_path), names)


def test_particles_are_followed_until_they_leave_a_wind_field(tmp_path):
    case, executor = slow_winds(tmp_path, "particle", 36), InTurn()
    case["particles"] = {"quality": -4}
    assert_within_sampling_error(*both(case, tmp_path, executor), ["period_mean"])
    assert executor.tasks > 3


def test_the_callers_memory_does_not_grow_with_the_hours(tmp_path, monkeypatch):
    monkeypatch.setattr("pyplume.cluster.plan._PIECE_BYTES", 2e6)  # reached by a short run
    peaks = []
    for hours in (24, 200, 2000):  # the first loads the modules
        case = study(tmp_path, hours, grid={"size": 4000, "spacing": 40}, average={"hours": 1})
        tracemalloc.start()
        pyplume.run(case, tmp_path / "result.nc", threads=1, executor=InTurn()).close()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_run_many_reads_no_file_on_a_worker(tmp_path):
    cases = [study(tmp_path, 60, STACK | {"height": h}, average={"hours": 1}) for h in (20, 80)]
    alone = pyplume.run_many(cases, [tmp_path / "a.nc", tmp_path / "b.nc"], threads=1)
    executor, done = InTurn(lambda: (tmp_path / "weather.csv").unlink(missing_ok=True)), []
    outputs = [tmp_path / "c.nc", tmp_path / "d.nc"]
    spread = pyplume.run_many(cases, outputs, executor=executor, progress=lambda *n: done.append(n))
    assert (executor.tasks, done) == (2, [(1, 2), (2, 2)])
    assert_same(tmp_path / "a.nc", outputs[0])
    assert_same(tmp_path / "b.nc", outputs[1])
    assert spread[0].provenance["input_hashes"] == alone[0].provenance["input_hashes"]


def test_run_many_checks_everything_before_it_starts(tmp_path):
    good, executor, path = scenario(), InTurn(), tmp_path / "a.nc"
    for arguments, message in [
        (([good, scenario(STACK | {"height": -1})],), r"scenarios\[1\].*height"),
        ((good,), "expected a list"),
        (([good, good], [path]), "got 1 for 2 scenarios"),
        (([good, good], [path, path]), "output of two"),
        (([good], [tmp_path / "absent" / "a.nc"]), "cannot be written"),
    ]:
        with pytest.raises(pyplume.InputError, match=message):
            pyplume.run_many(*arguments, executor=executor)
    assert executor.tasks == 0 and not path.exists()


def test_something_else_than_an_executor_is_refused():
    with pytest.raises(pyplume.InputError, match="got 4, expected a Dask client"):
        pyplume.run(scenario(), executor=4)


def test_a_worker_of_another_version_is_refused(monkeypatch):
    def upgrade():
        monkeypatch.setattr("pyplume.cluster.workers._own_version", lambda: "99")

    with pytest.raises(pyplume.InputError, match="a worker has pyplume 99"):
        pyplume.run(scenario(), executor=InTurn(upgrade))


@pytest.mark.slow
def test_winds_that_are_computed_over_terrain_reach_other_processes(tmp_path):
    valley = copy_example("valley", tmp_path)
    case = tomllib.loads(valley.read_text("utf-8"))
    case["terrain"]["file"] = str(valley.with_name("valley.asc"))
    case["weather"] = {"file": str(valley.with_name("station.csv")), "end": "2021-10-08 00:00"}
    case["grid"]["spacing"] = 750
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same(*both(case, tmp_path, pool), tolerance=1e-5)


@pytest.mark.parametrize("engine", ["plume", "puff"])
def test_emissions_that_vary_stay_with_their_hours(tmp_path, engine):
    times = np.datetime64("2021-12-20T01:00") + np.arange(200) * np.timedelta64(1, "h")
    rows = [f"{time},{n * 7 % 23},{5 + n % 11}" for n, time in enumerate(times)]
    (tmp_path / "rates.csv").write_text("\n".join(["time,SO2,exit_velocity", *rows]))
    case = study(tmp_path, 200, STACK | {"hourly": str(tmp_path / "rates.csv")}, engine=engine)
    assert_same(*both(case, tmp_path), tolerance=1e-5 * (engine == "puff"))
