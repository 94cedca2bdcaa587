"""Halves the step until the peaks are known to the tolerance, or a finer run would not fit.

The first mesh has steps of a quarter of the shortest decay length; that time is a *period*. Each
further mesh halves the step, and there are at least three. In each period, the true highest value
is taken to be below the sum of:

- the highest on the finest mesh, raised for what lies between its steps and its nodes;
- a `doubt`, from the changes that the last two meshes made;
- the whole released force, while the mesh is too coarse for the ripples behind a front.

The estimate is the most by which any period's bound exceeds the peak, plus the errors of the static
states. A finer mesh runs only as long as some period can still beat the peak force. The shear angle
is found on the same meshes, and so has an estimate of its own.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fdsolve import memory
from fdsolve._types import Floats, Ints, Progress, silent
from fdsolve.errors import CaseError, TooLargeError
from fdsolve.machine import budget
from fdsolve.solvers.waves.rubber import TooSteepError
from fdsolve.studies.transient.peaks import NO_PEAK, Crest, Envelope, envelopes, first_highest
from fdsolve.studies.transient.release import Release
from fdsolve.studies.transient.run import Simulation
from fdsolve.studies.transient.standing import standing_peaks, standing_shear

MOST_WORK = 1e9  # unknowns times steps of one run: about half a minute
_FIRST_STEP = 0.25  # of the shortest decay length
_FEWEST_PERIODS = 8
_FIRST_JUDGED = 2  # two levels can agree by chance
_DOUBLINGS = 2  # of the default duration, at most
_SAFETY = 2.0
# After a way s, the ripples behind a front are about 1 / (decay² s) long. They are resolved while
# the step is no more than this many times that.
_RESOLVED = 3.0
_STEEPER = 4.0  # by this factor, room is made for a rubber that stiffens
_STEEP_ENOUGH = 8.0  # times the first slope; the usual step serves up to this
# Under this compression ratio, the angle depends on what becomes of the energy of the shocks. A
# lattice that keeps it gave angles up to this share higher, wherever the lattice converged.
_NEARLY_SLACK, _SHOCKS = 0.1, 0.03
_STALLED = 0.7  # of the coarser run's estimate; it should be about a quarter
_AT_A_STEP = (
    "a free tilt or an equaliser hands the snap's step on to whole cables, and no mesh finds a "
    "peak at such a step more closely. Allow that much, or clamp that end"
)
_ADVICE = "Give a shorter duration: the peak comes in the first swings."

Outcome = TypeVar("Outcome")


class CrestHistory:
    """What the runs so far say of one quantity. A finer run replaces the periods that it covers."""

    def __init__(self, periods: int, standing: Crest | None) -> None:
        self.standing, self.floor = standing, standing.value if standing else 0.0
        self.highest: Floats = np.zeros((3, periods))  # of the last three runs, the finest last
        self.bound: Floats = np.zeros(periods)

    def add(self, envelope: Envelope, run: Simulation) -> None:
        covered, unseen = run.periods, np.where(_ripples(run) > 1, envelope.ripple, 0.0)
        self.highest[:2, :covered] = self.highest[1:, :covered]
        self.highest[2, :covered] = np.maximum([c.value for c in envelope.crests], self.floor)
        self.bound[:covered] = np.maximum(envelope.bound + unseen, self.floor)
        self.peak = self._moving_peak(envelope)
        if self.standing and self.peak.value <= self.floor * (1 + 1e-6):
            self.peak = self.standing

    def _moving_peak(self, envelope: Envelope) -> Crest:
        return envelope.peak

    @property
    def doubt(self) -> Floats:
        """For each period, from the last two changes; the earlier should be 4 times larger."""
        earlier, last = np.abs(np.diff(self.highest, axis=0))
        # At a sharp crest the changes fall slowly, and one period's may be small by chance.
        doubt = _SAFETY * np.maximum(np.where(last > earlier / 2, 2 * last, last), earlier / 4)
        return np.asarray(sliding_window_view(np.pad(doubt, 1), 3).max(axis=1))

    @property
    def excess(self) -> Floats:
        """For each period, the share by which its true highest value may exceed the peak."""
        return np.asarray((self.bound + self.doubt) / max(self.peak.value, 1e-300) - 1)

    @property
    def estimate(self) -> float:
        """The true peak is under some period's bound, and over the lowest that the best can be."""
        return float(self.excess.max(initial=0.0))

    def open_periods(self, tolerance: float) -> int:
        """Returns how many periods the next run must cover: after them, nothing beats the peak."""
        lowest = (self.highest[2] - self.doubt).max() / max(self.peak.value, 1e-300) - 1
        undecided = np.flatnonzero(self.excess > lowest + tolerance / 2)
        return int(undecided.max(initial=self.highest[2].argmax())) + 2


class AngleHistory(CrestHistory):
    """The finer runs end when the force has peaked, and the angle may peak after that."""

    def __init__(self, periods: int, standing: Crest | None) -> None:
        super().__init__(periods, standing)
        self._crests = [NO_PEAK] * periods

    def _moving_peak(self, envelope: Envelope) -> Crest:
        self._crests[: len(envelope.crests)] = envelope.crests
        return first_highest(self._crests)


