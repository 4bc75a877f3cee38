"""Lays plain data out as TOML that people can read. tomli-w spells the keys and the text."""

import textwrap
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import tomli_w

WIDTH = 100
_INDENT = "  "


def layout_toml(tables: Mapping[str, Any]) -> str:
    """Return TOML with lists run on, and with small tables inline."""
    return "\n".join(_table(tables, ())) + "\n"


def _table(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    below: list[tuple[str, str, Mapping[str, Any]]] = []
    for key, value in table.items():
        name, dotted = _key(key), ".".join((*path, _key(key)))
        if isinstance(value, list) and value and all(isinstance(v, Mapping) for v in value):
            below += [(f"[[{dotted}]]", name, item) for item in value]
            continue
        line = f"{name} = {_inline(value)}"
        if isinstance(value, Mapping) and (not path or len(line) > WIDTH):
            below.append((f"[{dotted}]", name, value))
        elif isinstance(value, list) and len(line) > WIDTH:
            yield from (f"{name} = [", *_items(value, _INDENT), "]")
        else:
            yield line
    for header, name, item in below:
        yield from ("", header, *_table(item, (*path, name)))


def _items(values: list[Any], indent: str) -> Iterator[str]:
    """Yield the lines of a long list: numbers run on, and anything else has a line."""
    if all(isinstance(value, int | float) for value in values):
        text = " ".join(f"{_inline(value)}," for value in values)
        for line in textwrap.wrap(text, WIDTH - len(indent), break_on_hyphens=False):
            yield indent + line
        return
    for value in values:
        line = f"{indent}{_inline(value)},"
        if isinstance(value, list) and len(line) > WIDTH:
            yield from (f"{indent}[", *_items(value, indent + _INDENT), f"{indent}],")
        else:
            yield line


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, float):  # repr reads back as the very same number
        return repr(float(value)).removesuffix(".0")
    return tomli_w.dumps({"value": value}).removeprefix("value = ").removesuffix("\n")


@lru_cache(maxsize=1024)
def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")
