"""Runs of short releases, in steps of seconds."""
