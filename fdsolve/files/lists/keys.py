"""The values under `breaks: {file, sheet, columns, ignore}`."""

from typing import Annotated, Any

from pydantic import ValidationInfo

from fdsolve._words import quoted
from fdsolve.files.lists.inspection import COLUMNS
from fdsolve.files.values import Read, choose, described

_OURS = tuple(column.name for column in COLUMNS)
_TEXT = {"type": ["string", "number"]}


def _name(value: Any, info: ValidationInfo) -> str:
    if not (isinstance(value, str) and value.strip()):
        raise ValueError(f"found {described(value)}, expected a name; put it in quotes")
    return value


def _headers(value: Any, info: ValidationInfo) -> list[str]:
    return [_name(item, info) for item in (value if isinstance(value, list) else [value])]


def _columns(value: Any, info: ValidationInfo) -> dict[str, str]:
    if not isinstance(value, dict):
        raise ValueError(f'found {described(value)}, expected such as {{at: "Distance (m)"}}')
    columns: dict[str, str] = {}
    for key, header in value.items():
        ours, theirs = choose("cable" if key == "cord" else key, _OURS), _name(header, info)
        if ours in columns or theirs in columns.values():
            raise ValueError(f"{quoted(ours if ours in columns else theirs)} is given twice")
        columns[ours] = theirs
    return columns


FileName = Annotated[str, Read(_name, {"type": "string"})]
Headers = Annotated[
    list[str], Read(_headers, {"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]})
]
Columns = Annotated[
    dict[str, str],
    Read(
        _columns,
        {
            "type": "object",
            "properties": dict.fromkeys((*_OURS, "cord"), _TEXT),
            "additionalProperties": False,
        },
    ),
]
