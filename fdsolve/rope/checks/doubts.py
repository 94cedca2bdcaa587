"""What is allowed in a description, but probably unsound or not meant."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from fdsolve._words import numbered
from fdsolve.diagnostics import Diagnostic, doubt, note, warning
from fdsolve.rope.checks.absence import cut_off, gaps_of
from fdsolve.rope.description import Description
from fdsolve.rope.parts.along import Break, Zone
from fdsolve.rope.parts.layouts import Custom

_LEAST_RUBBER = 2e-3  # m, between the cords of a splice

WORDS: dict[str, Callable[..., str]] = {
    "thin-rubber": lambda gap, least: (
        f"The splice leaves {gap * 1e3:.3g} mm of rubber between its cords; under "
        f"{least * 1e3:g} mm is held to be too little."
    ),
    "ends-at-seam": lambda cables: (
        f"With only one of from and to, {numbered('cable', cables)} will begin or end at the "
        "loop's seam, x = 0. Give both to let a cable run across it."
    ),
    "not-there": lambda cables, x: (
        f"The break at x = {x:.6g} m names {numbered('cable', cables)}, which cannot break there: "
        "it has ended, or has not yet begun. That part of the break was left out."
    ),
    "zone-not-there": lambda cables, x: (
        f"The damage at x = {x:.6g} m names {numbered('cable', cables)}, which has ended there, or "
        "has not yet begun. Check which cable was meant."
    ),
}
"""The sentence of each warning. They stand here because `Rope.doubts` gives them as text."""


def diagnose_description(rope: Description) -> Iterator[Diagnostic]:
    if len(rope.cross_section.stretches) > 1:
        yield from _laying(rope)
    yield from _not_there(rope)


def _laying(rope: Description) -> Iterator[Diagnostic]:
    stretches = rope.cross_section.stretches
    if rope.body.joints:
        gap = min(stretch.gap.min() for stretch in stretches)
        if gap < _LEAST_RUBBER * (1 - 1e-9):
            yield warning("thin-rubber", gap=float(gap), least=_LEAST_RUBBER)
    splices = [joint.splice for joint in rope.body.joints]
    if any(splice.has_short_repeat and splice.short_repeat is None for splice in splices):
        yield note("short-repeat", cords=splices[0].cables)
    if rope.loop and isinstance(rope.layout, Custom):
        parted = stretches[0].present != stretches[-1].present
        cords = enumerate(rope.layout.cables, 1)
        cut = tuple(n for n, cord in cords if parted[n - 1] and None in (cord.start, cord.end))
        if cut:
            yield doubt("ends-at-seam", cables=cut)


def _not_there(rope: Description) -> Iterator[Diagnostic]:
    """Yields a doubt on damage to cables that have ended: another cable must have been meant."""
    gaps = gaps_of(rope)
    if not gaps and len(rope.cross_section.stretches) == 1:
        return

    def absent(item: Break | Zone) -> set[int]:
        return cut_off(rope, item, gaps).union(rope.tracks.absent(rope.reach_of(item)))

    for item in rope.breaks:
        if cables := absent(item):
            yield doubt("not-there", cables=tuple(sorted(cables)), x=item.at)
    lost: dict[float, set[int]] = defaultdict(set)  # a list's row gives a zone for each cable
    for zone in rope.zones:
        if zone.start is None or zone.design or not (cables := absent(zone)):
            continue
        # A zone of the case's own may name all cables, and mean those that are there.
        if zone.listed or cables == set(rope.cable_numbers(zone.cables)):
            lost[zone.start] |= cables
    for x, cables in lost.items():
        yield doubt("zone-not-there", cables=tuple(sorted(cables)), x=x)
