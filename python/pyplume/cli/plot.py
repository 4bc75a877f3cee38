"""`pyplume plot`."""

from pathlib import Path
from typing import Any

import click

from pyplume.cli import options as shared
from pyplume.cli.number_lists import count_or_breaks, lengths


def _classes(
    context: click.Context, option: click.Parameter, text: str | None
) -> int | list[float] | str | None:
    return text if text == "distance" else count_or_breaks(context, option, text)


@click.command()
@click.argument("result", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="A .png, .pdf or .svg file, or .gif to animate an accident. By default RESULT as .png.",
)
@click.option(
    "--kind",
    type=click.Choice(["map", "distance", "series", "rose", "animation", "winds"]),
    help="By default a map, or the winds of a saved wind field.",
)
@click.option("--statistic", help="Such as max_1h; by default period_mean, or an accident's peak.")
@click.option("--species", help="By default the first that is present.")
@click.option("--group", help="A group of sources.")
@click.option("--unit", help="Such as ppb or mg/m3; by default µg/m³.")
@click.option("--time", help="A moment after an accident's start, such as 5min.")
@shared.language("Of the labels.")
@click.option("--title", help="In place of the usual one.")
@shared.standard()
@click.option("--limit", type=float, multiple=True, help="A level to draw, in the figure's unit.")
@click.option(
    "--classes",
    callback=_classes,
    metavar="N|A,B,...",
    help='How many, or their lower ends as 1,5,20, or "distance".',
)
@click.option(
    "--rings",
    callback=lengths,
    metavar="R,R,...",
    help="Distances from the sources, such as 500,1km,2km.",
)
@click.option("--bounds", callback=lengths, metavar="W,S,E,N", help="Of the map, in x and y.")
@shared.backdrop
@shared.backdrop_crs
@click.option("--receptor", "receptors", multiple=True, help="Whose series to draw.")
@click.option("--hours", help='Of the winds: 22-6 of every day, or one such as "2021-06-15 04:00".')
@click.option("--height", type=float, help="Of the winds, in m above the ground; by default 10.")
def plot(result: Path, output: Path | None, **options: Any) -> None:
    """Draw a map, a graph or an animation of a result, or the winds of a wind field."""
    from pyplume.maps import plotting
    from pyplume.results.reader import open_result

    options = {name: value for name, value in options.items() if value not in (None, ())}
    suffix = ".gif" if options.get("kind") == "animation" else ".png"
    output = output or Path(result.stem + suffix)
    plotting.plot(result, output, **options)
    click.echo(f"Wrote {output}.", err=True)
    if "species" not in options and not plotting.is_wind_field(result):
        with open_result(result) as opened:
            if opened.species[1:] and options.get("kind") != "rose":
                click.echo(f"--species chooses among {', '.join(opened.species)}.", err=True)
