"""How much more a rope that was held straight would carry, if it were free to shift and twist.

Most ropes gain nothing, and a long belt must not pay for finding that out. So the solved rope is
first screened, and only then solved again, free, on its coarsest mesh. The mesh's error is the same
in both, and all but drops out of their ratio.
"""

import numpy as np

from fdsolve._types import silent
from fdsolve.errors import FdsolveError
from fdsolve.rope.description import why_not_free
from fdsolve.scheme.model import Model
from fdsolve.scheme.sideways import TWIST, FreeSection
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.fields.richardson import raw_field
from fdsolve.solvers.guard import guarded
from fdsolve.solvers.levels import Levels, LevelSolution

WORTH_TELLING = 0.01
_MOST_FACES = 50  # those with the largest forces; no other can overtake the peak by a few per cent
_SCREEN = 2.0  # on seeded ropes, the true gain came to 1.2 times the rough one at most
_TOLERANCE = 1e-2  # of that second solve; Newton's method then leaves a hundredth of this


def gain_if_free(solved: Extrapolation) -> float | None:
    """Returns the share by which the peak force would rise, if that is worth telling."""
    model = solved.model
    if model.sideways or why_not_free(model.rope) or _at_most(solved) <= WORTH_TELLING:
        return None
    free = model.let_free()
    try:
        with guarded(model.cross.count):
            coarsest = Levels(free, "auto", _TOLERANCE, silent).up_to(0)[0]
            held = solved.levels[0]
            if held.level:  # a nonlinear solve keeps only its finest levels
                held = Levels(model, "auto", _TOLERANCE, silent).up_to(0)[0]
            gain = _peak(free, coarsest) / _peak(model, held) - 1
    except FdsolveError:  # it could not hang free after all
        return None
    return gain if gain > WORTH_TELLING else None


def _peak(model: Model, solution: LevelSolution) -> float:
    batches = (mesh.spans for mesh in model.grading.meshes(solution.level))
    return max(float(raw_field(model, solution, spans).nodes.force.max()) for spans in batches)


def _at_most(solved: Extrapolation) -> float:
    """Returns a rough upper limit of the gain, from the slopes that each face would take at first.

    A slope adds slip to the links, and a slip s takes a force of about s sqrt(EF k) to undo.
    """
    model, faces = solved.model, solved.lookup.faces
    cross, section = model.cross, FreeSection(model.cross)
    faces = faces.only(np.argsort(-faces.force.max(axis=0))[:_MOST_FACES])
    tension = np.maximum(faces.force.sum(axis=0), 1e-9 * solved.scales.force)
    link = model.spans.at("link", faces.span, faces.x)
    pull = np.abs(section.arms @ (link * faces.angle * faces.gap))
    pull[TWIST] += np.abs(section.torque @ (faces.force - model.ends.end.force[:, None]))
    slopes = pull / (tension + np.square(section.arms) @ link)
    by_slip = np.abs(section.arms).T @ slopes * np.sqrt(link * cross.stiffness.max())
    by_twist = np.abs(section.torque * cross.stiffness).max() * slopes[TWIST]
    gain = _SCREEN * (by_slip.max(axis=0, initial=0.0) + by_twist)
    return float(gain.max() / solved.peaks["force"].value)
