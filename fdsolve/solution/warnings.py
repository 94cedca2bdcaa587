"""Warnings: where a result stretches the linear model, or falls short of its tolerance."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fdsolve._words import counted, numbered
from fdsolve.solution.extremes import Shear

if TYPE_CHECKING:
    from fdsolve.solution.rope import RopeSolution

LARGE_ANGLE = 1.0  # slip over gap
LARGE_FACTOR = 10.0
LARGE_STRAIN = 0.05  # no steel cable stretches this far


def warnings(result: RopeSolution) -> Iterator[str]:
    scales, error = result.extrapolation.scales, result.error_estimate
    if result.shortfall:
        yield result.shortfall
    yield from result.case.warnings
    yield from result.case.doubts
    least = result.min_force
    if least.value < -error * scales.force and result.case.cable.compression_ratio == 1:
        yield (
            f"Cable {least.cable} is in compression at x = {least.x:.6g} m "
            f"({least.value / 1e3:.3g} kN). A real cable goes slack or buckles, so the linear "
            "model does not hold there; cable.compression_ratio models that."
        )
    if (cable := result.safety_factor) and cable.value < 1:
        yield (
            f"The safety factor is {cable.value:.3g}, under 1: cable {cable.cable} would break at "
            f"x = {cable.x:.6g} m."
        )
    if (rubber := result.rubber_safety_factor) and rubber.value < 1:
        yield (
            f"The rubber's safety factor is {rubber.value:.3g}, under 1: it would tear between "
            f"{numbered('cable', rubber.cables)} at x = {rubber.x:.6g} m."
        )
    shear = result.max_shear
    yield from past_the_curve(result, shear)
    if shear.angle > LARGE_ANGLE and result.case.rubber.linear:
        yield (
            f"The shear angle reaches {shear.angle:.3g} between {numbered('cable', shear.cables)} "
            f"at x = {shear.x:.6g} m. Rubber is not linear at so large a shear; "
            "rubber.yield_stress or rubber.curve models that."
        )
    if closed := [item for item in result.breaks if item.opening < -error * scales.opening]:
        yield (
            f"The faces of {counted(len(closed), 'break')} pass through each other, first in cable "
            f"{closed[0].cable} at x = {closed[0].x:.6g} m. Real ends would meet and push."
        )
    yield from slips_of_unit(result)


def past_the_curve(result: RopeSolution, shear: Shear) -> Iterator[str]:
    if shear.angle > result.model.shear.last_angle:
        yield (
            f"The shear angle reaches {shear.angle:.3g} between {numbered('cable', shear.cables)} "
            f"at x = {shear.x:.6g} m, past the last point of rubber.curve. Beyond it the stress "
            "was taken to rise no further."
        )


def slips_of_unit(result: RopeSolution) -> Iterator[str]:
    for number, zone in enumerate(result.case.zones, 1):
        factor = zone.stiffness_factor if zone.strength_factor is None else zone.strength_factor
        if result.safety_factor and not callable(factor) and factor >= LARGE_FACTOR:
            yield f"Zone {number} is {factor:g} times as strong as its cables. Is % meant?"
    strain = result.nominal_force / result.case.cable.axial_stiffness
    if strain > LARGE_STRAIN:
        yield (
            f"The nominal force stretches a cable by {100 * strain:.3g} %, which no steel cable "
            "bears. Check the units of the load and of the stiffness."
        )
