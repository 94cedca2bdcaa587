"""Where a list's rows lie along the belt: from its start, or each from a splice."""

import math
import re
from collections.abc import Sequence

from fdsolve import limits
from fdsolve._words import labels, metres, numbered, quoted
from fdsolve.diagnostics import Diagnostic
from fdsolve.files import names
from fdsolve.files.tables.header import name_and_unit
from fdsolve.files.tables.sheet import Row, Sheet
from fdsolve.rope import BeltSplice
from fdsolve.rope.course import Course

OVERRUN = "overrun"
"""The code of the note on positions past a loop's length. Its fact `wrapped` lists their places."""

_FROM_A_SPLICE = re.compile(
    rf"\b(?:from|after|past|behind|since|relative to) (?:\w+ ){{0,2}}(?:{'|'.join(names.SPLICES)})",
    re.IGNORECASE,
)
_REMEDY = "If they do run from the start, list the column under `ignore`."


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()


class Along:
    def __init__(self, sheet: Sheet, course: Course, splices: Sequence[BeltSplice]) -> None:
        self.sheet, self.course = sheet, course
        self.starts = {splice.id or str(n): splice.at for n, splice in enumerate(splices, 1)}
        self.ids = {_plain(name): name for name in self.starts}
        self.wrapped: dict[int, float] = {}  # by the line
        self.has_named_a_splice = False
        if "after_splice" in sheet.columns:
            self._weigh_splice_column()
        self._doubt_other_references()
        self.splices_named = {row.text("after_splice") for row in sheet} - {""}

    def _header(self, name: str) -> str:
        return self.sheet.header.cells[self.sheet.columns[name].place]

    def _start(self, name: str) -> float | None:
        """Returns where the splice of that name begins, in any letter case."""
        return self.starts.get(name if name in self.starts else self.ids.get(_plain(name), ""))

    def _past_next(self, start: float, at: float) -> bool:
        """Tells whether a position, counted from this start, lies well beyond the next splice."""
        ahead = (self.course.wrap(other - start) for other in self.starts.values())
        room = min((distance for distance in ahead if distance > 0), default=math.inf)
        return at > room * (1 + limits.ODOMETER_ERROR)

    def _weigh_splice_column(self) -> None:
        """A column of splices may only say in which section a row lies. Then it must not count."""
        sheet, title = self.sheet, self.sheet.title("after_splice")
        heading = sheet.columns["after_splice"]
        if not sheet.texts(heading.place):
            del sheet.columns["after_splice"]
        elif not heading.guessed:
            return
        elif not self.starts:
            self._give_up(
                f"the column {title} was ignored, for the case has no `splices`. Positions must "
                "then run from the belt's start: if they count from each splice, defects far apart "
                f"were put side by side. {_REMEDY}"
            )
        elif not _FROM_A_SPLICE.search(self._header("at")):
            self._weigh_positions(title)

    def _weigh_positions(self, title: str) -> None:
        sheet = self.sheet
        rows = [(self._start(row.text("after_splice")), row.value("at")) for row in sheet.scratch()]
        known = [(start, at) for start, at in rows if start and at is not None]
        in_own_sections = bool(known) and not any(
            self.course.wrap(at - start) < 0 or self._past_next(start, self.course.wrap(at - start))
            for start, at in known
        )
        has_own_column = any(_FROM_A_SPLICE.search(sheet.header.cell(n)) for n in sheet.unread)
        is_vague = name_and_unit(self._header("after_splice"))[0] in names.VAGUE_SPLICES
        if has_own_column or (in_own_sections and any(self._past_next(*row) for row in known)):
            self._give_up(
                f"the column {title} was ignored, for {sheet.title('at')} seems to run from the "
                f"belt's start. If it counts from each splice, name the column under `columns`, as "
                f"`after_splice`. {_REMEDY}"
            )
        elif in_own_sections and is_vague:
            sheet.doubt(
                "splice-column",
                f"the positions were counted from the splices in {title}, but would fit as well "
                f"from the belt's start. To confirm it, call the column `after_splice`. {_REMEDY}",
            )

    def _give_up(self, message: str) -> None:
        del self.sheet.columns["after_splice"]
        self.sheet.doubt("splice-column", message)

    def _doubt_other_references(self) -> None:
        """Whatever else hints that positions count from splices must not pass in silence."""
        sheet = self.sheet
        if "after_splice" in sheet.columns:
            return
        if sheet.rows and _FROM_A_SPLICE.search(self._header("at")):
            self._require_origin()
        names_of_splices = {name for name in self.ids if not name.isdecimal()}
        label = sheet.columns.get("id")
        for place in [*sheet.unread, *([label.place] if label and label.guessed else [])]:
            title, texts = sheet.header.cell(place), sheet.texts(place)
            name = name_and_unit(title)[0]
            is_landmark = "loss" not in name and any(word in name for word in names.LANDMARKS)
            holds_splices = {_plain(text) for text in texts} <= names_of_splices
            is_remark = name in names.REMARKS or name == "id"
            if texts and (is_landmark or (holds_splices and not is_remark)):
                sheet.doubt(
                    "splice-column",
                    f"the column {quoted(title or f'column {place + 1}')} does not count for the "
                    "positions, which must run from the belt's start. If they count from each "
                    "splice, give the case's `splices`, and name the column under `columns`, as "
                    f"`after_splice`. {_REMEDY}",
                )
        for record in sheet.prose if self.starts else ():
            if _FROM_A_SPLICE.search(" ".join(record.cells)):
                message = "speaks of counting from a splice, but all was counted from the start."
                sheet.doubt_line(record.line, "splice-column", message)

    def _require_origin(self) -> None:
        sheet = self.sheet
        fault = f"{sheet.title('at')} counts from a splice"
        if sheet.columns["at"].guessed:
            need = "a column `after_splice` that names it, and the case its `splices`"
            sheet.fail(sheet.header.line, f"{fault}, so the list needs {need}", "at")
        elif self.starts:
            sheet.doubt("splice-column", f"{fault}, but was counted from the belt's start.")

    def position(self, row: Row, at: float) -> float:
        """Returns the x of a row whose own position is `at`."""
        name, length = row.text("after_splice"), self.course.length
        if name:
            self.has_named_a_splice = True
            return self._after_splice(row, name, at)
        if self.splices_named and (
            self.has_named_a_splice or at > min(self.starts.values(), default=0)
        ):
            row.doubt("no-splice-named", "names no splice, and was counted from the belt's start.")
        if self.course.loop and length * (1 + 1e-12) < at <= length * (1 + limits.ODOMETER_ERROR):
            self.wrapped[row.line] = round(at - length, 9)
            return self.wrapped[row.line]
        return at

    def _after_splice(self, row: Row, name: str, at: float) -> float:
        start = self._start(name)
        if start is None:
            known = f"the splices are {labels(list(self.starts), 12)}"
            message = known if self.starts else "the case has no `splices`"
            row.fail("after_splice", f"there is no splice {quoted(name)}; {message}")
            return at
        if len(self.splices_named) > 1 and self._past_next(start, at):
            row.doubt("past-next-splice", "counted from its splice, it lies beyond the next one.")
        if abs(at) > self.course.length * (1 + limits.ODOMETER_ERROR):
            return start + at  # which is refused, as more than once round
        return float(round(self.course.wrap(start + at), 9))

    def tell(self) -> None:
        sheet = self.sheet
        if self.splices_named:
            message = (
                f"positions count from the start of the splice in {sheet.title('after_splice')}."
            )
            sheet.note("after-splice", message, sheet.header.line)
        if self.wrapped:
            name, places = sheet.source.short_name, tuple(self.wrapped.values())
            text = (
                f"{name}, {numbered('line', self.wrapped)}: up to {metres(max(places))} past the "
                f"loop's length of {metres(self.course.length)}, as when an odometer runs long. "
                "That was taken as the start of the next lap."
            )
            facts = (("wrapped", places),)
            sheet.diagnostics.append(
                Diagnostic("note", OVERRUN, facts, text, name, min(self.wrapped))
            )
