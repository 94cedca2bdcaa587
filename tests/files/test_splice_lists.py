"""Tables of splices, and lists whose positions count from them."""

import pytest
from ropes import BELT_FILE

from fdsolve import BeltSplice, Break, CaseError, Zone, load, load_list
from fdsolve.files.other_list import read_other_list

LOOP = BELT_FILE.replace("15 mm", "20 mm") + "ends: loop\n"
SPLICED = (
    LOOP
    + """splices:
- {id: S1, at: 100 m, steps: 1, step_length: 1 m}
- {id: S2, at: 900 m, steps: 2, step_length: 1 m}
- {id: S3, at: 1900 m, steps: 2, step_length: 1 m}
"""
)
TABLE = "No,Splice,Position (m),Steps,Step length (mm),Butt gap (mm),Pattern\n"
TABLE += "1,A,100,2,650,25,\n2,B,400.5,3,500,,3-1-2-0\n"


def places(case):
    return [item.at for item in case.breaks]


def test_splices_in_a_table(write):
    expected = (
        BeltSplice(100, 2, 0.65, id="A", butt_gap=0.025),
        BeltSplice(400.5, 3, 0.5, id="B", pattern=(3, 1, 2, 0)),
    )
    write(TABLE, "splices.csv")
    write(TABLE.replace("Position", "Odo"), "own.csv")
    block = "|\n  " + TABLE.replace("\n", "\n  ")
    for value in ("splices.csv", block, "{file: own.csv, columns: {at: Odo}}"):
        case = load(write(f"{LOOP}splices: {value}\n"))
        assert (case.splices, case.warnings) == (expected, ())
        assert "read 2 splices" in case.reading[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("A,100,2", "A,100,0", r"splices\.csv, line 2: steps"),
        ("650,", ",", "line 2: step_length: the cell is empty"),
        ("Steps", "Kind", "a column named steps.*splices: {file"),
        ("400.5", "101", "splice B begins at 101 m, but splice A"),
        ("3-1-2-0", "3-1-0", r"splices\.2\.pattern"),
    ],
)
def test_a_fault_in_a_table_of_splices(write, inspected, old, new, words):
    write(TABLE.replace(old, new), "splices.csv")
    with pytest.raises(CaseError, match=words):
        inspected("cord,at [m]\n1,1\n", case=LOOP + "splices: splices.csv\n")


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("after_splice,at [m]", ""),
        ("Splice no.,Position (m)", ""),
        ("Last splice,Distance from splice (m)", ""),
        ("Splice,After splice [m]", ""),
        ("Mark,at [m]", "columns: {after_splice: Mark}"),
    ],
)
def test_positions_count_from_their_splices(inspected, tmp_path, header, options):
    text = f"{header},cord\nS1,20.5,1\ns2,-0.3,2\nS3,150,3\n"
    case = inspected(text, options=options, case=SPLICED)
    assert (places(case), case.warnings) == ([120.5, 899.7, 50], ())
    assert read_other_list(case, tmp_path / "found.csv")[0].breaks == case.breaks
    columns = {"after_splice": header.partition(",")[0]}
    assert load_list(case, tmp_path / "found.csv", columns=columns).breaks == case.breaks


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("Splice,at [m],cord\nS1,150,1\nS3,1950,2\n", [150, 1950], "seems to run from the belt's"),
        ("Splice,at [m],cord\nS1,150,1\n", [250], "would fit as well"),
        ("Splice,at [m],cord,From splice (m)\nS1,150,1,50\n", [150], "seems to run from"),
        ("after_splice,at [m],cord\nS2,5,1\n,7,2\n", [905, 7], "line 3: names no splice"),
        ("after_splice,at [m],cord\nS1,950,1\nS2,7,2\n", [1050, 907], "beyond the next"),
        ("Mark,at [m],cord\nS1,5,1\n", [5], "'Mark' does not count"),
        ("Ref,at [m],cord\nS1,5,1\n", [5], "'Ref' does not count"),
        ("NearestSplice,at [m],cord\nfirst,5,1\n", [5], "'NearestSplice' does not count"),
        ("Measured from the last splice\nat [m],cord\n5,1\n", [5], "line 1: speaks of counting"),
    ],
)
def test_a_reference_to_splices_is_never_passed_over(inspected, text, expected, words):
    case = inspected(text, case=SPLICED)
    assert places(case) == expected
    assert any(words in warning for warning in case.warnings)


@pytest.mark.parametrize(
    ("text", "case", "words"),
    [
        ("Splice,at [m],cord\nS9,5,1\n", SPLICED, "line 2: .*no splice 'S9'; .* are S1, S2, S3"),
        ("Distance from splice (m),cord\n5,1\n", SPLICED, "needs a column `after_splice`"),
        ("Splice,Distance from splice (m),cord\nS1,5,1\n", LOOP, "the case its `splices`"),
        ("Splice,at [m],cord\nS3,150,1\n", SPLICED.replace("ends: loop", ""), "found 2050 m"),
        ("at [m],cord,end\n901.5,2,arriving\n", SPLICED, "line 2: .*has no arriving cord 2"),
        ("at [m],cord,end\n100.5,2,arriving\n100.5,3,both\n", SPLICED, "line 3: end: found"),
        ("at [m],cord\n2100,1\n", LOOP, "line 2: at: found 2100 m"),
        ("at [m],cord\n2004,1\n", BELT_FILE, "line 2: at: found 2004 m"),
    ],
)
def test_refusals(inspected, text, case, words):
    with pytest.raises(CaseError, match=words):
        inspected(text, case=case)


@pytest.mark.parametrize("header", ["end", "Belt end", "Side"])
def test_the_belt_end_of_a_defect(inspected, header):
    text = (
        f"at [m],cord,{header},length [m],loss\n100.5,2,Arriving.\n100.5,2,leaving,0.25,0.5\n7,3\n"
    )
    case = inspected(text, case=SPLICED)
    assert (case.breaks, case.warnings) == ((Break(2, 100.5, end="arriving"), Break(3, 7)), ())
    assert case.zones == (Zone(2, 100.5, 100.75, stiffness_factor=0.5, belt_end="leaving"),)


def test_a_place_across_a_splice_gives_the_cord_in_that_lane(inspected):
    # In one step, 40 lanes lie 10 mm apart about y = 190 mm: arriving cord 1 at -5 mm, leaving
    # cord 1 at 5 mm, and so on. On the plain belt, cord 2 lies at 20 mm.
    text = "at [m],y [mm],width [mm]\n100.5,16,\n100.6,24,\n100.7,30,12\n50,24,\n"
    case = inspected(text, case=SPLICED)
    assert [(item.cable, item.end) for item in case.breaks] == [
        *((2, "arriving"), (2, "leaving"), (3, "arriving"), (2, "leaving"), (2, None))
    ]
    assert "line 4: arriving cord 3 and leaving cord 2" in case.notes[0]


def test_an_odometer_may_overrun_a_loop(inspected):
    case = inspected("at [m],cord\n2004.6,1\n", case=LOOP)
    assert (places(case), case.warnings) == ([4.6], ())
    assert "line 2: up to 4.6 m past the loop's length of 2000 m" in case.notes[0]


def test_an_empty_table_of_splices_is_named_so(write):
    write("", "splices.csv")
    with pytest.raises(CaseError, match="found an empty table, expected a header"):
        load(write(f"{BELT_FILE}splices: splices.csv\n"))
