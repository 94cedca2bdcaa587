import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from ropes import BELT_FILE
from workbooks import CASE, FORMATS, defects_of, dressed

from fdsolve import Break, CaseError, Cord, Zone, load, load_list

HEADER = ["cord", "at [m]"]


def workbook(*sheets, swap=(b"", b""), merges=(), part="worksheets/sheet"):
    """Each sheet is rows of values or (value, format). `swap` edits the XML, or drops a part."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Scan {number}")
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, style = cell if isinstance(cell, tuple) else (cell, None)
                made = sheet.cell(row, column, value)
                made.number_format = style or made.number_format
        for area in merges:
            sheet.merge_cells(area)
    saved, edited = io.BytesIO(), io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            data = old.read(name)
            if part in name and swap is None:
                continue
            if part in name:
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


def told(case):
    """Returns the level, code and line of all that was said of the list, but for the account."""
    return [(d.level, d.code, d.line) for d in case.history.of_list if d.code != "account"]


def cords(case):
    return [item.cable for item in case.breaks]


COUNTED = [*HEADER, "Cords affected"]


@pytest.mark.parametrize(
    ("count", "swap", "words"),
    [
        ("=1+1", (b'"C2"><f>1+1</f><v />', b'"C2" t="str"><f>1+1</f>'), "C2 has no stored value"),
        ("=1", (b"<f>1</f><v />", b'<f t="array" ref="C2:C3">1</f><v>1</v>'), "C3 has no stored"),
        ("#N/A", (b"", b""), "line 2: count: found '#N/A' in C2"),
        ((46315, "d-mmm"), (b"", b""), "line 2: count: found the date"),
    ],
)
def test_a_column_that_has_lost_its_data_is_refused(read, count, swap, words):
    with pytest.raises(CaseError, match=words):
        read([COUNTED, [3, 1, count], [9, 2]], swap=swap)


@pytest.mark.parametrize("number", [14, 27, 58, 81])
def test_a_date_in_a_local_format_is_no_length(read, number):
    swap = b'numFmtId="1"', b'numFmtId="%d"' % number
    with pytest.raises(CaseError, match="length: found the date '2026-10-20'"):
        read([[*HEADER, "length [mm]"], [3, 1, (46315, "0")]], swap=swap, part="styles")


def test_what_is_lost_outside_our_columns_refuses_nothing(read):
    case = read([["Printed", "=TODAY()"], [*HEADER, "Date"], [3, 1, "=TODAY()"]])
    assert (cords(case), case.warnings) == ([3], ())
    assert "numbers in 'Extent'" in read([[*HEADER, "Extent"], [3, 1, "=1+1"]]).warnings[0]


@pytest.mark.parametrize(
    ("header", "cell", "length", "doubt"),
    [
        ("Length", (30, '0.000," m"'), 0.03, ""),
        ("Length (mm)", (30, '0.000," m"'), 0.03, ""),
        ("Length", (2, '[<10]0" m";0" mm"'), 2, ""),
        ("Length", (20, '[<10]0" m";0" mm"'), 0.02, ""),
        ("Length", (2, '0" Metres"'), 2, ""),
        ("Length (mm)", (0, '0;-0;"-"'), 0, ""),
        ("Length (m)", (10, '0" feet"'), 3.048, "shows 'feet', but the header says 'm'"),
        ("Length (m)", (2000, "0.0,"), 2, "divided by 1000"),
        ("Length (m)", (2, '0" spans"'), 2, "shows 'spans' beside"),
        ("Length (m)", (2, '"1"0'), 2, "shows '1' beside"),
        ("Length (m)", (2, '[>1]"long";0'), 2, "shows 'long' in place"),
        ("Length (m)", (2, '"."0'), 2, "shows '.' beside"),
        ("Length (m)", (2, ";;;"), 2, "shows nothing in place"),
        ("Length (m)", (12, "0\\.0"), 12, "may show something else"),
        ("Length (m)", ("2", '@" ft"'), 2, "may show something else"),
    ],
)
def test_a_format_is_understood_or_doubted(read, header, cell, length, doubt):
    case = read([[*HEADER, header], [3, 1, cell]])
    assert case.breaks == (Break(3, 1, length),)
    assert ["cell C2: " in text and doubt in text for text in case.warnings] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("font", "code"), [({"vertAlign": "superscript"}, "footnote"), ({"strike": True}, "struck-out")]
)
def test_a_mark_does_not_join_the_digits(read, font, code):
    case = read([HEADER, [CellRichText("1", TextBlock(InlineFont(**font), "1")), 5]])
    assert (cords(case), told(case)) == ([1], [("doubt", code, 2)])


def test_merged_cells(read):
    case = read([COUNTED, [1, 5, 2], [7, 5]], merges=["C2:C3"])
    assert (cords(case), told(case)) == ([1, 2, 7, 8], [("note", "merged-cells", 3)])
    assert told(read([COUNTED, [1, 5]], merges=["B2:C2"])) == [("doubt", "merged-cells", 2)]
    tall = read([HEADER, [], [1, 5], [], [7, 9]], merges=["A1:A2", "B1:B2", "A3:A4", "B3:B4"])
    assert (cords(tall), told(tall)) == ([1, 7], [])


@pytest.mark.parametrize(
    ("top", "under", "merges"),
    [
        (["Cord", None, "Distance", "Length"], ["first", "count", "(m)", "mm"], ["A1:B1"]),
        (["Cord", "Cords", "Position (m)"], ["from", "affected", "from", "to"], []),
        (
            ["Cord", "Cords_x000D_\naffected", "Position（Metres）"],
            [None, None, "from", "to"],
            ["A1:A2", "B1:B2", "C1:D1"],
        ),
    ],
)
def test_a_header_of_two_rows(read, top, under, merges):
    case = read([top, under, [3, 2, 5, 40 if "mm" in under else 5.04]], merges=merges)
    assert (case.breaks, told(case)) == ((Break(3, 5, 0.04), Break(4, 5, 0.04)), [])


def test_the_parts_of_a_workbook(read):
    rows, older = [HEADER, [3, 1], [4, 2]], [HEADER, [9, 1]]
    late = b'<row r="2"><c r="A2"><v>2</v></c><c r="B2"><v>1</v></c></row></sheetData>'
    assert cords(read([HEADER, [], [4, 2]], swap=(b"</sheetData>", late))) == [2, 4]
    strict = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    assert cords(read(rows, swap=strict)) == [3, 4]
    hidden = read(rows, swap=(b'<row r="3"', b'<row hidden="1" r="3"'))
    assert (cords(hidden), told(hidden)) == ([3, 4], [("note", "hidden-cells", 3)])
    covered = read([["Conveyor 2"], ["Length", 2000]], rows)
    assert (cords(covered), told(covered)) == ([3, 4], [("note", "other-sheets", None)])
    with pytest.raises(CaseError, match=r"is damaged: its part .*sheet1\.xml' is missing"):
        read(rows, older, swap=None, part="sheet1.xml")
    assert "numbers in 'Scan 2'" in read(rows, [[0.5] * 1200]).warnings[0]  # a scanner's signal
    with pytest.raises(CaseError, match="XML entities"):
        read(rows, swap=(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'))


def test_an_xls_workbook(inspected):
    def read(*cells):
        book, file = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("Scan")
        for column, name in enumerate([*COUNTED, "Length"]):
            sheet.write(0, column, name)
        sheet.write_rich_text(1, 0, ["1", ("1", xlwt.easyfont("escapement superscript"))])
        sheet.write(2, 0, 7)
        sheet.write_merge(1, 2, 1, 1, 5)
        sheet.write(1, 3, 30, xlwt.easyxf(num_format_str='0.000," m"'))
        for cell in cells:
            sheet.write(2, 2, cell)
        book.save(file)
        return inspected(file.getvalue(), name="found.xls")

    case = read(2)
    assert case.breaks == (Break(1, 5, 0.03), Break(7, 5), Break(8, 5))
    assert told(case) == [("doubt", "footnote", 2), ("note", "merged-cells", 3)]
    assert ("doubt", "formula-value", 3) in told(read(xlwt.Formula("1+1")))


def open_document(rows):
    names = " ".join(f'xmlns:{n}="urn:{n}"' for n in ("office", "table", "text", "style", "number"))
    header = "".join(f"<table:table-cell><text:p>{n}</text:p></table:table-cell>" for n in COUNTED)
    content = f"""<office:document-content {names}><office:automatic-styles>
    <number:number-style style:name="N"><number:number number:display-factor="1000"/>
      <number:text> km</number:text></number:number-style>
    <style:style style:name="km" style:family="table-cell" style:data-style-name="N"/>
    <style:style style:name="up" style:family="text">
      <style:text-properties style:text-position="super 58%"/></style:style>
    </office:automatic-styles><office:body><office:spreadsheet><table:table table:name="Scan">
    <table:table-column/><table:table-column table:default-cell-style-name="km"/>
    <table:table-header-rows><table:table-row>{header}</table:table-row></table:table-header-rows>
    {rows}<table:table-row table:number-rows-repeated="1048000">
    <table:table-cell table:number-columns-repeated="16384"/></table:table-row>
    </table:table></office:spreadsheet></office:body></office:document-content>"""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("content.xml", content)
    return file.getvalue()


def test_an_open_document_workbook(inspected):
    def read(cells, repeated=1):
        row = f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'
        return inspected(open_document(row), name="found.ods")

    twos = '<table:table-cell office:value-type="float" office:value="2" {}/>'.format
    marked = '<text:p>1<text:span text:style-name="up">1</text:span></text:p>'
    case = read(f"<table:table-cell>{marked}</table:table-cell>" + twos("") + twos(""))
    assert (case.breaks, told(case)) == ((Break(1, 2), Break(2, 2)), [("doubt", "footnote", 2)])
    assert read(twos('table:number-columns-repeated="3"')).breaks == (Break(2, 2), Break(3, 2))
    with pytest.raises(CaseError, match="C2 has no stored value"):
        read(twos("") + twos("") + '<table:table-cell table:formula="of:=1+1"/>')
    with pytest.raises(CaseError, match="too many cells"):
        read(twos('table:number-columns-repeated="900"'), repeated=10**6)


def test_a_dressed_list_gives_what_was_meant_or_says_that_it_may_not(write):
    belt, odd = load(write(CASE)), 0
    for seed in range(120):
        made = dressed(seed)
        try:
            case = load_list(belt, write(made.data, "scan.xlsx"))
        except CaseError:
            case = None
        if case is None or case.warnings:
            assert made.oddity, seed
            odd += 1
        elif made.oddity != "format":  # which may rightly show another number
            meant = {row["id"]: {name: row[name] for name in FORMATS} for row in made.meant}
            assert defects_of(case) == {k: pytest.approx(row) for k, row in meant.items()}, seed
    assert odd > 20


def test_an_empty_merged_cell_hides_what_it_covers(inspected):
    def number(value, tag="table-cell"):
        return f'<table:{tag} office:value-type="float" office:value="{value}"/>'

    empty = '<table:table-cell table:number-rows-spanned="2"/>'
    rows = number(1) + number(5) + empty, number(7) + number(5) + number(3, "covered-table-cell")
    text = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    case = inspected(open_document(text), name="found.ods")
    assert (cords(case), told(case)) == ([1, 7], [("doubt", "merged-cells", 3)])


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_gives_way_to_a_visible_one(read, state):
    hide = b'sheetId="1" state="visible"', b'sheetId="1" state="%s"' % state.encode()
    case = read([HEADER, [3, 1]], [HEADER, [4, 2]], swap=hide, part="xl/workbook.xml")
    assert cords(case) == [4]
    alone = read([HEADER, [3, 1]], swap=hide, part="xl/workbook.xml")
    assert "is hidden, but was read" in alone.warnings[0]


def test_a_module_of_macros_is_no_sheet(read):
    module = b'<sheet xmlns:m="urn:m" name="Module1" sheetId="9" state="veryHidden" m:id=""/>'
    swap = b"</sheets>", module + b"</sheets>"
    case = read([HEADER, [3, 1]], swap=swap, part="xl/workbook.xml")
    assert (cords(case), told(case)) == ([3], [])


def written(dress):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["id", *HEADER], ["A", 3, 1], ["B", 4, 2]]):
            sheet.write_row(row, 0, cells)
        dress(book, sheet)
    return file.getvalue()


@pytest.mark.parametrize(
    ("lead", "label"), [("[Threaded comment]", "Comment:"), ("[Hilo]", "Comentario :")]
)
def test_a_thread_is_quoted_without_its_notice(inspected, lead, label):
    notice = f"{lead}\n\nA notice: https://go.microsoft.com/fwlink/?linkid=870924\n\n{label}\n"

    def dress(book, sheet):
        sheet.write_comment("B2", f"{notice}    checked")
        sheet.write_comment("B3", f"{notice}    sure?\nReply:\n    really 9 cords")

    case = inspected(written(dress), name="found.xlsx")
    assert case.warnings == (
        "found.xlsx, cell B3: the comment 'sure? really 9 cords' was not read.",
    )
    assert "found.xlsx, cell B2: the comment 'checked' was not read." in case.notes


@pytest.mark.parametrize(
    ("style", "doubts"), [({"font_strikeout": True}, 1), ({"num_format": "000"}, 0)]
)
def test_a_rule_that_strikes_out_an_id_withdraws_its_row(inspected, style, doubts):
    def dress(book, sheet):
        sheet.conditional_format("A3", {"type": "no_blanks", "format": book.add_format(style)})

    case = inspected(written(dress), name="found.xlsx")
    assert told(case) == [("doubt", "struck-out", 3)] * doubts


def test_a_rule_that_looks_at_another_sheet_is_seen(read):
    rule = b"""<extLst><ext xmlns:x="urn:x"><x:conditionalFormattings><x:conditionalFormatting>
    <x:cfRule><x:f>Repairs!A1</x:f><x:dxf><font><strike/></font></x:dxf></x:cfRule>
    <x:sqref>A3:B3</x:sqref></x:conditionalFormatting></x:conditionalFormattings></ext></extLst>"""
    case = read([HEADER, [3, 1], [4, 2]], swap=(b"</worksheet>", rule + b"</worksheet>"))
    assert told(case) == [("doubt", "struck-out", 3)]


@pytest.mark.parametrize("start", [b"\x09\x00\x04\x00", b"\x09\x04\x06\x00", b"\x09\x08\x10\x00"])
def test_an_early_xls_is_named_for_what_it_is(inspected, start):
    with pytest.raises(CaseError, match="early format of Excel; save it as"):
        inspected(start + b"\x02\x00\x10\x00" * 9, name="found.xls")
