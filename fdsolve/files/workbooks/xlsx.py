"""Reads an Office Open XML workbook (ECMA-376), transitional or strict."""

import posixpath
import re
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from fdsolve import limits
from fdsolve.files.workbooks.archive import Archive, attribute
from fdsolve.files.workbooks.formats import built_in
from fdsolve.files.workbooks.model import (
    NOT_A_WORKBOOK,
    Area,
    Cell,
    Font,
    Height,
    Page,
    Place,
    Run,
    Style,
    Tab,
    WorkbookError,
)

_REFERENCE = re.compile(r"\$?([A-Z]{0,3})\$?([0-9]{0,7})")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_HEIGHTS: dict[str, Height] = {
    "baseline": "level",
    "superscript": "raised",
    "subscript": "lowered",
}
_TRUE, _FALSE = ("1", "true"), ("0", "false")
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14 - 1

_Text = list[tuple[str, Font | None]]
"""Runs of text. One without a font has its cell's."""


class _Link(NamedTuple):
    kind: str
    part: str


def _links(archive: Archive, part: str) -> dict[str, _Link]:
    """Returns the parts that this one refers to, by their ids."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive:
        return {}
    links = {}
    for link in archive.tree(listing):
        target = unquote(link.attrib["Target"]).replace("\\", "/")
        path = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
        links[link.attrib["Id"]] = _Link(link.attrib["Type"].rpartition("/")[2], path)
    return links


def _parts(links: dict[str, _Link], kind: str) -> list[str]:
    return [link.part for link in links.values() if link.kind == kind]


def _place(reference: str, row: int = 0, column: int = 0) -> Place:
    """The `row` and `column` stand in for what a reference such as A or 3 leaves out."""
    match = _REFERENCE.fullmatch(reference.upper())
    if match is None:
        raise ValueError(reference)
    number = 0
    for letter in match[1]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return int(match[2] or row), number - 1 if number else column


def _area(reference: str) -> Area:
    first, _, last = reference.partition(":")
    return Area(*_place(first, 1, 0), *_place(last or first, _LAST_ROW, _LAST_COLUMN))


def _unescaped(text: str | None) -> str:
    def letter(match: re.Match[str]) -> str:
        return chr(int(match[1], 16))

    if not text or "_x" not in text:
        return text or ""
    return _ESCAPE.sub(letter, text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _font(element: Element) -> Font:
    values = {child.tag: child.get("val", "") for child in element}
    size = f"{float(values['sz']):g}" if values.get("sz") else ""
    return Font(
        values.get("strike") in ("", *_TRUE), _HEIGHTS[values.get("vertAlign") or "baseline"], size
    )


def _text(element: Element) -> _Text:
    """Phonetic guides, which stand above the text and are no part of it, are left out."""
    runs: _Text = []
    for child in element:
        if child.tag == "t":
            runs.append((_unescaped(child.text), None))
        elif child.tag == "r":
            font = child.find("rPr")
            runs.append((_unescaped(child.findtext("t")), None if font is None else _font(font)))
    return runs


def tabs(archive: Archive) -> list[Tab]:
    main = (_parts(_links(archive, ""), "officeDocument") or ["xl/workbook.xml"])[0]
    if main.endswith(".bin"):
        raise WorkbookError("is a binary workbook (.xlsb); save it as .xlsx, .ods or CSV")
    root = archive.tree(main)
    if root.tag != "workbook":
        raise WorkbookError(NOT_A_WORKBOOK)
    links = _links(archive, main)
    book = _Book(archive, root, links)
    sheets = []
    for sheet in root.iterfind("sheets/sheet"):
        if not attribute(sheet, "id"):  # a module of macros, which has no part
            continue
        title, link = _unescaped(sheet.attrib["name"]), links[attribute(sheet, "id")]
        if link.kind == "worksheet":  # and not a chart or a dialog
            hidden = sheet.get("state", "visible") != "visible"
            sheets.append(Tab(title, hidden, partial(book.page, title, link.part)))
    return sheets


class _Book:
    """What the sheets share: strings, styles, and how formulas were worked out."""

    def __init__(self, archive: Archive, root: Element, links: dict[str, _Link]) -> None:
        self.archive = archive
        self.settings = {
            name: value
            for element in root
            if element.tag in ("calcPr", "workbookPr")
            for name, value in element.items()
        }
        self.strings: list[_Text] = []
        for part in _parts(links, "sharedStrings") or ["xl/sharedStrings.xml"]:
            if part not in archive:
                continue
            for element in archive.elements(part):
                if element.tag == "si":
                    self.strings.append(_text(element))
                    element.clear()
        self.styles: list[Style] = []
        self.conditional: list[Element] = []  # the styles that a rule may apply
        for part in _parts(links, "styles") or ["xl/styles.xml"]:
            if part in archive:
                self._read_styles(archive.tree(part))

    def _read_styles(self, root: Element) -> None:
        codes = {
            int(item.attrib["numFmtId"]): _unescaped(item.get("formatCode"))
            for item in root.iterfind("numFmts/numFmt")
        }
        fonts = dict(enumerate(map(_font, root.iterfind("fonts/*"))))
        for item in root.iterfind("cellXfs/*"):
            number = int(item.get("numFmtId", 0))
            font = fonts.get(int(item.get("fontId", 0)), Font())
            self.styles.append(Style(codes.get(number) or built_in(number), font))
        self.conditional = root.findall("dxfs/*")

    def page(self, title: str, part: str) -> Page:
        setting = self.settings.get
        manual = setting("calcMode") == "manual" and setting("calcOnSave") in _FALSE
        page = Page(
            title,
            uncalculated=setting("fullCalcOnLoad") in _TRUE,
            outdated=manual or setting("calcCompleted") in _FALSE,
            days_from_1904=setting("date1904") in _TRUE,
        )
        row, arrays, has_data = 0, [], False
        for element in self.archive.elements(part):
            if element.tag == "row":
                row = int(float(element.get("r", row + 1)))
                arrays += self._read_row(page, element, row)
                element.clear()
            elif element.tag == "sheetData":
                has_data = True
            elif element.tag not in ("c", "v"):
                self._read_layout(page, element)
        if not has_data:
            raise ValueError("the part is no worksheet")
        _spread_arrays(page, arrays)
        page.comments.update(self._comments(part))
        return page

    def _read_layout(self, page: Page, element: Element) -> None:
        if element.tag == "mergeCell":
            page.merges.append(_area(element.attrib["ref"]))
        elif element.tag == "col" and element.get("hidden") in _TRUE:
            last = min(int(element.attrib["max"]), limits.TABLE_COLUMNS)
            page.hidden_columns.update(range(max(int(element.attrib["min"]) - 1, 0), last))
        elif element.tag == "sheetCalcPr" and element.get("fullCalcOnLoad") in _TRUE:
            page.uncalculated = True
        elif element.tag == "conditionalFormatting":
            self._read_rules(page, element)

    def _read_rules(self, page: Page, rules: Element) -> None:
        """A rule that looks at another sheet holds its style and its area as elements."""
        styles = rules.findall("cfRule/dxf")
        for number in (int(rule.attrib["dxfId"]) for rule in rules if "dxfId" in rule.attrib):
            styles += self.conditional[number : number + 1]
        areas = (rules.get("sqref") or rules.findtext("sqref", "")).split()
        if any(_font(font).struck for style in styles for font in style.iterfind("font")):
            page.struck_by_rule += map(_area, areas)
        if any(style.find("numFmt") is not None for style in styles):
            page.restyled += map(_area, areas)

    def _read_row(self, page: Page, element: Element, row: int) -> list[Area]:
        """Returns the areas that the row's array formulas fill."""
        if element.get("hidden") in _TRUE:
            page.hidden_rows.add(row)
        column, arrays = -1, []
        for item in element.iterfind("c"):
            place = _place(item.get("r", ""), row, column + 1)
            column, formula = place[1], item.find("f")
            if formula is not None and formula.get("t") in ("array", "dataTable"):
                arrays.append(_area(formula.get("ref") or item.attrib["r"]))
            if cell := self._cell(item, formula is not None):
                page.put(place, cell)
        return arrays

    def _cell(self, item: Element, formula: bool) -> Cell | None:
        kind, value, inline = item.get("t", "n"), item.findtext("v"), item.find("is")
        style = self._style(int(item.get("s") or 0))
        text: _Text
        if inline is not None:
            text = _text(inline)
        elif value is not None and kind in ("str", "inlineStr"):
            text = [(_unescaped(value), None)]
        elif not (value := (value or "").strip()):
            return Cell("missing", formula=True) if formula else None
        elif kind == "s" and value.isdecimal():
            text = self.strings[int(value)]
        elif kind == "n":
            return Cell("number", float(value), style, formula)
        elif kind == "b":
            return Cell("literal", str(value in _TRUE), style, formula)
        elif kind in ("d", "e"):
            return Cell("literal", value.removesuffix("T00:00:00"), style, formula)
        else:
            raise ValueError(f"no cell has the type {kind}")
        return Cell("text", [Run(part, font or style.font) for part, font in text], style, formula)

    def _style(self, number: int) -> Style:
        if 0 <= number < len(self.styles):
            return self.styles[number]
        return Style("[missing from the file]") if number else Style()

    def _comments(self, part: str) -> Iterator[tuple[Place, str]]:
        for name in _parts(_links(self.archive, part), "comments"):
            if name not in self.archive:
                continue
            for comment in self.archive.tree(name).iter("comment"):
                yield _place(comment.attrib["ref"].partition(":")[0]), "".join(comment.itertext())


def _spread_arrays(page: Page, arrays: list[Area]) -> None:
    """Only an array's first cell holds its formula, but all of its cells should hold a value."""
    size = 0
    for top, left, bottom, right in arrays:
        size += abs((bottom - top + 1) * (right - left + 1))
        page.require_within(size, limits.VALUES)
        for place in product(range(top, bottom + 1), range(left, right + 1)):
            page.cells[place] = page.cells.get(place, Cell("missing"))._replace(formula=True)
