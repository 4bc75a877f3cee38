"""CALMET: 100 x 100 x 10 cells for three days, with every terrain effect and 15 stations."""

import re
import shutil
from datetime import date

import h5py
import numpy as np

from benchmarks.comparison import Peer
from benchmarks.processes import RESULT
from pyplume.decks import load_any
from pyplume.scenario.toml_file import to_toml
from pyplume.windfield.formats import open_calmet_dat, read_stations

ALLOWED = {"wind": 0.10, "friction_velocity": 0.03, "mixing_height": 0.03}  # m/s, then shares
TIMES = 10


def prepare(case, scratch):
    for path in (*case.glob("*.inp"), *case.glob("*.dat")):
        shutil.copyfile(path, scratch / path.name)


def disagreement(scratch):
    """Return the worst 95th percentile over all cells and hours, as a share of what is allowed."""
    theirs = open_calmet_dat(scratch / "calmet.dat")
    misses = {name: [] for name in ALLOWED}
    with h5py.File(scratch / RESULT) as ours:
        for hour, block in enumerate(theirs.blocks(0, len(theirs.end_times), 1)):
            misses["wind"].append(np.hypot(*(ours[name][hour] - block[name][0] for name in "uv")))
            for name in list(ALLOWED)[1:]:
                misses[name].append(np.abs(ours[name][hour] / block[name][0] - 1))
    return float(np.max([np.percentile(misses[name], 95) / ALLOWED[name] for name in ALLOWED]))


def lengthen(scratch):
    """Repeat the stations' days. The soundings and the buoy end after the first three."""
    stations = read_stations(scratch / "surf.dat")
    hours = len(stations[0].end_times)
    lines = (scratch / "surf.dat").read_text().splitlines()
    is_stamp = re.compile(r"\s*\d{4}\s+\d+\s+\d+\s*").fullmatch
    starts = [number for number, line in enumerate(lines) if is_stamp(line)]
    assert len(starts) == hours
    assert hours % 24 == 0
    longer, stamp = lines[: starts[0]], ""
    for repeat in range(TIMES):
        for line in lines[starts[0] :]:
            if is_stamp(line):
                year, day, hour = map(int, line.split())
                day += repeat * hours // 24
                assert day <= date(year, 12, 31).timetuple().tm_yday
                stamp = f"{year} {day} {hour}"
            longer.append(stamp if is_stamp(line) else line)
    period = next(n for n, line in enumerate(lines) if re.match(r"\s*\d{4}(\s+-?\d+){7}", line))
    fields = lines[period].split()
    longer[period] = " ".join([*fields[:3], stamp, *fields[6:]])
    (scratch / "long.dat").write_text("\n".join(longer) + "\n")
    text = to_toml(load_any(scratch / "calmet.inp").scenario, scratch)
    text = re.sub(r"(?m)^end = .*\n", "", text.replace("surf.dat", "long.dat"))
    (scratch / "long.toml").write_text(text)
    return ["windfield", "long.toml"]


PEER = Peer(
    executable="calmet",
    case="calmet/bench-terrain",
    prepare=prepare,
    arguments=["calmet.inp"],
    our_arguments=["windfield", "calmet.inp"],
    disagreement=disagreement,
    disagreement_is="the worst 95th percentile, over 0.1 m/s in wind or 3 % in u* and z_i, is",
    tolerance=1.0,
    lengthen=lengthen,
    repeats=1,
)
