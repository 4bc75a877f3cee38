"""A table with a row for each cooling tower and its weather, as `pyplume rise` takes it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario.weather import class_number
from pyplume.simulation.tower_rise import INPUTS
from pyplume.simulation.weather_schemes import apply
from pyplume.tables import Column, Problems, Table, TableOptions, read_table

_REQUIRED = ("height", "diameter", "exit_velocity", "exit_temperature", "wind_speed")
_BY_CLASS = ("wind_exponent", "temperature_gradient", "rise_limit")
_ALIASES = {
    "height": ("tower height", "高度", "塔高"),
    "diameter": ("exit diameter", "直径", "出口直径", "出口内径"),
    "exit_velocity": ("出口流速", "烟气流速"),
    "exit_temperature": ("exit_temperature_c", "出口温度", "烟气温度"),
    "exit_humidity": ("出口湿度", "出口相对湿度"),
    "liquid_water": ("液态水含量",),
    "wind_speed": ("wind_speed_10m", "风速"),
    "wind_exponent": ("风廓线指数",),
    "air_temperature": ("air_temperature_c", "气温", "环境温度"),
    "temperature_gradient": ("lapse_rate", "温度梯度"),
    "air_humidity": ("relative_humidity", "相对湿度", "环境湿度"),
    "rise_limit": ("height_limit",),
}
_DEFAULTS = {
    "exit_humidity": "100 %",
    "liquid_water": "0",
    "air_temperature": "10 °C",
    "air_humidity": "77 %",
}
_KLUG_MANIER = {"I": 1, "II": 2, "III/1": 3, "III/2": 4, "IV": 5, "V": 6}


def _class_or_none(word: str) -> float | None:
    try:
        return class_number(word)
    except ValueError:
        return None


def _column(key: str) -> Column:
    allowed = INPUTS[key]
    temperature = allowed.unit == "K"
    return Column(
        key,
        _ALIASES[key],
        allowed.unit,
        allowed.least,
        allowed.most,
        required=key in _REQUIRED,
        bare_units=("degC", "K") if temperature else (),
        implied_units={f"{key}_c": "degC"} if temperature else {},
    )


_COLUMNS = (
    Column("name", ("case", "tower", "名称"), text=True),
    *map(_column, INPUTS),
    Column("stability_class", ("稳定度", "大气稳定度"), text=True),
    Column(
        "klug_manier_class", least=1, most=6, read_word=lambda word: _KLUG_MANIER.get(word.upper())
    ),
)


@dataclass(frozen=True)
class TowerTable:
    """What a table of towers holds."""

    arguments: dict[str, Any]  # for `tower_rise`
    names: list[str] | None
    notes: list[str]


def read_towers(path: Path, options: TableOptions) -> TowerTable:
    """Read and check a table. Raises InputError with the line of each fault."""
    table = read_table(path, _COLUMNS, options)
    arguments: dict[str, Any] = {key: table[key] for key in INPUTS if key in table}
    notes = list(table.notes)
    if lacking := [key for key in _BY_CLASS if key not in table]:
        arguments["stability_class"] = _classes(table)
        notes.append(f"Taken from VDI 3784 Part 2 for each row's class: {', '.join(lacking)}.")
    notes += [f"There is no {k}; {v} is used." for k, v in _DEFAULTS.items() if k not in table]
    for key in ("exit_humidity", "air_humidity"):
        if key in table and 0 < table[key].max() <= 1:
            notes.append(f'{key} is read as percent. For 0 to 1, head it "{key} (fraction)".')
    if "exit_humidity" in table and "liquid_water" in table:
        for line in table.lines[(table["exit_humidity"] == 0) & (table["liquid_water"] > 0)][:1]:
            notes.append(f"A dry tower's liquid_water is left out, as on line {line}.")
    if table.others:
        notes.append(f"Columns not used: {', '.join(header.text for header in table.others)}.")
    return TowerTable(arguments, table.text("name") if "name" in table else None, notes)


def _classes(table: Table) -> Any:
    problems = Problems(table.path, table.lines)
    if "stability_class" in table:
        words = table.text("stability_class")
        numbers = np.array([_class_or_none(word) for word in words], dtype=np.float64)
        problems.add(np.isnan(numbers), lambda row: f'"{words[row]}" is no class. Write A to F.')
        problems.raise_any()
        return numbers
    if "klug_manier_class" not in table:
        raise InputError(
            table.path,
            "it has no stability class. Add a column stability_class (A to F) or "
            f"klug_manier_class (1 to 6), or all of {', '.join(_BY_CLASS)}.",
        )
    codes = table["klug_manier_class"]
    problems.add(codes % 1 != 0, lambda row: f"klug_manier_class is {codes[row]:g}. Write 1 to 6.")
    problems.raise_any()
    return apply("pasquill_of_klug_manier", codes)
