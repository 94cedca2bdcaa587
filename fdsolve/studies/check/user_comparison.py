"""The comparison with the user's own numbers: its verdict, its meshes and its caveats."""

import math
from collections.abc import Iterator

import numpy as np

from fdsolve._words import counted, metres
from fdsolve.diagnostics import Diagnostic, warning
from fdsolve.studies.check.convergence import Convergence, finest_tolerance, observed_order
from fdsolve.studies.check.findings import (
    Comparison,
    HoldingPart,
    JudgedRow,
    Judgement,
    MeshDifference,
)
from fdsolve.studies.check.judging import Judge
from fdsolve.studies.check.lookup import only_on_the_left_face, our_values
from fdsolve.studies.check.overlays import user_overlay
from fdsolve.studies.check.parts import holding_part
from fdsolve.studies.check.patterns import patterns
from fdsolve.studies.check.samples import QUANTITIES, UserValues, rows_at
from fdsolve.studies.check.undisturbed import Undisturbed

_TESTED_TO = 0.1  # of the disturbance, by the `within` that is suggested


def judgement_of(judge: Judge, study: Convergence) -> Judgement:
    rows, part = judge.rows(), None if judge.agrees else holding_part(judge)
    return Judgement(
        _comparison(judge, rows, part, study),
        tuple(rows),
        own_error=(judge.own_error if judge.exact else judge.most_error) / judge.scale,
        slip=judge.scale if judge.against_slip else None,
        rounded=judge.rounded,
        datum=judge.datum if judge.free_datum else None,
        part=part,
        remedy=None if judge.conclusive else _inconclusive(judge, study),
    )


def _comparison(
    judge: Judge, rows: list[JudgedRow], part: HoldingPart | None, study: Convergence
) -> Comparison:
    worst = max(rows, key=lambda row: row.difference)
    wrong = sum(not row.agrees for row in rows)
    if wrong:
        verb = "disagree" if len(rows) > 1 else "disagrees"
        tally = f"{wrong:,} of {counted(len(rows), 'row')} {verb}."
        remarks = [f"{tally} {_worst(judge, worst)}", *(() if part else patterns(judge))]
    else:
        remarks = [f"Of {counted(len(rows), 'row')}, none disagrees. {_worst(judge, worst)}"]
        remarks += _near_face(judge)
    errors: tuple[float, ...] = ()
    levels = []
    for level, mesh in study.each_mesh():
        errors += (judge.difference_from(mesh),)
        levels.append(MeshDifference(level, mesh.unknowns, errors[-1], observed_order(errors)))
    return Comparison(
        judge.samples.name,
        worst.difference,
        worst.allowed,
        order=observed_order(errors),
        remarks=tuple(remarks),
        errors=errors,
        overlay=user_overlay(judge),
        share_of_disturbance=judge.share_of_disturbance,
        conclusive=judge.conclusive,
        exact=judge.exact,
        quantity=judge.samples.quantity,
        levels=tuple(levels),
    )


def _near_face(judge: Judge) -> Iterator[str]:
    """A shear with the wrong sign is that of the other face, so the face that fits is named."""
    places = only_on_the_left_face(judge.result, judge.samples, judge.allowed)
    if len(places):
        more = f" and {counted(len(places) - 1, 'more place')}" if len(places) > 1 else ""
        yield (
            f"At x = {metres(round(places[0], 6))}{more}, your values are those of the near face, "
            "towards the start. Those of the far face differ."
        )


def caveats(judge: Judge) -> Iterator[Diagnostic]:
    """Yields a warning wherever the verdict says less than it seems to."""
    rounded = judge.miss[(judge.miss > judge.within) & (judge.miss <= judge.allowed)]
    if len(rounded):
        share = float(rounded.max() / judge.scale)
        yield warning("agrees-by-rounding", rows=len(rounded), difference=share)
    slip = judge.result.extrapolation.natural_slip
    if judge.samples.quantity == "displacement" and judge.within > 0.1 * slip:
        yield warning("stretch-hides-disturbance", allowed=judge.within)
    if judge.undecided:
        yield warning("finer-than-our-error", error=judge.own_error / judge.scale)
    if judge.agrees and judge.conclusive:
        yield from _little_shown(judge)


def _little_shown(judge: Judge) -> Iterator[Diagnostic]:
    """Yields what an agreement leaves open, though the undisturbed rope would not share it."""
    result, samples, share = judge.result, judge.samples, judge.share_of_disturbance
    if share is not None and share > _TESTED_TO:
        yield warning("misses-disturbance", share=share)
    if QUANTITIES[samples.quantity].of == "link" and samples.line is None:
        tried = len(np.unique(samples.members, axis=0))
        if tried < len(result.links) and not result.case.splices:
            yield warning("links-not-tried", tried=tried, links=len(result.links))
    if samples.quantity in ("force", "load_factor"):
        disturbed = np.abs(judge.ours - judge.undisturbed) > judge.allowed
        if (np.abs(judge.ours[disturbed]) <= judge.own_error).all():
            yield warning("only-free-ends")


def _inconclusive(judge: Judge, study: Convergence) -> Diagnostic:
    """Returns the warning, with whatever would make the comparison conclusive."""
    disturbance, within = judge.disturbance / judge.scale, None
    if _TESTED_TO * disturbance >= finest_tolerance(study.case):
        digit = 10.0 ** math.floor(math.log10(_TESTED_TO * disturbance))
        within = math.floor(_TESTED_TO * disturbance / digit) * digit
    return warning(
        "inconclusive",
        disturbance=disturbance if judge.share_of_disturbance is not None else None,
        within=within,
        needs_digits=2 * judge.samples.rounding >= judge.disturbance > judge.own_error,
        place=_better_place(judge, study),
    )


def _better_place(judge: Judge, study: Convergence) -> tuple[tuple[int, ...], float] | None:
    """Returns the cables and the x of the most disturbed row, if that would settle the matter."""
    quantity, result = judge.samples.quantity, judge.result
    members, x = rows_at(quantity, result, study.disturbed_places(quantity))
    rows = UserValues("", quantity, members, x, np.zeros(len(x)))
    ours = our_values(result, rows)
    departure = np.abs(ours - our_values(Undisturbed(result), rows))
    best = int(departure.argmax())
    if departure[best] <= 2 * judge.allowed_at(max(abs(ours[best]) / judge.scale, 1.0)):
        return None
    return tuple(members[best].tolist()), float(x[best])


def _worst(judge: Judge, row: JudgedRow) -> str:
    quantity = QUANTITIES[judge.samples.quantity]

    def shown(value: float | None) -> str:
        if value is None:
            return "no number"
        return f"{value / quantity.size:.7g} {quantity.unit}".removesuffix(" -")

    line = f"line {row.line}, " if row.line else ""
    place = f"{line}{row.member} at x = {metres(round(row.x, 6))}"
    if row.ours is None:
        return f"The worst: {place}; there is no such {quantity.of}."
    return f"The worst: {place}, {shown(row.value)} against our {shown(row.ours)}."
