"""The commands and their flags."""

from argparse import ArgumentParser
from pathlib import Path

from fdsolve._version import __version__
from fdsolve.report.document import FORMATS


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="fdsolve",
        description="Forces in damaged rubber-cable ropes and belts, by finite differences.",
        epilog="To start: fdsolve example stay-rope > rope.yaml, then fdsolve solve rope.yaml",
    )
    parser.add_argument("--version", action="version", version=f"fdsolve {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, case: bool = True, output: bool = True) -> ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if case:
            sub.add_argument("case", metavar="CASE", type=Path, help="a case file (YAML)")
            sub.add_argument(
                "--strict", action="store_true", help="exit with 2 if the result rests on a doubt"
            )
        if output:
            sub.add_argument(
                "--out", metavar="DIR", type=Path, help="write a report, figures and tables"
            )
            sub.add_argument(
                "--format", choices=FORMATS, help="of the figures that --out writes (default: png)"
            )
            sub.add_argument(
                "--json", action="store_true", help="print one JSON object, in SI units"
            )
        return sub

    solve = command("solve", "solve a rope")
    solve.add_argument(
        "--at",
        metavar="X",
        action="append",
        default=[],
        help='give the forces at this position: --at "1 m", --at=-0.5m; may be repeated',
    )
    solve.add_argument(
        "--tolerance", metavar="T", help="error allowed (default: the case's, or 1e-4)"
    )
    solve.add_argument("--method", metavar="M", help="auto, spsolve or condensed")

    assess = command("assess", "find the load at which a rope parts, and what to repair first")
    assess.add_argument(
        "--since", metavar="OLDER_LIST", type=Path, help="compare with the list of an earlier scan"
    )
    assess.add_argument("--since-sheet", metavar="NAME", help="the earlier scan's sheet in it")

    allow = command("allow", "find how many cables may break, and what each defect has to spare")
    allow.add_argument(
        "--most",
        metavar="N",
        type=int,
        help="try sets of up to N breaks (default: until one fails)",
    )
    allow.add_argument(
        "--at", metavar="X", help='try only this section: --at "1 m" (default: find the worst)'
    )

    transient = command("transient", "find the overshoot when the breaks marked sudden let go")
    transient.add_argument(
        "--duration", metavar="T", help='time to follow, such as "2 ms" (default: the first swings)'
    )
    transient.add_argument("--tolerance", metavar="T", help="error allowed (default: 1e-3)")

    command("wind", "find the pressures and tensions in a rope wound on a bobbin")

    check = command(
        "check", "compare a case with the closed forms that apply, and with your formula"
    )
    yours = check.add_mutually_exclusive_group()
    yours.add_argument(
        "--formula",
        metavar="FILE.py:NAME",
        help="your function NAME(cable, x), in SI units. The file is run as Python",
    )
    yours.add_argument(
        "--against",
        metavar="TABLE.csv",
        type=Path,
        help="your values: columns cable, at, and one of force, load_factor, displacement, "
        "shear_angle, shear_stress and opening",
    )
    check.add_argument(
        "--quantity",
        metavar="Q",
        help="what the formula gives, named as those columns are (default: force)",
    )
    check.add_argument(
        "--at",
        metavar="X",
        action="append",
        default=[],
        help='try the formula only at this position: --at "1 m"; may be repeated',
    )
    check.add_argument(
        "--from",
        metavar="X",
        dest="start",
        help="try the formula only from this position on, if it holds on one side: --from=-1m",
    )
    check.add_argument(
        "--to", metavar="X", dest="end", help="try the formula only up to this position: --to=-1m"
    )
    check.add_argument(
        "--within",
        metavar="SHARE",
        default="0.001",
        help="difference allowed, as a share of the largest value (default: 0.001)",
    )
    check.add_argument(
        "--free-datum",
        action="store_true",
        help="let your displacements differ from ours by a constant",
    )

    command("validate", "run all comparisons, and judge the papers' claims", case=False)

    sweep = command("sweep", "vary keys of a case, and find the worst combination")
    sweep.add_argument(
        "--vary",
        metavar="KEY=VALUES",
        action="extend",
        nargs="+",
        required=True,
        help="breaks.1.cable=1:40, breaks.1.at=0m:2m:41, or rubber.shear_modulus=1MPa,5MPa",
    )
    sweep.add_argument(
        "--study",
        choices=("solve", "assess", "transient"),
        default="solve",
        help="what each run does (default: solve)",
    )
    where = sweep.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, default=1, help="local processes to use")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    example = command("example", "list the bundled cases, or print one", case=False, output=False)
    example.add_argument("name", metavar="NAME", nargs="?")
    command("schema", "print the JSON Schema of case files, for editors", case=False, output=False)
    return parser
