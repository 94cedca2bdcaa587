"""No row or column of a list is lost in silence."""

import csv
import io
import random

import pytest
from ropes import BELT_FILE, flat

from fdsolve import Break, CaseError, Zone, load, load_list
from fdsolve.files.other_list import read_other_list


def cords(case):
    return [item.cable for item in case.breaks]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[(f'cord,at [m]\n"{cell}",1\n', [12, 13]) for cell in ("12, 13", "12,13", "12 & 13")],
        *[(f"cord;at [m]\n{cell};1\n", [12, 13, 14]) for cell in ("12 to 14", "12..14", "12–14")],
        ("cord;at [m]\n12-14, 17 and 19;1\n", [12, 13, 14, 17, 19]),
        ("Position (m),Cord,Cords broken\n1,2,3\n2,9,\n", [2, 3, 4, 9]),
        ("Position (m),Cord,No. of cords\n1,2-4,3\n", [2, 3, 4]),
        ("at [m],First cord,Last cord\n1,2,4\n2,9,8\n", [2, 3, 4, 8, 9]),
        ("at [m],y [mm],cord count\n1,45,3\n", [3, 4, 5]),
        ("cord,at [m],cords broken,loss [%]\n3,1,2,100\n", [3, 4]),
        ("cord,at [m],type,remark\n3-4,1,broken,cords 3 and 4 broken since May 2024\n", [3, 4]),
        *[
            (f"cord,at [m],remark\n12,1,{remark}\n13,1.02,{remark}\n", [12, 13])
            for remark in (
                "2 adjacent cords broken",
                "next 2 cords OK",
                "2 broken cords 300 mm from edge",
                "broken cords: 2",
                "cords 12-13 broken",
                "IMG1-IMG2",
            )
        ],
        ("cord,at [m],damage\n3,1,corrosion since 2023\n", [3]),
        # Names that may be ours, over cells that are not
        ("cord,at [m],damage,location,edge,to\n3,1,rust,head,left,Smith\n", [3]),
    ],
)
def test_cords_as_people_name_them(inspected, text, expected):
    case = inspected(text)
    assert (cords(case), case.warnings) == (expected, ())


