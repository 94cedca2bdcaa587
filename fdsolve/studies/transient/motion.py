"""The rope's motion after a sudden break: its peaks, and its forces over time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fdsolve import memory
from fdsolve._rules import number_fault
from fdsolve._types import Floats, Ints, Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.errors import CaseError
from fdsolve.rope.case import Rope, Settings
from fdsolve.solution.extremes import as_json, safety_factor
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import missed
from fdsolve.solvers.threads import one_blas_thread
from fdsolve.studies.transient.peaks import Crest
from fdsolve.studies.transient.refinement import StepRefinement, default_travel
from fdsolve.studies.transient.release import Release

TOLERANCE = 1e-3
_STATIC_SHARE = 0.05  # of the tolerance, for each static state


@dataclass(frozen=True)
class PeakForce:
    value: float
    load_factor: float
    cable: int
    x: float
    time: float


@dataclass(frozen=True)
class LeastSafety:
    value: float
    cable: int
    x: float
    time: float


class Motion:
    """In SI units. If the tolerance was missed, `shortfall` says why."""

    def __init__(
        self,
        case: Rope,
        duration: float | None = None,
        tolerance: float | None = None,
        progress: Progress = silent,
    ) -> None:
        tolerance = Settings(TOLERANCE if tolerance is None else tolerance, case.method).tolerance
        if duration is not None and (expected := number_fault(duration, "positive")):
            raise CaseError(f"duration: found {duration!r}, expected {expected}, in seconds")
        static_tolerance = min(case.tolerance, _STATIC_SHARE * tolerance)
        self.release = release = Release(case, static_tolerance, progress)
        self.case, self.wave_speed = case, release.wave_speed
        self.before: RopeSolution = release.before
        self.after: RopeSolution = release.after
        self.duration_given = duration is not None
        with one_blas_thread():
            self.duration = float(duration or default_travel(release) / self.wave_speed)
            self.refinement = StepRefinement(
                release, self.duration * self.wave_speed, tolerance, progress
            )
        self.error_estimate = self.refinement.estimate
        self.shortfall = missed(tolerance, self.refinement.cause, self.error_estimate)
        self.nominal_force = self.after.nominal_force
        self.static_force = self.after.max_force.value

        records = self.refinement.records
        self.max_force = self.as_force(records["force"].peak)
        self.max_force_at_break = self.as_force(records["section"].peak)
        breaking = self.as_force(self.refinement.breaking)
        higher = breaking.value > self.max_force.value * (1 + min(self.error_estimate, 0.01))
        self.breaking_peak = breaking if higher else None
        """What a breaking cable carries beside another sudden break, if that is more still."""
        self.overshoot = self.max_force.value / self.static_force
        self.safety_factor: LeastSafety | None = None
        if weakest := records.get("utilisation"):
            used, cable, x, travel = weakest.peak
            factor = safety_factor(used)
            if factor is not None:
                self.safety_factor = LeastSafety(factor, cable + 1, x, travel / self.wave_speed)

    def as_force(self, peak: Crest) -> PeakForce:
        factor, time = peak.value / self.nominal_force, peak.travel / self.wave_speed
        return PeakForce(peak.value, factor, peak.cable + 1, peak.x, time)

    @cached_property
    def time(self) -> Floats:
        """s, from 0 to the duration. The steps are shortest until the peak has passed."""
        ways, reached = [], 0
        for run in reversed(self.refinement.runs):
            ways.append(run.step * np.arange((reached << run.level) + bool(reached), run.steps + 1))
            reached = run.periods
        return np.concatenate(ways) / self.wave_speed

    def force(self, x: ArrayLike) -> Floats:
        """N: (times, cables), or (times, points, cables). Each call takes the time steps again."""
        values = self.history(x, np.arange(self.case.cross_section.count))
        return values.reshape(len(self.time), *np.shape(x), values.shape[-1])

    def load_factor(self, x: ArrayLike) -> Floats:
        """Force over the nominal force."""
        return self.force(x) / self.nominal_force

    def history(self, x: ArrayLike, cables: Ints) -> Floats:
        """N: (times, points, cables), for these cables only, counted from 0."""
        after = self.after.state(x)
        shape = len(self.time), len(after.x), len(cables)
        what = f"The forces at {shape[1]:,} positions and {shape[0]:,} times"
        memory.require(8.0 * np.prod(shape, dtype=float), what, "Ask for fewer positions at once.")
        values, row, reached = np.empty(shape), 0, 0
        with one_blas_thread():
            for run in reversed(self.refinement.runs):
                for step, change in enumerate(run.changes(after.x)):
                    if not reached or step > reached << run.level:
                        values[row], row = change[:, cables], row + 1
                reached = run.periods
        values += self.before.state(x).force[cables].T
        values *= after.stiffness[cables].T > 0
        return values

    def summary(self) -> Json:
        """The object that `fdsolve transient --json` prints."""
        return {
            "format": SUMMARY_FORMAT,
            "title": self.case.title,
            "nominal_force": self.nominal_force,
            "max_force": as_json(self.max_force),
            "static_force": self.static_force,
            "overshoot": self.overshoot,
            "max_force_at_break": as_json(self.max_force_at_break),
            "safety_factor": as_json(self.safety_factor),
            "ids": list(dict.fromkeys(item.id for item in self.release.sudden if item.id)),
            "duration": self.duration,
            "wave_speed": self.wave_speed,
            "error_estimate": self.error_estimate,
        }
