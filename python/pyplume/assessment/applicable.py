"""The standard that applies to a result."""

import os

from pyplume.results.reader import Result
from pyplume.standards import Standard, load_standard
from pyplume.standards.reader import parse_standard

StandardLike = str | os.PathLike[str] | Standard


def standard_of(result: Result, standard: StandardLike | None = None) -> Standard | None:
    """Return the standard that is given, or else the one that the result's scenario named."""
    if standard is not None:
        return load_standard(standard)
    if "standard_file" in result._file:
        return parse_standard(result._text("standard_file"), result.provenance["standard"])
    name = result.provenance.get("standard")
    return load_standard(name) if name else None
