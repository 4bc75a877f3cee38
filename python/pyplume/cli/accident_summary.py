"""What an accident's run says in the terminal: how far the danger goes, and when it comes."""

import math
from typing import TYPE_CHECKING

import click

from pyplume.cli.summary import print_mass_balance
from pyplume.text_layout import aligned

if TYPE_CHECKING:
    from pyplume.results.accident_reader import AccidentClock, Threat
    from pyplume.results.reader import Result
    from pyplume.scenario import Accident

_MOST_RECEPTORS = 20
_MICROGRAMS_PER_MILLIGRAM = 1000


def elapsed(seconds: float) -> str:
    """Return a length of time such as "1 h 5 min" or "4 min 10 s"."""
    minutes, second = divmod(round(seconds), 60)
    parts = zip((*divmod(minutes, 60), second), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def timing_line(times: "Accident | AccidentClock") -> str:
    """Return an accident's times, once they are all chosen, as a sentence."""
    duration, step, mean = (t or 0 for t in (times.duration, times.step, times.averaging_time))
    moments = len(times.moments or ())
    return (
        f"Time: {elapsed(duration)} in steps of {elapsed(step)}, with {moments} "
        f"field{'s' * (moments != 1)} kept. Peaks and thresholds are for means over "
        f"{elapsed(mean)}."
    )


def print_accident(result: "Result") -> None:
    """Print each species' threats and named receptors, and the mass balance, to stdout."""
    clock = result.accident
    assert clock is not None
    if title := result.provenance.get("title"):
        click.secho(title, bold=True)
    for species in result.species:
        if (highest := result.maximum("peak", species)) and highest.value:
            place = f"x = {round(highest.x)} m, y = {round(highest.y)} m"
            click.echo(
                f"\n{species}: highest at a receptor, {_milligrams(highest.value)} mg/m³ ({place})"
            )
        _print_threats(result, species)
        _print_receptors(result, species)
    print_mass_balance(result.mass_balance)
    click.echo(timing_line(clock))


def _print_threats(result: "Result", species: str) -> None:
    rows = [
        [group, threat.name, _milligrams(threat.threshold), *_extent(threat)]
        for group in result.groups
        for threat in result.threats(species, group=group)
    ]
    header = ["Group", "Threshold", "mg/m³", "Farthest (m)", "Area (km²)"]
    first = len(result.groups) == 1
    to_right = [False, False, True, True, True][first:]
    for line in aligned([row[first:] for row in (header, *rows)], to_right) if rows else ():
        click.echo(line)


def _extent(threat: "Threat") -> list[str]:
    if not threat.distance:
        return ["not found", ""]
    bound = "over " * threat.beyond
    area = f"{bound}{threat.area / 1e6:.3g}" if threat.area > 0 else ""
    return [f"{bound}{threat.distance:.0f}", area]


def _print_receptors(result: "Result", species: str) -> None:
    if not (named := result.named_receptors):
        return
    assert result.accident is not None
    peak, dose = result.values("peak", species), result.values("dose", species)
    peak_after = (result.times("peak", species) - result.accident.start).astype(float)
    names = [threat.name for threat in result.threats(species)]
    arrivals = [result.values(f"arrival_{name}", species) for name in names]
    lengths = [result.values(f"time_above_{name}", species) for name in names]
    rows = [["Receptor", "Peak (mg/m³)", "after", "Dose (mg·min/m³)"]]
    rows[0] += [f"Above {name}" for name in names]
    for name, at in sorted(named.items(), key=lambda item: -peak[item[1]])[:_MOST_RECEPTORS]:
        when = elapsed(peak_after[at]) if peak[at] else ""
        rows.append([name, _milligrams(peak[at]), when, _milligrams(dose[at] / 60)])
        for arrival, length in zip(arrivals, lengths, strict=True):
            never = math.isnan(arrival[at])
            rows[-1].append(
                "no" if never else f"after {elapsed(arrival[at])}, for {elapsed(length[at])}"
            )
    for line in ["", *aligned(rows, [False, True, True, True, *[False] * len(names)])]:
        click.echo(line)
    if len(named) > _MOST_RECEPTORS:
        click.echo(
            f"`pyplume export` has the other {len(named) - _MOST_RECEPTORS}, which get less."
        )


def _milligrams(micrograms: float) -> str:
    value = micrograms / _MICROGRAMS_PER_MILLIGRAM
    return f"{value:.0f}" if 1e3 <= value < 1e9 else f"{value:.4g}"
