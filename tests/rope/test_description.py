import dataclasses
import itertools
import math
import re

import numpy as np
import pytest
from pytest import approx
from ropes import CABLE, EF, flat, scattered

from fdsolve import (
    Break,
    Cable,
    CaseError,
    Cord,
    Custom,
    Drum,
    Flat,
    Grid,
    Hex,
    Load,
    Rubber,
    Table,
    Tube,
    Zone,
    solve,
)
from fdsolve.rope import Link, Place
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.rope.parts.neighbours import find_neighbours
from fdsolve.validation import EigenSeries

X = np.linspace(-1, 2, 31)


@pytest.mark.parametrize(
    "layout", [Flat(7, 0.015), Grid(4, 3, 0.012, 0.014), Hex(2, 0.011), Tube(9, 0.013)]
)
def test_a_custom_layout_that_spells_out_a_regular_one_equals_it(layout):
    rope = flat(2, layout=layout).with_break(2, 0.0)
    section = rope.cross_section
    spelt = rope.replace(
        layout=Custom([Cord(y, z) for y, z in zip(section.y, section.z, strict=True)])
    )
    assert spelt.cross_section.links.tolist() == section.links.tolist()
    assert solve(spelt).force(X) == approx(solve(rope).force(X), abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_irregular_sections_meet_the_series_however_they_are_numbered(seed):
    random = np.random.default_rng(seed)
    layout, order = scattered(random, 9), random.permutation(9)
    drums = [Drum(0.2, 1.0, 5.0, "table", radii=[4.999, 5.0, 4.998])]
    rope = flat(2, layout=layout, breaks=[Break(3, 0.0), Break(7, 0.45)], drums=drums)
    renumbered = rope.replace(
        layout=Custom([layout.cables[i] for i in order]),
        breaks=[Break(np.argsort(order)[b.cable - 1] + 1, b.at) for b in rope.breaks],
    )
    force = solve(rope, 1e-7).force(X)
    assert force == approx(EigenSeries(rope).force(X), abs=1e-6 * force.max())
    assert solve(renumbered, 1e-7).force(X) == approx(force[:, order], abs=1e-9 * force.max())


@pytest.mark.parametrize("seed", range(4))
def test_neighbours_follow_the_80_degree_rule(seed):
    points = np.random.default_rng(seed).uniform(size=(30, 2)) * [1, (1, 0.01, 0, 3)[seed]]
    place = points @ [1, 1j]

    def blocked(a, b):
        others = np.delete(place, [a, b])
        return (np.abs(np.angle((place[a] - others) / (place[b] - others), deg=True)) >= 80).any()

    expected = [list(pair) for pair in itertools.combinations(range(30), 2) if not blocked(*pair)]
    assert find_neighbours(points).tolist() == expected


def test_default_heights_of_rubber():
    def heights(layout):
        section = flat(2, layout=layout, rubber=Rubber(1e6, shape_factor=2)).cross_section
        return section.link_stiffness * section.gap / 2e6

    assert heights(Grid(2, 2, 0.012, 0.02)) == approx([0.02, 0.012, 0.012, 0.02])
    assert heights(Hex(1, 0.012)) == approx([0.012 / math.sqrt(3)] * 12)
    assert heights(Tube(4, 0.012)) == approx([0.012] * 4)


def test_mixed_cords_scale_by_area_and_a_link_may_have_its_own_height():
    cords = [
        Cord(0),
        Cord(0.015, diameter=8.25e-3 / 2),
        Cord(0.03, stiffness=1e6, breaking_force=7),
    ]
    layout = Custom(cords, [Link((2, 1), 0.01), Link((2, 3))])
    section = flat(
        2, layout=layout, cable=dataclasses.replace(CABLE, breaking_force=40)
    ).cross_section
    assert section.stiffness == approx([EF, EF / 4, 1e6])
    assert section.breaking_force == approx([40, 10, 7])
    assert section.link_stiffness == approx(
        5e6 * np.array([0.01, 0.025]) / (0.015 - 0.75 * 8.25e-3)
    )


def test_naming_cables():
    rope = flat(2, layout=Grid(5, 4, 0.01))
    assert rope.cable_numbers([7, "2-4", Place(5, "1-2"), 3]) == [7, 2, 3, 4, 5, 10]
    assert rope.cable_numbers("all") == list(range(1, 21))


def test_cases_are_immutable_and_copied_in_one_line():
    breaks = [Break([1], 0.0)]
    rope = flat(3, breaks=breaks)
    breaks.clear()
    assert len(rope.breaks) == 1
    assert hash(rope.with_break(2, 1.0)) == hash(flat(3, breaks=[Break([1], 0), Break(2, 1)]))
    with pytest.raises(dataclasses.FrozenInstanceError):
        rope.length = 2
    with pytest.raises(ValueError, match="read-only"):
        rope.cross_section.stiffness[0] = 1


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: flat(3).with_break(4, 0), "breaks.1.cable: there is no cable 4"),
        (lambda: flat(3).with_break(0, 0), "from 1 to 3"),
        (lambda: flat(3).with_break(1.5, 0), "expected a cable's number"),
        (lambda: flat(3).with_break(Place(1, 1), 0), "only a grid"),
        (lambda: flat(3, 5.0).with_break(1, 6), "from 0 to 5 m"),
        (lambda: flat(3, 5.0).with_break(1, 4, 2), "ends at 6 m"),
        (lambda: flat(3, 5.0, zones=[Zone(1, 5.0)]), "no length"),
        (lambda: flat(3, 5.0, zones=[Zone(1, 5 + 1e-13, stiffness_factor=0)]), "no length"),
        (lambda: flat(3, 5.0, zones=[Zone(1, end=1e-12, stiffness_factor=0)]), "no length"),
        (lambda: flat(3, zones=[Zone("all", strain=[0, 1e-4])]), "one per cable"),
        (lambda: flat(3, zones=[Zone(1, strain=math.sin)]), "both its ends"),
        (lambda: flat(3, layout=Flat(3, 0.008)), "cables 1 and 2 overlap"),
        (
            lambda: flat(3, layout=Custom([Cord(0), Cord(0.02), Cord(0.02)])),
            "cables 2 and 3 overlap",
        ),
        (
            lambda: flat(3, layout=Custom([Cord(0), Cord(1), Cord(2)], [Link((1, 2))])),
            "joins cable 3 to",
        ),
        (
            lambda: flat(3, layout=Custom([Cord(0), Cord(1)]), rubber=Rubber(1e6)),
            "rubber.thickness",
        ),
        (
            lambda: flat(3, layout=Custom([Cord(0), Cord(1, breaking_force=1)])),
            "cable 1 would have none",
        ),
        (lambda: flat(3, cable=Cable(0.008, stiffness=1e6, weight=1)), "open end"),
        (lambda: flat(3, load=Load(elongation=1e-3)), "two clamps"),
        (lambda: flat(3, ends=("clamped", "open")), "two open ends"),
        (lambda: flat(3, drums=[Drum(0, 3, 1), Drum(2, 1, 1)]), "lies on drum 1"),
        (lambda: flat(3, 2.0, drums=[Drum(0, 3, 1)]), "leaves the drum at 3 m"),
        (lambda: flat(3, layout=Tube(5, 0.02), drums=[Drum(0, 3, 1)]), "tube"),
        (lambda: Drum(0, 3, 1, "parabolic"), "needs its crown"),
        (lambda: Drum(0, 3, 1, crown=0.1), "takes no crown"),
        (lambda: Load(total=1, per_cable=1), "exactly one"),
        (lambda: Cable("8 mm", stiffness=1e6), "plain number"),
        (lambda: Cable(math.nan, stiffness=1e6), "finite"),
        (lambda: Zone(1, 2, 1), "after the zone's start"),
        (lambda: Table([(1, 1), (0, 1)]), "increase"),
        (lambda: Grid(100, 100, 0.01), "limit is 5,000"),
    ],
)
def test_refusals_name_the_cause(build, words):
    with pytest.raises(CaseError, match=words):
        build()


