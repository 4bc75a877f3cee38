"""Input beyond a stated limit is refused quickly and in little memory; real studies are not."""

import gzip
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

import pyplume
from builders import STACK, scenario
from cramped import run_cramped
from pyplume import limits
from pyplume.files import read_bytes
from sample_inputs import POINT, SITE, SOURCE, SOURCES, STEADY, write_samples

MEMORY = 800 * 2**20  # of address space, which is less than the largest file
TOO_MANY = limits.MOST_SOURCES + 1


def workbook(cell="A2", padding=0):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active[cell] = "time", 1
    book.save(content)
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(padding))
    return content.getvalue()


def understated(content, size):
    """Return an archive that claims 1 byte for the member of this size."""
    return content.replace(size.to_bytes(4, "little"), (1).to_bytes(4, "little"))


def excesses(folder):
    """Write the inputs, and return what the refusal of each must say."""
    study, size = STEADY + SOURCE + POINT, limits.ALWAYS_UNPACKED + 12345
    padded = workbook(padding=size)
    weather = {
        "padded.gz": (gzip.compress(bytes(2**24)) * 200, "unpacks to more"),
        "padded.xlsx": (padded, "unpacks to more"),
        "understated.xlsx": (understated(padded, size), "cannot be opened"),
        "sparse.xlsx": (workbook("XFD1048576"), "20,000,000 cells"),
        "huge.csv": (b"", "1 GiB"),
    }
    texts = {
        "grid.toml": (study + "[grid]\nsize = 1e6\nspacing = 1", "25,000,000 receptors"),
        "memory.toml": (study + "[grid]\nsize = 4000\nspacing = 1", "GB of memory"),
        "sources.toml": (study + SOURCE * TOO_MANY, "limit is 100,000"),
        "listed.toml": (study + '[[source]]\nfile = "many.csv"', "limit is 100,000"),
        "sources.inp": ("CO STARTING\n" + "SO LOCATION A POINT 0 0\n" * TOO_MANY, "100,000"),
        "hours.toml": (study.replace("hours = 2", "hours = 1000001"), "hours: got"),
        "years.toml": (study.replace("hours = 2", "end = 9024-01-01T00:00:00"), "1,753,200"),
        "particles.toml": (f'engine = "particle"{study}[particles]\nquality = 5', "quality: got"),
        "winds.toml": (f'engine = "puff"\n{SITE}{study}[windfield]\nspacing = 0.1', "spacing"),
        "steps.toml": (study + "[accident]\nduration = 300000\nstep = 1", "200,000"),
    }
    for name, (content, words) in weather.items():
        (folder / name).write_bytes(content)
        texts[f"{name}.toml"] = (f'[weather]\nfile = "{name}"{SOURCE}{POINT}', words)
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(limits.LARGEST_INPUT + 1)  # sparse, so it takes no room
    (folder / "many.csv").write_text("name,x,y\n" + "A,0,0\n" * TOO_MANY)
    for name, (text, _) in texts.items():
        (folder / name).write_text(text)

    write_samples(folder / "samples")
    for depth, name in enumerate(["sources", *range(limits.DEEPEST_INCLUDE + 1)]):
        (folder / f"samples/aermod/{name}.inc").write_text(f"SO INCLUDED {depth}.inc\n")
    return {name: words for name, (_, words) in texts.items()} | {
        "samples/aermod/aermod.inp": "8 deep"
    }


@pytest.mark.slow
def test_each_excess_is_refused_within_two_seconds_and_a_memory_cap(tmp_path):
    expected = excesses(tmp_path)
    jobs = [{"arguments": ["run", name], "memory": MEMORY} for name in expected]
    for (name, words), outcome in zip(expected.items(), run_cramped(tmp_path, jobs), strict=True):
        assert (outcome["code"], words in outcome["said"]) == (2, True), (name, outcome)
        assert outcome["seconds"] < 2, name


def test_a_script_is_held_to_the_same_number_of_sources():
    with pytest.raises(pyplume.InputError, match="limit is 100,000"):
        pyplume.run(scenario([STACK] * TOO_MANY))


def test_a_large_gzip_file_is_read_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("pyplume.files.ALWAYS_UNPACKED", 2**20)
    content = SOURCES.encode() * 30_000
    (tmp_path / "a.gz").write_bytes(gzip.compress(content))
    assert read_bytes(tmp_path / "a.gz") == content


@pytest.mark.slow
def test_a_thousand_sources_run_on_a_quarter_of_a_million_receptors():
    stacks = [STACK | {"name": f"s{i}", "x": 0, "y": 10 * i - 5000} for i in range(1000)]
    result = pyplume.run(scenario(stacks, grid={"size": 49_900, "spacing": 100}), threads=1)
    assert result.values().shape == (250_000,)
    assert result.values().max() > 0


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs/limits.md").read_text("utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            forms = (f"{value:,}", f"{value / 2**20:g} MiB", f"{value / 2**30:g} GiB")
            assert any(f" {form}{end}" in page for form in forms for end in " ,"), name
