"""Reads an OpenDocument spreadsheet."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element

from fdsolve import limits
from fdsolve.files.workbooks.archive import Archive, attribute
from fdsolve.files.workbooks.model import (
    NOT_A_WORKBOOK,
    PROTECTED,
    Area,
    Cell,
    Font,
    Page,
    Run,
    Style,
    Tab,
    WorkbookError,
)

_GROUPS = (
    *("table-header-rows", "table-rows", "table-row-group"),
    *("table-header-columns", "table-columns", "table-column-group"),
)
_DATA_STYLES = ("number", "percentage", "currency", "date", "time", "boolean", "text")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_DEEPEST = 20  # of styles that inherit from one another


def tabs(archive: Archive) -> list[Tab]:
    manifest = "META-INF/manifest.xml"
    if manifest in archive and b"encryption-data" in archive.read(manifest):
        raise WorkbookError(PROTECTED)
    content = archive.tree("content.xml")
    if content.find("body/spreadsheet") is None:
        raise WorkbookError(NOT_A_WORKBOOK)
    shared = [archive.tree("styles.xml")] if "styles.xml" in archive else []
    styles = _Styles([*shared, content])
    return [
        Tab(attribute(table, "name"), styles.hides(table), partial(_page, table, styles))
        for table in content.iterfind("body/spreadsheet/table")
    ]


def _count(element: Element, name: str) -> int:
    count = int(attribute(element, name, "1"))
    if count < 1:
        raise ValueError(f"{name} is not positive")
    return count


def _members(parent: Element, tag: str) -> Iterator[Element]:
    """Yields the rows or the columns, however they are grouped."""
    for child in parent:
        if child.tag == tag:
            yield child
        elif child.tag in _GROUPS:
            yield from _members(child, tag)


def _is_hidden(line: Element) -> bool:
    return attribute(line, "visibility", "visible") != "visible"


class _Styles:
    def __init__(self, roots: list[Element]) -> None:
        self.named: dict[tuple[str, str], Element] = {}  # by family and name
        self.of_cells: dict[str, Style] = {}
        for root in roots:
            for style in (*root.iterfind("styles/*"), *root.iterfind("automatic-styles/*")):
                is_data = style.tag.removesuffix("-style") in _DATA_STYLES
                family = "data" if is_data else attribute(style, "family")
                self.named[family, attribute(style, "name")] = style

    def _lineage(self, family: str, name: str) -> list[Element]:
        """Returns the style's ancestors, and then the style itself."""
        styles: list[Element] = []
        while name and (family, name) in self.named and len(styles) < _DEEPEST:
            styles.insert(0, self.named[family, name])
            name = attribute(styles[0], "parent-style-name")
        return styles

    def hides(self, table: Element) -> bool:
        styles = self._lineage("table", attribute(table, "style-name"))
        return any(attribute(part, "display") == "false" for style in styles for part in style)

    def font(self, family: str, name: str, font: Font) -> Font:
        """Returns the font as this style changes it."""
        for style in self._lineage(family, name):
            for part in style.iterfind("text-properties"):
                if line := attribute(part, "text-line-through-style"):
                    font = font._replace(struck=line != "none")
                if position := attribute(part, "text-position").partition(" ")[0]:
                    level = not position.strip("0.%")
                    lowered = position.startswith(("sub", "-"))
                    font = font._replace(
                        height="level" if level else "lowered" if lowered else "raised"
                    )
                font = font._replace(size=attribute(part, "font-size", font.size))
        return font

    def of_cell(self, name: str) -> Style:
        if name not in self.of_cells:
            names = [attribute(s, "data-style-name") for s in self._lineage("table-cell", name)]
            data = next(filter(None, reversed(names)), "")
            font = self.font("table-cell", name, Font())
            self.of_cells[name] = Style(self._code(data) if data else "General", font)
        return self.of_cells[name]

    def by_rule(self, name: str) -> list[Style]:
        """Returns the styles that a rule may give a cell in place of this one."""
        style = self.named.get(("table-cell", name))
        rules = [] if style is None else style.findall("map")
        return [self.of_cell(attribute(rule, "apply-style-name")) for rule in rules]

    def _code(self, name: str) -> str:
        """Returns a data style as Excel would write it, so that one reader serves for both."""
        if ("data", name) not in self.named:
            return "[missing from the file]"
        style, sections = self.named["data", name], []
        for condition in style.iterfind("map"):
            test = attribute(condition, "condition").replace("value()", "").replace("!=", "<>")
            other = self.named["data", attribute(condition, "apply-style-name")]
            sections.append(f"[{test}]{_section(other)}")
        return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    if style.tag in ("date-style", "time-style"):
        return "yyyy-mm-dd"
    code = ""
    for part in style:
        if part.tag == "currency-symbol":
            code += f'"{part.text or "¤"}"'  # an empty one is the reader's own currency
        elif part.tag == "text":
            for letter in part.text or "":
                scales = letter == "%" and style.tag == "percentage-style"
                code += letter if scales else f"\\{letter}"
        elif part.tag == "number":
            code += _digits(part)
        elif part.tag in ("scientific-number", "fraction"):
            code += "General"
        elif part.tag == "text-content":
            code += "@"
        elif part.tag not in ("map", "text-properties", "fill-character"):
            code += f"[{part.tag}]"
    return code