def assumed(rope, judged=False):
    return {item.key: item.value for item in assumptions_of(rope, judged)}


@pytest.mark.parametrize("cables", [2, 5])
def test_the_height_that_is_assumed_is_the_pitch(cables):
    assert assumed(flat(cables, rubber=Rubber(5e6))) == {"rubber.thickness": approx(0.015)}


def test_stiffness_in_compression_is_told_as_assumed_only_where_a_strain_is_imposed():
    strained = flat(3, zones=[Zone(1, 0.0, 1.0, strain=-1e-3)])
    assert assumed(strained) == {"cable.compression_ratio": 1}
    assert not assumed(strained.replace(cable=dataclasses.replace(CABLE, compression_ratio=0.1)))
    assert not assumed(flat(3))


def test_the_largest_angle_is_told_as_assumed_only_where_yielding_is_judged():
    rubber = Rubber(5e6, thickness=0.025, yield_stress=1e6)
    assert assumed(flat(3, rubber=rubber), judged=True) == {"rubber.max_angle": 3}
    assert not assumed(flat(3, rubber=dataclasses.replace(rubber, max_angle=2.0)), judged=True)
    assert not assumed(flat(3, rubber=rubber)) and not assumed(flat(3), judged=True)


def test_an_overlap_is_found_among_many_cables_that_are_only_close():
    """A cable of 2 mm lies 1 mm clear of each cable of 10 mm, but 1 mm inside the last."""
    thick = [Cord(0.03 * n, diameter=0.01) for n in range(200)]
    thin = [Cord(0.03 * n, 0.005 if n == 199 else 0.007, diameter=0.002) for n in range(200)]
    with pytest.raises(CaseError, match="200 and 400 overlap"):
        flat(2, layout=Custom([*thick, *thin]))


