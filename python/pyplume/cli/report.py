"""`pyplume report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from pyplume.cli import options as shared
from pyplume.cli.assess import assess, parse_pairs

_AS_IN_ASSESS = ("treat_as", "background", "remove", "add", "boundary", "boundary_crs", "air")


@click.command()
@click.argument("result", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="By default RESULT as .html.")
@shared.standard()
@shared.language("In which it opens; it holds both.")
@click.option("--title", help="By default the scenario's.")
@click.option("--unit", help="Such as ppb; by default µg/m³, or mg/m³ for an accident.")
@click.option("--species", multiple=True, help="By default all; may be repeated.")
@click.option("--group", default="all", help="The sources that the tables and series are about.")
@shared.backdrop
@shared.backdrop_crs
@click.option("--tiles", metavar="URL", help="Online tiles to offer: https://host/{z}/{x}/{y}.png.")
@click.option("--tiles-credit", help="The line that their provider asks for.")
@click.option("--max-size", type=float, default=5.0, show_default=True, help="The most, in MB.")
@click.option("--around", metavar="TIME", help='Keep the stored hours near "2021-06-15 04:00".')
def report(
    result: Path,
    output: Path | None,
    treat_as: Sequence[str],
    background: Sequence[str],
    **options: Any,
) -> None:
    """Write a result as one web page, which needs no network."""
    from pyplume.web.reporting import page

    output = output or Path(f"{result.stem}.html")
    page.report(result, output, **options, **parse_pairs(treat_as, background))
    click.echo(f"Wrote {output} ({output.stat().st_size / 1e6:.1f} MB).", err=True)


report.params += [option for option in assess.params if option.name in _AS_IN_ASSESS]
