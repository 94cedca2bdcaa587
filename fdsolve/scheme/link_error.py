"""What the error of a cover's links, and the links that were dropped, may do to a result.

If the rubber's energy is right to a share e, whatever the cables' moves, then an opening is
right to about e / 2 and a force to less. Each solved section knows its e. But a zone that weakens
or debonds the rubber leaves more to the far links, so there e is found again.
"""

import numpy as np

from fdsolve._types import Bools, Floats
from fdsolve.rope.outline.energy import Springs, largest_share
from fdsolve.rope.outline.section import SolvedSection
from fdsolve.scheme.spans import Spans

_IF_YIELDING = 4.0  # an opening then follows the links' heights in full, and long links yield last


def link_error(spans: Spans) -> float:
    """Returns a share of the largest value of a kind, as the error estimate is; 0 with no cover."""
    solved = [stretch.solved for stretch in spans.cross.stretches if stretch.solved]
    if not solved:
        return 0.0
    share = max(section.error for section in solved)
    if any(zone.rubber_factor != 1 for zone in spans.rope.zones):
        share = _within_zones(spans, share)
    return share if spans.rope.rubber.linear else _IF_YIELDING * share


def _within_zones(spans: Spans, share: float) -> float:
    """Returns the largest e of any span, given that of sound rubber."""
    cross, modulus, sound = spans.cross, spans.rope.body.bond.modulus, share
    least, largest = (spans.sections.table(which, "rubber") for which in ("least", "largest"))
    middles = spans.stations[:-1] + spans.lengths / 2
    in_stretch = np.searchsorted([stretch.end for stretch in cross.stretches], middles)
    kinds, kind = np.unique([spans.section, in_stretch], axis=1, return_inverse=True)
    kind = kind.ravel()  # numpy 2.0.0 gives it a second axis
    linked = (cross.stretches[stretch].linked for stretch in kinds[1])
    altered = np.array(
        [
            (least[section] != links).any() or (largest[section] != links).any()
            for section, links in zip(kinds[0], linked, strict=True)
        ]
    )
    # Over a short stretch of altered rubber, the steel holds the cables too, as a spring would.
    length = _run_lengths(spans, altered[kind])
    steel = spans.sections.table("least", "stiffness")
    for number in np.flatnonzero(altered).tolist():
        section, stretch = kinds[0, number], cross.stretches[kinds[1, number]]
        assert stretch.solved
        reach = length[kind == number].max()
        weakest = steel[section].min(where=steel[section] > 0, initial=cross.stiffness.min())
        ground = weakest / (modulus * reach * (reach + cross.transfer_length))
        pairs, uncertain = _uncertain(stretch.solved, spans, largest[section])
        if 2 * np.bincount(pairs.ravel(), np.repeat(uncertain, 2), 1).max() <= sound * ground:
            share = max(share, 2 * sound)
        else:
            held_by = cross.links - 1, least[section] * stretch.link_stiffness / modulus
            share = max(
                share, sound + largest_share((pairs, uncertain), held_by, cross.count, ground)
            )
    return share


def _run_lengths(spans: Spans, chosen: Bools) -> Floats:
    """Returns, for each chosen span, the length of the unbroken run of them that it lies in."""
    run = np.cumsum(~chosen)
    if spans.connections.seam:
        run[run == run[-1]] = 0
    return np.asarray(np.bincount(run, spans.lengths * chosen)[run])


def _uncertain(solved: SolvedSection, spans: Spans, factors: Floats) -> Springs:
    """Returns the uncertain springs under these rubber factors. A debonded cable has none."""
    of_cable = np.zeros(spans.cross.count)
    np.maximum.at(of_cable, spans.cross.links - 1, factors[:, None])
    pairs, uncertain = solved.uncertain
    return pairs, uncertain * of_cable[pairs].min(axis=1)
