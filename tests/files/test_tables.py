import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from ropes import BELT_FILE as BELT

from fdsolve import Break, CaseError, Cord, Zone, load

CLEAN = "cable,at [m],length [mm]\n3,12.5,\n7,1250.25,40\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        ("cable,at,length\n-,m,[mm]\n3,12.5,\n# checked twice\n7,1250.25,40\n", "ascii"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ","), "ascii"),
        (CLEAN.upper().replace("\n", "\r"), "ascii"),
        ("sep=,\nScan of belt 4, north\n\n" + CLEAN.replace("\n", "\n,,\n\n"), "ascii"),
        ('Cord No.,"Position, m",Length (mm),Note\n3,"12,5",,"a,\nb"\n7,"1 250,25",40,\n', "ascii"),
        ("cord, x, m, length\n 3 , 12.5 \n7.0,1250250 mm,4 cm\n", "ascii"),
        ("Огляд\nТрос;x, м;Довжина, мм\n3;12,500;\n7;1\u00a0250,250;40\n", "cp1251"),
        ("cable,position_m,length mm\n3,12.5,,\n7,1250.25,40,\n", "ascii"),
        ("Cord,Distance (m),Gap (mm),Y/N\n,m,mm,\n3,12.5,,Y\n7,1250.25,40,N\n", "ascii"),
        ('cable,"at\n[m]","length\n[mm]"\r\n3,12.5,\r\n7,1250.25,40\r\n', "ascii"),
        ("cable;chainage;length [mm]\n3;0+012,5;\n7;km 1+250,250;40\n", "ascii"),
        ("cable,from [m],to [m]\n3,12.5,12.5\n7,1250.25,1250.29\n", "ascii"),
        ('# 2" strip\n' + CLEAN.replace("\n7", '\n# gap, "about 2\n7'), "ascii"),
        ('cable,at [m],length [mm],note\n3,12.5,,"seen:\n2024, 2025"\n7,1250.25,40', "ascii"),
        ("note,cable,at [m],length [mm]\n# see photo,3,12.5\n,7,1250.25,40\n", "ascii"),
        (CLEAN.replace("5,\n", "5,-\n"), "ascii"),
        (f"```csv\n{CLEAN}```\n".replace("12.5", "１２．５"), "utf-8"),
        ("cable,at [m],length [mm],date\n3,12.5,,46086\n7,1250.25,40,46087\n", "ascii"),
        ("Location,North,Cords,20\nPosition,head,Cables,20\n" + CLEAN, "ascii"),
        (CLEAN + "Total,,40\n", "ascii"),
        ("Cord,Distance (Meters),Length in MILLIMETRES\n3,12.5,\n7,1250.25,40\n", "ascii"),
        (CLEAN.replace("\n7", "\n# Cord,Position (m),Length\n7"), "ascii"),
        ('cable,at [m],length [mm]\n3,12.50,\n7,"1,250.25",40\n', "ascii"),
    ],
)
def test_an_ordinary_table_reads_like_a_clean_one(inspected, text, encoding):
    case = inspected(text, encoding)
    assert (case.breaks, case.warnings) == ((Break(3, 12.5), Break(7, 1250.25, 0.04)), ())


def test_lateral_positions_say_which_cables_were_taken(inspected):
    case = inspected("y [mm],width [mm],at [m]\n50,40,1\n92,,2\n7.5,0,3\n")
    assert [(b.cable, b.at) for b in case.breaks] == [
        (3, 1),
        (4, 1),
        (5, 1),
        (7, 2),
        (1, 3),
        (2, 3),
    ]
    assert "line 2: cables 3-5; line 3: cable 7" in case.notes[0]


def test_partial_losses_and_repeated_rows(inspected):
    case = inspected(
        "cable;at [m];length [m];loss [%];who\n2;1;1;25\n2;1,0;1;25\n3;5;;100\n3;5\n4;1;1;0\n"
    )
    assert (case.zones, case.breaks) == ((Zone(2, 1, 2, stiffness_factor=0.75),), (Break(3, 5),))
    assert "ignored columns: who" in case.notes[0]
    assert "merged 2 repeated rows (lines 3, 5)" in case.notes[1]