def _digits(number: Element) -> str:
    least = min(int(attribute(number, "min-integer-digits", "1")), 30)
    whole = list("0" * least or "#")
    for text in number.iterfind("embedded-text"):
        position = min(int(attribute(text, "position")), 30)
        whole[:0] = "#" * (position + 1 - len(whole))
        whole[-position - 1] += "".join(f"\\{letter}" for letter in text.text or "")
    places = attribute(number, "min-decimal-places") or attribute(number, "decimal-places", "0")
    decimals = "0" * min(int(places), 30)
    factor = float(attribute(number, "display-factor", "1"))
    scale = {1.0: "", 1e3: ",", 1e6: ",,", 1e9: ",,,"}.get(factor, f"[divided by {factor:g}]")
    return "".join(whole) + (f".{decimals}" if decimals else "") + scale


def _runs(element: Element, font: Font, styles: _Styles) -> Iterator[Run]:
    yield Run(element.text or "", font)
    for child in element:
        if child.tag in _SPACES:
            yield Run(_SPACES[child.tag], font)
        elif child.tag != "annotation":
            inner = styles.font("text", attribute(child, "style-name"), font)
            yield from _runs(child, inner, styles)
        yield Run(child.tail or "", font)


def _cell(item: Element, style: Style, styles: _Styles) -> Cell | None:
    kind, formula = attribute(item, "value-type"), bool(attribute(item, "formula"))
    runs: list[Run] = []
    for paragraph in item.iterfind("p"):
        runs += [Run("\n", style.font)] if runs else []
        runs += _runs(paragraph, style.font, styles)
    if "error" in (value for key, value in item.items() if key.endswith("value-type")):
        return Cell("literal", "".join(run.text for run in runs) or "#N/A", style, formula)
    if kind in ("float", "percentage", "currency"):
        if not (value := attribute(item, "value")):
            return Cell("missing", formula=True)
        if kind == "percentage" and style.format == "General":
            style = style._replace(format="0%")
        return Cell("number", float(value), style, formula)
    if kind in ("date", "time", "boolean"):
        value = attribute(item, f"{kind}-value").removesuffix("T00:00:00")
        return Cell("literal", value, style, formula) if value else Cell("missing", formula=True)
    if kind not in ("", "string", "void"):
        raise ValueError(f"no cell has the type {kind}")
    if stored := attribute(item, "string-value"):
        runs = runs or [Run(stored, style.font)]
    if runs or kind == "string":
        return Cell("text", runs, style, formula)
    return Cell("missing", formula=True) if formula else None


def _page(table: Element, styles: _Styles) -> Page:
    page = Page(attribute(table, "name"))
    defaults: list[str] = []  # each column's style
    for column in _members(table, "table-column"):
        room = limits.TABLE_COLUMNS - len(defaults)
        count = min(_count(column, "number-columns-repeated"), room)
        if _is_hidden(column):
            page.hidden_columns.update(range(len(defaults), len(defaults) + count))
        defaults += [attribute(column, "default-cell-style-name")] * count
    top = 1
    for row in _members(table, "table-row"):
        rows = range(top, top + _count(row, "number-rows-repeated"))
        before = len(page.cells)
        _read_row(page, row, rows, defaults, styles)
        if _is_hidden(row) and len(page.cells) > before:
            page.hidden_rows.update(rows)
        top = rows.stop
    return page


def _read_row(page: Page, row: Element, rows: range, defaults: list[str], styles: _Styles) -> None:
    """Equal rows, and equal cells of a row, are stored once, with their number."""
    left = 0
    for item in row:
        if item.tag not in ("table-cell", "covered-table-cell"):
            continue
        columns = range(left, left + _count(item, "number-columns-repeated"))
        left = columns.stop
        for note in item.iterfind("annotation"):
            lines = ("".join(paragraph.itertext()) for paragraph in note.iterfind("p"))
            page.comments[rows.start, columns.start] = "\n".join(lines)
        high, wide = _count(item, "number-rows-spanned"), _count(item, "number-columns-spanned")
        if high * wide > 1:  # an empty one hides what it covers too
            page.require_within(len(page.merges) + len(rows) * len(columns), limits.VALUES)
            corners = product(rows, columns)
            page.merges += (Area(r, c, r + high - 1, c + wide - 1) for r, c in corners)
        if _cell(item, Style(), styles) is None:
            continue
        page.require_within(len(page.cells) + len(rows) * len(columns), limits.VALUES)
        own = attribute(item, "style-name") or attribute(row, "default-cell-style-name")
        for column in columns:
            name = own or "".join(defaults[column : column + 1])
            cell = _cell(item, styles.of_cell(name), styles)
            assert cell is not None
            page.cells.update(dict.fromkeys(product(rows, [column]), cell))
            for other in styles.by_rule(name):
                area = Area(rows.start, column, rows[-1], column)
                if other.font.struck:
                    page.struck_by_rule.append(area)
                if other.format not in ("General", styles.of_cell(name).format):
                    page.restyled.append(area)
