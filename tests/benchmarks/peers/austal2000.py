"""AUSTAL2000: a warm stack, 2601 cells and a real year. One run of it takes a minute.

The error of a random walk falls with the root of its CPU time, so the cost is the CPU time times
the square of the relative error at the highest mean.
"""

import re
import shutil

import numpy as np

import pyplume
from benchmarks import comparison
from benchmarks.comparison import Peer, show
from benchmarks.processes import RESULT

DECK = "austal2000.txt"
MAIN_PART = 0.2  # of the highest mean


def prepare(case, scratch):
    deck = (case / DECK).read_text()
    if named := re.search(r'^az +"(.*)"', deck, re.MULTILINE):
        shutil.copyfile(case / named[1], scratch / "met.akterm")
        deck = deck.replace(named[1], "met.akterm")
    else:
        shutil.copyfile(case / "series.dmna", scratch / "series.dmna")
    (scratch / DECK).write_text(deck)


def ground_layer(scratch, kind):
    """Return AUSTAL2000's mean of SO2 ("a") or its error in % ("s"), the south row first."""
    path = next(scratch.glob(f"so2-[yj]00{kind.replace('a', '[az]')}.dmna"))
    header, body = path.read_text(encoding="latin-1").split("\n*\n")
    columns, rows = map(int, re.search(r"hghb\s+(\d+)\s+(\d+)", header).groups())
    return np.array(body.split()[: rows * columns], float).reshape(rows, columns)[::-1]


def disagreement(scratch):
    ours, theirs = pyplume.open_result(scratch / RESULT).grid()[2], ground_layer(scratch, "a")
    main = ours + theirs > MAIN_PART * (ours + theirs).max()
    return float(abs(ours[main].sum() / theirs[main].sum() - 1))


def compare(peer, reference, scratch, repeats):
    """Print the usual figures, and then the cost of an error of 1 %."""
    seconds = {}
    sound = comparison.compare(peer, reference, scratch, repeats, seconds)
    result = pyplume.open_result(scratch / RESULT)
    at = result.values("period_mean").argmax()
    errors = {"pyplume": 100 * result.values("period_mean_relerr")[at]}
    if peer.executable in seconds:
        at = ground_layer(scratch, "a").argmax()
        errors[peer.executable] = ground_layer(scratch, "s").flat[at]
    costs = {name: np.array(seconds[name]) * error**2 for name, error in errors.items()}
    for name, error in errors.items():
        show(f"{name}, error at max, %", [error])
        show(f"{name}, CPU s for 1 %", costs[name].tolist())
    if peer.executable in costs:
        show("ratio of CPU x error^2", (costs[peer.executable] / costs["pyplume"]).tolist())
    return sound


PEER = Peer(
    executable="austal2000",
    case="austal/bench-year",
    prepare=prepare,
    arguments=["-D", "."],
    our_arguments=["run", DECK],
    disagreement=disagreement,
    disagreement_is="the sums over the cells above a fifth of the maximum differ by",
    tolerance=0.05,
    repeats=1,
)
