"""Compares what fdsolve reads in seeded workbooks with what LibreOffice shows in them.

    python validation/spreadsheets.py [XLSX_FILES [FILES_OF_EACH_OTHER_FORMAT]]

LibreOffice works out each workbook's formulas and exports its cells as they are shown. It also
saves some as .ods and .xls, which are judged in the same way. A file must give the same defects,
apart from rounding for show, or a doubt, or a refusal. It needs `soffice`, and exits with 1 if any
file is misread in silence.
"""

import csv
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import fdsolve

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from workbooks import CASE, FORMATS, Dressed, defects_of, dressed

_AS_SHOWN = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true"
_ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""
_AT_ONCE = 200  # files; LibreOffice drops the arguments after about 250
_SHOWN = re.compile(r"(km|Cord|#|) ?(\d[\d, ]*)(?:\.(\d*))?(?:E([-+]\d+))? ?(%|[a-z]*)")
_FRACTION = re.compile(r"(\d+) (\d)/(\d)")
_METRES = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "feet": 0.3048, "in": 0.0254}
_SIZES = {  # of each word that a reader would understand in a column, in that column's unit
    "at": _METRES,
    "length": {unit: 1e3 * size for unit, size in _METRES.items()},
    "loss": {"%": 1.0},
    "cable": {"Cord": 1.0, "#": 1.0},
    "count": {"cord": 1.0, "cords": 1.0},
}
_OUTCOMES = ("the same", "a doubt", "refused", "MISREAD", "needless doubt or refusal")


def convert(files: list[Path], form: str, folder: Path, profile: Path) -> list[Path]:
    command = ["nice", "soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    command += ["--convert-to", form, "--outdir", str(folder)]
    for start in range(0, len(files), _AT_ONCE):
        subprocess.run(
            [*command, *files[start : start + _AT_ONCE]], check=True, capture_output=True
        )
    return [folder / f"{file.stem}.{form.partition(':')[0]}" for file in files]


def agrees(value: float, shown: str, column: str) -> bool:
    """Tells whether a reader of the cell would take it for this value. It uses none of fdsolve."""
    shown = re.sub(r",(\d\d)$", r".\1", " ".join(shown.split()))  # a German format's comma
    if fraction := _FRACTION.fullmatch(shown):
        whole, above, below = map(int, fraction.groups())
        return abs(whole + above / below - value) < 0.06
    match = _SHOWN.fullmatch(shown.replace("+", "", 1) if re.match(r"\d+\+", shown) else shown)
    if not match:
        return False
    before, whole, decimals, power, after = match.groups("")
    size = _SIZES[column].get(before + after) if before + after else 1.0
    if size is None:
        return False
    last_digit = size * 10.0 ** (int(power or 0) - len(decimals))
    number = int(re.sub("[, ]", "", whole) + decimals) * last_digit
    return abs(number - value) <= 0.5001 * last_digit


def outcome(belt: fdsolve.Rope, file: Path, export: Path, made: Dressed) -> str:
    try:
        case = fdsolve.load_list(belt, file)
    except fdsolve.CaseError:
        return "refused" if made.oddity else _OUTCOMES[-1]
    if case.warnings:
        return "a doubt" if made.oddity else _OUTCOMES[-1]
    with export.open(encoding="utf-8", newline="") as lines:
        rows = list(csv.reader(lines))[made.first_row :]
    shown = [dict(zip(made.columns, row, strict=False)) for row in rows]
    for number, column in made.merged:  # an export has a merged cell only in its first row
        shown[number][column] = shown[number - 1][column]
    ours = defects_of(case)
    same = len(ours) == len(shown) and all(
        row["id"] in ours and agrees(ours[row["id"]][column], row[column], column)
        for row in shown
        for column in FORMATS
    )
    return "the same" if same else "MISREAD"


def compare(folder: Path, count: int, of_others: int) -> int:
    """Prints a row for each format, and returns how many files were misread."""
    profile = folder / "profile"
    (profile / "user").mkdir(parents=True)
    (profile / "user/registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    (folder / "belt.yaml").write_text(CASE)
    belt = fdsolve.load(folder / "belt.yaml")
    lists = [dressed(seed) for seed in range(count)]
    written = [folder / f"{seed}.xlsx" for seed in range(count)]
    for file, made in zip(written, lists, strict=True):
        file.write_bytes(made.data)
    print("| format | files |", " | ".join(_OUTCOMES), "|")
    misread = 0
    for form in ("xlsx", "ods", "xls"):
        files = written if form == "xlsx" else convert(written[:of_others], form, folder, profile)
        exports = convert(files, _AS_SHOWN, folder / form, profile)
        outcomes = [outcome(belt, *each) for each in zip(files, exports, lists, strict=False)]
        counts = Counter(outcomes)
        print(f"| .{form} | {len(files)} |", " | ".join(str(counts[o]) for o in _OUTCOMES), "|")
        for file, result in zip(files, outcomes, strict=True):
            if result in _OUTCOMES[-2:]:
                print(f"{file.name}: {result}", file=sys.stderr)
        misread += counts["MISREAD"]
    return misread


if __name__ == "__main__":
    sizes = [*map(int, sys.argv[1:]), *(2000, 600)[len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(1 if compare(Path(scratch), *sizes) else 0)
