"""The local page of `pyplume serve`. Its routes serve that page alone, and are not an interface."""
