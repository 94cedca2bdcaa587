"""The ropes that `fdsolve validate` solves."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any

from fdsolve.files.examples import load_example
from fdsolve.rope import (
    BeltSplice,
    Break,
    Cord,
    Custom,
    Drum,
    End,
    EndCables,
    Flat,
    Grid,
    Hex,
    Load,
    Relaxation,
    Rope,
    Splice,
    Table,
    Transition,
    Tube,
    Zone,
)
from fdsolve.validation import (
    ClosedForm,
    CosineSeries,
    EigenSeries,
    FlatBreak,
    FlatDrum,
    FreeRow,
    LapJoint,
    LoopSeries,
    StayBreak,
    TwoCableBreak,
    TwoCableSlack,
    pull_out,
)

_CURVE = ((0.02, 0.1e6), (0.05, 0.14e6), (0.12, 0.4e6))
DAY = 86_400.0  # s
_TRANSITION = Transition(1.0, math.radians(35), 0.02, lift=0.03, start=0.5)


def irregular_rope() -> Rope:
    """Two uneven layers of mixed cables, with six breaks."""
    places = [(0, 0), (14, 0), (31, 0), (44, 1), (8, 13), (24, 12), (39, 15)]
    diameters = [8.25, 7, 9, 6, 8.25, 7.5, 8]
    cords = [
        Cord(y / 1e3, z / 1e3, diameter=d / 1e3)
        for (y, z), d in zip(places, diameters, strict=True)
    ]
    breaks = [
        Break(2, 0.6),
        Break(6, 0.6),
        Break(3, 0.9),
        Break(2, 1.3),
        Break(7, 1.3),
        Break(1, 1.9),
    ]
    rope: Rope = load_example("soft-cable")
    return rope.replace(layout=Custom(cords), length=2.5, zones=(), breaks=breaks)


def exact_cases() -> Iterator[tuple[str, Callable[[Rope], ClosedForm], Rope]]:
    stay, soft, drum = map(load_example, ("stay-rope", "soft-cable", "crowned-drum"))
    flat = soft.replace(zones=())
    yield "Flat rope, middle cable broken", FlatBreak, flat
    yield (
        "Flat rope of 60, edge cable broken",
        FlatBreak,
        flat.replace(layout=Flat(60, 0.015), breaks=[Break(1, 0.0)]),
    )
    yield "Stay rope of the paper", StayBreak, stay
    yield "Stay rope, break at the clamp", StayBreak, stay.replace(breaks=[Break(8, 0.0)])
    yield "Stay rope 10 km long", StayBreak, stay.replace(length=1e4, breaks=[Break(7, 9e3)])
    yield "Crowned drum", FlatDrum, drum
    yield "Crowned drum, break on it", FlatDrum, drum.with_break(20, 1.1)
    yield (
        "Conical drum, break just before it",
        FlatDrum,
        flat.replace(drums=[Drum(0.3, math.pi, 0.7, "conical", crown=5e-4)]),
    )
    yield "Series: softer cable, broken", EigenSeries, soft
    yield (
        "Series: hexagon, two breaks",
        EigenSeries,
        stay.replace(layout=Hex(3, 0.01)).with_break(19, 1.2),
    )
    yield (
        "Series: tube, breaks 2 mm apart",
        EigenSeries,
        flat.replace(layout=Tube(12, 0.015)).with_break(6, 0.002),
    )
    yield "Series: irregular section, six breaks", EigenSeries, irregular_rope()
    yield (
        "Series: fixed ends, imposed strain",
        EigenSeries,
        irregular_rope().replace(
            load=Load(elongation=0.003), zones=[Zone([1, 4], 1.0, 2.0, strain=[2e-4, -3e-4])]
        ),
    )
    hanging = load_example("stepped-rope")
    yield "Series: hanging rope, own weight", EigenSeries, hanging.replace(zones=())


def damaged_cases() -> Iterator[tuple[str, Rope]]:
    """Sections that change along x: no closed form covers them, so the methods are compared."""
    belt: Rope = load_example("soft-cable").replace(layout=Flat(32, 0.015), zones=(), breaks=())
    narrow = belt.replace(layout=Flat(7, 0.015), length=3.0)
    yield (
        "32 cables, pieces missing",
        belt.replace(breaks=[Break([9, 10], 0.0, 0.05), Break(32, 0.2, 0.4), Break(11, 0.3)]),
    )
    losses = [
        Zone(5, 0.0, 0.02, stiffness_factor=0.1),
        Zone([6, 20], 0.01, 0.5, stiffness_factor=0.7),
    ]
    yield "32 cables, partial losses", belt.replace(zones=losses).with_break(21, 0.25)
    weaker = [Zone(16, -0.2, 0.3, rubber_factor=0.3), Zone(1, 0.1, 0.4, rubber_factor=0.0)]
    yield "32 cables, weaker rubber", belt.replace(zones=weaker).with_break([1, 16], 0.0)
    worn = Table([(1.0, 1.0), (1.4, 0.3), (2.0, 0.9)])
    laws = [Zone(3, 1.0, 2.0, stiffness_factor=worn), Zone(4, 1.0, 2.0, rubber_factor=worn)]
    yield "laws along x", narrow.replace(zones=laws).with_break(4, 1.5, 0.1)
    yield "stepped rope, own weight", load_example("stepped-rope")


def flat_rope(cables: int, slack: bool = False, **law: Any) -> Rope:
    """Endless and undamaged, with the rubber's `yield_stress` or `curve` if given."""
    rope: Rope = load_example("soft-cable")
    modulus = None if "curve" in law else rope.rubber.shear_modulus
    return rope.replace(
        layout=Flat(cables, 0.015),
        cable=dataclasses.replace(rope.cable, compression_ratio=0.0 if slack else 1.0),
        rubber=dataclasses.replace(rope.rubber, shear_modulus=modulus, **law),
        zones=(),
        breaks=(),
    )


