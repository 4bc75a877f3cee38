"""Air-quality standards: the built-in data files, and the user's own."""

from pyplume.standards.limits import Limit, Standard
from pyplume.standards.reader import built_in_names, load_standard

__all__ = ["Limit", "Standard", "built_in_names", "load_standard"]
