"""What a rope's result rests on."""

import math
from collections.abc import Iterator

from fdsolve._types import Floats
from fdsolve._words import counted
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.quantities import Numbers
from fdsolve.solution.reach import slowest_decay_length


def _spread(values: Floats) -> str:
    low, high = (supported(float(v), 0, 3) for v in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def assumptions(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    case, section = result.case, result.case.cross_section
    start, end = ("open" if is_open else "clamped" for is_open in case.open_ends)
    ends = f"both ends {end}" if start == end else f"start {start}, end {end}"
    extent = "endless" if math.isinf(case.length) else f"{position(case.length)} m long, {ends}"
    yield (
        f"{counted(section.count, 'cable')} of stiffness {_spread(section.stiffness / 1e6)} MN; "
        f"{extent}; tension {numbers.kn(result.tension)} kN at the loaded end."
    )
    if case.cable.weight:
        yield (
            f"The rope hangs from x = 0, and a main cable weighs {case.cable.weight:.4g} N/m. A "
            "load factor without the weight is divided by the section's tension over the end's."
        )
    yield from case.assumed
    if len(section.links):
        basis = "" if case.rubber.thickness else " The height that shears is the layout's default."
        yield (
            f"Link stiffness {_spread(section.link_stiffness / 1e6)} MPa, over gaps of "
            f"{_spread(section.gap * 1e3)} mm.{basis}"
        )
        length = slowest_decay_length(result.model.spans)
        reach = supported(math.log(100) * length, 0, 2)
        yield f"In the undamaged section a disturbance reaches at most {reach} m (fading to 1 %)."
    friction = "; no friction on the drum" if case.drums else ""
    yield f"Cables carry only tension and rubber only shear, both linearly{friction}."
    yield (
        f"Error estimate {result.error_estimate:.1e} of the largest force, opening and shear "
        f"(method {result.method}, {result.unknowns:,} unknowns). It covers the numerics, not "
        "the model or the data."
    )
