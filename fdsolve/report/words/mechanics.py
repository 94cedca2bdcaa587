"""The words on a rope's ends, on the loads along it, on its sideways movement and on its age."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from fdsolve._types import Floats
from fdsolve._words import numbered
from fdsolve.report.document import DataTable, Report
from fdsolve.report.figures.holds import Hold, holds, unusual_holds
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.quantities import Numbers
from fdsolve.rope.description import has_outside_forces, why_not_free
from fdsolve.rope.parts.materials import lasting_share
from fdsolve.solution.rope import RopeSolution

_ROWS_IN_TERMINAL = 24  # of a table of cables; a longer one is left to the page
_TIMES = (("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3_600), ("s", 1))


def ends_in_words(result: RopeSolution) -> str:
    """Returns such as "both ends clamped", or "start open, end tilted by 0.3°"."""
    words = {hold.name: hold.words for hold in holds(result)}
    start, end = words.get("start", "open"), words.get("end", "open")
    return f"both ends {end}" if start == end else f"start {start}, end {end}"


def at_ends(numbers: Numbers) -> Iterator[str]:
    """Yields what the cables carry at each end that is more than a plain clamp."""
    for hold in unusual_holds(numbers.result):
        force = _forces_at(numbers.result, hold)
        least, most = (hold.cables[pick(force[hold.cables])] for pick in (np.argmin, np.argmax))
        carried = f"{numbers.kn(force[most])} kN each"
        if numbers.kn(force[least]) != numbers.kn(force[most]):
            carried = (
                f"from {numbers.kn(force[least])} kN in cable {least + 1} "
                f"to {numbers.kn(force[most])} kN in cable {most + 1}"
            )
        ties = (
            f"{numbered('cable', c + 1)} {tie}" for tie, c in hold.ties.items() if tie != hold.words
        )
        how = ", ".join([hold.words, *ties])
        yield f"At the {hold.noun} ({how}) the cables carry {carried}."
    if has_outside_forces(numbers.result.case) and not numbers.result.model.ends.seam.any():
        first = numbers.result.model.spans.stations[0]
        tension = numbers.kn(float(numbers.result.force(first).sum()))
        yield f"With the zones' forces, the tension at the start is {tension} kN."


def add_end_tables(report: Report, numbers: Numbers, full: bool) -> None:
    """Adds a table of every cable's force at each such end."""
    for hold in unusual_holds(numbers.result):
        if full or len(hold.cables) <= _ROWS_IN_TERMINAL:
            force = _forces_at(numbers.result, hold)[hold.cables]
            columns: dict[str, Iterable[object]] = {
                numbers.result.case.member: (hold.cables + 1).tolist(),
                "tie": map(hold.tie_of, hold.cables.tolist()),
                "force [kN]": map(numbers.kn, force),
                "load factor": map(numbers.factor, force),
            }
            report.section(f"At the {hold.noun}", DataTable.of(columns))


def _forces_at(result: RopeSolution, hold: Hold) -> Floats:
    return result.state(hold.x, "right" if hold.name == "start" else "left").force[:, 0]


def movement(numbers: Numbers) -> Iterator[str]:
    """Yields how far a free rope shifts and twists."""
    result = numbers.result
    if not result.model.sideways:
        return
    shift, twist, scales = result.max_shift, result.max_twist, result.extrapolation.scales
    size = supported(shift.value * 1e3, result.noise * scales.shift * 1e3, 3)
    angle = supported(math.degrees(twist.value), math.degrees(result.noise * scales.twist), 3)
    shifts = f"shifts by up to {size} mm {_where(result, shift.x)}"
    twists = f"twists by up to {angle}° {_where(result, twist.x)}"
    yield (
        f"Against its start, the rope {'does not shift' if size == '0' else shifts}, "
        f"and {'does not twist' if angle == '0' else twists}."
    )


def _where(result: RopeSolution, x: float) -> str:
    """Names the place, unless the value is only approached towards an open end."""
    if x > result.model.spans.extent[1]:
        return "far beyond the damage"
    return f"at x = {position(x)} m"


def hold_and_age(result: RopeSolution) -> Iterator[str]:
    """Yields what is assumed of the rope's freedom, and of its rubber's age."""
    case = result.case
    if case.sideways == "free":
        torque = "have a torque" if case.cross_section.torque_arm.any() else "are given no torque"
        yield (
            f"The rope is free to shift and twist, and its cables {torque}. Their own stiffness "
            "in bending and torsion is left out, which overstates the movement a little."
        )
    elif not why_not_free(case):
        yield "Every cable is held straight."
    if case.age:
        lasting = f"{100 * lasting_share(case.rubber):.3g} % of its modulus"
        if math.isinf(case.age):
            yield f"The rubber has fully relaxed, to {lasting}."
        else:
            yield (
                f"The load and the damage came together, {age_in_words(case.age)} ago. The rubber "
                f"relaxes towards {lasting}. A force may have been higher at an earlier age."
            )


def age_in_words(age: float) -> str:
    """Returns such as "1000 days"."""
    unit, size = next((unit for unit in _TIMES if age >= 3 * unit[1]), _TIMES[-1])
    return f"{age / size:.4g} {unit}"
