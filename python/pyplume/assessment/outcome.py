"""An assessment, and two of them side by side."""

from collections.abc import Mapping
from dataclasses import dataclass

from pyplume.assessment.findings import Criterion, Finding, Protection
from pyplume.assessment.report import Report
from pyplume.assessment.wording import Text
from pyplume.standards import Standard


@dataclass(frozen=True, repr=False)
class Assessment:
    """What `pyplume.assess` found. It needs no open file."""

    name: str  # of the group, or of the result's file
    origin: str
    title: str
    standard: Standard
    utc_offset: float | None
    molar_masses: Mapping[str, float]
    findings: tuple[Finding, ...]
    protection: tuple[Protection, ...]
    criteria: tuple[Criterion, ...]
    lacking: tuple[Text, ...]  # the limits that could not be tested at all
    notes: tuple[Text, ...]

    @property
    def complies(self) -> bool | None:
        """Whether every limit is met; None if the run is too short or kept too little to tell."""
        if any(f.complies is False and not f.is_indicative for f in self._decisive):
            return False
        certain = all(f.complies and not f.is_indicative for f in self._decisive)
        return True if certain and not self.lacking else None

    @property
    def _decisive(self) -> list[Finding]:
        """Where there is a total, the contribution counts only if the standard tests it too."""
        totals = {(f.species, f.limit) for f in self.findings if f.is_total}
        both = self.standard.contribution_by_highest
        return [
            f for f in self.findings if both or f.is_total or (f.species, f.limit) not in totals
        ]

    @property
    def protection_distance(self) -> float | None:
        """Beyond the site's boundary, for all species [m]; None without a boundary."""
        return max((each.distance for each in self.protection), default=None)

    def report(self, language: str = "en", *, unit: str | None = None) -> Report:
        """Return the verdict and the tables in "en" or "zh", in µg/m³ or a unit such as "mg/m3"."""
        from pyplume.assessment.tabulation import Tabulator

        return Tabulator(self, language, unit).report()

    def __repr__(self) -> str:
        return f"<pyplume assessment: {self.name}, {self.standard.name}, complies={self.complies}>"


def compare(
    first: Assessment, second: Assessment, language: str = "en", *, unit: str | None = None
) -> Report:
    """Return two assessments side by side, such as those of a tower and of a stack."""
    from pyplume.assessment.comparison import side_by_side

    return side_by_side(first, second, language, unit)
