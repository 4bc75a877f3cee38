"""The wind field of a run: its inputs gathered, and its hours computed or read."""
