"""How much memory a run needs, and how many hours to take at a time."""

import math
from pathlib import Path

from pyplume.errors import InputError
from pyplume.limits import MOST_RECEPTORS
from pyplume.scenario import Scenario
from pyplume.simulation.averager import percentile_rank
from pyplume.simulation.hardware import memory_limit

_BYTES_AT_START = 150e6  # Python and its libraries
_BYTES_PER_RECEPTOR = 200  # its position, in the several copies on the way to the engine
_MOST_CELLS = 2**31 - 1  # Fortran's default integer


def field_shape(scenario: Scenario) -> tuple[int, int, int]:
    """Return the numbers of species, groups and receptors."""
    receptors = sum(math.prod(grid.shape) for grid in scenario.grid) + len(scenario.receptor)
    return len(scenario.species_names), len(scenario.group) + 1, receptors


def block_hours(scenario: Scenario, threads: int, quality: float | None) -> int:
    """Return a length of block whose fields stay in cache and that takes well under a second."""
    shape, sources = field_shape(scenario), len(scenario.source)
    # Each core has its own cache, and between a plume's quick blocks only one of them works.
    room = 8e5 * (min(threads, 8) if scenario.engine == "plume" else 1)  # bytes
    hours = min(room / (8 * math.prod(shape)), 2e4 / sources, 2e8 / (shape[2] * sources), 240)
    if quality is not None:  # of particles, whose sums must not depend on the threads
        return max(int(min(hours, 24 / 2**quality)), 1)
    patches = math.ceil(shape[2] / 4096)  # the engine's units of work within one hour
    return max(int(hours), math.ceil(threads / patches))


def memory_needed(scenario: Scenario, hours: int, *, result_in_memory: bool) -> float:
    """Return an upper estimate in bytes."""
    species, groups, receptors = field_shape(scenario)
    per_cell = 64.0  # a block's field, and the period and annual means
    per_cell += {"plume": 0, "puff": 56, "particle": 200}[scenario.engine]  # sums and deposits
    for average in scenario.average:
        means = hours if average.running else math.ceil(hours / (average.hours or 672))
        means = math.ceil(hours / 24) if average.daily_max else means
        depth = max([average.ranks, *(percentile_rank(p, means) for p in average.percentiles)])
        thresholds = max(map(len, average.thresholds.values()), default=0)
        window = (average.hours or 0) * average.running
        written = average.ranks + len(average.percentiles) + thresholds
        copies = 1 + average.by_year * (math.ceil(hours / 8760) + 1)
        per_cell += copies * (20 + 8 * (depth + window + thresholds)) + 48 * written
        per_cell += 4 * means * (average.fields and result_in_memory)
    named = sum(receptor.name is not None for receptor in scenario.receptor)
    series = 4 * hours * species * groups * named * result_in_memory
    return (
        _BYTES_AT_START + series + receptors * (_BYTES_PER_RECEPTOR + species * groups * per_cell)
    )


def check_memory(
    scenario: Scenario, hours: int, origin: str | Path, *, result_in_memory: bool
) -> None:
    """Refuse a run that cannot fit, before any of it is allocated."""
    shape, limit = field_shape(scenario), memory_limit()
    needed = memory_needed(scenario, hours, result_in_memory=result_in_memory)
    if needed <= limit and shape[2] <= MOST_RECEPTORS and math.prod(shape) <= _MOST_CELLS:
        return
    grids = ", ".join(
        f"{rows:,} x {columns:,}" for rows, columns in (g.shape for g in scenario.grid)
    )
    beyond = f"The limit is {MOST_RECEPTORS:,} receptors. " * (shape[2] > MOST_RECEPTORS)
    fixes = ["Use a wider grid spacing or a smaller size"]
    if any(average.percentiles or average.ranks > 1 for average in scenario.average):
        fixes.append("fewer ranks and higher percentiles")
    if result_in_memory and any(average.fields for average in scenario.average):
        fixes.append("an output file for the stored fields")
    raise InputError(
        origin,
        f"grid: {shape[2]:,} receptors{f' ({grids})' if grids else ''} need about "
        f"{needed / 1e9:,.1f} GB of memory, and there are {limit / 1e9:,.1f} GB. {beyond}"
        f"{', or '.join(fixes)}.",
    )
