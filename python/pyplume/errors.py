"""The one exception for bad input, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike

MOST_PROBLEMS_SHOWN = 40


class InputError(ValueError):
    """Input that cannot be used. The command line prints it and exits with code 2.

    Attributes
    ----------
    origin : str
        The file at fault, or what stands for it.
    problems : tuple of str
        One line a problem: the key or line, the value, and the fix.
    """

    def __init__(self, origin: str | PathLike[str], *problems: str) -> None:
        super().__init__(str(origin), *problems)
        self.origin = str(origin)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return f"{self.origin}: {self.problems[0]}"
        lines = list(self.problems[:MOST_PROBLEMS_SHOWN])
        if len(self.problems) > len(lines):
            lines.append(f"... and {len(self.problems) - len(lines)} more")
        return "\n  ".join([f"{self.origin}: {len(self.problems)} problems", *lines])


def suggest(given: str, choices: Iterable[str]) -> str:
    """Return a sentence that names the nearest choice, or all of them if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(given.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[near[0]]}"?'
    if not by_folded:
        return "There is none to choose from."
    return f"Choose from: {', '.join(by_folded.values())}."
