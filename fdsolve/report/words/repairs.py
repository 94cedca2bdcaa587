"""The sentences on which sites are too weak, and on what it takes to pass."""

from collections.abc import Iterator

from fdsolve._words import counted, numbered
from fdsolve.report.words.digits import position, supported
from fdsolve.report.words.limits import finding
from fdsolve.report.words.strengths import Wording
from fdsolve.studies.assess.judging.repairs import Round

_ROUNDING = 1e-6  # m. A place so near a splice is in it.


def repairs(words: Wording) -> Iterator[str]:
    """Yields one paragraph; or none, if it is not known that nothing needs repair."""
    if sentences := [*_weak_sites(words), *_advice(words), *_relieved(words)]:
        yield " ".join(sentences)
    elif words.verdict.judgement.passes and not words.verdict.in_doubt:
        yield "No site needs repair."


def _weak_sites(words: Wording) -> Iterator[str]:
    verdict = words.verdict
    sites = [site for site in verdict.sites if not site.is_parting_place]
    failing = sum(site.falls_short for site in sites)
    if not words.damaged:
        yield "No damage is listed."
        if verdict.judgement.fails:
            yield f"It fails as it was built{_because(words)}."
    elif failing:
        which = f"{failing:,} of {len(sites):,} sites" if len(sites) > 1 else "Its one site"
        yield f"{which} {'is' if failing == 1 else 'are'} {words.under}."
    elif verdict.judgement.fails:
        yield f"No site is {words.under} by itself, but the {words.noun} as a whole is."
    if len(sites) < len(verdict.sites):
        x = position(verdict.outcome.parts_at[1])
        yield f"The {words.noun} parts at x = {x} m, away from any site."


def _advice(words: Wording) -> Iterator[str]:
    verdict, tried = words.verdict, words.verdict.repairs
    if not (verdict.judgement.fails and words.damaged):
        return
    if tried and not tried.then.fails:
        yield from _shown_to_pass(words, tried)
    elif verdict.undamaged.fails:
        yield (
            f"Even intact it would be {words.under} at this load, so no repair is "
            f"enough{_because(words)}."
        )
    elif tried:
        made = counted(len(tried.sites), "repair")
        yield f"After {made} it would still fail: {finding(tried.then.governing.limit)}."


def _shown_to_pass(words: Wording, tried: Round) -> Iterator[str]:
    count = len(tried.sites)
    makes = "1 repair makes" if count == 1 else f"{count:,} repairs make"
    does = "pass" if tried.then.passes else "hold its load"
    factor = supported(tried.then.residual_safety_factor, 0, 3)
    yield f"{makes} it {does}, at a factor of at most {factor}."
    ranked = enumerate(words.verdict.sites, 1)
    if more := [rank for rank, site in ranked if site in tried.sites and not site.falls_short]:
        verb = "is" if len(more) == 1 else "are"
        yield f"That includes {numbered('site', more)}, which {verb} too weak after the others."
    yield f"A repair is taken to be as good as new {words.noun}; pieced {words.member}s hold less."
    was_judged = words.verdict.judgement.governing.limits["snap"].judged
    if was_judged and tried.then.governing.snap.safety is None:
        yield f"The {words.member} that snaps is then replaced, so no snap is left to judge."


def _relieved(words: Wording) -> Iterator[str]:
    relieved, ranked = words.verdict.relief.relieved, enumerate(words.verdict.sites, 1)
    ranks = [r for r, site in ranked if site in relieved and not words.verdict.needs_repair(site)]
    if ranks:
        holds = "holds" if len(ranks) == 1 else "hold"
        yield f"{numbered('Site', ranks)} {holds} only by relief."


def _because(words: Wording) -> str:
    """Returns what makes the undamaged rope fail, if that is a splice or a bend."""
    case, sound = words.verdict.case, words.verdict.undamaged.governing
    x = sound.outcome.parts_at[1] if sound.limit.x is None else sound.limit.x
    joints = case.body.joints
    if any(case.course.covers(j.start - _ROUNDING, j.end + _ROUNDING, x) for j in joints):
        return ": a sound splice governs"
    in_bend = sound.limit.name == "working" or sound.found.whole.parting.deciding.bend is not None
    if sound.found.bend and in_bend:
        return f": the {type(sound.found.bend).__name__.lower()} governs"
    return ": a transition governs" if any(t.start <= x <= t.end for t in case.transitions) else ""