@pytest.mark.parametrize("column", ["Damage (%)\n7,1,200,30", "section loss\n7,1,200,0.3"])
def test_a_loss_under_another_name(inspected, column):
    case = inspected(f"Cord,Position (m),Length (mm),{column}\n")
    assert (case.breaks, case.zones) == ((), (Zone(7, 1, 1.2, stiffness_factor=0.7),))
    assert "' as loss" in case.reading[0]


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("cord,at [m],wires\n3,1,12\n", [3], "numbers in 'wires'"),
        ("cord,at [m],\n3,1,4-6\n", [3], "numbers in 'column 3'"),
        ("cord,at [m],distance [m]\n3,1,5\n", [3], "numbers in 'distance [m]'"),
        ("cord,at [m],damage\n3,1,2\n", [3], "numbers in 'damage'"),
        ("cord,at [m],No\n3,1,2\n7,2,2\n", [3, 7], "numbers in 'No'"),
        ("cord,at [m],damage [%]\n3,1,20\n", [3], "line 2: taken as broken"),
        ("cord,at [m],length [m],loss [%]\n3,1,1,0.4\n", [], "read as per cent"),
        ("Splice no.,cord,at [m]\nS1,3,1\nS2,4,1\n", [3, 4], "from the belt's start"),
        ("cord,at [m],length [mm]\n12, 13,100.5\n", [12], "line 2: the spacing"),
        ("cord,at [m],cord count\n3-4,1,5\n", [3, 4], "'cord count' differs"),
        ("cord,at [m],qty\n3,1,2\n", [3, 4], "'qty' was taken for a number of cables"),
        ("cord,at [m],count\n3,1,2\n15,2,9\n", [3, 15], "ignored 'count'"),
        ("cords,y [mm],at [m]\n2,200,1\n", [2], "far from the cables named"),
        ("cord,width [mm],at [m]\n2,90,1\n", [2], "covers more cables"),
        ("4,2\ncord,at [m]\n3,1\n", [3], "line 1: looks like data"),
        ("id,cord,at [m]\n# A,4,2\nB,3,1\n", [3], "line 2: looks like data"),
        ("day,cord,at [m]\n# Mon,4,2\nTue,3,1\n", [4, 3], "line 2: starts with #"),
        ("cord,at [m],note,length [m]\n3,1,by 5,6,\n4,2,,\n", [3, 4], "line 2: has more cells"),
        ("cord,at [m],damage [%]\n3,1,0\n", [], "line 2: taken as no defect"),
        ("kind,cord,at [m]\ncut,3,1\ntotal,9,\n", [3], "line 3: was skipped as totals"),
        ("cord,at [m]\n3,1\nalso a tear by the splice\n", [3], "line 3: holds only text"),
        ('cord,at [m],note\n3,1,"\nfour,two,x"\n', [3], "line 2: a quoted cell runs on"),
        ("kind,cord,at [m]\ncut,3,1\ncut,4,2\ntotal,5,3\n", [3, 4, 5], "line 4: was read as data"),
        ("cord\tat [m]\n3\t1.125\n4\t2\n", [3, 4], "such as 1.125"),
        ("cord,at [m],cords broken,loss [%]\n3,1,2,0\n", [3, 4], "line 2: taken as broken, though"),
        ("cord,at [m],broken cords,length [m],loss [%]\n3,1,2,1,3.5\n", [], "are called broken"),
        ("cord,at [m],type,length [m],loss [%]\n3,1,Cord break,1,3.5\n", [], "are called broken"),
        ("cord,at [m],type,loss [%]\n3,1,broken,0\n", [], "are called broken"),
        ("cord,at [m],remark\n1,1,Cords 1-5 broken\n", [1], "line 2: a remark tells of more"),
        ("cord,at [m],remark\n1,1,looks like 3 broken cords\n", [1], "a remark tells of more"),
        ("cord,at [m],remark\n1,1,eight cords broken\n", [1], "a remark tells of more"),
        ("y [mm],at [m],width [mm]\n0,1,80\n", [1, 2, 3], "much of its width beside the belt"),
        ("cord,at [m],remark\n1,1,and the next 5 cords\n", [1], "a remark tells of more"),
        ("at [m],first cord,last cord\n1,3,C8\n", [3], "'C8', cannot be read as `last`"),
        ("at [m],cord,cords affected\n1,3,several\n", [3], "cannot be read as `count`"),
        ("at [m],cord,damage\n1,3,some 30 wires\n", [3], "cannot be read as `loss`"),
        ("at [m],cord,extent\n1,4,C4-C8\n", [4], "numbers in 'extent'"),
        ("at [m],cord,extent\n1,4,x6\n", [4], "numbers in 'extent'"),
        ("cord,at [m]\n3,1\n# units,ft\n4,2\n", [3, 4], "line 3: looks like a header"),
        ("cord,at [m]\n3,1\n# also cords 7-9 broken\n", [3], "line 3: tells of broken cables"),
        ("cord,Distance (m),length\n,from tail,mm\n3,1,2\n", [3], "'from tail' was not read"),
        ("cord,at [m],note 9,10,rust\n", [], "line ends lost"),
    ],
)
def test_a_doubt_is_a_warning(inspected, text, expected, words):
    case = inspected(text)
    assert cords(case) == expected
    assert [words in warning for warning in case.warnings] == [True]


def test_the_account_and_the_warnings_stand_by_the_answer(inspected, run, tmp_path):
    case = inspected(
        "Belt 4\nNo,cord,at [m],length [mm],loss [%],wires\n1,3-4,100.5,40,,7\n# again\n"
        "2,4,100.5,40\n3,9,200,60,30\n4,9,300,60,0\nTotal,4,701,200\n"
    )
    account = (
        "found.csv: 4 rows gave 2 broken cords and 1 partial loss. Read 'No' as id. Skipped line 1 "
        "(above the header); line 4 (comment); line 8 (totals); line 7 (a loss of 0)."
    )
    assert [item.id for item in (*case.breaks, *case.zones)] == ["1", "1, 2", "3"]
    printed = " ".join(run("solve", tmp_path / "case.yaml").out.split())
    assert printed.index("numbers in 'wires'") < printed.index(account) < 1000
    assert "'wires'" in run("solve", tmp_path / "case.yaml", "--json").json["warnings"][0]


def test_the_encoding_in_which_the_header_is_known_wins(inspected):
    case = inspected("y [mm];szerokość [mm];pozycja [m]\n150;100;10\n", "cp1250")
    assert cords(case) == list(range(8, 15))
    case = inspected("cord;at [m];ilość\n1;1;2\n", "cp1250", "columns: {count: ilość}")
    assert cords(case) == [1, 2]


