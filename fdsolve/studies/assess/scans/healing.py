"""The damage that an older scan found and a newer one lacks.

Cables do not heal. Unless it was repaired, such damage was missed, and is still there.
"""

from collections.abc import Iterator, Sequence

from fdsolve.rope import Break, Rope, Zone
from fdsolve.rope.course import Course
from fdsolve.rope.parts.along import BELT_ENDS
from fdsolve.rope.section.tracks import Reach
from fdsolve.studies.assess.scans.alignment import Alignment
from fdsolve.studies.assess.scans.growth import Damage


def healed_in(
    older: Sequence[Damage], newer: Sequence[Damage], alignment: Alignment, course: Course
) -> Iterator[Damage]:
    """Yields what must be added to one patch of today's damage, to give it the older damage too."""
    shift = alignment.places(older[0].start)[0] - older[0].start
    if newer:  # what is left of the patch shows its place better than the alignment does
        offsets = (course.offset(a.start + shift, b.start) for a in older for b in newer)
        shift += min(offsets, key=abs)
    for damage in older:
        today = max((other.loss for other in newer if other.cable == damage.cable), default=0.0)
        if today < damage.loss:
            further = 1 - (1 - damage.loss) / (1 - today)  # losses that overlap multiply
            yield damage._replace(start=damage.start + shift, loss=further)


def with_damage(rope: Rope, damage: Sequence[Damage]) -> Rope:
    """Returns the rope with this damage as well."""
    breaks, zones = list(rope.breaks), list(rope.zones)
    for item in damage:
        side, cord = divmod(item.cable, rope.layout.count)  # a splice numbers its leaving cords on
        start = rope.course.fitted(item.start, item.length)
        reach = Reach([cord + 1], start, start + item.length)
        end = BELT_ENDS[side] if rope.tracks.undecided(reach) else None
        if item.loss == 1:
            breaks.append(Break(cord + 1, start, item.length, end=end))
        else:
            left = 1 - item.loss
            zones.append(Zone(cord + 1, start, reach.end, stiffness_factor=left, belt_end=end))
    return rope.replace(breaks=breaks, zones=zones)
