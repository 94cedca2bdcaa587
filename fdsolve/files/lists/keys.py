"""The values under `{file, sheet, columns, ignore}`, by which a case names a table."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import ValidationInfo

from fdsolve._words import quoted
from fdsolve.files.lists import inspection, splices
from fdsolve.files.tables.header import Column
from fdsolve.files.values import Read, choose, described

_TEXT = {"type": ["string", "number"]}


def _name(value: Any, info: ValidationInfo) -> str:
    if not (isinstance(value, str) and value.strip()):
        raise ValueError(f"found {described(value)}, expected a name; put it in quotes")
    return value


def _headers(value: Any, info: ValidationInfo) -> list[str]:
    return [_name(item, info) for item in (value if isinstance(value, list) else [value])]


def _columns_among(known: Sequence[Column]) -> Read:
    """Returns the reader of the user's header for each of these columns."""
    names = tuple(column.name for column in known)

    def parse(value: Any, info: ValidationInfo) -> dict[str, str]:
        if not isinstance(value, dict):
            raise ValueError(f'found {described(value)}, expected such as {{at: "Distance (m)"}}')
        columns: dict[str, str] = {}
        for key, header in value.items():
            ours, theirs = choose("cable" if key == "cord" else key, names), _name(header, info)
            if ours in columns or theirs in columns.values():
                raise ValueError(f"{quoted(ours if ours in columns else theirs)} is given twice")
            columns[ours] = theirs
        return columns

    properties = dict.fromkeys((*names, "cord") if "cable" in names else names, _TEXT)
    return Read(parse, {"type": "object", "properties": properties, "additionalProperties": False})


FileName = Annotated[str, Read(_name, {"type": "string"})]
Headers = Annotated[
    list[str], Read(_headers, {"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]})
]
Columns = Annotated[dict[str, str], _columns_among(inspection.COLUMNS)]
SpliceColumns = Annotated[dict[str, str], _columns_among(splices.COLUMNS)]
