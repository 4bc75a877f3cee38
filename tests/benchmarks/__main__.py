"""Times pyplume beside each peer whose executable is in the folder $PEERS.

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

from benchmarks import peers
from benchmarks.comparison import compare
from benchmarks.processes import PYPLUME

REFERENCE = Path(__file__).resolve().parents[3] / "shared" / "reference"


def main() -> int:
    known = [module.name for module in pkgutil.iter_modules(peers.__path__)]
    parser = argparse.ArgumentParser(prog="make bench")
    parser.add_argument("peers", nargs="*", help=f"of {', '.join(known)}; all by default")
    parser.add_argument("--repeats", type=int, help="by default 5, or 1 for a slow peer")
    parser.add_argument("--case", help="another folder for the peer, such as calpuff/bench-month")
    given = parser.parse_args()
    if set(given.peers) - set(known) or (given.repeats is not None and given.repeats < 1):
        parser.error(f"choose peers from {', '.join(known)}, and one repeat or more")
    if given.case and (len(given.peers) != 1 or not (REFERENCE / given.case).is_dir()):
        parser.error(f"--case needs one peer, and a folder in {REFERENCE}")
    if not REFERENCE.is_dir():
        parser.error(f"the cases are in {REFERENCE}, which is absent")
    subprocess.run([PYPLUME, "--version"], check=True)
    sound = True
    for name in given.peers or known:
        module = import_module(f"benchmarks.peers.{name}")
        peer = replace(module.PEER, case=given.case or module.PEER.case)
        run = getattr(module, "compare", compare)
        with tempfile.TemporaryDirectory() as scratch:
            sound &= run(peer, REFERENCE, Path(scratch), given.repeats or peer.repeats)
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
