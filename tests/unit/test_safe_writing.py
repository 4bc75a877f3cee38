"""No failure to write harms an earlier file, and no damaged result is read."""

import errno
import os
import random
import shutil
import signal
from pathlib import Path

import h5py
import pytest
from click.testing import CliRunner

import pyplume
from cramped import run_cramped
from pyplume.cli import pyplume as commands
from pyplume.files import replacing
from sample_inputs import EVERYTHING, SITE, write_samples

TOWERS = Path(__file__).parents[2] / "data/examples/tianjin-tower/seasons.csv"
WRITERS = [
    "run study.toml -o out/a.nc",
    "windfield calmet/calmet.inp -o out/winds.nc",
    "combine result.nc result.nc -o out/sum.nc",
    "convert isc/isc.inp -o out/a.toml",
    "weather isc/met.asc -o out/weather.csv",
    f"rise {TOWERS.name} -o out/rise.csv",
    "screen table.csv/study.toml --farthest 200 -o out/screen.md",
    *(f"assess result.nc -o out/assess.{kind}" for kind in ("csv", "xlsx")),
    *(f"zones result.nc --species SO2 --rings 800 -o out/zones.{kind}" for kind in ("csv", "xlsx")),
    *(
        f"export result.nc --species SO2 -o out/{kind}.{kind}"
        for kind in ("csv", "asc", "tif", "geojson", "kmz", "gpkg", "shp")
    ),
    "interpolate points.csv -o out/points.asc",
    "plot result.nc --species SO2 -o out/map.png",
    "report result.nc -o out/report.html",
]
READERS = [
    "assess {}",
    "combine {0} {0} -o sum.nc",
    "export {} -o a.csv",
    "plot {} -o a.png",
    "report {} -o a.html",
    "zones {} --rings 800",
]


def invoke(line):
    return CliRunner().invoke(commands, line.split())


def visible(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.name[0] != "."}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("writing")
    write_samples(folder)
    shutil.copy(TOWERS, folder)
    on_a_map = EVERYTHING.replace(SITE, SITE + 'crs = "EPSG:32650"\n')
    (folder / "study.toml").write_text(on_a_map.replace("spacing = 500", "spacing = 100"))
    (folder / "points.csv").write_text("x,y,value\n0,0,1\n500,0,2\n0,500,3\n500,500,5\n")
    pyplume.run(folder / "study.toml", folder / "result.nc").close()
    return folder


@pytest.fixture(scope="module")
def earlier(study):
    """The size of what each command writes into `out`, where it stays."""
    (study / "out").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(study)
        for line in WRITERS:
            assert (done := invoke(line)).exit_code == 0, (line, done.output, done.exception)
    return {line: (study / line.split()[-1]).stat().st_size for line in WRITERS}


@pytest.mark.slow
def test_a_full_disk_or_a_kill_spares_every_earlier_file(study, earlier):
    before = visible(study / "out")
    jobs = [{"arguments": line.split(), "disk": size // 2} for line, size in earlier.items()]
    for line in WRITERS[:3]:  # HDF5 writes much only as it closes
        jobs += [{"arguments": line.split(), "disk": n} for n in (1, earlier[line] - 600)]
    heavy = ["pandas", "pyproj", "shapely", "matplotlib.figure", "rasterio", "openpyxl"]
    for job, outcome in zip(jobs, run_cramped(study, jobs, heavy), strict=True):
        assert outcome["code"] == 1, (job, outcome)
        assert "cannot be written" in outcome["said"], (job, outcome)
        assert "Traceback" not in outcome["said"], (job, outcome)
    assert {file.name for file in (study / "out").iterdir()} == set(before)

    killed = [job | {"killed": True} for job in jobs[:4]]
    assert {outcome["code"] for outcome in run_cramped(study, killed)} == {-signal.SIGXFSZ}
    assert visible(study / "out") == before


def test_an_example_is_copied_whole_or_not_at_all(tmp_path):
    job = {"arguments": ["example", "plant", "-o", "copy"], "disk": 20_000}
    assert "cannot be written" in run_cramped(tmp_path, [job])[0]["said"]
    assert not list((tmp_path / "copy").iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("line", WRITERS)
def test_a_read_only_folder_is_named(study, earlier, monkeypatch, line):
    before, touch = visible(study / "out"), Path.touch

    def refuse(path, *arguments, **options):  # in place of chmod, which does not bind root
        if path.parent.name == "out":
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        return touch(path, *arguments, **options)

    monkeypatch.chdir(study)
    monkeypatch.setattr(Path, "touch", refuse)
    error = invoke(line).exception
    assert isinstance(error, pyplume.InputError)
    assert "cannot be written: Read-only" in str(error)
    assert visible(study / "out") == before


def test_a_pipe_is_not_replaced_and_a_long_name_is_written(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(pyplume.InputError, match="or a pipe"), replacing(tmp_path / "pipe"):
        pass
    with replacing(long := tmp_path / ("烟" * 83 + ".nc")) as temporary:
        temporary.write_text("whole")
    assert long.read_text() == "whole"


@pytest.mark.parametrize("line", READERS)
def test_every_command_names_a_damaged_or_newer_result(study, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    whole = (study / "result.nc").read_bytes()
    Path("cut").write_bytes(whole[:-5000])
    Path("empty").touch()
    Path("hole").write_bytes(whole[:9000] + bytes(4096) + whole[9000 + 4096 :])
    with h5py.File(shutil.copy(study / "result.nc", "newer"), "r+") as file:
        file.attrs["pyplume_format"] = 2
    with h5py.File(shutil.copy(study / "result.nc", "edited"), "r+") as file:
        del file["species"]
    for name in ("cut", "empty", "hole", "newer", "edited"):
        error = invoke(line.format(name)).exception
        assert isinstance(error, pyplume.InputError), (name, error)
        assert ("Upgrade" if name == "newer" else "damaged") in str(error)


def test_one_changed_bit_anywhere_is_found(study, tmp_path):
    whole, chance = (study / "result.nc").read_bytes(), random.Random(1)
    for _ in range(100):
        changed = bytearray(whole)
        changed[chance.randrange(len(whole))] ^= 1 << chance.randrange(8)
        (tmp_path / "bit.nc").write_bytes(changed)
        with pytest.raises(pyplume.InputError, match="damaged"):
            pyplume.open_result(tmp_path / "bit.nc")


@pytest.mark.parametrize("library", ["h5py", "netCDF4"])
def test_a_result_that_another_program_annotated_still_opens(study, tmp_path, library):
    path = shutil.copy(study / "result.nc", tmp_path)
    if library == "h5py":
        with h5py.File(path, "r+") as file:
            file.attrs["comment"] = "checked"
    else:
        with pytest.importorskip("netCDF4").Dataset(path, "a") as file:
            file.comment = "checked"
    with pyplume.open_result(path) as result:
        assert result.provenance["comment"] == "checked"
