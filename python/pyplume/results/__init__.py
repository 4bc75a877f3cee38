"""The result file, written and read. Whatever comes after a run reads only this file."""
