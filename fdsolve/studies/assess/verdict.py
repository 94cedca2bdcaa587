"""A rope's strengths, judged against the safety factor that it must have."""

import os
from dataclasses import dataclass

from fdsolve._types import Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.diagnostics import from_texts
from fdsolve.errors import NoSolutionError
from fdsolve.files.other_list import read_other_list
from fdsolve.rope import Rope, Splice
from fdsolve.solution.diagnosis import LARGE_ANGLE
from fdsolve.studies.assess.scans.changes import ScanComparison, compare
from fdsolve.studies.assess.strength import (
    Failure,
    Parting,
    SiteStrength,
    Strengths,
    residual_strength,
)

_STRONGER = 1.02  # beyond the error of two sites' strengths
_WHOLE_SEQUENCES = 20  # sites; 2,000 tears across a wide belt would take many megabytes


@dataclass(eq=False, kw_only=True, repr=False)
class Verdict(Strengths):
    since: ScanComparison | None = None

    @property
    def required(self) -> float | None:
        return self.case.required_safety_factor

    @property
    def limit(self) -> float:
        """The least factor that will do. Whatever is required, the rope must hold its load."""
        return max(self.required or 1.0, 1.0)

    def falls_short(self, part: Parting) -> bool:
        return part.residual_safety_factor < self.limit

    def _passes(self, part: Parting) -> bool | None:
        return None if self.required is None else not self.falls_short(part)

    @property
    def passes(self) -> bool | None:
        """None if nothing is required."""
        return self._passes(self)

    @property
    def failing(self) -> list[SiteStrength]:
        """The sites under the required safety factor, or under 1."""
        return [site for site in self.sites if self.falls_short(site)]

    @property
    def parts_elsewhere(self) -> Failure | None:
        """The failure that decides, if the rope as a whole is weaker than each of its sites."""
        if not self.sites or _STRONGER * self.strength >= self.sites[0].strength:
            return None
        return self.deciding

    @property
    def noun(self) -> str:
        case = self.case
        return "belt" if case.belt or case.loop or isinstance(case.layout, Splice) else "rope"

    @property
    def left_out(self) -> list[str]:
        """What no strength may be given without."""
        joints = "and the belt's splices" if self.noun == "belt" else "splices and end fittings"
        if isinstance(self.case.layout, Splice):
            joints = "and the belt's other splices"
        lines = [
            "The model is static, and all cables of a kind are equally strong. Not counted: "
            f"fatigue, scatter in strength, {joints}."
        ]
        if len(self.case.cross_section.stretches) > 1 and self.case.rubber.linear:
            lines.append(
                "Pull-out was not judged, for linear rubber never lets go: give "
                "rubber.yield_stress. The cords may pull out under a lower load than this strength."
            )
        if any(item.sudden for item in self.case.breaks):
            lines.append(
                "A sudden break is taken as settled. At the moment of breaking its neighbours "
                "carry more, which `fdsolve transient` gives."
            )
        if self.case.drums:
            lines.append("On a drum each cable also bends. That stress is not counted.")
        return lines

    @property
    def stretched(self) -> list[str]:
        """Most ropes part past the rubber's linear range, so this is no warning."""
        if not (self.case.rubber.linear and self.shear and self.shear.angle > LARGE_ANGLE):
            return []
        return [
            f"The rubber is taken as linear, though its angle reaches {self.shear.angle:.3g} "
            "before the rope parts; rubber.yield_stress or rubber.curve lets it yield."
        ]

    @property
    def notes(self) -> list[str]:
        """Those on reading the files, but for the accounts of the lists."""
        return [*self.case.notes, *(self.since.older.case.notes if self.since else ())]

    @property
    def reading(self) -> list[str]:
        return [*self.case.reading, *(self.since.older.case.reading if self.since else ())]

    def summary(self) -> Json:
        """The object that `fdsolve assess --json` prints."""
        sites = [
            site.place() | self._parting(site, rank < _WHOLE_SEQUENCES)
            for rank, site in enumerate(self.sites)
        ]
        if self.since:
            sites = [s | c.summary() for s, c in zip(sites, self.since.changes, strict=True)]
        return {
            "format": SUMMARY_FORMAT,
            "title": self.case.title,
            "tension": self.tension,
            "intact_strength": self.intact_strength,
            "required": self.required,
            **self._parting(self, whole=True),
            "sites": sites,
            "since": self.since.summary() if self.since else None,
            "error_estimate": self.error_estimate,
            "notes": [
                *self.reading,
                *self.notes,
                *self.case.assumed,
                *self.stretched,
                *self.left_out,
            ],
        }

    def _parting(self, part: Parting, whole: bool) -> Json:
        """If not `whole`, the sequence ends with the first cable that goes at the full strength."""
        rising = sum(failure.tension < part.strength for failure in part.sequence)
        return {
            "strength": part.strength,
            "residual_safety_factor": part.residual_safety_factor,
            "passes": self._passes(part),
            "first_failure": part.first_failure,
            "mode": part.mode,
            "failures": len(part.sequence),
            "sequence": [dict(vars(f)) for f in part.sequence[: None if whole else rising + 1]],
        }


def judge(
    rope: Rope,
    since: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
    since_sheet: str | None = None,
) -> Verdict:
    other = (
        None if since is None else read_other_list(rope, since, since_sheet)
    )  # before the long work
    found = Verdict(**vars(residual_strength(rope, progress)))
    factor = found.residual_safety_factor
    if abs(factor / found.limit - 1) <= found.error_estimate:
        found.diagnostics += tuple(
            from_texts(
                "warning",
                "close-call",
                [
                    f"The residual safety factor is within its error estimate of {found.limit:g}, "
                    "so the verdict could go either way.",
                ],
            )
        )
    if other:
        older, source = other
        try:
            then = residual_strength(older, lambda task, *n: progress(f"older list: {task}", *n))
        except NoSolutionError as error:
            raise NoSolutionError(f"With the older list, {source.short_name}: {error}") from None
        found.since = compare(then, found, source)
        found.diagnostics += tuple(found.since.diagnostics(found.sites))
    return found
