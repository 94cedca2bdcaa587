"""The headline on the user's own values: exact, close but not exact, or wrong."""

from collections.abc import Iterable, Iterator

from fdsolve._words import counted, in_terms_of
from fdsolve.report.words.diagnostics import message
from fdsolve.report.words.digits import position
from fdsolve.studies.check.findings import HoldingPart, JudgedRow, Judgement

_UNDISTURBED_TOO = "not conclusive: the undisturbed rope would agree too"


def as_share(share: float) -> str:
    """Returns a share in per cent, unless it is too small to be read so."""
    return f"{float(f'{100 * share:.2g}'):g} %" if share >= 1e-4 else f"{share:.1e}"


def headline(judgement: Judgement, member: str) -> str:
    comparison = judgement.comparison
    if judgement.part:
        verdict = _holds_in_part(judgement, judgement.part)
    elif not comparison.agrees:
        verdict = _disagrees(judgement)
    elif comparison.exact:
        verdict = _is_exact(judgement)
    else:
        verdict = _agrees(judgement)
    return f"{comparison.name} {in_terms_of(member, verdict)}"


def beside_the_headline(judgement: Judgement, member: str) -> Iterator[str]:
    if judgement.datum is not None:
        yield f"The datum was free: your displacements are ours {_plus(judgement.datum)}."
    if judgement.comparison.exact and judgement.remedy:
        allowed = as_share(judgement.comparison.allowed)
        remedy = message(judgement.remedy, member)
        yield f"The agreement within {allowed} alone is {_UNDISTURBED_TOO}. {remedy}"


def _is_exact(judgement: Judgement) -> str:
    rows, difference = judgement.rows, judgement.comparison.difference
    differs = f"differs by at most {difference:.0e} of {_scale(judgement)}"
    one_section = len({row.x for row in rows}) == 1 and rows[0].quantity != "opening"
    return (
        f"is exact, as far as our own error of {judgement.own_error:.0e} can show: in "
        f"{counted(len(rows), 'value')} {_where(rows)}, it "
        f"{differs if difference else 'does not differ'}."
        f"{' No other x was tried.' if one_section else ''}"
    )


def _where(rows: Iterable[JudgedRow]) -> str:
    places = sorted({position(row.x) for row in rows}, key=float)
    if len(places) == 1:
        return f"at x = {places[0]} m"
    return f"from x = {places[0]} to {places[-1]} m"


def _scale(judgement: Judgement) -> str:
    if judgement.slip is None:
        return "the largest value"
    return f"a typical slip of {judgement.slip * 1e3:.3g} mm"


def _agrees(judgement: Judgement) -> str:
    comparison = judgement.comparison
    agrees = f"agrees within {as_share(comparison.allowed)}"
    if comparison.exact is False:
        sentence = f"{agrees}, but is not exact: it {_differs(judgement)}."
    elif judgement.remedy:
        return f"{agrees}, but that is {_UNDISTURBED_TOO}. {message(judgement.remedy)}"
    else:
        reason = f"beside our own error of {judgement.own_error:.0e}"
        if judgement.rounded:
            reason = "from rounded numbers"
        sentence = (
            f"{agrees}: it {_differs(judgement)}. Whether it is exact cannot be told {reason}."
        )
    if judgement.remedy:
        sentence += f" The agreement is {_UNDISTURBED_TOO}. {message(judgement.remedy)}"
    return sentence


def _disagrees(judgement: Judgement) -> str:
    comparison = judgement.comparison
    if blank := sum(row.value is None or row.ours is None for row in judgement.rows):
        return f"DISAGREES: it has {counted(blank, 'row')} in which one side has no number."
    allowed = as_share(comparison.allowed)
    sentence = f"DISAGREES by more than the {allowed} allowed: it {_differs(judgement)}."
    if comparison.exact is False:
        return f"is wrong for this rope. It {sentence}"
    cause = "the rounding of that entry" if judgement.rounded else "our own error"
    return f"{sentence} That may be no more than {cause}."


def _differs(judgement: Judgement) -> str:
    comparison, worst = judgement.comparison, judgement.worst
    share = comparison.share_of_disturbance
    of_disturbance = "" if share is None else f" ({as_share(share)} of the disturbance)"
    return (
        f"differs by up to {as_share(comparison.difference)} of {_scale(judgement)}"
        f"{of_disturbance}, in {worst.member} at x = {position(worst.x)} m"
    )


def _holds_in_part(judgement: Judgement, part: HoldingPart) -> str:
    quality = f"agrees within {as_share(judgement.comparison.allowed)}"
    if part.exact is not None:
        quality = "agrees, and is exact" if part.exact else f"{quality}, but is not exact"
    if part.datum is not None:
        quality = f"{quality}, from another datum: it is ours {_plus(part.datum)}"
    stretch = _stretch(part)
    if stretch is None:
        return f"{quality}. {_how_to_ask(judgement, part)} As it was asked, it DISAGREES."
    worst, wrong = judgement.worst, _where(row for row in judgement.rows if not row.agrees)
    place = "" if part.datum else f" {wrong}, most in {worst.member} at x = {position(worst.x)} m"
    return (
        f"holds only in part: all of {stretch} {quality}. {_how_to_ask(judgement, part)} "
        f"Elsewhere it DISAGREES{place}."
    )


def _stretch(part: HoldingPart) -> str | None:
    if part.start is None:
        return None if part.end is None else f"x <= {part.end:.10g} m"
    if part.end is None:
        return f"x >= {part.start:.10g} m"
    return f"{part.start:.10g} m <= x <= {part.end:.10g} m"


def _how_to_ask(judgement: Judgement, part: HoldingPart) -> str:
    from_table = judgement.worst.line is not None
    flags, arguments = [], []
    for flag, name, x in (("--from", "start", part.start), ("--to", "end", part.end)):
        if x is not None and not from_table:
            flags.append(f"{flag}={x:.10g}m")
            arguments.append(f"{name}={x:.10g}")
    if part.datum is not None:
        flags.append("--free-datum")
        arguments.append("free_datum=True")
    steps = ["leave out the other rows"] if from_table and _stretch(part) else []
    if flags:
        steps.append(f"give {' '.join(flags)} (in Python, {', '.join(arguments)})")
    other_way = "" if from_table or not _stretch(part) else ", or name positions with --at"
    return f"To ask for only that, {' and '.join(steps)}{other_way}."


def _plus(datum: float) -> str:
    return f"{'less' if datum < 0 else 'plus'} a constant, {abs(datum) * 1e3:.5g} mm"
