"""How often the wind comes from each direction, and how hard."""

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pyplume.errors import InputError
from pyplume.maps.labels import pick
from pyplume.weather.observations import HOUR, Floats
from pyplume.weather.series import HourlyWeather

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SECTORS = 16
SPEED_LIMITS = (1, 2, 3, 5, 8)  # m/s
_KINDS = ("png", "svg", "pdf")


def frequencies(series: HourlyWeather) -> Floats:
    """Return the percentage of all valid hours, by band of speed and by sector from north."""
    blowing = ~series.missing & ~series.calm
    direction, speed = (series.values[name][blowing] for name in ("wind_direction", "wind_speed"))
    return shares_of(direction, speed, int(np.count_nonzero(~series.missing)))


def shares_of(direction: Floats, speed: Floats, hours: int) -> Floats:
    """Return the same for the winds that blew in some of that many hours."""
    # A direction in tens of degrees stands for its whole step. Otherwise the four main sectors
    # would get three steps and the others two, and the rose would grow false spikes.
    in_tens = len(np.unique(direction)) > SECTORS + 1 and np.mean(direction % 10 == 0) > 0.9
    offsets = np.arange(-4.375, 5, 1.25) if in_tens else np.zeros(1)
    counts = np.zeros((len(SPEED_LIMITS) + 1, SECTORS))
    for offset in offsets:
        sectors = np.floor((direction + offset) * SECTORS / 360 + 0.5).astype(int) % SECTORS
        np.add.at(counts, (np.digitize(speed, SPEED_LIMITS), sectors), 1 / len(offsets))
    return 100 * counts / hours


def check_name(path: Path) -> str:
    """Return the kind of picture that a file's name asks for."""
    if (kind := path.suffix[1:].casefold()) not in _KINDS:
        raise InputError(path, "is not the name of a picture. End it with .png, .svg or .pdf.")
    return kind


def draw_wind_rose(series: HourlyWeather, path: Path) -> None:
    from pyplume.maps.page import save

    check_name(path)
    first, last = (series.local_end_times[[0, -1]] - HOUR).astype("datetime64[D]")
    valid, calms = int(np.count_nonzero(~series.missing)), int(series.calm.sum())
    save(rose_figure(frequencies(series), f"{first} to {last}", valid, calms), path)


def rose_figure(
    shares: Floats, period: str, hours: int, calms: int, language: str = "en"
) -> "Figure":
    """Return a rose that fills a page."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 6.2), dpi=150, layout="constrained")
    axes = figure.add_subplot(projection="polar")
    draw_petals(axes, shares, language)
    title = pick(language, "Wind speed, m/s", "风速，m/s")
    figure.legend(title=title, loc="outside right lower", frameon=False)
    english = f"Where the wind comes from, {period}\n{hours} hours, of which {calms / hours:.1%}"
    chinese = f"风玫瑰图，{period}\n共 {hours} 小时，静风频率 {calms / hours:.1%}"
    axes.set_title(pick(language, f"{english} are calm", chinese), fontsize=11)
    return figure


def draw_petals(axes: "Axes", shares: Floats, language: str, *, small: bool = False) -> None:
    """Draw the bands of speed, each with a label for a legend, on polar axes."""
    from matplotlib import colormaps
    from matplotlib.projections import PolarAxes
    from matplotlib.ticker import MaxNLocator, StrMethodFormatter

    assert isinstance(axes, PolarAxes)
    labels = [f"{low} – {high}" for low, high in pairwise(SPEED_LIMITS)]
    labels = [f"< {SPEED_LIMITS[0]}", *labels, f"≥ {SPEED_LIMITS[-1]}"]
    axes.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    angles, width = np.linspace(0, 2 * np.pi, SECTORS, endpoint=False, retstep=True)
    colours = colormaps["viridis_r"](np.linspace(0.05, 0.95, len(labels)))
    bottoms = shares.cumsum(axis=0) - shares
    for share, bottom, label, colour in zip(shares, bottoms, labels, colours, strict=True):
        axes.bar(angles, share, 0.9 * width, bottom, label=label, color=colour, ec="white", lw=0.3)
    totals, step = shares.sum(axis=0), 2 if small else 1
    points = pick(language, "N NE E SE S SW W NW", "北 东北 东 东南 南 西南 西 西北").split()
    axes.set_xticks(angles[:: 2 * step], points[::step])
    axes.set_ylim(0, max(1.05 * totals.max(), 1))
    axes.yaxis.set_major_locator(MaxNLocator(3 if small else 5, steps=[1, 2, 5, 10], prune="lower"))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g} %"))
    axes.set_rlabel_position(
        float(np.degrees(angles[1::2][totals[1::2].argmin()]))
    )  # off the names
    axes.grid(color="0.85")