def test_a_faulty_link_is_named_by_its_place_in_the_list():
    with pytest.raises(CaseError, match=r"links\.2\.cables.*linked twice"):
        Custom([Cord(0.0), Cord(0.015)], [Link((1, 2)), Link((2, 1))])


def test_a_law_that_is_negative_is_refused_with_its_value_there():
    with pytest.raises(CaseError, match="the function gives") as refusal:
        solve(flat(2, 3.0, zones=[Zone(1, 1.0, 2.0, stiffness_factor=lambda x: -x)]))
    value, x = re.search(r"gives (\S+) at x = (\S+) m", str(refusal.value)).groups()
    assert float(value) == approx(-float(x), rel=1e-5)


def test_neighbours_do_not_depend_on_where_the_section_lies():
    """In a triangular lattice of two rings, the 42 pairs at one pitch are the neighbours."""
    lattice = [
        (i + j / 2, j * math.sqrt(3) / 2)
        for i, j in itertools.product(range(-2, 3), repeat=2)
        if abs(i + j) <= 2
    ]
    pairs = itertools.combinations(range(19), 2)
    expected = [[a, b] for a, b in pairs if math.dist(lattice[a], lattice[b]) < 1.01]
    assert len(expected) == 42
    for origin in ((0, 0), (6, 6), (-6, 6), (1e7, -1e7)):
        assert find_neighbours(np.add(lattice, origin)).tolist() == expected


@pytest.mark.parametrize("key", ["stiffness_factor", "strength_factor", "rubber_factor"])
def test_a_negative_factor_is_refused_as_the_zone_is_made(key):
    with pytest.raises(CaseError, match=f"{key}.*-0.5"):
        Zone(1, 0.0, 1.0, **{key: -0.5})


def test_a_rope_without_weight_is_told_as_weighing_nothing():
    told = {entry["key"]: entry["value"] for entry in solve(flat(3, 10.0)).summary()["assumptions"]}
    assert told["cable.weight"] == 0