def cases_beyond_the_papers() -> Iterator[tuple[str, Callable[[Rope], ClosedForm], Rope]]:
    lap = Custom([Cord(0.0, end=0.7), Cord(0.015, start=0.0)])
    yield "Volkersen's lap joint", LapJoint, flat_rope(2).replace(layout=lap)
    yield (
        "Series: loop, damage across its seam",
        LoopSeries,
        flat_rope(6).replace(
            length=4.0,
            ends="loop",
            breaks=[Break(2, 0.05), Break(3, 3.95)],
            zones=[Zone(5, 3.5, 4.3, strain=2e-4)],
        ),
    )
    yield "Two cables, yielding", TwoCableBreak, flat_rope(2, yield_stress=2e5).with_break(1, 0.0)
    yield "Two cables, a curve", TwoCableBreak, flat_rope(2, curve=_CURVE).with_break(1, 0.0)
    loose = Zone(1, -0.5, 0.5, strain=-4e-3)
    yield "Two cables, one slack", TwoCableSlack, flat_rope(2, slack=True).with_zone(loose)


def cases_in_service() -> Iterator[tuple[str, Callable[[Rope], ClosedForm], Rope]]:
    cords = [Cord(0.015 * n, stiffness=3.2e6 if n in (0, 2) else None) for n in range(5)]
    hanging = load_example("stepped-rope").replace(zones=(), breaks=())
    hanging = hanging.replace(layout=Custom(cords), length=40.0)
    yield "Series: weights out of proportion to stiffness", EigenSeries, hanging.with_break(2, 1.0)
    troughed = flat_rope(12).replace(transitions=[_TRANSITION])
    yield "Series: a transition, with a break in it", EigenSeries, troughed.with_break(1, 0.7)


def cases_with_ends_and_loads() -> Iterator[tuple[str, Callable[[Rope], ClosedForm], Rope]]:
    hoist = flat_rope(8).replace(length=4.0)
    skewed = hoist.replace(ends=("equalised", End(tilt=math.radians(0.3))))
    yield "Cosine series: an equaliser and a tilted end", CosineSeries, skewed.with_break(7, 3.7)
    cables = EndCables(1, offset=5e-4), EndCables("3-4", spring=2e6), EndCables(6, force=1e3)
    ends = End(cables=cables), End(tilt="free", tilt_up="free", cables=cables)
    mixed = hoist.replace(layout=Grid(3, 2, 0.012), ends=ends)
    yield "Cosine series: free tilts; offset, sprung and pulled cables", CosineSeries, mixed
    loaded = hoist.with_zone(Zone("1-3", 1.5, 2.5, load=[2e3, 2e3, -1e3])).with_break(2, 2.0)
    yield "Cosine series: a load along three cables", CosineSeries, loaded
    yield "Series: a row free to shift and twist", FreeRow, twisting_rope().with_break(3, 0.2)


def twisting_rope() -> Rope:
    """Free sideways, with its edge cable broken. The torque arm is made up."""
    rope = flat_rope(8).with_break(1, 0.0)
    return rope.replace(cable=dataclasses.replace(rope.cable, torque_arm=7e-4), sideways="free")


def creeping(rope: Rope, age: float | None, *terms: tuple[float, float]) -> Rope:
    """Each term of relaxation is a share and a time. We know of no measured ones."""
    relaxation = [Relaxation(*term) for term in terms]
    return rope.replace(rubber=dataclasses.replace(rope.rubber, relaxation=relaxation), age=age)


def socket() -> Rope:
    """Tied to the ground near its start, with a slit beside a break."""
    zones = (
        Zone("all", 0.0, 0.5, ground=4e7),
        Zone(start=0.4, end=1.0, between=(2, 3), rubber_factor=0),
    )
    return flat_rope(5).replace(length=3.0, zones=zones).with_break(2, 0.6)


def spliced_belt(**law: Any) -> Rope:
    """Two splices, the first in a transition, and a cord broken in the second."""
    return flat_rope(4, **law).replace(
        length=8.0,
        splices=[BeltSplice(1.0, 2, 0.5, butt_gap=0.025), BeltSplice(5.0, 3, 0.3)],
        transitions=[_TRANSITION],
        breaks=[Break(2, 5.75, end="leaving")],
    )


def yielding_splice() -> Rope:
    """At nine tenths of the load that it holds."""
    splice = flat_rope(4, yield_stress=1e5).replace(layout=Splice(4, 0.015, 2, 0.5, butt_gap=0.025))
    return splice.replace(load=Load(total=0.9 * pull_out(splice)))


def cases_for_the_invariant() -> Iterator[tuple[str, Rope, str]]:
    """Each with the method that solves it."""
    curved = irregular_rope().replace(rubber=flat_rope(7, curve=_CURVE).rubber)
    yield "irregular section, a curve", curved, "spsolve"
    crowned = Drum(0.0, math.pi, 0.7, "parabolic", crown=2e-3)
    both = flat_rope(5, slack=True, yield_stress=5e5).replace(drums=[crowned]).with_break(3, 1.0)
    yield "drum, yielding and slack", both, "spsolve"
    yield "irregular section, a curve", curved, "condensed"
    yield "splice near pull-out", yielding_splice(), "condensed"
