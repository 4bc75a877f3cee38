"""Runs commands in forked processes that have little memory or disk, to see how they end.

A script, so that the forks come from a process without threads. It reads a JSON list of jobs, and
prints the exit code, the messages and the CPU-seconds of each.
"""

import json
import os
import resource
import signal
import subprocess
import sys
from importlib import import_module


def run_cramped(folder, jobs, preload=()):
    """Each job has `arguments`, and may have `memory` or `disk` in bytes, and `killed`."""
    done = subprocess.run(
        [sys.executable, "-B", __file__, *preload],  # -B: a full disk would cut Python's caches
        input=json.dumps(jobs, default=str),
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def _command(job):
    from pyplume.cli import main

    if "memory" in job:
        resource.setrlimit(resource.RLIMIT_AS, (job["memory"],) * 2)
    if "disk" in job:
        resource.setrlimit(resource.RLIMIT_FSIZE, (job["disk"],) * 2)
    if job.get("killed"):  # at the very write that passes the limit, with no chance to tidy up
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    sys.argv = ["pyplume", *job["arguments"]]
    main()


def _outcome(job):
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(writing, 2)
        _command(job)  # it exits as a command does, with the libraries' own last steps
    os.close(writing)
    with os.fdopen(reading, errors="replace") as pipe:
        said = pipe.read()
    _, status, usage = os.wait4(child, 0)
    seconds = usage.ru_utime + usage.ru_stime
    return {"code": os.waitstatus_to_exitcode(status), "said": said, "seconds": seconds}


if __name__ == "__main__":
    for module in ("pyplume.simulation.driver", *sys.argv[1:]):
        import_module(module)
    print(json.dumps([_outcome(job) for job in json.load(sys.stdin)]))
