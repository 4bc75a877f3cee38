"""The Fortran library, installed into an empty prefix. `conftest.py` makes the fixture known.

$PYPLUME_BUILD names a Meson build whose objects are reused, as `make test` does with the Python
package's. Otherwise one instruction set is built in build/library, by the compiler in $FC.
"""

import fcntl
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MESON = (sys.executable, "-m", "mesonbuild.mesonmain")


def need(*programs):
    """Skip the test unless these programs are on the path."""
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"needs {program}")


@dataclass(frozen=True)
class Library:
    """Holds bin/vdisp, lib/libpyplume.*, lib/pkgconfig, include/pyplume.h and include/pyplume/."""

    prefix: Path

    @property
    def environment(self):
        """Variables with which pkg-config, the loader and the shell find this copy."""
        first = {
            "PATH": [self.prefix / "bin", Path(sys.executable).parent],
            "PKG_CONFIG_PATH": [self.prefix / "lib" / "pkgconfig"],
            "LD_LIBRARY_PATH": [self.prefix / "lib"],
        }
        return os.environ | {
            name: os.pathsep.join(map(str, filter(None, [*folders, os.environ.get(name)])))
            for name, folders in first.items()
        }

    def run(self, *command, cwd=None, expect=0):
        """Run a command in that environment and check its exit code."""
        done = subprocess.run(
            list(map(str, command)),
            cwd=cwd,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=1200,
        )
        assert done.returncode == expect, done.stdout[-4000:] + done.stderr[-4000:]
        return done


def _one_instruction_set():
    processor = Path("/proc/cpuinfo")
    flags = processor.read_text().split() if processor.exists() else []
    return "avx2" if {"avx2", "fma"} <= set(flags) else "sse2"


def _install(library, build):
    options = ["-Dpython=false", f"--prefix={library.prefix}", "--libdir=lib"]
    if (build / "build.ninja").exists():
        options.append("--reconfigure")
    else:
        options += [f"-Dtuned={_one_instruction_set()}", "-Dwarning_level=0"]
    library.run(*MESON, "setup", build, ROOT, *options)
    library.run(*MESON, "compile", "-C", build, "-j", min(os.cpu_count(), 4))
    library.run(*MESON, "install", "-C", build, "--no-rebuild")


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The installed library. Parallel workers share one copy."""
    pytest.importorskip("mesonbuild", reason="needs Meson")
    need(os.environ.get("FC", "gfortran").split()[0])
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent
    installed, finished = Library(folder / "prefix"), folder / "prefix-is-complete"
    build = ROOT / os.environ.get("PYPLUME_BUILD", "build/library")
    build.parent.mkdir(parents=True, exist_ok=True)
    with build.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not finished.exists():
            _install(installed, build)
            finished.touch()
    return installed
