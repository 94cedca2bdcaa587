"""What the note says of the rubber's stiffness: computed from its outline, or guessed."""

from collections.abc import Iterator

import numpy as np

from fdsolve._words import numbered
from fdsolve.report.figures.naming import cable_name, number_of
from fdsolve.report.words.digits import supported
from fdsolve.report.words.quantities import Numbers
from fdsolve.rope import Rope
from fdsolve.rope.outline.shapes import Outline, Rectangle
from fdsolve.rope.parts.belt import assumed_edge
from fdsolve.solution.outline.shape_factor import shape_factor
from fdsolve.solution.outline.shear import shear_field
from fdsolve.solution.rope import RopeSolution

_NOT_TESTED = "nothing has been compared with a test of a real rope"


def what_was_measured(case: Rope) -> str:
    """Returns the caveat on openings. Its figures are those of validation/elasticity.py."""
    lead = f"For one break in five {case.member}s"
    if case.cover:
        return (
            f"Openings and shear are only as good as the rubber's modulus. {lead}, this model's "
            f"opening is within 1 % of three-dimensional elasticity; {_NOT_TESTED}."
        )
    key = "belt.covers" if case.belt else "rubber.cover"
    return (
        f"{lead}, a guessed height left the opening 6 to 26 % below three-dimensional elasticity, "
        f"and {key} brought it within 1 %; {_NOT_TESTED}."
    )


def surface_stress(numbers: Numbers) -> Iterator[str]:
    """Yields the peak that belongs to the largest stress, which is a mean."""
    result = numbers.result
    if not (result.case.cover and result.sheared):
        return
    field = shear_field(result)
    if field is None:
        yield (
            f"Shear stresses are means across the gap. The peak on the {result.case.member}'s "
            "surface is known only where the rubber is linear and has no rubber_factor."
        )
        return
    peak, mean = field.peak, result.max_stress.stress
    judged = ", on which the rubber's safety factor rests" if result.rubber_safety_factor else ""
    yield (
        f"Where the shear stress is largest, it peaks at {numbers.rough(peak.stress / 1e6)} MPa on "
        f"the surface of {cable_name(result.case, peak.cable, peak.x)}: {peak.stress / mean:.2f} "
        f"times the mean across the gap{judged}."
    )


def papers_spring(result: RopeSolution) -> Iterator[str]:
    factor, case = shape_factor(result), result.case
    if factor is None:
        return
    cables = numbered(case.member, number_of(case, np.array(factor.cables)))
    height = "the layout's default height" if factor.height is None else f"b = {_mm(factor.height)}"
    outline, flat_papers = _outline(case), ""
    if factor.height and isinstance(outline, Rectangle) and not case.cross_section.stack_height:
        thickness = outline.top - outline.bottom
        value = factor.value * factor.height / thickness
        flat_papers = f", or {value:#.3g} with the whole thickness, {_mm(thickness)}"
    which = f"a lone break of {cables}" if factor.alone else f"the break of {cables}"
    yield (
        f"For the papers' formulas: their spring opens {which} as much if "
        f"k_G = {factor.value:#.3g} with {height}{flat_papers}."
    )


def outline_assumed(case: Rope) -> Iterator[str]:
    """Says where the links come from, and what was assumed for that."""
    if edge := assumed_edge(case.belt, case.layout, case.cable, case.rubber):
        yield str(edge)
    outline = _outline(case)
    if isinstance(outline, Rectangle):
        width, height = outline.right - outline.left, outline.top - outline.bottom
        shape = f"a rectangle of {_mm(width)} by {_mm(height)}"
    elif outline.inner:
        shape = f"a ring of {_mm(2 * outline.outer)} outside and {_mm(2 * outline.inner)} inside"
    else:
        shape = f"a full circle of {_mm(2 * outline.outer)} diameter"
    yield (
        f"The links are computed from the rubber's outline, {shape}. They also join "
        f"{case.member}s that are not neighbours."
    )


def _outline(case: Rope) -> Outline:
    solved = case.cross_section.stretches[0].solved
    assert solved
    return solved.discs.outline


def _mm(length: float) -> str:
    return f"{float(supported(length * 1e3, 0)):g} mm"
