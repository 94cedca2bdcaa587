"""The note on a solved rope: the answer first, then what was assumed."""

import math
from collections.abc import Iterable, Iterator, Sequence

from fdsolve._words import in_terms_of
from fdsolve.report.document import DataTable, Report
from fdsolve.report.figures.naming import short_name
from fdsolve.report.figures.positions import joints
from fdsolve.report.figures.sampling import weight_factor
from fdsolve.report.words.assumptions import assumptions
from fdsolve.report.words.beyond_linear import beyond_linear, beyond_linear_files
from fdsolve.report.words.diagnostics import notes_in
from fdsolve.report.words.diagnostics.telling import tell
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.mechanics import add_end_tables, age_in_words, at_ends, movement
from fdsolve.report.words.outline import papers_spring, surface_stress, what_was_measured
from fdsolve.report.words.quantities import Numbers
from fdsolve.report.words.ranking import ranking, ranking_files
from fdsolve.solution.diagnosis import diagnose
from fdsolve.solution.rope import RopeSolution

_BREAKS_TOLD = 3
_DIFFERS = 5e-3  # two factors that are closer than this tell the same
_SITES_IN_TERMINAL = 10
_SITES_ON_PAGE = 100


def rope_report(result: RopeSolution, full: bool, at: Sequence[float] = ()) -> Report:
    report, numbers = Report(result.case.title or result.case.noun.capitalize()), Numbers(result)
    diagnostics, member = diagnose(result), result.case.member

    def own(sentences: Iterable[str]) -> list[str]:
        return [in_terms_of(member, sentence) for sentence in sentences]

    report.verdict(*own(_verdict(numbers)))
    tell(report, diagnostics, member)
    report.say(*result.case.reading, *own(_findings(numbers)), *own(_left_out(result)))
    if full or _worth_ranking(result):
        most = _SITES_ON_PAGE if full else _SITES_IN_TERMINAL
        report.section("Sites, the most severe first", *ranking(numbers, most))
    add_end_tables(report, numbers, full)
    for x in at:
        report.section(f"At x = {position(x)} m", _section_table(numbers, x))
    if full:
        from fdsolve.report.figures.gallery import rope_figures

        report.section("Figures", *rope_figures(result))
        report.blocks += [*ranking_files(result), *beyond_linear_files(result)]
    report.section("Assumed", *assumptions(numbers), *papers_spring(result))
    report.section("Notes on the input", *notes_in(diagnostics, member))
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs", inputs_table(result.case))
    return report


def _section_table(numbers: Numbers, x: float) -> DataTable:
    case = numbers.result.case
    rows = [
        (short_name(case, cable, x), numbers.kn(force), numbers.factor(force))
        for cable, force in enumerate(numbers.result.force(x), 1)
    ]
    return DataTable([case.member, "force [kN]", "load factor"], rows)


def _worth_ranking(result: RopeSolution) -> bool:
    """Tells whether a table of sites adds to the findings. For one plain site it does not."""
    sites = result.ranked_sites
    many = len(sites) > 1 or len(result.breaks) > _BREAKS_TOLD
    return many or bool(result.case.has_weight) or any(site.ids for site in sites)


