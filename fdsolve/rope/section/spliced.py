"""Sets splices into a belt of N cords, so that the numerics needs only 2N cables for them all.

Cables 1..N are the belt's cords. Within a splice they arrive and end, while cables N+1..2N begin
and leave, just as in the splice layout. A hair's breadth after it comes a *handover*, at which each
leaving cord goes on as the belt's cord of its number, and cables N+1..2N are free for the next.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from fdsolve.errors import CaseError, Problem
from fdsolve.rope.course import Course
from fdsolve.rope.parts.splice import Joint, Splice
from fdsolve.rope.section.arrangement import Arrangement, arrangements, merged, resolution

CLEARANCE = 1e-3
"""From a splice's end to its handover, m. Any length gives the same forces."""


def handover_of(joint: Joint, course: Course) -> float:
    """Returns where a splice's handover lies, which is never on a loop's seam."""
    x = joint.end + CLEARANCE
    on_seam = course.loop and abs(course.offset(0.0, x)) < CLEARANCE / 4
    return x - CLEARANCE / 2 if on_seam else x


def spliced_arrangements(
    joints: Sequence[Joint], diameter: float, course: Course
) -> tuple[list[Arrangement], Arrangement, tuple[float, ...]]:
    """Returns the arrangements along the whole line, the plain belt's, and the handovers."""
    kinds: dict[Splice, list[Arrangement]] = {}
    placed: list[Arrangement] = []
    for joint in joints:
        kind = replace(joint.splice, start=0.0)
        if kind not in kinds:
            kinds[kind] = arrangements(kind, merged(diameter, kind.extents))
        belt, *inside, leaving = kinds[kind]
        own = [
            part._replace(start=part.start + joint.start, end=part.end + joint.start)
            for part in inside
        ]
        placed += [*own, leaving._replace(start=own[-1].end, end=handover_of(joint, course))]
    if course.loop:
        placed = _on_one_turn(placed, course, float(resolution(diameter, course.length)))

    parts, reached = [], -math.inf
    for part in placed:
        if part.start > reached:
            parts.append(belt._replace(start=reached, end=part.start))
        parts.append(part)
        reached = part.end
    if reached < math.inf:
        parts.append(belt._replace(start=reached, end=math.inf))
    handovers = sorted(float(course.wrap(handover_of(joint, course))) for joint in joints)
    return parts, belt, tuple(handovers)


def _on_one_turn(parts: list[Arrangement], course: Course, rounding: float) -> list[Arrangement]:
    """Returns them within the first turn, where what touches the seam goes on for ever."""
    cut = [
        part._replace(
            start=-math.inf if start <= rounding else start,
            end=math.inf if end >= course.length - rounding else end,
        )
        for part in parts
        for start, end, _ in course.parts(part.start, part.end)
        if end - start > rounding
    ]
    return sorted(cut, key=lambda part: part.start)


def require_room(joints: Sequence[Joint], course: Course) -> None:
    """Refuses splices that overlap, and one that does not end on the belt."""
    following = [(joint.start, joint) for joint in joints[1:]]
    if course.loop:
        following.append((course.shifted(joints[0].start, 1), joints[0]))
    problems = [
        Problem(
            ("splices", second.number, "at"),
            f"{second.name} begins at {second.start:.10g} m, but {first.name} runs from "
            f"{first.start:.10g} m to {first.end:.10g} m; splices must not overlap or touch",
        )
        for first, (start, second) in zip(joints, following, strict=False)
        if start < first.end + 2 * CLEARANCE
    ]
    last = joints[-1]
    if not course.loop and last.end + 2 * CLEARANCE > course.length:
        message = (
            f"{last.name} ends at {last.end:.10g} m, expected it to end before the belt does, at "
            f"{course.length:.10g} m. Only on a loop may it cross that place"
        )
        problems.append(Problem(("splices", last.number, "at"), message))
    if problems:
        raise CaseError(*problems)