def test_users_name_their_own_columns(inspected):
    text = "Strand,Odo (from head) [m],X,Size,Signal\n3,12.5,7,40,0.8\n"
    named = 'columns: {cord: strand, at: "Odo (from head)", length: "Size [mm]"}'
    assert "'X', 'Signal'" in inspected(text, options=named).warnings[0]
    case = inspected(text, options=named + ", ignore: [x, Signal]")
    assert (case.breaks, case.warnings) == ((Break(3, 12.5, 0.04),), ())
    for options, words in (
        ("columns: {length: Gap}", "length: no column 'Gap'"),
        ("columns: {lenght: Gap}", "did you mean 'length'"),
        ("columns: {at: A, y: A}", "given twice"),
        ("sheet: Scan", "not a workbook"),
    ):
        with pytest.raises(CaseError, match=words):
            inspected("cord,at [m]\n1,1\n", options=options)


def test_another_list_is_read_with_the_options_that_apply(inspected, write, tmp_path):
    rope = inspected("cord,Odo [m],Q\n3,1,5\n", options="columns: {at: Odo}, ignore: [Q]")
    for text in ("cord,Odo [m],Q\n4,2,5\n", "cord,at [m]\n4,2\n"):
        older, _ = read_other_list(rope, write(text, "older.csv"))
        assert (older.breaks, older.warnings) == ((Break(4, 2),), ())
    assert "1 row gave 1 broken cord" in read_other_list(rope, tmp_path / "older.csv")[0].reading[0]


def test_a_distance_from_the_belts_edge(inspected):
    # 20 cords span 285 mm of the 385, so the first lies 50 mm from the edge.
    belt = BELT_FILE + "belt: {rating: ST2500, width: 385 mm}\n"
    text = "From edge (mm),width [mm],at [m]\n50,,1\n95,35,2\n5,,3\n385,,4\n"
    assert cords(inspected(text, case=belt)) == [1, 3, 4, 5, 1, 20]
    with pytest.raises(CaseError, match="between 0 and 385 mm"):
        inspected(text + "400,,5\n", case=belt)


def test_on_a_loop_a_defect_crosses_the_seam(inspected):
    text = "cord,at [m],length [m],to [m],sudden\n3,1999.5,1,,yes\n4,1999.5,,0.5,no\n"
    case = inspected(text, case=BELT_FILE + "ends: loop\n")
    assert case.breaks == (Break(3, 1999.5, 1, sudden=True), Break(4, 1999.5, 1))
    with pytest.raises(CaseError, match=r"ends at 2000\.5 m"):
        inspected(text)


@pytest.mark.parametrize("style", [">", ">-", ""])
def test_a_folded_table_is_refused(write, style):
    with pytest.raises(CaseError, match="vertical bar"):
        load(write(f"{BELT_FILE}breaks: {style}\n  cable,at [m],note\n  9,10,rust\n"))


def test_folding_that_loses_no_row_is_read(write):
    assert cords(load(write(f"{BELT_FILE}breaks: >\n  cable,at [m]\n\n  9,10\n"))) == [9]


def test_a_second_merge_key_is_refused(write):
    items = "breaks:\n- &a {cable: 1, at: 1 m}\n- &b {cable: 2, at: 2 m}\n"
    assert load(write(BELT_FILE + items + "- {<<: [*a, *b], cable: 5}\n")).breaks[2] == Break(5, 1)
    with pytest.raises(CaseError, match="<<: given twice"):
        load(write(BELT_FILE + items + "- {<<: *a, <<: *b, cable: 5}\n"))


@pytest.mark.parametrize(
    ("start", "first", "words"), [(6, 0, "wholly"), (1, 0, "partly"), (6, 6, ""), (0, 0, "")]
)
def test_a_table_that_counts_from_its_zone(write, start, first, words):
    law = f"[[{first} m, 1], [{first + 1} m, 0.5], [{first + 2} m, 1]]"
    zone = f"zones: [{{cables: 1, from: {start} m, to: {start + 2} m, stiffness_factor: {law}}}]"
    warnings = load(write(BELT_FILE + zone)).warnings
    assert [f"{words} outside" in warning for warning in warnings] == [True] * bool(words)


def test_a_doubtful_unit_is_a_warning_wherever_it_stands(write, run):
    bobbin = (
        "bobbin: {radius: 1 m, turns: 5}\nload: {end: 6 ton_force}\n"
        "rope: {thickness: 20 mm, width: 0.2 m, stiffness: 50 MN, radial_modulus: 50 MPa}\n"
    )
    for command in ("wind", "check"):
        assert "write tf" in run(command, write(bobbin), "--json").json["warnings"][0]
    assert "write tf" in load(write(BELT_FILE.replace("7 kN", "1 ton_force"))).warnings[0]
    assert not load(write(BELT_FILE.replace("7 kN", "1 metric_ton_force"))).warnings
    write("y [mm],strength [ton_force],pitch\n0,5,15\n15,5,15\n", "cords.csv")
    case = write(BELT_FILE.replace("flat, cables: 20, pitch: 15 mm", "custom, cables: cords.csv"))
    table = write("cable,at [m],force [kN],mine\n1,5,7,3\n", "mine.csv")
    warnings = " ".join(run("check", case, "--against", table, "--json").json["warnings"])
    assert all(words in warnings for words in ("write tf", "'pitch'", "'mine'"))


