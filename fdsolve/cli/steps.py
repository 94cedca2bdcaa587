"""The steps that the commands share: reading flags and the case, and delivering the result."""

import json
import shlex
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fdsolve._types import Json
from fdsolve._words import counted
from fdsolve.cli.signals import interruptible
from fdsolve.cli.streams import show, tell
from fdsolve.errors import CaseError
from fdsolve.files.text import Source
from fdsolve.provenance import InputFile
from fdsolve.report.document import Report, load_matplotlib
from fdsolve.report.signature import Signature
from fdsolve.report.writers.terminal import as_text, progress_bar, terminal_width


def read_flag(name: str, text: str, kind: str = "share") -> float:
    from fdsolve.files.numbers import Convention
    from fdsolve.files.units import LENGTH, SHARE, TIME, read_quantity

    try:
        if kind == "position":
            return read_quantity(text, LENGTH, "any", Convention())[0]
        return read_quantity(text, TIME if kind == "time" else SHARE, "positive", Convention())[0]
    except ValueError as error:
        raise CaseError(f"{name}: {error}") from None


def begin(arguments: Namespace) -> tuple[Any, list[Source]]:
    """Reads the case, and finds out before the long work whether its output can be kept."""
    from fdsolve.files.case_file import load_with_sources

    if arguments.format and not arguments.out:
        raise CaseError("--format: it is that of the figures which --out writes, so give --out too")
    case, sources = load_with_sources(arguments.case) if "case" in arguments else (None, [])
    if arguments.out:
        from fdsolve.report.writers.replacing import require_writable

        require_writable(arguments.out)
    return case, sources


def deliver(
    arguments: Namespace, report: Callable[[bool], Report], summary: Json, sources: Sequence[Source]
) -> None:
    """Prints the result and saves it. `sources` are the files that the command has read."""
    report, summary = _signed_with(sources, report, summary)
    try:
        if arguments.json:
            show(json.dumps(summary, allow_nan=False))
            for note in _notes_to_echo(summary):
                tell(note, "note")
        else:
            with progress_bar():
                note = as_text(report(False), terminal_width())
            show(note)
    finally:  # also when the reader of a pipe has gone
        if arguments.out:
            _save(arguments, report, summary, sources)
    doubts = [item for item in summary.get("diagnostics", ()) if item["level"] == "doubt"]
    if doubts and getattr(arguments, "strict", False) and not summary.get("interrupted"):
        lead = f"--strict: the result rests on {counted(len(doubts), 'doubt')}."
        raise CaseError(lead, *(item["message"] for item in doubts))


def _signed_with(
    sources: Sequence[Source], report: Callable[[bool], Report], summary: Json
) -> tuple[Callable[[bool], Report], Json]:
    """A result knows the files that it read. The command may have read more, such as a formula."""
    known = Signature(inputs=tuple(InputFile(**item) for item in summary["inputs"]))
    signature = known.with_inputs(source.input_file for source in sources)

    def signed(full: bool) -> Report:
        document = report(full)
        document.signature = (document.signature or known).with_inputs(signature.inputs)
        return document

    return signed, summary | signature.as_json()


def _save(
    arguments: Namespace, report: Callable[[bool], Report], summary: Json, sources: Sequence[Source]
) -> None:
    from fdsolve.report.words.inputs import add_sources
    from fdsolve.report.writers.folder import write_report

    with interruptible(), progress_bar() as progress:
        load_matplotlib()
        page = report(True)
        add_sources(page, _command_line(arguments), sources)
        notes = write_report(arguments.out, page, summary, progress, arguments.format or "png")
    for note in notes:
        tell(note, "note")
    tell(f"Report: {arguments.out / 'report.html'}")


def _notes_to_echo(summary: Json) -> list[str]:
    """Returns the notes that go to stderr beside the JSON.

    The one on holding a rope straight does not: an ordinary rope has it, and a script may take any
    output there for a fault.
    """
    diagnostics = summary.get("diagnostics", ())
    quiet = [item["message"] for item in diagnostics if item["code"] == "held-straight"]
    return [note for note in summary.get("notes", ()) if note not in quiet]


def _command_line(arguments: Namespace) -> str:
    """With the files by their bare names: a report is handed on, and folders are private."""
    paths = {value for value in vars(arguments).values() if isinstance(value, Path)}
    if formula := getattr(arguments, "formula", None):
        paths.add(Path(formula))  # the function's name goes with the file's

    def bare(word: str) -> str:
        flag, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
        return flag + equals + (Path(value).name or value if Path(value) in paths else value)

    return shlex.join(["fdsolve", *map(bare, arguments.words)])
