"""The diagnostics of `check` and `validate`."""

from collections.abc import Callable

from fdsolve._words import counted, numbered
from fdsolve.report.words.digits import position


def _inconclusive(
    disturbance: float | None,
    within: float | None,
    needs_digits: bool,
    place: tuple[tuple[int, ...], float] | None,
) -> str:
    if disturbance is None:
        seen = "Nothing disturbs the rope in the rows compared."
    else:
        seen = (
            f"In the rows compared, the disturbance is only {disturbance:.1e} of the largest value."
        )
    remedies = []
    if place:
        remedies.append(f"compare {numbered('cable', place[0])} at x = {position(place[1])} m")
    if within:
        digits = ", and give more digits" if needs_digits else ""
        remedies.append(f"set within to {within:.0e}{digits}")
    remedy = ", or ".join(remedies) or "try a rope with a break"
    return f"{seen} To make it conclusive, {remedy}."


WORDS: dict[str, Callable[..., str]] = {
    "inconclusive": _inconclusive,
    "agrees-by-rounding": lambda rows, difference: (
        f"The agreement of {counted(rows, 'row')} rests on the rounding of few digits: they "
        f"differ by up to {100 * difference:.2g} %."
    ),
    "misses-disturbance": lambda share: (
        f"Your values agree, yet they differ by {100 * share:.2g} % of the disturbance. Lower "
        "within, or give more digits, to test it more closely."
    ),
    "links-not-tried": lambda tried, links: (
        f"Your formula was tried on only {tried} of {links} links, each from a cable to the next. "
        "Write formula(cable, neighbour, x) to try them all."
    ),
    "only-free-ends": lambda: (
        "The only disturbed rows are those where a cable is broken or ends, and there any formula "
        "gives no force. Compare its neighbours too."
    ),
    "only-for-a-formula": lambda: (
        "`at`, `start`, `end` and `quantity` apply only to a formula, and were not used."
    ),
    "column-not-compared": lambda fault: (
        f"Your table's shear and openings were not compared, for they cannot be read: {fault}."
    ),
    "no-datum-to-free": lambda: "A free datum applies only to displacements, and was not used.",
    "stretch-hides-disturbance": lambda allowed: (
        f"The rope's stretch lets a displacement be {1e3 * allowed:.2g} mm off, which can hide a "
        "whole disturbance. Compare forces, or lower --within."
    ),
    "finer-than-our-error": lambda error: (
        f"Our own error may be {error:.1e} of the largest value compared, which is more than is "
        "allowed, so the verdict on your values could be the other one."
    ),
    "range-finer-than-our-error": lambda ropes: (
        f"For {counted(ropes, 'rope')} our own error may be more than is allowed, so the verdict "
        "there could be the other one."
    ),
    "claims-not-judged": lambda: (
        "The papers' claims are not judged while our own results disagree."
    ),
}
