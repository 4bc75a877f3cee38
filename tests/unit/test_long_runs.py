"""A run that is stopped and resumed gives the bits of an unbroken one."""

import errno
import os
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest

import pyplume
from builders import AREA, EVERY_KIND, STACK, random_weather, scenario
from pyplume.scenario import Scenario
from pyplume.scenario.toml_file import to_toml
from pyplume.simulation import checkpoints, hourly_run
from pyplume.simulation.hardware import available_kernels
from terrain_files import SITE, ascii_grid

HOURS = 60
AVERAGES = [
    {"hours": 1, "ranks": 3, "percentiles": [50, 98], "thresholds": {"SO2": [1, 30]}},
    {"hours": 3, "fields": True, "by_year": True},
    {"hours": 8, "running": True, "fields": True},
    {"hours": 8, "running": True, "daily_max": True, "ranks": 2},
    {"monthly": True, "fields": True},
]
DEPOSITING = {"name": "SO2", "deposition_velocity": 0.01, "half_life": "5 h"}


class Stop(Exception):
    pass


def stop_after(hour):
    def progress(done, _):
        if done >= hour:
            raise Stop

    return progress


def station(path, hours=HOURS):
    """Write light winds over New Year, with a calm and a hole, so that the air is never empty."""
    random = np.random.default_rng(3)
    lines = ["time,wind_speed,wind_direction,temperature,cloud_cover"]
    for hour in range(hours):
        speed = 0 if hour in (15, 44) else round(random.uniform(0.6, 2.5), 1)
        when = np.datetime64("2021-12-30T20:00") + np.timedelta64(hour, "h")
        lines.append(f"{when},{speed},{random.integers(180, 360)},8,{random.integers(4)}")
    path.write_text("\n".join(lines) + "\n")
    return {"file": str(path)}


def study(folder, engine="plume", **tables):
    weather = station(folder / "station.csv")
    own = {
        "plume": {"source": EVERY_KIND},
        "puff": {"source": [STACK, AREA], "species": DEPOSITING},
        "particle": {"source": [STACK, AREA], "species": DEPOSITING, "particles": {"quality": -4}},
    }
    common = {
        "engine": engine,
        "site": SITE,
        "weather": weather,
        "grid": {"size": 3000, "spacing": 500},
        "receptor": [{"name": "farm", "x": 400, "y": 0}, {"name": "school", "x": 700, "y": -300}],
        "group": {"name": "tall", "sources": ["stack"]},
        "average": AVERAGES,
    }
    return common | own[engine] | tables


def contents(path):
    """Return every value's bits, and the attributes that do not tell when it was computed."""
    with h5py.File(path) as file:
        found = {name: repr(value) for name, value in file.attrs.items()}
        for name, dataset in file.items():
            values = np.asarray(dataset[()])
            found[name] = values.tolist() if values.dtype == object else values.tobytes()
    return found | dict.fromkeys(["date_created", "engine_cpu_seconds", "threads"])


def names_beside(output):
    return sorted(path.name for path in output.parent.iterdir())


def differences(first, second):
    first, second = contents(first), contents(second)
    return [name for name in first | second if first.get(name) != second.get(name)]


@pytest.fixture
def every_block(monkeypatch):
    """Save after each block, of a length that cuts through every kind of mean."""
    monkeypatch.setenv("PYPLUME_CHECKPOINT_SECONDS", "0")
    monkeypatch.setattr(hourly_run, "block_hours", lambda *_: 7)


