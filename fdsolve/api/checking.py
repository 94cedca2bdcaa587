"""`check` and `validate`, and what they return."""

from __future__ import annotations

import os

from numpy.typing import ArrayLike

from fdsolve._types import Json, Progress, silent
from fdsolve.api.showing import Showable
from fdsolve.bobbin import Bobbin
from fdsolve.report.document import Report
from fdsolve.report.words.check import check_report
from fdsolve.report.words.diagnostics import as_keys
from fdsolve.rope import Rope
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.studies.check.checking import check_case
from fdsolve.studies.check.findings import Findings
from fdsolve.studies.check.samples import Formula
from fdsolve.studies.validate.suite import run_suite


class Check(Findings, Showable):
    """The outcome of `fdsolve.check` and of `fdsolve validate`."""

    @property
    def warnings(self) -> list[str]:
        """The warnings and doubts, as sentences."""
        return list(as_keys(self.diagnostics)["warnings"])

    @property
    def notes(self) -> list[str]:
        """The notes on the input, as sentences."""
        return list(as_keys(self.diagnostics)["notes"])

    def summary(self) -> Json:
        """Returns the object that `--json` prints."""
        assumptions = assumptions_of(self.case) if isinstance(self.case, Rope) else ()
        return super().summary() | as_keys(self.diagnostics, assumptions)

    def __repr__(self) -> str:
        return f"<Check: agrees={self.agrees}, {len(self.comparisons)} comparisons>"

    def report(self, full: bool) -> Report:
        return check_report(self, full)


def check(
    case: Rope | Bobbin,
    formula: Formula | None = None,
    *,
    quantity: str = "force",
    at: ArrayLike | None = None,
    against: str | os.PathLike[str] | None = None,
    within: float = 1e-3,
    progress: Progress = silent,
) -> Check:
    """Compares the finite differences with every closed form that applies, and with yours.

    `formula(cable, x)` gives the `quantity` in SI units, for a cable counted from 1: "force",
    "load_factor", "displacement", the "opening" of a break, or the "shear_angle" or "shear_stress"
    towards the next cable. For those two, `formula(cable, neighbour, x)` is tried on every link.
    It is tried at the positions `at`; by default all over the disturbance. `against` names a CSV
    table of values instead.
    """
    return Check.of(check_case(case, formula, quantity, at, against, within, progress))


def validate(progress: Progress = silent) -> Check:
    return Check.of(run_suite(progress))
