"""The note on a sudden break: the peak first, then what was assumed."""

from collections.abc import Iterator

from fdsolve._words import counted, numbered
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import notes_in, warnings_in
from fdsolve.report.words.digits import position, supported
from fdsolve.studies.transient.diagnosis import ASSUMED, diagnose
from fdsolve.studies.transient.motion import LeastSafety, Motion, PeakForce

_BREAKS_TOLD = 3
_TELLING_RISE = 0.02  # of the nominal force; a factor on a smaller change says nothing


def transient_report(motion: Motion, full: bool) -> Report:
    report = Report(motion.case.title or "Sudden break")
    report.verdict(*_verdict(motion))
    report.warn(*warnings_in(diagnose(motion)))
    report.say(*motion.case.reading, *_findings(motion))
    if full:
        from fdsolve.report.figures.transient import history_figure, wave_figures

        report.section("Figures", history_figure(motion), *wave_figures(motion))
    report.section("Assumed", *_assumptions(motion))
    report.section("Notes on the input", *motion.case.notes)
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs", inputs_table(motion.case))
    return report


def _number(motion: Motion, value: float, most: int = 4) -> str:
    """A run that missed its tolerance by far keeps two digits, and the verdict calls them rough."""
    return supported(value, abs(value) * min(motion.error_estimate, 0.01), most)


def _ms(time: float) -> str:
    return f"{supported(time * 1e3, 0, 2)} ms"


def _place(peak: PeakForce | LeastSafety) -> str:
    when = f"after {_ms(peak.time)}" if peak.time else "from before the break"
    return f"in cable {peak.cable} at x = {position(peak.x)} m, {when}"


def _force(motion: Motion, peak: PeakForce) -> str:
    rough = "roughly " * (motion.error_estimate > 0.01)
    factor = _number(motion, peak.load_factor, 5)
    return f"{rough}{_number(motion, peak.value / 1e3)} kN {_place(peak)} (load factor {factor})"


def _verdict(motion: Motion) -> Iterator[str]:
    bound = "at least " if motion.breaking_peak else ""
    yield f"Peak force {bound}{_force(motion, motion.max_force)}."
    settled = motion.after.max_force
    yield (
        f"Overshoot {_number(motion, motion.overshoot)}: the peak over the settled "
        f"{_number(motion, settled.value / 1e3)} kN in cable {settled.cable} at x = "
        f"{position(settled.x)} m."
    )
    if least := motion.safety_factor:
        yield f"Least safety factor {_number(motion, least.value, 3)}, {_place(least)}."


def _findings(motion: Motion) -> Iterator[str]:
    case, peak, near = motion.case, motion.max_force, motion.max_force_at_break
    sudden = motion.release.sudden
    told = [
        f"{numbered('cable', case.cable_numbers(item.cable))} at x = {position(item.at)} m"
        + f" ({item.id})" * bool(item.id)
        for item in sudden[:_BREAKS_TOLD]
    ]
    more = f"; and {len(sudden) - _BREAKS_TOLD:,} more" * (len(sudden) > _BREAKS_TOLD)
    earlier = len(motion.before.breaks)
    beside = f", with {counted(earlier, 'earlier break')} in the rope" * bool(earlier)
    yield f"Letting go at t = 0{beside}: {'; '.join(told)}{more}."
    if near.value < peak.value * (1 - min(motion.error_estimate, 0.01)):
        yield f"In the section of the break, the peak is {_force(motion, near)}."
    before, after = (s.force(near.x)[near.cable - 1] for s in (motion.before, motion.after))
    if min(after, near.value) - before > _TELLING_RISE * motion.nominal_force:
        factor = (near.value - before) / (after - before)
        error = near.value * min(motion.error_estimate, 0.01) / (after - before)
        yield (
            f"Cable {near.cable} at x = {position(near.x)} m goes from "
            f"{_number(motion, before / 1e3)} kN to a settled {_number(motion, after / 1e3)} kN. "
            f"On the way, its force changes {supported(factor, error, 3)} times as much."
        )
    if motion.after.safety_factor is None:
        yield "No safety factor: the case gives no breaking force."
    else:
        yield f"Settled safety factor {_number(motion, motion.after.safety_factor.value, 3)}."


def _assumptions(motion: Motion) -> Iterator[str]:
    cable, finest = motion.case.cable, motion.refinement.runs[-1]
    chosen = "" if motion.duration_given else ", chosen to cover the first swings"
    origin = "" if cable.mass else " (the weight over g)"
    yield (
        f"Duration {supported(motion.duration * 1e3, 0, 3)} ms{chosen}. With a mass of "
        f"{cable.mass_per_length:.4g} kg/m{origin}, the wave runs at "
        f"{supported(motion.wave_speed, 0, 3)} m/s, and so "
        f"{supported(motion.duration * motion.wave_speed, 0, 2)} m in that time."
    )
    yield from notes_in(ASSUMED)
    yield "The peak is sought in the other cables, for a step runs along one that breaks."
    yield (
        f"Error estimate {motion.error_estimate:.1e} of the peak force and the safety factor "
        f"(steps of {motion.time[1] * 1e6:.2g} µs and {finest.step * 1e3:.2g} mm)."
    )
