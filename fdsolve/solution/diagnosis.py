"""Finds where a result stretches the model, or falls short of its tolerance."""

from collections.abc import Iterator

import numpy as np

from fdsolve.diagnostics import Diagnostic, doubt, note, warning
from fdsolve.rope import Rope, Zone
from fdsolve.rope.parts.ends import STEEPEST_TILT
from fdsolve.rope.parts.laws import Table, evaluate
from fdsolve.rope.parts.materials import angle_cap
from fdsolve.scheme.materials import ShearLaw
from fdsolve.solution.bends import edge_tension
from fdsolve.solution.extremes import Shear
from fdsolve.solution.rope import RopeSolution

LARGE_ANGLE = 1.0  # slip over gap
_LARGE_FACTOR = 10.0
_LARGE_STRAIN = 0.05  # no steel cable stretches this far


def diagnose(result: RopeSolution) -> tuple[Diagnostic, ...]:
    """Returns all that is to be said of the solve and of its case."""
    shortfall = [result.shortfall] if result.shortfall else []
    return (
        *shortfall,
        *result.case.diagnostics,
        *of_state(result),
        *slips_of_unit(result),
        *of_transitions(result.case),
        *([note("held-straight", gain=result.gain_if_free)] if result.gain_if_free else []),
    )


def of_state(result: RopeSolution) -> Iterator[Diagnostic]:
    """Yields the warnings on the forces and the shear that were found."""
    scales, error = result.extrapolation.scales, result.error_estimate
    least, cords = result.min_force, result.case.layout.count
    if least.value < -error * scales.force and result.case.cable.compression_ratio == 1:
        yield warning("compression", force=least, cords=cords)
    if result.safety_factor and result.safety_factor.value < 1:
        yield warning("cable-breaks", safety=result.safety_factor, cords=cords)
    if result.rubber_safety_factor and result.rubber_safety_factor.value < 1:
        yield warning("rubber-tears", safety=result.rubber_safety_factor, cords=cords)
    shear = result.max_shear
    yield from past_the_curve(result.model.shear, shear, cords)
    if shear.angle > LARGE_ANGLE and result.case.rubber.linear:
        yield warning("large-angle", shear=shear, cords=cords)
    most = angle_cap(result.case.rubber)
    if shear.angle > most and not result.case.rubber.linear:
        yield warning("past-max-angle", shear=shear, most=most, cords=cords)
    closed = [item for item in result.breaks if item.opening < -error * scales.opening]
    if closed:
        yield warning("faces-overlap", count=len(closed), first=closed[0], cords=cords)
    yield from _of_ends(result)
    yield from _loads_on_nothing(result)


def _loads_on_nothing(result: RopeSolution) -> Iterator[Diagnostic]:
    """Yields a warning if some zone's load lies where its cable has neither steel nor rubber."""
    spans = result.model.spans
    loads = [effect for effect in spans.effects if effect.property == "load"]
    for effect, (first, last) in zip(loads, spans.reach(loads).tolist(), strict=True):
        if (void := spans.void[first:last, effect.members].any(axis=1)).any():
            total = spans.sections.table("mean", "load").sum(axis=1)[spans.section] @ spans.lengths
            x = float(spans.stations[first + void.argmax()])
            yield warning("load-on-nothing", x=x, total=float(total))
            return


def _of_ends(result: RopeSolution) -> Iterator[Diagnostic]:
    for name, face in zip(("start", "end"), result.model.spans.connections.faces, strict=True):
        if face.force_on_nothing:
            yield doubt("force-on-nothing", end=name, cables=face.force_on_nothing)
        tilt = max(result.tilts.get(name, {}).values(), key=abs, default=0.0)
        if abs(tilt) > STEEPEST_TILT:
            yield doubt("large-tilt", end=name, tilt=tilt)


def past_the_curve(law: ShearLaw, shear: Shear, cords: int | None = None) -> Iterator[Diagnostic]:
    """Yields a warning if that shear is beyond the law. `cords` is the layout's count of them."""
    if shear.angle > law.last_angle:
        yield warning("past-the-curve", shear=shear, cords=cords)


def slips_of_unit(result: RopeSolution) -> Iterator[Diagnostic]:
    for number, zone in enumerate(result.case.zones, 1):
        factor = zone.stiffness_factor if zone.strength_factor is None else zone.strength_factor
        if result.safety_factor and not callable(factor) and factor >= _LARGE_FACTOR:
            yield doubt("large-factor", zone=number, factor=factor)
        elif result.safety_factor and zone.strength_factor is None and _stiffens(result, zone):
            yield doubt("stiffer-zone", zone=number)
    strain = result.nominal_force / result.case.cable.axial_stiffness
    if strain > _LARGE_STRAIN:
        yield doubt("large-strain", strain=strain)


def _stiffens(result: RopeSolution, zone: Zone) -> bool:
    law = zone.stiffness_factor
    if not callable(law):
        return law > 1
    if isinstance(law, Table):
        return max(value for _, value in law.points) > 1
    start, end = result.case.reach_of(zone)[1:3]
    if not np.isfinite(end - start):
        start, end = np.clip([start, end], *result.model.spans.extent)
    return bool(
        evaluate(law, np.linspace(start, end, 201), "stiffness_factor", False).max() > 1 + 1e-9
    )


def of_transitions(rope: Rope, running: bool = False) -> Iterator[Diagnostic]:
    """Yields each one's edge tension; if `running`, that of the load cases' too."""
    named = [(case.name, case.transition) for case in rope.load_cases if running]
    for name, transition in [*named, *(("", part) for part in rope.transitions)]:
        if transition and (tension := edge_tension(rope, transition)):
            yield note("edge-tension", tension=tension, name=name, x=transition.start)
