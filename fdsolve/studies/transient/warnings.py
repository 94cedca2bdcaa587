"""Warnings: where the peak of a transient is not the whole story."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fdsolve.studies.transient.motion import Motion

_IDLE = 1e-6  # of the nominal force


def warnings(motion: Motion) -> Iterator[str]:
    case, after, peak, least = motion.case, motion.after, motion.max_force, motion.safety_factor
    margin = 1 + min(2 * motion.error_estimate, 0.01)
    if motion.shortfall:
        yield motion.shortfall
    yield from (own := (*case.warnings, *case.doubts))
    if motion.release.force < _IDLE * motion.nominal_force:
        yield "The sudden breaks carry no force before they let go, so next to nothing moves."
    else:
        end = motion.duration - motion.refinement.runs[0].first_step / motion.wave_speed / 2
        if any(item and item.time > end for item in (peak, motion.max_force_at_break, least)):
            yield (
                "The peak comes at the end of the run, so the force may rise further. Give a "
                "longer duration."
            )
        elif 2 * motion.duration < (swings := motion.release.first_swings / motion.wave_speed):
            yield (
                f"The first swings take {swings * 1e3:.3g} ms, and the peak may "
                "come after the end of this run. Give a longer duration."
            )
    if least and least.value < 1:
        yield (
            f"The safety factor falls to {least.value:.3g}, under 1: cable {least.cable} would "
            f"break too, at x = {least.x:.6g} m."
        )
    elif least and least.value < (required := case.required_safety_factor or 0):
        yield f"The safety factor falls to {least.value:.4g}, under the required {required:g}."
    if breaking := motion.breaking_peak:
        yield (
            f"Cable {breaking.cable} reaches about {breaking.value / 1e3:.3g} kN at x = "
            f"{breaking.x:.6g} m, more than the peak. It does not count there, for it breaks too, "
            "and a step runs along it. Try the breaks one after the other."
        )
    if (settled := after.max_force).value > margin * peak.value:
        yield (
            f"The settled force in cable {settled.cable} at x = {settled.x:.6g} m is more than the "
            "peak, so it governs. A run that is too short gives this, as does a short rope, whose "
            "still clamps let the tension fall, or a settled peak in a cable that breaks."
        )
    elif least and (weakest := after.safety_factor) and margin * weakest.value < least.value:
        yield (
            f"Once the rope has settled, the safety factor is lower: {weakest.value:.3g}, in cable "
            f"{weakest.cable} at x = {weakest.x:.6g} m."
        )
    for text in after.warnings:
        if text not in (*own, after.shortfall):
            yield f"Once the rope has settled: {text[0].lower()}{text[1:]}"
