"""`fdsolve validate`: every closed form against the finite differences, and the papers' claims."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fdsolve._types import Progress, silent
from fdsolve.diagnostics import warning
from fdsolve.files.examples import load_example
from fdsolve.rope import Break, Flat, Load, Rope
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check import bobbin_checks, exact_results
from fdsolve.studies.check.collocation import Collocation
from fdsolve.studies.check.convergence import Convergence, attempted, observed_order
from fdsolve.studies.check.findings import EXACT, Comparison, Findings
from fdsolve.studies.validate import cases
from fdsolve.studies.validate.claims import judge_claims
from fdsolve.studies.validate.overshoot import OVERSHOOTS, overshoot
from fdsolve.validation import ClosedForm, first_yield, hedgepeth

_METHODS = {"spsolve": "", "condensed": " (condensed)"}  # and what each adds to a name


def _study(case: Rope, method: str) -> Convergence:
    return Convergence(case.replace(tolerance=EXACT), method=method)


def _exact(form: Callable[[Rope], ClosedForm], case: Rope, method: str, name: str) -> Comparison:
    comparison = _study(case, method).against(name, form(case))
    repeated = method != "spsolve" and comparison.agrees  # the figure would be the same again
    return replace(comparison, overlay=None) if repeated else comparison


def _both_methods(case: Rope, name: str) -> Comparison:
    return _study(case, "condensed").against(name, _study(case, "spsolve").result)


def _wide_sheet(
    case: Rope, broken: int, value: Callable[[RopeSolution], float], exact: float, name: str
) -> Comparison:
    """A sheet of M cables differs from the infinite one by a series in 1 / M^2, removed here."""
    widths, values = np.array([16, 24, 32, 48]) + broken % 2, []
    for width in widths.tolist():
        cables = range((width - broken) // 2 + 1, (width + broken) // 2 + 1)
        sheet = case.replace(layout=Flat(width, 0.015), breaks=[Break(cables, 0.0)])
        values.append(value((study := _study(sheet, "spsolve")).result))
    limit = np.polyfit(widths**-2.0, values, len(widths) - 1)[-1]
    errors = tuple(mesh.error for mesh in study.refinements())
    difference = float(abs(limit / exact - 1))
    return Comparison(name, difference, EXACT, observed_order(errors), errors=errors)


def _hedgepeth(broken: int, name: str) -> Comparison:
    flat = cases.flat_rope(2)
    return _wide_sheet(flat, broken, lambda r: r.max_force.load_factor, hedgepeth(broken), name)


def _first_yield(name: str) -> Comparison:
    """At half that load, the stress is half the yield stress."""
    case = cases.flat_rope(2, yield_stress=1e6)
    case = case.replace(load=Load(per_cable=first_yield(case) / 2))
    return _wide_sheet(case, 1, lambda result: result.max_stress.stress, 0.5e6, name)


def _invariant(case: Rope, method: str, name: str) -> Comparison:
    return exact_results.invariant(_study(case, method), name)


def _collocation(name: str) -> Comparison:
    case = cases.irregular_rope()
    return _study(case, "spsolve").against(name, Collocation(case, 1e-6), fields=("force",))


def _tasks() -> Iterator[Callable[[], Comparison]]:
    def task(name: str, compare: Callable[..., Comparison], *given: object) -> partial[Comparison]:
        return partial(attempted, name, partial(compare, *given, name))

    exact, bobbin = list(cases.exact_cases()), load_example("bobbin")
    for name, form, case in exact:
        yield task(name, _exact, form, case, "spsolve")
    for broken in (1, 2, 3):
        yield task(f"Hedgepeth's factor for {broken} broken", _hedgepeth, broken)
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
    yield task("First yield in a wide sheet", _first_yield)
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
        yield task(f"Invariant: {name}{_METHODS[method]}", _invariant, case, method)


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
