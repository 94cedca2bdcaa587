"""An inspection list for a rope that is already built: from Python, or of an earlier scan."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from fdsolve._words import quoted
from fdsolve.errors import CaseError
from fdsolve.files.key_reader import KeyReader
from fdsolve.files.lists.inspection import list_vocabulary, read_inspection
from fdsolve.files.schema import BreakList
from fdsolve.files.tables.header import Options
from fdsolve.files.tables.reading import read_table
from fdsolve.files.text import Source
from fdsolve.files.yaml_reader import Document
from fdsolve.rope import Rope, Zone
from fdsolve.rope.checks.placement import Placement


def load_list(
    case: Rope,
    file: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> Rope:
    """Returns a copy of the case whose breaks and partial losses are those of an inspection list.

    Args:
        case: The rope or belt. Its own zones and splices stay.
        file: The path of a CSV file, or of an .xlsx, .xls or .ods workbook.
        sheet: The workbook's sheet; by default the first that has a list's header.
        columns: Your header for each of our columns, such as {"at": "Odometer (m)"}.
        ignore: The headers of columns that hold no damage or position.

    Returns:
        The new case. Its `reading`, `notes` and `warnings` say how the list was read.

    Raises:
        CaseError: If the list cannot be read, or does not fit the case.
    """
    if not isinstance(case, Rope):
        raise CaseError(f"found a {type(case).__name__}, expected a Rope")
    keys = {
        "file": os.fspath(file) if isinstance(file, os.PathLike) else file,
        "sheet": sheet or "",
        "columns": dict(columns) if isinstance(columns, Mapping) else columns or {},
        "ignore": list(ignore) if isinstance(ignore, tuple) else ignore,
    }
    reader = KeyReader(Document({}, [], []))
    if (given := reader.part(BreakList, keys, ())) is None:
        raise reader.error()
    path = given.pop("file")
    options = Options(**given)
    return _with_list(case, read_table(Path(path), list_vocabulary(options)), options)


def read_other_list(
    rope: Rope, path: str | os.PathLike[str], sheet: str | None = None
) -> tuple[Rope, Source]:
    """Returns the rope as an earlier scan found it, and that scan's table.

    The `columns` and `ignore` of the rope's own list hold as far as this one has them. So does
    its sheet, unless `sheet` names another.
    """
    options = Options(**{**rope.listed, "lenient": True})
    opening = replace(options, sheet=sheet, lenient=False) if sheet else options
    if sheet:  # which must be there, though the columns need not
        options = replace(options, sheet=sheet)
    source = read_table(Path(path), list_vocabulary(opening))
    older = _with_list(rope, source, options)
    if (
        source.sheets[1:]
        and not sheet
        and is_same_file(rope, source)
        and has_same_list(rope, older)
    ):
        this, *others = map(quoted, source.sheets)
        message = (
            f"its sheet {this} is today's scan, and would be compared with itself. Name the "
            f"earlier scan's sheet with --since-sheet; the others are {', '.join(others)}"
        )
        raise CaseError(source.problem(None, message))
    return older, source


def is_same_file(rope: Rope, source: Source) -> bool:
    """Tells whether the rope's own list was read from a file of this name."""
    return any(item.file == source.short_name for item in rope.history.of_list)


def has_same_list(rope: Rope, other: Rope) -> bool:
    """Tells whether both have the very same breaks and listed losses."""
    losses = [[zone for zone in case.zones if zone.listed] for case in (rope, other)]
    return rope.breaks == other.breaks and losses[0] == losses[1]


def _with_list(rope: Rope, source: Source, options: Options) -> Rope:
    """Returns the rope with this list in place of its breaks and its own list's losses."""
    placement = Placement(rope.layout, rope.length, rope.loop)
    inspection = read_inspection(source, placement, options, rope.belt, rope.splices)

    def with_losses(zones: Sequence[Zone]) -> tuple[Zone, ...]:
        return (*(zone for zone in zones if not zone.listed), *inspection.zones)

    breaks, provenance = tuple(inspection.breaks), rope.history.provenance
    zones_as_read = with_losses(provenance.as_read.get("zones", rope.zones))
    provenance = provenance.with_files(
        {"breaks": source.input_file}, {"breaks": breaks, "zones": zones_as_read}
    )
    return rope.replace(
        breaks=breaks,
        zones=with_losses(rope.zones),
        history=replace(rope.history, of_list=inspection.diagnostics, provenance=provenance),
        listed=asdict(options),
    )
