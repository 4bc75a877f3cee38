"""CALPUFF: five stacks, 2401 receptors and a real year. One run of it takes minutes."""

import shutil
import struct

import numpy as np

import pyplume
from benchmarks.comparison import Peer
from benchmarks.processes import RESULT

LABEL = 15  # bytes before a record's values


def prepare(case, scratch):
    for name in ("calpuff.inp", "iscmet.dat"):
        shutil.copyfile(case / name, scratch / name)


def records(path):
    """Yield the records of a sequential Fortran file."""
    with path.open("rb") as file:
        while length := file.read(4):
            yield file.read(int.from_bytes(length, "little"))
            file.read(4)


def hourly_values(path, species):
    """Yield a species' values in CONC.DAT or a flux file: each hour's grid, then its points."""
    stream = records(path)
    next(stream)
    for _ in range(struct.unpack("<i", next(stream))[0] + 3):  # the deck, sizes, title and names
        next(stream)
    packed = False
    for record in stream:
        if record[:12].rstrip() == species.upper().encode():
            values = np.frombuffer(record, "<f4", offset=LABEL).astype(float)
            # When packed, a record of the length comes first, and -n stands for n zeros.
            counts = np.where(values < 0, np.rint(-values), 1).astype(int) if packed else 1
            yield np.repeat(np.maximum(values, 0), counts)
        packed = len(record) == 4


def disagreement(scratch):
    """Return the worst 90th percentile; that of the 1-hour maxima counts half, as it is noisier."""
    result = pyplume.open_result(scratch / RESULT)
    hours = 1e6 * np.array(list(hourly_values(scratch / "conc.dat", result.species[0])))
    days = hours.reshape(-1, 24, len(result.x)).mean(axis=1)
    found = []
    for statistic, theirs, weight in (
        ("period_mean", hours.mean(axis=0), 1),
        ("max_1h", hours.max(axis=0), 0.5),
        ("max_24h", days.max(axis=0), 1),
    ):
        difference = np.abs(result.values(statistic) - theirs)
        found.append(
            weight * np.percentile(difference / np.maximum(theirs, theirs.max() / 100), 90)
        )
    return float(np.max(found))


PEER = Peer(
    executable="calpuff",
    case="calpuff/bench-year",
    prepare=prepare,
    arguments=["calpuff.inp"],
    our_arguments=["run", "calpuff.inp"],
    disagreement=disagreement,
    disagreement_is="the worst 90th percentile of the relative differences (halved for 1 hour) is",
    tolerance=0.10,
    repeats=1,
)
