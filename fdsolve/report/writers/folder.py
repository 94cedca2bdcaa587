"""Writes a report's files, all or none, and never over a file that is not ours.

A hidden manifest records the name and checksum of every file that we wrote. A file that is not in
it, or has been edited since, is the user's.
"""

import csv
import hashlib
import io
import json
import re
import tempfile
from pathlib import Path
from typing import Any

from fdsolve._types import Json, Progress, silent
from fdsolve.errors import OutputError
from fdsolve.report.document import DataTable, Figure, Report
from fdsolve.report.writers.page import as_html

MANIFEST = ".fdsolve-files.json"
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9.]+(e[-+]?[0-9]+)?")


def as_json(summary: Json) -> str:
    return json.dumps(summary, indent=1, allow_nan=False)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    text = "" if value is None else str(value)
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if formula and not _PLAIN_NUMBER.fullmatch(text) else text


def as_csv(grid: DataTable) -> bytes:
    file = io.StringIO()
    csv.writer(file).writerows([_cell(cell) for cell in row] for row in [grid.headers, *grid.rows])
    text = file.getvalue()
    return text.encode(
        "ascii" if text.isascii() else "utf-8-sig", "replace"
    )  # Excel needs the mark


def write_report(folder: Path, report: Report, summary: Json, progress: Progress = silent) -> None:
    figures = [block for block in report.blocks if isinstance(block, Figure)]
    files, images = {"summary.json": f"{as_json(summary)}\n".encode()}, {}
    for number, figure in enumerate(figures):
        progress("figures", number, len(figures))
        files[f"{figure.name}.png"] = images[figure.name] = figure.png()
        files[f"{figure.name}.csv"] = as_csv(figure.data)
    for block in report.blocks:
        if isinstance(block, DataTable) and block.name:
            files[f"{block.name}.csv"] = as_csv(block)
    files["report.html"] = as_html(report, images).encode(errors="replace")
    write_files(folder, files)


def require_writable(
    folder: Path, names: tuple[str, ...] = ("summary.json", "report.html")
) -> set[str]:
    """Refuses a folder in which these names are someone else's. Returns the files that are ours."""
    try:
        if not next(
            path for path in (folder, *folder.absolute().parents) if path.exists()
        ).is_dir():
            raise OutputError(f"{folder} cannot be a folder: a file is in the way.")
        ours = _our_files(folder)
        taken = (n for n in names if (folder / n).is_symlink() or (folder / n).exists())
        if foreign := [name for name in taken if name not in ours]:
            raise OutputError(
                f"{folder} holds {', '.join(foreign)}, which fdsolve did not write or which has "
                "been edited since. Nothing was written. Move it, or choose another folder."
            )
    except OSError as error:
        raise OutputError(f"{folder} cannot be used: {error.strerror}.") from None
    return ours


def _our_files(folder: Path) -> set[str]:
    try:
        recorded = dict(json.loads((folder / MANIFEST).read_bytes())["fdsolve"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return set()
    files = (
        p for p in folder.iterdir() if p.name in recorded and p.is_file() and not p.is_symlink()
    )
    return {MANIFEST} | {p.name for p in files if _checksum(p.read_bytes()) == recorded[p.name]}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    """Replaces our earlier files. They are moved aside first, and back again if anything fails."""
    manifest = {"fdsolve": {name: _checksum(content) for name, content in files.items()}}
    files = {MANIFEST: as_json(manifest).encode(), **files}
    ours = require_writable(folder, tuple(files))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fdsolve-", dir=folder) as scratch:
            for name, content in files.items():
                Path(scratch, f"new-{name}").write_bytes(content)
            moves = [(folder / name, Path(scratch, f"old-{name}")) for name in ours]
            moves += [(Path(scratch, f"new-{name}"), folder / name) for name in files]
            _move_all(moves)
    except OSError as error:
        raise OutputError(f"{folder} cannot be written: {error.strerror}.") from None


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
