"""Sweeps over ends, sideways freedom and age, against a separate solution on very fine meshes."""

import json

import pytest
from pytest import approx

import fdsolve as fd
from fdsolve.files.examples import load_example


@pytest.mark.parametrize(
    ("name", "vary", "factors", "shown"),
    [
        ("skewed-vessel", {"ends.end.tilt": "0deg,0.3deg,free"}, [1.368592, 1.642258, 1.43539], []),
        ("skewed-vessel", {"ends.end": "clamped,equalised"}, [1.368592, 1.483677], []),
        ("twisting-rope", {"sideways": "held,free"}, [1.606927, 1.637436], ["2.12", "0.0237"]),
        ("creeping-stay", {"age": "0d,infinite"}, [1.315244, 1.356888], ["0.621", "1.1"]),
    ],
)
def test_each_run_is_the_rope_with_that_value(name, vary, factors, shown):
    runs = fd.sweep(load_example(name), vary)
    assert [row["max_force"]["load_factor"] for row in runs.rows] == approx(factors, rel=1e-4)
    assert all(f" {number}" in str(runs) for number in shown)
    json.dumps(runs.summary(), allow_nan=False)


def test_a_sweep_of_verdicts_names_no_snap_where_nothing_snaps():
    rope = load_example("skewed-vessel").replace(layout=fd.Flat(3, 0.015), breaks=())
    note = str(fd.sweep(rope, {"required_safety_factor": [2]}, study="assess"))
    assert "for want of data: pull-out in 1 run, tearing in 1 run." in note
