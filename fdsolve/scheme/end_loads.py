"""Puts a rope's load on its ends, and refuses forces that cannot be in balance."""

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError, NoSolutionError, Problem
from fdsolve.scheme.connections import EndFace, Fixing
from fdsolve.scheme.ends import (
    SAME_FORCE,
    Ends,
    EndTerm,
    end_term,
    made_rigid,
    pulled_end,
    require_balance,
)
from fdsolve.scheme.materials import taut
from fdsolve.scheme.plane import PlaneSections
from fdsolve.scheme.support import drifts, find_anchors


def loaded_ends(plane: PlaneSections, bodies: Ints, compression_ratio: float) -> Ends:
    """Returns both ends under the load of these plane sections."""
    spans = plane.spans
    first, last = spans.connections.faces
    if compression_ratio == 0:
        _require_tension(plane)
    end = _loaded_end(plane, last, compression_ratio)
    start = _start(plane, first, compression_ratio)
    if drifts(spans):
        # A body in balance puts no force on a spring, so one spring stops its drift exactly.
        anchors = find_anchors(spans, bodies, -start.force, end.force, plane.body_forces)
        springs = np.zeros(spans.cross.count)
        springs[anchors] = spans[0].sampled("stiffness")[anchors, 0] * spans[0].slowest_decay
        start = start.anchored(springs)
    return Ends(start, end, first.having(Fixing.TIED))


def rigid_ends(plane: PlaneSections) -> Ends:
    """Returns the ends as they are beside flowing rubber, when all that is elastic is rigid."""
    first, last = plane.spans.connections.faces
    end = _loaded_end(plane, made_rigid(last), 1.0)
    if plane.spans.connections.seam:
        return Ends(_start(plane, first, 1.0), end, first.having(Fixing.TIED))
    return Ends(_start(plane, made_rigid(first), 1.0), end, first.having(Fixing.TIED))


def _loaded_end(plane: PlaneSections, face: EndFace, compression_ratio: float) -> EndTerm:
    forces, spans = plane.factor * face.force, plane.spans
    if (endless := face.having(Fixing.OPEN)).any():
        return pulled_end(endless, _far_forces(plane, spans.count - 1, compression_ratio))
    if face.having(Fixing.TIED).any():  # all are ahead by the same length, as in a clamp
        face = made_rigid(face)
    if not face.having(Fixing.HELD, Fixing.SPRING, Fixing.EQUALISED).any():
        _require_force(plane, "end")
        require_balance(face, "end", float(forces.sum()), plane.tension)
    return end_term(face, forces, plane.tension if spans.rope.load.elongation is None else None)


def _start(plane: PlaneSections, face: EndFace, compression_ratio: float) -> EndTerm:
    forces, loads = -plane.factor * face.force, plane.weights
    if (endless := face.having(Fixing.OPEN)).any():
        return pulled_end(endless, -_far_forces(plane, 0, compression_ratio))
    if (tied := face.having(Fixing.TIED)).any():
        if abs(loads.sum()) > SAME_FORCE * (plane.tension + np.abs(loads).sum()):
            message = f"their loads sum to {loads.sum() / 1e3:.6g} kN, but round a loop they must"
            raise CaseError(Problem(("zones",), f"{message} sum to 0; add what resists them"))
        return pulled_end(tied, tied * (-plane.tension / tied.sum()))
    if face.having(Fixing.PULLED).any() and drifts(plane.spans) and not face.clamped.any():
        _require_force(plane, "start")
        require_balance(face, "start", float(-forces.sum()), plane.tension + loads.sum())
    return end_term(face, forces, None)


def _require_tension(plane: PlaneSections) -> None:
    """Refuses loads that would push on cables which take no compression."""
    spans = plane.spans
    pushed = [end for end, face in enumerate(spans.connections.faces) if face.force.min() < 0]
    places = [spans.stations[-end] for end in pushed]
    if not (spans.grounded.any() or spans.rope.load.elongation is not None):
        tension = plane.tension + np.cumsum(plane.weights[::-1])[::-1]  # at each span's start
        places += spans.stations[:-1][tension < 0][-1:].tolist()
    if places:
        raise NoSolutionError(
            f"The rope is slack: its loads would push on it at x = {places[0]:.6g} m, and its "
            "cables take no compression. Give smaller loads, or a compression_ratio above 0."
        )


def _require_force(plane: PlaneSections, end: str) -> None:
    if plane.spans.rope.load.elongation is not None:
        message = f"it needs two ends that hold the rope, but at its {end} every cable is pulled"
        raise CaseError(Problem(("load", "elongation"), f"{message}; give a force"))


def _far_forces(plane: PlaneSections, span: int, compression_ratio: float) -> Floats:
    """Returns the forces of plane sections, in a span that goes on for ever."""
    force = plane.force(np.array([span]), np.zeros(1))[:, 0]
    if compression_ratio == 1 or force.min() >= 0:
        return force
    stiffness, imposed = (plane.spans[span].sampled(n)[:, 0] for n in ("stiffness", "strain"))
    kinks = np.append(np.sort(-imposed), force.sum() / stiffness.sum() - imposed.min())
    totals = [stiffness @ taut(kink + imposed, compression_ratio) for kink in kinks]
    strain = np.interp(force.sum(), totals, kinks)
    return stiffness * taut(strain + imposed, compression_ratio)
