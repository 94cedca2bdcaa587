"""Inspection lists: a table of defects, by cable number or by lateral position."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from fdsolve import limits
from fdsolve._words import counted, numbered, quoted
from fdsolve.diagnostics import ACCOUNT, Diagnostic
from fdsolve.errors import CaseError
from fdsolve.files.lists.along import Along
from fdsolve.files.lists.lateral import Across, Lanes, Named, Splices
from fdsolve.files.names import VAGUE_COUNTS
from fdsolve.files.tables.cells import as_word, read_answer, read_selection
from fdsolve.files.tables.header import Column, Options, Vocabulary, name_and_unit
from fdsolve.files.tables.reading import read_rows
from fdsolve.files.tables.remarks import names_others, says_broken, tells_of_more
from fdsolve.files.tables.sheet import Row, Sheet
from fdsolve.files.text import Source
from fdsolve.files.units import LENGTH, SHARE, read_whole
from fdsolve.rope import Belt, BeltSplice, Break, Splice, Zone
from fdsolve.rope.checks.placement import Placement, select
from fdsolve.rope.course import Course
from fdsolve.rope.parts.along import BELT_ENDS

COLUMNS = (
    Column("cable"),
    Column("last"),
    Column("count"),
    Column("y", LENGTH),
    Column("edge", LENGTH),
    Column("width", LENGTH, "not negative"),
    Column("at", LENGTH),
    Column("to", LENGTH),
    Column("length", LENGTH, "not negative"),
    Column("loss", SHARE, "not negative"),
    Column("sudden"),
    Column("id", label=True),
    Column("after_splice", label=True),
    Column("end", words=BELT_ENDS),
)
_NEEDS = (("cable", "y", "edge"), ("at",))
_MOST_LISTED = 100


class Inspection(NamedTuple):
    breaks: Sequence[Break] = ()
    zones: Sequence[Zone] = ()  # the partial losses
    diagnostics: tuple[Diagnostic, ...] = ()


class _Defect(NamedTuple):
    cable: int
    end: str | None
    at: float
    length: float
    loss: float


def list_vocabulary(options: Options) -> Vocabulary:
    return Vocabulary(COLUMNS, _NEEDS, options, "breaks")


def read_inspection(
    source: Source,
    placement: Placement,
    options: Options,
    belt: Belt | None,
    splices: Sequence[BeltSplice],
) -> Inspection:
    """Returns a list's breaks and partial losses, and all that is to be said of reading it."""
    if source.is_blank:
        warning = (
            f"{source.short_name} is empty, without even a header, and was taken as no defect. "
            "Its export may have failed."
        )
        name = source.short_name
        empty = Diagnostic("doubt", "empty-list", text=warning, file=name)
        account = Diagnostic("note", ACCOUNT, text=f"{name}: no rows.", file=name)
        return Inspection(diagnostics=(empty, account))
    sheet = read_rows(source, list_vocabulary(options), limits.BREAKS)
    return _Reader(sheet, placement, belt, splices).inspection()


