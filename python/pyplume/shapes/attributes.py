"""The attributes of a GIS file as a table, so that they are read as its columns would be."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pyplume.errors import InputError
from pyplume.shapes.layer import POSITION_ALIASES, Layer, as_cell
from pyplume.shapes.reading import is_gis_file
from pyplume.tables import Column, Table, TableOptions
from pyplume.tables.cells import Cells
from pyplume.tables.headers import fold

_NUMBER = Column("feature number", text=True)  # so that a layer without attributes has rows too
_POSITIONS: Collection[str] = {
    fold(name) for key, aliases in POSITION_ALIASES.items() for name in (key, *aliases)
}


def attribute_table(layer: Layer, columns: Sequence[Column], options: TableOptions) -> Table:
    """Return a row for each feature. Attributes that repeat its position are left out."""
    keys = dict.fromkeys(key for shape in layer.shapes for key in shape.attributes)
    fields = [key for key in keys if fold(key) not in _POSITIONS]
    rows = [
        (number, [str(number), *(as_cell(shape.attributes.get(key)) for key in fields)])
        for number, shape in enumerate(layer.shapes, start=1)
    ]
    cells = Cells([_NUMBER.name, *fields], rows, None, [])
    table = Table(layer.path, [_NUMBER, *columns], options, cells)
    table.load(timed=False)
    return table


@contextmanager
def by_feature(path: Path) -> Iterator[None]:
    """Let a table's messages speak of features, if its rows are those of a GIS file."""
    try:
        yield
    except InputError as error:
        if not is_gis_file(path):
            raise
        problems = (re.sub(r"^line(?=s? \d)", "feature", each) for each in error.problems)
        raise InputError(error.origin, *problems) from None
