"""The library as other builds meet it. The recipes are those of docs/building.md."""

import json
import re
from importlib.metadata import distribution
from pathlib import Path

import pytest

import pyplume
from installed_library import MESON, ROOT, need

GUIDE = (ROOT / "docs" / "building.md").read_text()
SIGMA_Y = 80 / 1.1**0.5  # Briggs's rural curve for class D at 1 km
FORTRAN = """program model
   use pyplume
   type(pyplume_status_t) :: status
   real(pyplume_real) :: y(1), z(1)
   call pyplume_sigmas("briggs_rural", 4d0, 0.1d0, [1000d0], y, z, status)
   if (status%failed()) error stop status%message
   print *, y
end program
"""
C = """#include <pyplume.h>
#include <stdio.h>
int main(void) {
    double x = 1000, y = 0, z = 0;
    int code = pyplume_sigmas("briggs_rural", 4, 0.1, 1, &x, &y, &z, NULL);
    printf("%f", y);
    return code;
}
"""


def recipe(language):
    return re.search(rf"(?s)```{language}\n(.*?)```", GUIDE)[1]


@pytest.fixture
def project(tmp_path):
    (tmp_path / "model.f90").write_text(FORTRAN)
    (tmp_path / "model.c").write_text(C)
    return tmp_path


def check_program(library, program):
    assert float(library.run(program).stdout) == pytest.approx(SIGMA_Y, rel=1e-4)


def test_what_is_installed(library):
    found = {
        str(path.relative_to(library.prefix))
        for path in library.prefix.rglob("*")
        if path.is_file()
    }
    version = pyplume.__version__
    assert found == {
        "bin/vdisp",
        "include/pyplume.h",
        "include/pyplume/pyplume.mod",
        "lib/libpyplume.a",
        "lib/libpyplume.so",
        f"lib/libpyplume.so.{version.split('.')[0]}",
        f"lib/libpyplume.so.{version}",
        "lib/pkgconfig/pyplume.pc",
    }


def test_the_python_package_has_none_of_it():
    names = [Path(each).name for each in distribution("pyplume").files or []]
    if not any(name.startswith("_core.") for name in names):
        pytest.skip("needs the package installed from a wheel")
    assert not [name for name in names if re.match(r"libpyplume|pyplume\.(mod|h|pc)$|vdisp$", name)]


def test_only_prefixed_names_are_exported(library):
    need("nm")
    for name, table in (("libpyplume.so", "--dynamic"), ("libpyplume.a", "--extern-only")):
        listed = library.run("nm", table, "--defined-only", library.prefix / "lib" / name).stdout
        symbols = re.findall(r"(?m)^[0-9a-f]+ \w (\S+)$", listed)
        assert len(symbols) > 100
        prefixed = re.compile(r"(__|_QM|\.gomp_critical_user_)?pyplume")
        assert [each for each in symbols if not prefixed.match(each)] == []


@pytest.mark.parametrize("line", re.findall(r"(?m)^.*\$\(pkg-config .*$", GUIDE))
def test_linking_by_hand(library, project, line):
    need("pkg-config", line.split()[0])
    library.run("sh", "-c", line, cwd=project)
    check_program(library, project / "a.out")


def test_cmake_finds_it(library, project):
    need("cmake", "make", "pkg-config")
    (project / "CMakeLists.txt").write_text(recipe("cmake"))
    library.run("cmake", "-S", project, "-B", project / "build")
    library.run("cmake", "--build", project / "build")
    check_program(library, project / "build" / "model")


def test_as_a_subproject_it_offers_its_module_and_installs_nothing(library, project):
    """Only configured, since a parent cannot reuse the library's objects."""
    (project / "meson.build").write_text(recipe("meson"))
    (project / "subprojects").mkdir()
    (project / "subprojects" / "pyplume").symlink_to(ROOT)
    library.run(*MESON, "setup", "build", "--force-fallback-for=pyplume", cwd=project)
    commands = json.loads((project / "build" / "compile_commands.json").read_text())
    by_file = {Path(each["file"]).name: each["command"] for each in commands}
    modules = re.search(r"-J(\S+)", by_file["pyplume.f90"])[1]
    assert f"-I{modules} " in by_file["model.f90"]
    assert "_coremodule.c" not in by_file
    installed = library.run(*MESON, "introspect", "build", "--installed", cwd=project)
    assert json.loads(installed.stdout) == {}
