"""`validate` and `check` catch a slip in either method, and `validate` is fair to the papers."""

import functools

import pytest
from pytest import approx
from ropes import flat

from fdsolve import Zone, check
from fdsolve.api.checking import validate
from fdsolve.scheme.assembly import Assembly
from fdsolve.solvers.condensed.solver import Condenser
from fdsolve.studies.validate import suite, unbounded
from fdsolve.validation import hedgepeth

BOTH = "The condensed method against spsolve"
validated = functools.cache(validate)


def disagreeing(comparisons):
    return [comparison.name for comparison in comparisons if not comparison.agrees]


class Scaled:
    """One level's solution, with its departures off by a factor."""

    def __init__(self, solution, factor):
        self._solution, self._factor = solution, factor

    def __getattr__(self, name):
        return getattr(self._solution, name)

    def on(self, mesh):
        return self._factor * self._solution.on(mesh)


def slip_in_condensed(monkeypatch, factor):
    right = Condenser.solve
    monkeypatch.setattr(Condenser, "solve", lambda *a, **k: Scaled(right(*a, **k), factor))


def slip_in_spsolve(monkeypatch, factor):
    right = Assembly.moves
    monkeypatch.setattr(Assembly, "moves", lambda *a: factor * right(*a))


@pytest.mark.parametrize("factor", [-1.0, 1.001])
def test_check_catches_a_slip_in_condensed(monkeypatch, factor):
    case = flat(5, zones=[Zone(3, 0.0, 0.1, stiffness_factor=0.5)]).with_break(2, 0.0)
    assert BOTH in [comparison.name for comparison in check(case).comparisons]
    slip_in_condensed(monkeypatch, factor)
    assert disagreeing(check(case).comparisons) == [BOTH]


@pytest.mark.parametrize("slip", [slip_in_condensed, slip_in_spsolve])
@pytest.mark.parametrize("factor", [-1.0, 1.0001])
def test_validate_catches_a_slip_and_then_judges_no_paper(monkeypatch, slip, factor):
    tasks = {task.args[0]: task for task in suite._tasks() if isinstance(task.args[0], str)}
    names = ["Stay rope of the paper", "Stay rope of the paper (condensed)"]
    names.append("Against spsolve: laws along x (condensed)")
    monkeypatch.setattr(suite, "_tasks", lambda: [tasks[name] for name in names])
    slip(monkeypatch, factor)
    found = validate()
    assert disagreeing(found.comparisons) == [names[slip is slip_in_condensed], names[2]]
    assert found.claims == []


def test_validate(run, monkeypatch):
    monkeypatch.setattr("fdsolve.api.checking.validate", lambda progress: validated())
    done = run("validate", "--json")
    assert (done.status, done.json["agrees"]) == (0, True)
    ropes = [c for c in done.json["comparisons"] if not c["name"].startswith(("Bobbin", "Sudden"))]
    # One reference is no closed form, but the printed 2.3510: it is good to half its last digit.
    looser = {c["name"]: c["allowed"] for c in ropes if c["allowed"] > 1e-6}
    assert looser == {"Real outline: a square array in even shear": approx(5e-5 / 2.3510)}
    without_an_order = ("Invariant", "Pull-out", "Real outline")
    fields = [c for c in ropes if not c["name"].startswith(without_an_order)]
    assert all(c["order"] == approx(2, abs=0.05) for c in fields)
    condensed = " ".join(c["name"] for c in ropes if c["name"].endswith("(condensed)"))
    damage = ("six breaks", "pieces missing", "partial losses", "weaker rubber", "laws")
    for words in (*damage, "lap joint", "loop", "yielding", "slack", "Square", "Hexagonal"):
        assert words in condensed


@pytest.mark.parametrize(
    ("words", "verdict", "unsafe", "basis"),
    [
        ("29 %", "confirmed", None, "computed"),
        ("2 mm", "not reproducible", None, "read"),
        ("beside one break, eq. 1", "corrected", True, "computed"),
        ("changes with time", "corrected", True, "computed"),
        ("1.25", "confirmed", None, "computed"),
        ("nine-cable", "corrected", True, "computed"),
        ("eq. 9", "corrected", False, "read"),
        ("eq. 13-15", "not covered", None, "read"),
        ("2 to 2.5", "not reproducible", None, "read"),
    ],
)
def test_the_verdicts(words, verdict, unsafe, basis):
    (claim,) = (c for c in validated().summary()["claims"] if words in c["claim"])
    assert (claim["verdict"], claim["unsafe"], claim["basis"]) == (verdict, unsafe, basis)


def test_the_opening_by_eq_1_is_eight_ninths_of_the_true_one():
    (claim,) = (claim for claim in validated().claims if "beside one break, eq. 1" in claim.claim)
    assert f"gives {8 / 9:.6f} of that" in claim.found


def test_no_paper_is_credited_with_our_numbers():
    found = validated()
    (nine,) = (claim for claim in found.claims if "nine-cable" in claim.claim)
    assert not any(map(str.isdigit, nine.printed))
    assert ("1.176" in nine.formula, "assumed" in nine.formula, "1.187" in nine.found) == (
        True,
    ) * 3
    for claim in found.claims:
        assert claim.verdict != "not reproducible" or claim.finding.startswith("Missing: ")
    assert "paper's value" not in str(found)
    assert "2.5 times too low: INPUTS MISSING, so neither confirmed nor refuted" in str(found)


def test_the_outside_checks_tell_a_wrong_factor(monkeypatch):
    assert [hedgepeth(2 * broken) for broken in (1, 2, 3)] == approx([1.6, 2.032, 2.387], abs=5e-4)
    monkeypatch.setattr(unbounded, "hedgepeth", lambda broken: 1.6 * (1 + 1e-5))
    monkeypatch.setattr(unbounded, "cluster_factor", lambda *_: 1.1046)  # it is 1.10458
    assert not unbounded.sheet_edge(1, "edge").agrees
    assert not unbounded.array_cluster("Hexagonal", [(0, 0)], "array").agrees
