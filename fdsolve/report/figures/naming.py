"""What figures and notes call the section's cables.

A belt of N cords with splices has 2N cables in its section: within a splice, cables N+1..2N are the
cords that leave. A reader knows only cords 1..N, so the second N never appear by their numbers.
"""

from typing import Any

from fdsolve.rope import Rope


def numbered_count(case: Rope) -> int:
    """Returns how many cables a reader numbers."""
    section = case.cross_section
    return section.count // 2 if section.handovers else section.count


def number_of(case: Rope, cable: Any) -> Any:
    """Returns the reader's number for a cable, or for each of an array. Both count from 1."""
    return (cable - 1) % numbered_count(case) + 1


def _belt_end(case: Rope, cable: int, x: float) -> str:
    """Returns "arriving" or "leaving" within one of a belt's splices, and otherwise nothing."""
    if cable > numbered_count(case):
        return "leaving"
    course = case.course
    if case.splices and any(course.covers(j.start, j.end, x) for j in case.body.joints):
        return "arriving"
    return ""


def cable_name(case: Rope, cable: int, x: float) -> str:
    """Returns "cable 3" or "cord 3", and within a splice "arriving cord 3" or "leaving cord 3"."""
    return f"{_belt_end(case, cable, x)} {case.member} {number_of(case, cable)}".lstrip()


def short_name(case: Rope, cable: int, x: float) -> str:
    """Returns the same for a table's cell: "3", "arriving 3" or "leaving 3"."""
    return f"{_belt_end(case, cable, x)} {number_of(case, cable)}".lstrip()


def pair_name(case: Rope, a: int, b: int, x: float) -> str:
    if _belt_end(case, a, x) or _belt_end(case, b, x):
        return f"{cable_name(case, a, x)} and {cable_name(case, b, x)}"
    return f"{case.member}s {a} and {b}"


def in_header(case: Rope, cable: int) -> str:
    """Returns a cable's name in a CSV header, which programs know as "cable" in a belt too."""
    if cable > numbered_count(case):
        return f"leaving cable {number_of(case, cable)}"
    return f"cable {cable}"


def pair_in_header(case: Rope, a: int, b: int) -> str:
    if max(a, b) > numbered_count(case):
        return f"{in_header(case, a)} and {in_header(case, b)}"
    return f"cables {a} and {b}"
