"""The installed command, as a user runs it."""

import csv
import re
from pathlib import Path

import pytest

import pyplume
from pyplume.example_files import list_examples
from pyplume.simulation.hardware import available_kernels

README = Path(__file__).parents[2] / "README.md"
CASE = """\
[site]
utc_offset = 8
[physics]
plume = "classes"
[weather]
wind_speed = 4
wind_direction = 270
stability_class = "C"
mixing_height = 900
start = 2021-07-01T00:00:00
hours = 24
[[source]]
name = "stack"
height = 30
diameter = 1
exit_velocity = 10
exit_temperature = 350
emission = { SO2 = 10 }
[[receptor]]
name = "=学校"
x = 500
y = 0
[[receptor]]
x = -500
y = 0
"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.toml").write_text(CASE, encoding="utf-8")
    return tmp_path / "case.toml"


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_run_prints_the_maxima_and_export_writes_them(command, case, tmp_path):
    said = command("run", case).stdout
    assert {file.name for file in tmp_path.iterdir()} == {"case.toml", "result.nc"}
    peak = pyplume.open_result(tmp_path / "result.nc").maximum().value
    assert re.search(rf"SO2 +max_1h +{peak:#.4g} +500 +0 +2021-07-01 01:00 +=学校", said)
    assert "0 calm, 0 missing" in said

    command("export", "result.nc", "-o", "table.csv", "--species", "so2")
    downwind, upwind = rows(tmp_path / "table.csv")
    assert list(downwind)[:4] == ["x", "y", "z", "period_mean"]
    assert float(downwind["max_24h"]) == pytest.approx(peak, rel=1e-6)
    assert (downwind["max_24h_time"], downwind["name"]) == ("2021-07-02T00:00+08:00", "'=学校")
    assert (upwind["max_1h"], upwind["max_1h_time"]) == ("0", "")

    command("export", "result.nc", "-o", "series.csv", "--series")
    assert [row["'=学校"] for row in rows(tmp_path / "series.csv")] == [downwind["max_1h"]] * 24


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("height = 30", "height = -30", 'case.toml: source "stack", height: got -30'),
        ("height = 30", "height = 30 m", "line 14: not valid TOML"),
        ("[[receptor]]\nx = -500", "[grid]\nsize = 9e5\nspacing = 0.5\nx = 0", "GB of memory"),
    ],
)
def test_bad_input_exits_2_and_leaves_the_output(command, case, tmp_path, old, new, message):
    case.write_text(CASE.replace(old, new), encoding="utf-8")
    (tmp_path / "result.nc").write_text("earlier")
    assert message in command("run", "case.toml", expect=2).stderr
    assert (tmp_path / "result.nc").read_text() == "earlier"


def test_bad_arguments_exit_2(command, case):
    assert "no such file" in command("check", "absent.toml", expect=2).stderr
    assert "is an input" in command("run", case, "-o", case, expect=2).stderr
    assert "cannot be written" in command("run", case, "-o", "absent/result.nc", expect=2).stderr
    assert "threads: got 0" in command("run", case, "--threads", 0, expect=2).stderr
    assert "not a result" in command("export", case, "-o", "table.csv", expect=2).stderr


def test_threads_follow_the_option_then_the_environment(command, case, tmp_path):
    for options, expected in [((), 3), (("--threads", 2), 2)]:
        done = command("run", case, "--quiet", *options, environment={"OMP_NUM_THREADS": "3"})
        assert done.stdout == done.stderr == ""
        assert pyplume.open_result(tmp_path / "result.nc").provenance["threads"] == expected


def test_version_names_the_kernel(command):
    assert f"({available_kernels()[-1]} kernel)" in command("--version").stdout
    assert "(plain kernel)" in command("--version", environment={"PYPLUME_KERNEL": "plain"}).stdout


@pytest.mark.parametrize("name", list_examples())
def test_every_example_copies_out_and_checks(command, name):
    command("example", name)
    assert "is ready" in command("check", f"{name}/{name}.toml", "--no-estimate").stdout


def test_an_edited_example_is_not_overwritten(command, tmp_path):
    assert "plant" in command("example").stdout
    (tmp_path / "plant.toml").write_text("mine")
    assert "exists and differs" in command("example", "plant", "-o", ".", expect=2).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_the_readme_scenario_and_script_run(command, tmp_path, monkeypatch):
    blocks = dict(re.findall(r"```(toml|python)\n(.*?)```", README.read_text("utf-8"), re.DOTALL))
    command("example", "plant", "-o", ".")
    (tmp_path / "stack.toml").write_text(blocks["toml"], encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(blocks["python"], names)
    assert names["result"].hours["total"] == 8760
    assert names["result"].maximum().value > 0
