"""Writes docs/scenario-reference.md from the settings' declarations: `make format` runs this."""

import inspect
from pathlib import Path

import setting_limits
from pyplume.scenario import Scenario
from pyplume.scenario.listings import Listing
from pyplume.scenario.receptors import Grid
from pyplume.scenario.settings import Choice, Quantity, marks_of, sections_in
from pyplume.scenario.site import Placed
from pyplume.scenario.sources import Source
from pyplume.scenario.table_settings import TableSettings
from pyplume.scenario.windfield_inputs import Observer

PAGE = Path(__file__).parents[1] / "docs" / "scenario-reference.md"
INTRODUCTION = """\
# Scenario reference

Every setting of a scenario. `make format` generates this page from the settings' declarations.
A bare number has the unit shown; text such as `"12 km"` may have any unit of that dimension.
[Scenarios](scenario.md) explains how the tables fit together.
"""
# Settings that several tables have are listed once.
COMMON = {
    Placed: "Position",
    Source: "Every source",
    Grid: "Every grid",
    Observer: "Every station",
    TableSettings: "Reading a table",
}


def spelt(value):
    if isinstance(value, tuple):
        many = len(value) > 6
        inner = [*map(spelt, value[:2]), "...", spelt(value[-1])] if many else map(spelt, value)
        return spelt(value[0]) if len(value) == 1 else f"[{', '.join(inner)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if isinstance(value, str) else f"{value:g}"


def row(name, field):
    allowed = [quantity.allowed for quantity in marks_of(field, Quantity)[:1]]
    allowed += [", ".join(f"`{word}`" for word in c.words) for c in marks_of(field, Choice)]
    default = ""
    if field.is_required():
        default = "required"
    elif field.default_factory is None and field.default not in (None, (), ""):
        default = f"`{spelt(field.default)}`"
    return f"| `{name}` | {field.description} | {'; '.join(allowed)} | {default} |"


def part(title, section):
    base = next((c for c in section.__mro__[1:] if c in COMMON), None)
    lines = [f"## {title}", "", " ".join(inspect.getdoc(section).split()), ""]
    if base:
        anchor = COMMON[base].lower().replace(" ", "-")
        lines += [f"It also has the keys under [{COMMON[base]}](#{anchor}).", ""]
    inherited = {"kind", *(base.model_fields if base else ())}
    own = {key: field for key, field in section.model_fields.items() if key not in inherited}
    lines += ["| Key | Meaning | Allowed | Default |", "|---|---|---|---|"]
    lines += [row(*item) for item in own.items()]
    return "\n".join(lines) + "\n", own


def parts(title, section, path, seen):
    if section in seen:
        return
    seen.add(section)
    text, own = part(title, section)
    yield text
    for key, field in own.items():
        for child in sections_in(field.annotation):
            if child in COMMON:
                continue
            kind = child.model_fields.get("kind")
            title = f"`{path}{key}`" + (f' with `kind = "{kind.default}"`' if kind else "")
            yield from parts(title, child, f"{path}{key}.", seen)


def page():
    seen = set()
    found = [*parts("Top level", Scenario, "", seen)]
    found += parts("Sources or receptors from a file", Listing, "", seen)
    for section, title in COMMON.items():
        found += parts(title, section, "source." * (section is Source), seen)
    return "\n".join([INTRODUCTION, *found])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    setting_limits.write()
