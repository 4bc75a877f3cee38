"""The languages of labels and tables."""

from pyplume.errors import InputError

LANGUAGES = ("en", "zh")


def check_language(language: str) -> None:
    """Refuse one that is not among LANGUAGES."""
    if language not in LANGUAGES:
        raise InputError("language", f'got "{language}", expected "en" or "zh".')
