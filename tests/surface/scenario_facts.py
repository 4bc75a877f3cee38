"""Every key of a scenario, with its unit, range, choices and default."""

import pyplume.scenario
from pyplume.scenario.settings import Choice, Quantity, marks_of, sections_in


def facts():
    waiting = [getattr(pyplume.scenario, name) for name in pyplume.scenario.__all__]
    seen = set()
    while waiting:
        table = waiting.pop()
        if table in seen:
            continue
        seen.add(table)
        yield f"{table.__name__}: table"
        for name, field in table.model_fields.items():
            if field.is_required():
                yield f"{table.__name__}: requires {name}"
            yield from (f"{table.__name__}.{name}: {fact}" for fact in _key(field))
            waiting += sections_in(field.annotation)


def _key(field):
    yield "key"
    yield from (f"holds {table.__name__}" for table in sections_in(field.annotation))
    yield from (f"choice {word}" for choice in marks_of(field, Choice) for word in choice.words)
    for quantity in marks_of(field, Quantity)[:1]:
        if quantity.unit:
            yield f"unit {quantity.unit}"
        yield f"least {quantity.least:g}"
        yield f"most {quantity.most:g}"
    if isinstance(field.default, str | int | float | tuple) and field.default not in ("", ()):
        yield f"default {field.default!r}"
