"""This machine's bare kernels, and how far each engine is from them."""

import os
import shutil
import subprocess
from pathlib import Path

from benchmarks.cases import Case
from benchmarks.comparison import show
from pyplume.simulation.hardware import chosen_kernel
from pyplume.simulation.hourly_run import HourlyRun
from pyplume.simulation.study import prepare

BASE = Path(__file__).resolve().parents[2] / "fortran" / "base"
SOURCES = (
    *(BASE / f"{name}.f90" for name in ("kinds", "vector_math_isa", "random_isa")),
    Path(__file__).with_name("bare_kernels.f90"),
)
FLAGS = "-O3 -fno-math-errno -fno-trapping-math -fwrapv --param=max-inline-insns-auto=250"
KERNEL_FLAGS = {
    "avx2": "-mavx2 -mfma",
    "avx512": "-mfma -mavx512f -mavx512dq -mavx512vl -mavx512bw -mprefer-vector-width=512",
}
CASES = (
    Case("classes", 10, 10_000, 2000),
    Case("similarity", 10, 10_000, 1000),
    Case("puff", 5, 10_000, 200),
    Case("particle", 1, 2500, 200),
)


def bare_kernels(compiler: str, scratch: Path) -> tuple[float, float]:
    """Return the nanoseconds of one Gaussian and of one particle step."""
    (scratch / "bare.f90").write_text("".join(path.read_text() for path in SOURCES))
    flags = f"{FLAGS} {KERNEL_FLAGS.get(chosen_kernel(), '')}".split()
    subprocess.run([compiler, *flags, "bare.f90", "-o", "bare"], cwd=scratch, check=True)
    gaussian, step, *_ = subprocess.check_output([scratch / "bare"], text=True).split()
    return float(gaussian), float(step)


def engine_nanoseconds(case: Case, scratch: Path) -> float:
    """Return the engine's CPU time for a particle's step, or for a source, receptor and hour."""
    study = prepare(case.write(scratch), engine=None, result_in_memory=False)
    hours = HourlyRun(study, chosen_kernel(), 1, study.scenario.particles.quality)
    for _ in hours:
        pass
    if case.engine == "particle":
        return 1e9 * hours.seconds / hours.engine.report("particle_steps", 1)[0]
    return 1e9 * hours.seconds / (case.pairs * study.valid.mean())


def measure(scratch: Path, repeats: int | None) -> bool:
    print(f"The limits of one core, with the {chosen_kernel()} kernel")
    compiler = shutil.which(os.environ.get("FC", "gfortran"))
    if not compiler:
        print("  There is no gfortran to build the bare kernels.")
        return True
    gaussian, step = bare_kernels(compiler, scratch)
    show("a bare Gaussian, ns", [gaussian])
    show("a bare particle step, ns", [step])
    for case in CASES:
        times = [engine_nanoseconds(case, scratch) for _ in range(repeats or 3)]
        unit, limit = ("step", step) if case.engine == "particle" else ("pair", gaussian)
        show(f"{case.engine}, ns a {unit}", times)
        show(f"{case.engine}, times the limit", [each / limit for each in times])
    return True
