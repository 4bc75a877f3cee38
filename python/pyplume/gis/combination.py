"""The envelope or the weighted sum of several runs, as a result file of its own."""

import io
import math
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import h5py
import numpy as np

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.gis.alignment import check_alike
from pyplume.gis.combined_fields import Merger
from pyplume.gis.results import PathLike, ResultLike, opened, receptor_sets
from pyplume.results.layout import HOUR_STATUSES
from pyplume.results.netcdf import add_dimension, add_variable, get_attributes, set_attributes
from pyplume.results.new_file import NewFile
from pyplume.results.reader import Result, open_result

_POSITIONS = ("x", "y", "z", "elevation", "hill_height")
_WEATHER = ("wind_speed", "wind_direction", "temperature", "stability_class", "mixing_height")
_SOURCE_KEYS = ("source_x", "source_y", "source_height")


def combine(
    results: Sequence[ResultLike],
    output: PathLike | None = None,
    *,
    weights: Sequence[float] | None = None,
) -> Result:
    """Return the envelope of runs on the same receptors or, with `weights`, their weighted sum.

    The envelope has each statistic's worst value among the runs, receptor by receptor. A sum
    keeps what adds up: means, series, deposition and doses. Without `output` the combination
    stays in memory.

    Examples
    --------
    >>> worst = combine(["north.nc", "east.nc"], "worst.nc")  # doctest: +SKIP
    >>> usual = combine(["north.nc", "east.nc"], weights=[0.7, 0.3])  # doctest: +SKIP
    """
    if not isinstance(results, Sequence) or isinstance(results, str) or not results:
        raise InputError("combine", "expected a list of results or of their files.")
    factors = None if weights is None else _checked(weights, len(results))
    with ExitStack() as stack:
        runs = [stack.enter_context(opened(result)) for result in results]
        paths = [run._stored if isinstance(run._stored, Path) else None for run in runs]
        labels = [str(path or f"run {n}") for n, path in enumerate(paths, start=1)]
        check_alike(runs, labels)
        if output is None:
            _write(runs, labels, factors, memory := io.BytesIO())
            return Result(memory)
        target = Path(output)
        if target.exists() and any(path and target.samefile(path) for path in paths):
            raise InputError(target, "is one of the runs to combine. Give the output a new name.")
        with replacing(target) as temporary:
            _write(runs, labels, factors, temporary)
    return open_result(target)


def _checked(weights: Sequence[float], count: int) -> list[float]:
    factors = [float(weight) for weight in weights]
    if len(factors) != count:
        raise InputError("weights", f"got {len(factors)} for {count} runs. Give one for each.")
    if not all(0 <= each < math.inf for each in factors) or not any(factors):
        raise InputError("weights", f"got {factors}, expected none below 0 and one above it.")
    return factors


def _write(
    runs: Sequence[Result],
    labels: Sequence[str],
    weights: list[float] | None,
    target: Path | io.BytesIO,
) -> None:
    first = runs[0]._file
    with NewFile(target) as file:
        merger = Merger([run._file for run in runs], file, weights)
        positions = [prefix + key for prefix in runs[0]._prefixes for key in _POSITIONS]
        for name in ("species", "group", "time", "crs", *positions, "molar_mass"):
            if name in first:
                merger.copy(name)
        left_out = merger.fields()
        _attributes(runs, merger)
        _hours(merger)
        _sources(merger)
        _texts(runs, labels, merger, left_out)
        if "threshold" in file:
            _threats(merger)


def _attributes(runs: Sequence[Result], merger: Merger) -> None:
    each = [get_attributes(run._file) for run in runs]
    shared = {k: v for k, v in each[0].items() if all(own.get(k) == v for own in each)}
    worst = {
        key: max(own.get(key, 0) for own in each)
        for key in each[0]
        if key.startswith("hours_") or key == "sampling_error"
    }
    clock = {key: each[0].get(key) for key in ("accident_start", "utc_offset", "pyplume_version")}
    own = {
        "engine": " and ".join(dict.fromkeys(own["engine"] for own in each)),
        "combination": "weighted sum" if merger.weights else "envelope",
        "date_created": datetime.now(UTC).isoformat(timespec="seconds"),
    }
    set_attributes(merger.target, shared | worst | clock | own)


