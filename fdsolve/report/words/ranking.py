"""The tables of a rope's defects."""

import math
from collections.abc import Iterator

from fdsolve._words import numbered
from fdsolve.report.document import Block, DataTable
from fdsolve.report.figures.sampling import weight_factor
from fdsolve.report.words.digits import position
from fdsolve.report.words.quantities import Numbers
from fdsolve.solution.defects import Defect


def ranking(numbers: Numbers, defects: list[Defect], most: int) -> Iterator[Block | str]:
    if not defects:
        return
    nominal, rated = numbers.result.nominal_force, numbers.result.safety_factor is not None

    def safety(defect: Defect) -> float | None:
        return 1 / defect.severity if rated and defect.severity > 0 else None

    def stretch(defect: Defect) -> str:
        start = "start" if math.isinf(defect.start) else position(defect.start)
        end = "end" if math.isinf(defect.end) else position(defect.end)
        return start if start == end else f"{start} to {end}"

    shown, hanging = defects[:most], bool(numbers.result.case.cable.weight)
    weightless = [d.force for d in defects] / weight_factor(numbers.result, [d.x for d in defects])
    columns = {
        "defect": [f"{d.kind}, {numbered('cable', d.cables, 3)}" for d in shown],
        "x [m]": [stretch(d) for d in shown],
        "worst cable": [str(d.cable) for d in shown],
        "force [kN]": [numbers.kn(d.force) for d in shown],
        "load factor": [numbers.factor(d.force, 4) for d in shown],
        "without weight": [numbers.factor(force, 4) for force in weightless[:most]],
        "safety factor": [numbers.rough(safety(d) or 0.0) for d in shown],
        "opening [mm]": ["" if d.opening is None else numbers.mm(d.opening) for d in shown],
    }
    wanted = {"safety factor": rated, "without weight": hanging}
    yield DataTable.of({name: v for name, v in columns.items() if wanted.get(name, True)})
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
