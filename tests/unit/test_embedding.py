"""Programs in Fortran 77, Fortran 2018 and C, built against the installed library alone."""

import os
import re
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyplume
from installed_library import ROOT, need

EXAMPLES = ROOT / "docs" / "embedding"
PROGRAMS = ROOT / "tests" / "linking"
FC = os.environ.get("FC", "gfortran")
TRAPS = "-g -ffpe-trap=invalid,zero,overflow"
STACK = {"name": "stack", "height": 50, "diameter": 2, "exit_velocity": 10}
STACK |= {"exit_temperature": 400, "emission": {"SO2": 100}}
RECEPTORS = [{"name": f"at {x}", "x": x, "y": 0} for x in (500, 1000, 2000)]


@pytest.fixture(scope="module")
def built(library, tmp_path_factory):
    need("make", "pkg-config", "cc")
    folder = tmp_path_factory.mktemp("programs")
    for sources in (EXAMPLES, PROGRAMS):
        shutil.copytree(sources, folder, dirs_exist_ok=True)
    library.run("make", f"FC={FC}", f"FFLAGS={TRAPS}", "CFLAGS=-Wall -Werror", cwd=folder)
    double = (folder / "every_routine.f").read_text()
    single = double.replace("DOUBLE PRECISION", "REAL").replace("PYPLUME_D_", "PYPLUME_S_")
    (folder / "every_real.f").write_text(single)
    flags = library.run("pkg-config", "--cflags", "--libs", "pyplume").stdout.split()
    for name in ("every_routine.f", "every_real.f", "every_method.f90"):
        program = name.partition(".")[0]
        library.run(FC, *TRAPS.split(), "-fopenmp", name, "-o", program, *flags, cwd=folder)
    library.run("cc", "-g", "-pthread", "manners.c", "-o", "manners", *flags, "-lm", cwd=folder)
    library.run("cc", "little_memory.c", "-o", "little_memory", *flags, cwd=folder)
    return folder


@pytest.fixture
def printed(library, built):
    def numbers(program):
        done = library.run(built / program)
        assert not done.stderr
        return np.array(done.stdout.split(), float)

    return numbers


def run(weather, source=STACK, **tables):
    weather = {"wind_direction": 270, **weather}
    return pyplume.run({"source": [source], "receptor": RECEPTORS, "weather": weather, **tables})


def test_the_modern_example_gives_the_numbers_of_a_run(printed):
    result = run({"wind_speed": 5, "stability_class": "C"})
    assert_allclose(printed("first_plume"), result.values("max_1h", "SO2"), rtol=1e-6)


def test_the_fixed_form_example_gives_the_numbers_of_a_run(printed, tmp_path):
    rows = [f"2021-07-01 0{hour}:00,{speed},270,C" for hour, speed in enumerate((5, 3, 2), 1)]
    file = tmp_path / "hours.csv"
    file.write_text("\n".join(["time,wind_speed,wind_direction,stability_class", *rows]))
    source = STACK | {"factors": {"hour": [1, 0.5, *[0] * 22]}}
    tables = {"source": [source], "receptor": RECEPTORS, "weather": {"file": file}}
    result = pyplume.run({"engine": "puff", "preset": "calpuff", **tables})
    series = [result.series(receptor["name"], "SO2")[1] for receptor in RECEPTORS]
    assert_allclose(printed("legacy").reshape(3, 3).T, series, rtol=1e-5, atol=1e-9)


def test_the_c_example_gives_the_numbers_of_a_run(printed):
    weather = {"wind_speed": 4, "temperature": 293, "cloud_cover": 3}
    weather |= {"start": "2021-07-01T00:00", "hours": 24}
    result = run(weather, site={"latitude": 52, "longitude": 5, "utc_offset": 0})
    expected = [result.values(name, "SO2") for name in ("period_mean", "max_1h")]
    assert_allclose(printed("summer_day").reshape(3, 2).T, expected, rtol=1e-5)


def test_every_fortran_entry_point_gives_the_same_in_each_interface(printed):
    modern = printed("every_method")
    assert_allclose(printed("every_routine"), modern, rtol=1e-5)
    assert_allclose(printed("every_real"), modern, rtol=1e-5)
    assert_allclose(modern[5:7], 0.11 * np.array([500, 2000]) / np.sqrt([1.05, 1.2]))


def test_the_programs_reach_every_entry_point(library):
    need("nm")
    symbols = library.run("nm", "-D", "--defined-only", library.prefix / "lib/libpyplume.so").stdout
    routines = set(re.findall(r"pyplume_([fds]_\w+)_$", symbols, re.MULTILINE))
    called = set(re.findall(r"pyplume_(\w+)", (PROGRAMS / "every_routine.f").read_text().lower()))
    assert routines == called | {re.sub("^d_", "s_", name) for name in called}
    header = (library.prefix / "include" / "pyplume.h").read_text()
    assert set(re.findall(r"^int pyplume_(\w+)", header, re.MULTILINE)) == {n[2:] for n in called}


def test_threads_of_a_host_keep_their_traps_rounding_and_flags(library, built):
    done = library.run(built / "manners", 4000)
    assert done.stdout + done.stderr == ""


@pytest.mark.parametrize("kind", ["plume", "puff", "particle", "windfield"])
def test_a_host_that_is_short_of_memory_gets_a_status(library, built, kind):
    codes = library.run(built / "little_memory", kind).stdout.split()
    assert set(codes) == {"3", "0"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", ["first_plume", "legacy", "summer_day", "every_real", "manners 1000 notraps"]
)
def test_the_programs_are_clean_under_valgrind(library, built, command):
    need("valgrind")
    program, *arguments = command.split()
    checks = ("-q", "--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=definite")
    library.run("valgrind", *checks, built / program, *arguments)


def test_the_guide_shows_the_examples_as_they_are():
    guide = (ROOT / "docs" / "embedding.md").read_text(encoding="utf-8")
    for name in ("first_plume.f90", "legacy.f", "summer_day.c", "Makefile"):
        assert (EXAMPLES / name).read_text() in guide, name
