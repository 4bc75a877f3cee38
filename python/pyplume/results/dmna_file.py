"""A grid or the named receptors' series as DMNA text, the format of AUSTAL's results."""

import tomllib
from bisect import bisect_right
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.results.reader import Array, Result

_UNDEFINED = -1.0
_SECONDS_PER_DAY = 86_400
_EVEN = 1e-6  # of a cell's side


def write_grid(
    result: Result,
    path: Path,
    statistic: str | None,
    species: str | None,
    *,
    group: str,
    unit: str | None,
    number: int,
) -> None:
    """Write one statistic on one grid of square cells."""
    statistic = (statistic or ("peak" if result.accident else "period_mean")).casefold()
    x, y, values = result.grid(statistic, species, group=group, number=number, unit=unit)
    side = _cell_side(x, y)
    if side is None:
        problem = f"DMNA holds square cells, and grid {number} has none. Export it as .csv."
        raise InputError(path, problem)
    label, written_unit, factor = _quantity(statistic, unit or "ug/m3")
    before = sum(
        result.grid(statistic, species, number=earlier)[0].size for earlier in range(1, number)
    )
    header = _common_header(result, species, path) | {
        "artp": '"E"' if label == "dev" else '"C"',
        "axes": '"xyz"',
        "vldf": '"V"',
        "xmin": f"{x[0, 0] - side / 2:.12g}",
        "ymin": f"{y[0, 0] - side / 2:.12g}",
        "delta": f"{side:.12g}",
        **_layer(result, float(result.z[before])),
        "statistic": _quoted(statistic),
        "unit": _quoted(written_unit),
        "form": '"dev%(*100)6.2f"' if label == "dev" else f'"{label}%12.5e"',
        "sequ": '"k+,j-,i+"',
        "dims": "3",
        "lowb": "1 1 1",
        "hghb": f"{x.shape[1]} {x.shape[0]} 1",
    }
    pattern = " {:6.2f}" if label == "dev" else " {:12.5e}"
    _write(path, header, _rows(values[::-1] * factor, pattern))


def write_series(
    result: Result, path: Path, species: str | None, *, group: str, unit: str | None
) -> None:
    """Write a row for each hour and a column for each named receptor, as for monitor points."""
    times = result.series_table(species, group=group)["time"].dt.strftime("%Y-%m-%d.%H:%M:%S")
    names, places = list(result.named_receptors), list(result.named_receptors.values())
    header = _common_header(result, species, path) | {
        "artp": '"CZ"',
        "axes": '"ti"',
        "mntn": " ".join(map(_quoted, names)),
        **{
            f"mnt{axis}": " ".join(f"{value:.12g}" for value in getattr(result, axis)[places])
            for axis in "xyz"
        },
        "unit": _quoted(unit or "ug/m3"),
        "form": '"con%12.5e"',
        "sequ": '"i+,j+"',
        "dims": "2",
        "lowb": "1 1",
        "hghb": f"{len(times)} {len(places)}",
    }
    columns = [result.series(name, species, group=group, unit=unit)[1] for name in names]
    rows = _rows(np.column_stack(columns), " {:12.5e}")
    _write(path, header, (f"{row} ' {time}" for row, time in zip(rows, times, strict=True)))


def _cell_side(x: Array, y: Array) -> float | None:
    if min(x.shape) < 2:
        return None
    side = float(x[0, 1] - x[0, 0])
    rows, columns = np.indices(x.shape)
    misplaced = np.hypot(x - x[0, 0] - side * columns, y - y[0, 0] - side * rows)
    return side if side > 0 and misplaced.max() <= _EVEN * side else None


def _quantity(statistic: str, concentration: str) -> tuple[str, str, float]:
    """Return AUSTAL's name for the values, their unit, and the factor to print them with."""
    if statistic.endswith("_relerr"):
        return "dev", "1", 100
    if statistic.endswith("_dep"):
        return "dep", "g/(m2*d)", _SECONDS_PER_DAY
    if statistic.startswith("over"):
        return "frq", "1", 1
    if statistic.startswith(("arrival_", "time_above_")):
        return "tim", "s", 1
    return "con", f"{concentration}*s" if statistic == "dose" else concentration, 1


def _layer(result: Result, height: float) -> dict[str, str]:
    """Return the bottom and the top of the layer that a grid of particle cells stands for."""
    scenario: dict[str, Any] = tomllib.loads(result.provenance["scenario"])
    levels = scenario.get("particles", {}).get("levels", ())
    above = bisect_right(levels, height)
    if scenario.get("engine") != "particle" or not 0 < above < len(levels):
        return {}
    return {"sk": f"{levels[above - 1]:g} {levels[above]:g}"}


def _common_header(result: Result, species: str | None, path: Path) -> dict[str, str]:
    about = result.provenance
    wanted = (species or result.species[0]).casefold()
    header = {
        "cset": '"utf-8"',
        "prgm": '"pyplume"',
        "idnt": _quoted(about.get("title", "")),
        "file": _quoted(path.stem),
        "name": _quoted(next(name for name in result.species if name.casefold() == wanted)),
        "locl": '"C"',
        "mode": '"text"',
        "size": "4",
        "undf": f"{_UNDEFINED:g}",
    }
    if "site_crs" in about:
        header["refx"] = f"{about['origin_easting']:.12g}"
        header["refy"] = f"{about['origin_northing']:.12g}"
    return header


def _quoted(text: str) -> str:
    return '"' + " ".join(text.replace('"', "'").split()) + '"'


def _rows(values: Array, pattern: str) -> list[str]:
    known = np.where(np.isnan(values), _UNDEFINED, values)
    return ["".join(map(pattern.format, row)) for row in known.tolist()]


def _write(path: Path, header: dict[str, str], rows: Iterable[str]) -> None:
    lines = [*(f"{key}  {value}" for key, value in header.items()), "*", *rows, "", "***", ""]
    with replacing(path) as temporary:
        temporary.write_text("\n".join(lines), encoding="utf-8")
