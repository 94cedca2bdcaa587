"""What a rope's result rests on."""

import math
from collections.abc import Iterator

import numpy as np

from fdsolve._types import Floats
from fdsolve._words import counted, numbered
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.quantities import Numbers
from fdsolve.rope import Rope, Splice
from fdsolve.solution.rope import RopeSolution
from fdsolve.solution.sites.reach import slowest_decay_length


def _spread(values: Floats) -> str:
    low, high = (supported(float(v), 0, 3) for v in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def assumptions(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    yield from modelling(result, numbers.kn(result.tension))
    yield (
        f"Error estimate {result.error_estimate:.1e} of the largest force, opening and shear "
        f"(method {result.method}, {result.unknowns:,} unknowns). It covers the numerics, not "
        "the model or the data."
    )


def modelling(result: RopeSolution, tension: str) -> Iterator[str]:
    """The rope and its laws, under a tension in kN."""
    case, section = result.case, result.case.cross_section
    where = "all the way round" if case.loop else "at the loaded end"
    yield (
        f"{counted(section.count, 'cable')} of stiffness {_spread(section.stiffness / 1e6)} MN; "
        f"{_extent(case)}; tension {tension} kN {where}."
    )
    yield from _laying(case)
    if case.cable.weight:
        yield (
            f"The rope hangs from x = 0, and a main cable weighs {case.cable.weight:.4g} N/m. A "
            "load factor without the weight is divided by the section's tension over the end's."
        )
    yield from case.assumed
    if len(section.links):
        yield _links(case)
    if len(section.links) and len(section.stretches) == 1:
        length = slowest_decay_length(result.model.spans)
        reach = supported(math.log(100) * length, 0, 2)
        linear = "" if case.rubber.linear else " small"
        yield (
            f"In the undamaged section a{linear} disturbance reaches at most {reach} m "
            "(fading to 1 %)."
        )
    yield from _laws(case)


def _extent(case: Rope) -> str:
    if case.loop:
        return (
            f"a loop of {position(case.length)} m, on which x = {position(case.length)} m is x = 0"
        )
    start, end = ("open" if is_open else "clamped" for is_open in case.open_ends)
    ends = f"both ends {end}" if start == end else f"start {start}, end {end}"
    return "endless" if math.isinf(case.length) else f"{position(case.length)} m long, {ends}"


def _laying(case: Rope) -> Iterator[str]:
    splice, stretches = case.layout, case.cross_section.stretches
    if isinstance(splice, Splice):
        ends = np.arange(1, splice.count + 1).reshape(2, -1)
        pattern = ", ".join(map(str, splice.pattern or range(splice.steps, -1, -1)))
        ours = "" if splice.pattern else " (fdsolve's default, not a standard's)"
        yield (
            f"A splice from x = {position(splice.start)} to {position(splice.end)} m, in "
            f"{counted(splice.steps, 'step')} of {1e3 * splice.step_length:.6g} mm with butt gaps "
            f"of {1e3 * splice.butt_gap:.6g} mm. Arriving: {numbered('cable', ends[0])}; leaving: "
            f"{numbered('cable', ends[1])}. They share {len(splice.lanes)} lanes, "
            f"{1e3 * splice.lane_spacing:.3g} mm apart, in the pattern {pattern}{ours}. Their "
            "sideways bend is ignored."
        )
    elif len(stretches) > 1:
        counts = [int(stretch.present.sum()) for stretch in stretches]
        first, last = position(stretches[0].end), position(stretches[-1].start)
        where = f"at x = {first} m" if first == last else f"between x = {first} and {last} m"
        many = f"{min(counts)} to " * (min(counts) < max(counts)) + str(max(counts))
        yield f"Cables begin or end {where}; a section has {many} of them."


def _links(case: Rope) -> str:
    section = case.cross_section
    gap = np.concatenate([s.gap[s.linked] for s in section.stretches])
    per_gap = section.link_stiffness * section.gap
    stiffness = np.concatenate([per_gap[s.linked] for s in section.stretches]) / gap
    basis = "" if case.rubber.thickness else " The height that shears is the layout's default."
    small = "" if case.rubber.linear else " at a small shear"
    return (
        f"Link stiffness {_spread(stiffness / 1e6)} MPa{small}, over gaps of "
        f"{_spread(gap * 1e3)} mm.{basis}"
    )


def _laws(case: Rope) -> Iterator[str]:
    rubber, ratio = case.rubber, case.cable.compression_ratio
    linear = ", both linearly" if rubber.linear and ratio == 1 else ""
    friction = "; no friction on the drum" if case.drums else ""
    yield f"Cables carry only tension and rubber only shear{linear}{friction}."
    if linear:
        return
    if rubber.curve is None:
        law = "is linear"
    elif callable(rubber.curve):
        law = "follows the given function"
    else:
        angle, stress = rubber.curve[-1]
        law = (
            f"follows the given curve, flat at {stress / 1e6:.4g} MPa past an angle of {angle:.4g}"
        )
    if rubber.yield_stress is not None:
        law += (
            f" up to its yield stress of {rubber.yield_stress / 1e6:.4g} MPa, and rises no further"
        )
    cable = f"keeps {ratio:.3g} of its stiffness in compression"
    cable = {0.0: "goes slack in compression", 1.0: "is linear"}.get(ratio, cable)
    yield (
        f"The rubber's stress {law}. A cable {cable}. These laws have no memory, which is right "
        "while the load only grows."
    )
