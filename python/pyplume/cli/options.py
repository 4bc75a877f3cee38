"""Options that several commands take, so that each is spelt one way."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pyplume.languages import LANGUAGES

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

table_outputs = click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=click.Path(path_type=Path),
    help="A .csv, .xlsx or .md file; may be repeated.",
)
backdrop = click.option(
    "--backdrop", help='Under the map: a georeferenced image, elevations, "terrain" or "none".'
)
backdrop_crs = click.option(
    "--backdrop-crs", help="That file's coordinate system, such as EPSG:32650."
)


def language(purpose: str) -> Decorator:
    """Return --language, with the help that says what it is the language of."""
    choice = click.Choice(LANGUAGES, case_sensitive=False)
    return click.option(
        "--language", "--lang", type=choice, default="en", show_default=True, help=purpose
    )


def standard(default: str = "the scenario's") -> Decorator:
    """Return --standard."""
    text = f"An air-quality standard, by name or file; by default {default}."
    return click.option("-s", "--standard", help=text)
