"""Records in any order, at any step and from several files, put on consecutive whole hours."""

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.limits import MOST_HOURS
from pyplume.weather.directions import direction_of
from pyplume.weather.observations import HOUR, Flags, Floats, Observations, Times

LATE_REPORT = 600  # s; an hourly record this long after the hour still belongs to it


def to_whole_hours(
    parts: list[Observations], duplicates: str, assumptions: list[str]
) -> tuple[Times, dict[str, Floats], Flags]:
    """Return the hours' ends, their values (NaN without a record), and the files' filled marks."""
    seconds = _joined([part.times for part in parts]).astype("datetime64[s]").view(np.int64)
    values = {
        name: _joined([p.values.get(name, np.broadcast_to(np.nan, p.times.shape)) for p in parts])
        for name in dict.fromkeys(name for part in parts for name in part.values)
    }
    marks = _joined([np.zeros(len(p.times), bool) if p.filled is None else p.filled for p in parts])
    if seconds[0] % 3600 == 0 and (np.diff(seconds) == 3600).all():
        return seconds.view("datetime64[s]"), values, marks

    order = np.argsort(seconds, kind="stable")
    seconds = seconds[order]
    values = {name: column[order] for name, column in values.items()}
    if (seconds[-1] - seconds[0]) // 3600 > MOST_HOURS:
        first, last = (_place(parts, order[end]) for end in (0, -1))
        problem = f"{first} and {last} are over 200 years apart. Correct the year that is wrong."
        raise InputError(parts[0].path, problem)
    if (repeated := np.diff(seconds) == 0).any():
        _merge_repeats(parts, order, repeated, values, duplicates)
        assumptions.append(f"{repeated.sum()} records repeat another's time and count once.")
    kept = np.append(~repeated, True)
    seconds, marks = seconds[kept], marks[order][kept]
    values = {name: column[kept] for name, column in values.items()}

    step = float(np.median(np.diff(seconds))) if len(seconds) > 1 else 3600
    ends = -(-(seconds - (LATE_REPORT if step >= 3600 else 0)) // 3600)
    slots, count = ends - ends[0], int(ends[-1] - ends[0]) + 1
    if (np.diff(slots) == 0).any():
        assumptions.append(
            "Records within an hour are averaged: the speed as a scalar, the direction as a vector."
        )
        hourly = _averages(values, slots, count)
    else:
        hourly = {name: np.full(count, np.nan) for name in values}
        for name, column in values.items():
            hourly[name][slots] = column
    times = np.datetime64(0, "s") + (ends[0] + np.arange(count)) * HOUR
    return times, hourly, np.bincount(slots, marks, count) > 0


def _joined(arrays: list[NDArray]) -> NDArray:  # type: ignore[type-arg]
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _place(parts: list[Observations], record: int) -> str:
    """Say where a record is, given its number among those of all files."""
    for part in parts:
        if record < len(part.times):
            break
        record -= len(part.times)
    return f"line {part.lines[record]}" + (f" of {part.path}" if len(parts) > 1 else "")


def _merge_repeats(
    parts: list[Observations],
    order: NDArray[np.intp],
    repeated: Flags,
    values: dict[str, Floats],
    duplicates: str,
) -> None:
    """Give the last record of each time what the others have; refuse those that disagree."""
    conflicts: dict[int, str] = {}
    for row in np.flatnonzero(repeated).tolist():
        for name, column in values.items():
            if np.isnan(column[row + 1]) or (duplicates == "first" and not np.isnan(column[row])):
                column[row + 1] = column[row]
            elif duplicates == "refuse" and abs(column[row] - column[row + 1]) > 1e-6:
                conflicts.setdefault(row, f"{name} {column[row]:g} and {column[row + 1]:g}")
        if len(conflicts) == 5:
            break
    if conflicts:
        raise InputError(
            parts[0].path,
            *(
                f"{_place(parts, order[row])} and {_place(parts, order[row + 1])} are duplicates: "
                f"the same time, but {difference}. Delete one, or set weather.duplicates to "
                '"first" or "last".'
                for row, difference in conflicts.items()
            ),
        )


def _averages(values: dict[str, Floats], slots: NDArray[np.int64], count: int) -> dict[str, Floats]:
    def mean(column: Floats) -> Floats:
        known = ~np.isnan(column)
        with np.errstate(invalid="ignore"):
            sums = np.bincount(slots[known], column[known], count)
            # Rounded, so that the mean of equal values falls on the same side of a class limit.
            return np.round(sums / np.bincount(slots[known], minlength=count), 12)

    hourly = {name: mean(column) for name, column in values.items()}
    speed, angle = values["wind_speed"], np.radians(values["wind_direction"])
    east, north = mean(speed * np.sin(angle)), mean(speed * np.cos(angle))
    hourly["wind_direction"] = direction_of(east, north)
    for name, per_class in (
        ("stability_class", 2),
        ("klug_manier_class", 1),
        ("frozen_precipitation", 1),
    ):
        if name in values:
            hourly[name] = np.rint(hourly[name] * per_class) / per_class
    for name in {"sigma_v", "sigma_w", "sigma_theta"} & set(values):
        hourly[name] = np.sqrt(mean(values[name] ** 2))
    if "obukhov_length" in values:
        inverse = mean(1 / values["obukhov_length"])
        hourly["obukhov_length"] = 1 / np.where(inverse == 0, 1e-5, inverse)
    return hourly
