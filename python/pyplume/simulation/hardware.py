"""What this machine offers: instruction sets, threads and memory."""

import os
from contextlib import suppress
from pathlib import Path

from pyplume.errors import InputError, suggest
from pyplume.simulation.library import call, text

MOST_THREADS = 1024


def available_kernels() -> list[str]:
    """Return the kernels that this processor can run, the fastest last."""
    names, best, _ = call("hardware")
    return text(names).split()[: best + 1]


def chosen_kernel() -> str:
    """Return the fastest kernel, or the one that the variable PYPLUME_KERNEL names."""
    kernels = available_kernels()
    wanted = os.environ.get("PYPLUME_KERNEL", "").strip().lower() or kernels[-1]
    if wanted not in kernels:
        problem = f'got "{wanted}", which this processor cannot run. {suggest(wanted, kernels)}'
        raise InputError("PYPLUME_KERNEL", problem)
    return wanted


def chosen_threads(threads: int | None) -> int:
    """Return `threads` if given, or else OpenMP's choice, which honours OMP_NUM_THREADS."""
    if threads is None:
        return min(int(call("hardware")[2]), MOST_THREADS)
    if isinstance(threads, bool) or threads not in range(1, MOST_THREADS + 1):
        raise InputError(
            "threads", f"got {threads!r}, expected a whole number, 1 to {MOST_THREADS}."
        )
    return int(threads)


def memory_limit() -> float:
    """Return the bytes that this process may use, as far as the system tells."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for container_limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", container_limit).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)
