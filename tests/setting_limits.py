"""Writes the limits of the scenario's settings as a Fortran table, for programs that link.

python tests/scenario_reference.py
"""

from pathlib import Path
from typing import get_args

from pyplume.scenario import Scenario
from pyplume.scenario.settings import Choice, Quantity, Section

FILE = Path(__file__).parents[1] / "fortran" / "api" / "objects" / "setting_limits.f90"
TABLES = (
    *("preset", "site", "weather", "physics", "puff", "particles", "deposition", "chemistry"),
    *("species", "source", "receptor", "windfield"),
)
# The library takes these in another form, or not at all.
OTHER_FORM = ("physics.sigma_y.", "physics.sigma_z.", "source.factors.", "weather.classes.")
WIDTH = 88


def limits(hint, name):
    """Yield the name and the Quantity or Choice of all that a type holds."""
    if isinstance(hint, Quantity | Choice):
        yield name, hint
    elif isinstance(hint, type) and issubclass(hint, Section):
        for key, field in hint.model_fields.items():
            for part in (field.annotation, *field.metadata):
                yield from limits(part, f"{name}.{key}")
    else:
        for part in get_args(hint):
            yield from limits(part, name)


def rows():
    found = {}
    for table in TABLES:
        field = Scenario.model_fields[table]
        for part in (field.annotation, *field.metadata):
            for name, limit in limits(part, table):
                found.setdefault(name, []).append(limit)
    for name, kinds in found.items():
        if name.startswith(OTHER_FORM) or (
            name.count(".") > 1 and name.startswith(("source", "wind"))
        ):
            continue
        if all(isinstance(kind, Quantity) for kind in kinds):
            least = min(kind.least or 1e-30 * kind.above for kind in kinds)
            yield f"{name} {least:.10g},{max(kind.most for kind in kinds):.10g}"
        elif len(kinds) == 1:
            yield f"{name} {' '.join(kinds[0].words)}"


def text():
    found = list(rows())
    entries = (
        " &\n      //".join(f'"{row[at : at + WIDTH]}"' for at in range(0, len(row), WIDTH))
        for row in found
    )
    body = ", &\n      ".join(entries)
    return f"""\
!> Each setting's least and greatest number, or its words. From tests/scenario_reference.py.
module pyplume_setting_limits
   implicit none(type, external)
   private
   public :: setting_limits

   !&<
   character(len=*), parameter :: setting_limits(*) = [character(len={max(map(len, found))}) :: &
      {body}]
   !&>

end module pyplume_setting_limits
"""


def write():
    if FILE.read_text(encoding="utf-8") != text():  # or the library would be built again
        FILE.write_text(text(), encoding="utf-8")
