"""How each engine grows: with a second thread, and with ten times the work of each kind."""

from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.cases import Case
from benchmarks.comparison import engine_seconds, same_numbers
from benchmarks.processes import RESULT, Cost, run_pyplume

CASES = (
    Case("classes", 20, 10_000, 1500),
    Case("similarity", 10, 10_000, 876),
    Case("puff", 3, 2500, 168),
    Case("particle", 1, 2500, 72),
)
LARGE = Case("similarity", 1000, 250_000, 31 * 24)
MOST_MEMORY = 4000  # MB


def run(case: Case, scratch: Path, threads: int = 1, output: str = RESULT) -> Cost:
    return run_pyplume(["run", case.write(scratch)], scratch, threads, output)


def measure(scratch: Path, repeats: int | None) -> bool:
    """Print the figures. Return False if a result depends on the threads."""
    same = [_grow(case, scratch, repeats or 2) for case in CASES]
    return all(same)


def _grow(case: Case, scratch: Path, repeats: int) -> bool:
    print(f"Growth of {_described(case)}")
    print(f"  {'':<24}{'CPU s':>8}{'engine s':>10}{'times':>7}{'peak MB':>9}")
    first = None
    for name in (None, "receptors", "hours", "sources"):
        larger = replace(case, **{name: 10 * getattr(case, name)}) if name else case
        cost, engine = run(larger, scratch), engine_seconds(scratch / RESULT)
        first = first or engine
        label = f"ten times the {name}" if name else "as it is"
        figures = f"{cost.cpu:>8.2f}{engine:>10.2f}{engine / first:>7.1f}{cost.memory:>9.0f}"
        print(f"  {label:<24}{figures}", flush=True)
    one, two = [cost.wall], [run(larger, scratch, 2, "two.nc").wall]
    for _ in range(repeats - 1):
        one.append(run(larger, scratch).wall)
        two.append(run(larger, scratch, 2, "two.nc").wall)
    same = same_numbers(scratch / RESULT, scratch / "two.nc")
    start = min(run(replace(larger, hours=1), scratch).wall for _ in range(2))
    one, two = median(one), median(two)
    print(
        f"  The last on two threads: {one / two:.2f} times as fast, or "
        f"{(one - start) / (two - start):.2f} without the {start:.2f} s of start-up; "
        f"{'the same' if same else 'DIFFERENT'} bits."
    )
    return same


def measure_large(scratch: Path, hours: int | None) -> bool:
    """Run both plumes on two threads. Return False if either takes too much memory."""
    peaks = []
    for engine in ("classes", "similarity"):
        case = replace(LARGE, engine=engine, hours=hours or LARGE.hours)
        cost = run(case, scratch, threads=2)
        peaks.append(cost.memory)
        print(
            f"{_described(case)}: {cost.wall:.1f} s on two threads, {cost.cpu:.1f} s of CPU, "
            f"{cost.memory:.0f} MB (at most {MOST_MEMORY}).",
            flush=True,
        )
    return max(peaks) < MOST_MEMORY


def _described(case: Case) -> str:
    return (
        f"{case.engine}, sources {case.sources:,}, receptors {case.side**2:,}, hours {case.hours}"
    )
