import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from ropes import BELT_FILE, flat, random_belt, random_rope, random_splice
from seeds import seeds

import fdsolve as fd
from fdsolve import save
from fdsolve.errors import OutputError
from fdsolve.files.examples import example_paths, load_example
from fdsolve.rope import End, EndCables, Link, Place, Relaxation


@pytest.fixture(scope="module")
def again(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "case.yaml"

    def saved_and_loaded(case):
        save(case, path)
        return fd.load(path)

    return saved_and_loaded


@pytest.mark.parametrize("name", example_paths())
def test_every_example_loads_as_it_was_saved(again, name):
    case = load_example(name)
    loaded = again(case)
    assert loaded == case
    if isinstance(case, fd.Rope):
        assert loaded.assumed == case.assumed
        assert [zone.listed for zone in loaded.zones] == [zone.listed for zone in case.zones]


def hanging_rope(seed):
    """Has what the other random ropes lack, with numbers of all their seventeen digits."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def some(size):
        return size * random.uniform(0.1, 1)

    def table(size):
        return fd.Table([(1 + some(1), some(size)), (3 + some(1), some(size))])

    def end():
        cables = [
            EndCables(Place("1-2", 1), offset=-some(1e-3), spring=pick(None, some(1e7))),
            EndCables([5, "6-7"], force=pick(0.0, some(1e3))),
        ]
        tilted = End(tilt=pick("free", -some(0.01)), tilt_up=some(0.01), cables=cables)
        return pick("clamped", "equalised", End(), tilted, tilted)

    relaxation = [Relaxation(some(0.4), some(10 ** random.uniform(0, 9))) for _ in range(2)]
    sideways = pick("held", "free")
    return fd.Rope(
        fd.Grid(4, 2, 0.012 + some(0.01)),
        fd.Cable(some(0.01), modulus=some(2e11), area=some(5e-5), mass=some(1),
                 torque_arm=some(1e-3), lay=pick("same", "alternating")),
        fd.Rubber(some(5e6), shear_strength=some(1e7), relaxation=relaxation),
        5 + some(100),
        fd.Load(total=some(1e5)),
        ends=(end(), end()),
        sideways=sideways,
        age=pick(None, 0.0, math.inf, some(1e9)),
        zones=[
            fd.Zone(start=1, end=4, between=(2, 3), rubber_factor=table(1), design=seed % 2 > 0),
            fd.Zone([1, 2], 1, 4, load=pick(-some(1e3), table(1e3), [table(1e3), some(1e3)])),
            fd.Zone([1, 2], 1, 4, strain=pick([table(1e-3), table(1e-3)], [some(1e-3), 0])),
            fd.Zone("all", 0, 1, ground=some(1e8) * (sideways == "held")),
        ],
        load_cases=[fd.LoadCase("1,5", acceleration=-some(5), required_safety_factor=some(9))],
        required_factors=pick(fd.RequiredFactors(), fd.RequiredFactors(working=some(9))),
        tolerance=some(1e-3),
        method=pick("auto", "spsolve"),
    )  # fmt: skip


def looped_belt(seed):
    return random_belt(seed, loop=True)


@pytest.mark.parametrize("draw", [random_rope, random_splice, looped_belt, hanging_rope])
def test_random_ropes_come_back_to_the_last_digit(again, draw):
    for seed in seeds(15):
        rope = draw(seed)
        assert again(rope) == rope, seed


def test_the_rarer_parts_come_back(again):
    cords = [fd.Cord(0), fd.Cord(0.015, torque_arm=-1e-3, mass=0.4), fd.Cord(0.03, start=1, end=9)]
    links = [Link((1, 2), 0.01), Link((2, 3))]
    drum = fd.Drum(2, math.pi / 3, profile="table", radii=[0.7, 0.701, 0.7])
    belt = fd.Belt("ST2000", 0.5, "6+4 mm")
    bobbin = load_example("bobbin")
    for case in (
        flat(3, 10.0, layout=fd.Custom(cords, links)),
        flat(3, 10.0, drums=[drum], rubber=fd.Rubber(curve=[(0.5, 1e6), (2, 1.5e6)], cover=4e-3)),
        flat(9, 10.0, transitions=[fd.Transition(2, 0.6, 0.05, start=1, lift=-0.01)]),
        fd.Rope.from_belt(belt, 90.0, fd.Load(per_width=2e5), cable={"weight": 3.0}),
        bobbin.replace(turns=3, end_load=None, weight=0, tension=[1e5, 2e5, 3e5], about={"a": "b"}),
    ):
        assert again(case) == case


@pytest.mark.parametrize(
    "text",
    [
        "null",
        "~",
        "007",
        "1,250",
        "a: b #c",
        " a\xa0\u200b",
        '"\\n\n\x1b',
        "Трос 😀",
        "```",
        "*a, {b}",
    ],
)
def test_text_stays_what_it_was(again, text):
    rope = flat(3, title=text, about={"by": text}, breaks=[fd.Break(1, 1.125, id=text)])
    assert again(rope) == rope


def test_a_function_is_refused_by_name_and_the_old_file_stays(write):
    path = write("mine")
    zones = [fd.Zone([1, 2], 0, 1, rubber_factor=np.cos, load=[1.0, np.sin])]
    rope = flat(3, zones=zones, rubber=fd.Rubber(curve=lambda angle: 1e6 * angle))
    with pytest.raises(fd.CaseError, match="cannot hold a function") as error:
        save(rope, path)
    keys = {".".join(map(str, problem.key)) for problem in error.value.problems}
    assert keys == {"rubber.curve", "zones.1.rubber_factor", "zones.1.load.2"}
    with pytest.raises(fd.CaseError, match=r"bobbin\.confinement: a file cannot"):
        save(load_example("bobbin").replace(confinement=lambda i, j: 1.0), path)
    assert path.read_text() == "mine"


def test_a_rope_that_its_file_would_change_is_refused(tmp_path):
    belt = fd.Rope.from_belt(fd.Belt("ST2000", 0.5), 90.0, fd.Load(total=1e5))
    unrated = belt.replace(cable=replace(belt.cable, breaking_force=None))
    with pytest.raises(fd.CaseError, match=r"cable\.breaking_force: found None, but the file"):
        save(unrated, tmp_path / "belt.yaml")
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_the_old_file_whole(write, tmp_path, monkeypatch):
    path = write("mine")

    def half(file, content):
        file.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(OutputError, match="No space left"):
        save(flat(3), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_the_doubts_on_a_list_are_written_above_it(inspected, tmp_path):
    save(inspected("cord,at [m],Signal\n3,5,0.7\n", case=BELT_FILE), tmp_path / "saved.yaml")
    assert "ignored the numbers in 'Signal'" in (tmp_path / "saved.yaml").read_text().split("\n")[0]
