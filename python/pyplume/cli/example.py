"""`pyplume example`."""

from pathlib import Path

import click


@click.command()
@click.argument("name", required=False)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="The folder to copy it to; by default one with its name.",
)
def example(name: str | None, output: Path | None) -> None:
    """List the examples, or copy one out with its weather."""
    from pyplume.example_files import copy_example, list_examples

    if name is None:
        for each, summary in list_examples().items():
            click.echo(f"{each:<15}{summary}")
    else:
        scenario = copy_example(name, output or Path(name))
        click.echo(f"Copied. Now try: pyplume run {scenario}", err=True)
