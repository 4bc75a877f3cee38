"""Numbers in fixed columns, read for all lines at once and without an object for each."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.weather.observations import Flags, Floats


class Field(NamedTuple):
    start: int  # from 0
    width: int
    decimals: int = 0  # implied where a value has no point


def parse_format(text: str) -> list[Field]:
    """Return the fields of a Fortran format such as (4I2,2F9.4,1X,F6.1), or raise ValueError."""
    items = text.upper().replace(" ", "").strip("'\"")
    while group := re.search(r"(\d{0,2})\(([^()]*)\)", items):
        repeated = ",".join([group[2]] * int(group[1] or 1))
        items = items[: group.start()] + repeated + items[group.end() :]
        if len(items) > 2000:
            raise ValueError("it has too many fields")
    fields, position = [], 0
    for item in items.split(","):
        if match := re.fullmatch(r"(\d{0,2})(I|F|E|G|D|ES)([1-9]\d?)(?:\.(\d\d?))?", item):
            for _ in range(int(match[1] or 1)):
                decimals = 0 if match[2] == "I" else int(match[4] or 0)
                fields.append(Field(position, int(match[3]), decimals))
                position += int(match[3])
        elif match := re.fullmatch(r"(\d{0,3})X|TR(\d{1,3})", item):
            position += int(match[1] or match[2] or 1)
        elif match := re.fullmatch(r"T([1-9]\d{0,2})", item):
            position = int(match[1]) - 1
        else:
            raise ValueError(f'"{item}" is not one of the descriptors I, F, E, G, D, X and T')
    return fields


class FixedLines:
    """The lines of a text, of which `keep` selects the records."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        self._bytes = np.frombuffer(text, np.uint8)
        ends = np.append(np.flatnonzero(self._bytes == ord("\n")), len(text))
        self._starts = np.append(0, ends[:-1] + 1)
        self.lengths = (ends - self._starts).astype(np.int32)
        self.numbers = np.arange(1, len(ends) + 1, dtype=np.int32)

    def keep(self, wanted: Flags) -> None:
        self._starts = self._starts[wanted]
        self.lengths, self.numbers = self.lengths[wanted], self.numbers[wanted]

    def line(self, row: int) -> str:
        return self._text[self._starts[row] : self._starts[row] + self.lengths[row]].decode()

    def characters(self, column: int) -> NDArray[np.uint8]:
        """Return one character of every line, a blank where the line is shorter."""
        found: NDArray[np.uint8] = self._bytes.take(self._starts + column, mode="clip")
        found[self.lengths <= column] = ord(" ")
        return found

    def read(self, field: Field) -> Floats:
        """Return a field's numbers, with NaN where it is blank or is not a number."""
        count = len(self.numbers)
        values, decimals = np.zeros(count), np.zeros(count, np.int8)
        point, negative, digits, ended, unusual = np.zeros((5, count), bool)
        for column in range(field.start, field.start + field.width):
            character = self.characters(column)
            digit = character - ord("0")
            is_digit, is_point, blank = digit < 10, character == ord("."), character == ord(" ")
            sign = ((character == ord("-")) | (character == ord("+"))) & ~(digits | point)
            unusual |= ~(blank | sign | is_digit | (is_point & ~point)) | (ended & ~blank)
            values *= is_digit * np.uint8(9) + np.uint8(1)
            values += digit * is_digit
            decimals += is_digit & point
            negative |= character == ord("-")
            point |= is_point
            digits |= is_digit
            ended |= blank & digits
        decimals[~point] = field.decimals
        values /= (10.0 ** np.arange(max(field.width, field.decimals) + 1))[decimals]
        values[negative] *= -1
        values[~digits] = np.nan
        for row in np.flatnonzero(unusual).tolist():
            values[row] = _number(self.line(row)[field.start : field.start + field.width])
        return values


def _number(text: str) -> float:
    try:
        return float(text.upper().replace("D", "E"))
    except ValueError:
        return np.nan
