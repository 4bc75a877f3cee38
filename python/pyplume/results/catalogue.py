"""The statistics that a result file holds, each under one flat name."""

import re
from dataclasses import dataclass

import h5py
import numpy as np

from pyplume.results.accident_reader import threshold_names
from pyplume.results.layout import ERROR_SUFFIX

_PLAIN = re.compile(r"period_mean|dry_dep|wet_dep|peak|dose|max_\w+(?<!_time)")


@dataclass(frozen=True)
class Entry:
    """Where a statistic is stored."""

    variable: str  # without the prefix of a set of receptors
    index: tuple[int, ...] = ()  # along the axis before species, if there is one
    is_count: bool = False
    is_error: bool = False


def catalogue(file: h5py.File, prefix: str, species: int) -> dict[str, Entry]:
    """Return one species' statistics, as found for the set of receptors with this prefix."""
    entries: dict[str, Entry] = {}
    stored = [name.removeprefix(prefix) for name in file if name.startswith(prefix)]
    for variable in stored:
        if variable.endswith(ERROR_SUFFIX):
            continue
        start, _, label = variable.partition("_")
        if _PLAIN.fullmatch(variable):
            entries[variable] = Entry(variable)
        elif variable == "annual_mean":
            for i, year in enumerate(file["year"][...]):
                entries[f"annual_mean_{year}"] = Entry(variable, (i,))
        elif variable in ("arrival", "time_above"):
            for i, name in enumerate(threshold_names(file, species)):
                entries[f"{variable}_{name}"] = Entry(variable, (i,))
        elif variable == "concentration":
            for i, after in enumerate(file["moment"][...] - file.attrs["accident_start"]):
                entries[f"at_{after:.0f}s"] = Entry(variable, (i,))
        elif start == "highest" and not label.endswith("_time"):
            for i in range(1, len(file[f"rank_{label}"])):
                entries[f"high{i + 1}_{label}"] = Entry(variable, (i,))
        elif start == "percentile":
            for i, percent in enumerate(file[f"percent_{label}"][...]):
                entries[f"p{percent:.10g}_{label}"] = Entry(variable, (i,))
        elif start == "exceedances":
            for i, level in enumerate(file[f"threshold_{label}"][:, species]):
                if not np.isnan(level):
                    entries[f"over{level:.10g}_{label}"] = Entry(variable, (i,), is_count=True)
    with_errors = {}
    for name, entry in entries.items():
        with_errors[name] = entry
        if (variable := entry.variable + ERROR_SUFFIX) in stored:
            with_errors[name + ERROR_SUFFIX] = Entry(variable, entry.index, is_error=True)
    return with_errors
