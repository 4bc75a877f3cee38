"""`pyplume combine`."""

from pathlib import Path

import click

from pyplume.cli.number_lists import numbers


@click.command()
@click.argument("results", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, help="The new result file."
)
@click.option(
    "--weights",
    callback=numbers,
    metavar="W,W,...",
    help="One for each run, such as 0.5,0.3,0.2: write their weighted sum instead.",
)
def combine(results: tuple[Path, ...], output: Path, weights: list[float] | None) -> None:
    """Write the envelope of several runs, or their weighted sum, as a new result."""
    from pyplume.gis import combination

    with combination.combine(results, output, weights=weights) as combined:
        click.echo("\n".join([*combined.assumptions, f"Wrote {output}"]))
