"""The one reader of tables that people save: CSV, TSV, blank-separated text, XLSX and XLS.

Declare the columns that you want, and the reader finds them whatever the file's encoding,
separator, decimal mark, title rows, language and units::

    HEIGHT = Column("height", ("stack height", "高度"), "m", least=0, most=5000, required=True)
    NAME = Column("name", ("source", "名称"), text=True)

    table = read_table(path, [HEIGHT, NAME], options, timed=True)
    table["height"]                   # floats in metres; `"name" in table` says if it is there
    table.text("name")                # the cells of any column, as a list of str
    table.lines                       # each row's line in the file, for messages
    table.stamps.times                # with `timed`: datetime64[s], in the file's order
    for header in table.others:       # the undeclared columns, such as "SO2 (kg/h)"
        table.numbers(header, Column(header.label, unit="g/s", least=0, gaps=True))

`options` is a `TableOptions`, which a scenario section that derives from `TableSettings` gives
with `.table_options("its key")`. Every fault raises InputError with the file, line, value and fix;
`Problems` words a caller's own faults in the same way. Neither pandas nor, for the usual units,
pint is imported.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyplume.tables.columns import Column as Column
    from pyplume.tables.columns import TableOptions as TableOptions
    from pyplume.tables.headers import Header as Header
    from pyplume.tables.problems import Problems as Problems
    from pyplume.tables.stamps import Stamps as Stamps
    from pyplume.tables.table import Table as Table
    from pyplume.tables.table import read_table as read_table

# Loaded on first use, so that a run from fixed-format files does not pay for them.
_HOMES = {
    "Column": "columns",
    "Header": "headers",
    "Problems": "problems",
    "Stamps": "stamps",
    "Table": "table",
    "TableOptions": "columns",
    "read_table": "table",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
