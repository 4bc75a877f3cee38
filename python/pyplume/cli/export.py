"""`pyplume export`."""

from pathlib import Path

import click

from pyplume.errors import InputError


@click.command()
@click.argument("result", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    required=True,
    help="A .csv or .dmna file, or AERMOD's PLOTFILE (.plt) or POSTFILE (.pst).",
)
@click.option("--species", help="Needed if the result has several.")
@click.option("--group", default="all", show_default=True, help="A group of sources.")
@click.option("--series", is_flag=True, help="Write the named receptors' series instead.")
@click.option("--unit", help="Of the concentrations, such as ppb or mg/m3; by default µg/m³.")
@click.option(
    "--statistic", help="The one that a .dmna or .plt file holds; by default period_mean."
)
@click.option("--grid", type=int, help="The number of a .dmna file's grid; by default 1.")
@click.option("--average", help="The one that a .pst file holds, such as 24h; by default 1h.")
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
    average: str | None,
) -> None:
    """Write a result as a table with a row for each receptor, or as DMNA or AERMOD text."""
    from pyplume.results import dmna_file, epa_files
    from pyplume.results.csv_file import write_csv
    from pyplume.results.reader import open_result

    if (extension := output.suffix.lower()) not in (".csv", ".dmna", ".plt", ".pst"):
        problem = f'no export has the extension "{output.suffix}". Use .csv, .dmna, .plt or .pst.'
        raise InputError(output, problem)
    if average is not None and extension != ".pst":
        raise InputError(output, "--average chooses the means of a .pst file. Leave it out.")
    if statistic is not None and extension == ".pst":
        raise InputError(output, "a .pst file holds every mean, not a --statistic. Use --average.")
    if extension in (".plt", ".pst") and (series or grid is not None):
        raise InputError(output, "it holds every receptor. Leave out --series and --grid.")
    if (extension == ".csv" or series) and (statistic is not None or grid is not None):
        problem = "--statistic and --grid choose the field of a .dmna grid. Leave them out."
        raise InputError(output, problem)
    with open_result(result) as opened:
        if species is None and len(opened.species) > 1:
            raise InputError(result, f"add --species with one of: {', '.join(opened.species)}.")
        if extension == ".csv":
            table = opened.series_table if series else opened.table
            write_csv(table(species, group=group, unit=unit), output)
        elif extension == ".plt":
            epa_files.write_plotfile(opened, output, statistic, species, group=group, unit=unit)
        elif extension == ".pst":
            epa_files.write_postfile(opened, output, average, species, group=group, unit=unit)
        elif series:
            dmna_file.write_series(opened, output, species, group=group, unit=unit)
        else:
            number = 1 if grid is None else grid
            dmna_file.write_grid(
                opened, output, statistic, species, group=group, unit=unit, number=number
            )