REMARKS = [
    *("", "", "rust", '"', '"', '2" gap', 'gap 2"', '"open', "rust, old", "a; b", "a\tb", "total"),
    *("Total loss", "# see photo", "#3", "seen:\n2024, 2025", "one\ntwo", "5", "12, 13", "sum"),
    *("'", '""', '"quoted"', "cord", "m", "-", "тріщина", "7,100.5,40", "end\n"),
]
HEADERS = {
    "cable": ["cord", "Cable No.", "Трос"],
    "at": ["at [m]", "Position (m)", "Distance (m)", "x/m"],
    "length": ["length [mm]", "Gap (mm)"],
    "loss": ["loss [%]", "Damage (%)"],
    "remark": ["Remarks", "Seen"],
    "note": ["note"],
}


def written(pick):
    """A list as a program or a person writes it, and each (cable, at, length, loss) meant."""
    separator, order = pick.choice(",;\t"), pick.sample(list(HEADERS), len(HEADERS))
    mark = "." if separator == "," else pick.choice(".,")
    rows, meant = [[pick.choice(HEADERS[name]) for name in order]], set()
    if pick.random() < 0.3:
        rows.insert(0, ['Scan of the 48" belt, north'])
    for _ in range(pick.randint(1, 6)):
        first, more, at = pick.randint(1, 17), pick.randint(0, 2), pick.randint(4, 7000) / 4
        length, loss = pick.choice([(0, 100), (40, 100), (250, 25)])
        meant |= {(first + n, at, length, loss) for n in range(more + 1)}
        cells = {
            "cable": f"{first}{pick.choice(['-', ' to ', '..'])}{first + more}" if more else first,
            "at": f"{at:g}".replace(".", mark),
            "length": length or "",
            "loss": loss if loss < 100 else "",
        }
        rows.append([str(cells.get(name, pick.choice(REMARKS))) for name in order])
        if pick.random() < 0.15:
            rows.append([pick.choice(["", "# checked", '# gap, "about 2'])])
    end, quoting = (
        pick.choice(["\n", "\r\n"]),
        pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, None]),
    )
    if quoting is None:  # typed, with no thought of quotes
        return end.join(separator.join(row).replace("\n", " ") for row in rows), meant
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    return file.getvalue(), meant


def test_any_dialect_gives_the_same_defects_or_a_refusal(inspected):
    read = 0
    for seed in range(300):
        pick = random.Random(seed)
        text, meant = written(pick)
        try:
            case = inspected(text, pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251"]))
        except CaseError:
            continue
        found = {(b.cable, b.at, round(b.length * 1e3), 100) for b in case.breaks} | {
            (z.cables, z.start, round((z.end - z.start) * 1e3), 100 - 100 * z.stiffness_factor)
            for z in case.zones
        }
        assert found == meant, text
        read += 1
    assert read > 200  # two in three are valid CSV


@pytest.mark.parametrize("column", ["y", "edge"])
def test_a_splice_needs_the_cords_numbers(inspected, column):
    case = BELT_FILE.replace("flat", "splice, steps: 3, step_length: 1 m")
    with pytest.raises(CaseError, match=r"in a splice.* 1 to 20 arrive, and 21 to 40 leave"):
        inspected(f"at [m],{column} [mm]\n1,45\n", case=case)


def test_a_list_is_read_from_python_too(write):
    path = write("Odo [m],cord,Signal,loss [%],length [m]\n2,3-4,7,,\n5,6,8,25,1\n", "scan.csv")
    case = load_list(flat(9).with_break(1, 0.0), path, columns={"at": "Odo"}, ignore=["Signal"])
    assert (case.breaks, case.warnings) == ((Break(3, 2.0), Break(4, 2.0)), ())
    assert case.zones == (Zone(6, 5.0, 6.0, stiffness_factor=0.75),)
    assert "2 rows gave 2 broken cords and 1 partial loss" in case.reading[0]
    doubted = load_list(case.replace(warnings=["Own."]), path, columns={"at": "Odo"})
    assert doubted.warnings[0] == "Own." and "'Signal'" in doubted.warnings[1]
    assert load_list(doubted, write("cord,at [m]\n1,1\n", "clean.csv")).warnings == ("Own.",)
    with pytest.raises(CaseError, match=r"columns: .*did you mean 'length'"):
        load_list(case, path, columns={"lenght": "Odo"})
