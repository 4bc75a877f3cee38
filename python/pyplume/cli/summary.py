"""What a run says in the terminal when it ends."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import click

from pyplume.results.headlines import headline_maxima
from pyplume.text_layout import aligned

if TYPE_CHECKING:
    from pyplume.results.reader import Maximum, Result


def print_messages(assumptions: Iterable[str], warnings: Iterable[str]) -> None:
    """Print notes and warnings to stderr."""
    for line in dict.fromkeys(assumptions):
        click.echo(f"Note: {line}", err=True)
    for line in warnings:
        click.echo(f"{click.style('Warning:', fg='yellow')} {line}", err=True)


def hours_line(hours: Mapping[str, int]) -> str:
    """Return the counts of hours as a sentence."""
    line = f"Hours: {hours['total']} in all, {hours['valid']} computed, {hours['calm']} calm, "
    line += f"{hours['missing']} missing, {hours['filled']} filled"
    if hours["out_of_range"]:
        line += f", {hours['out_of_range']} with less wind than the engine's minimum"
    return f"{line}."


def print_summary(result: "Result") -> None:
    """Print the maxima and the counts of hours to stdout."""
    maxima = headline_maxima(result)
    offset = result.provenance.get("utc_offset")
    time = "Ending" if offset is None else f"Ending (UTC{offset:+g})"
    header = ["Species", "Group", "Statistic", "µg/m³", "Error", "x (m)", "y (m)", time, "Receptor"]
    rows = [header, *map(_row, maxima)]
    shown = [i for i in range(len(header)) if any(row[i] for row in rows[1:])]
    if len(result.groups) == 1:
        shown.remove(header.index("Group"))
    if title := result.provenance.get("title"):
        click.secho(title, bold=True)
    for line in aligned([[row[i] for i in shown] for row in rows], [3 <= i <= 6 for i in shown]):
        click.echo(line)
    print_mass_balance(result.mass_balance)
    click.echo(hours_line(result.hours))
    if "sampling_error" in result.provenance:
        click.echo(sampling_line(result.provenance))


def sampling_line(record: Mapping[str, Any]) -> str:
    """Return the quality of a particle run, and the error that it reached, as a sentence."""
    line = f"Particles: quality {record['particle_quality']:g}, for a sampling error of "
    line += f"±{100 * record['sampling_error']:.1f} % at the highest mean"
    if "target_error" in record:
        line += f" (target {100 * record['target_error']:g} %)"
    return f"{line}."


def print_mass_balance(balance: Mapping[str, Mapping[str, float]]) -> None:
    """Print where the mass went, if the engine has tallied it."""
    if not balance:
        return
    fates = [f for f in next(iter(balance.values())) if any(row[f] for row in balance.values())]
    rows = [["Mass (kg)", *(fate.replace("_", " ") for fate in fates)]]
    rows += [
        [name, *(_number(row[fate] / 1000) for fate in fates)] for name, row in balance.items()
    ]
    for line in ["", *aligned(rows, [False, *[True] * len(fates)])]:
        click.echo(line)


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e3 <= value < 1e9 or not value else f"{value:#.4g}"


def _row(maximum: "Maximum") -> list[str]:
    value = _number(maximum.value)
    if maximum.statistic.endswith("_dep"):
        value += " g/m²/s"
    if maximum.statistic.startswith("over"):
        value = f"{maximum.value:.0f} times"
    place = [f"{round(v):d}" if maximum.value else "" for v in (maximum.x, maximum.y)]
    time = f"{maximum.time:%Y-%m-%d %H:%M}" if maximum.time else ""
    receptor = maximum.receptor if maximum.receptor and maximum.value else ""
    error = f"±{100 * maximum.relerr:.1f} %" if maximum.relerr is not None and maximum.value else ""
    return [maximum.species, maximum.group, maximum.statistic, value, error, *place, time, receptor]
