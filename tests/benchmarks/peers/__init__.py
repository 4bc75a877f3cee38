"""One module for each model that pyplume is timed against."""
