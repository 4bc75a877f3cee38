"""`pyplume export`."""

from pathlib import Path

import click

from pyplume.errors import InputError


@click.command()
@click.argument("result", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), required=True, help="A .csv file.")
@click.option("--species", help="Needed if the result has several.")
@click.option("--group", default="all", show_default=True, help="A group of sources.")
@click.option("--series", is_flag=True, help="Write the named receptors' series instead.")
@click.option("--unit", help="Of the concentrations, such as ppb or mg/m3; by default µg/m³.")
def export(
    result: Path, output: Path, species: str | None, group: str, series: bool, unit: str | None
) -> None:
    """Write a result's statistics as a table with a row for each receptor."""
    from pyplume.results.csv_file import write_csv
    from pyplume.results.reader import open_result

    if output.suffix.lower() != ".csv":
        raise InputError(output, f'no export has the extension "{output.suffix}". Use .csv.')
    with open_result(result) as opened:
        if species is None and len(opened.species) > 1:
            raise InputError(result, f"add --species with one of: {', '.join(opened.species)}.")
        table = opened.series_table if series else opened.table
        write_csv(table(species, group=group, unit=unit), output)
