"""The note on a wound bobbin."""

from collections.abc import Iterator

import numpy as np

from fdsolve._words import counted, numbered
from fdsolve.report.document import DataTable, Report
from fdsolve.report.words.diagnostics import warnings_in
from fdsolve.report.words.digits import supported
from fdsolve.solution.bobbin.winding import BobbinSolution

_ROWS_IN_TERMINAL = 60
_ROWS_ON_PAGE = 200


def winding_report(winding: BobbinSolution, full: bool) -> Report:
    """Returns the note on a winding; if `full`, with its figures and its inputs."""
    case, classical = winding.case, winding.classical
    report, turns = Report(case.title or "Bobbin"), len(winding.radius)
    report.verdict(*_verdict(winding))
    report.warn(*warnings_in(winding.diagnostics))
    report.say(*_findings(winding))

    columns = {
        "radius [m]": winding.radius,
        "pressure [MPa]": winding.pressure / 1e6,
        "tension [kN]": winding.tension / 1e3,
        "classical pressure [MPa]": classical.pressure / 1e6,
        "classical tension [kN]": classical.tension / 1e3,
    }
    most = _ROWS_ON_PAGE if full else _ROWS_IN_TERMINAL
    shown = np.unique(np.linspace(0, turns - 1, min(turns, most)).round().astype(int))
    rounded = {
        name: [supported(v, 1e-4 * np.abs(values).max(), 5) for v in values[shown]]
        for name, values in columns.items()
    }
    heading = "By turn"
    if turns > most:
        heading += f" ({len(shown)} of them; --out and --json give all)"
    report.section(heading, DataTable.of({"turn": shown + 1, **rounded}))
    report.section("Fit", _fit(winding))
    delta = case.thickness / case.radius
    report.section(
        "Assumed",
        "Each turn is a closed ring on a rigid core, put on under tension, with no friction.",
        f"Anisotropy varpi = {case.anisotropy:.4g}, relative thickness delta = {delta:.4g}; a "
        f"slack turn keeps {case.slack_stiffness:.3g} of its stiffness.",
        f"Reduced values refer to the tension {case.reference_tension / 1e3:.6g} kN.",
        f"Error estimate {winding.error_estimate:.1e} of the largest pressure: the rings are the "
        "model, so this is rounding alone.",
    )
    report.section("Notes on the input", *case.notes)
    if full:
        from fdsolve.report.figures.bobbin import winding_figure
        from fdsolve.report.words.inputs import inputs_table

        more = {
            "slack": np.signbit(winding.tension).astype(int).tolist(),
            "reduced pressure [-]": winding.reduced_pressure,
            "reduced tension [-]": winding.reduced_tension,
        }
        table = DataTable.of({"turn": range(1, turns + 1), **columns, **more}, "turns")
        figures = [winding_figure(winding, quantity) for quantity in ("pressure", "tension")]
        report.section("Figures", *figures, table)
        report.section("Inputs", inputs_table(case))
    return report


def _verdict(winding: BobbinSolution) -> Iterator[str]:
    pressure, slack = winding.pressure / 1e6, winding.slack_turns
    yield (
        f"Core pressure {supported(pressure[0], 0)} MPa under {counted(len(pressure), 'turn')}: "
        f"{supported(winding.core_pressure * winding.case.width / 1e3, 0)} kN on each metre of "
        "the core's circumference."
    )
    if (most := int(pressure.argmax())) > 0:
        yield f"The largest pressure is {supported(pressure[most], 0)} MPa, under turn {most + 1}."
    if len(slack):
        yield f"{counted(len(slack), 'turn')} slack: {numbered('turn', slack)}."
    else:
        yield "No turn is slack."


def _findings(winding: BobbinSolution) -> Iterator[str]:
    tension = winding.tension / 1e3
    if len(winding.slack_turns):
        yield (
            "A slack turn has lost all its tension to the squeeze of the turns above it, and "
            "passes their pressure on towards the core. Whether it then buckles or slips is not "
            "judged."
        )
    most, least = int(tension.argmax()), int(tension.argmin())
    yield (
        f"The tension left is largest in turn {most + 1}, {supported(tension[most], 0)} kN, and "
        f"least in turn {least + 1}, {supported(tension[least], 0)} kN."
    )
    yield (
        f"The core pressure is {winding.core_pressure_ratio:.3g} times the classical linear "
        f"model's {supported(winding.classical.core_pressure / 1e6, 0)} MPa."
    )


def _fit(winding: BobbinSolution) -> str:
    fit = winding.fit
    error = f"largest error {100 * fit.largest_error:.2g} % of the largest pressure"
    if fit.straight:
        return (
            f"The best fit of the reduced pressure is a straight line, {fit} ({error}); the a, b "
            "and c of a exp(-b j) + c are then not determined."
        )
    return f"Fit of the reduced pressure under turn j: {fit} ({error})."
