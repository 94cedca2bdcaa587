"""A table's rows, their cells as values, and an account of what was left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from fdsolve._words import numbered, quoted
from fdsolve.diagnostics import ACCOUNT, Diagnostic, Level
from fdsolve.errors import CaseError, Problem
from fdsolve.files.numbers import Convention
from fdsolve.files.tables.cells import Stored, is_date
from fdsolve.files.tables.header import Heading, name_and_unit
from fdsolve.files.tables.records import Record
from fdsolve.files.text import Source
from fdsolve.files.units import NoUnitError, read_quantity

T = TypeVar("T")
_MOST_PROBLEMS = 200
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
    problems: list[Problem] = field(default_factory=list)
    unitless: set[str] = field(default_factory=set)

    def fail(self, line: int, message: str, *key: str | int) -> None:
        self.problems.append(self.source.problem(line, message, *key))
        if len(self.problems) >= _MOST_PROBLEMS:
            self.finish()

    def finish(self) -> None:
        if self.problems:
            raise CaseError(*self.problems)

    def tell(self, level: Level, code: str, text: str, line: int | None = None) -> None:
        self.diagnostics.append(Diagnostic(level, code, (), text, self.source.short_name, line))

    def note(self, message: str) -> None:
        self.tell("note", "table", f"{self.source.short_name}: {message}")

    def warn(self, message: str, lines: list[int] | None = None) -> None:
        """With `lines`, only if there are any."""
        if lines != []:
            place = f", {numbered('line', lines)}" if lines else ""
            text = f"{self.source.short_name}{place}: {message}"
            self.tell("doubt", "table", text, min(lines) if lines else None)

    def skip(self, line: int, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(line)

    def texts(self, place: int) -> list[str]:
        """The cells of a column that are not empty."""
        return [text for row in self.rows if (text := row.cell(place)) not in _NOTHING]

    def title(self, name: str) -> str:
        """What the table calls one of our columns."""
        return quoted(self.header.cells[self.columns[name].place])

    def account(self, outcome: str) -> Diagnostic:
        """What the rows gave, which names were interpreted, and which lines were skipped."""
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
        return "" if text in _NOTHING else text

    def fail(self, name: str, message: str) -> None:
        self.sound = False
        if name in self.sheet.columns and self.sheet.columns[name].guessed:
            message += f" (in the column {self.sheet.title(name)})"
        self.sheet.fail(self.line, message, name)

    def read(self, name: str, parse: Callable[[str], T], required: bool = False) -> T | None:
        """None for an empty cell, and for a faulty one, which is recorded."""
        text = self.text(name)
        if not text and required:
            written = self.record.cell(self.sheet.columns[name].place)
            found = f"found {quoted(written)}" if written else "the cell is empty"
            self.fail(name, f"{found}, expected a value")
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
        """The value in SI units, and half a unit of its last digit."""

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
        found = self.rounded(name, required)
        return None if found is None else found[0]
