"""What a rope's result rests on."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from fdsolve._types import Floats
from fdsolve._words import counted, in_terms_of, numbered
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.mechanics import ends_in_words, hold_and_age
from fdsolve.report.words.outline import outline_assumed
from fdsolve.report.words.quantities import Numbers
from fdsolve.rope import Rope, Splice
from fdsolve.rope.assumptions import defaults_of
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


def defaults(case: Rope) -> Iterator[str]:
    """Yields the defaults of a judged rope that `modelling` has not told of."""
    told = (
        "ends",
        "rubber.thickness",
        "pattern",
        "lane_pitch",
        "cable.compression_ratio",
        "rubber.cover.edge",
    )
    for item in defaults_of(case, judged=True):
        if item.key not in told and item.name not in told:
            yield str(item)


def modelling(result: RopeSolution, tension: str) -> Iterator[str]:
    """Yields the rope and its laws, under a tension in kN."""
    return (in_terms_of(result.case.member, sentence) for sentence in _modelling(result, tension))


def _modelling(result: RopeSolution, tension: str) -> Iterator[str]:
    case, section = result.case, result.case.cross_section
    where = "all the way round" if case.loop else "at the loaded end"
    yield (
        f"{counted(case.layout.count, 'cable')} of stiffness "
        f"{_spread(section.stiffness / 1e6)} MN; "
        f"{_extent(result)}; tension {tension} kN {where}."
    )
    yield from _laying(case)
    if case.has_weight:
        yield (
            f"The {case.noun} hangs from x = 0, and a cable weighs "
            f"{_spread(section.weight)} N/m. A "
            "load factor without the weight is divided by the section's tension over the end's."
        )
    yield from case.assumed
    if case.cover:
        yield from outline_assumed(case)
    if len(section.links):
        yield _links(case)
    as_new_and_held = not (case.age or result.model.sideways)  # else it reaches further
    if len(section.links) and (len(section.stretches) == 1 or case.splices) and as_new_and_held:
        length = slowest_decay_length(result.model.spans)
        reach = supported(math.log(100) * length, 0, 2)
        linear = "" if case.rubber.linear else " small"
        yield (
            f"In the undamaged section a{linear} disturbance reaches at most {reach} m "
            "(fading to 1 %)."
        )
    yield from _laws(case)
    yield from hold_and_age(result)


def _extent(result: RopeSolution) -> str:
    case = result.case
    if case.loop:
        return (
            f"a loop of {position(case.length)} m, on which x = {position(case.length)} m is x = 0"
        )
    ends = ends_in_words(result)
    return "endless" if math.isinf(case.length) else f"{position(case.length)} m long, {ends}"


def _steps(splice: Splice) -> str:
    pattern = ", ".join(map(str, splice.pattern or range(splice.steps, -1, -1)))
    ours = "" if splice.pattern else " (fdsolve's default, not a standard's)"
    return (
        f"in {counted(splice.steps, 'step')} of {1e3 * splice.step_length:.6g} mm with "
        "butt gaps of "
        f"{1e3 * splice.butt_gap:.6g} mm. The cables share {len(splice.lanes)} lanes, "
        f"{1e3 * splice.lane_spacing:.3g} mm apart, in the pattern {pattern}{ours}"
    )


def _laying(case: Rope) -> Iterator[str]:
    joints, stretches = case.body.joints, case.cross_section.stretches
    if joints:
        if case.splices:
            kinds = Counter(_steps(joint.splice) for joint in joints)
            yield from (f"{counted(count, 'splice')} {steps}." for steps, count in kinds.items())
        else:
            (joint,) = joints
            yield (
                f"A splice from x = {position(joint.start)} to {position(joint.end)} m, "
                f"{_steps(joint.splice)}."
            )
        arriving, leaving = np.arange(1, case.cross_section.count + 1).reshape(2, -1)
        which = "the JSON and the tables' files" if case.splices else "results"
        yield (
            f"Within a splice, {which} count {numbered('cable', arriving)} as arriving and "
            f"{numbered('cable', leaving)} as leaving. Their sideways bend is ignored."
        )
    elif len(stretches) > 1:
        counts = [int(stretch.present.sum()) for stretch in stretches]
        first, last = position(stretches[0].end), position(stretches[-1].start)
        where = f"at x = {first} m" if first == last else f"between x = {first} and {last} m"
        many = " to ".join(map(str, dict.fromkeys([min(counts), max(counts)])))
        yield f"Cables begin or end {where}; a section has {many} of them."


def _links(case: Rope) -> str:
    section = case.cross_section
    gap = np.concatenate([s.gap[s.adjacent] for s in section.stretches])
    stiffness = np.concatenate([s.link_stiffness[s.adjacent] for s in section.stretches])
    is_default = not (case.rubber.thickness or case.cover)
    basis = " The height that shears is the layout's default." if is_default else ""
    between = " between neighbours" if case.cover else ""
    small = "" if case.rubber.linear else " at a small shear"
    return (
        f"Link stiffness {_spread(stiffness / 1e6)} MPa{between}{small}, over gaps of "
        f"{_spread(gap * 1e3)} mm.{basis}"
    )


def _laws(case: Rope) -> Iterator[str]:
    rubber, ratio = case.rubber_law, case.cable.compression_ratio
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
