"""Seeded inspection lists, dressed as people and scripts dress their workbooks.

The tests read them against what was meant, and validation/spreadsheets.py against LibreOffice.
"""

import io
import random
from dataclasses import dataclass, field

import xlsxwriter

CASE = "belt: {rating: ST2500, width: 1600 mm}\nlength: 2400 m\nload: {total: 450 kN}\n"
HEADERS = {
    "id": ["Defect no", "ID"],
    "at": ["Distance (m)", "Position\n[m]", "at [m]"],
    "cable": ["Cord", "First cord"],
    "count": ["Cords affected", "Number of cords"],
    "length": ["Length (mm)", "Gap [mm]"],
    "loss": ["Loss (%)", "Damage (%)"],
    "remark": ["Remarks"],
}
_NUMBERS = [
    *("General", "0", "0.0", "0.000", "#,##0.0", "#,##0.00;[Red]-#,##0.00", "0.000E+00", "@"),
    *("[Blue]0.0", "0.0_ ", "[>=100]0;0.0", "[$-407]0.00", "0.0#", "???0.0", "0.00;(0.00)"),
    '_(* #,##0.0_);_(* \\(#,##0.0\\);_(* "-"??_);_(@_)',
]
_WHOLE = ["General", "0", "000", "#,##0", "@", "0;-0;;@", "[Red][>3]0;0"]
FORMATS = {
    "at": [*_NUMBERS, '0.0" m"', "0.0\\ \\m", 'General" m"', '"km "0.0000,', '0.0000," km"'],
    "cable": [*_WHOLE, '"Cord "0', '"#"0'],
    "count": [*_WHOLE, '0" cords"', '[=1]0" cord";0" cords"'],
    "length": [*_NUMBERS, '0" mm"', '0.000," m"', '[>=100]0.000," m";0" mm"'],
    "loss": [*_WHOLE, '0"%"', "0\\%", "0%", "0.0%", "0.00 %", '[=0]"-";0%', '0%;-0%;"-"'],
}
_ODD_FORMATS = [
    *('0.0" feet"', '0" cm"', "0.0,", "#,##0,,", '0"k"', "d-mmm", "h:mm", "yyyy", ";;;", "0%"),
    *('[>1]"many";0', '0"0"', '"1"0', "0-0", '"-"0', "0%%", "00\\.0", '0" in"', "$0.00", 58, 14),
    *("# ?/?", "0\\+000.0", '0"."', '"."0', "[<50]0.0,;0", "0;0;0;\\1@", "# ##0.0", '0" e3"'),
]
_ODDITIES = [
    *("format", "format", "format", "footnote", "corrected", "struck", "zero", "blank", "error"),
    *("across", "conditional", "comment"),
]


@dataclass
class Dressed:
    data: bytes = b""
    columns: list[str] = field(default_factory=list)
    first_row: int = 0  # of the defects, from 0
    meant: list[dict] = field(default_factory=list)  # in m, mm and per cent, as the headers say
    merged: set[tuple[int, str]] = field(default_factory=set)  # defects that share the cell above
    oddity: str = ""  # the one cell that may not show what was meant


def _defect(pick, number):
    return {
        "id": f"D{number + 1}",
        "at": round(300 * number + pick.uniform(10, 290), 1),
        "cable": pick.randint(1, 80),
        "count": pick.randint(1, 5),
        "length": pick.choice([20, 35, 120, 250]),
        "loss": pick.choice([100, 100, 25, 40, 65]),
        "remark": pick.choice(["", "rust", "see photo"]),
    }


