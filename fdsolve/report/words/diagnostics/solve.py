"""The diagnostics of a rope's description, and of a static solve.

The fact `cords` is the layout's count of them: on a belt with splices, higher numbers are leaving.
"""

import math
from collections.abc import Callable

from fdsolve._words import by_belt_end, counted, numbered, quoted
from fdsolve.rope.checks import doubts
from fdsolve.solution.bends import EdgeTension
from fdsolve.solution.extremes import Shear


def _cable(number: int, cords: int | None) -> str:
    return by_belt_end("cable", [number], cords)


def _angle_reached(shear: Shear, cords: int | None) -> str:
    cables = by_belt_end("cable", shear.cables, cords)
    return f"The shear angle reaches {shear.angle:.3g} between {cables} at x = {shear.x:.6g} m"


def _edge_tension(tension: EdgeTension, name: str, x: float) -> str:
    which = f"the transition of {quoted(name)}" if name else f"the transition at x = {x:.6g} m"
    rule = "does not apply to it"
    if tension.rule_of_thumb is not None:
        rule = f"gives {tension.rule_of_thumb / 1e3:.3g} N/mm"
    return (
        f"In {which}, the plain belt's edge carries {tension.shear_lag / 1e3:.3g} N/mm more than "
        f"its centre. The designers' rule of thumb {rule}."
    )


WORDS: dict[str, Callable[..., str]] = {
    **doubts.WORDS,
    "short-repeat": lambda cords: (
        f"With {cords} cords, one repeat of the splice's pattern is short. It was laid at the "
        "edge, where it costs the most strength; short_repeat: centre lays it in the middle."
    ),
    "worse-end": lambda cables, x, end: (
        f"At x = {x:.6g} m both belt ends have {numbered('cable', cables)}. The damage was put in "
        f"the {end} end, which is the worse; give `end` to say which it is in."
    ),
    "tolerance": lambda tolerance, cause, estimate: (
        f"The tolerance {tolerance:g} was not reached: {cause}. "
        f"The error estimate is {estimate:.1e}."
    ),
    "compression": lambda force, cords=None: (
        f"{_cable(force.cable, cords).capitalize()} is in compression at x = {force.x:.6g} m "
        f"({force.value / 1e3:.3g} kN). A real cable goes slack or buckles, so the linear "
        "model does not hold there; cable.compression_ratio models that."
    ),
    "cable-breaks": lambda safety, cords=None: (
        f"The safety factor is {safety.value:.3g}, under 1: {_cable(safety.cable, cords)} would "
        f"break at x = {safety.x:.6g} m."
    ),
    "rubber-tears": lambda safety, cords=None: (
        f"The rubber's safety factor is {safety.value:.3g}, under 1: it would tear between "
        f"{by_belt_end('cable', safety.cables, cords)} at x = {safety.x:.6g} m."
    ),
    "past-the-curve": lambda shear, cords=None: (
        f"{_angle_reached(shear, cords)}, past the last point of rubber.curve. Beyond it the "
        "stress was taken to rise no further."
    ),
    "large-angle": lambda shear, cords=None: (
        f"{_angle_reached(shear, cords)}. Rubber is not linear at so large a shear; "
        "rubber.yield_stress or rubber.curve models that."
    ),
    "past-max-angle": lambda shear, most, cords=None: (
        f"{_angle_reached(shear, cords)}, past rubber.max_angle of {most:g}. Real rubber would "
        "tear rather than spread the load so far, so the safety factor may be too high."
    ),
    "faces-overlap": lambda count, first, cords=None: (
        f"The faces of {counted(count, 'break')} pass through each other, first in "
        f"{_cable(first.cable, cords)} at x = {first.x:.6g} m. Real ends would meet and push."
    ),
    "large-factor": lambda zone, factor: (
        f"Zone {zone} is {factor:g} times as strong as its cables. Is % meant?"
    ),
    "stiffer-zone": lambda zone: (
        f"Zone {zone} is stiffer than its cables, and was taken to be stronger by as much. Give "
        "its strength_factor: 1 if the steel is the same."
    ),
    "held-straight": lambda gain: (
        f"The rope was held straight. If it hangs free to shift and twist, its peak force is about "
        f"{100 * gain:.2g} % higher; sideways: free solves that."
    ),
    "force-on-nothing": lambda end, cables: (
        f"ends.{end} pulls {numbered('cable', cables)}, of which no steel reaches that end. The "
        "clamp was given that force."
    ),
    "load-on-nothing": lambda x, total: (
        f"From x = {x:.6g} m, a zone's load names a cable that has ended, or has neither steel nor "
        f"rubber. That part was left out, and the loads that act sum to {total / 1e3:.4g} kN."
    ),
    "large-tilt": lambda end, tilt: (
        f"ends.{end} is free to tilt, and comes to {math.degrees(tilt):.3g}°. The model holds only "
        "for a small tilt; a real clamp would tip over, or meet a stop."
    ),
    "edge-tension": _edge_tension,
    "large-strain": lambda strain: (
        f"The nominal force stretches a cable by {100 * strain:.3g} %, which no steel cable "
        "bears. Check the units of the load and of the stiffness."
    ),
}
