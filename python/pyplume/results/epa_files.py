"""PLOTFILE and POSTFILE text in the layout of AERMOD 24142, for its post-processors."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.results.reader import Array, Result
from pyplume.text_layout import ordinal

_RANKED = re.compile(r"(?:max|high(\d+))_(\d+h(?:_running)?|month)")
_PLACE_FORMAT = "3(1X,F13.5),3(1X,F8.2)"
_PLACE_TITLES = (
    "*        X             Y      AVERAGE CONC    ZELEV    ZHILL    ZFLAG    AVE     GRP"
)
_RULE = "* ____________  ____________  ____________   ______   ______   ______  ______"
_WIDEST = 1e6 - 1  # that F13.5 holds with a sign
_HOURS_PER_YEAR = 8760


def write_plotfile(
    result: Result,
    path: Path,
    statistic: str | None,
    species: str | None,
    *,
    group: str,
    unit: str | None,
) -> None:
    """Write a mean or a rank at every receptor."""
    layout = _Layout(result, path, species, group, unit)
    statistic = (statistic or "period_mean").casefold()
    names = [statistic]
    if statistic == "annual_mean":
        names = [name for name in result.statistics(species) if name.startswith(statistic)]
        if not names or result.hours["total"] < _HOURS_PER_YEAR * len(names):
            raise InputError(path, "annual_mean needs whole calendar years. Use period_mean.")
    values = np.mean([result.values(name, species, group=group, unit=unit) for name in names], 0)
    if np.isnan(values).any():
        raise InputError(path, f"the run has too few valid hours for {statistic}. Choose another.")
    if ranked := _RANKED.fullmatch(statistic):
        rank, period = ordinal(str(int(ranked[1] or 1))).upper(), _period(ranked[2])
        what = f"PLOT FILE OF  HIGH {rank:>5} HIGH {period:>5} VALUES"
        titles = "       RANK     NET ID   DATE(CONC)"
        header = layout.header(what, "3X,A5,2X,A8,2X,A5,5X,A8,2X,I8", titles, columns=4)
        stamps = layout.stamps(result.times(statistic, species, group=group))
        tails: Iterable[str] = (
            f"  {period:>6}  {layout.group}  {rank:>5}     {network}  {stamp:8d}"
            for network, stamp in zip(layout.networks, stamps, strict=True)
        )
    elif re.fullmatch(r"period_mean|annual_mean(_\d+)?", statistic):
        annual = statistic != "period_mean"
        period, years = ("ANNUAL", len(names)) if annual else ("PERIOD", 0)
        what = f"PLOT FILE OF {period} VALUES AVERAGED ACROSS {years:3d} YEARS"
        header = layout.tagged_header(what, "NUM YRS" if annual else "NUM HRS")
        tails = layout.tagged_tails(period, f"{years or result.hours['total']:08d}")
    else:
        fix = "Choose period_mean, annual_mean or a rank such as high2_24h, or export to .csv."
        raise InputError(path, f"a PLOTFILE has no place for {statistic}. {fix}")
    _write(path, [header, layout.template(tails) % _cells(values)])


def write_postfile(
    result: Result,
    path: Path,
    average: str | None,
    species: str | None,
    *,
    group: str,
    unit: str | None,
) -> None:
    """Write every mean of an averaging time at every receptor; 0 where no hour was valid."""
    layout = _Layout(result, path, species, group, unit)
    average = (average or "1h").casefold()
    average += "h" * average.isdigit()
    times, fields = result.fields(average, species, group=group, unit=unit)
    period = _period(average)
    header = layout.tagged_header(f"POST/PLOT FILE OF CONCURRENT {period:>5} VALUES", "DATE")
    template = layout.template(layout.tagged_tails(period, "\0"))
    blocks = (
        template.replace("\0", f"{stamp:08d}") % _cells(np.nan_to_num(values))
        for stamp, values in zip(layout.stamps(times), fields, strict=True)
    )
    _write(path, chain([header], blocks))


class _Layout:
    """The parts that both kinds of file share."""

    def __init__(
        self, result: Result, path: Path, species: str | None, group: str, unit: str | None
    ) -> None:
        if result.accident:
            raise InputError(path, "AERMOD's files hold hours, not an accident. Export to .csv.")
        self.result = result
        self.quantity = f"{species or result.species[0]} in {unit or 'ug/m3'}"
        self.group = _identifier(group)
        self.networks = [_identifier(label) for label in result._grid_labels()]

    def header(self, what: str, tail_format: str, tail_titles: str, *, columns: int) -> str:
        """Return the eight lines of the header. Only the first three differ from AERMOD's."""
        about = self.result.provenance
        created = datetime.fromisoformat(about["date_created"])
        lines = [
            f"* AERMOD layout  : {_plain(about.get('title', '')):<73.68}{created:%m/%d/%y}",
            f"* Computed by pyplume {about['pyplume_version']:<70}{created:%H:%M:%S}",
            f"* MODELING OPTIONS USED:   CONC  engine={about['engine']}  "
            f"preset={about.get('preset', 'none')}  {_plain(self.quantity)}",
            f"*         {what} FOR SOURCE GROUP: {self.group}",
            f"*         FOR A TOTAL OF {len(self.networks):5d} RECEPTORS.",
            f"*         FORMAT: ({_PLACE_FORMAT},{tail_format})",
            _PLACE_TITLES + tail_titles,
            _RULE + "  ________" * columns,
        ]
        return "\n".join(lines) + "\n"

    def tagged_header(self, what: str, tag: str) -> str:
        """Return the header of a file whose lines have one number between group and network."""
        titles = f"     {tag:^8}   NET ID" if tag == "DATE" else f"      {tag}   NET ID"
        return self.header(what, "2X,A6,2X,A8,2X,I8.8,2X,A8", titles, columns=3)

    def tagged_tails(self, period: str, tag: str) -> Iterator[str]:
        """Return the ends of that file's lines."""
        return (f"  {period:>6}  {self.group}  {tag}  {network}" for network in self.networks)

    def template(self, tails: Iterable[str]) -> str:
        """Return a line for each receptor, with %s in place of its value."""
        result = self.result
        heights = zip(result.elevation, result._hill_heights(), result.z, strict=True)
        return "".join(
            f" {_fitted(x, 13, 5)} {_fitted(y, 13, 5)} %s "
            f"{' '.join(_fitted(height, 8, 2) for height in three)}{tail}\n"
            for x, y, three, tail in zip(result.x, result.y, heights, tails, strict=True)
        )

    def stamps(self, ends: NDArray[np.datetime64]) -> list[int]:
        """Return YYMMDDHH in local standard time, with hours from 1 to 24; 0 for no time."""
        shift = round(3600 * (self.result.provenance.get("utc_offset", 0) - 1))
        starts = (ends.astype("datetime64[s]") + np.timedelta64(shift, "s")).tolist()
        return [int(f"{start:%y%m%d%H}") + 1 if start else 0 for start in starts]


def _cells(values: Array) -> tuple[str, ...]:
    if np.abs(values).max() > _WIDEST:
        return tuple(_fitted(value, 13, 5) for value in values)
    return tuple(map("{:13.5f}".format, values.tolist()))


def _fitted(value: float, width: int, decimals: int) -> str:
    """Return a number with fewer decimals, or an exponent, where Fortran would print stars."""
    for digits in range(decimals, 0, -1):
        if len(text := f"{value + 0.0:{width}.{digits}f}") == width:
            return text
    return f"{value:{width}.{width - 7}E}"


def _period(label: str) -> str:
    """Return an average's name in at most six characters."""
    hours = label.partition("h")[0]
    return "MONTH" if label == "month" else f"{hours}{'-' * (len(hours) < 4)}HR"


def _plain(text: str) -> str:
    return re.sub(r"[^ -~]", "?", " ".join(text.replace("µ", "u").replace("³", "3").split()))


def _identifier(name: str) -> str:
    """Return one word of eight characters, which both fixed and free formats can read."""
    return f"{re.sub(r'[^-.A-Z0-9]', '_', name.upper()):8.8}"


def _write(path: Path, blocks: Iterable[str]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(blocks)
