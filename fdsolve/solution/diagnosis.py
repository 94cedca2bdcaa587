"""Finds where a result stretches the model, or falls short of its tolerance."""

from collections.abc import Iterator

from fdsolve.diagnostics import Diagnostic, doubt, warning
from fdsolve.solution.extremes import Shear
from fdsolve.solution.rope import RopeSolution

LARGE_ANGLE = 1.0  # slip over gap
_LARGE_FACTOR = 10.0
_LARGE_STRAIN = 0.05  # no steel cable stretches this far


def diagnose(result: RopeSolution) -> tuple[Diagnostic, ...]:
    """Returns all that is to be said of the solve and of its case."""
    shortfall = [result.shortfall] if result.shortfall else []
    return (*shortfall, *result.case.diagnostics, *of_state(result), *slips_of_unit(result))


def of_state(result: RopeSolution) -> Iterator[Diagnostic]:
    """Yields the warnings on the forces and the shear that were found."""
    scales, error = result.extrapolation.scales, result.error_estimate
    least = result.min_force
    if least.value < -error * scales.force and result.case.cable.compression_ratio == 1:
        yield warning("compression", force=least)
    if result.safety_factor and result.safety_factor.value < 1:
        yield warning("cable-breaks", safety=result.safety_factor)
    if result.rubber_safety_factor and result.rubber_safety_factor.value < 1:
        yield warning("rubber-tears", safety=result.rubber_safety_factor)
    shear = result.max_shear
    yield from past_the_curve(result, shear)
    if shear.angle > LARGE_ANGLE and result.case.rubber.linear:
        yield warning("large-angle", shear=shear)
    closed = [item for item in result.breaks if item.opening < -error * scales.opening]
    if closed:
        yield warning("faces-overlap", count=len(closed), first=closed[0])


def past_the_curve(result: RopeSolution, shear: Shear) -> Iterator[Diagnostic]:
    if shear.angle > result.model.shear.last_angle:
        yield warning("past-the-curve", shear=shear)


def slips_of_unit(result: RopeSolution) -> Iterator[Diagnostic]:
    for number, zone in enumerate(result.case.zones, 1):
        factor = zone.stiffness_factor if zone.strength_factor is None else zone.strength_factor
        if result.safety_factor and not callable(factor) and factor >= _LARGE_FACTOR:
            yield doubt("large-factor", zone=number, factor=factor)
    strain = result.nominal_force / result.case.cable.axial_stiffness
    if strain > _LARGE_STRAIN:
        yield doubt("large-strain", strain=strain)
