"""`pyplume rise`: the plume rise of cooling towers, without a dispersion run."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pyplume.errors import InputError

if TYPE_CHECKING:
    from pyplume.simulation.tower_rise import TowerRise
    from pyplume.tables import TableOptions

_PATH = click.Path(path_type=Path)
_PATH_POINTS = 101
_LENGTHS = ("final_rise", "final_distance", "half_rise_distance", "visible_length", "visible_rise")


@click.command()
@click.argument("towers", metavar="TOWERS.csv", type=_PATH)
@click.option("-o", "--output", type=_PATH, help="Write the results here, not to the terminal.")
@click.option("--paths", type=_PATH, help="Write each plume's path to this CSV file.")
@click.option("--plot", type=_PATH, help="Draw the paths in this PNG, SVG or PDF file.")
@click.option("--correction", multiple=True, metavar="NAME", help="Such as liquid_weight.")
@click.option("--column", multiple=True, metavar="NAME=HEADER", help="Map a quantity's column.")
@click.option("--unit", multiple=True, metavar="NAME=UNIT", help="Give a quantity's unit.")
@click.option("--encoding", help="Of a text table, such as gbk.")
@click.option("--sheet", help="Of a workbook.")
def rise(
    towers: Path,
    output: Path | None,
    paths: Path | None,
    plot: Path | None,
    correction: tuple[str, ...],
    **reading: Any,
) -> None:
    """Work out the plume rise of cooling towers: a row of CSV for each row of TOWERS.csv.

    The table needs height, diameter, exit_velocity, exit_temperature (°C), wind_speed (at 10 m)
    and stability_class. It may have name, exit_humidity (%), liquid_water (kg/kg),
    air_temperature, air_humidity, wind_exponent, temperature_gradient and rise_limit.
    """
    from pyplume.cli.summary import print_messages
    from pyplume.results.csv_file import as_text
    from pyplume.simulation.tower_rise import tower_rise
    from pyplume.simulation.tower_table import read_towers

    _check_targets(towers, output, paths, plot)
    table = read_towers(towers, _table_options(**reading))
    points = _PATH_POINTS if paths or plot else 0
    found = tower_rise(**table.arguments, corrections=correction, path_points=points)
    count = len(found.froude)
    names = table.names or [str(row) for row in range(1, count + 1)]
    cells = [as_text(name) for name in names]
    if plot:
        from pyplume.maps.tower_paths import draw_tower_paths

        labels = table.names or [f"Row {name}" for name in names]
        draw_tower_paths(
            found, table.arguments["height"], table.arguments["diameter"], labels, plot
        )
    if paths:
        _write(_path_rows(found, cells), paths)
    _write(_result_rows(found, cells if table.names else None), output)
    refused = sum(found.stop_reason == "froude")
    warning = f"No rise in {refused} of {count} rows, whose Froude number is under 0.35."
    print_messages(table.notes, [warning] if refused else [])


def _check_targets(
    towers: Path, output: Path | None, paths: Path | None, plot: Path | None
) -> None:
    if plot:
        from pyplume.maps.wind_rose import check_name

        check_name(plot)
    taken = {towers.resolve()}
    for target in filter(None, (output, paths, plot)):
        if target.resolve() in taken:
            raise InputError(target, "is named twice in this command. Give each file its own name.")
        if target is not plot and target.suffix.lower() != ".csv":
            raise InputError(target, "will hold CSV. End its name with .csv.")
        taken.add(target.resolve())


def _table_options(
    column: Sequence[str], unit: Sequence[str], encoding: str | None, sheet: str | None
) -> "TableOptions":
    from pyplume.tables import TableOptions

    class Flags(TableOptions):
        def key(self, name: str) -> str:
            group, _, quantity = name.partition(".")
            return f"--{group.removesuffix('s')} {quantity}=..." if quantity else f"--{name}"

    def pairs(flag: str, given: Sequence[str]) -> dict[str, str]:
        if odd := [text for text in given if "=" not in text]:
            raise InputError(flag, f'got "{odd[0]}", expected a name, "=" and its value.')
        return dict(text.split("=", 1) for text in given)

    columns = {k: int(v) if v.isdecimal() else v for k, v in pairs("--column", column).items()}
    return Flags(columns=columns, units=pairs("--unit", unit), encoding=encoding, sheet=sheet)


def _result_rows(found: "TowerRise", names: Sequence[str] | None) -> Iterable[Sequence[str]]:
    lengths = {key: [f"{v:.2f}" for v in getattr(found, key).tolist()] for key in _LENGTHS}
    columns = {
        **({"name": names} if names else {}),
        "froude": [f"{value:.5g}" for value in found.froude.tolist()],
        **{key: lengths.pop(key) for key in _LENGTHS[:2]},
        "stop_reason": found.stop_reason.tolist(),
        **lengths,
    }
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _path_rows(found: "TowerRise", names: Sequence[str]) -> Iterable[Sequence[str]]:
    yield ["name", *found.path]
    for row, name in enumerate(names):
        if found.stop_reason[row] != "froude":
            for point in zip(*(part[row].tolist() for part in found.path.values()), strict=True):
                yield [name, *(f"{value:.5g}" for value in point)]


def _write(rows: Iterable[Sequence[str]], path: Path | None) -> None:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    content = buffer.getvalue()
    if path is None:
        click.echo(content, nl=False)
    else:
        from pyplume.results.csv_file import save_csv

        save_csv(content, path)
