"""An assessment's numbers as text, and its tables of sites."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fdsolve._words import labels, numbered
from fdsolve.report.document import Block, DataTable
from fdsolve.report.figures.assessment import ranked_ids
from fdsolve.report.words.digits import supported
from fdsolve.report.words.quantities import Numbers
from fdsolve.report.words.ranking import damage, kinds
from fdsolve.rope import Rope
from fdsolve.studies.assess.strength import Parting, SiteStrength
from fdsolve.studies.assess.verdict import Verdict

_LEAST_MOVE = 0.01  # a site's strength is known no better


@dataclass(frozen=True)
class Strong:
    """Words the strengths of one assessment."""

    found: Verdict

    def kn(self, tension: float, most: int = 4) -> str:
        return supported(tension / 1e3, min(self.found.error_estimate, 0.01) * tension / 1e4, most)

    def factor(self, part: Parting) -> str:
        """To three digits, or to as many as it takes to show on which side of the limit it is."""
        value, limit = part.residual_safety_factor, self.found.limit
        texts = [supported(value, 0, digits) for digits in range(3, 17)]
        return next((t for t in texts if (float(t) < limit) == (value < limit)), texts[-1])

    def where(self, site: SiteStrength) -> str:
        decimals = 2 if self.found.case.length > 50 else 4
        return Numbers(self.found.solution).stretch(site.start, site.end, decimals)

    def columns(self, case: Rope, sites: Sequence[SiteStrength]) -> dict[str, list[str]]:
        """`case` is the one that has these sites: today's, or the older scan's."""
        return {
            "id": [labels(ranked_ids(self.found, site), 2) for site in sites],
            "x [m]": [self.where(site) for site in sites],
            "damage": damage(case, sites, 5),
            "strength [kN]": [self.kn(site.strength, 3) for site in sites],
            "residual safety factor": [self.factor(site) for site in sites],
        }

    def table(self, ranks: Sequence[int], brief: bool = False) -> DataTable:
        """Of the sites with these ranks, from 0. A `brief` one is for the first page."""
        found, sites = self.found, [self.found.sites[rank] for rank in ranks]
        columns = {"site": [str(rank + 1) for rank in ranks], **self.columns(found.case, sites)}
        if brief:
            columns["x [m]"] = [text.partition(" ")[0] for text in columns["x [m]"]]
            del columns["strength [kN]"]
        else:
            columns["first failure [kN]"] = [self.kn(site.first_failure, 3) for site in sites]
        if any(site.mode != "cables" for site in sites):
            columns["fails by"] = [site.mode for site in sites]
        if found.since:
            changes = [found.since.changes[rank] for rank in ranks]
            columns["change, and in strength"] = [
                ", ".join([change.status, *(moved(older, site) for older in change.older[:1])])
                for site, change in zip(sites, changes, strict=True)
            ]
        failing = [row for row, site in enumerate(sites) if found.falls_short(site)]
        return filled(columns, failing)

    def listing(self, ranks: Sequence[int], most: int) -> Iterator[Block | str]:
        if ranks:
            yield self.table(ranks[:most])
        if rest := ranks[most:]:
            failing = sum(self.found.falls_short(self.found.sites[rank]) for rank in rest)
            too = f", {failing:,} of them under {self.found.limit:g}" * bool(failing)
            yield f"... and {len(rest):,} more{too}; --out lists them all in sites.csv."

    def files(self) -> Iterator[DataTable]:
        found = self.found
        columns = {"site": range(1, len(found.sites) + 1), **_in_full(found.case, found.sites)}
        columns["too low"] = ["yes" if found.falls_short(s) else "no" for s in found.sites]
        if found.since:
            changes = found.since.changes
            columns["change"] = [change.status for change in changes]
            columns["strength before [kN]"] = [
                c.older[0].strength / 1e3 if c.older else None for c in changes
            ]
            columns["id before"] = [", ".join(i for s in c.older for i in s.ids) for c in changes]
            yield DataTable.of(_in_full(found.since.older.solution.case, found.since.gone), "gone")
        yield DataTable.of(columns, "sites")


def filled(columns: dict[str, list[str]], flagged: Sequence[int] = ()) -> DataTable:
    """Without the empty columns."""
    return DataTable.of({name: v for name, v in columns.items() if any(v)}, flagged=flagged)


def moved(before: Parting, now: Parting, least: float = _LEAST_MOVE) -> str:
    """'-12 %'."""
    share = now.strength / before.strength - 1
    if abs(share) < least / 2:
        return "0 %"
    return f"{100 * share:+.{int(least < _LEAST_MOVE)}f} %"


def _in_full(case: Rope, sites: Sequence[SiteStrength]) -> dict[str, Any]:
    return {
        "id": [", ".join(site.ids) for site in sites],
        "from [m]": [site.start for site in sites],
        "to [m]": [site.end for site in sites],
        "damage": kinds(case, sites),
        "cables": [numbered("cable", site.cables, len(site.cables)) for site in sites],
        "strength [kN]": [site.strength / 1e3 for site in sites],
        "residual safety factor [-]": [site.residual_safety_factor for site in sites],
        "first failure [kN]": [site.first_failure / 1e3 for site in sites],
        "fails by": [site.mode for site in sites],
    }
