"""What a cross-check finds."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Literal

from fdsolve._types import Floats, Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.bobbin import Bobbin
from fdsolve.diagnostics import Diagnostic
from fdsolve.rope import Rope

EXACT = 1e-6  # what an exact closed form must agree to


@dataclass(frozen=True)
class Overlay:
    """Curves of ours and of theirs on one axis, by name."""

    x_label: str
    y_label: str
    x: Floats
    curves: dict[str, tuple[Floats, Floats]]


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

    @property
    def member(self) -> str:
        if self.neighbour is None:
            return f"cable {self.cable}"
        return f"cables {self.cable} and {self.neighbour}"


def worst_first(rows: list[JudgedRow]) -> list[JudgedRow]:
    return sorted(rows, key=lambda row: -row.difference)


@dataclass(repr=False)
class Findings:
    """The outcome of `fdsolve.check` and of `fdsolve validate`."""

    title: str
    comparisons: list[Comparison] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    refinements: list[Refinement] = field(default_factory=list)
    approximations: list[str] = field(default_factory=list)
    not_applicable: dict[str, str] = field(default_factory=dict)
    rows: list[JudgedRow] = field(default_factory=list)
    quantity: str = "force"
    solver: str = "spsolve"  # as the report calls it
    only_itself: bool = False  # no closed form gave its fields
    diagnostics: list[Diagnostic] = field(default_factory=list)
    case: Rope | Bobbin | None = None

    @property
    def agrees(self) -> bool:
        return all(comparison.agrees for comparison in self.comparisons)

    @property
    def member(self) -> str:
        """The word for a cable: "cord" in a belt."""
        return self.case.member if isinstance(self.case, Rope) else "cable"

    @property
    def yours(self) -> Comparison | None:
        """The comparison with the user's own values."""
        return self.comparisons[0] if self.rows else None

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
