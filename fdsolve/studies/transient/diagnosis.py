"""Finds where the peak of a transient is not the whole story."""

from collections.abc import Iterator

from fdsolve.diagnostics import Diagnostic, note, warning
from fdsolve.solution.diagnosis import of_state, slips_of_unit
from fdsolve.studies.transient.motion import Motion

_IDLE = 1e-6  # of the nominal force
ASSUMED = (note("no-damping"), note("overshoot-defined"))


def diagnose(motion: Motion) -> tuple[Diagnostic, ...]:
    """Returns all that is to be said of the run and of its case."""
    settled = (item.in_state("settled") for item in of_state(motion.after))
    return (
        *([motion.shortfall] if motion.shortfall else []),
        *motion.case.diagnostics,
        *of_duration(motion),
        *_of_peaks(motion),
        *settled,
        *slips_of_unit(motion.after),
        *ASSUMED,
    )


def of_duration(motion: Motion) -> Iterator[Diagnostic]:
    if motion.release.force < _IDLE * motion.nominal_force:
        yield warning("idle-break")
        return
    end = motion.duration - motion.refinement.runs[0].first_step / motion.wave_speed / 2
    swings = motion.release.first_swings / motion.wave_speed
    peaks = motion.max_force, motion.max_force_at_break, motion.safety_factor
    if any(peak and peak.time > end for peak in peaks):
        yield warning("peak-at-end")
    elif 2 * motion.duration < swings:
        yield warning("short-run", swings=swings)


def _of_peaks(motion: Motion) -> Iterator[Diagnostic]:
    after, least = motion.after, motion.safety_factor
    required = motion.case.required_safety_factor or 0.0
    margin = 1 + min(2 * motion.error_estimate, 0.01)
    if least and least.value < 1:
        yield warning("snap-breaks-more", least=least)
    elif least and least.value < required:
        yield warning("snap-under-required", factor=least.value, required=required)
    if motion.breaking_peak:
        yield warning("breaking-peak", peak=motion.breaking_peak)
    if after.max_force.value > margin * motion.max_force.value:
        yield warning("settled-governs", force=after.max_force)
    elif least and after.safety_factor and margin * after.safety_factor.value < least.value:
        yield warning("settled-weaker", safety=after.safety_factor)
