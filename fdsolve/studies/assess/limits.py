"""The table of limits: each with its safety factor, what is required of it, and its place."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from fdsolve._types import Progress
from fdsolve.diagnostics import Diagnostic, doubt, note
from fdsolve.errors import FdsolveError
from fdsolve.rope import Drum, Load, Rope, Transition
from fdsolve.rope.description import required_for_snap
from fdsolve.scheme.pull_out import Limit
from fdsolve.studies.assess.load_cases import InService
from fdsolve.studies.assess.outcome import Outcome, least_factor
from fdsolve.studies.assess.states import State
from fdsolve.studies.transient.belt_ends import ready_to_snap
from fdsolve.studies.transient.diagnosis import of_duration, of_shear
from fdsolve.studies.transient.motion import LeastSafety, Motion

Name = Literal["cables", "pull-out", "tearing", "snap"]


@dataclass(frozen=True)
class LimitState:
    """One row. A judged limit without a factor is not reached before the rope parts."""

    name: Name
    factor: float | None = None
    required: float | None = None
    cables: tuple[int, ...] = ()
    x: float | None = None
    needs: tuple[str, ...] = ()  # the keys without which it is not judged
    holds_to: float = math.inf  # without a factor: that up to which it is known to hold

    @property
    def least(self) -> float:
        """The least factor that will do, which is never under 1."""
        return least_factor(self.required)

    @property
    def margin(self) -> float:
        return math.inf if self.needs or self.factor is None else self.factor / self.least

    @property
    def not_shown(self) -> bool:
        """Whether the rope parts before it has shown the factor that is required of this limit."""
        return self.required is not None and self.holds_to < self.least

    @property
    def passes(self) -> bool | None:
        """None if it is not judged or not shown, or if it holds and nothing is required."""
        if self.margin < 1:
            return False
        return None if self.needs or self.required is None or self.not_shown else True


@dataclass(frozen=True)
class Snap:
    """What `transient` gives for the breaks marked sudden."""

    safety: LeastSafety | None = None
    error: float = 0.0
    needs: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


def snaps_of(rope: Rope, cases: Sequence[InService], progress: Progress) -> list[Snap]:
    """Returns the snap in each load case: the worst of those with its bend near and far."""
    steady = cases[0].demand.tension

    @cache
    def follow(tension: float, bend: Drum | Transition | None) -> Snap:
        changes: dict[str, Any] = {} if tension == steady else {"load": Load(total=tension)}
        if bend:
            changes["drums" if isinstance(bend, Drum) else "transitions"] = [bend]
        return _snap(rope, changes, progress)

    def severity(snap: Snap) -> float:  # one that could not be followed may be the worst
        return snap.safety.value if snap.safety else -math.inf

    return [
        min((follow(case.demand.tension, bend) for bend in _bends(rope, case.state)), key=severity)
        for case in cases
    ]


def _bends(rope: Rope, state: State) -> Iterator[Drum | Transition | None]:
    """Yields a moving bend far away, centred on each sudden break, and where it is worst for it."""
    yield None
    if state.bend is None:
        return
    part, length = state.bend.part, state.bend.length
    clamped = math.isfinite(rope.length) and not rope.loop
    for x in dict.fromkeys(item.at for item in rope.breaks if item.sudden):
        starts = [x - length / 2]
        for site, fate in zip(state.local.sites, state.sites, strict=True):
            if site.holds(x) and (worst := fate.parting.steps[0].bend) is not None:
                starts.append(worst)
        for start in starts:
            on_rope = min(max(start, 0.0), rope.length - length) if clamped else start
            yield replace(part, start=float(rope.course.wrap(on_rope)))


def _snap(rope: Rope, changes: dict[str, Any], progress: Progress) -> Snap:
    """Follows the sudden breaks, in the rope with these changes."""
    required = required_for_snap(rope)
    needs = []
    if not any(item.sudden for item in rope.breaks):
        needs.append("a break that is sudden")
    elif not rope.cross_section.mass.all():
        needs.append("cable.mass")
    if needs:
        asked = [doubt("snap-not-judged", needs=tuple(needs))] if required else []
        return Snap(needs=tuple(needs), diagnostics=tuple(asked))
    try:
        case = rope.replace(**changes) if changes else rope
        motion = Motion(ready_to_snap(case, None, progress), progress=progress)
    except FdsolveError as error:
        told = doubt if required else note
        failed = told("snap-failed", cause=str(error))
        return Snap(needs=("a case that `transient` solves",), diagnostics=(failed,))
    warnings = [
        *([motion.shortfall] if motion.shortfall else []),
        *of_duration(motion),
        *of_shear(motion),
    ]
    safety, settled = motion.safety_factor, motion.after.safety_factor
    if safety and settled and settled.value < safety.value:  # the run never got so far
        warnings.append(note("settled-weaker", safety=settled))
    states = tuple(item.in_state("snap") for item in warnings)
    return Snap(safety, motion.error_estimate, (), states)


def limits_of(
    rope: Rope, outcome: Outcome, pull_out: Limit | None, snap: Snap
) -> tuple[LimitState, ...]:
    """Returns the four limits in one load case."""
    demand, (cables, x) = outcome.demand, outcome.parts_at
    parts = outcome.residual_safety_factor, demand.required, cables, x
    if outcome.mode == "pull-out":  # the cables would hold what they do in rubber that never yields
        held = max(demand.safety_factor(outcome.fate.linear), outcome.residual_safety_factor)
        rows = [LimitState("cables", held, demand.required), LimitState("pull-out", *parts)]
    elif rope.rubber.linear:
        rows = [LimitState("cables", *parts), LimitState("pull-out", needs=("rubber.pull_out",))]
    elif pull_out:
        middle = float(rope.course.wrap((pull_out.start + pull_out.end) / 2))
        flows = LimitState(
            "pull-out", demand.safety_factor(pull_out.factor), demand.required, x=middle
        )
        rows = [LimitState("cables", *parts), flows]
    else:
        rows = [LimitState("cables", *parts), LimitState("pull-out", required=demand.required)]

    if rope.rubber.shear_strength is None:
        rows.append(LimitState("tearing", needs=("rubber.shear_strength",)))
    elif torn := outcome.tearing:
        rows.append(
            LimitState(
                "tearing", torn.safety_factor, demand.required_for_tearing, torn.cables, torn.x
            )
        )
    else:
        required, parts_first = demand.required_for_tearing, outcome.residual_safety_factor
        rows.append(LimitState("tearing", required=required, holds_to=parts_first))

    required = required_for_snap(rope)
    needs = snap.needs or (() if required else ("required_factors.snap",))
    if least := snap.safety:
        rows.append(LimitState("snap", least.value, required, (least.cable,), least.x, needs))
    else:
        rows.append(LimitState("snap", required=required, needs=needs))
    return tuple(rows)
