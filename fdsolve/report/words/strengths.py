"""An assessment's numbers as text, and its tables of limits, of load cases and of sites."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fdsolve._words import labels, numbered
from fdsolve.report.document import Block, DataTable
from fdsolve.report.figures.assessment import ranked_ids
from fdsolve.report.figures.naming import cable_name, pair_name
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.limits import beside
from fdsolve.report.words.quantities import Numbers
from fdsolve.report.words.ranking import damage, kinds
from fdsolve.rope import Rope
from fdsolve.studies.assess.judging.limits import LimitState
from fdsolve.studies.assess.judging.ranking import JudgedSite
from fdsolve.studies.assess.judging.summary import load_case_rows
from fdsolve.studies.assess.judging.verdict import Verdict
from fdsolve.studies.assess.outcome import Outcome

_SITE_ERROR = 0.01  # A site's strength is known no better, so a smaller change is not told.
_REMOTE = 100.0  # No cable lasts to see such a factor on the load, so it is not printed.
_LONG_ROPE = 50.0  # m. On a longer one, positions are told to the centimetre.
_RESULTS = {True: "passes", False: "FAILS", None: "nothing required"}


def factor_of(outcome: Outcome) -> str:
    return beside(outcome.residual_safety_factor, outcome.demand.limit)


@dataclass(frozen=True)
class Wording:
    """Words the numbers of one assessment."""

    verdict: Verdict

    @property
    def member(self) -> str:
        return self.verdict.case.member

    @property
    def noun(self) -> str:
        return self.verdict.case.noun

    @property
    def damaged(self) -> bool:
        return any(site.site.damaged for site in self.verdict.sites)

    def kn(self, tension: float, most: int = 4) -> str:
        error = min(self.verdict.outcome.error_estimate, _SITE_ERROR) * tension
        return supported(tension / 1e3, error / 1e4, most)

    def where(self, site: JudgedSite) -> str:
        decimals = 2 if self.verdict.case.length > _LONG_ROPE else 4
        return Numbers(self.verdict.solution).stretch(site.site.start, site.site.end, decimals)

    def named(self, cables: Sequence[int], x: float) -> str:
        """Returns the name of one cable or of two, with its belt end if it is in a splice."""
        case = self.verdict.case
        if len(cables) == 1:
            return cable_name(case, cables[0], x)
        return pair_name(case, cables[0], cables[1], x)

    def limit_name(self, name: str) -> str:
        return f"{self.member}s" if name == "cables" else name

    def limits(self) -> DataTable:
        """Returns the limits that apply, in the load case with the least margin."""
        limits = list(filter(self._applies, self.verdict.judgement.governing.limits.values()))
        return DataTable(
            ["limit", "safety factor", "required", "place", "result"],
            [self._limit(limit) for limit in limits],
            flagged=[row for row, limit in enumerate(limits) if limit.margin < 1],
        )

    def _applies(self, limit: LimitState) -> bool:
        """Tells whether a limit could bear on this rope. The JSON has them all."""
        verdict = self.verdict
        if limit is verdict.judgement.governing.limit or limit.margin < 1:
            return True
        if limit.name == "pull-out":
            remote = limit.judged and (limit.factor is None or limit.factor > _REMOTE)
            return verdict.could_pull_out and not remote
        if limit.name == "tearing":
            return limit.judged or verdict.solution.sheared
        if limit.name == "snap":
            return bool(limit.required) or any(item.sudden for item in verdict.case.breaks)
        return limit.judged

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
            factor, place = "", [] if limit.needs else [f"the {self.noun} parts first"]
        required = f"{limit.required:g}" if limit.required else ""
        return [self.limit_name(limit.name), factor, required, ", ".join(place), result]

    def load_cases(self) -> DataTable:
        rows, cases = load_case_rows(self.verdict), self.verdict.judgement.load_cases
        columns = {
            "load case": [row.name for row in rows],
            "tension [kN]": [self.kn(row.tension) for row in rows],
            "strength [kN]": [self.kn(row.strength) for row in rows],
            "residual factor": [factor_of(case.outcome) for case in cases],
            "required": [f"{row.required:g}" if row.required else "" for row in rows],
            "factor at work": [
                beside(row.working.value, case.limits["working"].least) if row.working else ""
                for row, case in zip(rows, cases, strict=True)
            ],
        }
        if any(case.found.bend for case in cases):
            columns["least force [kN]"] = [
                supported(row.min_force.value / 1e3, 0, 3) if row.min_force else "" for row in rows
            ]
        if len({row.rubber for row in rows}) > 1:
            columns["rubber"] = [row.rubber or "" for row in rows]
        if any(row.limited_by != "cables" for row in rows):
            columns["limited by"] = [self.limit_name(row.limited_by) for row in rows]
        columns["result"] = [_RESULTS[row.passes] for row in rows]
        return filled(columns, [number for number, row in enumerate(rows) if row.passes is False])

    def columns(self, case: Rope, sites: Sequence[JudgedSite]) -> dict[str, list[str]]:
        """Returns what every table of sites has. `case` is today's rope, or the older scan's."""
        return {
            "id": [labels(ranked_ids(self.verdict, site), 2) for site in sites],
            "x [m]": [self.where(site) for site in sites],
            "damage": damage(case, [site.site for site in sites], 5),
            "strength [kN]": [self.kn(site.outcome.strength, 3) for site in sites],
            "residual safety factor": [factor_of(site.outcome) for site in sites],
        }

    def table(self, ranks: Sequence[int], brief: bool = False) -> DataTable:
        """Returns the sites with these ranks, from 0. A `brief` table is for the first page."""
        verdict = self.verdict
        sites = [verdict.sites[rank] for rank in ranks]
        outcomes = [site.outcome for site in sites]
        columns = {"site": [str(rank + 1) for rank in ranks], **self.columns(verdict.case, sites)}
        if brief:
            columns["x [m]"] = [text.partition(" ")[0] for text in columns["x [m]"]]
            del columns["strength [kN]"]
        else:
            first = [self.kn(outcome.first_failure, 3) for outcome in outcomes]
            columns["first failure [kN]"] = first if first != columns["strength [kN]"] else []
        columns["without relief"] = [self.without_relief(site) for site in sites]
        columns["tears at"] = [
            beside(o.tearing.safety_factor, o.demand.tearing_limit) if o.tearing else ""
            for o in outcomes
        ]
        if any(outcome.mode != "cables" for outcome in outcomes):
            columns["fails by"] = [self.limit_name(outcome.mode) for outcome in outcomes]
        if verdict.case.load_cases:
            columns["load case"] = [outcome.load_case for outcome in outcomes]
        if verdict.since:
            changes = [verdict.since.changes[rank] for rank in ranks]
            columns["change, and in strength"] = [
                ", ".join([change.status, *(moved(old.outcome, now) for old in change.older[:1])])
                for now, change in zip(outcomes, changes, strict=True)
            ]
        columns["remark"] = [self._remark(site) for site in sites]
        marked = (site.falls_short or verdict.needs_repair(site) for site in sites)
        return filled(columns, [row for row, is_marked in enumerate(marked) if is_marked])

    def without_relief(self, site: JudgedSite) -> str:
        """Returns its factor without relief, if that differs by more than its error."""
        relief, listed = self.verdict.relief, site.outcome
        sharp = relief.of_sites.get(site)
        differs = sharp and sharp.strength < (1 - _SITE_ERROR) * listed.strength
        if sharp is None or not (differs or site in relief.relieved):
            return ""
        return beside(sharp.residual_safety_factor, listed.demand.limit)

    def _remark(self, site: JudgedSite) -> str:
        """Returns what is wrong with a site, where its own numbers do not show that."""
        limit = site.limit
        if site.falls_short and limit.name not in (site.outcome.mode, "tearing"):
            return f"{limit.name}: {beside(limit.factor or 0.0, limit.least)}"
        if self.verdict.needs_repair(site) and not site.falls_short:
            return "repair too"
        return "holds only by relief" if site in self.verdict.relief.relieved else ""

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
        judged = (limit for limit in self.verdict.judgement.every_limit if limit.judged)
        limits = {limit.least for limit in judged if limit.required or limit.factor is not None}
        return f"under {limits.pop():g}" if len(limits) == 1 else "under what is required"

    def files(self) -> Iterator[DataTable]:
        verdict, sites = self.verdict, self.verdict.sites
        outcomes = [site.outcome for site in sites]
        columns = {"site": range(1, len(sites) + 1), **_in_full(verdict.case, sites)}
        columns["too low"] = [_answer(site.falls_short) for site in sites]
        if since := verdict.since:
            older = [change.older for change in since.changes]
            columns["change"] = [change.status for change in since.changes]
            columns["strength before [kN]"] = [
                own[0].outcome.strength / 1e3 if own else None for own in older
            ]
            columns["id before"] = [", ".join(i for s in own for i in s.site.ids) for own in older]
            yield DataTable.of(_in_full(since.older.rope, since.gone), "gone")
        sharp = [verdict.relief.of_sites.get(site) for site in sites]
        columns |= {
            "factor against tearing [-]": [
                o.tearing.safety_factor if o.tearing else None for o in outcomes
            ],
            "capped by angle": [_answer(outcome.capped_by_angle) for outcome in outcomes],
            "splice": [site.splice or "" for site in sites],
            "load case": [outcome.load_case for outcome in outcomes],
            "after repair [-]": [verdict.after_repair[site] for site in sites],
            "limited by": [site.limit.name for site in sites],
            "without relief [-]": [own.residual_safety_factor if own else None for own in sharp],
            "holds by relief": [_answer(site in verdict.relief.relieved) for site in sites],
            "needs repair": [_answer(verdict.needs_repair(site)) for site in sites],
        }
        yield DataTable.of(columns, "sites")


def _answer(is_so: bool) -> str:
    return "yes" if is_so else "no"


def filled(columns: dict[str, list[str]], flagged: Sequence[int] = ()) -> DataTable:
    """Returns the table without its empty columns."""
    return DataTable.of({name: v for name, v in columns.items() if any(v)}, flagged=flagged)


def moved(before: Outcome, now: Outcome, least: float = _SITE_ERROR) -> str:
    """Returns the change in strength, such as '-12 %'."""
    share = now.strength / before.strength - 1 if before.strength else 0.0
    if abs(share) < least / 2:
        return "0 %"
    return f"{100 * share:+.{int(least < _SITE_ERROR)}f} %"


def _in_full(case: Rope, judged: Sequence[JudgedSite]) -> dict[str, Any]:
    sites, outcomes = [site.site for site in judged], [site.outcome for site in judged]
    return {
        "id": [", ".join(site.ids) for site in sites],
        "from [m]": [site.start for site in sites],
        "to [m]": [site.end for site in sites],
        "damage": kinds(case, sites),
        "cables": [numbered("cable", site.cables, len(site.cables)) for site in sites],
        "strength [kN]": [outcome.strength / 1e3 for outcome in outcomes],
        "residual safety factor [-]": [outcome.residual_safety_factor for outcome in outcomes],
        "first failure [kN]": [outcome.first_failure / 1e3 for outcome in outcomes],
        "fails by": [outcome.mode for outcome in outcomes],
    }
