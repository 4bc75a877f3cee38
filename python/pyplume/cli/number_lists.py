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