@pytest.fixture
def output(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "result.nc"


@pytest.fixture
def stopped(tmp_path, output, every_block):
    """A study whose checkpoint has 28 hours, beside an earlier result."""
    given = study(tmp_path)
    output.write_text("earlier")
    with pytest.raises(Stop):
        pyplume.run(given, output, progress=stop_after(28))
    return given


def check_resuming(given, output, **options):
    """Stop after every block, so that each piece of the run starts from a checkpoint."""
    whole, seen = output.parent.parent / "whole.nc", []
    with pyplume.run(given, whole, threads=1, progress=lambda n, _: seen.append(n), **options):
        pass
    assert len(seen) > 3
    for hour in seen:

        def progress(done, _, hour=hour):
            assert done == hour
            raise Stop

        with pytest.raises(Stop):
            pyplume.run(
                given, output, resume=True, threads=1 + hour % 2, progress=progress, **options
            )
    with pyplume.run(given, output, resume=True, progress=stop_after(0), **options):
        pass
    assert differences(whole, output) == []
    assert names_beside(output) == [output.name]
    with h5py.File(output) as file:
        assert np.nanmax(file["series"]) > 0


@pytest.mark.parametrize("engine", ["plume", "puff", "particle"])
def test_each_engine_resumes_with_every_statistic(tmp_path, output, every_block, engine):
    check_resuming(study(tmp_path, engine), output)


def in_terrain(folder, engine):
    terrain = {"file": ascii_grid(folder / "dem.asc")}
    windfield = {"domain": {"size": 4000, "spacing": 500}}
    return study(folder, engine, terrain=terrain, windfield=windfield, average=AVERAGES[:1])


@pytest.mark.parametrize("engine", ["puff", "particle"])
def test_a_computed_wind_field_resumes(tmp_path, output, every_block, engine):
    check_resuming(in_terrain(tmp_path, engine), output)


def test_resuming_computes_no_wind_twice(tmp_path, output, every_block, monkeypatch):
    from pyplume.simulation.windfield.library_model import LibraryModel

    given, calls, advance = in_terrain(tmp_path, "puff"), [], LibraryModel.advance
    with pytest.raises(Stop):
        pyplume.run(given, output, progress=stop_after(49))
    monkeypatch.setattr(LibraryModel, "advance", lambda *args: calls.append(1) or advance(*args))
    pyplume.run(given, output, resume=True).close()
    assert len(calls) == HOURS - 49


def test_every_kind_of_source_resumes_as_puffs(tmp_path, output, every_block):
    given = study(tmp_path, "puff", source=EVERY_KIND, preset="calpuff", average=AVERAGES[:1])
    check_resuming(given, output)


def test_saved_winds_resume(tmp_path, output, every_block, command):
    given = in_terrain(tmp_path, "puff")
    (tmp_path / "study.toml").write_text(to_toml(Scenario(**given), tmp_path), "utf-8")
    command("windfield", "study.toml", "-o", "winds.nc")
    check_resuming(given, output, windfield=tmp_path / "winds.nc")


@pytest.mark.parametrize("engine", ["plume", "puff", "particle"])
def test_a_run_on_workers_resumes(tmp_path, output, every_block, monkeypatch, engine):
    monkeypatch.setattr("pyplume.cluster.plan._piece_hours", lambda _: 15)
    with ThreadPoolExecutor(1) as workers:
        check_resuming(study(tmp_path, engine, average=AVERAGES[:2]), output, executor=workers)


def test_chosen_days_resume_at_their_gaps(tmp_path, output, every_block):
    given = study(tmp_path, "puff", average=AVERAGES[:2])
    given["weather"]["days"] = [364, 1]
    check_resuming(given, output)


def test_the_pilot_run_is_not_repeated(tmp_path, output, every_block, monkeypatch):
    given = study(tmp_path, "particle", particles={"target_error": 30}, average=AVERAGES[:1])
    pyplume.run(given, tmp_path / "whole.nc").close()
    with pytest.raises(Stop):
        pyplume.run(given, output, progress=stop_after(28))
    monkeypatch.setattr("pyplume.simulation.driver.choose_quality", None)
    pyplume.run(given, output, resume=True).close()
    assert differences(tmp_path / "whole.nc", output) == []


def test_a_short_run_saves_nothing(tmp_path, output, monkeypatch):
    monkeypatch.setattr(hourly_run, "block_hours", lambda *_: 7)
    seen = []
    pyplume.run(
        study(tmp_path), output, progress=lambda *_: seen.extend(output.parent.glob("*.checkpoint"))
    ).close()
    assert seen == []


def check_refusal(given, output, message, **options):
    folder = output.with_name("result.nc.checkpoint")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(pyplume.InputError, match=f"result.nc.checkpoint: .*{message}.*--resume"):
        pyplume.run(given, output, resume=True, **options)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    assert output.read_text() == "earlier"


def test_other_inputs_are_refused(stopped, output, tmp_path):
    check_refusal(stopped | {"source": STACK}, output, "settings")
    check_refusal(stopped, output, "engine", engine="puff")
    check_refusal(stopped, output, "without a scheduler", executor=ThreadPoolExecutor(1))
    records = tmp_path / "station.csv"
    records.write_text(records.read_text().replace(",8,", ",9,", 1))
    check_refusal(stopped, output, "station.csv has changed")
    pyplume.run(stopped, output).close()
    assert names_beside(output) == [output.name]


def test_another_version_or_kernel_is_refused(stopped, output, monkeypatch):
    if len(available_kernels()) > 1:
        current = os.environ.get("PYPLUME_KERNEL") or available_kernels()[-1]
        monkeypatch.setenv("PYPLUME_KERNEL", next(k for k in available_kernels() if k != current))
        check_refusal(stopped, output, f"PYPLUME_KERNEL={current}")
    monkeypatch.setattr(checkpoints, "version", lambda _: "99.0")
    check_refusal(stopped, output, "this is 99.0")


@pytest.mark.parametrize("name", ["state.zip", "rows-*.bin"])
def test_damage_is_refused(stopped, output, name):
    (path,) = output.parent.glob(f"*.checkpoint/{name}")
    whole = path.read_bytes()
    flipped = bytearray(whole)
    flipped[whole.find(b"averager-1") + 100] ^= 1  # in the values, and not in a zip's spare bytes
    for content in (b"", whole[: len(whole) // 2], flipped):
        path.write_bytes(content)
        check_refusal(stopped, output, "damaged")


def test_a_full_disk_spares_the_checkpoint_and_the_run(stopped, output, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(checkpoints.Checkpoints, "_states", lambda _: map(full, [1]))
    with pytest.raises(Stop):
        pyplume.run(stopped, output, resume=True, progress=stop_after(42))
    assert checkpoints.saved_hours(output) == f"28 of {HOURS} hours"
    with pyplume.run(stopped, output, resume=True) as result:
        assert any("No space left" in warning for warning in result.warnings)
    pyplume.run(stopped, tmp_path / "whole.nc").close()
    assert differences(tmp_path / "whole.nc", output) == []


def test_bad_requests(tmp_path, output, monkeypatch):
    with pytest.raises(pyplume.InputError, match="resume: needs the output"):
        pyplume.run(scenario(), resume=True)
    monkeypatch.setenv("PYPLUME_CHECKPOINT_SECONDS", "often")
    with pytest.raises(pyplume.InputError, match='got "often"'):
        pyplume.run(scenario(), output)


def press_ctrl_c_at(hour):
    return lambda done, _: done == hour and signal.raise_signal(signal.SIGINT)


@pytest.fixture
def keyboard():
    """Python's own handler, which a process that was started in the background lacks."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def test_ctrl_c_saves_the_block_unless_resume_was_forgotten(stopped, output, monkeypatch, keyboard):
    monkeypatch.setenv("PYPLUME_CHECKPOINT_SECONDS", "1000")
    monkeypatch.setattr("pyplume.simulation.interruption._GRACE", 60)
    for resume, pressed, saved in [(False, 7, 28), (True, 35, 42)]:
        with pytest.raises(KeyboardInterrupt):
            pyplume.run(stopped, output, resume=resume, progress=press_ctrl_c_at(pressed))
        assert checkpoints.saved_hours(output) == f"{saved} of {HOURS} hours"


def test_ctrl_c_in_a_finalizer_is_not_lost(keyboard):
    class Unlucky:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def progress(*_):
        Unlucky()
        for _ in range(1000):
            time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        pyplume.run(scenario(), progress=progress)


def test_a_run_in_another_thread_resumes(stopped, output):
    thread = threading.Thread(target=lambda: pyplume.run(stopped, output, resume=True).close())
    thread.start()
    thread.join()
    assert names_beside(output) == [output.name]
    assert h5py.is_hdf5(output)


@pytest.fixture
def launch(tmp_path, output, installed_environment, keyboard):
    """Return a function that starts the command, and returns once a file has appeared."""
    processes = []

    def start(given, *options, until, seconds="0"):
        (tmp_path / "study.toml").write_text(to_toml(Scenario(**given), tmp_path), "utf-8")
        process = subprocess.Popen(
            ["pyplume", "run", "study.toml", "-o", output, "--threads", "1", *options],
            cwd=tmp_path,
            env=installed_environment | {"PYPLUME_CHECKPOINT_SECONDS": seconds},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        processes.append(process)
        while not all(any(output.parent.glob(pattern)) for pattern in until):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.001)
        return process

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["plume", "puff", "particle"])
def test_the_command_outlives_ctrl_c_and_a_kill(tmp_path, output, launch, command, engine):
    given = study(tmp_path, engine, grid={"size": 3000, "spacing": 100})
    given["weather"] = station(tmp_path / "station.csv", 1000 if engine == "plume" else 300)
    output.write_text("earlier")
    process = launch(given, until=["*.checkpoint/state.zip"])
    process.send_signal(signal.SIGINT)
    _, said = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "00 hours. To go on, repeat the command with --resume." in said
    assert "Traceback" not in said
    assert names_beside(output) == ["result.nc", "result.nc.checkpoint"]

    process = launch(given, "--resume", until=["*.checkpoint/.state.zip.*.part"])  # as it saves
    process.kill()
    assert process.wait() == -signal.SIGKILL
    assert output.read_text() == "earlier"

    said = command("run", "study.toml", "-o", output, "--resume").stderr
    assert "has a checkpoint with" in said
    assert names_beside(output) == ["result.nc"]
    pyplume.run(tmp_path / "study.toml", tmp_path / "whole.nc").close()
    assert differences(tmp_path / "whole.nc", output) == []


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_a_block(tmp_path, output, launch):
    """One hour of these areas takes minutes."""
    weather = random_weather(tmp_path / "weather.csv", 3, calm_share=0)
    areas = [
        AREA | {"name": f"area{n}", "x": -2000, "y": -2000, "size": [4000, 4000]}
        for n in range(1000)
    ]
    given = scenario(areas, weather=weather, grid={"size": 4000, "spacing": 10})
    process = launch(given, until=[".result.nc.*.part"], seconds="1000")
    time.sleep(1.5)
    process.send_signal(signal.SIGINT)
    _, said = process.communicate(timeout=10)
    assert process.returncode == 1
    assert "No checkpoint was saved yet" in said
    assert names_beside(output) == []


def test_another_runs_unfinished_file_is_spared(tmp_path, output):
    def run_meanwhile(*_):
        pyplume.run(scenario(), output).close()
        assert len(list(output.parent.glob(".*.part"))) == 1

    output.with_name(".result.nc.0123abcd.part").write_text("of a killed run")
    pyplume.run(scenario(), output, progress=run_meanwhile).close()
    assert names_beside(output) == [output.name]
