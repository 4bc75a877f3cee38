"""AERMOD: ten stacks, 2500 receptors and a real year; and what the default physics costs."""

import re
import shutil
import subprocess

from benchmarks import comparison
from benchmarks.comparison import Peer, show
from benchmarks.peers.iscst3 import disagreement
from benchmarks.processes import PYPLUME, run_pyplume

OUR_REPEATS = 5


def prepare(case, scratch):
    deck = (case / "aermod.inp").read_text()
    for keyword, name in (("SURFFILE", "year.sfc"), ("PROFFILE", "year.pfl")):
        weather = re.search(rf"{keyword} +(\S+)", deck)[1]
        shutil.copyfile(case / weather, scratch / name)
        deck = deck.replace(weather, name)
    (scratch / "aermod.inp").write_text(deck)


def compare(peer, reference, scratch, repeats):
    """After the usual figures, time the converted deck with its preset and without."""
    sound = comparison.compare(peer, reference, scratch, repeats)
    convert = [PYPLUME, "convert", "aermod.inp", "-o", "preset.toml"]
    subprocess.run(convert, cwd=scratch, check=True, capture_output=True)
    scenario = (scratch / "preset.toml").read_text()
    scenario, removed = re.subn(r"(?m)^preset = .*\n", "", scenario)
    assert removed == 1, "the converted deck names no preset"
    (scratch / "default.toml").write_text(scenario)
    pairs = [
        [run_pyplume(["run", f"{name}.toml"], scratch) for name in ("preset", "default")]
        for _ in range(OUR_REPEATS)
    ]
    print(f"  The same scenario with and without its preset, median of {OUR_REPEATS} runs:")
    show("preset, CPU s", [preset.cpu for preset, _ in pairs])
    show("default physics, CPU s", [default.cpu for _, default in pairs])
    show("default physics, peak MB", [default.memory for _, default in pairs])
    show("CPU ratio, default to preset", [default.cpu / preset.cpu for preset, default in pairs])
    return sound


PEER = Peer(
    executable="aermod",
    case="aermod/bench-year",
    prepare=prepare,
    arguments=["aermod.inp", "aermod.out"],
    our_arguments=["run", "aermod.inp"],
    disagreement=disagreement,
    disagreement_is="the largest relative difference in any mean or maximum is",
    tolerance=0.01,
    repeats=1,
)
