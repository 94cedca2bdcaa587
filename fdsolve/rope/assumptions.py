"""The values that a user did not give, and that move a rope's answer."""

import math
from collections.abc import Iterator

from fdsolve.diagnostics import Assumption
from fdsolve.rope.case import Rope
from fdsolve.rope.description import has_plain_ends, required_for_tearing
from fdsolve.rope.parts.belt import assumed_edge
from fdsolve.rope.parts.layouts import Custom
from fdsolve.rope.parts.materials import MAX_ANGLE


def assumptions_of(rope: Rope, judged: bool = False) -> tuple[Assumption, ...]:
    """Returns those that its belt supplied, and then the defaults that bear on it.

    A rope that is `judged`, by `assess`, has a few more.
    """
    return (*rope.history.assumptions, *defaults_of(rope, judged))


def defaults_of(rope: Rope, judged: bool = False) -> Iterator[Assumption]:
    if edge := assumed_edge(rope.belt, rope.layout, rope.cable, rope.rubber):
        yield edge
    yield from _body(rope)
    yield from _rubber(rope, judged)
    yield from _splices(rope, judged)
    if any(z.strength_factor is None and z.stiffness_factor != 1 for z in rope.zones):
        source = "a zone's strength and weight go with its stiffness"
        yield Assumption("zones.strength_factor", "the stiffness factor", source)
    bent = rope.drums or rope.transitions or any(c.drum or c.transition for c in rope.load_cases)
    imposed = any(zone.strain != 0 for zone in rope.zones) or not has_plain_ends(rope)
    if rope.cable.compression_ratio == 1 and (bent or imposed):
        yield Assumption("cable.compression_ratio", 1.0, "nothing goes slack in compression")


def _body(rope: Rope) -> Iterator[Assumption]:
    if rope.ends is None and math.isfinite(rope.length):
        yield Assumption("ends", "clamped", "a clamp helps the damage near it")
    if not (rope.has_weight or rope.loop or any(rope.open_ends)):
        yield Assumption("cable.weight", 0.0, "the tension is the same all along")
    cords = rope.layout.cables if isinstance(rope.layout, Custom) else ()
    unlike = [cord for cord in cords if cord.diameter or cord.stiffness]
    rated = rope.cross_section.breaking_force is not None
    for name, matters in (
        ("stiffness", True),
        ("breaking_force", rated),
        ("weight", rope.has_weight),
    ):
        if matters and any(getattr(cord, name) is None for cord in unlike):
            yield Assumption(f"layout.cables.{name}", "by area", "the main one's, scaled")


def _rubber(rope: Rope, judged: bool) -> Iterator[Assumption]:
    cross, rubber = rope.cross_section, rope.rubber
    given = rubber.thickness or rope.cover or isinstance(rope.layout, Custom)
    if len(cross.links) and not given:
        height = float(cross.link_stiffness[0] * cross.gap[0]) / rope.body.bond.modulus
        source = "the height that shears, from the pitch; rubber.cover computes it"
        yield Assumption("rubber.thickness", height, source, "mm")
    if rubber.relaxation and rope.age is None and not judged:
        yield Assumption("age", 0.0, "the rubber is new, so its relaxation plays no part")
    if rubber.pull_out is not None:
        source = "rubber.pull_out over the summed heights of the links around an inner one"
        yield Assumption("rubber.yield_stress", rope.rubber_law.yield_stress, source, "MPa")
    if judged and not rubber.linear and rubber.max_angle is None:
        source = "yielding earns no strength beyond it; our own choice, not a measured limit"
        yield Assumption("rubber.max_angle", MAX_ANGLE, source)
    tearing = required_for_tearing(rope)
    if judged and rubber.shear_strength and rope.required_safety_factor and not tearing:
        source = "as required_safety_factor; the stress is the mean across a link"
        yield Assumption("required_factors.tearing", rope.required_safety_factor, source)


def _splices(rope: Rope, judged: bool) -> Iterator[Assumption]:
    joints = rope.body.joints
    if judged and rope.noun == "belt" and not joints:
        yield Assumption("splices", "none", "a sound one holds about 85 % of the belt")
    key = "splices" if rope.splices else "layout"
    if any(joint.splice.pattern is None for joint in joints):
        yield Assumption(f"{key}.pattern", "steps, ..., 1, 0", "our default, not a standard's")
    if any(joint.splice.lane_pitch is None for joint in joints):
        yield Assumption(
            f"{key}.lane_pitch", "steps / (steps + 1) of the pitch", "the lanes fill the belt"
        )
    for joint in joints:
        given = rope.splices[joint.number - 1] if rope.splices else joint.splice
        if joint.splice.has_short_repeat and given.short_repeat is None:
            source = "at the edge, a short repeat costs about a tenth of a splice's strength"
            yield Assumption(f"{key}.short_repeat", joint.splice.short_repeat or "edge", source)
            break
