"""The rope's motion after a sudden break: its peaks, and its forces over time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fdsolve import memory
from fdsolve._rules import number_fault
from fdsolve._threads import one_blas_thread
from fdsolve._types import Floats, Ints, Json, Progress, silent
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.diagnostics import Assumption
from fdsolve.errors import CaseError
from fdsolve.rope.case import Rope, Settings
from fdsolve.rope.parts.layouts import Custom
from fdsolve.solution.extremes import Shear, as_json, safety_factor
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.solving import missed
from fdsolve.studies.transient.peaks import Crest
from fdsolve.studies.transient.refinement import default_travel, refined
from fdsolve.studies.transient.release import Release

TOLERANCE = 1e-3
_STATIC_SHARE = 0.05  # of the tolerance, for each static state


@dataclass(frozen=True)
class PeakForce:
    """A force in N and over the nominal force, with its cable, its place in m and its time in s."""

    value: float
    load_factor: float
    cable: int
    x: float
    time: float


@dataclass(frozen=True)
class PeakShear(Shear):
    """A shear angle and its stress in Pa, between two cables, with its place in m and time in s."""

    time: float


@dataclass(frozen=True)
class LeastSafety:
    """A breaking force over the force, with its cable, its place in m and its time in s."""

    value: float
    cable: int
    x: float
    time: float


def assumed_masses(case: Rope) -> Iterator[Assumption]:
    """Yields the masses that the case does not give."""
    cords = case.layout.cables if isinstance(case.layout, Custom) else ()
    lacking = [cord for cord in cords if cord.mass is None]
    if not case.cable.mass and (lacking or not cords):
        yield Assumption("cable.mass", case.cable.mass_per_length, "the weight over g")
    elif any(cord.diameter or cord.stiffness for cord in lacking):
        yield Assumption("layout.cables.mass", "by area", "the main one's, scaled")


class Motion:
    """The peaks and the history, in SI units. If the tolerance was missed, `shortfall` says why."""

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
            self.refinement = refined(release, self.duration * self.wave_speed, tolerance, progress)
        self.max_shear = self._as_shear(self.refinement.angle.peak)
        release.model.shear.require_valid(self.max_shear.angle)
        scale = self.after.extrapolation.scales.angle
        self.sheared = self.max_shear.angle > self.after.noise * scale
        """Whether the shear is more than the error of the static states."""
        self.shear_error_estimate = self.refinement.angle_estimate if self.sheared else 1.0
        self.error_estimate = self.refinement.estimate
        self.shortfall = missed(tolerance, self.refinement.cause, self.error_estimate)
        self.nominal_force = self.after.nominal_force
        self.static_force = self.after.max_force.value

        records = self.refinement.records
        self.max_force = self._as_force(records["force"].peak)
        self.max_force_at_break = self._as_force(records["section"].peak)
        breaking = self._as_force(self.refinement.breaking)
        higher = breaking.value > self.max_force.value * (1 + min(self.error_estimate, 0.01))
        self.breaking_peak = breaking if higher else None
        """What a breaking cable carries beside another sudden break, if that is more still."""
        self.overshoot = self.max_force.value / self.static_force
        self.safety_factor: LeastSafety | None = None
        if weakest := records.get("utilisation"):
            used, cable, x, travel, _ = weakest.peak
            factor = safety_factor(used)
            if factor is not None:
                self.safety_factor = LeastSafety(factor, cable + 1, x, travel / self.wave_speed)

    def _as_force(self, peak: Crest) -> PeakForce:
        factor, time = peak.value / self.nominal_force, peak.travel / self.wave_speed
        return PeakForce(peak.value, factor, peak.member + 1, peak.x, time)

    def _as_shear(self, peak: Crest) -> PeakShear:
        if peak is self.refinement.angle.standing:
            shear = self.before.max_shear
            return PeakShear(shear.angle, shear.stress, shear.cables, shear.x, 0.0)
        model = self.release.model
        rubber = model.spans.at("rubber", np.array([peak.span]), np.array([peak.x]))[peak.member]
        stress = rubber * model.shear.modulus * model.shear(np.array([peak.value]))
        cables, time = tuple(model.cross.links[peak.member].tolist()), peak.travel / self.wave_speed
        return PeakShear(peak.value, float(stress[0]), cables, peak.x, time)

    @cached_property
    def time(self) -> Floats:
        """The times of a history, s: from 0 to the duration, closest until the peak has passed."""
        return self.step_times()

    def step_times(self) -> Floats:
        """Returns `time` anew. Reports take this, for a user may have changed that array."""
        steps: list[float] = [0.0]
        reached = 0
        for run in reversed(self.refinement.runs):
            steps += (run.step * n for n in range((reached << run.level) + 1, run.steps + 1))
            reached = run.periods
        return np.array([travel / self.wave_speed for travel in steps])

    def force(self, x: ArrayLike) -> Floats:
        """Gives each cable's force over time. Each call takes the time steps again.

        On a belt of N cords with splices, there are N cables. If any x lies within a splice there
        are 2N: the arriving cords, and then the leaving ones.

        Args:
            x: A position along the rope, or an array of them, m.

        Returns:
            The forces at each of `time`, N: (times, cables), or (times, points, cables).

        Raises:
            CaseError: If the rope has no such position.
            TooLargeError: If the array would not fit in memory.
        """
        count = self.case.cross_section.count
        if self.case.splices:
            state = self.after.state(x)
            if not state.model.spans.live[state.span, count // 2 :].any():
                count //= 2
        values = self.history(x, np.arange(count))
        return values.reshape(len(values), *np.shape(x), count)

    def load_factor(self, x: ArrayLike) -> Floats:
        """Gives each cable's force over the nominal force, over time.

        Args:
            x: A position along the rope, or an array of them, m.

        Returns:
            An array like that of `force`.

        Raises:
            CaseError: If the rope has no such position.
            TooLargeError: If the array would not fit in memory.
        """
        return self.force(x) / self.nominal_force

    def history(self, x: ArrayLike, cables: Ints) -> Floats:
        """Gives the force over time in some cables only, which takes less memory than `force`.

        Args:
            x: A position along the rope, or an array of them, m.
            cables: Their indices, counted from 0.

        Returns:
            The forces at each of `time`, N: (times, points, cables).

        Raises:
            CaseError: If the rope has no such position.
            TooLargeError: If the array would not fit in memory.
        """
        after = self.after.state(x)
        shape = len(self.step_times()), len(after.x), len(cables)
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
        np.copyto(values, 0.0, where=after.stiffness[cables].T == 0)
        if self.case.cable.compression_ratio == 0:  # what is left under zero is the mesh's error
            np.maximum(values, 0.0, out=values)
        return values

    def summary(self) -> Json:
        """Returns the object that `fdsolve transient --json` prints."""
        return {
            "format": SUMMARY_FORMAT,
            "title": self.case.title,
            "nominal_force": self.nominal_force,
            "max_force": as_json(self.max_force),
            "static_force": self.static_force,
            "overshoot": self.overshoot,
            "max_force_at_break": as_json(self.max_force_at_break),
            "safety_factor": as_json(self.safety_factor),
            "max_shear": as_json(self.max_shear),
            "ids": list(dict.fromkeys(item.id for item in self.release.sudden if item.id)),
            "duration": self.duration,
            "wave_speed": self.wave_speed,
            "error_estimate": self.error_estimate,
            "shear_error_estimate": self.shear_error_estimate,
        }
