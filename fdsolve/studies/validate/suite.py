"""`fdsolve validate`: every closed form against the finite differences, and the papers' claims."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from fdsolve._types import Progress, silent
from fdsolve.diagnostics import warning
from fdsolve.files.examples import load_example
from fdsolve.rope import Rope
from fdsolve.studies.check import bobbin_checks, exact_results
from fdsolve.studies.check.collocation import Collocation
from fdsolve.studies.check.convergence import Convergence, attempted
from fdsolve.studies.check.exact_results import CREEP, SHIFT, TWIST, creep, invariant, shift, twist
from fdsolve.studies.check.findings import EXACT, Comparison, Findings
from fdsolve.studies.validate import cases, outline, unbounded
from fdsolve.studies.validate.claims import judge_claims
from fdsolve.studies.validate.overshoot import OVERSHOOTS, overshoot
from fdsolve.validation import ClosedForm

Law = Callable[[Convergence, str], Comparison]
_METHODS = {"spsolve": "", "condensed": " (condensed)"}  # and what each adds to a name


def _study(case: Rope, method: str) -> Convergence:
    return Convergence(case.replace(tolerance=EXACT), method=method)


def _exact(form: Callable[[Rope], ClosedForm], case: Rope, method: str, name: str) -> Comparison:
    exact = form(case)
    comparison = _study(case, method).against(name, exact, f"{type(exact).__name__}, a closed form")
    repeated = method != "spsolve" and comparison.agrees  # the figure would be the same again
    return replace(comparison, overlay=None) if repeated else comparison


def _both_methods(case: Rope, name: str) -> Comparison:
    return _study(case, "condensed").against(name, _study(case, "spsolve").result, "spsolve")


def _law(compare: Law, case: Rope, method: str, name: str) -> Comparison:
    return compare(_study(case, method), name)


def _collocation(name: str) -> Comparison:
    case = cases.irregular_rope()
    collocation = Collocation(case, 1e-6)
    return _study(case, "spsolve").against(name, collocation, "solve_bvp", fields=("force",))


def _tasks() -> Iterator[Callable[[], Comparison]]:
    def task(name: str, compare: Callable[..., Comparison], *given: object) -> partial[Comparison]:
        return partial(attempted, name, partial(compare, *given, name))

    exact, bobbin = list(cases.exact_cases()), load_example("bobbin")
    for name, form, case in exact:
        yield task(name, _exact, form, case, "spsolve")
    for broken in (1, 2, 3):
        yield task(f"Hedgepeth's factor for {broken} broken", unbounded.sheet_middle, broken)
    for broken in OVERSHOOTS:
        yield task(f"Sudden break: Hedgepeth's overshoot for {broken} broken", overshoot, broken)
    yield task("solve_bvp: irregular section, six breaks", _collocation)
    yield partial(bobbin_checks.continuum_limit, bobbin)
    yield partial(bobbin_checks.first_two_rings, bobbin)
    yield partial(bobbin_checks.tension_sum, bobbin)
    for name, form, case in exact:
        yield task(f"{name} (condensed)", _exact, form, case, "condensed")
    for name, case in cases.damaged_cases():
        yield task(f"Against spsolve: {name} (condensed)", _both_methods, case)
    yield task("First yield in a wide sheet", unbounded.sheet_first_yield)
    yield task(
        "Pull-out of a splice: the least cut",
        exact_results.pull_out,
        cases.yielding_splice(),
        "spsolve",
    )
    for method, suffix in _METHODS.items():
        for name, form, case in cases.cases_beyond_the_papers():
            yield task(name + suffix, _exact, form, case, method)
    for name, case, method in cases.cases_for_the_invariant():
        yield task(f"Invariant: {name}{_METHODS[method]}", _law, invariant, case, method)
    for broken in (1, 2, 3):
        name = f"{broken} broken at a sheet's edge: Hedgepeth's factor for {2 * broken}"
        yield task(name, unbounded.sheet_edge, broken)
    for kind, cluster in unbounded.CLUSTERS:
        name = f"{kind} array, {len(cluster)} broken: the Fourier integral (condensed)"
        yield task(name, unbounded.array_cluster, kind, cluster)
    for method, suffix in _METHODS.items():
        for name, form, case in cases.cases_in_service():
            yield task(name + suffix, _exact, form, case, method)
        name = f"Invariant: a belt with splices and a transition{suffix}"
        yield task(name, _law, invariant, cases.spliced_belt(), method)
    belt = cases.spliced_belt(yield_stress=1e5)
    yield task("Pull-out of a belt with splices", exact_results.pull_out, belt, "spsolve")
    yield task("Real outline: two cables in unbounded rubber", outline.pair_of_cables)
    yield task("Real outline: a square array in even shear", outline.square_array)
    crept = cases.creeping(cases.flat_rope(5).with_break(2, 0.0), 2.5 * cases.DAY, (0.6, cases.DAY))
    for method, suffix in _METHODS.items():
        for name, form, case in cases.cases_with_ends_and_loads():
            yield task(name + suffix, _exact, form, case, method)
        yield task(SHIFT + suffix, _law, shift, cases.twisting_rope(), method)
        yield task(TWIST + suffix, _law, twist, cases.twisting_rope(), method)
        yield task(CREEP + suffix, _law, creep, crept, method)
        name = f"Invariant: a socket and a slit{suffix}"
        yield task(name, _law, invariant, cases.socket(), method)


def run_suite(progress: Progress = silent) -> Findings:
    tasks = list(_tasks())
    check = Findings("Validation of fdsolve against closed forms, and of the papers' claims")
    for number, task in enumerate(tasks):
        progress("comparisons", number, len(tasks) + 1)
        check.comparisons.append(task())
    if check.agrees:
        progress("the papers' claims", len(tasks), len(tasks) + 1)
        check.claims = judge_claims()
    else:
        check.diagnostics.append(warning("claims-not-judged"))
    return check
