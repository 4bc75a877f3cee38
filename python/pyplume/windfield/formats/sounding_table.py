"""Soundings in a table with headers: one row a level."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.tables import Column, TableOptions, read_table
from pyplume.weather.formats import table_columns
from pyplume.windfield.formats import ascents
from pyplume.windfield.inputs import SoundingSeries

_AT_THE_SURFACE = {column.name: column for column in table_columns.COLUMNS}
_HEIGHT = Column(
    "height",
    (
        "altitude",
        "geopotential_height",
        "hght",
        "gph",
        "z",
        "高度",
        "海拔高度",
        "位势高度",
        "离地高度",
    ),
    "m",
    required=True,
    gaps=True,
)
_COLUMNS = tuple(
    replace(column, least=least, most=most, required=column.name != "pressure")
    for column, (least, most) in zip(
        (
            _HEIGHT,
            *(
                _AT_THE_SURFACE[name]
                for name in ("pressure", "temperature", "wind_speed", "wind_direction")
            ),
        ),
        ascents.LIMITS.values(),
        strict=True,
    )
)


def read(path: Path, options: TableOptions | None) -> SoundingSeries:
    table = read_table(path, _COLUMNS, options, timed=True)
    if not table.stamps.utc:
        raise InputError(
            path,
            "its times have no zone, and soundings are filed in UTC as often as in local time. "
            'Head the column "time (UTC)" or such as "time (UTC+8)".',
        )
    levels = np.full((len(table), len(_COLUMNS)), np.nan)
    for index, column in enumerate(_COLUMNS):
        if column.name in table:
            levels[:, index] = table[column.name]
    calm = levels[:, ascents.DIRECTION] == table_columns.CALM
    levels[calm, ascents.SPEED :] = 0
    order = np.argsort(table.stamps.times, kind="stable")
    times, starts = np.unique(table.stamps.times[order].astype(np.int64), return_index=True)
    found = map(ascents.ascent, times.tolist(), np.split(levels[order], starts[1:]))
    return SoundingSeries(path.stem, ascents.in_order(path, found))
