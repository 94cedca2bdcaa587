"""The note on a wound bobbin."""

import numpy as np

from fdsolve._words import counted, numbered
from fdsolve.report.document import DataTable, Report
from fdsolve.report.words.digits import supported
from fdsolve.solution.bobbin import BobbinSolution

_ROWS_IN_TERMINAL = 60
_ROWS_ON_PAGE = 200


def winding_report(winding: BobbinSolution, full: bool) -> Report:
    case, classical, fit = winding.case, winding.classical, winding.fit
    report, turns = Report(case.title or "Bobbin"), len(winding.radius)
    report.verdict(
        f"Core pressure {supported(winding.core_pressure / 1e6, 0)} MPa under "
        f"{counted(turns, 'turn')}: {winding.core_pressure_ratio:.3g} times the classical linear "
        f"model's {supported(classical.core_pressure / 1e6, 0)} MPa."
    )
    report.warn(*winding.warnings)
    slack = winding.slack_turns
    report.say(
        f"{counted(len(slack), 'turn')} slack: {numbered('turn', slack)}."
        if len(slack)
        else "No turn is slack."
    )
    error = f"largest error {100 * fit.largest_error:.2g} % of the largest pressure"
    if fit.straight:
        report.say(
            f"The best fit of the reduced pressure is a straight line, {fit} ({error}); the a, b "
            "and c of a exp(-b j) + c are then not determined."
        )
    else:
        report.say(f"Fit of the reduced pressure under turn j: {fit} ({error}).")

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
    heading = "By turn" + (f" ({len(shown)} of them; --out and --json give all)" * (turns > most))
    report.section(heading, DataTable.of({"turn": shown + 1, **rounded}))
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
