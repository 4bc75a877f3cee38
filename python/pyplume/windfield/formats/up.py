"""UP.DAT: one station's soundings, as READ62 writes them."""

from pathlib import Path

import numpy as np

from pyplume.files import read_text
from pyplume.windfield.formats import ascents, times
from pyplume.windfield.formats.lines import Lines
from pyplume.windfield.inputs import Sounding, SoundingSeries

_WARNING = "->->->"


def read(path: Path) -> SoundingSeries:
    # READ62's warnings tell of gaps, which are found again where the soundings are used.
    text = read_text(path).replace("\xa0", " ").split("\n")
    lines = Lines(path, ("" if _WARNING in line else line for line in text))
    with_seconds = lines.version(("2.0", "2.1")) == "2.1"
    if (kind := lines.next("the projection").split()[0].upper()) == "LL":
        lines.next("the datum")
        lines.next("the units")
    elif kind != "NONE":
        raise lines.error(f'got "{kind[:20]}" as the projection, expected NONE or LL.')
    utc_offset = lines.utc_offset() if with_seconds else 0
    while not set(lines.next("the line of four flags, T or F").upper().split()) <= {"T", "F"}:
        pass
    identifiers, soundings = set(), []
    while lines.peek():
        identifier, time, count = _heading(lines, with_seconds=with_seconds)
        identifiers.add(identifier)
        if len(identifiers) > 1:
            raise lines.error(f"{identifier} is a second station. Give it a file of its own.")
        soundings.append(_sounding(lines, time - round(utc_offset * times.HOUR), count))
    ordered = ascents.in_order(path, soundings)
    return SoundingSeries(identifiers.pop(), ordered)


def _heading(lines: Lines, *, with_seconds: bool) -> tuple[str, int, int]:
    what = "a sounding's station, time and number of levels"
    line = lines.next(what)
    fields = line.split()
    if "/" in line or "," in line or len(fields) < 5:
        raise lines.error(f'got "{line.strip()[:40]}", expected {what}. Check the count before it.')
    if with_seconds:
        stamp = lines.columns(line, 21, (4, 4, 3, 3, 5), what)
    else:
        stamp = lines.columns(line, 20, (4, 2, 2, 2), what)
    (count,) = lines.columns(fields[-1], 0, (5,), "the number of levels")
    return fields[1], times.calendar(lines, stamp), int(count)


def _sounding(lines: Lines, time: int, count: int) -> Sounding | None:
    heading = lines.number
    values = lines.numbers(5 * max(count, 0), f"the {count} levels of a sounding", ",/")
    pressure, height, temperature, direction, speed = np.reshape(values, (-1, 5)).T
    levels = np.column_stack(
        [
            np.where(height == 9999, np.nan, height),
            np.where(pressure < 0, np.nan, 100 * pressure),
            *(np.where(x >= 999, np.nan, x) for x in (temperature, speed, direction)),
        ]
    )
    numbers = [min(heading + 1 + level // 4, lines.number) for level in range(len(levels))]
    for column, (what, limits) in zip(levels.T, ascents.LIMITS.items(), strict=True):
        lines.require(column, *limits, what, numbers)
    heights = levels[:, ascents.HEIGHT]
    for index in np.flatnonzero(heights < np.fmax.accumulate(heights)):
        text = f"the level at {heights[index]:g} m follows a higher one. Correct it or remove it."
        raise lines.error(text, numbers[index])
    return ascents.ascent(time, levels, 0 if len(levels) else None)
