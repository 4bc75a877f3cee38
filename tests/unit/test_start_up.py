"""What keeps a run's start short: the quick ways give what the general ones give."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

from pyplume import units
from pyplume.common_units import CELSIUS, NAMES, common_factor
from pyplume.scenario import Scenario
from pyplume.weather.formats.file import WeatherFile


def by_pint(given, unit):
    return units._registry().Quantity(7.0, units._parse_unit(given)).m_as(units._parse_unit(unit))


def test_common_units_agree_with_pint():
    pairs = [(a, b) for a, b in itertools.product(NAMES, NAMES) if NAMES[a][0] == NAMES[b][0]]
    pairs += [("t/a", "g/s"), ("µg/m3", "g/m3"), ("kg/h/km2", "g/s/m2"), ("km/h", "m/s")]
    for given, unit in pairs:
        assert 7 * common_factor(given, unit) == pytest.approx(by_pint(given, unit), rel=1e-14)
    for given in CELSIUS:
        assert units.convert(7.0, given, "K") == by_pint(given, "K")
        assert units.convert(7.0, given, "K", difference=True) == 7
    assert common_factor("kg/h", "m/s") is common_factor("lb/h", "g/s") is None


def test_a_regular_file_is_read_at_once_and_any_other_line_by_line(tmp_path):
    def both(text):
        (tmp_path / "file").write_text(text)
        file = WeatherFile(tmp_path / "file")
        return file, file.plain_numbers(3, skip=1)

    file, quick = both("header\n 1 -2.5 3e1 FLAG\n4\t5. .6\n\n")
    slow = file.numbers([(n, line.split()) for n, line in file.numbered_lines()[1:]], 3, 3)
    for found, expected in zip(quick, slow, strict=True):
        np.testing.assert_array_equal(found, expected)
    for lines in ("", "1 2 3\n\n4 5 6", "1 2 3\n4 5", "1 2 x", "1 2 3\nheader\n4 5 6"):
        assert both(f"header\n{lines}")[1] is None


def test_tables_left_to_their_defaults_are_those_of_an_empty_table():
    least = {"source": {"name": "s", "kind": "volume", "height": 2, "sigma_y": 1, "sigma_z": 1}}
    least["source"]["emission"] = {"SO2": 1}
    least |= {"grid": {"size": 100, "spacing": 10}}
    least["weather"] = {"wind_speed": 2, "wind_direction": 0, "stability_class": "D"}
    names = ("site", "physics", "puff", "particles", "deposition", "reference_state")
    plain, stated = Scenario(**least), Scenario(**least, **{name: {} for name in names})
    assert plain.model_dump() == stated.model_dump()


def test_reading_the_first_example_loads_no_heavy_library(command, tmp_path):
    command("example", "plant", "-o", ".")
    script = (
        "import pathlib, sys; from pyplume.decks import load_input;"
        "load_input(pathlib.Path('plant.toml')); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert not {"pint", "scipy", "matplotlib", "pyplume.decks.isc.sources"} & set(loaded.split())
