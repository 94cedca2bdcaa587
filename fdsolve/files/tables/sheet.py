"""A table's rows, their cells as values, and an account of what was left out."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

from fdsolve._words import numbered, quoted
from fdsolve.diagnostics import ACCOUNT, Diagnostic, Level
from fdsolve.errors import CaseError, Problem
from fdsolve.files.numbers import Convention
from fdsolve.files.tables.cells import is_date, is_error
from fdsolve.files.tables.header import Heading, name_and_unit
from fdsolve.files.tables.records import Record
from fdsolve.files.text import Source
from fdsolve.files.units import NoUnitError, read_quantity
from fdsolve.files.workbooks.showing import Stored, shown

T = TypeVar("T")
_NOTHING = frozenset(("", "-", "--", "–", "—", "n/a", "N/A"))


@dataclass
class Sheet:
    """The rows under a table's header. Faults gather in `problems` until `finish` raises them."""

    source: Source
    header: Record
    columns: dict[str, Heading]
    rows: list[Record] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)  # columns, unless the user has waived them
    convention: Convention = field(default_factory=Convention)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    skipped: dict[str, list[int]] = field(default_factory=dict)  # lines, by the reason
    prose: list[Record] = field(default_factory=list)  # the titles and comments among them
    doubted: dict[tuple[str, str], list[int]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    unitless: set[str] = field(default_factory=set)
    most_problems: float = 200

    def fail(self, line: int, message: str, *key: str | int) -> None:
        self.problems.append(self.source.problem(line, message, *key))
        if len(self.problems) >= self.most_problems:
            self.finish()

    def finish(self) -> None:
        if self.problems:
            raise CaseError(*self.problems)

    def tell(self, level: Level, code: str, text: str, line: int | None = None) -> None:
        self.diagnostics.append(Diagnostic(level, code, (), text, self.source.short_name, line))

    def note(self, code: str, message: str, line: int | None = None) -> None:
        self.tell("note", code, f"{self.source.short_name}: {message}", line)

    def doubt(self, code: str, message: str) -> None:
        """Records a doubt on a whole column or table, which points to the header's line."""
        self.tell("doubt", code, f"{self.source.short_name}: {message}", self.header.line)

    def doubt_line(self, line: int, code: str, message: str) -> None:
        """Records a doubt on one line. Lines with the same doubt are told together."""
        self.doubted.setdefault((code, message), []).append(line)

    def tell_doubted_lines(self) -> None:
        for (code, message), lines in self.doubted.items():
            text = f"{self.source.short_name}, {numbered('line', lines)}: {message}"
            self.tell("doubt", code, text, min(lines))
        self.doubted = {}

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def texts(self, place: int) -> list[str]:
        """Returns the cells of a column that are not empty."""
        return [text for row in self.rows if (text := row.cell(place)) not in _NOTHING]

    def title(self, name: str) -> str:
        """Returns what the table calls one of our columns."""
        return quoted(self.header.cells[self.columns[name].place])

    def account(self, outcome: str) -> Diagnostic:
        """Returns the note on what the rows gave, the names guessed and the lines skipped."""
        sheet = f", sheet {quoted(self.source.sheets[0])}" if self.source.sheets else ""
        guesses = [
            f"{self.title(name)} as {name}"
            for name, heading in self.columns.items()
            if heading.guessed and name_and_unit(self.header.cells[heading.place])[0] != name
        ]
        skipped = [f"{numbered('line', lines)} ({why})" for why, lines in self.skipped.items()]
        text = (
            f"{self.source.short_name}{sheet}: {outcome}."
            + (f" Read {', '.join(guesses)}." if guesses else "")
            + (f" Skipped {'; '.join(skipped)}." if skipped else " No line was skipped.")
        )
        return Diagnostic("note", ACCOUNT, text=text, file=self.source.short_name)

    def scratch(self) -> "Sheet":
        """Returns the same rows for a trial, in which a fault refuses nothing."""
        return replace(self, problems=[], unitless=set(), doubted={}, most_problems=math.inf)

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, record) for record in self.rows)


@dataclass
class Row:
    sheet: Sheet
    record: Record
    sound: bool = True

    @property
    def line(self) -> int:
        return self.record.line

    def text(self, name: str) -> str:
        heading = self.sheet.columns.get(name)
        text = self.record.cell(heading.place) if heading else ""
        if heading and heading.column.label:
            text = "" if is_error(text) else " ".join(shown(text).split())
        return "" if text in _NOTHING else text

    def doubt(self, code: str, message: str) -> None:
        self.sheet.doubt_line(self.line, code, message)

    def fail(self, name: str, message: str) -> None:
        self.sound = False
        if name in self.sheet.columns and self.sheet.columns[name].guessed:
            message += f" (in the column {self.sheet.title(name)})"
        self.sheet.fail(self.line, message, name)

    def read(self, name: str, parse: Callable[[str], T], required: bool = False) -> T | None:
        """Returns the value, or None if the cell is empty or faulty. A fault is recorded."""
        text = self.text(name)
        if not text and required:
            written = self.record.cell(self.sheet.columns[name].place)
            fault = f"found {quoted(written)}" if written else "the cell is empty"
            self.fail(name, f"{fault}, expected a value")
        try:
            return parse(text) if text else None
        except ValueError as error:
            dated = (
                f"found the date {quoted(text)}: a spreadsheet makes a date of a range such as "
                "3-5, or of a number such as 12.5. Format the column as text, and type it again"
            )
            self.fail(name, dated if is_date(text) else str(error))
            return None

    def rounded(self, name: str, required: bool = False) -> tuple[float, float] | None:
        """Returns the value in SI units, and half a unit of its last digit."""

        def parse(text: str) -> tuple[float, float] | None:
            column, _, unit, _ = self.sheet.columns[name]
            assert column.kind is not None
            convention = Convention() if isinstance(text, Stored) else self.sheet.convention
            try:
                return read_quantity(text, column.kind, column.sign, convention, unit)
            except NoUnitError:  # told once, not for every row
                if name not in self.sheet.unitless:
                    self.sheet.unitless.add(name)
                    example = " or ".join(f"'{name} [{u}]'" for u in column.kind.examples)
                    raise ValueError(
                        f"found {quoted(text)}, expected {column.kind.name} with its unit, in the "
                        f"cell or in the header, such as {example}"
                    ) from None
                self.sound = False
                return None

        return self.read(name, parse, required)

    def value(self, name: str, required: bool = False) -> float | None:
        rounded = self.rounded(name, required)
        return None if rounded is None else rounded[0]
