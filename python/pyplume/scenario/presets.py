"""Applies the presets, which fortran/case/presets.f90 holds for every caller of the library."""

from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pyplume.extension import extension
from pyplume.scenario.particle import Particles
from pyplume.scenario.physics import Physics
from pyplume.scenario.puff import Puff
from pyplume.scenario.settings import Section, Table, with_preset


def _words(table: str, section: Section) -> Iterator[str]:
    """Yield the given settings as the library reads them. Of a list it needs only to know."""
    for key in section.model_fields_set:
        value = getattr(section, key)
        if isinstance(value, str):
            yield f" {table}.{key}={value}"
        elif isinstance(value, int | float):
            yield f" {table}.{key}={value:.15g}"
        elif value is not None:
            yield f" {table}.{key}=1"


def _given(**sections: Section) -> str:
    return "".join(word for name, each in sections.items() for word in _words(name, each)) + " "


def _kinds(hint: Any) -> set[Any]:
    return {get_origin(hint) or hint}.union(*map(_kinds, get_args(hint)[:1]))


def _value(text: str, hint: Any) -> Any:
    kinds = _kinds(hint)
    if str in kinds:
        return text
    kind = bool if bool in kinds else int if int in kinds else float
    numbers = tuple(kind(float(number)) for number in text.split(","))
    return numbers if tuple in kinds else numbers[0]


def preset_choices(
    table: str,
    kind: type[Section],
    preset: str | None,
    given: str = " ",
    *,
    engine: str = "plume",
    urban: bool = False,
    buildings: bool = False,
) -> dict[str, Any]:
    """Return what is chosen in one table, whose class is `kind`."""
    words = extension().pyplume_preset_choices(preset or " ", engine, urban, buildings, given)
    choices = {}
    for word in words.decode().split():
        name, text = word.split("=")
        own, _, key = name.rpartition(".")
        if own == table:
            choices[key] = _value(text, kind.model_fields[key].annotation)
    return choices


def resolve_table(table: str, section: Table, preset: str | None, given: str = " ") -> Table:
    """Return the preset's choices, overridden by those that the user made."""
    return with_preset(section, preset_choices(table, type(section), preset, given))


def resolve_physics(
    given: Physics, preset: str | None, engine: str, *, urban: bool, buildings: bool = False
) -> Physics:
    """The same for the physics, which also depend on the engine and the site."""
    words = _given(physics=given)
    choices = preset_choices(
        "physics", Physics, preset, words, engine=engine, urban=urban, buildings=buildings
    )
    return with_preset(given, choices)


def resolve_puff(given: Puff, preset: str | None, *, by_classes: bool) -> Puff:
    """The same for puffs, given whether the physics are those of classes."""
    words = f" physics.plume={'classes' if by_classes else 'similarity'}{_given(puff=given)}"
    splitting = resolve_table("puff.splitting", given.splitting, preset)
    return resolve_table("puff", given, preset, words).model_copy(update={"splitting": splitting})


def resolve_particles(given: Particles, preset: str | None, *, own_rise: bool) -> Particles:
    """The same for particles. `own_rise` tells that the user names a scheme in `physics.rise`."""
    words = " physics.rise=own" * own_rise + _given(particles=given)
    return resolve_table("particles", given, preset, words)


def _lists(engine: str, plume: str, given: str) -> list[list[str]]:
    return [
        each.decode().split() for each in extension().pyplume_preset_lists(engine, plume, given)
    ]


def class_settings(physics: Physics) -> list[str]:
    """Return the keys given that only a plume by stability classes obeys."""
    return _lists("plume", physics.plume, _given(physics=physics))[0]


def settings_beyond_profiles(puff: Puff) -> list[str]:
    """Return the keys that are changed although puffs in profiles do not obey them."""
    return _lists("puff", "classes", _given(puff=puff))[1]


def terrain_schemes(physics: Physics, engine: str) -> list[str]:
    """Return the terrain schemes that an engine has with this physics."""
    return _lists(engine, physics.plume, " ")[2]