class StepRefinement:
    """The runs, of which each finer one covers only the time in which a peak may still lie."""

    def __init__(self, run: Simulation, tolerance: float, progress: Progress) -> None:
        release = run.release
        _require_room(replace(run, level=_FIRST_JUDGED))
        self._reach = _reach(run)
        standing = standing_peaks(release, self._reach)
        self.records = {
            n: CrestHistory(run.periods, standing.get(n)) for n in (*standing, "section")
        }
        self.angle = AngleHistory(run.periods, standing_shear(release))
        self._links: Ints | None = None
        self.runs: list[Simulation] = []
        self.breaking = NO_PEAK  # the most in a breaking cable, where it does not count
        self.cause: str | None = None  # why the tolerance was missed
        static = _SAFETY * release.before.error_estimate + release.after.error_estimate
        shocks = _SHOCKS if release.model.compression_ratio < _NEARLY_SLACK else 0.0
        self.estimate = math.inf
        while True:
            self._add(run, progress)
            if run.level >= _FIRST_JUDGED:
                coarser = self.estimate
                self.estimate = static + max(r.estimate for r in self.records.values())
                self.angle_estimate = static + shocks + self.angle.estimate
                if self.estimate <= tolerance:
                    return
                needed = max(record.open_periods(tolerance) for record in self.records.values())
                run = replace(run, periods=min(needed, run.periods))
                stalled = self.estimate > _STALLED * coarser and _passes_on_the_step(run)
                if cause := _AT_A_STEP if stalled else self._obstacle(run, tolerance, static):
                    self.cause = cause
                    return
            run = replace(run, level=run.level + 1)

    def _add(self, run: Simulation, progress: Progress) -> None:
        seen = envelopes(run, self._reach, progress, self._links)
        if seen.section.peak.value == -np.inf:
            member = run.release.rope.member
            raise CaseError(
                f"breaks: every {member} at the sudden breaks is itself sudden or missing, so no "
                f"other {member} is left in which to seek the peak. Make fewer of them sudden"
            )
        for name, record in self.records.items():
            record.add(seen.judged[name], run)
        self.angle.add(seen.angle, run)
        if run.level == 0:
            self._links = seen.links
        if run.level <= _FIRST_JUDGED:
            self.breaking = seen.breaking.peak
        self.runs = [earlier for earlier in self.runs if earlier.periods > run.periods] + [run]

    def _obstacle(self, run: Simulation, tolerance: float, static: float) -> str | None:
        if static > tolerance:
            return "the static states are not known that well"
        # Finer runs are of no use while the last of them would still miss the ripples.
        halvings = max(math.ceil(math.log2(max(_ripples(run)[-1], 1.0))), 1)
        if replace(run, level=run.level + halvings).work > MOST_WORK:
            if _ripples(run)[-1] > 1:
                return (
                    "without damping the fronts grow ever sharper, and a mesh fine enough for "
                    "them would take too long. Give a shorter duration"
                )
            return "a finer mesh would take too long"
        if replace(run, level=run.level + 1).bytes > budget():
            return "a finer mesh does not fit in memory"
        return None


def refined(
    release: Release, travel: float, tolerance: float, progress: Progress
) -> StepRefinement:
    """Returns the runs that find the peaks within this travel."""
    return _stable(release, travel, lambda run: StepRefinement(run, tolerance, progress))


def default_travel(release: Release) -> float:
    """Returns the first swings; more, if that is cheap, while a coarse run finds a peak rising."""
    travel = release.first_swings
    for _ in range(_DOUBLINGS):
        longer = replace(_coarsest(release, 2 * travel, 1.0), level=_FIRST_JUDGED + 1)
        if longer.work > MOST_WORK / 10 or _ripples(longer)[-1] > 1:
            break
        if _stable(release, travel, _has_peaked):
            break
        travel *= 2
    return travel


def _passes_on_the_step(run: Simulation) -> bool:
    faces = run.release.model.spans.connections.faces
    return any(
        face.passes_on and reached for face, reached in zip(faces, run.reaches_ends, strict=True)
    )


def _has_peaked(run: Simulation) -> bool:
    _require_room(run)
    seen = envelopes(run, _reach(run), silent)
    watched = list(seen.judged.values())
    if not run.release.model.shear.linear:  # yielded rubber may flow on after the force's peak
        watched.append(seen.angle)
    return all(envelope.peak.travel < 0.95 * run.travel for envelope in watched)


def _stable(release: Release, travel: float, study: Callable[[Simulation], Outcome]) -> Outcome:
    """Gives the study a first run, and a finer one whenever the rubber gets too stiff for that."""
    law = release.model.shear
    steepest = law.steepest(release.after.max_shear.angle)
    while True:
        steepest = min(_STEEPER * steepest, law.steepest())
        try:
            return study(_coarsest(release, travel, steepest))
        except TooSteepError:
            continue


def _ripples(run: Simulation) -> Floats:
    """Returns for each period the step over the longest that resolves a front's ripples."""
    way = run.first_step * np.arange(1.0, run.periods + 1)
    return np.asarray(run.step * run.release.decay(run.travel) ** 2 * way / _RESOLVED)


def _coarsest(release: Release, travel: float, steepest: float) -> Simulation:
    decay = max(release.decay(travel), 1 / release.decay_length)
    decay *= math.sqrt(max(steepest / _STEEP_ENOUGH, 1.0))
    periods = max(math.ceil(travel * decay / _FIRST_STEP - 1e-6), _FEWEST_PERIODS)
    return Simulation(release, travel / periods, periods, 0, steepest)


def _reach(run: Simulation) -> float:
    """Returns the travel after which a step in a breaking cable comes too late to show."""
    return run.travel + 3 * run.first_step


def _require_room(run: Simulation) -> None:
    seconds = run.travel / run.release.wave_speed
    size = f"{run.unknowns:.2g} unknowns and {run.steps:.2g} time steps"
    what = f"A transient of {seconds:.3g} s, with {size},"
    if run.work > MOST_WORK:
        raise TooLargeError(f"{what} would take too long. {_ADVICE}")
    memory.require(run.bytes, what, _ADVICE)
