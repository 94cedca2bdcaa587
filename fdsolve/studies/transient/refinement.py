"""Halves the step until the peaks are known to the tolerance, or a finer run would not fit."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fdsolve import memory
from fdsolve._types import Floats, Progress, silent
from fdsolve.errors import CaseError, TooLargeError
from fdsolve.machine import budget
from fdsolve.studies.transient.peaks import NO_PEAK, Crest, Envelope, envelopes
from fdsolve.studies.transient.release import Release
from fdsolve.studies.transient.run import Simulation
from fdsolve.studies.transient.standing import standing_peaks

MOST_WORK = 1e9  # unknowns times steps of one run: about half a minute
_FIRST_STEP = 0.25  # of the shortest decay length
_FEWEST_PERIODS = 8
_FIRST_JUDGED = 2  # two levels can agree by chance
_DOUBLINGS = 2  # of the default duration, at most
_SAFETY = 2.0
# After a way s, the ripples behind a front are about 1 / (decay² s) long. They are resolved while
# the step is no more than this many times that.
_RESOLVED = 3.0
_ADVICE = "Give a shorter duration: the peak comes in the first swings."


class CrestHistory:
    """What the runs so far say of one quantity. A finer run replaces the periods that it covers."""

    def __init__(self, periods: int, standing: Crest | None) -> None:
        self.standing, self.floor = standing, standing.value if standing else 0.0
        self.highest: Floats = np.zeros((3, periods))  # of the last three runs, the finest last
        self.bound: Floats = np.zeros(periods)

    def add(self, envelope: Envelope, unseen: Floats) -> None:
        """`unseen`: how high ripples may be, in each period, that this run is too coarse for."""
        covered = len(envelope.highest)
        self.highest[:2, :covered] = self.highest[1:, :covered]
        self.highest[2, :covered] = np.maximum(envelope.highest, self.floor)
        self.bound[:covered] = np.maximum(envelope.bound + unseen, self.floor)
        stands = self.standing and envelope.peak.value <= self.floor * (1 + 1e-6)
        self.peak = self.standing if self.standing and stands else envelope.peak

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
        """How many periods the next run must cover: after them, nothing can beat the peak."""
        lowest = (self.highest[2] - self.doubt).max() / max(self.peak.value, 1e-300) - 1
        undecided = np.flatnonzero(self.excess > lowest + tolerance / 2)
        return int(undecided.max(initial=self.highest[2].argmax())) + 2


class StepRefinement:
    """The runs, of which each finer one covers only the time in which a peak may still lie."""

    def __init__(self, release: Release, travel: float, tolerance: float, progress: Progress):
        run = _coarsest(release, travel)
        _require_room(replace(run, level=_FIRST_JUDGED))
        self.reach = _reach(run)
        self.standing = standing_peaks(release, self.reach)
        self.records = {
            n: CrestHistory(run.periods, self.standing.get(n)) for n in (*self.standing, "section")
        }
        self.runs: list[Simulation] = []
        self.breaking = NO_PEAK  # the most in a breaking cable, where it does not count
        self.cause: str | None = None  # why the tolerance was missed
        static = _SAFETY * release.before.error_estimate + release.after.error_estimate
        while True:
            self._add(run, progress)
            if run.level >= _FIRST_JUDGED:
                self.estimate = static + max(r.estimate for r in self.records.values())
                if self.estimate <= tolerance:
                    return
                needed = max(record.open_periods(tolerance) for record in self.records.values())
                run = replace(run, periods=min(needed, run.periods))
                if cause := self._obstacle(run, tolerance, static):
                    self.cause = cause
                    return
            run = replace(run, level=run.level + 1)

    def _add(self, run: Simulation, progress: Progress) -> None:
        found = envelopes(run, self.reach, progress)
        unresolved = _ripples(run) > 1
        for name, record in self.records.items():
            record.add(found[name], np.where(unresolved, found[name].ripple, 0.0))
        if found["section"].peak.value == -np.inf:
            raise CaseError(
                "breaks: every cable at the sudden breaks is itself sudden or missing, so no other "
                "cable is left in which to seek the peak. Make fewer of them sudden"
            )
        if run.level <= _FIRST_JUDGED:
            self.breaking = found["breaking"].peak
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


def default_travel(release: Release) -> float:
    """The first swings; longer, if that is cheap, while a coarse run finds a peak still rising."""
    travel = release.first_swings
    for _ in range(_DOUBLINGS):
        longer = replace(_coarsest(release, 2 * travel), level=_FIRST_JUDGED + 1)
        if longer.work > MOST_WORK / 10 or _ripples(longer)[-1] > 1:
            break
        run = _coarsest(release, travel)
        found = envelopes(run, _reach(run), silent)
        if all(found[name].peak.travel < 0.95 * travel for name in found.keys() - {"breaking"}):
            break
        travel *= 2
    return travel


def _ripples(run: Simulation) -> Floats:
    """For each period, the step over the longest that resolves the ripples behind a front."""
    way = run.first_step * np.arange(1.0, run.periods + 1)
    return np.asarray(run.step * run.release.decay(run.travel) ** 2 * way / _RESOLVED)


def _coarsest(release: Release, travel: float) -> Simulation:
    decay = max(release.decay(travel), 1 / release.decay_length)
    periods = max(math.ceil(travel * decay / _FIRST_STEP - 1e-6), _FEWEST_PERIODS)
    return Simulation(release, travel / periods, periods, 0)


def _reach(run: Simulation) -> float:
    """m: beyond this, no step in a breaking cable shows by the end of the run."""
    return run.travel + 3 * run.first_step


def _require_room(run: Simulation) -> None:
    seconds = run.travel / run.release.wave_speed
    size = f"{run.unknowns:.2g} unknowns and {run.steps:.2g} time steps"
    what = f"A transient of {seconds:.3g} s, with {size},"
    if run.work > MOST_WORK:
        raise TooLargeError(
            f"{what} is past the limit of {MOST_WORK:.0e} for their product. {_ADVICE}"
        )
    memory.require(run.bytes, what, _ADVICE)
