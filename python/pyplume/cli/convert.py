"""`pyplume convert`: a deck as a TOML scenario."""

from pathlib import Path

import click

from pyplume.errors import InputError
from pyplume.files import replacing


@click.command()
@click.argument("deck", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="The TOML file to write. Without it the scenario is printed.",
)
def convert(deck: Path, output: Path | None) -> None:
    """Translate DECK into a TOML scenario that gives the same numbers."""
    from pyplume.decks import load_any
    from pyplume.scenario.settings import files_in
    from pyplume.scenario.toml_file import to_toml

    loaded = load_any(deck)
    if output is None:
        click.echo(to_toml(loaded.scenario, Path()).encode(), nl=False)
    else:
        scenario = loaded.scenario
        inputs = (*loaded.files, *files_in(scenario))
        if output.resolve() in {path.resolve() for path in inputs}:
            raise InputError(output, "is one of the inputs. Give the output another name.")
        with replacing(output) as temporary:
            temporary.write_text(to_toml(scenario, output.parent), encoding="utf-8")
    for note in loaded.notes:
        click.echo(f"Note: {note}", err=True)
