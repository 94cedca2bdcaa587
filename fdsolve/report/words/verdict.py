"""The sentences that open an assessment: the verdict, the strength, and what a repair gains."""

from collections.abc import Iterator

from fdsolve._words import counted, quoted
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.strengths import Wording, beside
from fdsolve.studies.assess.outcome import Outcome
from fdsolve.studies.assess.strength import PARTING_PLACE

_FACTORS = {
    "cables": "the residual safety factor is {}",
    "pull-out": "the residual safety factor is {}",
    "tearing": "the rubber reaches its shear strength at a factor of {}",
    "snap": "the safety factor falls to {} in a snap",
}


def headline(words: Wording) -> str:
    """Returns the verdict's own line, with the limit that governs and whether it is in doubt."""
    verdict = words.verdict
    governs = {"cables": f"The {words.member}s govern", "snap": "The snap governs"}.get(
        verdict.limited_by, f"{verdict.limited_by.capitalize()} governs"
    )
    if verdict.case.load_cases:
        governs += f", in the load case {quoted(verdict.load_case)}"
    doubts = sum(item.level == "doubt" for item in verdict.diagnostics)
    in_doubt = (
        f" This rests on {'a doubt' if doubts == 1 else counted(doubts, 'doubt')}."
        if doubts
        else ""
    )
    return f"{_judgement(words)} {governs}.{in_doubt}"


def _judgement(words: Wording) -> str:
    verdict, limit = words.verdict, words.verdict.governing_limit
    assert limit.factor is not None
    factor = beside(limit.factor, limit.least)
    told = _FACTORS[limit.name].format(factor)
    if limit.factor < 1 and limit.name in ("cables", "pull-out"):
        asked = f" {limit.required:g} is required." if limit.required else ""
        parts = f"the {verdict.case.noun} parts under its load"
        return f"FAILS: {parts}. Its residual safety factor is {factor}, under 1.{asked}"
    if verdict.fails:
        return (
            f"FAILS: {told}, under "
            f"{'the required ' if limit.least == limit.required else ''}{limit.least:g}."
        )
    if verdict.passes is None:
        return f"{told[0].upper()}{told[1:]}. No verdict: the case gives no required_safety_factor."
    return f"PASSES: {told}, and {limit.required or 1:g} is required."


def strength(words: Wording) -> str:
    verdict, case = words.verdict, words.verdict.case
    own, sound = verdict.strength, verdict.undamaged_strength

    def share_of(whole: float, name: str) -> str:
        return f"{supported(100 * own / whole, 0, 3)} % of {name} {words.kn(whole)} kN"

    shares = []
    if case.breaks or case.zones:
        is_intact = abs(sound - verdict.intact_strength) <= 1e-6 * sound
        shares.append(
            share_of(sound, "the intact" if is_intact else "its undamaged") if sound else ""
        )
    elif not case.body.joints:
        shares.append("which is all of its undamaged strength")
    if case.body.joints and not (case.splices and shares):
        shares.append(share_of(verdict.intact_strength, "the belt's"))
    subject = "spliced belt" if case.body.joints and not case.splices else case.noun
    sentences = [
        f"The {subject} parts at {', '.join([f'{words.kn(own)} kN', *filter(None, shares)])}.",
        f"Its load is {words.kn(verdict.tension)} kN.",
    ]
    if case.has_weight:
        sentences.append("Both are at the loaded end; the weight is raised by the same factor.")
    if verdict.mode == "pull-out":
        sentences.append(f"The {words.member}s pull out of the rubber.")
    elif len(case.cross_section.stretches) > 1 and not (case.splices or verdict.capped_by_angle):
        sentences.append(f"The {words.member}s break.")
    return " ".join(sentences)


def repairs(words: Wording) -> Iterator[str]:
    """Yields how many sites are too weak, and what it takes to pass."""
    verdict, noun = words.verdict, words.verdict.case.noun
    sites = [site for site in verdict.sites if site.defects[0].kind != PARTING_PLACE]
    failing = sum(site.falls_short for site in sites)
    if not any(site.site.damaged for site in sites):
        yield "No damage is listed."
    elif failing:
        which = f"{failing:,} of {len(sites):,} sites" if len(sites) > 1 else "Its one site"
        yield f"{which} {'is' if failing == 1 else 'are'} {words.under}."
    elif verdict.falls_short:
        yield f"No site is {words.under} by itself, but the {noun} as a whole is."
    elif verdict.fails_in_snap:
        yield f"No site is {words.under} at rest, but the {noun} fails as a {words.member} snaps."
    if len(sites) < len(verdict.sites):
        x = position(verdict.parts_at[1])
        yield f"The {noun} parts at x = {x} m, away from any site."
    if not (verdict.falls_short and any(site.site.damaged for site in sites)):
        return
    if verdict.repairs_needed is None:
        sound = min(verdict.undamaged, key=lambda outcome: outcome.margin)
        yield (
            f"Even intact it would be {words.under} at this load, so no repair is "
            f"enough{_because(words, sound)}."
        )
    elif count := verdict.repairs_needed:
        last = max(rank for rank, site in enumerate(verdict.sites) if site.falls_short)
        factor = supported(verdict.sites[last].after_repair, 0, 3)
        makes = "1 repair makes" if count == 1 else f"{count:,} repairs make"
        unless = ", but for the snap" if verdict.fails_in_snap else ""
        yield f"{makes} it pass{unless}, at a factor of at most {factor}."


def _because(words: Wording, sound: Outcome) -> str:
    case, x = words.verdict.case, sound.tearing.x if sound.tearing else sound.parts_at[1]
    if any(
        case.course.covers(joint.start - 1e-6, joint.end + 1e-6, x) for joint in case.body.joints
    ):
        return ": a sound splice governs"
    own = next((item for item in case.load_cases if item.name == sound.load_case), None)
    if own and sound.fate.parting.deciding.bend is not None:
        return f": the {'transition' if own.transition else 'drum'} governs"
    return ": a transition governs" if any(t.start <= x <= t.end for t in case.transitions) else ""


def working(words: Wording) -> str:
    """Returns `solve`'s safety factor, which is that of the first cable to break."""
    verdict = words.verdict
    load = "steady load" if verdict.case.load_cases else "working load"
    if (least := verdict.working) is None:
        return f"Under its {load} the {verdict.case.noun} pulls out."
    where = f"{words.named([least.cable], least.x)} at x = {position(least.x)} m"
    return (
        f"Under its {load}, the least safety factor of a {words.member} is "
        f"{supported(least.value, 0, 3)}, in {where}."
    )
