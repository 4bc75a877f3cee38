"""Runs a peer and pyplume in turn on one case, and prints what each costs."""

import os
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import h5py
import numpy as np

from benchmarks.processes import RESULT, measure, run_pyplume


@dataclass(frozen=True)
class Peer:
    """Another model and the case that it is timed on. Each module of `peers` has one, `PEER`."""

    executable: str  # its name in the folder $PEERS
    case: str  # a folder in ../shared/reference
    prepare: Callable[[Path, Path], None]  # puts the case's inputs in the scratch folder
    arguments: Sequence[str]
    our_arguments: Sequence[str]  # without the output
    disagreement: Callable[[Path], float]  # between the two sets of results in the scratch folder
    disagreement_is: str
    tolerance: float
    lengthen: Callable[[Path], Sequence[str]] | None = None  # our arguments for ten times the hours
    repeats: int = 5  # unless the command line gives a number


def compare(
    peer: Peer, reference: Path, scratch: Path, repeats: int, seconds: dict | None = None
) -> bool:
    """Print the figures. Return False if the results disagree or depend on the threads.

    `seconds` gains each program's CPU times, by its name.
    """
    print(f"{peer.case}: one thread, median of {repeats} runs (least to most)")
    peer.prepare(reference / peer.case, scratch)
    folder = os.environ.get("PEERS")
    executable = folder and shutil.which(peer.executable, path=str(Path(folder).resolve()))
    if not executable:
        print(f"  There is no {peer.executable} in the folder $PEERS, so pyplume runs alone.")
    run_pyplume(peer.our_arguments, scratch)  # fills the caches of files and of bytecode
    theirs, ours, engine = [], [], []
    for _ in range(repeats):
        if executable:
            theirs.append(measure([executable, *peer.arguments], scratch))
        ours.append(run_pyplume(peer.our_arguments, scratch))
        engine.append(engine_seconds(scratch / RESULT))
    for name, costs in ((peer.executable, theirs), ("pyplume", ours)):
        if costs:
            if seconds is not None:
                seconds[name] = [cost.cpu for cost in costs]
            show(f"{name}, CPU s", [cost.cpu for cost in costs])
            show(f"{name}, wall s", [cost.wall for cost in costs])
            show(f"{name}, peak MB", [cost.memory for cost in costs])
    show("pyplume's engine, CPU s", engine)
    agree = True
    if executable:
        show("CPU ratio, whole process", [a.cpu / b.cpu for a, b in zip(theirs, ours, strict=True)])
        show("CPU ratio, engine alone", [a.cpu / b for a, b in zip(theirs, engine, strict=True)])
        found = peer.disagreement(scratch)
        agree = found <= peer.tolerance
        verdict = "agree" if agree else "DISAGREE, so the ratios are void"
        print(
            f"  Results {verdict}: {peer.disagreement_is} {found:.2g} (at most {peer.tolerance})."
        )
    if peer.lengthen:
        long = run_pyplume(peer.lengthen(scratch), scratch, output="long.nc")
        show("ten times the hours, CPU s", [long.cpu])
        show("ten times the hours, peak MB", [long.memory])
    two = run_pyplume(peer.our_arguments, scratch, threads=2, output="two.nc")
    show("two threads, wall s", [two.wall])
    show("two threads, times as fast", [median(cost.wall for cost in ours) / two.wall])
    same = same_numbers(scratch / RESULT, scratch / "two.nc")
    print(f"  One and two threads give {'the same' if same else 'DIFFERENT'} bits.")
    return agree and same


def show(label: str, values: Sequence[float]) -> None:
    spread = f"  ({min(values):.4g} to {max(values):.4g})" if len(values) > 1 else ""
    print(f"  {label:<30}{median(values):>9.4g}{spread}", flush=True)


def engine_seconds(path: Path) -> float:
    with h5py.File(path) as file:  # a result or a wind field
        return float(file.attrs["engine_cpu_seconds"])


def same_numbers(one: Path, other: Path) -> bool:
    return _numbers(one) == _numbers(other)


def _numbers(path: Path) -> dict[str, bytes]:
    """Return the bytes of every numeric variable of a result."""
    found = {}

    def keep(name, item):
        if isinstance(item, h5py.Dataset) and np.issubdtype(item.dtype, np.number):
            found[name] = item[...].tobytes()

    with h5py.File(path) as file:
        file.visititems(keep)
    assert found, f"{path} holds no numbers"
    return found
