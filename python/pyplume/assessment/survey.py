"""Turns each limit's tested values into findings, at the grid's maximum and named receptors."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyplume.assessment.background import Background
from pyplume.assessment.evaluation import Evaluation, part_at
from pyplume.assessment.findings import Criterion, Finding, Protection
from pyplume.assessment.ground import Ground
from pyplume.assessment.kept import Array, Places, Run, Term, Times
from pyplume.assessment.wording import Text, average_name, say
from pyplume.scenario.standard import average_for
from pyplume.simulation.periods import HOUR, days_of
from pyplume.standards import Limit

_FINEST_GRID = 50  # m, that HJ 2.2-2018 asks for a protection distance
_IMPROVEMENT = -20  # %, that it asks where the air does not meet the standard


class Survey:
    """Collects the findings, species by species."""

    def __init__(self, run: Run, ground: Ground, notes: list[Text]) -> None:
        self._run, self._ground, self._notes = run, ground, notes
        self.findings: list[Finding] = []
        self.protection: list[Protection] = []
        self.criteria: list[Criterion] = []
        self.lacking: list[Text] = []
        if "chemistry" in run.scenario:
            notes.append(say("not_linear"))
        if run.years > 1 and not run.full_years:
            notes.append(say("no_full_year"))
        elif run.full_years != run.calendar_years:
            notes.append(say("full_years", years=", ".join(map(str, run.full_years))))
        if ground.fence is not None:
            notes.append(say("inside_left_out"))
            cells = ground.areas[ground.grid]
            if cells.any() and (spacing := math.sqrt(cells[cells > 0].min())) > _FINEST_GRID + 0.01:
                notes.append(say("coarse_grid", spacing=f"{spacing:.0f}"))

    def add_species(
        self,
        limits: Sequence[Limit],
        own: Sequence[Term],
        others: Sequence[Term],
        background: Background | None,
        members: frozenset[str],
    ) -> None:
        """Test the `own` sources, which are `members`, alone and with all else that is given."""
        species, by_highest = own[0].species, self._run.standard.contribution_by_highest
        for limit in limits:
            if not own[0].count_of_means(limit.average):
                self.lacking.append(say("too_short", species=species, average=average_name(limit)))
                continue
            if limit.average != "year" and any(t.run.is_weighted_sum for t in (*own, *others)):
                self.lacking.append(say("weighted", species=species, average=average_name(limit)))
                continue
            if limit.years > (years := max(len(self._run.full_years), 1)):
                self._notes.append(say("few_years", wanted=limit.years, years=years))
            if limit.average.endswith(("_running_daily_max", "peak_season")):
                self._notes.append(say("running_day", rule=self._run.standard.running_day))
            has_total = bool(others or (background and background.applies_to(limit)))
            if background and not background.applies_to(limit):
                self._notes.append(
                    say("no_background", species=species, average=average_name(limit))
                )
            highest = replace(limit, exceedances=0, rank=None, percentile=None)
            forms = [limit] if not by_highest else [highest] if has_total else [highest, limit]
            for number, form in enumerate(dict.fromkeys(forms)):
                alone = Evaluation(form, own)
                self._record(alone, members, is_total=False)
                if number == 0 and limit.is_short_term and self._ground.fence is not None:
                    self._protect(alone)
                if limit.average == "year":
                    self._judge_year(alone, others)
            if has_total:
                total = Evaluation(limit, own, others, background or Background())
                self._record(total, members, is_total=True)
                daily = total.background.daily is not None and not total.background.constants
                if daily and total.background.constant(limit) is not None:
                    self._notes.append(say("highest_day"))

    def _record(self, test: Evaluation, members: frozenset[str], *, is_total: bool) -> None:
        result, ground, tested, limit = self._run.result, self._ground, test.tested, test.limit
        species = test.own[0].species
        named = sorted(result.named_receptors.items(), key=lambda item: item[1])
        batches: list[tuple[list[str | None], Places]] = []
        scopes = [np.array([place]) for _, place in named]
        if len(ground.grid):
            batches.append(([None], ground.grid[[tested.values[ground.grid].argmax()]]))
            scopes.insert(0, ground.grid)
        if named:
            batches.append(([name for name, _ in named], np.array([place for _, place in named])))
        factors = iter(test.factors(scopes))
        emission = self._run.emission(members, species)
        by_group = self._groups(test, members) if not is_total else {}
        once = limit.is_short_term and limit.rank_in(1) == 1 and limit.percentile is None
        for names, places in batches:
            test.refine(places)
            times = tested.times[:, places]
            parts = self._parts(test, places, is_total=is_total)
            shares = self._shares(test, list(by_group), places, members)
            for i, (name, place) in enumerate(zip(names, places.tolist(), strict=True)):
                value, is_bound = float(tested.values[place]), bool(tested.is_bound[place])
                error = _known(tested.errors[place]) or _known(parts["error"][i])
                count = _known(tested.counts[place]) if limit.is_short_term else None
                over = tested.values[ground.grid] > limit.level if name is None else None
                has_area = over is not None and ground.areas.any() and not (is_bound and over.any())
                when = times[:, i] if value or is_total else times[:0, i]
                self.findings.append(
                    Finding(
                        species,
                        limit,
                        is_total,
                        name,
                        float(result.x[place]),
                        float(result.y[place]),
                        value,
                        time=when[0].item() if len(when) == 1 and limit.is_short_term else None,
                        period=self._period(limit, when),
                        relerr=error / abs(value) if error and value else None,
                        exceedances=count,
                        exceedance_percent=count and _known(100 * count / tested.means_in_year),
                        area=float(ground.areas[ground.grid][over].sum()) if has_area else None,
                        contribution=_known(parts["own"][i]),
                        other_sources=_known(parts["others"][i]),
                        background=_known(parts["background"][i]),
                        group_values={
                            g: float(v[place])
                            for g, v in by_group.items()
                            if not np.isnan(v[place])
                        },
                        shares={g: float(s[i]) for g, s in shares.items() if np.isfinite(s[i])},
                        factor=_known(next(factors)),
                        emission=emission,
                        is_bound=is_bound,
                        is_indicative=self._run.is_short and not once,
                    )
                )
        if tested.is_bound[np.concatenate(scopes)].any():
            self._say_lacking(test)

    def _parts(self, test: Evaluation, places: Places, *, is_total: bool) -> dict[str, Array]:
        """Return what the values at some places are made of, and their sampling errors."""
        limit, values = test.limit, test.tested.values[places]
        parts = dict.fromkeys(("own", "others", "background", "error"), values * np.nan)
        sampled = test.own[0].has("period_mean_relerr")
        if not is_total and not sampled:
            return parts
        mean, times = (
            (limit, test.tested.times[:, places]) if len(test.terms) == 1 else test.moments(places)
        )
        own, others = (
            [part_at(t, mean, places, times) for t in ts] for ts in (test.own, test.others)
        )
        parts["error"] = np.sqrt(np.sum([error**2 for _, error in own + others], axis=0))
        if is_total:
            constant = test.background.constant(limit)
            parts["own"] = np.sum([part for part, _ in own], axis=0)
            rest = np.sum([part for part, _ in others], axis=0)
            parts["others"] = rest if others else parts["others"]
            if constant is None:
                parts["background"] = values - parts["own"] - rest
            else:
                parts["background"] = np.full(len(places), constant)
                parts["own"] = values - constant - rest
        return parts

    def _groups(self, test: Evaluation, members: frozenset[str]) -> dict[str, Array]:
        """Return the same statistic of each group among the assessed sources."""
        run, term, found = self._run, test.own[0], {}
        for group in run.result.groups[1:]:
            if run.members(group) < members:
                tested = Evaluation(test.limit, [replace(term, group=group)]).tested
                found[group] = np.where(tested.is_bound, np.nan, tested.values)
        return found

    def _shares(
        self,
        test: Evaluation,
        groups: Sequence[str],
        places: Places,
        members: frozenset[str],
    ) -> dict[str, Array]:
        if not groups:
            return {}
        mean, times = test.moments(places)
        values = np.where(test.tested.values[places] > 0, test.tested.values[places], np.nan)
        shares = {
            group: 100 * part_at(replace(test.own[0], group=group), mean, places, times)[0] / values
            for group in groups
        }
        sets = [self._run.members(group) for group in groups]
        if sum(map(len, sets)) == len(members) == len(frozenset().union(*sets)):
            # They are the whole, so one that is not known is the rest.
            table = np.array(list(shares.values()))
            rest = (100 - np.nansum(table, axis=0)).clip(min=0) + 0 * values
            single = np.isnan(table) & (np.isnan(table).sum(axis=0) == 1)
            shares = dict(zip(groups, np.where(single, rest, table), strict=True))
        return shares

    def _period(self, limit: Limit, ends: Times) -> str:
        if not len(ends) or np.isnat(ends).any():
            return ""
        if len(ends) > 1:
            return f"{self._run.full_years[0]}–{self._run.full_years[-1]}"
        if limit.is_daily:
            return str(days_of(average_for(limit.average, self._run.standard), ends)[0])
        if limit.is_short_term:
            return str(ends[0].astype("datetime64[m]")).replace("T", " ")
        if limit.average == "year":
            return str((ends[0] - HOUR).astype("datetime64[Y]")) if self._run.full_years else ""
        last = (ends[0] - HOUR).astype("datetime64[M]")
        back = {"month": 0, "peak_season": 5}.get(limit.average, 2)
        return f"{last - back}–{last}" if back else str(last)

    def _say_lacking(self, test: Evaluation) -> None:
        limit, run = test.limit, self._run
        names = {"species": test.own[0].species, "average": average_name(limit)}
        if limit.is_short_term and test.own[0].count_of_means(limit.average) < limit.rank_in(
            run.years
        ):
            self._notes.append(say("too_few", rank=limit.rank_in(run.years), **names))
            return
        average = average_for(limit.average, run.standard)
        keys: dict[str, Any] = {
            key: value for key, value in average if key in average.model_fields_set
        }
        if len(test.terms) > 1 and test.of_maxima:
            phrase = "lacks_hours"
        elif len(test.terms) > 1 or test.background.constant(limit) is None:
            keys["fields"], phrase = True, "lacks_fields"
        else:
            phrase = "lacks_statistic"
            if limit.percentile is not None:
                keys["percentiles"] = [limit.percentile]
            elif (rank := limit.rank_in(run.years)) > 1:
                keys["ranks"] = rank
            if run.full_years and limit.is_short_term and not limit.is_pooled:
                keys["by_year"] = True
        setting = ", ".join(f"{k} = {v!r}".lower().replace("'", '"') for k, v in keys.items())
        self._notes.append(say(phrase, setting=setting, **names))

    def _protect(self, test: Evaluation) -> None:
        result, ground, tested = self._run.result, self._ground, test.tested
        over = np.flatnonzero((tested.values > test.limit.level) & ground.outside)
        distance, x, y = 0.0, None, None
        if len(over):
            distances = ground.distances(over)
            at = over[distances.argmax()]
            distance, x, y = float(distances.max()), float(result.x[at]), float(result.y[at])
        flags = (bool(flag[over].any()) for flag in (ground.at_edge, tested.is_bound))
        self.protection.append(Protection(test.own[0].species, test.limit, distance, x, y, *flags))

    def _judge_year(self, test: Evaluation, others: Sequence[Term]) -> None:
        standard, species, grid = self._run.standard, test.own[0].species, self._ground.grid
        named = np.fromiter(self._run.result.named_receptors.values(), np.intp)
        values = test.tested.values
        percent = float(100 * values[np.concatenate([grid, named])].max() / test.limit.level)
        for kind, most in (
            ("annual_share", standard.contribution_annual_percent),
            ("irrelevance", standard.irrelevant_annual_percent),
        ):
            if most is not None:
                self.criteria.append(Criterion(species, kind, percent, most))
        cuts = [replace(term, weight=-term.weight) for term in others if term.is_removed]
        if not (cuts and len(grid) and standard.contribution_by_highest):
            return
        if cut := Evaluation(test.limit, cuts).tested.values[grid].mean():
            change = float(100 * (values[grid].mean() - cut) / cut)
            self.criteria.append(Criterion(species, "improvement", change, _IMPROVEMENT))


def _known(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None
