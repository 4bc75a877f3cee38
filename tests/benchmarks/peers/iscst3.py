"""ISCST3: ten stacks, 2500 receptors and a real year."""

import re
import subprocess

import numpy as np

from benchmarks.comparison import Peer
from benchmarks.processes import PYPLUME, RESULT

PLOT_FILES = {"period_mean": "period.plt", "max_1h": "max1h.plt", "max_24h": "max24h.plt"}


def prepare(case, scratch):
    deck = (case / "isc.inp").read_text()
    weather = re.search(r"INPUTFIL +(\S+)", deck)[1]
    (scratch / "year.asc").write_text((case / weather).read_text())
    (scratch / "isc.inp").write_text(deck.replace(weather, "year.asc"))


def disagreement(scratch):
    export = [PYPLUME, "export", RESULT, "-o", "ours.csv"]
    subprocess.run(export, cwd=scratch, check=True, capture_output=True)
    columns = ("x", "y", *PLOT_FILES)
    ours = np.genfromtxt(
        scratch / "ours.csv", delimiter=",", names=True, usecols=columns, encoding="utf-8-sig"
    )
    worst = []
    for statistic, name in PLOT_FILES.items():
        x, y, theirs = np.loadtxt(scratch / name, comments="*", usecols=(0, 1, 2), unpack=True)
        np.testing.assert_allclose([ours["x"], ours["y"]], [x, y], atol=0.01)
        worst.append(np.abs(ours[statistic] - theirs) / np.maximum(theirs, 0.01 * theirs.max()))
    return float(np.max(worst))


def lengthen(scratch):
    """Repeat the year, a common one, ten times. A leap day repeats 28 February."""
    header, *hours = (scratch / "year.asc").read_text().splitlines()
    first = int(hours[0][:2])
    february_end = 59 * 24
    leap_day = [f"{line[:4]}29{line[6:]}" for line in hours[february_end - 24 : february_end]]
    lines = [header]
    for year in range(first, first + 10):
        days = hours[:february_end] + leap_day * (year % 4 == 0) + hours[february_end:]
        lines += [f"{year % 100:2d}{line[2:]}" for line in days]
    (scratch / "decade.asc").write_text("\n".join(lines) + "\n")
    deck = (scratch / "isc.inp").read_text()
    (scratch / "decade.inp").write_text(deck.replace("year.asc", "decade.asc"))
    return ["run", "decade.inp"]


PEER = Peer(
    executable="iscst3",
    case="isc3/bench-year",
    prepare=prepare,
    arguments=["isc.inp", "isc.out"],
    our_arguments=["run", "isc.inp"],
    disagreement=disagreement,
    disagreement_is="the largest relative difference in any mean or maximum is",
    tolerance=0.01,
    lengthen=lengthen,
)
