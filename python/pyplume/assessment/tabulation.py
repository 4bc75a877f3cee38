"""Lays an assessment out as tables and sentences."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pyplume.assessment.findings import Finding
from pyplume.assessment.outcome import Assessment
from pyplume.assessment.report import Cell, Column, Report, Table
from pyplume.assessment.wording import average_name, form_name, say, standard_name
from pyplume.errors import InputError
from pyplume.gases import NORMAL_TEMPERATURE
from pyplume.languages import check_language
from pyplume.standards import Limit

Row = dict[str, Cell]
_KINDS: dict[str, Any] = {
    key: kind
    for kind, keys in {
        "amount": "value limit contribution other_sources background total area factor emission "
        "highest_emission ratio difference",
        "percent": "percent contribution_percent error exceedance_percent share result most",
        "count": "exceedances sources",
        "metres": "x y distance",
    }.items()
    for key in keys.split()
}


class Tabulator:
    """Words one assessment in one language and unit."""

    def __init__(self, assessment: Assessment, language: str, unit: str | None) -> None:
        check_language(language)
        self.assessment, self.language = assessment, language
        self.unit = (unit or "ug/m3").replace("ug", "µg").replace("m3", "m³")
        self._scales = dict.fromkeys((f.species for f in assessment.findings), 1.0)
        for species in self._scales if unit else ():
            mass, air = assessment.molar_masses[species], assessment.standard.air
            try:
                size = air.micrograms_in(str(unit), species, None if math.isnan(mass) else mass)
            except ValueError as error:
                raise InputError("unit", f"{error}.") from None
            self._scales[species] = 1 / size

    def say(self, key: str, **values: Any) -> str:
        """Return a phrase."""
        return say(key, unit=self.unit, **values).to(self.language)

    def report(self) -> Report:
        """Return all that there is to say."""
        found = self.assessment
        title = self.say("title", standard=standard_name(found.standard))
        if found.name != found.origin:
            title = self.say("of_group", title=title, group=found.name)
        title = f"{found.title}\n{title}" if found.title else title
        verdict, notes = tuple(self.verdict()), tuple(self.notes())
        return Report(self.language, title, found.complies, verdict, self.tables(), notes)

    def tables(self) -> tuple[Table, ...]:
        """Return the tables that have rows."""
        findings = self.assessment.findings
        rows = {
            "contribution": (self.finding(f) for f in findings if not f.is_total),
            "total": (self.finding(f) for f in findings if f.is_total),
            "groups": self._groups(),
            "capacity": self._capacity(),
            "protection": self._protection(),
            "criteria": self._criteria(),
        }
        tables = (self.table(key, list(each)) for key, each in rows.items())
        return tuple(table for table in tables if table.rows)

    def table(self, key: str, rows: Sequence[Row]) -> Table:
        """Return a table without the columns that are empty."""
        keys = [k for k in rows[0] if any(row[k] not in (None, "") for row in rows)] if rows else []
        columns = tuple(self.column(key) for key in keys)
        cells = tuple(tuple(row[key] for key in keys) for row in rows)
        return Table(key, self.say(f"table_{key}"), columns, cells)

    def column(self, key: str) -> Column:
        """Return a heading. The key "value:2" is that of the second of two alternatives."""
        plain = key.partition(":")[0]
        return Column(key, self.say(f"column_{plain}"), _KINDS.get(plain, "text"))

    def amount(self, species: str, value: float | None) -> float | None:
        """Return µg/m³ in the report's unit."""
        return None if value is None else value * self._scales[species]

    def heading(self, species: str, limit: Limit) -> Row:
        """Return the cells that say which limit a row is about."""
        names = {"average": average_name(limit), "statistic": form_name(limit)}
        return {"species": species, **{key: name.to(self.language) for key, name in names.items()}}

    def place(self, finding: Finding) -> Row:
        """Return those cells and the place."""
        place = finding.receptor or self.say("grid_maximum")
        return self.heading(finding.species, finding.limit) | {"place": place}

    def finding(self, f: Finding) -> Row:
        """Return the row of a contribution or a total."""
        amounts = {"value": f.value}
        row = self.place(f) | (
            {"x": f.x, "y": f.y} if f.receptor or f.value else {"x": None, "y": None}
        )
        row["time"] = f.period
        if f.is_total:
            row["contribution"] = self.amount(f.species, f.contribution)
            row["contribution_percent"] = f.contribution and 100 * f.contribution / f.limit.level
            row["other_sources"] = self.amount(f.species, f.other_sources)
            row["background"] = self.amount(f.species, f.background)
            amounts = {"total": f.value}
        row |= {key: self.amount(f.species, value) for key, value in amounts.items()}
        return row | {
            "error": f.relerr and 100 * f.relerr,
            "limit": self.amount(f.species, f.limit.level),
            "percent": f.percent,
            "complies": self.say({True: "yes", False: "no", None: "unknown"}[f.complies]),
            "exceedances": f.exceedances,
            "exceedance_percent": f.exceedance_percent,
            "area": f.area and f.area / 1e6,
            "remarks": self.remarks(f),
        }

    def remarks(self, f: Finding) -> str:
        """Return the marks on a row."""
        near = f.relerr is not None and abs(f.value - f.limit.level) < 2 * f.relerr * f.value
        marks = {"bound": f.is_bound, "indicative": f.is_indicative, "near": near}
        return self._marks(marks | {"unconfirmed": f.limit.unconfirmed})

    def _marks(self, marks: dict[str, bool]) -> str:
        return "; ".join(self.say(f"mark_{key}") for key, holds in marks.items() if holds)

    def _groups(self) -> Iterator[Row]:
        for f in self.assessment.findings:
            for group in dict.fromkeys([*f.group_values, *f.shares]):
                value = f.group_values.get(group)
                yield self.place(f) | {
                    "group": group,
                    "share": f.shares.get(group),
                    "value": self.amount(f.species, value),
                    "percent": value and 100 * value / f.limit.level,
                }

    def _capacity(self) -> Iterator[Row]:
        findings = self.assessment.findings
        tightest: dict[tuple[object, ...], Finding] = {}
        for f in (f for f in findings if f.factor is not None):
            key = (f.species, f.limit.average, f.limit.level, f.receptor)
            if key not in tightest or (f.factor or 0) < (tightest[key].factor or 0):
                tightest[key] = f
        for f in tightest.values():
            marks = {"with_background": f.is_total, "at_least": f.is_bound}
            marks |= {"indicative": f.is_indicative, "unconfirmed": f.limit.unconfirmed}
            yield self.place(f) | {
                "sources": f.sources_to_limit,
                "factor": f.factor,
                "emission": f.emission,
                "highest_emission": f.highest_emission,
                "remarks": self._marks(marks),
            }

    def _protection(self) -> Iterator[Row]:
        for each in self.assessment.protection:
            marks = self._marks({"edge": each.reaches_edge, "bound": each.is_bound})
            where: Row = {"distance": each.distance, "x": each.x, "y": each.y, "remarks": marks}
            yield self.heading(each.species, each.limit) | where

    def _criteria(self) -> Iterator[Row]:
        short = any(f.is_indicative for f in self.assessment.findings)
        for each in self.assessment.criteria:
            yield {
                "species": each.species,
                "criterion": self.say(each.kind),
                "result": each.percent,
                "most": each.most,
                "met": self.say("met" if each.is_met else "not_met"),
                "remarks": self._marks({"indicative": short, "unconfirmed": True}),
            }

    def verdict(self) -> Iterator[str]:
        """Yield the sentences that sum it up."""
        found = self.assessment
        yield self.say({True: "complies", False: "exceeds", None: "undecided"}[found.complies])
        failing = [f for f in found._decisive if f.complies is False]
        if failing:
            yield self.say("exceeded", limits=self._listed(failing))
        if open_ := [f for f in found._decisive if f.complies is None]:
            yield self.say("open", limits=self._listed(open_))
        if not any(f.is_bound for f in found._decisive):
            worst = max(found._decisive, key=lambda f: (not f.is_indicative, f.percent))
            place = worst.receptor or f"x = {worst.x:.0f} m, y = {worst.y:.0f} m"
            yield self.say(
                "worst", percent=f"{worst.percent:.1f}", limit=self._listed([worst]), place=place
            )
        if unmet := [
            c.species for c in found.criteria if c.kind == "annual_share" and not c.is_met
        ]:
            yield self.say("share_exceeded", species=", ".join(unmet))
        if (distance := found.protection_distance) is not None:
            phrase = "distance_at_most" if any(p.is_bound for p in found.protection) else "distance"
            if any(each.reaches_edge for each in found.protection):
                phrase = "distance_at_least"
            yield self.say(phrase, distance=f"{distance:.0f}")
        if not any(f.is_total for f in found.findings):
            yield self.say("without_background")

    def _listed(self, findings: Iterable[Finding]) -> str:
        names = (f"{f.species} {average_name(f.limit).to(self.language)}" for f in findings)
        return self.say("comma").join(dict.fromkeys(names))

    def notes(self) -> Iterator[str]:
        """Yield what the reader must know of the tables."""
        found, standard = self.assessment, self.assessment.standard
        yield from (note.to(self.language) for note in (*found.lacking, *found.notes))
        if any(f.is_indicative for f in found.findings):
            yield self.say("short_run")
        if any(f.limit.unconfirmed for f in found.findings):
            yield self.say("unconfirmed_limits")
        if any(f.group_values.keys() - f.shares.keys() for f in found.findings if f.value):
            yield self.say("shares_lacking")
        zone = "" if found.utc_offset is None else f" (UTC{found.utc_offset:+g})"
        yield self.say("times", zone=zone)
        if standard.reference_temperature:
            celsius = f"{standard.reference_temperature - NORMAL_TEMPERATURE:.4g}"
            yield self.say("state", celsius=celsius, kpa=f"{standard.reference_pressure / 1000:g}")
        if standard.source:
            yield self.say("source", source=standard.source)