def test_an_empty_list_is_an_intact_rope(inspected):
    case = inspected("cable,at [m]\n")
    assert (case.breaks, case.warnings, "no defect" in case.notes[0]) == ((), (), True)
    case = inspected("")
    assert (case.breaks, "export may have failed" in case.warnings[0]) == ((), True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cable,at\n3,12.5\n", "found.csv, line 2: at: .*with its unit"),
        ("cable,at [kN]\n3,1\n", "line 1: at: kN is a force"),
        ("cable,at [m]\n3,12,5\n", "found 3 cells.*semicolons"),
        ("cable,at [m],length [m]\n3,12,5,\n", "found 4 cells"),
        ('cable,at [m]\n3,"1,250"\n', "ambiguous"),
        ("cable;at [m]\n3;1.250\n4;2,5\n", "ambiguous"),
        ("cable;at [m]\n3;1.250\n4;980\n", "ambiguous"),
        ("cable;at [m]\n3;1,250\n4;2.5\n", "ambiguous"),
        ("cable,at [m]\n######,1\n", "line 2"),
        ("cable,at [m]\n21,1\n3,2001\n", "(?s)no cable 21.*line 3: at: found 2001 m"),
        ("cable;at [m]\n3,5;1\n", "whole number"),
        ("cable,at [m],lenght [m]\n3,1,1\n", "did you mean 'length'"),
        ("cable,at [m],remark\n3,1,rust, near repair\n", "a remark with a comma"),
        ("cable,at [m],remark\n3,1,rust,\n3,4,1.5,\n3,4,1.5,2\n", "line 4: found 4 cells"),
        ("cable;at [m]\n05-Mar;1\n3;12. Mai\n", "(?s)line 2.*makes a date.*line 3.*makes a date"),
        ("cable;at [m]\n46086;1\n", "makes a date"),
        ("cable\tat [m]\n3\t1.250\n4\t980\n", "ambiguous"),
        ('day,cable,at [m],note\nMo,4,1.6,"\nMo,5,1.7,"\n', "line 2: .*ditto"),
        ('note,cable,at [m]\n",4,1.6\n",5,1.7\n', "line 2: .*ditto"),
        ('cable,at [m]\n3,1\n4,"\n5,"\n', "line 3: .*ditto"),
        ('day,who,cable,at [m],length [mm]\n",",4,10,40\n', "ditto"),
        ('cable;at [m];note\n3;1;"torn\n12-13;2;gap of 2"\n', "further rows"),
        ('cable,at [m],"note\n3,1,gap of 2"\n', "line 1: .*further rows"),
        ("cable,at [m]\n,mm\n3,1\n", "unit 'mm' under 'm'"),
        ("cable,at [m],cords broken\n19,1,6\n", "cables 19 to 24.*'cords broken'"),
        ("cable,at [m],cord count\n1,1,6\n1,2,many\n", "line 3: count"),
        ('cable,at [m],note,length [mm]\n3,1,",40\n# a 2" gap\n', "line 2: .*ditto"),
        ("cable,at [m]\nD4;3;100\n", "line 2"),
        ("kind,cable,at [m]\ntotal,3,1\ntotal,4,\n", "line 3: at: the cell is empty"),
        ("from edge [mm],at [m]\n100,1\n", "needs the belt's width"),
        ("cable,at [m],x [m]\n3,1,1\n", "keep one"),
        ("cable,at [m],loss\n3,1,0.3\n", "needs the length"),
        ("cable,at [m],length [m],loss\n3,1,1,30\n", "with the unit %"),
        ("y [mm],at [m]\n400,1\n", "between 0 and 285 mm"),
        ('cable,at [m],note\n3,1,"open\n4,2,\n', "never closed"),
        ('cable,at [m],note\n3,1,"\n4,2,"\n', "further rows"),
        ("cable,at [m]\n#N/A,1\n#3,2\n#WERT!,3\n", "(?s)line 2.*line 3.*line 4"),
        ("cable,at\n-,Mm\n1,1\n", "line 2: at: found 'Mm'"),
        ("cable,at,Mm\n1,1\n", "with its unit"),
        ("cable,at [Mm]\n1,1\n", "did you mean mm"),
        ("3,12.5\n", "expected a header row"),
        ("cord,Distance (paces)\n3,1\n", "line 1: at: the unit 'paces' is unknown"),
        ("cord,at [m]\n3,1\n# at [m],cord\n2,4\n", "line 3: a second header"),
        ("cord,at [m]\n3,1\ncord,at [ft]\n2,4\n", "line 3: a second header"),
        ("cord;at [m];cords broken\n3;1;#NV\n", "line 2: count: found '#NV'"),
        ("<html><table><tr><td>cord", "is a web page"),
        ("cable,at [m]\n" + "1,1\n" * 100_001, "limit of 100,000"),
    ],
    ids=lambda text: text[:40],
)
def test_refusals(inspected, text, words):
    with pytest.raises(CaseError, match=words):
        inspected(text)


def test_a_missing_table_names_the_key(write):
    with pytest.raises(CaseError, match=r"line 6: breaks: .*gone\.csv: cannot be read"):
        load(write(BELT + "breaks: gone.csv\n"))


def test_a_table_inside_the_case_is_told_by_the_cases_lines(write):
    text = BELT + "breaks: |\n  cable,at [m]\n  1,1\n  1,1\n"
    assert "(line 9)" in load(write(text)).notes[0]
    with pytest.raises(CaseError, match="line 10: cable"):
        load(write(text + "  21,1\n"))


def test_a_table_of_cables(write):
    case = write(BELT.replace("flat, cables: 20, pitch: 15 mm", "custom, cables: cords.csv"))
    write("Y [mm]\n0\n12,5\n", "cords.csv")
    assert load(case).layout.cables == (Cord(0), Cord(0.0125))
    write("cord;y (mm);z (mm);Stiffness (MN)\n1;0;0\n2;−15;1;2,5\n", "cords.csv")
    assert load(case).layout.cables[1] == Cord(-0.015, 0.001, stiffness=2.5e6)
    write("cord,y (mm)\n2,0\n1,15\n", "cords.csv")
    with pytest.raises(CaseError, match="count by rows"):
        load(case)


@settings(
    max_examples=300,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.integers(0, len(CLEAN)), st.integers(0, 3), st.text(',;\t\n"0159.-e%[]( ym', max_size=4))
def test_a_mutated_table_gives_breaks_on_the_rope_or_our_error(inspected, place, cut, piece):
    try:
        case = inspected(CLEAN[:place] + piece + CLEAN[place + cut :])
    except CaseError as error:
        assert "found.csv" in str(error)
    else:
        assert all(1 <= b.cable <= 20 and 0 <= b.at <= 2000 for b in case.breaks)
