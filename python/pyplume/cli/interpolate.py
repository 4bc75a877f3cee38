"""`pyplume interpolate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pyplume.cli.data_frames import check_table_name, write_table
from pyplume.cli.number_lists import count_or_breaks, lengths, numbers
from pyplume.errors import InputError

if TYPE_CHECKING:
    from pyplume.gis.interpolation import Interpolation

_FILE = click.Path(path_type=Path)


@click.command()
@click.argument("points", type=_FILE)
@click.option(
    "-o",
    "--output",
    type=_FILE,
    required=True,
    help="A raster (.tif, .asc), or classes as polygons (.geojson, .gpkg, .shp, .kmz).",
)
@click.option("--method", type=click.Choice(["kriging", "idw"]), default="kriging")
@click.option("--cell-size", type=float, help="In metres; by default up to 200 cells a side.")
@click.option("--bounds", callback=lengths, metavar="W,S,E,N", help="Of the grid, in x and y.")
@click.option("--variogram", help="spherical, exponential or gaussian; by default the best.")
@click.option(
    "--parameters", callback=numbers, metavar="NUGGET,SILL,RANGE", help="In place of a fit."
)
@click.option("--variance", type=_FILE, help="Also write the kriging variance to this file.")
@click.option("--cross-validation", type=_FILE, help="Write each point's to a .csv or .xlsx file.")
@click.option("--power", type=float, help="Of the distance in idw; by default 2.")
@click.option("--neighbours", type=int, help="How many points count in idw; by default all.")
@click.option("--classes", callback=count_or_breaks, metavar="N|A,B,...", help="As in `export`.")
@click.option("--column", help="Of the measurements, if there are several.")
@click.option("--crs", help="Of the measurements' positions, such as EPSG:4548.")
@click.option("--layer", help="Of a GeoPackage that has several, or a workbook's sheet.")
@click.option("--statistic", help="Of a result; by default period_mean, or an accident's peak.")
@click.option("--species", help="Needed if the result has several.")
@click.option("--group", default="all", show_default=True, help="A result's group of sources.")
@click.option("--unit", help="Of a result's concentrations; by default µg/m³.")
def interpolate(
    points: Path,
    output: Path,
    *,
    variance: Path | None,
    cross_validation: Path | None,
    classes: int | list[float] | None,
    **options: Any,
) -> None:
    """Put a result's scattered receptors, or measurements, on a grid."""
    from pyplume.gis import interpolation

    check_table_name(cross_validation, points)
    interpolation.check_output(output, classes, points)
    if variance:
        interpolation.check_output(variance, None, points)
        if options["method"] != "kriging" or variance.resolve() == output.resolve():
            raise InputError(variance, "--variance needs kriging, and a file of its own.")
    surface = interpolation.interpolate(points, **options)
    notes = [f"{output}: {note}" for note in surface.export(output, classes=classes)]
    if variance:
        surface.export(variance, variance=True)
    if cross_validation:
        write_table(surface.cross_validation, cross_validation)
    click.echo("\n".join([*_summary(surface), *surface.notes, *notes]))


def _summary(surface: "Interpolation") -> list[str]:
    errors, step = surface._left_out["error"], surface.x[1] - surface.x[0]
    lines = [f"{len(errors)} points on {len(surface.x)} × {len(surface.y)} cells of {step:g} m"]
    check = f"mean error {errors.mean():.3g}, root mean square {(errors**2).mean() ** 0.5:.3g}"
    if fit := surface.variogram:
        numbers = f"nugget {fit.nugget:.4g}, sill {fit.sill:.4g}, range {fit.range:.0f} m"
        lines.append(f"Variogram: {fit.model}, {numbers}")
        ratio = (errors**2 / surface._left_out["variance"]).mean()
        check += f", squared error over variance {ratio:.2f} (ideally 1)"
    return [*lines, f"Cross-validation: {check}"]
