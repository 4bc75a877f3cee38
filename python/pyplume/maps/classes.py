"""Classes of a map: round limits, and colours that differ in lightness as well as in hue."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from pyplume.errors import InputError

USUAL_COUNT = 7
MOST_CLASSES = 12
# Steps within a decade, from fine to coarse.
_SERIES = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_NEGLIGIBLE = 1e-4  # of the maximum
_LEFT_BLANK = 0.4  # the share of the other values that may stay below the lowest class
# Pale yellow to dark purple, ever darker: it reads in grey, and with any colour blindness.
_RAMP = ("#fdf3b5", "#fbd17c", "#f5a15f", "#e46f5b", "#bd4668", "#852d74", "#471d62")


@dataclass(frozen=True)
class Classes:
    """Each class runs from its break up to the next. The last has no upper end."""

    breaks: tuple[float, ...]  # ascending; none if there is nothing to show

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """The two ends of each class."""
        return list(pairwise((*self.breaks, math.inf)))

    @property
    def colours(self) -> list[str]:
        """As "#rrggbb"."""
        ramp = np.array([list(bytes.fromhex(colour[1:])) for colour in _RAMP])
        count = len(self.breaks)
        places = np.linspace(0, 1, count) if count > 3 else np.linspace(0.2, 0.7, count)
        channels = [np.interp(places, np.linspace(0, 1, len(ramp)), each) for each in ramp.T]
        return ["#" + bytes(map(round, rgb)).hex() for rgb in zip(*channels, strict=True)]

    @property
    def labels(self) -> list[str]:
        """Such as "10 – 20" and "≥ 50", in any language."""
        texts = [number(each, 10) for each in self.breaks]
        return [f"{low} – {high}" for low, high in pairwise(texts)] + [f"≥ {t}" for t in texts[-1:]]

    @property
    def count_labels(self) -> list[str]:
        """For whole numbers: "1", "2 – 4" and "≥ 5"."""
        starts = [math.ceil(each) for each in self.breaks]
        closed = [f"{a} – {b - 1}" if b - 1 > a else f"{a}" for a, b in pairwise(starts)]
        return closed + [f"≥ {start}" for start in starts[-1:]]


def number(value: float, digits: int = 3) -> str:
    """Return a value for a label, without an exponent unless it is very large or small.

    >>> number(12345.6), number(0.000123456), number(2e-9)
    ('12346', '0.000123', '2e-9')
    """
    if value and not 1e-5 <= abs(value) < 1e8:
        return np.format_float_scientific(value, digits - 1, trim="-", exp_digits=1)
    digits = max(digits, len(f"{abs(value):.0f}"))
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def choose_classes(
    values: ArrayLike, classes: int | Sequence[float] | None = None, *, whole: bool = False
) -> Classes:
    """Return classes for some values, given their number, their lower ends, or neither.

    With `whole` the values are counts. Without a value above zero, no class is chosen.
    """
    if classes is not None and not isinstance(classes, int | np.integer):
        breaks = sorted({float(each) for each in classes})
        if not 1 <= len(breaks) <= MOST_CLASSES or not all(0 <= b < math.inf for b in breaks):
            expected = f"1 to {MOST_CLASSES} numbers, none of them negative"
            raise InputError("classes", f"got {list(classes)}, expected {expected}.")
        return Classes(tuple(breaks))
    if classes is not None and not 1 <= classes <= MOST_CLASSES:
        raise InputError("classes", f"got {classes}, expected 1 to {MOST_CLASSES} classes.")
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    if not (known > 0).any():
        return Classes(())
    high = float(known.max())
    low = float(np.quantile(known[known >= _NEGLIGIBLE * high], _LEFT_BLANK))
    least = float(np.quantile(known, 0.02))
    if least < _NEGLIGIBLE * high:  # it fades away, however few receptors catch the slope
        low = min(low, high / 5)
    breaks = _round_breaks(least, low, high, classes or USUAL_COUNT)
    if whole:
        breaks = sorted({1.0, *(float(math.ceil(each)) for each in breaks[1:])})
    elif classes is None:
        breaks = [each for each in breaks if each >= _NEGLIGIBLE * high]
    return Classes(tuple(breaks))


def even_classes(high: float, count: int = USUAL_COUNT) -> Classes:
    """Return at most `count` classes of one round width, from zero to a value above it."""
    step = next(step for step in _steps(high) if step * count >= high)
    return Classes(tuple(float(f"{step * i:.6g}") for i in range(math.ceil(high / step))))


def _round_breaks(least: float, low: float, high: float, count: int) -> list[float]:
    """Return the finest round series whose `count` last members below `high` reach `low`.

    One that reaches so far below `least` as to leave a class empty yields to an even one.
    """
    top = math.floor(math.log10(high))
    even = [
        _last(
            [step * (math.ceil(high / step - 1e-6) - i) for i in range(count + 1, 0, -1)],
            high,
            count,
        )
        for step in _steps(high)
    ]
    even = [breaks for breaks in even if breaks[0] > 0]
    growing = [
        _last(
            [step * 10.0**p for p in range(top - count - 1, top + 1) for step in series],
            high,
            count,
        )
        for series in _SERIES
    ]
    breaks = next((each for each in (*even, *growing) if each[0] <= low), growing[-1])
    wasteful = breaks in growing and count > 2 and breaks[2] < least
    return even[-1] if wasteful and even else breaks


def _steps(high: float) -> list[float]:
    top = math.floor(math.log10(high))
    return [factor * 10.0**power for power in range(top - 2, top + 2) for factor in (1, 2, 5)]


def _last(series: Sequence[float], high: float, count: int) -> list[float]:
    return [float(f"{each:.6g}") for each in series if each < high * (1 - 1e-6)][-count:]
