"""What a cross-check finds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Literal

from fdsolve._types import Floats, Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import Diagnostic
from fdsolve.provenance import InputFile
from fdsolve.rope import Rope

EXACT = 1e-6  # what an exact closed form must agree to


@dataclass(frozen=True)
class Overlay:
    """Curves of ours and of theirs on one axis, by name. NaN is a point that a curve lacks."""

    x_label: str
    y_label: str
    x: Floats
    curves: dict[str, tuple[Floats, Floats]]
    theirs: str  # the form, the method or the values that the second of each pair is


@dataclass(frozen=True)
class MeshDifference:
    """The difference between the user's values and one mesh, without extrapolation."""

    level: int
    unknowns: int
    difference: float
    order: float | None


@dataclass(frozen=True)
class Comparison:
    """`difference` and `allowed` are shares of the largest value compared."""

    name: str
    difference: float
    allowed: float
    order: float | None = None  # of the raw scheme's convergence towards the other side
    remarks: tuple[str, ...] = ()
    errors: tuple[float, ...] = ()  # of the raw scheme, on meshes of half the step each
    overlay: Overlay | None = field(default=None, repr=False)
    # Only the comparison with the user's values has these.
    share_of_disturbance: float | None = None  # None too if nothing disturbs the rows compared
    conclusive: bool | None = None
    exact: bool | None = None  # None too if that cannot be told
    quantity: str | None = None
    levels: tuple[MeshDifference, ...] = ()

    @property
    def agrees(self) -> bool:
        return bool(self.difference <= self.allowed)

    def summary(self) -> Json:
        keys = ("name", "difference", "allowed", "agrees", "order")
        summary = {key: getattr(self, key) for key in keys} | {"remarks": list(self.remarks)}
        if self.levels:
            summary["share_of_disturbance"] = self.share_of_disturbance
            summary["conclusive"] = self.conclusive
            summary["exact"] = self.exact
            summary["quantity"] = self.quantity
            summary["levels"] = [asdict(mesh) for mesh in self.levels]
        return summary


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A paper's claim. What it prints, what we make of its formula and what we find stay apart."""

    paper: str
    claim: str
    verdict: Literal["confirmed", "corrected", "not reproducible", "not covered"]
    basis: Literal["computed", "read"]  # whether a computation decides the verdict, or our reading
    missing: str = ""  # the inputs that the paper omits
    printed: str
    formula: str = ""  # what its formula gives in our reading
    found: str = ""
    unsafe: bool | None = None  # for a correction: whether the formula errs on the unsafe side

    @property
    def parts(self) -> list[str]:
        labelled = {
            "Missing": self.missing,
            "The paper prints": self.printed,
            "Its formula, in our reading": self.formula,
            "We find": self.found,
        }
        return [f"{label}: {text}" for label, text in labelled.items() if text]

    @property
    def finding(self) -> str:
        return " ".join(self.parts)


@dataclass(frozen=True)
class Refinement:
    """One mesh, without extrapolation."""

    unknowns: int
    peak_force: float  # at the place of the extrapolated peak
    error: float  # the largest, against the extrapolated field, as a share of the largest force
    order: float | None


@dataclass(frozen=True)
class JudgedRow:
    """One of the user's values, in SI units. `ours` is None for what the rope does not have."""

    line: int | None
    cable: int
    x: float
    value: float | None
    ours: float | None
    difference: float
    allowed: float
    agrees: bool
    neighbour: int | None = None  # the other cable of a link
    quantity: str = "force"

    @property
    def member(self) -> str:
        return member_name(self.cable, self.neighbour)


def member_name(cable: int, neighbour: int | None = None) -> str:
    return f"cable {cable}" if neighbour is None else f"cables {cable} and {neighbour}"


def worst_first(rows: Iterable[JudgedRow]) -> list[JudgedRow]:
    return sorted(rows, key=lambda row: -row.difference)


@dataclass(frozen=True)
class HoldingPart:
    """Where values that disagree do hold. A limit is None if no row lies beyond it."""

    start: float | None
    end: float | None
    datum: float | None  # m: theirs less ours, if they hold only from another datum
    exact: bool | None


@dataclass(frozen=True)
class Judgement:
    """All that is known of the user's values of one quantity."""

    comparison: Comparison
    rows: tuple[JudgedRow, ...]
    own_error: float  # like the comparison's difference, a share of the largest value
    slip: float | None  # m: what both are shares of instead, for a formula's displacements
    rounded: bool  # they have too few digits to be shown exact
    datum: float | None  # m: theirs less ours, if the datum was free
    part: HoldingPart | None
    remedy: Diagnostic | None  # what would make an inconclusive agreement conclusive

    @property
    def worst(self) -> JudgedRow:
        return max(self.rows, key=lambda row: row.difference)


@dataclass(repr=False)
class Findings:
    """The outcome of `fdsolve.check` and of `fdsolve validate`."""

    title: str
    comparisons: list[Comparison] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    refinements: list[Refinement] = field(default_factory=list)
    approximations: list[str] = field(default_factory=list)
    not_applicable: dict[str, str] = field(default_factory=dict)
    yours: list[Judgement] = field(default_factory=list)  # their comparisons come first
    solver: str = "spsolve"  # as the report calls it
    only_itself: bool = False  # no closed form gave its fields
    diagnostics: list[Diagnostic] = field(default_factory=list)
    case: Rope | Bobbin | None = None
    table: InputFile | None = None  # that of the user's values

    @property
    def agrees(self) -> bool:
        return all(comparison.agrees for comparison in self.comparisons)

    @property
    def member(self) -> str:
        """The word for a cable: "cord" in a belt."""
        return self.case.member if isinstance(self.case, Rope) else "cable"

    @property
    def rows(self) -> list[JudgedRow]:
        return [row for judgement in self.yours for row in judgement.rows]

    @property
    def own_comparisons(self) -> list[Comparison]:
        """Our checks of ourselves."""
        return self.comparisons[len(self.yours) :]

    def summary(self) -> Json:
        """Returns the numbers that `--json` prints. It shares nothing that could be changed."""
        return {
            "format": SUMMARY_FORMAT,
            "agrees": self.agrees,
            "comparisons": [comparison.summary() for comparison in self.comparisons],
            "claims": [asdict(claim) | {"finding": claim.finding} for claim in self.claims],
            "refinements": [asdict(mesh) for mesh in self.refinements],
            "approximations": list(self.approximations),
            "not_applicable": dict(self.not_applicable),
            "rows": [asdict(row) for row in self.rows],
        }
