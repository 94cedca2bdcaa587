"""The note on a solved rope: the answer first, then what was assumed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fdsolve._types import Floats
from fdsolve._words import counted, numbered
from fdsolve.report.document import Block, DataTable, Report
from fdsolve.report.words.digits import position, supported
from fdsolve.solution.defects import Defect
from fdsolve.solution.reach import slowest_decay_length
from fdsolve.solution.rope import RopeSolution

_BREAKS_TOLD = 3
_DEFECTS_IN_TERMINAL = 10
_DEFECTS_ON_PAGE = 100
_SPOTS = 3


@dataclass(frozen=True)
class Numbers:
    """A result's quantities in an engineer's units, rounded by its error estimate."""

    result: RopeSolution

    @property
    def force_error(self) -> float:
        return self.result.error_estimate * self.result.extrapolation.scales.force

    def kn(self, force: float) -> str:
        return supported(force / 1e3, self.force_error / 1e3)

    def factor(self, force: float) -> str:
        nominal = self.result.nominal_force
        return supported(force / nominal, self.force_error / nominal, 8)

    def mm(self, opening: float) -> str:
        error = self.result.error_estimate * self.result.extrapolation.scales.opening
        return supported(opening * 1e3, error * 1e3, 3)

    def rough(self, value: float) -> str:
        return supported(value, abs(value) * self.result.error_estimate, 3)


def rope_report(result: RopeSolution, full: bool, at: Sequence[float] = ()) -> Report:
    report, numbers = Report(result.case.title or "Rope"), Numbers(result)
    report.verdict(*_verdict(numbers))
    report.warn(*result.warnings)
    report.say(*result.case.reading, *_findings(numbers))
    defects = result.defects if full or len(result.breaks) > _BREAKS_TOLD else []
    most = _DEFECTS_ON_PAGE if full else _DEFECTS_IN_TERMINAL
    report.section("Defects, the most severe first", *_ranking(numbers, defects, most))
    for x in at:
        rows = [(n, numbers.kn(f), numbers.factor(f)) for n, f in enumerate(result.force(x), 1)]
        report.section(
            f"At x = {position(x)} m", DataTable(["cable", "force [kN]", "load factor"], rows)
        )
    if full:
        report.section("Figures", *_figures(result, defects))
    report.section("Assumed", *_assumptions(numbers))
    report.section("Notes on the input", *result.case.notes)
    if full:
        from fdsolve.report.words.inputs import inputs_table

        report.section("Inputs", inputs_table(result.case))
    return report


def _verdict(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    peak, nominal = result.max_force, result.nominal_force
    rise = supported(100 * abs(peak.load_factor - 1), 100 * numbers.force_error / nominal, 3)
    relation = (
        "equal to" if rise == "0" else f"{rise} % {'above' if peak.value > nominal else 'below'}"
    )
    where = f"cable {peak.cable} at x = {position(peak.x)} m"
    yield (
        f"Peak force {numbers.kn(peak.value)} kN in {where}: {relation} the nominal "
        f"{numbers.kn(nominal)} kN (load factor {numbers.factor(peak.value)})."
    )
    if cable := result.safety_factor:
        where = f"cable {cable.cable} at x = {position(cable.x)} m"
        yield f"Safety factor {numbers.rough(cable.value)}, in {where}."
    if rubber := result.rubber_safety_factor:
        where = f"{numbered('cable', rubber.cables)} at x = {position(rubber.x)} m"
        yield f"Safety factor of the rubber {numbers.rough(rubber.value)}, between {where}."


def _findings(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    many = len(result.breaks) > _BREAKS_TOLD
    for item in [max(result.breaks, key=lambda b: b.opening)] if many else result.breaks:
        which = f"The widest of {len(result.breaks):,} breaks," if many else "The break"
        where = f"in cable {item.cable} at x = {position(item.x)} m{',' * many}"
        yield f"{which} {where} opens {numbers.mm(item.opening)} mm."
    if not result.breaks:
        least = result.min_force
        where = f"cable {least.cable} at x = {position(least.x)} m"
        yield f"Least force {numbers.kn(least.value)} kN in {where}."
    if result.sheared:
        shears = {"angle": result.max_shear, "stress": result.max_stress}
        if shears["stress"].stress <= (1 + 1e-6) * shears["angle"].stress:
            del shears["stress"]
        for name, shear in shears.items():
            sizes = [numbers.rough(shear.angle), f"{numbers.rough(shear.stress / 1e6)} MPa"]
            first, second = sizes if name == "angle" else (sizes[1], f"angle {sizes[0]}")
            where = f"{numbered('cable', shear.cables)} at x = {position(shear.x)} m"
            yield f"Largest shear {name} {first} ({second}) between {where}."
    else:
        yield "The rubber is not sheared."
    if result.safety_factor is None:
        yield "No safety factor: the case gives no breaking force."


def _ranking(numbers: Numbers, defects: list[Defect], most: int) -> Iterator[Block | str]:
    if not defects:
        return
    nominal, rated = numbers.result.nominal_force, numbers.result.safety_factor is not None

    def safety(defect: Defect) -> float | None:
        return 1 / defect.severity if rated and defect.severity > 0 else None

    def stretch(defect: Defect) -> str:
        start = "start" if math.isinf(defect.start) else position(defect.start)
        end = "end" if math.isinf(defect.end) else position(defect.end)
        return start if start == end else f"{start} to {end}"

    shown = defects[:most]
    columns = {
        "defect": [f"{d.kind}, {numbered('cable', d.cables, 3)}" for d in shown],
        "x [m]": [stretch(d) for d in shown],
        "worst cable": [str(d.cable) for d in shown],
        "force [kN]": [numbers.kn(d.force) for d in shown],
        "load factor": [supported(d.force / nominal, numbers.force_error / nominal) for d in shown],
        "safety factor": [numbers.rough(safety(d) or 0.0) for d in shown],
        "opening [mm]": ["" if d.opening is None else numbers.mm(d.opening) for d in shown],
    }
    yield DataTable.of({name: v for name, v in columns.items() if rated or name != "safety factor"})
    if len(defects) > most:
        yield f"... and {len(defects) - most:,} more; --out lists them all in defects.csv."
    headers = ["defect", "cables", "from [m]", "to [m]", "worst cable", "at [m]", "force [kN]"]
    headers += ["load factor [-]", "safety factor [-]", "opening [mm]"]
    rows = [
        (
            *(d.kind, numbered("cable", d.cables, len(d.cables))),
            *(x if math.isfinite(x) else None for x in (d.start, d.end)),
            *(d.cable, d.x, d.force / 1e3, d.force / nominal, safety(d)),
            None if d.opening is None else 1e3 * d.opening,
        )
        for d in defects
    ]
    yield DataTable(headers, rows, "defects")


def _figures(result: RopeSolution, defects: list[Defect]) -> Iterator[Block | str]:
    from fdsolve.report.figures.along import along_figure, overview_figure
    from fdsolve.report.figures.framing import frames, whole_rope
    from fdsolve.report.figures.maps import map_figure, surface_figure
    from fdsolve.report.figures.section import section_figure

    worst, *others = spots = frames(result, defects, _SPOTS)
    start, end = whole_rope(result)
    if others or end - start > 3 * (worst.end - worst.start):
        yield overview_figure(result, spots)
    peak = result.max_force.x
    yield section_figure(result, peak if worst.start <= peak <= worst.end else worst.spot)
    yield along_figure(worst)
    yield from (map_figure(worst, quantity) for quantity in ("load_factor", "shear"))
    for number, spot in enumerate(others, 2):
        yield map_figure(spot, "load_factor", f"-spot-{number}")
    yield from (surface_figure(worst, q) for q in ("force", "displacement", "shear"))


def _spread(values: Floats) -> str:
    low, high = (supported(float(v), 0, 3) for v in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _assumptions(numbers: Numbers) -> Iterator[str]:
    result = numbers.result
    case, section = result.case, result.case.cross_section
    start, end = ("open" if is_open else "clamped" for is_open in case.open_ends)
    ends = f"both ends {end}" if start == end else f"start {start}, end {end}"
    extent = "endless" if math.isinf(case.length) else f"{position(case.length)} m long, {ends}"
    yield (
        f"{counted(section.count, 'cable')} of stiffness {_spread(section.stiffness / 1e6)} MN; "
        f"{extent}; tension {numbers.kn(result.tension)} kN at the loaded end."
    )
    if len(section.links):
        basis = "" if case.rubber.thickness else " The height that shears is the layout's default."
        yield (
            f"Link stiffness {_spread(section.link_stiffness / 1e6)} MPa, over gaps of "
            f"{_spread(section.gap * 1e3)} mm.{basis}"
        )
        length = slowest_decay_length(result.model.spans)
        reach = supported(math.log(100) * length, 0, 2)
        yield f"In the undamaged section a disturbance reaches at most {reach} m (fading to 1 %)."
    friction = "; no friction on the drum" if case.drums else ""
    yield f"Cables carry only tension and rubber only shear, both linearly{friction}."
    yield (
        f"Error estimate {result.error_estimate:.1e} of the largest force, opening and shear "
        f"(method {result.method}, {result.unknowns:,} unknowns)."
    )
