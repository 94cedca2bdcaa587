"""The manual's code runs, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import fdsolve

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "validation/README.md", *sorted(ROOT.glob("docs/*.md"))]


def having(language):
    found = {
        page.name: re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        for page in reversed(PAGES)
    }
    found = {name: blocks for name, blocks in found.items() if blocks}
    return pytest.mark.parametrize("blocks", found.values(), ids=found)


@having("python")
def test_python_runs_on_public_names(blocks, monkeypatch):
    monkeypatch.chdir(ROOT)
    code = "\n".join(blocks)
    exec(code, {})
    pyplot.close("all")
    assert set(re.findall(r"\b(?:fdsolve|fd)\.(\w+)", code)) <= {*fdsolve.__all__, "errors"}
    assert "._" not in code


@having("sh")
def test_recipes_run(blocks, run, monkeypatch):
    monkeypatch.chdir(ROOT)
    for line in "".join(blocks).splitlines():
        done = run(*shlex.split(line)[1:])
        assert (done.status, "gave no result" in done.out) == (0, False)


@having("yaml")
def test_cases_are_valid(blocks, run, write):
    for block in blocks:
        assert run("check", write(block)).status == 0


def test_the_readme_shows_what_the_demo_prints(run):
    shown = re.search(r"```text\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)[1]
    assert shown in run("solve", ROOT / "cases/stay-rope.yaml").out


def test_links():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
