"""How a setting is declared: once, with its unit, range, default and description.

Checks, messages and the reference page all derive from these declarations.
"""

import math
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StringConstraints,
)
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from pyplume.errors import suggest
from pyplume.extension import extension
from pyplume.files import locate
from pyplume.units import parse_quantity

Item = TypeVar("Item")
Table = TypeVar("Table", bound="Section")

# The folder that relative paths start from while a scenario is being read.
input_folder: ContextVar[Path] = ContextVar("input_folder", default=Path())


class Section(BaseModel):
    """A table of a scenario: unknown keys are refused and values never change."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> CoreSchema:
        """Inside another table, build the checks on first use. Most runs use few tables."""
        return _on_first_use(cls) if handler.field_name else handler(source)


def _on_first_use(section: type[Section]) -> CoreSchema:
    def dump(table: Section, as_it_is: Any) -> Any:
        table.model_rebuild()  # a default or an unpickled table has not been built
        return as_it_is(table)

    dumping = core_schema.wrap_serializer_function_ser_schema(dump, schema=core_schema.any_schema())
    return core_schema.no_info_plain_validator_function(
        section.model_validate, serialization=dumping
    )


class ByKind:
    """Marks a choice of tables that their key `kind` tells apart."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        kinds = {s.model_fields["kind"].default: _on_first_use(s) for s in sections_in(source)}
        return core_schema.tagged_union_schema(kinds, "kind", from_attributes=True)


def setting(description: str, default: Any = ...) -> Any:
    """Declare a setting; without a default it is required."""
    if isinstance(default, type):
        factory = getattr(default, "model_construct", default)  # defaults need no checking
        return Field(default_factory=factory, description=description)
    return Field(default, description=description)


@dataclass(frozen=True)
class Quantity:
    """Marks a number: bare in `unit`, or text with any unit of the same dimension."""

    unit: str
    least: float
    most: float
    above: bool = False  # `least` itself is not allowed
    difference: bool = False  # of temperatures, so without the offset of °C
    whole: bool = False

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.check)

    @property
    def allowed(self) -> str:
        """The range in words."""
        start = f"above {self.least:g} and up" if self.above else f"{self.least:g}"
        return f"{start} to {self.most:g} {self.unit}".rstrip()

    def check(self, given: Any) -> float:
        """Return the value in `unit`, or raise ValueError with what was expected."""
        if isinstance(given, str):
            value = parse_quantity(given, self.unit, difference=self.difference)
        elif isinstance(given, Real) and not isinstance(given, bool):
            value = given  # type: ignore[assignment]
        else:
            raise ValueError(f"expected a number, {self.allowed}")
        if not self.least <= value <= self.most or (self.above and value == self.least):
            raise ValueError(f"expected {self.allowed}{self._celsius_hint(given)}")
        if self.whole and value != math.floor(value):
            raise ValueError(f"expected a whole number, {self.allowed}")
        return int(value) if self.whole else float(value)

    def _celsius_hint(self, given: Any) -> str:
        bare = self.unit == "K" and not self.difference and not isinstance(given, str)
        if bare and self.least - 273.15 <= given <= self.most - 273.15:
            return f'. If you meant {given:g} °C, write "{given:g} degC"'
        return ""


def _as_list(value: Any) -> Any:
    if hasattr(value, "tolist"):  # a NumPy array
        value = value.tolist()
    return value if isinstance(value, list | tuple | range) else [value]


def _existing_file(value: Any) -> Path:
    if not isinstance(value, str | PathLike):
        raise ValueError("expected the name of a file, in quotes")
    path = locate(fspath(value), input_folder.get())
    if not path.is_file():
        raise ValueError(f"there is no file {path}. Paths start from the scenario's folder")
    return path


def exactly(count: int, meaning: str) -> AfterValidator:
    """Require a list of `count` values; `meaning` says what they are."""

    def check(values: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(values) != count:
            raise ValueError(f"expected {count} values ({meaning}), not {len(values)}")
        return values

    return AfterValidator(check)


@dataclass(frozen=True, init=False)
class Choice:
    """Marks a word from a fixed list."""

    words: tuple[str, ...]

    def __init__(self, *words: str) -> None:
        object.__setattr__(self, "words", words)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.check)

    def check(self, given: Any) -> str:
        """Return the word as it is spelt here, whatever its letter case was."""
        for word in self.words:
            if isinstance(given, str) and word.casefold() == given.strip().casefold():
                return word
        raise ValueError(f"not a known choice. {suggest(str(given), self.words)}")


class LibraryChoice(Choice):
    """Marks a word from one of the Fortran library's registers, which is loaded only if needed."""

    _register: str
    __eq__, __hash__, __repr__ = object.__eq__, object.__hash__, object.__repr__

    def __init__(self, register: str) -> None:
        object.__setattr__(self, "_register", register)

    @property
    def words(self) -> tuple[str, ...]:
        """Those that are registered."""
        return tuple(extension().pyplume_choices(self._register).decode().split())


# A list, for which a single value may stand.
Several = Annotated[tuple[Item, ...], BeforeValidator(_as_list)]
InputFile = Annotated[Path, BeforeValidator(_existing_file)]
Switch = StrictBool
Name = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=r"^[^\x00]*$"),
]


def marks_in(annotation: Any) -> Iterator[Any]:
    """Yield every part of a setting's type, such as its Quantity, its Choice or its sections."""
    yield annotation
    for argument in get_args(annotation):
        yield from marks_in(argument)


def marks_of(field: FieldInfo, kind: type[Item]) -> list[Item]:
    """Return the marks of one kind that a setting was declared with."""
    return [m for m in (*field.metadata, *marks_in(field.annotation)) if isinstance(m, kind)]


def sections_in(annotation: Any) -> list[type[Section]]:
    """Return the sections that a setting's type allows."""
    return [m for m in marks_in(annotation) if isinstance(m, type) and issubclass(m, Section)]


def files_in(value: Any) -> Iterator[Path]:
    """Yield every file that a section names, in any of its tables."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Section):
        yield from files_in(tuple(item for _, item in value))
    elif isinstance(value, tuple):
        for item in value:
            yield from files_in(item)


def with_preset(given: Table, choices: Mapping[str, Any]) -> Table:
    """Return a section with a preset's choices, overridden by those that the user made."""
    own = {key: getattr(given, key) for key in given.model_fields_set}
    return given.model_copy(update={**choices, **own})
