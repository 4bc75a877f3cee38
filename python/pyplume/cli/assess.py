"""`pyplume assess`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from pyplume.cli import options as shared
from pyplume.errors import InputError

_FAILS = 3  # the exit code of --strict


@click.command()
@click.argument("results", metavar="RESULT [OTHER]", nargs=-1, type=click.Path(path_type=Path))
@shared.standard()
@shared.table_outputs
@shared.language("Of the tables.")
@click.option("--unit", help="Of the concentrations, such as mg/m3; by default µg/m³.")
@click.option(
    "--group", "groups", multiple=True, help="The sources to assess; give two to compare."
)
@click.option("--species", multiple=True, help="By default all that have a limit; may be repeated.")
@click.option(
    "--treat-as", multiple=True, metavar="NOx=NO2", help="Give a species another's limits."
)
@click.option(
    "--background",
    multiple=True,
    metavar="SO2=20|SO2:year=8|FILE",
    help="A constant in µg/m³ or with its unit, or a table of days; may be repeated.",
)
@click.option("--remove", metavar="GROUP|RESULT", help="Sources to subtract from the background.")
@click.option("--add", metavar="GROUP|RESULT", help="Other sources to add to the background.")
@click.option(
    "--boundary", type=click.Path(path_type=Path), help="The site's, for the protection distance."
)
@click.option("--boundary-crs", help='That file\'s coordinate system, or "local", if it has none.')
@click.option(
    "--air",
    nargs=2,
    metavar="TEMPERATURE PRESSURE",
    help="Convert gases from this air to the standard's reference state.",
)
@click.option("--strict", is_flag=True, help=f"Exit with {_FAILS} unless every limit is met.")
@click.option(
    "--list", "list_", is_flag=True, help="List the standards, or the limits of --standard."
)
def assess(
    results: Sequence[Path],
    *,
    standard: str | None,
    outputs: Sequence[Path],
    language: str,
    unit: str | None,
    groups: Sequence[str],
    treat_as: Sequence[str],
    background: Sequence[str],
    strict: bool,
    list_: bool,
    **options: Any,
) -> None:
    """Hold a result against an air-quality standard, or compare two."""
    if list_:
        _list(standard)
        return
    from pyplume.assessment import assessor, outcome, writers

    if len(results) not in (1, 2) or len(groups) > 2:
        raise click.UsageError("Give one result, or two results or two groups to compare.")
    for output in outputs:
        writers.check_extension(output)
    inputs = [*(item.rpartition("=")[2] for item in background), *background, options["boundary"]]
    for output in (output for output in outputs if output.exists()):
        if any(name and os.path.isfile(name) and output.samefile(name) for name in inputs):  # noqa: PTH113
            raise InputError(output, "is also an input. Give the output another name.")
    options |= parse_pairs(treat_as, background)
    groups = groups or ["all"]
    found = [
        assessor.assess(results[-i], standard, group=groups[-i], **options)
        for i in range(max(len(results), len(groups)))
    ]
    if len(found) == 1:
        report = found[0].report(language, unit=unit)
    else:
        report = outcome.compare(found[0], found[1], language, unit=unit)
    for output in outputs:
        report.write(output)
    click.echo("\n".join(report.verdict) if outputs else str(report))
    for note in report.notes if outputs else ():
        click.echo(f"- {note}", err=True)
    for output in outputs:
        click.echo(f"Wrote {output}", err=True)
    if strict and not report.complies:
        raise SystemExit(_FAILS)


def parse_pairs(treat_as: Sequence[str], background: Sequence[str]) -> dict[str, Any]:
    """Return --treat-as and --background as the arguments of `pyplume.assess`."""
    return {
        "treat_as": dict(_pair("--treat-as", item, "NOx=NO2") for item in treat_as),
        "background": [_background(item) for item in background],
    }


def _background(given: str) -> str | dict[str, str]:
    if os.path.isfile(given):  # noqa: PTH113 (never raises)
        return given
    return dict([_pair("--background", given, "SO2=20, or a file that exists")])


def _pair(option: str, given: str, example: str) -> tuple[str, str]:
    name, _, value = given.replace("＝", "=").rpartition("=")
    if not name.strip() or not value.strip():
        raise InputError(option, f'got "{given}", expected one such as {example}.')
    return name.strip(), value.strip()


def _list(name: str | None) -> None:
    from pyplume.assessment.wording import average_name, form_name
    from pyplume.standards import built_in_names, load_standard
    from pyplume.text_layout import aligned

    if name is None:
        rows = [[each, load_standard(each).name] for each in built_in_names()]
        click.echo("\n".join(aligned(rows, [False, False])))
        return
    standard = load_standard(name)
    rows = [["Species", "Average", "Statistic", "µg/m³", ""]] + [
        [
            each.species,
            average_name(each).en,
            form_name(each).en,
            f"{each.level:g}",
            "unconfirmed" * each.unconfirmed,
        ]
        for each in standard.limits
    ]
    lines = aligned(rows, [False, False, False, True, False])
    click.echo("\n".join([standard.name, standard.source, *lines]))
