"""An inspection list for a rope that is already built: from Python, or of an earlier scan."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from fdsolve.errors import CaseError
from fdsolve.files.key_reader import KeyReader
from fdsolve.files.lists.inspection import list_vocabulary, read_inspection
from fdsolve.files.schema import BreakList
from fdsolve.files.tables.header import Options
from fdsolve.files.tables.reading import read_table
from fdsolve.files.text import Source
from fdsolve.files.yaml_reader import Document
from fdsolve.rope import Rope
from fdsolve.rope.placement import Placement


def load_list(
    case: Rope,
    file: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> Rope:
    """A copy whose breaks and partial losses are those of a CSV or .xlsx inspection list."""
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
    return _with_list(case, path, Options(**given))[0]


def read_other_list(
    rope: Rope, path: str | os.PathLike[str], sheet: str | None = None
) -> tuple[Rope, Source]:
    """The `sheet`, `columns` and `ignore` of its own list hold as far as this one has them."""
    options = {**rope.listed, "lenient": True, **({"sheet": sheet} if sheet else {})}
    return _with_list(rope, path, Options(**options))


def _with_list(rope: Rope, path: str | os.PathLike[str], options: Options) -> tuple[Rope, Source]:
    """The rope with this list for its breaks and its own list's losses. Its other zones stay."""
    source = read_table(Path(path), list_vocabulary(options))
    placement = Placement(rope.layout, rope.length, rope.loop)
    inspection = read_inspection(source, placement, options, rope.belt)
    changed = rope.replace(
        breaks=inspection.breaks,
        zones=[*(zone for zone in rope.zones if not zone.listed), *inspection.zones],
        history=replace(rope.history, of_list=inspection.diagnostics),
        listed=asdict(options),
    )
    return changed, source
