"""Times pyplume beside each peer whose executable is in the folder $PEERS, beside the
machine's bare kernels, and on ever larger cases.

    PEERS=/some/folder make bench [BENCH="iscst3 --repeats 9"]

To add a peer, add a module to `peers` that defines `PEER`, and its own `compare` if it is no
dispersion model.
"""

import argparse
import pkgutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from benchmarks import growth, peers
from benchmarks.comparison import compare
from benchmarks.processes import PYPLUME

REFERENCE = Path(__file__).resolve().parents[3] / "shared" / "reference"


def main() -> int:
    models = [module.name for module in pkgutil.iter_modules(peers.__path__)]
    usual = [*models, "limits", "growth"]
    parser = argparse.ArgumentParser(prog="make bench")
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(usual)} (the default) and large")
    parser.add_argument("--repeats", type=int, help="by default 5, or fewer where it is slow")
    parser.add_argument("--case", help="another folder for the peer, such as calpuff/bench-month")
    parser.add_argument("--hours", type=int, help="of the large run; by default a month")
    given = parser.parse_args()
    parts = given.parts or usual
    if set(parts) - {*usual, "large"}:
        parser.error(f"choose from {', '.join(usual)} and large")
    if any(number is not None and number < 1 for number in (given.repeats, given.hours)):
        parser.error("--repeats and --hours must be 1 or more")
    if given.case and (len(parts) != 1 or not (REFERENCE / given.case).is_dir()):
        parser.error(f"--case needs one peer, and a folder in {REFERENCE}")
    subprocess.run([PYPLUME, "--version"], check=True)
    sound = True
    for name in parts:
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder)
            if name == "large":
                sound &= growth.measure_large(scratch, given.hours)
            elif name not in models:
                sound &= import_module(f"benchmarks.{name}").measure(scratch, given.repeats)
            elif REFERENCE.is_dir():
                module = import_module(f"benchmarks.peers.{name}")
                peer = replace(module.PEER, case=given.case or module.PEER.case)
                run = getattr(module, "compare", compare)
                sound &= run(peer, REFERENCE, scratch, given.repeats or peer.repeats)
            else:
                print(f"{name} is left out: its case is in {REFERENCE}, which is absent.")
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
