"""Writes validation/report: `fdsolve validate`, and comparisons with OpenSeesPy.

With --check it writes nothing and needs no OpenSeesPy: it fails if the stored verdicts are stale.
"""

import json
import sys
from pathlib import Path

import numpy as np
from belts import belt
from opensees_peer import graded_nodes, solve_with_opensees

import fdsolve
from fdsolve import Load, Rubber
from fdsolve.api.checking import Check
from fdsolve.studies.check.convergence import observed_order
from fdsolve.studies.check.findings import EXACT, Comparison
from fdsolve.studies.validate.suite import run_suite

FOLDER = Path(__file__).with_name("report")
OPENSEES = "OpenSeesPy"


def peer_cases():
    """Each with its name, and the first cell and growth of its coarsest mesh."""
    yield ": 30 cords, 8 breaks", belt(30, 40.0, 8), (0.1, 1.15)
    # A law's kinks fall between nodes and are not extrapolated away, so this mesh is finer.
    rubber, load = Rubber(1.1e6, yield_stress=1e6), Load(per_cable=3e4)
    yielding = belt(10, 6.0, 3).replace(rubber=rubber, load=load)
    yield ", yielding springs: 10 cords, 3 breaks", yielding, (0.005, 1.008)


def against_opensees(name, case, mesh):
    """OpenSees solves on its own nested meshes, which are extrapolated once."""
    nodes, forces = graded_nodes(case, *mesh), []
    for _ in range(3):
        x, force = solve_with_opensees(case, nodes)
        forces.append(force)
        nodes = np.union1d(nodes, (nodes[1:] + nodes[:-1]) / 2)
    ours = fdsolve.solve(case, EXACT, "spsolve").force(x)
    limit = (4 * forces[2] - forces[1]) / 3
    *errors, difference = (float(np.abs(f - ours).max() / ours.max()) for f in (*forces, limit))
    name = f"{OPENSEES}{name}, at the breaks"
    return Comparison(name, difference, EXACT, observed_order(errors), errors=tuple(errors))


def verdicts(summary):
    comparisons = [c for c in summary["comparisons"] if not c["name"].startswith(OPENSEES)]
    return {(c["name"], c["agrees"]) for c in comparisons} | {
        (c["claim"], c["verdict"], c["unsafe"]) for c in summary["claims"]
    }


if __name__ == "__main__":
    findings = run_suite()
    if sys.argv[1:] == ["--check"]:
        stored = json.loads((FOLDER / "summary.json").read_text(encoding="utf-8"))
        if stale := verdicts(stored) ^ verdicts(findings.summary()):
            sys.exit(f"validation/report is stale; run `make report`. It differs in: {stale}")
        print("The validation report's verdicts are current.")
    else:
        findings.comparisons += [against_opensees(*item) for item in peer_cases()]
        outcome = Check(findings)
        outcome.save(FOLDER)
        print(outcome)
    sys.exit(not findings.agrees)
