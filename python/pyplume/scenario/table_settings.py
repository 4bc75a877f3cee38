"""The settings that say what a table leaves open. Any section that reads one derives from them."""

import codecs
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from pyplume.scenario.settings import Choice, Name, Section, Several, setting

if TYPE_CHECKING:
    from pyplume.tables import TableOptions


def _header(given: Any) -> Any:
    if isinstance(given, str) or (type(given) is int and given > 0):
        return given
    raise ValueError("expected a header in quotes, or a column's number counted from 1")


def _encoding(given: Any) -> Any:
    try:
        "".encode(codecs.lookup(given).name)
    except (LookupError, TypeError, ValueError):
        raise ValueError('expected an encoding such as "utf-8", "gbk" or "cp1252"') from None
    return given


def _zone(given: Any) -> str:
    from pyplume.tables.zones import parse_zone

    parse_zone(str(given))
    return str(given)


class TableSettings(Section):
    """How to read a table whose own headers and cells do not settle it."""

    columns: dict[str, Annotated[str | int, BeforeValidator(_header)]] = Field(
        default_factory=dict,
        description='The header or number of each quantity\'s column; "" to ignore one',
    )
    units: dict[str, Name] = Field(
        default_factory=dict, description="The unit of each quantity, in place of its header's"
    )
    encoding: Annotated[str, BeforeValidator(_encoding)] | None = setting(
        "Of a text table; by default it is recognised", None
    )
    time_zone: Annotated[str, BeforeValidator(_zone)] | None = setting(
        'Of times that carry no offset: "local", "UTC", "UTC+8", or a name such as '
        '"Europe/Berlin" for clocks that change in summer',
        None,
    )
    date_order: Annotated[str, Choice("dmy", "mdy", "ymd")] | None = setting(
        "Of day, month and year in a date such as 01/02/2021", None
    )
    sheet: Name | None = setting("Of a workbook; by default the one with the known columns", None)
    missing: Several[Annotated[str, BeforeValidator(str)]] = setting(
        "Further marks for a missing value", ()
    )

    def table_options(self, section: str) -> "TableOptions":
        """Return these settings for the reader; `section` is their table's key in a scenario."""
        from pyplume.tables import TableOptions

        return TableOptions(section, **{k: getattr(self, k) for k in TableSettings.model_fields})
