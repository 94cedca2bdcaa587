"""The table of limits: each with its safety factor, what is required of it, and its place."""

import math
from dataclasses import dataclass
from typing import Literal

from fdsolve._types import Progress
from fdsolve.diagnostics import Diagnostic, doubt, note
from fdsolve.errors import FdsolveError
from fdsolve.rope import Load, Rope
from fdsolve.scheme.pull_out import Limit
from fdsolve.studies.assess.outcome import Outcome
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

    @property
    def least(self) -> float:
        """The least factor that will do, which is never under 1."""
        return max(self.required or 1.0, 1.0)

    @property
    def margin(self) -> float:
        return math.inf if self.needs or self.factor is None else self.factor / self.least

    @property
    def passes(self) -> bool | None:
        """None if it is not judged, or if it holds and nothing is required."""
        if self.margin < 1:
            return False
        return None if self.needs or self.required is None else True


@dataclass(frozen=True)
class Snap:
    """What `transient` gives for the breaks marked sudden."""

    safety: LeastSafety | None = None
    error: float = 0.0
    needs: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


def snap_of(rope: Rope, tension: float | None, progress: Progress) -> Snap:
    """Follows the sudden breaks under this tension, or under the rope's own load."""
    required = rope.required_factors.snap if rope.required_factors else None
    needs = []
    if not any(item.sudden for item in rope.breaks):
        needs.append("a break that is sudden")
    elif not rope.cross_section.mass.all():
        needs.append("cable.mass")
    if needs:
        asked = [doubt("snap-not-judged", needs=tuple(needs))] if required else []
        return Snap(needs=tuple(needs), diagnostics=tuple(asked))
    try:
        case = rope if tension is None else rope.replace(load=Load(total=tension))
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
        rows.append(LimitState("tearing", required=demand.required_for_tearing))

    required = rope.required_factors.snap if rope.required_factors else None
    needs = snap.needs or (() if required else ("required_factors.snap",))
    if least := snap.safety:
        rows.append(LimitState("snap", least.value, required, (least.cable,), least.x, needs))
    else:
        rows.append(LimitState("snap", required=required, needs=needs))
    return tuple(rows)
