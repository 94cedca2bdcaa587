"""Decides which belt end a sudden break in a splice is in: the one whose snap is the worse."""

from fdsolve._types import Progress
from fdsolve.rope import Rope
from fdsolve.solution.belt_ends import with_worse_ends
from fdsolve.solution.solving import as_rope, require_rope, solve_rope
from fdsolve.studies.transient.motion import Motion
from fdsolve.studies.transient.release import refusals

_TOLERANCE = 1e-2  # the coarsest meshes reach this, and are usually far better


def ready_to_snap(case: object, duration: float | None, progress: Progress) -> Rope:
    """Returns the case as a rope in which every defect has its belt end."""
    rope = require_rope(case)
    sudden = [rope.reach_of(item) for item in rope.breaks if item.sudden]
    if not any(map(rope.tracks.undecided, sudden)) or any(refusals(rope)):
        return as_rope(rope)

    def margin(trial: Rope) -> float:
        snaps = any(item.sudden for item in trial.breaks)
        result = Motion(trial, duration, _TOLERANCE, progress) if snaps else solve_rope(trial)
        return result.safety_factor.value if result.safety_factor else -result.max_force.value

    return with_worse_ends(rope, margin)
