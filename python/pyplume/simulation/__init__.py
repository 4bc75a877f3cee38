"""Drives the Fortran library. No other package imports the extension."""
