"""VDISP: the reference towers in the standard atmosphere that have a rise.

It is no dispersion run, so it has a `compare` of its own.
"""

import csv
import os
import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import pyplume
from benchmarks.comparison import show
from benchmarks.processes import PYPLUME, measure

CASES_IN_A_RUN = 100  # the most that VDISP reads
CLASS_CODES = ("1.0", "2.0", "3.1", "3.2", "4.0", "5.0")
TOWER = [
    "diameter",
    "height",
    "exit_velocity",
    "exit_temperature_c",
    "exit_humidity",
    "liquid_water",
]
HOURS = 8760


@dataclass(frozen=True)
class RisePeer:
    executable: str = "vdisp"
    case: str = "vdisp"
    repeats: int = 9


PEER = RisePeer()


def run_theirs(executable, rows, scratch):
    """Return the CPU seconds and each tower's rise."""
    seconds, rises = 0.0, []
    for start in range(0, len(rows), CASES_IN_A_RUN):
        lines = []
        for row in rows[start : start + CASES_IN_A_RUN]:
            code = CLASS_CODES[int(row["klug_manier_class"]) - 1]
            tower = " ".join(row[key] for key in TOWER)
            lines += ["next-tower", tower, f"{row['wind_speed_10m']} {code} 0.01 0.3 30"]
        (scratch / "VDIIN.DAT").write_text("\n".join(lines) + "\n")
        (scratch / "VDIOUT.DAT").unlink(missing_ok=True)
        seconds += measure([executable], scratch).cpu
        for text in (scratch / "VDIOUT.DAT").read_text().split("next-tower")[1:]:
            rises.append(max(map(float, re.findall(r"(?m)^ +[\d.]+ +(-?[\d.]+) *$", text))))
    return seconds, np.array(rises)


def run_ours(rows):
    """The same, with as many points on each path as VDISP prints at most."""
    given = {key: np.array([float(row[key]) for row in rows]) for key in TOWER}
    given["exit_temperature"] = given.pop("exit_temperature_c") + 273.15
    given["wind_speed"] = [float(row["wind_speed_10m"]) for row in rows]
    given["stability_class"] = [7 - int(row["klug_manier_class"]) for row in rows]
    seconds = {}
    for points in (0, 101):
        start = time.thread_time()
        found = pyplume.tower_rise(**given, path_points=points, threads=1)
        seconds[points] = time.thread_time() - start
    return seconds[0], seconds[101], found.final_rise


def year_seconds(rows, scratch):
    with (scratch / "year.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0])[:13], extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows[hour % len(rows)] for hour in range(HOURS))
    return measure([PYPLUME, "rise", "year.csv", "-o", "rises.csv"], scratch).cpu


def compare(peer, reference: Path, scratch: Path, repeats: int) -> bool:
    with (reference / peer.case / "final-rise.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["stop_reason"] != "froude"]
    print(f"{peer.case}: {len(rows)} towers, one thread, median of {repeats} runs (least to most)")
    folder = os.environ.get("PEERS")
    executable = folder and shutil.which(peer.executable, path=str(Path(folder).resolve()))
    run_ours(rows)  # loads the library
    theirs, ours, with_paths = [], [], []
    for _ in range(repeats):
        if executable:
            seconds, expected = run_theirs(executable, rows, scratch)
            theirs.append(seconds)
        alone, whole, found = run_ours(rows)
        ours.append(alone)
        with_paths.append(whole)
    for name, seconds in (("vdisp", theirs), ("pyplume", ours), ("with paths", with_paths)):
        if seconds:
            show(f"{name}, CPU µs a tower", [1e6 * each / len(rows) for each in seconds])
    show(f"pyplume rise, {HOURS} rows, s", [year_seconds(rows, scratch) for _ in range(3)])
    if not executable:
        print(f"  There is no {peer.executable} in the folder $PEERS, so pyplume runs alone.")
        return True
    show("CPU ratio", list(np.divide(theirs, ours)))
    show("CPU ratio, with paths", list(np.divide(theirs, with_paths)))
    worst = np.max(np.abs(found - expected) / np.maximum(0.015 * expected, 0.2))
    verdict = "agree" if worst <= 1 else "DISAGREE, so the ratios are void"
    print(f"  Results {verdict}: the worst rise is off by {worst:.2f} of 1.5 % or 0.2 m.")
    return bool(worst <= 1)
