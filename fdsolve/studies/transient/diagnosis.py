"""Finds where the peak of a transient is not the whole story."""

from collections.abc import Iterator

from fdsolve.diagnostics import Diagnostic, note, warning
from fdsolve.rope import Rope
from fdsolve.rope.description import required_for_snap
from fdsolve.rope.parts.materials import angle_cap
from fdsolve.solution.diagnosis import LARGE_ANGLE, of_state, past_the_curve, slips_of_unit
from fdsolve.studies.transient.motion import Motion

_IDLE = 1e-6  # of the nominal force
_ROUGH_SHEAR = 0.1  # an error estimate


def diagnose(motion: Motion) -> tuple[Diagnostic, ...]:
    """Returns all that is to be said of the run and of its case."""
    settled = [item.in_state("settled") for item in of_state(motion.after)]
    told = {item.code for item in settled}
    return (
        *([motion.shortfall] if motion.shortfall else []),
        *motion.case.diagnostics,
        *of_duration(motion),
        *_of_peaks(motion),
        *settled,
        *(item.in_state("snap") for item in of_shear(motion) if item.code not in told),
        *slips_of_unit(motion.after),
        *assumed(motion.case),
    )


def assumed(case: Rope) -> Iterator[Diagnostic]:
    """Yields the notes on what the motion leaves out."""
    yield note("no-damping")
    if not case.rubber.linear:
        yield note("stays-elastic")
    if case.cable.compression_ratio < 1:
        yield note("slack-stays-elastic")
    yield note("overshoot-defined")


def required_factor(case: Rope) -> float | None:
    """Returns what the snap's safety factor is compared with: its own requirement, if given."""
    own = required_for_snap(case)
    return own or case.required_safety_factor


def at_the_end(motion: Motion, time: float) -> bool:
    """Tells whether a peak at this time may still be rising when the run ends."""
    return time > motion.duration - motion.refinement.runs[0].first_step / motion.wave_speed / 2


def of_duration(motion: Motion) -> Iterator[Diagnostic]:
    """Yields a warning if the run may have missed the peak, or if there is none to find."""
    if motion.release.force < _IDLE * motion.nominal_force:
        yield warning("idle-break")
        return
    swings = motion.release.first_swings / motion.wave_speed
    peaks = motion.max_force, motion.max_force_at_break, motion.safety_factor
    if any(peak and at_the_end(motion, peak.time) for peak in peaks):
        yield warning("peak-at-end")
    elif 2 * motion.duration < swings:
        yield warning("short-run", swings=swings)


def of_shear(motion: Motion) -> Iterator[Diagnostic]:
    """Yields the warnings on the largest shear during the run."""
    shear, rubber = motion.max_shear, motion.case.rubber
    if rubber.shear_strength and shear.stress > rubber.shear_strength:
        yield warning("snap-tears", shear=shear, strength=rubber.shear_strength)
    yield from past_the_curve(motion.release.model.shear, shear)
    most = angle_cap(rubber)
    if rubber.linear and shear.angle > LARGE_ANGLE:
        yield warning("large-angle", shear=shear)
    elif not rubber.linear and shear.angle > most:
        yield warning("past-max-angle", shear=shear, most=most)
    if motion.shear_error_estimate > _ROUGH_SHEAR and not motion.shortfall and motion.sheared:
        yield warning("rough-shear", estimate=motion.shear_error_estimate)


def _of_peaks(motion: Motion) -> Iterator[Diagnostic]:
    after, least = motion.after, motion.safety_factor
    required = required_factor(motion.case)
    margin = 1 + min(2 * motion.error_estimate, 0.01)
    if least and least.value < 1:
        yield warning("snap-breaks-more", least=least)
    elif least and required and least.value < required:
        yield warning("snap-under-required", factor=least.value, required=required)
    if motion.breaking_peak:
        yield warning("breaking-peak", peak=motion.breaking_peak)
    if after.max_force.value > margin * motion.max_force.value:
        yield warning("settled-governs", force=after.max_force)
    elif least and after.safety_factor and margin * after.safety_factor.value < least.value:
        yield warning("settled-weaker", safety=after.safety_factor)
