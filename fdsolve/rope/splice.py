"""A splice: the cords of two belt ends, laid into one another in steps."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import cycle

import numpy as np

from fdsolve import limits
from fdsolve._rules import Rules, is_whole
from fdsolve._types import Floats
from fdsolve._words import counted, metres


@dataclass(frozen=True)
class Splice:
    """Two ends of `cables` cords each: 1..N arrive, N+1..2N leave, each from the smallest y.

    Across the splice lie lanes. A lane's number in the `pattern` is the count of steps after which
    its arriving cord ends and its leaving cord begins, so lane `steps` holds only an arriving cord
    and lane 0 only a leaving one.
    """

    cables: int
    pitch: float
    steps: int
    step_length: float
    _: KW_ONLY
    butt_gap: float = 0.0
    pattern: Sequence[int] | None = None
    lane_pitch: float | None = None
    start: float = 0.0

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.count("cables", 1, limits.CABLES // 2)
            rules.count("steps", 1, limits.SPLICE_STEPS)
            rules.number("positive", "pitch", "step_length")
            rules.number("not negative", "butt_gap")
            rules.number("positive", "lane_pitch", optional=True)
            rules.number("any", "start")
            pattern = None if self.pattern is None else rules.items("pattern")
        with Rules(self) as rules:
            if self.butt_gap > self.step_length:
                message = f"found {metres(self.butt_gap)}, a gap longer than a step"
                rules.fail("butt_gap", f"{message} of {metres(self.step_length)}")
            if pattern is not None:
                if fault := self._pattern_fault(pattern):
                    rules.fail("pattern", fault)
                else:
                    rules.store("pattern", tuple(map(int, pattern)))

    def _pattern_fault(self, pattern: Sequence[int]) -> str | None:
        misfit = f"the pattern does not fit {counted(self.steps, 'step')}"
        for lane in pattern:
            if not (is_whole(lane) and 0 <= lane <= self.steps):
                return f"{misfit}: found {lane!r}, expected whole numbers from 0 to {self.steps}"
        arriving, leaving = sum(k > 0 for k in pattern), sum(k < self.steps for k in pattern)
        if arriving != leaving:
            return (
                f"{misfit}: it lays {counted(arriving, 'arriving cord')} and {leaving} leaving; "
                f"expected as many lanes of {self.steps} as of 0"
            )
        if arriving == self.cables:  # every lane is listed
            return None
        if missing := set(range(self.steps + 1)) - set(pattern):
            return (
                f"{misfit}: it has no lane {min(missing)}; a repeat has each of 0 to {self.steps}"
            )
        if len(pattern) > self.steps + 1 and 2 * arriving > self.cables:
            return (
                f"the pattern lays {arriving} of each end's {self.cables} cords; list every lane, "
                "or give a repeat that fits at least twice"
            )
        return None

    @property
    def count(self) -> int:
        return 2 * self.cables

    @property
    def end(self) -> float:
        """The x at which the last arriving cord ends."""
        return self.start + self.steps * self.step_length

    @property
    def lanes(self) -> tuple[int, ...]:
        """Every lane's number, from the smallest y. A lane that lacks a cord is left out."""
        lanes, arriving, leaving = [], self.cables, self.cables
        repeats = cycle(self.pattern or range(self.steps, -1, -1))
        while arriving or leaving:
            lane = next(repeats)
            left = arriving - (lane > 0), leaving - (lane < self.steps)
            if min(left) >= 0:
                lanes.append(lane)
                arriving, leaving = left
        return tuple(lanes)

    @property
    def lane_spacing(self) -> float:
        """The distance between lanes, given or not: `steps` cords of an end share one lane more."""
        return self.lane_pitch or self.pitch * self.steps / (self.steps + 1)

    @property
    def lane_y(self) -> Floats:
        """Where the lanes lie: about the middle of the belt, whose first cord has y = 0."""
        count = len(self.lanes)
        middle = (self.cables - 1) * self.pitch / 2
        return middle + (np.arange(count) - (count - 1) / 2) * self.lane_spacing

    @property
    def cord_y(self) -> Floats:
        """Where each of the 2N cords lies within the splice."""
        lanes, y = np.array(self.lanes), self.lane_y
        return np.concatenate([y[lanes > 0], y[lanes < self.steps]])

    @property
    def extents(self) -> Floats:
        """(cords, 2): the x at which each cord begins and ends; infinite where it does not."""
        lanes = np.array(self.lanes)
        joint = self.start + lanes * self.step_length
        clear = np.where((lanes > 0) & (lanes < self.steps), self.butt_gap / 2, 0.0)
        extents = np.tile([-np.inf, np.inf], (self.count, 1))
        extents[: self.cables, 1] = (joint - clear)[lanes > 0]
        extents[self.cables :, 0] = (joint + clear)[lanes < self.steps]
        return extents
