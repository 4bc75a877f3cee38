"""`pyplume screen`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from pyplume.cli import options as shared


@click.command()
@click.argument("scenario", metavar="INPUT", type=click.Path(path_type=Path))
@shared.standard("the scenario's, or GB 3095")
@shared.table_outputs
@shared.language("Of the tables.")
@click.option("--guideline", type=int, default=2018, help="The edition of HJ 2.2: 2018 or 2008.")
@click.option(
    "--temperature",
    "temperatures",
    type=float,
    multiple=True,
    help="Of the air, in °C; may be repeated.",
)
@click.option("--nearest", default=10.0, show_default=True, help="Distance, in metres.")
@click.option("--farthest", default=25000.0, show_default=True, help="Distance, in metres.")
@click.option(
    "--boundary-distance", default=0.0, help="Metres to the site's edge, for the grade of 2008."
)
def screen(scenario: Path, *, outputs: Sequence[Path], language: str, **options: Any) -> None:
    """Find Pmax, D10% and the assessment grade, with no weather file."""
    from pyplume.assessment.writers import check_extension
    from pyplume.screening import study

    for output in outputs:
        check_extension(output)
    report = study.screen(scenario, **options).report(language)
    click.echo(str(report))
    for output in outputs:
        report.write(output)
        click.echo(f"Wrote {output}", err=True)
