"""The table of limits: each with its safety factor, what is required of it, and its place.

To add a limit, give it a `Name`, a function in `_ROWS`, and its words in `report/words/limits.py`.
The verdict, the sites, the repairs and the JSON then heed it.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from fdsolve.rope import Rope
from fdsolve.rope.description import required_for_snap
from fdsolve.studies.assess.judging.snaps import Snap
from fdsolve.studies.assess.outcome import Outcome, least_factor
from fdsolve.studies.assess.strength import CaseStrength

Name = Literal["cables", "pull-out", "tearing", "snap", "working"]


@dataclass(frozen=True)
class LimitState:
    """One row. A judged limit without a factor is not reached before the rope parts."""

    name: Name
    factor: float | None = None
    required: float | None = None
    cables: tuple[int, ...] = ()
    x: float | None = None
    error: float = 0.0  # of the factor, as a share of it
    needs: tuple[str, ...] = ()  # the keys without which it cannot be judged
    only_shown: bool = False  # it needs nothing, but was not asked to be judged
    holds_to: float = math.inf  # without a factor: that up to which it is known to hold

    @property
    def safety_factor(self) -> float | None:
        """The factor, under the JSON's name for it."""
        return self.factor

    @property
    def judged(self) -> bool:
        return not (self.needs or self.only_shown)

    @property
    def least(self) -> float:
        """The least factor that will do, which is never under 1."""
        return least_factor(self.required)

    @property
    def margin(self) -> float:
        """The factor over the least that will do. Every other margin is the least of these."""
        return self.factor / self.least if self.judged and self.factor is not None else math.inf

    @property
    def not_shown(self) -> bool:
        """Whether the rope parts before it has shown the factor that is required of this limit."""
        return self.required is not None and self.holds_to < self.least

    @property
    def passes(self) -> bool | None:
        """None if it is not judged or not shown, or if it holds and nothing is required."""
        if self.margin < 1:
            return False
        return True if self.judged and self.required is not None and not self.not_shown else None


@dataclass(frozen=True)
class _Evidence:
    """What the limits of one load case are read from."""

    rope: Rope
    found: CaseStrength
    outcome: Outcome
    snap: Snap


def limits_of(rope: Rope, found: CaseStrength, snap: Snap) -> Mapping[Name, LimitState]:
    """Returns every limit in one load case."""
    evidence = _Evidence(rope, found, Outcome(found.whole, found.demand), snap)
    return {limit.name: limit for limit in (row(evidence) for row in _ROWS)}


def _parting(name: Name, outcome: Outcome) -> LimitState:
    """Returns the row of the limit by which the rope parts."""
    (cables, x), error = outcome.parts_at, outcome.capacity.parting.error
    factor, required = outcome.residual_safety_factor, outcome.demand.required
    return LimitState(name, factor, required, cables, x, error)


def _cables(evidence: _Evidence) -> LimitState:
    outcome, demand = evidence.outcome, evidence.found.demand
    if outcome.mode == "cables":
        return _parting("cables", outcome)
    # It pulls out first. The cables would hold what they do in rubber that never yields.
    held = max(demand.safety_factor(outcome.capacity.linear), outcome.residual_safety_factor)
    return LimitState("cables", held, demand.required, error=outcome.capacity.parting.error)


def _pull_out(evidence: _Evidence) -> LimitState:
    rope, demand, flow = evidence.rope, evidence.found.demand, evidence.found.pull_out
    if evidence.outcome.mode == "pull-out":
        return _parting("pull-out", evidence.outcome)
    if rope.rubber.linear:
        return LimitState("pull-out", needs=("rubber.pull_out",))
    if flow is None:
        return LimitState("pull-out", required=demand.required)
    middle = float(rope.course.wrap((flow.start + flow.end) / 2))
    return LimitState("pull-out", demand.safety_factor(flow.factor), demand.required, x=middle)


def _tearing(evidence: _Evidence) -> LimitState:
    outcome, required = evidence.outcome, evidence.found.demand.required_for_tearing
    if evidence.rope.rubber.shear_strength is None:
        return LimitState("tearing", needs=("rubber.shear_strength",))
    torn, run = outcome.tearing, outcome.capacity.tearing
    if torn is None or run is None:
        return LimitState("tearing", required=required, holds_to=outcome.residual_safety_factor)
    return LimitState("tearing", torn.safety_factor, required, torn.cables, torn.x, run.error)


def _snap(evidence: _Evidence) -> LimitState:
    snap, required = evidence.snap, required_for_snap(evidence.rope)
    needs = snap.needs or (() if required else ("required_factors.snap",))
    if (least := snap.safety) is None:
        return LimitState("snap", required=required, needs=needs)
    return LimitState("snap", least.value, required, (least.cable,), least.x, snap.error, needs)


def _working(evidence: _Evidence) -> LimitState:
    factors, state = evidence.rope.required_factors, evidence.found.at_work
    required = factors.working if factors else None
    if state is None:  # it was not asked for, or the rope pulls out and fails by that
        return LimitState("working", required=required, only_shown=not required, holds_to=0.0)
    least, error = state.safety, state.error
    return LimitState(
        "working", least.value, required, (least.cable,), least.x, error, only_shown=not required
    )


_ROWS: tuple[Callable[[_Evidence], LimitState], ...] = (
    _cables,
    _pull_out,
    _tearing,
    _snap,
    _working,
)


def limits_at_site(
    outcome: Outcome, of_rope: Mapping[Name, LimitState], placed: Collection[Name]
) -> list[LimitState]:
    """Returns the limits of one site in a load case.

    Its strength and its tearing are its own. Of the rope's other limits only the worst place is
    known, and the site has those that are `placed` at it.
    """
    demand, rows = outcome.demand, [_parting(outcome.mode, outcome)]
    if torn := outcome.tearing:
        required = demand.required_for_tearing
        rows.append(LimitState("tearing", torn.safety_factor, required, torn.cables, torn.x))
    rows += (of_rope[name] for name in placed if name not in ("cables", "pull-out", "tearing"))
    working = of_rope["working"]
    if working.factor is not None and "working" not in placed:
        # Where forces are proportional to the load, the first failure gives the working factor.
        # A bend or yielding rubber can only make that factor lower.
        first = max(outcome.first_failure / demand.tension, working.factor)
        rows.append(replace(working, factor=first, cables=(), x=outcome.parts_at[1]))
    return rows
