"""Where a run on Dask spends its CPU time, and so how many workers it can keep busy.

PYTHONPATH=tests python -m benchmarks.cluster_costs [ENGINE ...]
"""

import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
from distributed import Client

import pyplume
from benchmarks.cases import Case
from local_cluster import Cluster
from pyplume.cluster.plan import Plan
from pyplume.simulation.study import prepare

CASES = [
    Case("classes", 10, 10_000, 2000),
    Case("classes", 1000, 10_000, 1500),
    Case("puff", 10, 2500, 720),
    Case("particle", 3, 2500, 120),
]
COLUMNS = "Engine, Sources, Receptors, Hours, Pieces, Workers, Caller, Scheduler, Difference"


def cpu_seconds(processes):
    """Return the caller's, the scheduler's and the workers'."""
    scheduler, *workers = (sum(psutil.Process(p.pid).cpu_times()[:2]) for p in processes)
    return np.array([time.process_time(), scheduler, sum(workers)])


def measure(case, folder, cluster, client, idle):
    path, processes = case.write(folder), [cluster.scheduler, *cluster.workers]
    pieces = len(list(Plan(prepare(path, engine=None, result_in_memory=True))))
    alone = -time.process_time()
    one = pyplume.run(path, threads=1)
    alone += time.process_time()
    before, began = cpu_seconds(processes), time.monotonic()
    many = pyplume.run(path, threads=1, executor=client)
    used = cpu_seconds(processes) - before - idle * (time.monotonic() - began)
    caller, scheduler, workers = (f"{share:.2g}" for share in used / alone)
    row = [case.engine, case.sources, case.receptors, case.hours, pieces]
    row += [workers, caller, scheduler]
    difference = many.values("period_mean") - one.values("period_mean")
    if case.engine == "particle":
        errors = np.hypot(
            *(r.values("period_mean") * r.values("period_mean_relerr") for r in (one, many))
        )
        scores = difference[errors > 0] / errors[errors > 0]
        row.append(f"{np.sqrt(np.mean(scores**2)):.2f} standard errors (rms)")
    else:
        row.append(
            f"{np.abs(difference).max() / one.values('period_mean').max():.1g} of the maximum"
        )
    print(*row, sep=", ", flush=True)


def idle_load(cluster, seconds=3):
    """Return the CPU time a second that Dask takes to watch itself."""
    processes = [cluster.scheduler, *cluster.workers]
    before = cpu_seconds(processes)
    time.sleep(seconds)
    return (cpu_seconds(processes) - before) / seconds


def main(engines):
    print("CPU time, as a share of that of one process; and the difference in the period mean")
    print(COLUMNS)
    with tempfile.TemporaryDirectory() as name, closing(Cluster(Path(name))) as cluster:
        cluster.start()
        cluster.add_worker()
        with Client(cluster.address, set_as_default=False) as client:
            client.wait_for_workers(1)
            pyplume.run(Case("classes", 1, 100, 48).write(Path(name)), executor=client)  # imports
            idle = idle_load(cluster)
            for case in CASES:
                if case.engine in engines or not engines:
                    measure(case, Path(name), cluster, client, idle)


if __name__ == "__main__":
    main(sys.argv[1:])
