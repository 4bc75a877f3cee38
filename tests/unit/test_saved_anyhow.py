"""Every kind of scenario and deck runs alike however it, and the files it names, were saved."""

import codecs
import re

import numpy as np
import pytest

from mutations import use
from pyplume import InputError
from pyplume.files import locate
from pyplume.simulation.driver import run_in_memory
from pyplume.simulation.study import Study
from sample_inputs import write_samples

# For each sample, the file that is renamed and moved into a folder.
MOVED = {
    "table.csv": "table.csv",
    "isc": "met.asc",
    "aermod": "sources.inc",
    "calpuff": "iscmet.dat",
    "calmet": "surf.dat",
    "austal": "met.akterm",
}
WAYS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "gbk": lambda text: text.replace("\n", "\r\n").encode("gbk"),
}


def numbers(path):
    found = use(path)
    if isinstance(found, dict):
        return found
    result = run_in_memory(found, 1, None) if isinstance(found, Study) else found
    values = {name: result.values("period_mean", name) for name in result.species}
    assert any(each.any() for each in values.values())
    return values


@pytest.mark.parametrize("name", MOVED)
def test_encodings_windows_paths_and_chinese_names(tmp_path, name):
    sample = write_samples(tmp_path)[name]
    clean = tmp_path / name
    expected = numbers(clean / sample.main)
    for number, (way, save) in enumerate(WAYS.items()):
        folder = tmp_path / f"项目 {way}"
        (folder / "数据").mkdir(parents=True)
        typed = ["数据\\气象.DAT", ".\\数据\\气象.dat", "D:\\项目\\数据\\气象.dat"][number % 3]
        for file in clean.iterdir():
            text = file.read_text("utf-8")
            if file.name == sample.main:
                if file.suffix == ".toml":
                    text = text.replace(f'"{MOVED[name]}"', f"'{MOVED[name]}'")
                text, count = re.subn(MOVED[name], typed.replace("\\", "\\\\"), text, flags=re.I)
                assert count
            target = {MOVED[name]: "数据/气象.dat", sample.main: f"方案{file.suffix}"}
            (folder / target.get(file.name, file.name)).write_bytes(save(text))
        found = numbers(next(folder.glob("方案.*")))
        np.testing.assert_equal(found, expected, err_msg=way)


def test_the_longest_end_of_a_windows_path_is_taken(tmp_path):
    (tmp_path / "2020").mkdir()
    for name in ("met.asc", "2020/met.asc"):
        (tmp_path / name).touch()
    assert locate(r"C:\site\2020\MET.ASC", tmp_path) == tmp_path / "2020/met.asc"
    assert locate(r"\\server\share\met.asc", tmp_path) == tmp_path / "met.asc"
    assert not locate("/site/met.asc", tmp_path).exists()


def test_a_backslash_in_double_quotes_is_explained(tmp_path):
    (tmp_path / "a.toml").write_text('[weather]\nfile = "data\\weather.csv"')
    with pytest.raises(InputError, match="single quotes"):
        use(tmp_path / "a.toml")
