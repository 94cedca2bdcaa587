"""The inputs, as every report states them: the signature, the keys and the files."""

import math
from collections.abc import Sequence
from typing import Any

from fdsolve.bobbin import Bobbin
from fdsolve.files.text import Source
from fdsolve.report.document import DataTable, Listing, Report
from fdsolve.report.signature import Signature
from fdsolve.rope import Rope

_MOST_ITEMS = 30
_MOST_CHARACTERS = 300_000


def signature_of(case: Rope | Bobbin | None) -> Signature:
    """Returns the signature of a result of this case. Some results are of no one case."""
    if case is None:
        return Signature()
    provenance = case.history.provenance if isinstance(case, Rope) else case.provenance
    signature = Signature(tuple(case.about.items()), changed=tuple(provenance.changed_in(case)))
    return signature.with_inputs(provenance.files.values())


def inputs_table(case: Rope | Bobbin) -> DataTable:
    from fdsolve.files.unload import as_keys

    rows = []
    for key, value in as_keys(case, with_assumed=True).items():
        if isinstance(value, list):
            rows += [(f"{key}.{n}", _shown(v)) for n, v in enumerate(value[:_MOST_ITEMS], 1)]
            if len(value) > _MOST_ITEMS:
                rows.append((key, f"and {len(value) - _MOST_ITEMS:,} more"))
        elif key not in ("title", "about"):
            rows.append((key, _shown(value)))
    return DataTable(["key", "value, in SI units (m, N, Pa, rad, kg)"], rows)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(item)}" for key, item in value.items() if item != [])
    if isinstance(value, list):
        items = [
            f"({_shown(v)})" if isinstance(v, dict) else _shown(v) for v in value[:_MOST_ITEMS]
        ]
        return f"[{', '.join(items)}{', ...' if len(value) > _MOST_ITEMS else ''}]"
    if isinstance(value, float):
        return "infinite" if math.isinf(value) else f"{value:.10g}"
    return "a function" if callable(value) else str(value)


def add_sources(report: Report, command: str, sources: Sequence[Source]) -> None:
    """Adds the command and the files, so that anyone can run it again."""
    listings = [Listing("Command", command)]
    for source in sources:
        text = source.text[:_MOST_CHARACTERS]
        if text != source.text:
            text += "\n... (cut here: the file is too long for this page)"
        listings.append(Listing(source.short_name, text))
    report.section("To run it again", *listings)
