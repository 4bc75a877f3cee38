"""`pyplume zones`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pyplume.cli.data_frames import check_table_name, write_table
from pyplume.cli.number_lists import lengths
from pyplume.text_layout import aligned

if TYPE_CHECKING:
    import pandas as pd


@click.command()
@click.argument("result", type=click.Path(path_type=Path))
@click.option("--rings", callback=lengths, metavar="R,R,...", help="Radii, such as 500,1km,2km.")
@click.option("--centre", callback=lengths, metavar="X,Y", help="By default the sources' middle.")
@click.option(
    "--polygons",
    type=click.Path(path_type=Path),
    help="GeoJSON, a GeoPackage, a Shapefile or a table of corners.",
)
@click.option("--crs", help='Of that file, such as EPSG:4548, or "local" for x and y.')
@click.option("--layer", help="Of a GeoPackage that has several.")
@click.option("--above", type=float, help="Also give the area at or above this level.")
@click.option("--statistic", help="By default period_mean, or an accident's peak.")
@click.option("--species", help="Needed if the result has several.")
@click.option("--group", default="all", show_default=True, help="A group of sources.")
@click.option("--unit", help="Of the concentrations, such as ppb or mg/m3; by default µg/m³.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="A .csv or .xlsx file.")
def zones(result: Path, output: Path | None, **options: Any) -> None:
    """Give a statistic's minimum, mean and maximum by distance ring or by polygon."""
    from pyplume.gis.zones import zone_statistics

    check_table_name(output, result, options["polygons"])
    table = zone_statistics(result, **options)
    if output:
        write_table(table, output)
    _show(table)


def _show(table: "pd.DataFrame") -> None:
    from pyplume.maps.classes import number
    from pyplume.maps.labels import statistic_label

    first = table.iloc[0]
    group = "" if first["group"] == "all" else f", group {first['group']}"
    click.echo(
        f"{first['species']}{group}, {statistic_label(first['statistic'])} ({first['unit']})"
    )
    columns = {
        "area, km²": table["area_m2"] / 1e6,
        "on grids, %": 100 * table["covered_m2"] / table["area_m2"],
        **{key: table[key] for key in ("receptors", "minimum", "mean", "maximum")},
        "at x": table["x"].round() + 0.0,
        "at y": table["y"].round() + 0.0,
    }
    if "area_above_m2" in table:
        columns["above, km²"] = table["area_above_m2"] / 1e6
    cells = [["-" if math.isnan(v) else number(v) for v in each] for each in columns.values()]
    rows = [["zone", *columns], *zip(table["zone"], *cells, strict=True)]
    click.echo("\n".join(aligned(rows, [False, *[True] * len(columns)])))
