"""Installs pyplume into new environments outside the checkout, with no extras, and uses it.

Its arguments are the routes to try: `wheel` and `sdist` from dist/, and `git`, the last commit.
The two that compile do so lightly. Further arguments that start with -D go to Meson.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LIGHT_BUILD = ["-Dtuned=sse2", "-Doptimization=0"]
# A light build is too slow for the plant's year on a fine grid.
YEAR, SHORT = "plant/plant.toml", ROOT / "tests" / "formats" / "1" / "scenario.toml"
LOADED = "import pyplume._core; print(open('/proc/self/maps').read())"


def call(*command: object, folder: Path, path: object = os.environ["PATH"]) -> str:
    unwanted = ("PYTHONPATH", "LD_LIBRARY_PATH", "VIRTUAL_ENV")
    variables = {name: value for name, value in os.environ.items() if name not in unwanted}
    words = list(map(str, command))
    done = subprocess.run(
        words, cwd=folder, env=variables | {"PATH": str(path)}, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def install(route: str, folder: Path, meson_options: list[str]) -> None:
    if route == "git":
        source = f"git+{ROOT.as_uri()}"
    else:
        (source,) = (ROOT / "dist").glob({"wheel": "*.whl", "sdist": "*.tar.gz"}[route])
    options = [f"-Csetup-args={option}" for option in LIGHT_BUILD + meson_options]
    call(sys.executable, "-m", "venv", "--without-pip", "env", folder=folder)
    pip = (sys.executable, "-m", "pip", "--python", folder / "env" / "bin" / "python")
    call(*pip, "install", "--no-compile", *options, source, folder=folder)


def use(folder: Path, scenario: object) -> None:
    """The path holds only the environment, so no compiler can be found."""
    for command in (
        ["example", "plant"],
        ["check", YEAR],
        ["run", scenario, "-o", "result.nc"],
        ["assess", "result.nc", "--standard", "gb3095-2012", "-o", "tables.xlsx"],
        ["export", "result.nc", "--species", "SO2", "-o", "SO2.csv"],
        ["plot", "result.nc", "--species", "SO2", "-o", "map.png"],
        ["report", "result.nc", "--standard", "gb3095-2012", "-o", "report.html"],
    ):
        call("pyplume", *command, folder=folder, path=folder / "env" / "bin")
        if "-o" in command and not (folder / command[-1]).stat().st_size:
            sys.exit(f"{command[-1]} is empty")


def check_files(packages: Path) -> None:
    for inside, shipped in (("python/pyplume", "pyplume"), ("data/examples", "pyplume/examples")):
        for name in call("git", "ls-files", "-z", folder=ROOT / inside).split("\0"):
            if not (packages / shipped / name).exists():
                sys.exit(f"{inside}/{name} was not installed")
    if not any(packages.glob("pyplume-*.dist-info/licenses/LICENSE")):
        sys.exit("The licence was not installed")


def check_run_time_libraries(folder: Path, packages: Path) -> None:
    mapped = call("python", "-c", LOADED, folder=folder, path=folder / "env" / "bin").split()
    for library in ("libgfortran", "libgomp"):
        copies = {Path(word) for word in mapped if Path(word).name.startswith(library)}
        # NumPy brings a libgfortran of its own.
        if {copy.parent for copy in copies} - {packages / "numpy.libs"} != {
            packages / "pyplume.libs"
        }:
            sys.exit(f"{library} does not come from the wheel alone: {copies}")
        print("  loads", *(copy.relative_to(packages) for copy in sorted(copies)))


def main(arguments: list[str]) -> None:
    meson_options = [word for word in arguments if word.startswith("-D")]
    for route in (word for word in arguments if word not in meson_options):
        print(f"Installing from the {route} route", flush=True)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name).resolve()
            packages = Path(sysconfig.get_path("platlib", vars={"platbase": folder / "env"}))
            install(route, folder, meson_options)
            check_files(packages)
            use(folder, YEAR if route == "wheel" else SHORT)
            if route == "wheel":
                check_run_time_libraries(folder, packages)
        print("  works", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["wheel", "git"])