def _hours(merger: Merger) -> None:
    """Write each hour's status, and the weather as far as the runs agree on it."""
    if "hour_status" not in merger.files[0]:
        return
    statuses = np.nan_to_num(merger.stack("hour_status"), nan=HOUR_STATUSES.index("missing"))
    status = statuses.max(axis=0) if merger.weights else statuses.min(axis=0)
    merger.declare("hour_status")[...] = status
    counts = {f"hours_{kind}": int((status == i).sum()) for i, kind in enumerate(HOUR_STATUSES)}
    if "accident_start" not in merger.target.attrs:
        set_attributes(merger.target, {"hours_total": len(status), **counts})
    for name in _WEATHER:
        values = merger.stack(name)
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        merger.declare(name)[...] = np.where(low == high, low, np.nan)
    if not merger.weights:
        _winds_of_all(merger)


def _winds_of_all(merger: Merger) -> None:
    """Write the hours of one run after those of another, for an envelope's wind rose."""
    for name in ("hour_status", "wind_speed", "wind_direction"):
        values = np.concatenate([f.get(f"run_{name}", f[name])[...] for f in merger.files])
        if "run_hour" not in merger.target:
            add_dimension(merger.target, "run_hour", np.arange(len(values)), long_name="hour")
        unit = get_attributes(merger.files[0][name]).get("units")
        add_variable(merger.target, f"run_{name}", ["run_hour"], "f4", units=unit)[...] = values


def _sources(merger: Merger) -> None:
    """Write every source once; one that has moved counts as another."""
    found: dict[tuple[str, float, float, float], str] = {}
    for number, file in enumerate(merger.files, start=1):
        taken = set(found.values())
        columns = (file[key][...].tolist() for key in _SOURCE_KEYS)
        for name, x, y, height in zip(file["source"].asstr()[...], *columns, strict=True):
            found.setdefault((name, x, y, height), f"{name} ({number})" if name in taken else name)
    add_dimension(merger.target, "source", list(found.values()), long_name="name of the source")
    for i, key in enumerate(_SOURCE_KEYS, start=1):
        add_variable(merger.target, key, ["source"], "f8", units="m")[...] = [s[i] for s in found]


def _texts(
    runs: Sequence[Result], labels: Sequence[str], merger: Merger, left_out: Sequence[str]
) -> None:
    names = [Path(label).name for label in labels]
    if merger.weights:
        terms = (f"{weight:g} × {name}" for weight, name in zip(merger.weights, names, strict=True))
        notes = [f"This is the weighted sum {' + '.join(terms)}."]
        reason = "they do not add up, or not every run has them. An envelope keeps the maxima"
    else:
        notes = [f"This is the envelope of {', '.join(names)}: the worst of them at each receptor."]
        reason = "not every run has them, with the same thresholds, years or moments"
    if left_out:
        notes.append(f"{', '.join(left_out)} are left out: {reason}.")
    kept = set(map(str.casefold, merger.axis("group").values))
    if lost := {group: 0 for run in runs for group in run.groups if group.casefold() not in kept}:
        notes.append(f"The groups {', '.join(lost)} are left out: not every run has them.")
    own = {"assumptions": notes, "warnings": [], "input_hashes": []}
    for key, lines in own.items():
        lines = [*lines, *(line for run in runs for line in run._text(key).splitlines())]
        text = "\n".join(dict.fromkeys(lines))
        merger.target.create_dataset(key, data=text, dtype=h5py.string_dtype())
    for name, dataset in merger.files[0].items():  # the scenario, and a user's own standard
        if dataset.dtype == object and not dataset.shape and name not in own:
            merger.copy(name)


def _threats(merger: Merger) -> None:
    """Write the farthest reach of any run, and the area of the envelope itself."""
    from pyplume.simulation.accident.threats import footprint
    from pyplume.simulation.placement import PlacedSource, Placement

    file, result = merger.target, Result(merger.target)
    positions = zip(file["source_x"][...], file["source_y"][...], strict=True)
    sources = [PlacedSource(x, y, 0.0, ()) for x, y in positions]
    placement = Placement(sources, receptor_sets(result), {})
    areas = merger.stack("threat_area").max(axis=0)
    for row, species, group in np.argwhere(~np.isnan(areas)):
        peak = result.values("peak", result.species[species], group=result.groups[group])
        level = file["threshold"][row, species]
        areas[row, species, group] = footprint(placement, [], peak, level, sources).area
    merger.declare("threat_area")[...] = areas
    for name in ("threat_distance", "threat_beyond"):
        merger.declare(name)[...] = merger.stack(name).max(axis=0)
