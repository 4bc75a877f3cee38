"""Two assessments in one table."""

from dataclasses import replace

from pyplume.assessment.findings import Finding
from pyplume.assessment.outcome import Assessment
from pyplume.assessment.report import Report, Table
from pyplume.assessment.tabulation import Row, Tabulator
from pyplume.assessment.wording import standard_name
from pyplume.errors import InputError
from pyplume.standards.limits import species_key


def side_by_side(first: Assessment, second: Assessment, language: str, unit: str | None) -> Report:
    """Return the rows that both have, and then each one's own tables."""
    if first.standard != second.standard:
        problem = f"it is assessed by {second.standard.name}, and {first.name} by "
        raise InputError(second.name, f"{problem}{first.standard.name}. Give both one --standard.")
    names = [first.name, second.name]
    if first.name == second.name:
        names = [first.origin, second.origin] if first.origin != second.origin else ["A", "B"]
    both = [Tabulator(each, language, unit) for each in (first, second)]
    lead = both[0]
    theirs = {_key(f): f for f in second.findings}
    pairs = [(f, theirs[_key(f)]) for f in first.findings if _key(f) in theirs]
    if not pairs:
        problem = f"it shares no species and place with {first.name}. Compare like results."
        raise InputError(second.name, problem)
    tables = [
        _named(lead.table(key, rows), names)
        for key, is_total in (("comparison", False), ("comparison_total", True))
        if (rows := [_row(both, *pair) for pair in pairs if pair[0].is_total == is_total])
    ]
    verdict = []
    for number, (name, each) in enumerate(zip(names, both, strict=True), 1):
        verdict.append(f"{name}: {lead.say('space').join(each.verdict())}")
        tables += [
            replace(table, key=f"{table.key}:{number}", title=f"{name}: {table.title}")
            for table in each.tables()
        ]
    outcomes = (first.complies, second.complies)
    complies = False if False in outcomes else None if None in outcomes else True
    title = lead.say(
        "title_both", first=names[0], second=names[1], standard=standard_name(first.standard)
    )
    title = f"{first.title}\n{title}" if first.title and first.title == second.title else title
    notes = dict.fromkeys(note for each in both for note in each.notes())
    return Report(language, title, complies, tuple(verdict), tuple(tables), tuple(notes))


def _key(finding: Finding) -> tuple[object, ...]:
    receptor = (finding.receptor or "").casefold()
    return species_key(finding.species), finding.limit, finding.is_total, receptor


def _row(both: list[Tabulator], first: Finding, second: Finding) -> Row:
    lead = both[0]
    row = lead.place(first) | {"limit": lead.amount(first.species, first.limit.level)}
    marks = []
    for number, (each, finding) in enumerate(zip(both, (first, second), strict=True), 1):
        own = each.finding(finding)
        keys = ("total" if finding.is_total else "value", "error", "percent", "complies")
        row |= {f"{key}:{number}": own[key] for key in keys}
        marks += each.remarks(finding).split("; ")
    exact = second.value > 0 and not (first.is_bound or second.is_bound)
    row["ratio"] = first.value / second.value if exact else None
    return row | {"remarks": "; ".join(dict.fromkeys(filter(None, marks)))}


def _named(table: Table, names: list[str]) -> Table:
    columns = []
    for column in table.columns:
        if number := column.key.partition(":")[2]:
            column = replace(column, label=f"{names[int(number) - 1]}: {column.label}")
        elif column.key == "ratio":
            column = replace(column, label=" / ".join(names))
        columns.append(column)
    return replace(table, columns=tuple(columns))
