"""The rows of a sweep, and the worst of them."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal, get_args

from fdsolve._types import Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.bobbin import Bobbin
from fdsolve.files.unload import as_keys
from fdsolve.rope import Rope
from fdsolve.studies.sweep.axes import Axis, setting_of, varied_case
from fdsolve.studies.sweep.measures import Study, measures_for

Cause = Literal["no_equilibrium", "refused", "lost", "crashed"]


@dataclass(frozen=True)
class Unsolved:
    """Why a run gave no result."""

    cause: Cause
    message: str


Outcome = Json | Unsolved


class SweepTable:
    """Each row has a run's "values", and either its study's own object or an "error".

    A *place* is a row's index. The rows keep the order of the values, with the last key varying
    fastest, and `ranking` has the places of those with a result, from the worst.
    """

    def __init__(
        self, case: Rope | Bobbin, study: Study, axes: list[Axis], outcomes: dict[int, Outcome]
    ) -> None:
        self.case, self.study, self.axes = case, study, axes
        self.planned = math.prod(len(axis.values) for axis in axes)
        self.interrupted = len(outcomes) < self.planned
        self.settings = []
        self.rows: list[Json] = []
        self.unsolved: dict[Cause, list[int]] = {cause: [] for cause in get_args(Cause)}
        for number, values in enumerate(product(*(axis.values for axis in axes))):
            outcome = outcomes.get(number)
            if outcome is None:
                continue
            if isinstance(outcome, Unsolved):
                self.unsolved[outcome.cause].append(len(self.rows))
                outcome = {"error": outcome.message}
            given = {axis.name: value.si for axis, value in zip(axes, values, strict=True)}
            self.settings.append(values)
            self.rows.append({"values": given, **outcome})

        solved = {place: row for place, row in enumerate(self.rows) if "error" not in row}
        self.measures = measures_for(study, list(solved.values()))
        self.ranking = sorted(solved, key=lambda n: self.measures.severity(solved[n]), reverse=True)
        self.worst: Json | None = self.rows[self.ranking[0]] if solved else None

    @cached_property
    def worst_case(self) -> Rope | Bobbin:
        """The case of the worst run; without one, the case as it was given."""
        if not self.ranking:
            return self.case
        setting = setting_of(self.axes, self.settings[self.ranking[0]])
        return varied_case(as_keys(self.case), setting)

    @property
    def member(self) -> str:
        """The word for a cable, which in a belt is "cord"."""
        return self.case.member if isinstance(self.case, Rope) else "cable"

    @property
    def criterion(self) -> str:
        """The key of the worst run that makes it so."""
        return self.measures.deciding(self.worst or {})

    @property
    def failing(self) -> list[int]:
        """The places of the runs that fall short, from the worst: a factor or margin is under 1."""
        return [place for place in self.ranking if self.measures.is_under_one(self.rows[place])]

    @property
    def inexact(self) -> list[int]:
        """The places of the runs that did not reach their tolerance."""
        return [n for n, row in enumerate(self.rows) if not row.get("tolerance_reached", True)]

    @property
    def passes(self) -> bool | None:
        """The verdict on all runs of `assess`. It is None unless one fails or every one passes."""
        if self.study != "assess":
            return None
        if self.failing or self.unsolved["no_equilibrium"]:
            return False
        if not self.interrupted and all(row.get("passes") for row in self.rows):
            return True
        return None

    def setting(self, place: int) -> str:
        """Returns a row's values, as they were given."""
        values = zip(self.axes, self.settings[place], strict=True)
        return ", ".join(f"{axis.name} = {value.given}" for axis, value in values)

    def summary(self) -> Json:
        """Returns the JSON object, but for the keys that hold sentences."""
        verdict = {"passes": self.passes} if self.study == "assess" else {}
        return {
            "format": SUMMARY_FORMAT,
            "study": self.study,
            **verdict,
            "rows": self.rows,
            "worst": self.worst,
            "criterion": self.criterion,
            "interrupted": self.interrupted,
            "unsolved": self.unsolved,
        }
