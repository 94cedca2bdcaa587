"""Another inspection list for the same rope, such as that of an earlier scan."""

import os
from pathlib import Path

from fdsolve.errors import CaseError
from fdsolve.files.case_file import CaseReader
from fdsolve.files.header import Options
from fdsolve.files.inspection import Inspection, read_inspection
from fdsolve.files.tables import read_table
from fdsolve.files.text import Source, read_source
from fdsolve.files.yaml_reader import read_yaml
from fdsolve.rope import Rope
from fdsolve.rope.placement import Placement


def read_other_list(
    case: Rope | str | os.PathLike[str], path: str | os.PathLike[str]
) -> tuple[Inspection, Source]:
    """Given a case file, its `sheet`, `columns` and `ignore` hold as far as the list has them."""
    options, rope = Options(), case
    if not isinstance(rope, Rope):
        source = read_source(Path(rope))
        reader = CaseReader(read_yaml(source), source)
        loaded = reader.case()
        if not isinstance(loaded, Rope):
            raise CaseError("a bobbin has no list of defects")
        options, rope = reader.list_options, loaded
    options = Options(options.sheet, options.columns, options.ignore, lenient=True)
    source = read_table(Path(path), options)
    placement = Placement(rope.layout, rope.length, rope.loop)
    return read_inspection(source, placement, options, rope.belt), source
