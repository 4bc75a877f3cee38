"""Options that take several numbers at once."""

import math
import re

import click


def numbers(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> list[float] | None:
    """Return the numbers of an option such as "1,2.5,10"."""
    if text is None:
        return None
    try:
        values = [float(part) for part in re.split(r"[,;，\s]+", text.strip(" ,"))]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise click.BadParameter(f'got "{text}", expected numbers with commas between: 1,2.5,10')
    return values


def count_or_breaks(
    context: click.Context, option: click.Parameter, text: str | None
) -> int | list[float] | None:
    """Return a number of classes, as in "5", or their lower ends, as in "10,50" or "10,"."""
    return int(text) if text and text.isdecimal() else numbers(context, option, text)


def lengths(
    context: click.Context, option: click.Parameter, text: str | None
) -> list[float] | None:
    """Return metres from an option such as "500,1km,2 km"."""
    plain = text and re.sub(r"(?<=\d) ?(k?)m\b", lambda unit: "e3" * len(unit[1]), text)
    return numbers(context, option, plain)
