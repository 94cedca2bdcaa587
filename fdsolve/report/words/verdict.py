"""The sentences that open an assessment: the verdict, the strength, and the state at work."""

from collections.abc import Iterator

from fdsolve._words import counted, in_terms_of, quoted
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.limits import LIMITS, beside, finding
from fdsolve.report.words.strengths import Wording
from fdsolve.studies.assess.judging.summary import load_case_rows

_RUBBER = {None: "", "new": ", with the rubber new", "relaxed": ", with the rubber fully relaxed"}
_AT_WORK = ("breaks-at-work", "low-at-work")  # the warnings that give the working factor
_SAME_STRENGTH = 1e-6  # An undamaged strength so near the intact one differs only by rounding.
_WORTH_TELLING = 0.99  # A second factor is told only if it is under this share of the first.


def headline(words: Wording) -> str:
    """Returns the verdict's own line, with the limit that governs and whether it is in doubt."""
    verdict, judgement = words.verdict, words.verdict.judgement
    governs = in_terms_of(words.member, LIMITS[judgement.limited_by].governs)
    if verdict.case.load_cases:
        governs += f", in the load case {quoted(judgement.load_case)}"
    line = f"{in_terms_of(words.member, _judgement(words))} {governs}{_RUBBER[judgement.rubber]}."
    if doubts := sum(item.level == "doubt" for item in verdict.diagnostics):
        line += f" This rests on {'a doubt' if doubts == 1 else counted(doubts, 'doubt')}."
    return line


def _judgement(words: Wording) -> str:
    judgement = words.verdict.judgement
    limit = judgement.governing.limit
    assert limit.factor is not None
    if limit.factor < 1 and limit.name in ("cables", "pull-out"):
        asked = f" {limit.required:g} is required." if limit.required else ""
        parts, factor = f"the {words.noun} parts under its load", beside(limit.factor, 1)
        return f"FAILS: {parts}. Its residual safety factor is {factor}, under 1.{asked}"
    told = finding(limit)
    if judgement.fails:
        return f"FAILS: {told}."
    if judgement.passes is None:
        return f"{told[0].upper()}{told[1:]}. No verdict: the case gives no required_safety_factor."
    return f"PASSES: {told}, and {limit.required or 1:g} is required."


def strength(words: Wording) -> str:
    verdict, case, outcome = words.verdict, words.verdict.case, words.verdict.outcome
    own, sound = outcome.strength, verdict.undamaged_strength

    def share_of(whole: float, name: str) -> str:
        share = supported(100 * own / whole, 0, 3).replace("100.0", "100")
        return f"{share} % of {name} {words.kn(whole)} kN"

    shares = []
    if words.damaged and sound:
        is_intact = abs(sound - verdict.intact_strength) <= _SAME_STRENGTH * sound
        shares.append(share_of(sound, "the intact" if is_intact else "its undamaged"))
    elif not (words.damaged or case.body.joints):
        shares.append("which is all of its undamaged strength")
    if case.body.joints and not (case.splices and words.damaged):
        shares.append(share_of(verdict.intact_strength, "the belt's"))
    subject = "spliced belt" if case.body.joints and not case.splices else case.noun
    sentences = [
        f"The {subject} parts at {', '.join([f'{words.kn(own)} kN', *shares])}.",
        f"Its load is {words.kn(outcome.demand.tension)} kN.",
    ]
    if verdict.top_tension is not None:
        sentences += [
            "Both are at the loaded end; the weight is raised by the same factor.",
            f"At the top it carries {words.kn(verdict.top_tension)} kN.",
        ]
    if outcome.mode == "pull-out":
        sentences.append(f"The {words.member}s pull out of the rubber.")
    elif len(case.cross_section.stretches) > 1 and not (case.splices or outcome.capped_by_angle):
        sentences.append(f"The {words.member}s break.")
    return " ".join(sentences)


def working(words: Wording) -> Iterator[str]:
    """Yields the least safety factor of a cable at work, unless that would be nothing new."""
    verdict = words.verdict
    if verdict.working is None:
        load = "steady" if verdict.case.load_cases else "working"
        yield f"Under its {load} load the {words.noun} pulls out."
    warned = any(item.code in _AT_WORK for item in verdict.diagnostics)
    if warned or verdict.case.load_cases or verdict.judgement.governing.limits["working"].judged:
        return  # a warning or a table has it
    (row,) = load_case_rows(verdict)
    if (least := row.working) and least.value < _WORTH_TELLING * row.residual_safety_factor:
        where = f"{words.named([least.cable], least.x)} at x = {position(least.x)} m"
        yield (
            f"Under its working load, the least safety factor of a {words.member} is "
            f"{supported(least.value, 0, 3)}, in {where}."
        )


def first_failure(words: Wording) -> Iterator[str]:
    """Yields where the first cable breaks, if the rope outlasts that."""
    outcome = words.verdict.outcome
    for first in outcome.sequence[:1]:
        if first.tension < (1 - outcome.error_estimate) * outcome.strength:
            where = f"{words.named([first.cable], first.x)} at x = {position(first.x)} m"
            now = ", which is less than its load" if first.tension < outcome.demand.tension else ""
            yield (
                f"The first to fail is {where}, at {words.kn(first.tension)} kN{now}; the "
                f"{words.noun} outlasts it."
            )