class _Dresser:
    def __init__(self, seed):
        self.pick = pick = random.Random(seed)
        self.file = io.BytesIO()
        self.book = xlsxwriter.Workbook(self.file, {"in_memory": True})
        self.sheet = self.book.add_worksheet("Scan")
        self.sheet.set_column(0, 9, 24)
        self.list = Dressed(
            columns=pick.sample(list(HEADERS), len(HEADERS)),
            first_row=pick.choice([1, 1, 3]),
            meant=[_defect(pick, number) for number in range(pick.randint(2, 7))],
            oddity=pick.choice(_ODDITIES) if pick.random() < 0.4 else "",
        )
        self.formats = {name: pick.choice(codes) for name, codes in FORMATS.items()}

    def style(self, **properties):
        return self.book.add_format(properties)

    def dressed(self):
        pick, dressed = self.pick, self.list
        if dressed.first_row > 1:
            self.sheet.merge_range(0, 0, 0, 5, "Conveyor 2, north", self.style(bold=True))
        if pick.random() < 0.3:
            number, name = pick.randrange(1, len(dressed.meant)), pick.choice(["count", "loss"])
            dressed.meant[number][name] = dressed.meant[number - 1][name]
            dressed.merged.add((number, name))
        merged = {(number - up, name) for number, name in dressed.merged for up in (0, 1)}
        cells = [(number, name) for number in range(len(dressed.meant)) for name in FORMATS]
        odd = pick.choice([cell for cell in cells if cell not in merged])
        for column, name in enumerate(dressed.columns):
            self.sheet.write(dressed.first_row - 1, column, pick.choice(HEADERS[name]))
            for number, defect in enumerate(dressed.meant):
                place = dressed.first_row + number, column
                if name not in FORMATS:
                    self.sheet.write(*place, defect[name])
                elif (number, name) not in dressed.merged:
                    if (number + 1, name) in dressed.merged:
                        self.sheet.merge_range(*place, place[0] + 1, column, "")
                    self.plain(place, name, defect[name])
        if dressed.oddity:
            place = dressed.first_row + odd[0], dressed.columns.index(odd[1])
            self.odd(place, dressed.meant[odd[0]][odd[1]])
        self.book.close()
        dressed.data = self.file.getvalue()
        return dressed

    def plain(self, place, name, value):
        code, way = self.formats[name], self.pick.random()
        stored = value / 100 if "%" in code.replace('"%"', "").replace("\\%", "") else value
        if way < 0.1:
            self.sheet.write_string(*place, str(value))
        elif way < 0.15 and value >= 10:
            first, *rest = str(value)
            self.sheet.write_rich_string(*place, first, self.style(bold=True), "".join(rest))
        elif way < 0.3:
            style = self.style(num_format="General" if code == "@" else code)
            self.sheet.write_formula(*place, f"={2 * stored}/2", style, stored)
        else:
            self.sheet.write_number(*place, stored, self.style(num_format=code))

    def odd(self, place, value):
        sheet, oddity = self.sheet, self.list.oddity
        if oddity == "format":
            sheet.write_number(*place, value, self.style(num_format=self.pick.choice(_ODD_FORMATS)))
        elif oddity == "footnote":
            mark = self.style(font_script=self.pick.choice([1, 2]))
            sheet.write_rich_string(*place, str(value), mark, "1")
        elif oddity == "corrected":
            sheet.write_rich_string(*place, self.style(font_strikeout=True), "1", str(value))
        elif oddity == "struck":
            sheet.write_number(*place, value, self.style(font_strikeout=True))
        elif oddity in ("zero", "blank"):
            sheet.write_formula(*place, f"={value}*1", None, 0 if oddity == "zero" else "")
        elif oddity == "error":
            sheet.write_formula(*place, "=NA()", None, "#N/A")
        elif oddity == "conditional":
            rule = {"type": "no_blanks", "format": self.style(num_format='0.0,"k"')}
            sheet.conditional_format(*place, *place, rule)
        elif oddity == "comment":
            sheet.write_comment(*place, "or 12?")
        elif place[1] and not self.list.merged:
            sheet.merge_range(place[0], place[1] - 1, *place, "7")


def dressed(seed):
    return _Dresser(seed).dressed()


def defects_of(case):
    """Returns the rows that a case's breaks and losses came from, in the units of `meant`."""
    pieces = [(b.id, b.cable, b.at, b.length, 1.0) for b in case.breaks]
    pieces += [
        (z.id, z.cables, z.start, z.end - z.start, 1 - z.stiffness_factor) for z in case.zones
    ]
    rows = {}
    for label, cable, at, length, loss in sorted(pieces):
        values = {"at": at, "cable": cable, "count": 0, "length": 1e3 * length, "loss": 100 * loss}
        rows.setdefault(label, values)["count"] += 1
    return rows
