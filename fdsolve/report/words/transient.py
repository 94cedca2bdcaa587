"""The note on a sudden break: the peak first, then what was assumed."""

from collections.abc import Iterator

from fdsolve._words import counted, in_terms_of, numbered
from fdsolve.report.document import Report
from fdsolve.report.figures.naming import cable_name, numbered_count, pair_name
from fdsolve.report.words.diagnostics import notes_in
from fdsolve.report.words.diagnostics.telling import tell
from fdsolve.report.words.digits import position, supported
from fdsolve.solution.extremes import Force
from fdsolve.studies.transient.diagnosis import assumed, at_the_end, diagnose
from fdsolve.studies.transient.motion import LeastSafety, Motion, PeakForce

_BREAKS_TOLD = 3
_TELLING_RISE = 0.02  # of the nominal force; a factor on a smaller change says nothing
_ROUGH = 0.01  # an error estimate past which a value keeps two digits, and is called rough


def transient_report(motion: Motion, full: bool) -> Report:
    """Returns the note; if `full`, with the figures and the inputs."""
    case = motion.case
    report = Report(case.title or "Sudden break")
    report.verdict(*_verdict(motion))
    tell(report, diagnose(motion), case.member)
    report.say(*case.reading, _letting_go(motion), *_forces(motion), *_shear(motion))
    if full:
        from fdsolve.report.figures.transient import history_figure, wave_figures

        report.section("Figures", history_figure(motion), *wave_figures(motion))
    report.section("Assumed", *(in_terms_of(case.member, text) for text in _assumptions(motion)))
    report.section("Notes on the input", *notes_in(case.diagnostics, case.member))
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs", inputs_table(case))
    return report


def _number(motion: Motion, value: float, most: int = 4) -> str:
    return supported(value, abs(value) * min(motion.error_estimate, _ROUGH), most)


def _when(time: float) -> str:
    return f"after {supported(time * 1e3, 0, 2)} ms" if time else "from before the break"


def _where(motion: Motion, peak: Force | PeakForce | LeastSafety) -> str:
    return f"{cable_name(motion.case, peak.cable, peak.x)} at x = {position(peak.x)} m"


def _force(motion: Motion, peak: PeakForce) -> str:
    rough = "roughly " if motion.error_estimate > _ROUGH else ""
    return (
        f"{rough}{_number(motion, peak.value / 1e3)} kN in {_where(motion, peak)}, "
        f"{_when(peak.time)} (load factor {_number(motion, peak.load_factor, 5)})"
    )


def _verdict(motion: Motion) -> Iterator[str]:
    bound = "at least " if motion.breaking_peak else ""
    yield f"Peak force {bound}{_force(motion, motion.max_force)}."
    settled = motion.after.max_force
    yield (
        f"Overshoot {_number(motion, motion.overshoot)}: the peak over the settled "
        f"{_number(motion, settled.value / 1e3)} kN in {_where(motion, settled)}."
    )
    if least := motion.safety_factor:
        factors = motion.case.required_factors
        required = f" A snap requires {factors.snap:g}." if factors and factors.snap else ""
        yield (
            f"Least safety factor {_number(motion, least.value, 3)}, in {_where(motion, least)}, "
            f"{_when(least.time)}.{required}"
        )


def _letting_go(motion: Motion) -> str:
    case, sudden = motion.case, motion.release.sudden
    told = []
    for item in sudden[:_BREAKS_TOLD]:
        end, label = f"{item.end} " if item.end else "", f" ({item.id})" if item.id else ""
        cables = numbered(case.member, case.cable_numbers(item.cable))
        told.append(f"{end}{cables} at x = {position(item.at)} m{label}")
    if len(sudden) > _BREAKS_TOLD:
        told.append(f"and {len(sudden) - _BREAKS_TOLD:,} more")
    earlier = len(motion.before.breaks)
    beside = f", with {counted(earlier, 'earlier break')} in the {case.noun}" if earlier else ""
    return f"Letting go at t = 0{beside}: {'; '.join(told)}."


def _forces(motion: Motion) -> Iterator[str]:
    peak, near = motion.max_force, motion.max_force_at_break
    share = min(motion.error_estimate, _ROUGH)
    if near.value < peak.value * (1 - share):
        yield f"In the section of the break, the peak is {_force(motion, near)}."
    states = motion.release.before, motion.release.after
    before, after = (state.state(near.x).force[near.cable - 1, 0] for state in states)
    if min(after, near.value) - before > _TELLING_RISE * motion.nominal_force:
        factor, error = (near.value - before) / (after - before), near.value * share
        where = _where(motion, near)
        yield (
            f"{where[0].upper()}{where[1:]} goes from {_number(motion, before / 1e3)} kN to a "
            f"settled {_number(motion, after / 1e3)} kN. On the way, its force changes "
            f"{supported(factor, error / (after - before), 3)} times as much."
        )
    if motion.after.safety_factor is None:
        yield "No safety factor: the case gives no breaking force."
    else:
        yield f"Settled safety factor {_number(motion, motion.after.safety_factor.value, 3)}."


def _shear(motion: Motion) -> Iterator[str]:
    shear, share = motion.max_shear, min(motion.shear_error_estimate, _ROUGH)
    if not motion.sheared:
        return
    angle, stress, settled = (
        supported(value, value * share, 3)
        for value in (shear.angle, shear.stress / 1e6, motion.after.max_shear.angle)
    )
    rough = "roughly " if motion.shear_error_estimate > _ROUGH else ""
    rising = " and still rising" if at_the_end(motion, shear.time) else ""
    first, second = shear.cables
    yield (
        f"Largest shear angle {rough}{angle} ({stress} MPa) between "
        f"{pair_name(motion.case, first, second, shear.x)} at x = {position(shear.x)} m, "
        f"{_when(shear.time)}{rising}. The largest settled angle is {settled}."
    )


def _wave(motion: Motion) -> str:
    case, speed = motion.case, motion.wave_speed
    mass = case.cross_section.mass[motion.release.cuts[0].cable]
    way = f"{supported(motion.duration * speed, 0, 2)} m in that time"
    speeds = speed / motion.release.slowness
    if speeds.min() < speeds.max():
        slowest, fastest = (supported(float(value), 0, 3) for value in (speeds.min(), speeds.max()))
        return (
            f"Each cable has its own wave speed, from {slowest} to {fastest} m/s. In the one that "
            f"breaks, the wave runs at {supported(speed, 0, 3)} m/s, and so {way}."
        )
    origin = " (the weight over g)" if case.has_weight and not case.cable.mass else ""
    return (
        f"With a mass of {mass:.4g} kg/m{origin}, the wave runs at {supported(speed, 0, 3)} m/s, "
        f"and so {way}."
    )


def _assumptions(motion: Motion) -> Iterator[str]:
    case, step = motion.case, motion.refinement.runs[-1].step
    chosen = "" if motion.duration_given else ", chosen to cover the first swings"
    yield f"Duration {supported(motion.duration * 1e3, 0, 3)} ms{chosen}. {_wave(motion)}"
    yield from notes_in(assumed(case))
    yield "The peak is sought in the other cables, for a step runs along one that breaks."
    if case.splices:
        count = numbered_count(case)
        yield f"Within a splice, warnings and data give the leaving cord n the number {count} + n."
    of_shear = f", and {motion.shear_error_estimate:.1e} of the angle" if motion.sheared else ""
    yield (
        f"Error estimate {motion.error_estimate:.1e} of the peak force and the safety factor"
        f"{of_shear} (steps of {step / motion.wave_speed * 1e6:.2g} µs and {step * 1e3:.2g} mm)."
    )
