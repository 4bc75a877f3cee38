"""`pyplume export`."""

from pathlib import Path
from typing import Any

import click

from pyplume.cli.number_lists import count_or_breaks


@click.command()
@click.argument("result", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    required=True,
    help="A table (.csv), a raster (.tif, .asc), classes as polygons (.geojson, .gpkg, .shp, "
    ".kmz), AUSTAL's .dmna, or AERMOD's PLOTFILE (.plt) or POSTFILE (.pst).",
)
@click.option("--species", help="Needed if the result has several.")
@click.option("--group", default="all", show_default=True, help="A group of sources.")
@click.option("--series", is_flag=True, help="Write the named receptors' series instead.")
@click.option("--unit", help="Of the concentrations, such as ppb or mg/m3; by default µg/m³.")
@click.option("--statistic", help="The one to write; by default period_mean, or peak.")
@click.option("--grid", type=int, help="The number of one grid; by default all, or 1 for .dmna.")
@click.option(
    "--classes",
    callback=count_or_breaks,
    metavar="N|A,B,...",
    help='Of polygons: how many, or their lower ends, such as 10,50,150 or "150,".',
)
@click.option("--crs", help="Of a GIS layer, such as EPSG:4548; by default the site's.")
@click.option("--cell-size", type=float, help="Of a raster, in metres; by default the grid's.")
@click.option("--average", help="The one that a .pst file holds, such as 24h; by default 1h.")
def export(result: Path, output: Path, **options: Any) -> None:
    """Write a result as a table, a GIS layer, or DMNA or AERMOD text."""
    from pyplume.gis import exporting

    for note in exporting.export(result, output, **options):
        click.echo(f"{output}: {note}")
