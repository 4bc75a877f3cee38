"""What a whole process costs, from its start to its exit."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

PYPLUME = Path(sys.executable).with_name("pyplume")
RESULT = "result.nc"


@dataclass(frozen=True)
class Cost:
    cpu: float  # s, user and system
    wall: float  # s
    memory: float  # MB, at its peak


def measure(command, folder: Path, threads: int = 1) -> Cost:
    launcher = [sys.executable, "-I", "-S", Path(__file__).with_name("launcher.py")]
    done = subprocess.run(
        [*launcher, *map(str, command)],
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": str(threads)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    code, *figures = done.stdout.split() or ["not started"]
    if code != "0":
        raise SystemExit(f"{command[0]} failed ({code}):\n{done.stderr}")
    cpu, wall, peak = map(float, figures)
    return Cost(cpu, wall, peak / 1e6)


def run_pyplume(arguments, folder: Path, threads: int = 1, output: str = RESULT) -> Cost:
    return measure([PYPLUME, *arguments, "-o", output, "--quiet"], folder, threads)
