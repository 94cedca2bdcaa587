"""A belt's splices, from a table."""

import re

from fdsolve import limits
from fdsolve._words import counted
from fdsolve.diagnostics import Diagnostic
from fdsolve.errors import CaseError
from fdsolve.files import names
from fdsolve.files.numbers import tidy
from fdsolve.files.tables.header import Column, Options, Vocabulary
from fdsolve.files.tables.reading import read_rows
from fdsolve.files.tables.sheet import Row
from fdsolve.files.text import Source
from fdsolve.files.units import LENGTH, read_whole
from fdsolve.rope import BeltSplice

COLUMNS = (
    Column("at", LENGTH, also=("splice position", "splice start")),
    Column("steps"),
    Column("step_length", LENGTH, "positive"),
    Column("butt_gap", LENGTH, "not negative"),
    Column("pattern"),
    Column("lane_pitch", LENGTH, "positive"),
    Column("short_repeat"),
    Column("id", label=True, also=(*names.VAGUE_SPLICES, "name")),
)


def splice_vocabulary(options: Options) -> Vocabulary:
    return Vocabulary(COLUMNS, [("at",), ("steps",), ("step_length",)], options, "splices")


def read_splices(source: Source, options: Options) -> tuple[list[BeltSplice], list[Diagnostic]]:
    """Returns the splices in the order of the rows, and what is to be said of the table."""
    sheet = read_rows(source, splice_vocabulary(options), limits.SPLICES)
    splices = [splice for row in sheet if (splice := _splice(row))]
    sheet.finish()
    if not splices:
        sheet.doubt("empty-list", "has no row, so the belt was taken to have no splice.")
    account = sheet.account(f"read {counted(len(splices), 'splice')}")
    return splices, [account, *sheet.diagnostics]


def _splice(row: Row) -> BeltSplice | None:
    at, step_length = row.value("at", required=True), row.value("step_length", required=True)
    steps, pattern = row.read("steps", read_whole, required=True), row.read("pattern", _lanes)
    butt_gap, lane_pitch = row.value("butt_gap"), row.value("lane_pitch")
    if at is None or steps is None or step_length is None or not row.sound:
        return None
    try:
        return BeltSplice(
            at,
            steps,
            step_length,
            id=row.text("id"),
            butt_gap=butt_gap or 0.0,
            pattern=pattern,
            lane_pitch=lane_pitch,
            short_repeat=row.text("short_repeat").lower() or None,
        )
    except CaseError as error:
        for problem in error.problems:
            row.fail(str(problem.key[0]), problem.message)
        return None


def _lanes(text: str) -> list[int]:
    return [read_whole(lane) for lane in re.split(r"\s*[-,;]\s*|\s+", tidy(text).strip("[] "))]
