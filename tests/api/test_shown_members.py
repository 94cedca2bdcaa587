"""A result shows users only what the manual or its own docstring names."""

import re
from pathlib import Path

import pytest

import fdsolve

ROOT = Path(__file__).parents[2]
MANUAL = " ".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))


@pytest.mark.parametrize(
    ("study", "example"),
    [
        (fdsolve.solve, "stay-rope"),
        (fdsolve.transient, "snapping-stay"),
        (fdsolve.assess, "belt-cluster"),
        (fdsolve.wind, "bobbin"),
    ],
)
def test_every_member_that_is_listed_is_documented(study, example):
    result = study(fdsolve.load(ROOT / "cases" / f"{example}.yaml"))
    in_code = " ".join(re.findall(r"```python.*?```|`[^`\n]+`", MANUAL, re.DOTALL))
    named = {*re.findall(r"\w+", in_code), *re.findall(r"(\w+):", type(result).__doc__), "report"}
    listed = {name for name in dir(result) if not name.startswith("_")}
    assert {"summary", "save"} <= listed
    assert listed - named == set()
