"""Writes what only an accident's result has. Times are seconds after its start."""

from collections.abc import Mapping, Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyplume.results.layout import CONCENTRATION_UNIT, DOSE_UNIT
from pyplume.results.netcdf import TIME, add_dimension, add_variable, set_attributes, to_seconds
from pyplume.results.writer import ResultWriter, Stream

Array = NDArray[np.float64]
_GAPS: dict[str, Any] = {"_FillValue": np.float32("nan")}
_BY_THRESHOLD = ["level", "species", "group"]


class AccidentWriter:
    """Adds to a result whose `time` is the end of each step."""

    def __init__(
        self, writer: ResultWriter, start: np.datetime64, step: int, averaging_time: int
    ) -> None:
        self._writer, self._file, self._field = writer, writer._file, writer._field
        self._start = float(to_seconds(np.array(start)))
        writer.attributes(accident_start=self._start, step=step, averaging_time=averaging_time)
        set_attributes(self._file["time"], {"long_name": "end of the step"})

    def moments(self, times: ArrayLike) -> Stream:
        """Begin the fields of single instants."""
        moments = self._start + np.asarray(times)
        add_dimension(self._file, "moment", moments, long_name="time of the field", **TIME)
        meaning = "concentration at the moment"
        return self._field("concentration", "moment", long_name=meaning, units=CONCENTRATION_UNIT)

    def series(self, names: Sequence[str], means: NDArray[Any]) -> None:
        """Store each step's mean at the named receptors."""
        self._writer.series(names).append(means)
        set_attributes(self._file["series"], {"long_name": "mean of the step"})

    def peaks(self, peak: Array, times: Array, dose: Array) -> None:
        """Store the highest running mean, when it ended, and the integral over time."""
        meaning = "highest running mean"
        self._field("peak", None, long_name=meaning, units=CONCENTRATION_UNIT).append(peak[None])
        when = {"long_name": f"end of the {meaning}", "_FillValue": np.nan, **TIME}
        self._field("peak_time", None, "f8", **when).append(self._start + times[None])
        meaning = "concentration integrated over time"
        self._field("dose", None, long_name=meaning, units=DOSE_UNIT).append(dose[None])

    def thresholds(
        self, named: Sequence[Mapping[str, float]], levels: Array, arrival: Array, above: Array
    ) -> None:
        """Store each species' thresholds, when each was first passed, and for how long."""
        file, axes = self._file, _BY_THRESHOLD[:2]
        add_dimension(file, "level", range(1, len(levels) + 1), long_name="threshold number")
        add_variable(file, "threshold", axes, "f8", units=CONCENTRATION_UNIT)[...] = levels
        names = np.full(levels.shape, "", dtype=object)
        for species, own in enumerate(named):
            names[: len(own), species] = list(own)
        add_variable(file, "threshold_name", axes, h5py.string_dtype())[...] = names
        for name, meaning, values in (
            ("arrival", "time from the start until the threshold is first passed", arrival),
            ("time_above", "time above the threshold", above),
        ):
            known = np.where(np.isnan(levels)[..., None, None], np.nan, values)
            self._field(name, "level", long_name=meaning, units="s", **_GAPS).append(known)

    def threats(self, distance: Array, area: Array, beyond: Array) -> None:
        """Store each footprint, by threshold, species and group."""
        for name, meaning, unit, values in (
            ("distance", "farthest distance above the threshold", "m", distance),
            ("area", "area above the threshold", "m2", area),
            ("beyond", "1 if it may go on beyond the receptors", "1", beyond),
        ):
            attributes: dict[str, Any] = {"long_name": meaning, "units": unit, "_FillValue": np.nan}
            add_variable(self._file, f"threat_{name}", _BY_THRESHOLD, "f8", **attributes)[...] = (
                values
            )
