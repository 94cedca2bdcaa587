"""What each command does. Each imports only what it needs, for start-up is most of a small run."""

import json
import shlex
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import fdsolve
from fdsolve._types import Json
from fdsolve.cli.signals import interruptible
from fdsolve.cli.status import CRASHED, DONE, FAILED, INTERRUPTED
from fdsolve.cli.streams import show, tell
from fdsolve.errors import CaseError, ToleranceError
from fdsolve.files.text import Source
from fdsolve.report.document import Report, load_matplotlib
from fdsolve.report.writers.terminal import as_text, progress_bar, terminal_width


def _flag(name: str, text: str, kind: str = "share") -> float:
    from fdsolve.files.numbers import Convention
    from fdsolve.files.units import LENGTH, SHARE, TIME, read_quantity

    try:
        if kind == "position":
            return read_quantity(text, LENGTH, "any", Convention())[0]
        return read_quantity(text, TIME if kind == "time" else SHARE, "positive", Convention())[0]
    except ValueError as error:
        raise CaseError(f"{name}: {error}") from None


def _begin(arguments: Namespace) -> tuple[Any, list[Source]]:
    """Reads the case, and finds out before the long work whether its output can be kept."""
    from fdsolve.files.case_file import load_with_sources

    found = load_with_sources(arguments.case) if "case" in arguments else (None, [])
    if arguments.out:
        from fdsolve.report.writers.replacing import require_writable

        require_writable(arguments.out)
    return found


def _deliver(
    arguments: Namespace, report: Callable[[bool], Report], summary: Json, sources: Sequence[Source]
) -> None:
    try:
        if arguments.json:
            show(json.dumps(summary, allow_nan=False))
            for note in summary.get("notes", ()):
                tell(note, "note")
        else:
            with progress_bar():
                note = as_text(report(False), terminal_width())
            show(note)
    finally:  # also when the reader of a pipe has gone
        if arguments.out:
            _save(arguments, report, summary, sources)


def _save(
    arguments: Namespace, report: Callable[[bool], Report], summary: Json, sources: Sequence[Source]
) -> None:
    from fdsolve.report.words.inputs import add_sources
    from fdsolve.report.writers.folder import write_report

    with interruptible(), progress_bar() as progress:
        load_matplotlib()
        page = report(True)
        add_sources(page, _command_line(arguments), sources)
        write_report(arguments.out, page, summary, progress)
    tell(f"Report: {arguments.out / 'report.html'}")


def _command_line(arguments: Namespace) -> str:
    """With the files by their bare names: a report is handed on, and folders are private."""
    paths = {value for value in vars(arguments).values() if isinstance(value, Path)}

    def bare(word: str) -> str:
        flag, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
        return flag + equals + (Path(value).name or value if Path(value) in paths else value)

    return shlex.join(["fdsolve", *map(bare, arguments.words)])


def solve(arguments: Namespace) -> int:
    from fdsolve.rope.positions import positions_on
    from fdsolve.solution.solving import as_rope

    case, sources = _begin(arguments)
    at = [_flag("--at", text, "position") for text in arguments.at]
    positions_on(as_rope(case), at)
    tolerance = None if arguments.tolerance is None else _flag("--tolerance", arguments.tolerance)
    status = DONE
    try:
        with progress_bar() as progress:
            result = fdsolve.solve(case, tolerance, arguments.method, progress=progress)
    except ToleranceError as error:
        tell(str(error), "error")
        result, status = error.result, FAILED
    _deliver(arguments, lambda full: result.report(full, at), result.summary(at), sources)
    return status


def assess(arguments: Namespace) -> int:
    case, sources = _begin(arguments)
    with progress_bar() as progress:
        found = fdsolve.assess(case, since=arguments.since, progress=progress)
    sources += [found.since.source] if found.since else []
    _deliver(arguments, found.report, found.summary(), sources)
    return FAILED if found.falls_short(found) else DONE


def transient(arguments: Namespace) -> int:
    case, sources = _begin(arguments)
    duration, tolerance = (
        None if text is None else _flag(name, text, kind)
        for name, text, kind in (
            ("--duration", arguments.duration, "time"),
            ("--tolerance", arguments.tolerance, "share"),
        )
    )
    status = DONE
    try:
        with progress_bar() as progress:
            found = fdsolve.transient(case, duration, tolerance, progress=progress)
    except ToleranceError as error:
        tell(str(error), "error")
        found, status = error.result, FAILED
    _deliver(arguments, found.report, found.summary(), sources)
    return status


def wind(arguments: Namespace) -> int:
    case, sources = _begin(arguments)
    with progress_bar() as progress:
        winding = fdsolve.wind(case, progress=progress)
        summary = winding.summary()
    _deliver(arguments, winding.report, summary, sources)
    return DONE


def check(arguments: Namespace) -> int:
    case, sources = _begin(arguments)
    within = _flag("--within", arguments.within)
    with progress_bar() as progress:
        found = fdsolve.check(case, against=arguments.against, within=within, progress=progress)
    if arguments.against and arguments.out:
        from fdsolve.files.tables.reading import read_table

        sources.append(read_table(arguments.against))
    _deliver(arguments, found.report, found.summary(), sources)
    return DONE if found.agrees else FAILED


def validate(arguments: Namespace) -> int:
    from fdsolve.api import checking

    _begin(arguments)
    with progress_bar() as progress:
        found = checking.validate(progress)
    _deliver(arguments, found.report, found.summary(), [])
    return DONE if found.agrees else FAILED


def sweep(arguments: Namespace) -> int:
    from fdsolve.studies.sweep.cluster import dask_cluster
    from fdsolve.studies.sweep.workers import Workers

    case, sources = _begin(arguments)
    vary: dict[str, str] = {}
    for item in arguments.vary:
        key, equals, values = (part.strip() for part in item.partition("="))
        if not (key and equals) or key in vary:
            raise CaseError(f"--vary: found {item!r}, expected KEY=VALUES, with each key once")
        vary[key] = values
    if not 1 <= arguments.workers <= 1024:
        raise CaseError(f"--workers: found {arguments.workers}, expected from 1 to 1024")
    pool: AbstractContextManager[Any] = nullcontext()
    if arguments.scheduler:
        pool = dask_cluster(arguments.scheduler)
    elif arguments.workers > 1:
        pool = Workers(arguments.workers)
    with interruptible():
        with pool as executor, progress_bar() as progress:
            found = fdsolve.sweep(case, vary, executor=executor, progress=progress)
        _deliver(arguments, found.report, found.summary(), sources)
    if found.interrupted:
        tell(f"Interrupted: {len(found.rows)} of {found.planned} runs are kept.")
        return INTERRUPTED
    if crashed := found.unsolved["crashed"]:
        tell(f"a run failed unexpectedly: {found.rows[crashed[0]]['error']}", "error")
        return CRASHED
    if found.worst is None:
        raise CaseError(f"no run gave a result. The first: {found.rows[0]['error']}")
    if lost := found.unsolved["lost"]:
        tell(
            f"{len(lost):,} of {found.planned:,} runs were lost. The worst is of the rest.", "error"
        )
    reached = all(row.get("tolerance_reached", True) for row in found.rows)
    return DONE if reached and not lost else FAILED


def example(arguments: Namespace) -> int:
    from fdsolve.files.examples import example_text, example_titles

    if arguments.name is None:
        for name, title in example_titles().items():
            show(f"{name:22}{title}")
    else:
        show(example_text(arguments.name), end="")
    return DONE


def schema(arguments: Namespace) -> int:
    from fdsolve.files.schema import json_schema

    show(json.dumps(json_schema(), indent=1))
    return DONE
