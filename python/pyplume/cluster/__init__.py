"""Spreads one run, or a set of runs, over the workers of a Dask cluster or any other executor."""
