"""An assessment's numbers as text, and its tables of limits, of load cases and of sites."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fdsolve._words import labels, numbered
from fdsolve.report.document import Block, DataTable
from fdsolve.report.figures.assessment import ranked_ids
from fdsolve.report.figures.naming import cable_name, pair_name
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.quantities import Numbers
from fdsolve.report.words.ranking import damage, kinds
from fdsolve.rope import Rope
from fdsolve.studies.assess.limits import LimitState
from fdsolve.studies.assess.outcome import Outcome, SiteStrength
from fdsolve.studies.assess.verdict import Verdict

_LEAST_MOVE = 0.01  # a site's strength is known no better
_RESULTS = {True: "passes", False: "FAILS", None: "nothing required"}


def beside(value: float, limit: float) -> str:
    """Returns a factor to three digits, or to as many as show on which side of the limit it is."""
    texts = [supported(value, 0, digits) for digits in range(3, 17)]
    return next((text for text in texts if (float(text) < limit) == (value < limit)), texts[-1])


def factor_of(outcome: Outcome) -> str:
    return beside(outcome.residual_safety_factor, outcome.demand.limit)


@dataclass(frozen=True)
class Wording:
    """Words the numbers of one assessment."""

    verdict: Verdict

    @property
    def member(self) -> str:
        return self.verdict.case.member

    def kn(self, tension: float, most: int = 4) -> str:
        error = min(self.verdict.error_estimate, 0.01) * tension
        return supported(tension / 1e3, error / 1e4, most)

    def where(self, site: SiteStrength) -> str:
        decimals = 2 if self.verdict.case.length > 50 else 4
        return Numbers(self.verdict.solution).stretch(site.start, site.end, decimals)

    def named(self, cables: Sequence[int], x: float) -> str:
        """Returns the name of one cable or of two, with its belt end if it is in a splice."""
        case = self.verdict.case
        if len(cables) == 1:
            return cable_name(case, cables[0], x)
        return pair_name(case, cables[0], cables[1], x)

    def limit_name(self, name: str) -> str:
        return f"{self.member}s" if name == "cables" else name

    def limits(self) -> DataTable:
        rows = [self._limit(limit) for limit in self.verdict.limits]
        failing = [row for row, limit in enumerate(self.verdict.limits) if limit.margin < 1]
        return DataTable(
            ["limit", "safety factor", "required", "place", "result"], rows, flagged=failing
        )

    def _limit(self, limit: LimitState) -> list[str]:
        result = "not reached" if limit.not_shown else _RESULTS[limit.passes]
        if limit.needs:
            result = f"not judged: give {' and '.join(limit.needs)}"
        place = []
        if limit.x is not None:
            place += [self.named(limit.cables, limit.x)] if limit.cables else []
            place.append(f"x = {position(round(limit.x, 3))} m")
        if limit.factor is not None:
            factor = beside(limit.factor, limit.least)
            place = place or ["if the rubber held"]
        else:
            factor, place = "", [] if limit.needs else [f"the {self.verdict.case.noun} parts first"]
        required = f"{limit.required:g}" if limit.required else ""
        return [self.limit_name(limit.name), factor, required, ", ".join(place), result]

    def load_cases(self) -> DataTable:
        cases, outcomes = self.verdict.load_cases, self.verdict.outcomes
        columns = {
            "load case": [case.name for case in cases],
            "tension [kN]": [self.kn(case.tension) for case in cases],
            "strength [kN]": [self.kn(case.strength) for case in cases],
            "safety factor": [factor_of(outcome) for outcome in outcomes],
            "required": [f"{case.required:g}" if case.required else "" for case in cases],
            "limited by": [self.limit_name(case.limited_by) for case in cases],
            "result": [_RESULTS[case.passes] for case in cases],
        }
        return filled(columns, [row for row, case in enumerate(cases) if case.passes is False])

    def columns(self, case: Rope, sites: Sequence[SiteStrength]) -> dict[str, list[str]]:
        """Returns what every table of sites has. `case` is today's rope, or the older scan's."""
        return {
            "id": [labels(ranked_ids(self.verdict, site), 2) for site in sites],
            "x [m]": [self.where(site) for site in sites],
            "damage": damage(case, [site.site for site in sites], 5),
            "strength [kN]": [self.kn(site.strength, 3) for site in sites],
            "residual safety factor": [factor_of(site) for site in sites],
        }

    def table(self, ranks: Sequence[int], brief: bool = False) -> DataTable:
        """Returns the sites with these ranks, from 0. A `brief` table is for the first page."""
        verdict, every = self.verdict, self.verdict.sites
        sites = [every[rank] for rank in ranks]
        columns = {"site": [str(rank + 1) for rank in ranks], **self.columns(verdict.case, sites)}
        if brief:
            columns["x [m]"] = [text.partition(" ")[0] for text in columns["x [m]"]]
            del columns["strength [kN]"]
        else:
            columns["first failure [kN]"] = [self.kn(site.first_failure, 3) for site in sites]
        columns["tears at"] = [
            beside(site.tearing.safety_factor, site.demand.tearing_limit) if site.tearing else ""
            for site in sites
        ]
        if any(site.mode != "cables" for site in sites):
            columns["fails by"] = [self.limit_name(site.mode) for site in sites]
        if verdict.case.load_cases:
            columns["load case"] = [site.load_case for site in sites]
        columns["after repair"] = [
            supported(s.after_repair, 0, 3) if s.site.damaged else "" for s in sites
        ]
        if verdict.since:
            changes = [verdict.since.changes[rank] for rank in ranks]
            columns["change, and in strength"] = [
                ", ".join([change.status, *(moved(older, site) for older in change.older[:1])])
                for site, change in zip(sites, changes, strict=True)
            ]
        return filled(columns, [row for row, site in enumerate(sites) if site.falls_short])

    def listing(self, ranks: Sequence[int], most: int) -> Iterator[Block | str]:
        if ranks:
            yield self.table(ranks[:most])
        if rest := ranks[most:]:
            sites = self.verdict.sites
            failing = sum(sites[rank].falls_short for rank in rest)
            too_low = f", {failing:,} of them {self.under}" if failing else ""
            yield f"... and {len(rest):,} more{too_low}; --out lists them all in sites.csv."

    @property
    def under(self) -> str:
        """'under 5', if that is what every site must have."""
        demands = [outcome.demand for outcome in self.verdict.outcomes]
        limits = {limit for demand in demands for limit in (demand.limit, demand.tearing_limit)}
        return f"under {limits.pop():g}" if len(limits) == 1 else "under what is required"

    def files(self) -> Iterator[DataTable]:
        verdict, sites = self.verdict, self.verdict.sites
        columns = {"site": range(1, len(sites) + 1), **_in_full(verdict.case, sites)}
        columns["too low"] = ["yes" if site.falls_short else "no" for site in sites]
        if since := verdict.since:
            changes = since.changes
            columns["change"] = [change.status for change in changes]
            columns["strength before [kN]"] = [
                c.older[0].strength / 1e3 if c.older else None for c in changes
            ]
            columns["id before"] = [", ".join(i for s in c.older for i in s.ids) for c in changes]
            yield DataTable.of(_in_full(since.older.case, since.gone), "gone")
        columns |= {
            "factor against tearing [-]": [
                s.tearing.safety_factor if s.tearing else None for s in sites
            ],
            "capped by angle": ["yes" if site.capped_by_angle else "no" for site in sites],
            "splice": [site.splice or "" for site in sites],
            "load case": [site.load_case for site in sites],
            "after repair [-]": [site.after_repair for site in sites],
        }
        yield DataTable.of(columns, "sites")


def filled(columns: dict[str, list[str]], flagged: Sequence[int] = ()) -> DataTable:
    """Returns the table without its empty columns."""
    return DataTable.of({name: v for name, v in columns.items() if any(v)}, flagged=flagged)


def moved(before: Outcome, now: Outcome, least: float = _LEAST_MOVE) -> str:
    """Returns the change in strength, such as '-12 %'."""
    share = now.strength / before.strength - 1 if before.strength else 0.0
    if abs(share) < least / 2:
        return "0 %"
    return f"{100 * share:+.{int(least < _LEAST_MOVE)}f} %"


def _in_full(case: Rope, sites: Sequence[SiteStrength]) -> dict[str, Any]:
    return {
        "id": [", ".join(site.ids) for site in sites],
        "from [m]": [site.start for site in sites],
        "to [m]": [site.end for site in sites],
        "damage": kinds(case, [site.site for site in sites]),
        "cables": [numbered("cable", site.cables, len(site.cables)) for site in sites],
        "strength [kN]": [site.strength / 1e3 for site in sites],
        "residual safety factor [-]": [site.residual_safety_factor for site in sites],
        "first failure [kN]": [site.first_failure / 1e3 for site in sites],
        "fails by": [site.mode for site in sites],
    }
