"""Another inspection list for the same rope, such as that of an earlier scan."""

import os
from pathlib import Path

from fdsolve.files.header import Options
from fdsolve.files.inspection import read_inspection
from fdsolve.files.tables import read_table
from fdsolve.files.text import Source
from fdsolve.rope import Rope
from fdsolve.rope.case import Listed
from fdsolve.rope.placement import Placement


def read_other_list(rope: Rope, path: str | os.PathLike[str]) -> tuple[Rope, Source]:
    """The rope with this list for its breaks and its own list's losses. Its other zones stay.

    The `sheet`, `columns` and `ignore` of its own list hold as far as this one has them.
    """
    options = Options(**{**rope.listed.options, "lenient": True})
    source = read_table(Path(path), options)
    placement = Placement(rope.layout, rope.length, rope.loop)
    found = read_inspection(source, placement, options, rope.belt)
    own = [zone for zone in rope.zones if not rope.listed.gave(zone)]
    listed = Listed(tuple(found.zones), rope.listed.options)
    changes = found._asdict() | {"zones": [*own, *found.zones], "listed": listed}
    return rope.replace(**changes), source