def _peak(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    peak, nominal = result.max_force, result.nominal_force
    lead = f"Peak force {numbers.kn(peak.value)} kN in {numbers.cable_at(peak.cable, peak.x)}"
    if age := result.case.age:
        lead += ", fully relaxed" if math.isinf(age) else f", after {age_in_words(age)}"
    factor = f"load factor {numbers.factor(peak.value)}"
    if not result.case.has_weight:
        rise = supported(100 * abs(peak.load_factor - 1), 100 * numbers.force_error / nominal, 3)
        side = "above" if peak.value > nominal else "below"
        relation = "equal to" if rise == "0" else f"{rise} % {side}"
        yield f"{lead}: {relation} the nominal {numbers.kn(nominal)} kN ({factor})."
        return
    share = float(weight_factor(result, peak.x)[0])
    yield f"{lead}: {factor} on the nominal {numbers.kn(nominal)} kN at the loaded end."
    yield (
        f"The rope's own weight below that place, "
        f"{numbers.kn((share - 1) * result.tension)} kN, "
        f"accounts for a factor of {numbers.factor(share * nominal, 4)}. Without the weight the "
        f"load factor is {numbers.factor(peak.value / share, 4)}."
    )


def _local_factor(numbers: Numbers) -> Iterator[str]:
    """Yields the peak against its own section, where that says more than the load factor does."""
    result, peak = numbers.result, numbers.result.max_force
    told = peak.load_factor / float(weight_factor(result, peak.x)[0])
    if (
        peak.local_factor
        and not joints(result.case)
        and abs(peak.local_factor / told - 1) > _DIFFERS
    ):
        factor = supported(peak.local_factor, 2 * result.noise * peak.local_factor)
        yield (
            f"That is {factor} times the mean of the cables that the undamaged rope has there, "
            "by their stiffness."
        )


def _shear(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    if not result.sheared:
        yield "The rubber is not sheared."
        return
    shear = result.max_shear
    yield (
        f"Largest shear angle {numbers.rough(shear.angle)} "
        f"({numbers.rough(shear.stress / 1e6)} MPa) "
        f"between {numbers.link_at(shear.cables, shear.x)}."
    )
    peak = result.max_stress
    if peak.stress > (1 + 1e-6) * shear.stress:  # the rubber differs from place to place
        yield (
            f"Largest shear stress {numbers.rough(peak.stress / 1e6)} MPa "
            f"(angle {numbers.rough(peak.angle)}) between {numbers.link_at(peak.cables, peak.x)}."
        )


def _verdict(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    yield from _peak(numbers)
    yield from _local_factor(numbers)
    if joints(result.case):  # there the load passes through the rubber
        yield from _shear(numbers)
    if cable := result.safety_factor:
        where = numbers.cable_at(cable.cable, cable.x)
        yield f"Safety factor {numbers.rough(cable.value)}, in {where}."
    if rubber := result.rubber_safety_factor:
        where = numbers.link_at(rubber.cables, rubber.x)
        yield f"Safety factor of the rubber {numbers.rough(rubber.value)}, between {where}."
    if pull := result.pull_out_safety_factor:
        where = f"x = {numbers.stretch(pull.start, pull.end, 3)} m"
        yield f"Safety factor against pull-out {numbers.rough(pull.value)}, at {where}."


def _findings(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    if len(result.breaks) > _BREAKS_TOLD:
        widest = max(result.breaks, key=lambda item: item.opening)
        yield (
            f"The widest of {len(result.breaks):,} breaks, in "
            f"{numbers.cable_at(widest.cable, widest.x)}, opens {numbers.mm(widest.opening)} mm."
        )
    else:
        for item in result.breaks:
            where = numbers.cable_at(item.cable, item.x)
            yield f"The break in {where} opens {numbers.mm(item.opening)} mm."
    if not (result.breaks or joints(result.case)):  # the end of a cable carries nothing
        least = result.min_force
        where = numbers.cable_at(least.cable, least.x)
        yield f"Least force {numbers.kn(least.value)} kN in {where}."
    if not joints(result.case):
        yield from _shear(numbers)
    yield from at_ends(numbers)
    yield from movement(numbers)
    yield from surface_stress(numbers)
    yield from beyond_linear(numbers)
    if result.safety_factor is None:
        yield "No safety factor: the case gives no breaking force."


def _left_out(result: RopeSolution) -> Iterator[str]:
    """Yields the caveats that apply to the numbers just given."""
    if result.sheared and not result.case.cover:
        height = "height" if result.case.rubber.thickness else "assumed height"
        rule = ": half the link stiffness makes openings and angles about 1.4 times as large"
        holds = result.case.rubber.linear and not joints(result.case)
        yield (
            f"Openings and shear are only as good as the rubber's modulus and the {height} that "
            f"shears{rule if holds else ''}."
        )
    if result.sheared:
        yield what_was_measured(result.case)
    if joints(result.case) and result.case.rubber.linear:
        yield (
            "Linear rubber never lets go, so pull-out is not judged: give rubber.pull_out or "
            "rubber.yield_stress."
        )
    if result.case.drums:
        factor = " or the safety factor" if result.safety_factor else ""
        yield f"On a drum each cable also bends. That stress is not counted in the forces{factor}."
