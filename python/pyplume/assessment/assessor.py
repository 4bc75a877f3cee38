"""`assess`: checks what is asked for, and holds each species against each of its limits."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyplume.assessment.applicable import StandardLike, standard_of
from pyplume.assessment.background import Backgrounds, read_backgrounds
from pyplume.assessment.ground import Boundary, Ground
from pyplume.assessment.kept import Run, Term
from pyplume.assessment.outcome import Assessment
from pyplume.assessment.survey import Survey
from pyplume.assessment.wording import PHRASES, Text, say
from pyplume.errors import InputError, suggest
from pyplume.gases import Air
from pyplume.results.reader import Result, open_result
from pyplume.scenario.gas_units import ReferenceState
from pyplume.scenario.settings import Quantity, marks_of
from pyplume.standards import Standard, built_in_names
from pyplume.standards.limits import species_key

ResultLike = Result | str | os.PathLike[str]


def assess(
    result: ResultLike,
    standard: StandardLike | None = None,
    *,
    group: str = "all",
    species: str | Sequence[str] | None = None,
    treat_as: Mapping[str, str] | None = None,
    background: Backgrounds | Sequence[Backgrounds] | None = None,
    remove: ResultLike | None = None,
    add: ResultLike | None = None,
    boundary: Boundary | None = None,
    boundary_crs: str | None = None,
    air: tuple[float | str, float | str] | None = None,
) -> Assessment:
    """Hold a result against an air-quality standard.

    Parameters
    ----------
    result : Result or path
    standard : name or path
        By default the one that the scenario named.
    group : str
        The sources that are assessed.
    species : str or list of str
        By default all that have a limit.
    treat_as : dict
        Species that take another's limits, such as ``{"NOx": "NO2"}``.
    background : dict, path, or a list of those
        A table of days, or by species a constant or such a table: ``{"SO2": 20, "SO2:year":
        "4 ppb", "PM10": "days.csv"}``. Bare numbers are in µg/m³.
    remove, add : name of a group, Result or path
        Sources that the background holds and that will close, and those that it does not yet hold.
    boundary : path, or corners (x, y)
        The site. The grid inside it is left out, and the protection distance is found.
    boundary_crs : str
        The coordinate system of that file, if it states none.
    air : (temperature, pressure)
        Of the site's air, in K and Pa or with units. Gases are then converted from it to the
        standard's reference state.

    Raises
    ------
    InputError
    """
    with ExitStack() as files:

        def opened(given: ResultLike) -> Result:
            return given if isinstance(given, Result) else files.enter_context(open_result(given))

        main = opened(result)
        limits = _standard(main, standard)
        run, notes = Run(main, limits), list[Text]()
        names = _names(main, limits, species, treat_as or {}, notes)
        group = main.groups[main._channel(main.species[0], group)[1]]
        others = []
        for sign, given in ((-1, remove), (1, add)):
            if isinstance(given, str) and given.casefold() in map(str.casefold, main.groups):
                others.append((run, given, sign))
            elif isinstance(given, str) and not os.path.isfile(given):  # noqa: PTH113
                problem = f'"{given}" is neither a group nor a file. {suggest(given, main.groups)}'
                raise InputError(main._origin, problem)
            elif given is not None:
                others.append((_alike(run, Run(opened(given), limits)), "all", sign))
        own, members = _own_sources(run, group, [name for r, name, _ in others if r is run])
        backgrounds = read_backgrounds(background, run, names, notes)
        to_reference = _to_reference(limits, air, notes)
        survey = Survey(run, Ground(main, boundary, boundary_crs), notes)
        for name, listed_as in names.items():
            is_gas = not np.isnan(main._file["molar_mass"][main.species.index(name)])
            scale = to_reference if is_gas else 1.0
            survey.add_species(
                limits.limits_of(listed_as),
                [Term(run, name, part, sign * scale) for part, sign in own],
                [
                    Term(other, theirs, part, _sign(other, part, sign) * scale, is_removed=sign < 0)
                    for other, part, sign in others
                    for theirs in other.result.species
                    if species_key(theirs) == species_key(name)
                ],
                backgrounds.get(name),
                members,
            )
        if not survey.findings:
            raise InputError(main._origin, *(note.en for note in survey.lacking))
        notes += [
            say(key) if key in PHRASES else say("unconfirmed_other", what=key)
            for key in limits.unconfirmed
        ]
        stem = Path(main._origin).stem
        return Assessment(
            name=stem if group == "all" else group,
            origin=stem,
            title=main.provenance.get("title", ""),
            standard=limits,
            utc_offset=main.provenance.get("utc_offset"),
            molar_masses=dict(
                zip(main.species, main._file["molar_mass"][...].tolist(), strict=True)
            ),
            findings=tuple(survey.findings),
            protection=tuple(survey.protection),
            criteria=tuple(survey.criteria),
            lacking=tuple(dict.fromkeys(survey.lacking)),
            notes=tuple(dict.fromkeys(notes)),
        )


def _standard(result: Result, given: StandardLike | None) -> Standard:
    if result.accident:
        fix = "Its threat zones are in the run's summary; set accident.thresholds for others."
        raise InputError(result._origin, f"an accident has no hourly or annual means. {fix}")
    if (standard := standard_of(result, given)) is None:
        fix = f"Give --standard a file of limits, or one of: {', '.join(built_in_names())}."
        raise InputError(result._origin, f"its scenario names no standard. {fix}")
    return standard


def _names(
    result: Result,
    standard: Standard,
    chosen: str | Sequence[str] | None,
    treat_as: Mapping[str, str],
    notes: list[Text],
) -> dict[str, str]:
    """Return the species that have limits, each with the name under which those stand."""

    def own(name: str) -> str:
        return result.species[result._channel(name, "all")[0]]

    listed = list(dict.fromkeys(limit.species for limit in standard.limits))
    names = {
        name: name
        for name in map(own, [chosen] if isinstance(chosen, str) else chosen or result.species)
    }
    for name, other in treat_as.items():
        if not standard.limits_of(other):
            raise InputError(
                standard.name, f'it has no limit for "{other}". {suggest(other, listed)}'
            )
        if own(name) in names:
            names[own(name)] = other
            notes.append(say("treated_as", species=own(name), other=other))
    if without := [name for name, other in names.items() if not standard.limits_of(other)]:
        if len(without) == len(names):
            raise InputError(
                result._origin,
                f"{standard.name} has no limit for {', '.join(without)}; it lists "
                f"{', '.join(listed)}. Use --treat-as {without[0]}={listed[0]}, "
                "or a file of limits.",
            )
        notes.append(say("no_limit", species=", ".join(without)))
    return {name: other for name, other in names.items() if name not in without}


def _alike(run: Run, other: Run) -> Run:
    """Return another result that can be added to this one, mean by mean."""
    first, second = run.result, other.result
    differences = {
        "receptors": any(not np.array_equal(getattr(first, k), getattr(second, k)) for k in "xyz")
        or first.provenance.get("origin_longitude") != second.provenance.get("origin_longitude"),
        "hours": not (
            np.array_equal(run.times, other.times) and np.array_equal(run.valid, other.valid)
        ),
        "species": not set(map(species_key, first.species)) & set(map(species_key, second.species)),
    }
    for what in (what for what, differs in differences.items() if differs):
        fix = "Run both with the same site, weather and receptors, or make them groups of one run."
        raise InputError(second._origin, f"its {what} are not those of {first._origin}. {fix}")
    return other


def _own_sources(
    run: Run, group: str, apart: Sequence[str]
) -> tuple[list[tuple[str, int]], frozenset[str]]:
    """Return signed groups that sum to the assessed sources, without those removed or added."""
    members, parts, seen = run.members(group), [(group, 1)], frozenset[str]()
    for name in apart:
        theirs = run.members(name)
        if theirs & seen or (theirs & members and not theirs < members):
            fix = "Give the assessed, the removed and the added sources groups of their own."
            raise InputError(run.result._origin, f'group "{name}" overlaps another in use. {fix}')
        if theirs < members:
            members, parts = members - theirs, [*parts, (name, -1)]
        seen |= theirs
    if len(parts) > 1:
        same = [(name, 1) for name in run.result.groups if run.members(name) == members]
        parts = same[:1] or parts
        if not same and run.negative(group):
            fix = "Put the sources to assess in a [[group]], and give it with --group."
            raise InputError(run.result._origin, f"some sources have subtract = true. {fix}")
    return parts, members


def _sign(run: Run, group: str, sign: int) -> int:
    """Return the sign of a group in the total; the run may have made its sources negative."""
    negative = run.negative(group)
    if sign < 0 and negative and negative != run.members(group):
        fix = "Give all the sources to remove the same setting."
        raise InputError(run.result._origin, f'only part of "{group}" has subtract = true. {fix}')
    return 1 if negative else sign


def _to_reference(
    standard: Standard, air: tuple[float | str, float | str] | None, notes: list[Text]
) -> float:
    if air is None:
        notes += [say("not_converted")] if standard.reference_temperature else []
        return 1.0
    if standard.reference_temperature is None:
        raise InputError(standard.name, "it has no reference state. Leave out --air.")
    state = Air(0, 0)
    for (key, setting), given in zip(ReferenceState.model_fields.items(), air, strict=True):
        try:
            state = replace(state, **{key: marks_of(setting, Quantity)[0].check(given)})
        except ValueError as error:
            raise InputError("air", f'{key}: got "{given}", {error}.') from None
    factor = standard.air.moles_per_cubic_metre / state.moles_per_cubic_metre
    notes.append(say("converted", factor=f"{factor:.4f}"))
    return factor
