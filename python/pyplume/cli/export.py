"""`pyplume export`."""

from pathlib import Path

import click

from pyplume.errors import InputError


@click.command()
@click.argument("result", type=click.Path(path_type=Path))
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, help="A .csv or .dmna file."
)
@click.option("--species", help="Needed if the result has several.")
@click.option("--group", default="all", show_default=True, help="A group of sources.")
@click.option("--series", is_flag=True, help="Write the named receptors' series instead.")
@click.option("--unit", help="Of the concentrations, such as ppb or mg/m3; by default µg/m³.")
@click.option("--statistic", help="The one that a .dmna file holds; by default period_mean.")
@click.option("--grid", type=int, help="The number of a .dmna file's grid; by default 1.")
def export(
    result: Path,
    output: Path,
    *,
    species: str | None,
    group: str,
    series: bool,
    unit: str | None,
    statistic: str | None,
    grid: int | None,
) -> None:
    """Write a result's statistics as a table with a row for each receptor, or one as DMNA."""
    from pyplume.results import dmna_file
    from pyplume.results.csv_file import write_csv
    from pyplume.results.reader import open_result

    if (extension := output.suffix.lower()) not in (".csv", ".dmna"):
        problem = f'no export has the extension "{output.suffix}". Use .csv or .dmna.'
        raise InputError(output, problem)
    if (extension == ".csv" or series) and (statistic is not None or grid is not None):
        problem = "--statistic and --grid choose the field of a .dmna grid. Leave them out."
        raise InputError(output, problem)
    with open_result(result) as opened:
        if species is None and len(opened.species) > 1:
            raise InputError(result, f"add --species with one of: {', '.join(opened.species)}.")
        if extension == ".csv":
            table = opened.series_table if series else opened.table
            write_csv(table(species, group=group, unit=unit), output)
        elif series:
            dmna_file.write_series(opened, output, species, group=group, unit=unit)
        else:
            number = 1 if grid is None else grid
            dmna_file.write_grid(
                opened, output, statistic, species, group=group, unit=unit, number=number
            )
