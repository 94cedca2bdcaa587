"""What a user must be told beside a sweep's result, and what was assumed for it."""

from collections import defaultdict
from collections.abc import Iterator

from fdsolve._types import Json
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import Assumption, Diagnostic, distinct, doubt, warning
from fdsolve.rope import Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.studies.sweep.table import SweepTable


def from_reading(case: Rope | Bobbin) -> tuple[Diagnostic, ...]:
    """Returns what reading the case's files found."""
    return case.diagnostics if isinstance(case, Bobbin) else case.history.diagnostics


def diagnose(sweep: SweepTable) -> tuple[Diagnostic, ...]:
    """Returns those of the sweep itself, of the files, of the worst run, and the others' doubts."""
    read = from_reading(sweep.case)
    if sweep.worst is None:
        return (*_of_missing_results(sweep), *read)
    read = tuple(item for item in read if item.level != "doubt")  # every run has the doubts
    of_worst = [_from_json(item) for item in sweep.worst["diagnostics"]]
    told = {item.code for item in of_worst if item.level == "doubt"}
    return distinct([*_of_missing_results(sweep), *read, *of_worst, *_other_doubts(sweep, told)])


def _of_missing_results(sweep: SweepTable) -> Iterator[Diagnostic]:
    for cause, places in sweep.unsolved.items():
        if places:
            yield warning(
                "runs-unsolved",
                cause=cause,
                runs=len(places),
                others_solved=sweep.worst is not None,
                setting=sweep.setting(places[0]),
                error=sweep.rows[places[0]]["error"],
            )
    if sweep.interrupted:
        yield warning("sweep-interrupted", done=len(sweep.rows), planned=sweep.planned)
    if sweep.inexact:
        yield warning("runs-inexact", runs=len(sweep.inexact))


def _from_json(item: Json) -> Diagnostic:
    """A run's diagnostic comes back from its worker with its sentence already made."""
    file, line = item.get("file"), item.get("line")
    return Diagnostic(item["level"], item["code"], text=item["message"], file=file, line=line)


def _other_doubts(sweep: SweepTable, told: set[str]) -> Iterator[Diagnostic]:
    """Yields one doubt for each kind that is not yet `told`, with the worst run that has it."""
    messages: dict[str, dict[int, str]] = defaultdict(dict)  # by code, and then by place
    for place in sweep.ranking:
        for item in sweep.rows[place]["diagnostics"]:
            if item["level"] == "doubt" and item["code"] not in told:
                messages[item["code"]].setdefault(place, item["message"])
    for by_place in messages.values():
        place, message = next(iter(by_place.items()))
        yield doubt(
            "runs-in-doubt", runs=len(by_place), setting=sweep.setting(place), message=message
        )


def assumptions(sweep: SweepTable) -> tuple[Assumption, ...]:
    """Returns what was assumed for the worst run. Each row has those of its own."""
    case = sweep.worst_case
    return () if isinstance(case, Bobbin) else assumptions_of(case, sweep.study == "assess")