class _Reader:
    def __init__(
        self, sheet: Sheet, placement: Placement, belt: Belt | None, splices: Sequence[BeltSplice]
    ) -> None:
        self.sheet, self.placement, self.layout = sheet, placement, placement.layout
        course = Course(placement.length, placement.loop and math.isfinite(placement.length))
        self.along = Along(sheet, course, splices)
        self.across = Across(self.layout, belt.width if belt else None)
        self.splices = Splices(self.layout, course, splices)
        self.has_splice = bool(splices) or isinstance(self.layout, Splice)
        self.noun = "cord" if belt or placement.loop or self.has_splice else "cable"
        self.ids: dict[_Defect, dict[str, None]] = {}
        self.sudden: set[_Defect] = set()
        self.repeated: list[int] = []
        self.overruled: list[int] = []
        self.taken: list[str] = []
        self.remarks: list[tuple[Row, float, str]] = []

    def inspection(self) -> Inspection:
        sheet = self.sheet
        self._weigh_vague_count()
        for row in sheet:
            self._add(row)
            if len(self.ids) > limits.BREAKS:
                row.fail("cable", f"the list is past the limit of {limits.BREAKS:,} breaks")
                break
        sheet.finish()
        self._heed_remarks()
        breaks, zones = [], []
        for defect, ids in self.ids.items():
            cable, end, at, length, loss = defect
            label = ", ".join(filter(None, ids))
            if loss == 1:
                sudden = defect in self.sudden
                breaks.append(Break(cable, at, length, id=label, sudden=sudden, end=end))
            else:
                left = 1 - loss
                zones.append(
                    Zone(
                        cable,
                        at,
                        at + length,
                        stiffness_factor=left,
                        id=label,
                        belt_end=end,
                        listed=True,
                    )
                )
        self._tell()
        outcome = (
            f"{counted(len(sheet.rows), 'row')} gave {counted(len(breaks), 'broken cord')} and "
            f"{len(zones):,} partial {'loss' if len(zones) == 1 else 'losses'}"
        )
        return Inspection(breaks, zones, (*sheet.diagnostics, sheet.account(outcome)))

    def _weigh_vague_count(self) -> None:
        """A column called just 'count' is taken for cables if every row allows that."""
        sheet, heading = self.sheet, self.sheet.columns.get("count")
        if not (heading and heading.guessed):
            return
        if name_and_unit(sheet.header.cells[heading.place])[0] not in VAGUE_COUNTS:
            return
        title, trial = sheet.title("count"), sheet.scratch()
        for row in trial:
            if row.read("count", self._count) and row.text("cable"):
                self._named(row, self._count(row.text("count")))
        if any(problem.key == ("count",) for problem in trial.problems):
            del sheet.columns["count"]
            sheet.doubt(
                "vague-count",
                f"ignored {title}, which does not fit as a number of {self.noun}s in all rows.",
            )
        elif set(sheet.texts(heading.place)) - {"1"}:
            sheet.doubt(
                "vague-count",
                f"{title} was taken for a number of {self.noun}s. Name it under `columns` or "
                "`ignore`.",
            )

    def _add(self, row: Row) -> None:
        at = row.value("at", required=True) or 0.0
        length = self._length(row, at)
        at = self.along.position(row, at) if row.sound else at
        loss = self._loss(row, length)
        for problem in self.placement.stretch((), at, length) if row.sound else ():
            row.fail(str(problem.key[-1]), problem.message)
        cables = self._cables(row, self.splices.lanes(at, length))
        loss = self._heed_words(row, at, loss)
        if not loss:
            self.sheet.skip(row.line, "a loss of 0")
            if self.sheet.columns["loss"].guessed:
                row.doubt("no-loss", f"taken as no defect, for {self.sheet.title('loss')} is 0.")
            return
        before, label = len(self.ids), row.text("id")
        for cable in cables:
            self.ids.setdefault(_Defect(*cable, at, length, loss), {})[label] = None
        if row.read("sudden", read_answer):
            self.sudden.update(_Defect(*cable, at, length, loss) for cable in cables)
            if loss < 1:
                row.doubt(
                    "sudden-loss",
                    "a partial loss cannot be sudden, and was taken as already there.",
                )
        if len(self.ids) - before < len(cables):
            self.repeated.append(row.line)
            if row.text("count") and len(self.ids) > before:
                row.doubt(
                    "count-overlaps",
                    "counted from its own cable, the count overlaps another row's.",
                )

    @cached_property
    def _counts_broken(self) -> bool:
        sheet, count = self.sheet, self.sheet.columns.get("count")
        return count is not None and "broken" in name_and_unit(sheet.header.cells[count.place])[0]

    def _heed_words(self, row: Row, at: float, loss: float) -> float:
        """Beside broken cables, a loss may be the whole belt's, or that by corrosion alone."""
        sheet = self.sheet
        remarks = [row.record.cell(place) for place in sheet.unread]
        self.remarks += ((row, at, text) for text in remarks if text)
        counted_broken = self._counts_broken and bool(row.text("count").strip("0.,"))
        if counted_broken and not loss:
            row.doubt("called-broken", f"taken as broken, though {sheet.title('loss')} is 0.")
            return 1.0
        if loss < 1 and (counted_broken or any(map(says_broken, remarks))):
            row.doubt(
                "called-broken",
                f"{self.noun}s are called broken, but were taken to have lost only what "
                f"{sheet.title('loss')} gives. If they are broken, empty that cell.",
            )
        return loss

    def _heed_remarks(self) -> None:
        """A cluster may have a row for each cable, and the same remark in all."""
        damaged = defaultdict(set)
        for defect in self.ids:
            damaged[round(defect.at)].add(defect.cable)
        for row, at, text in self.remarks:
            if tells_of_more(text, set().union(*(damaged[round(at) + m] for m in (-1, 0, 1)))):
                row.doubt(
                    "remark", f"a remark tells of more broken {self.noun}s than were read there."
                )
        anywhere = {defect.cable for defect in self.ids}
        for record in self.sheet.prose:
            if names_others(", ".join(filter(None, record.cells)), anywhere):
                message = f"tells of broken {self.noun}s that no row has, and was not read."
                self.sheet.doubt_line(record.line, "remark", message)

    def _length(self, row: Row, at: float) -> float:
        length, end = row.value("length"), row.rounded("to")
        if end is None or not row.sound:
            return length or 0.0
        turn = self.placement.length if self.placement.loop else 0.0
        seam = turn if at - end[0] > turn / 2 else 0.0  # a small step back is a slip, not a lap
        reach = round(end[0] + seam - at, 9)
        if length is None and reach >= 0:
            return reach
        if length is None or abs(reach - length) > 2 * end[1] + 1e-9:
            row.doubt(
                "end-differs",
                f"{self.sheet.title('to')} does not fit the start and the length, and was ignored.",
            )
        return length or 0.0

    def _loss(self, row: Row, length: float) -> float:
        loss = row.value("loss")
        if loss is None:
            return 1.0
        written = f"found {quoted(row.text('loss'))}"
        if loss > 1:
            row.fail("loss", f"{written}, expected a share up to 1, or up to 100 with the unit %")
        elif 0 < loss < 1 and not length and row.sound:
            need = "a partial loss needs the length over which it acts"
            if self.sheet.columns["loss"].guessed:
                row.doubt(
                    "loss-without-length",
                    f"taken as broken despite {self.sheet.title('loss')}: {need}.",
                )
                return 1.0
            row.fail("length", f"{need}; {written} as loss")
        return loss

    def _cables(self, row: Row, lanes: Lanes | None) -> list[Named]:
        """Returns the row's cables. It has `lanes` if it lies within a splice."""
        count, end = row.read("count", self._count), self._belt_end(row)
        lateral = [name for name in ("y", "edge") if name in self.sheet.columns]
        name = next((name for name in lateral if row.text(name)), "".join(lateral[:1]))
        if row.text("cable") or not name:
            numbers = self._named(row, count)
            if row.text(name) or row.text("width"):
                self.overruled.append(row.line)
                self._compare(row, name, numbers)
            if lanes and end and (absent := [n for n in numbers if not lanes.has(n, end)]):
                message = (
                    f"that place in {lanes.joint.name} has no {end} {numbered('cord', absent)}"
                )
                row.fail("end", message)
            cables = [Named(number, end) for number in numbers]
        else:
            cables = self._lateral(row, name, count or 0, lanes, end)
            self.taken.append(f"line {row.line}: {_in_words(cables, self.noun)}")
        if count is not None and count != len(cables):
            row.doubt(
                "count-differs",
                f"{self.sheet.title('count')} differs from the number of {self.noun}s that the "
                "row names or covers. The count was ignored.",
            )
        return cables

    def _belt_end(self, row: Row) -> str | None:
        end = as_word(row.text("end"))
        if end and end not in BELT_ENDS:
            row.fail("end", f"found {quoted(row.text('end'))}, expected arriving or leaving")
        elif end and not self.has_splice:
            row.doubt("belt-end", f"{self.sheet.title('end')} was ignored: the case has no splice.")
        elif end:
            return end
        return None

    def _count(self, text: str) -> int:
        count = read_whole(text)
        if not 0 <= count <= self.layout.count:
            raise ValueError(
                f"found {count}, expected a count of at most {self.layout.count} cables"
            )
        return count

    def _select(self, text: str) -> list[int]:
        sheet = self.sheet
        points = sheet.header.separator == "," or sheet.convention.marks == {"."}
        if re.fullmatch(r"[45][0-9]{4}", text):
            raise ValueError(
                f"there is no cable {text}. It may be a date's number: a spreadsheet makes a date "
                "of a range such as 3-5. Format the column as text, and type it again"
            )
        return select(self.layout, read_selection(text, decimal_commas=not points))

    def _named(self, row: Row, count: int | None) -> list[int]:
        cables = row.read("cable", self._select, required=True) or []
        last = row.read("last", read_whole)
        if not cables or (last is None and (len(cables) > 1 or not count)):
            return cables
        name, end = ("count", cables[0] + (count or 1) - 1) if last is None else ("last", last)
        first, end = sorted((cables[0], end))
        if not 1 <= first <= end <= self.layout.count:
            row.fail(name, f"gives cables {first} to {end}, expected 1 to {self.layout.count}")
            return cables
        return sorted({*cables, *range(first, end + 1)})

    def _lateral(
        self, row: Row, name: str, count: int, lanes: Lanes | None, end: str | None
    ) -> list[Named]:
        y, width = row.value(name, required=True), row.value("width") or 0.0
        if y is None:
            return []
        try:
            y = self.across.from_edge(y) if name == "edge" else y
            if lanes:
                cables = lanes.cords(y, width, count, end)
            else:
                cables = [Named(number, end) for number in self.across.cables(y, width, count)]
            if name == "y":
                self.across.require_near(y, width)
        except CaseError as error:
            row.fail(name, str(error))
            return []
        if self.across.overhangs(y, width):
            row.doubt(
                "overhangs",
                "the lateral position was taken for the defect's centre, which puts much of its "
                f"width beside the belt. If it is its side, more {self.noun}s are damaged.",
            )
        return cables

    def _compare(self, row: Row, name: str, cables: list[int]) -> None:
        """A named cable wins, but a column 'cords' may be a count, and a width may cover more."""
        aside = Row(self.sheet.scratch(), row.record)
        y, width = aside.value(name), aside.value("width") or 0.0
        if width >= (len(cables) + 1) * self.across.pitch > 0:
            row.doubt(
                "width-differs",
                f"the width covers more {self.noun}s than are named. Only those were taken.",
            )
        with suppress(CaseError):
            if y is not None:
                y = self.across.from_edge(y) if name == "edge" else y
                if not set(cables) & set(self.across.cables(y, width + 4 * self.across.pitch)):
                    row.doubt(
                        "lateral-differs",
                        f"the lateral position is far from the {self.noun}s named, which were "
                        "taken.",
                    )

    def _tell(self) -> None:
        sheet = self.sheet
        sheet.tell_doubted_lines()
        self.along.tell()
        if "loss" in sheet.columns and sheet.columns["loss"].unit:
            bare = [row for row in sheet if row.text("loss")[-1:].isdigit()]
            if (
                sheet.columns["loss"].unit == "%"
                and 0 < max((r.value("loss") or 0 for r in bare), default=0) <= 0.01
            ):
                sheet.doubt(
                    "loss-unit",
                    f"no value of {sheet.title('loss')} is above 1; all were read as per cent. "
                    f"If 1 means a whole {self.noun}, take the % out of the header.",
                )
        if not self.ids:
            sheet.tell("note", "no-defect", f"{sheet.source.short_name} lists no defect.")
        if self.repeated:
            rows = counted(len(self.repeated), "repeated row")
            message = f"merged {rows} ({numbered('line', self.repeated)})."
            sheet.note("repeated-rows", message, self.repeated[0])
        if self.overruled:
            where = numbered("line", self.overruled)
            message = f"y and width were ignored where a {self.noun} is named ({where})."
            sheet.note("lateral-ignored", message, self.overruled[0])
        if self.taken:
            rest = len(self.taken) - _MOST_LISTED
            more = f"; and {rest} more" if rest > 0 else ""
            sheet.note(
                "lateral-positions",
                f"taken from lateral positions: {'; '.join(self.taken[:_MOST_LISTED])}{more}.",
            )


def _in_words(cables: list[Named], noun: str) -> str:
    numbers = defaultdict(list)
    for cable, end in cables:
        numbers[f"{end} cord" if end else noun].append(cable)
    return " and ".join(numbered(name, those) for name, those in numbers.items())
