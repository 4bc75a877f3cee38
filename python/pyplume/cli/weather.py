"""`pyplume weather`: what a weather file holds, and what a run would make of it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pyplume.errors import InputError
from pyplume.files import decodings, read_bytes, read_text, replacing

if TYPE_CHECKING:
    from pyplume.scenario import Scenario

# Each is the option --name-with-dashes, and stands for that key of a scenario.
_SETTINGS = {
    "site.latitude": "Degrees north.",
    "site.longitude": "Degrees east.",
    "site.utc_offset": "Local standard time less UTC, in hours.",
    "site.elevation": "Metres above sea level.",
    "site.roughness": "Roughness length in metres.",
    "weather.time_zone": "Of a table's times: local, UTC, UTC+8 or Europe/Berlin.",
    "weather.date_order": "dmy, mdy or ymd.",
    "weather.encoding": "Of a text table, such as gbk.",
    "weather.sheet": "Of a workbook.",
    "weather.stability_method": "gb3840, turner or pasquill.",
    "weather.mixing_method": "gb3840 or heat_budget.",
}
# A scenario is checked as a whole, so these take the place of what the weather does not need.
_STAND_INS = {
    "source": {"name": "any", "kind": "area", "height": 0, "radius": 1, "emission": {"any": 1}},
    "receptor": {"x": 0, "y": 0},
}
_PATH = click.Path(path_type=Path)


def _setting_options(command: Callable[..., None]) -> Callable[..., None]:
    for key, text in reversed(_SETTINGS.items()):
        name = key.partition(".")[2].replace("_", "-")
        command = click.option(f"--{name}", help=text, metavar="VALUE")(command)
    return command


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=_PATH)
@click.option("-o", "--output", type=_PATH, help="Write the hourly series to this CSV file.")
@click.option("--rose", type=_PATH, help="Draw a wind rose in this PNG, SVG or PDF file.")
@_setting_options
@click.option("--column", multiple=True, metavar="NAME=HEADER", help="Map a quantity's column.")
@click.option("--unit", multiple=True, metavar="NAME=UNIT", help="Give a quantity's unit.")
@click.option(
    "--set",
    "others",
    multiple=True,
    metavar="KEY=VALUE",
    help="Any other setting, such as weather.spread_directions=true or site.albedo=0.2.",
)
def weather(
    files: tuple[Path, ...],
    output: Path | None,
    rose: Path | None,
    column: tuple[str, ...],
    unit: tuple[str, ...],
    others: tuple[str, ...],
    **named: str | None,
) -> None:
    """Summarise weather in any known format, from one FILE or several.

    FILE may also be a scenario, whose [site] and [weather] are then used.
    """
    from pyplume.maps.wind_rose import check_name, draw_wind_rose
    from pyplume.simulation.frame import Frame
    from pyplume.simulation.weather import prepare_weather
    from pyplume.weather.checks import frequent_calms, frequent_gaps
    from pyplume.weather.report import summary, table_lines

    settings: dict[str, Any] = {key: named[key.partition(".")[2]] for key in _SETTINGS}
    settings |= {f"weather.columns.{k}": int(v) if v.isdecimal() else v for k, v in _pairs(column)}
    settings |= {f"weather.units.{key}": value for key, value in _pairs(unit)}
    settings |= {key: _typed(value) for key, value in _pairs(others)}
    scenario = _scenario(files, settings)
    inputs = {path.resolve() for path in (*files, *scenario.weather.file)}
    for path in filter(None, (output, rose)):
        if path.resolve() in inputs:
            raise InputError(path, "is one of the inputs. Give the output another name.")
    if output and output.suffix.casefold() not in (".csv", ".txt", ""):
        raise InputError(output, "the hourly series is written as CSV. End the name with .csv.")
    if rose:
        check_name(rose)

    frame = Frame(scenario.site, files[0])  # the origin may be given in a projected system
    site = scenario.site.model_copy(
        update={"longitude": frame.longitude, "latitude": frame.latitude}
    )
    series = prepare_weather(scenario.weather, site, files[0])
    if output:
        with replacing(output) as temporary, temporary.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in table_lines(series))
    if rose:
        draw_wind_rose(series, rose)
    click.echo(summary(series))
    calms = frequent_calms(series.values["wind_speed"], series.missing)
    for warning in (*series.warnings, *calms, *frequent_gaps(series.missing)):
        click.echo(f"Warning: {warning}", err=True)


def _pairs(texts: tuple[str, ...]) -> list[tuple[str, str]]:
    if lone := [text for text in texts if "=" not in text]:
        raise click.UsageError(f'"{lone[0]}" lacks its value. Write NAME=VALUE.')
    return [(name.strip(), value) for name, _, value in (text.partition("=") for text in texts)]


def _typed(text: str) -> Any:
    """Return a value as TOML would read it; text needs no quotes here."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except ValueError:
        return text


def _scenario(files: tuple[Path, ...], settings: dict[str, Any]) -> "Scenario":
    """Return a checked scenario with the site and weather of the files and options."""
    from pyplume.scenario.validation import build_scenario

    tables = _tables_in(files[0]) if len(files) == 1 else None
    folder = Path() if tables is None else files[0].parent
    if tables is None:
        for path in files:
            read_bytes(path)  # so that an absent file is reported as such, not as a setting
        tables = {"weather": {"file": files}}
    for key, value in settings.items():
        *parents, last = key.split(".")
        if value is not None:
            table = tables
            for parent in (
                parents if parents[:1] in (["site"], ["weather"]) else ["weather", *parents]
            ):
                table = table.setdefault(parent, {})
                if not isinstance(table, dict):
                    raise click.UsageError(f'"{key}" is not a setting.')
            table[last] = value
    return build_scenario(tables | _STAND_INS, folder, files[0]).scenario


def _tables_in(path: Path) -> dict[str, Any] | None:
    """Return [site] and [weather] if the file is a scenario, which may lack all else, or a deck."""
    import tomllib

    from pyplume import decks
    from pyplume.scenario.toml_file import to_toml, toml_tables

    head = next(decodings(read_bytes(path)[:200_000]))[1]
    if re.search(r"^\s*(\[\s*weather\b|weather\s*[.=])", head, re.MULTILINE):
        tables = toml_tables(read_text(path), path)
    elif path.suffix == ".toml" or any(deck.recognises(head) for deck in decks.FORMATS):
        tables = tomllib.loads(to_toml(decks.load_input(path).scenario, path.parent))
    else:
        return None
    return {key: tables[key] for key in ("site", "weather") if key in tables}
