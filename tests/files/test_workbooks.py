import datetime
import io
import zipfile

import openpyxl
import pytest
from ropes import BELT_FILE

from fdsolve import Break, CaseError, Cord, Zone, load

HEADER = ["cord", "at [m]"]


def workbook(*sheets, swap=(b"", b"")):
    """Each sheet is rows of values or (value, format). `swap` edits the sheets' XML."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Scan {number}")
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, style = cell if isinstance(cell, tuple) else (cell, None)
                made = sheet.cell(row, column, value)
                made.number_format = style or made.number_format
    saved, edited = io.BytesIO(), io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            data = old.read(name)
            if "worksheets/sheet" in name:
                assert swap[0] in data
                data = data.replace(*swap)
            new.writestr(name, data)
    return edited.getvalue()


@pytest.fixture
def read(inspected):
    return lambda *sheets, options="", **edit: inspected(
        workbook(*sheets, **edit), options=options, name="found.xlsx"
    )


def test_a_workbook_gives_what_its_cells_mean(read):
    case = read(
        [
            ["Belt 4"],
            [],
            [None, "ID", "Cord", "Position\n(m)", "Length", "Loss (%)", "Date"],
            [None, (7, "000"), 3, (1.255, "0.0"), None, None, datetime.date(2026, 3, 5)],
            [None, "B", "5-6", "12,5", (40, '0" mm"')],
            [None, "C", 9.0, (1250, "#,##0"), "0,5 m", (0.25, "0%")],
            [None, "D", 10, 1300, "0,5 m", (25, '0"%"')],
        ]
    )
    assert case.breaks == (
        Break(3, 1.255, id="007"),
        *(Break(n, 12.5, 0.04, id="B") for n in (5, 6)),
    )
    assert case.zones == (
        Zone(9, 1250, 1250.5, stiffness_factor=0.75, id="C"),
        Zone(10, 1300, 1300.5, stiffness_factor=0.75, id="D"),
    )
    assert (case.warnings, "sheet 'Scan 1': 4 rows" in case.reading[0]) == ((), True)


def test_sheets(read):
    sheets = [HEADER, [3, 1]], [HEADER, [4, 2]]
    case = read(*sheets)
    assert (case.breaks, "numbers in 'Scan 2'" in case.warnings[0]) == ((Break(3, 1),), True)
    case = read(*sheets, options="sheet: scan 2")
    assert (case.breaks, case.warnings) == ((Break(4, 2),), ())
    with pytest.raises(CaseError, match="its sheets are 'Scan 1', 'Scan 2'"):
        read(*sheets, options="sheet: May")
    assert "is empty" in read([]).warnings[0]


def test_formulas_count_by_their_stored_values(read):
    rows = [HEADER, [3, "=1+1"]]
    assert read(rows, swap=(b"<v />", b"<v>2</v>")).breaks == (Break(3, 2),)
    assert "stored value 0" in read(rows, swap=(b"<v />", b"<v>0</v>")).warnings[0]
    with pytest.raises(CaseError, match="formula in B2 has no stored value"):
        read(rows)
    rows = [[*HEADER, "loss"], [3, 2, '=""']]
    assert read(rows, swap=(b'r="C2"', b'r="C2" t="str"')).breaks == (Break(3, 2),)


def test_rows_past_the_declared_size_are_read(read):
    assert len(read([HEADER, [3, 1], [4, 2]], swap=(b"A1:B3", b"A1:B2")).breaks) == 2


def test_refusals(read, inspected):
    with pytest.raises(CaseError, match=r"line 2: cable: .*makes a date of a range"):
        read([HEADER, [datetime.date(2026, 3, 5), 1]])
    with pytest.raises(CaseError, match="unpacks to more than the limit of 20 MB"):
        read([HEADER], swap=(b"<sheetData>", b"<sheetData>" + b" " * 21 * 2**20))
    with pytest.raises(CaseError, match="is damaged"):
        inspected(workbook([HEADER])[:-100], name="found.xlsx")


def test_a_workbook_of_cables_and_one_to_check_against(write, run, tmp_path):
    write(workbook([["y [mm]"], [0], [12.125]]), "cords.xlsx")
    case = write(BELT_FILE.replace("flat, cables: 20, pitch: 15 mm", "custom, cables: cords.xlsx"))
    assert load(case).layout.cables == (Cord(0), Cord(0.012125))
    for force, status in ((7.2, 1), (7, 0)):
        table = write(workbook([[*HEADER, "force [kN]"], [1, 5, (force, "0.00")]]), "mine.xlsx")
        out = () if status else ("--out", tmp_path / "out")
        assert run("check", case, "--against", table, *out).status == status
    assert "force [kN]\n1,5,7.00" in (tmp_path / "out/report.html").read_text("utf-8")
