"""A splice: the cords of two belt ends, laid into one another in steps."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from fdsolve import limits
from fdsolve._rules import Rules, is_whole
from fdsolve._types import Floats
from fdsolve._words import counted, metres
from fdsolve.errors import CaseError, Problem

SHORT_REPEATS = ("edge", "centre")


@dataclass(frozen=True)
class Splice:
    """Two ends of `cables` cords each: 1..N arrive, N+1..2N leave, each from the smallest y.

    Across the splice lie lanes. A lane's number in the `pattern` is the count of steps after which
    its arriving cord ends and its leaving cord begins, so lane `steps` holds only an arriving cord
    and lane 0 only a leaving one.

    Args:
        cables: The number of cords of one end.
        pitch: The distance between the centres of the belt's cords, m.
        steps: The number of steps.
        step_length: The length of one step, m.
        butt_gap: The gap between two cords that meet in a lane, m.
        pattern: The lanes of one repeat; by default steps, ..., 1, 0.
        lane_pitch: The distance between lanes, m; by default steps / (steps + 1) of the pitch.
        start: Where the splice begins, m.
        short_repeat: Where the last, unfilled repeat lies: at the "edge", which is the default, or
            in the "centre".

    Raises:
        CaseError: If a value is out of range, or if the pattern does not fit.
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
    short_repeat: str | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.count("cables", 1, limits.CABLES // 2)
            rules.number("positive", "pitch")
            rules.number("any", "start")
            pattern = _check_steps(rules, self)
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
        """The number of cords of both ends together."""
        return 2 * self.cables

    @property
    def end(self) -> float:
        """The x at which the last arriving cord ends, m."""
        return self.start + self.steps * self.step_length

    @property
    def lanes(self) -> tuple[int, ...]:
        """Every lane's number, from the smallest y. A lane that lacks a cord is left out."""
        full, short = self._repeats()
        before = full // 2 if self.short_repeat == "centre" else full
        return self._repeat * before + short + self._repeat * (full - before)

    @property
    def has_short_repeat(self) -> bool:
        """Whether the cords leave one repeat of the pattern unfilled, beside full ones."""
        return all(self._repeats())

    @property
    def _repeat(self) -> tuple[int, ...]:
        return tuple(self.pattern or range(self.steps, -1, -1))

    def _repeats(self) -> tuple[int, tuple[int, ...]]:
        """Returns how many repeats are full, and the lanes that the remaining cords fill."""
        full, remaining = divmod(self.cables, sum(lane > 0 for lane in self._repeat))
        short, arriving, leaving = [], remaining, remaining
        while arriving or leaving:
            for lane in self._repeat:
                needs_arriving = 1 if lane > 0 else 0
                needs_leaving = 1 if lane < self.steps else 0
                if arriving >= needs_arriving and leaving >= needs_leaving:
                    short.append(lane)
                    arriving -= needs_arriving
                    leaving -= needs_leaving
        return full, tuple(short)

    @property
    def lane_spacing(self) -> float:
        """The distance between lanes, m, whether it was given or not."""
        return self.lane_pitch or self.pitch * self.steps / (self.steps + 1)

    @property
    def lane_y(self) -> Floats:
        """Each lane's y, m. They are centred on the belt, whose first cord has y = 0."""
        count = len(self.lanes)
        middle = (self.cables - 1) * self.pitch / 2
        return middle + (np.arange(count) - (count - 1) / 2) * self.lane_spacing

    @property
    def cord_y(self) -> Floats:
        """The y of each of the 2N cords within the splice, m."""
        lanes, y = np.array(self.lanes), self.lane_y
        return np.concatenate([y[lanes > 0], y[lanes < self.steps]])

    @property
    def extents(self) -> Floats:
        """A row for each cord: the x in m at which it begins and ends, or infinity."""
        lanes = np.array(self.lanes)
        joint = self.start + lanes * self.step_length
        clear = np.where((lanes > 0) & (lanes < self.steps), self.butt_gap / 2, 0.0)
        extents = np.tile([-np.inf, np.inf], (self.count, 1))
        extents[: self.cables, 1] = (joint - clear)[lanes > 0]
        extents[self.cables :, 0] = (joint + clear)[lanes < self.steps]
        return extents


@dataclass(frozen=True)
class BeltSplice:
    """A splice that is set into a flat belt, whose cords and pitch it takes.

    Args:
        at: Where it begins along the belt, m.
        steps: The number of steps.
        step_length: The length of one step, m.
        id: Your own label, by which a list may give positions from it; by default its number.
        butt_gap: The gap between two cords that meet in a lane, m.
        pattern: The lanes of one repeat, as for `Splice`.
        lane_pitch: The distance between lanes, m; by default steps / (steps + 1) of the pitch.
        short_repeat: Where the last, unfilled repeat lies: in the "centre", which is the default,
            or at the "edge".

    Raises:
        CaseError: If a value is out of range.
    """

    at: float
    steps: int
    step_length: float
    _: KW_ONLY
    id: str = ""
    butt_gap: float = 0.0
    pattern: Sequence[int] | None = None
    lane_pitch: float | None = None
    short_repeat: str | None = None

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("any", "at")
            rules.label("id")
            _check_steps(rules, self)


def _check_steps(rules: Rules, splice: Splice | BeltSplice) -> Sequence[int] | None:
    """Checks the fields that both kinds have, and returns the pattern."""
    rules.count("steps", 1, limits.SPLICE_STEPS)
    rules.number("positive", "step_length")
    rules.number("not negative", "butt_gap")
    rules.number("positive", "lane_pitch", optional=True)
    if splice.short_repeat is not None:
        rules.choice("short_repeat", SHORT_REPEATS)
    return None if splice.pattern is None else rules.items("pattern")


class Joint(NamedTuple):
    """A splice at its place on a rope."""

    splice: Splice
    id: str
    number: int = 0  # among the case's splices, from 1; 0 if it is the layout

    @classmethod
    def set_into(
        cls, given: BeltSplice, cords: int, pitch: float, at: float, number: int
    ) -> "Joint":
        """Returns the case's splice of that number, set at `at` into a belt of those cords."""
        try:
            splice = Splice(
                cords,
                pitch,
                given.steps,
                given.step_length,
                butt_gap=given.butt_gap,
                pattern=given.pattern,
                lane_pitch=given.lane_pitch,
                start=at,
                short_repeat=given.short_repeat or "centre",
            )
        except CaseError as error:
            key = ("splices", number)
            raise CaseError(*(Problem((*key, *p.key), p.message) for p in error.problems)) from None
        return cls(splice, given.id or str(number), number)

    @property
    def name(self) -> str:
        """What a message calls it."""
        return f"splice {self.id}" if self.id else "the splice"

    @property
    def start(self) -> float:
        """Where it begins, m."""
        return self.splice.start

    @property
    def end(self) -> float:
        """Where it ends, m."""
        return self.splice.end
