"""The manual's code and commands run and print what it shows, and its links lead somewhere.

A page's fenced blocks run in order, in a scratch folder that holds `cases/`. A block whose first
line is `# name` is saved under that name. An `sh` line must exit with 0, unless its comment says
otherwise, as `# exits 1` does. A `text` block shows parts of what the command before it printed.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from matplotlib import pyplot

import fdsolve

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "validation/README.md", *sorted(ROOT.glob("docs/*.md"))]
DEMO = "fdsolve solve cases/stay-rope.yaml"


def having(language):
    found = {
        page.name: re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        for page in reversed(PAGES)
    }
    found = {name: blocks for name, blocks in found.items() if blocks}
    return pytest.mark.parametrize("blocks", found.values(), ids=found)


@having("python")
def test_python_runs_on_public_names(blocks, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(blocks)
    exec(code, {})
    pyplot.close("all")
    assert set(re.findall(r"\b(?:fdsolve|fd)\.(\w+)", code)) <= {*fdsolve.__all__, "errors"}
    assert "._" not in code


@pytest.mark.parametrize(
    "page", [p for p in PAGES if p.parent.name != "validation"], ids=lambda p: p.name
)
def test_commands_print_what_is_shown(page, run, write, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8").replace("    make demo", f"```sh\n{DEMO}\n```")
    printed = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if saved := re.match(r"# (\S+\.(?:yaml|csv|py))\n", block):
            write(block, saved[1])
        elif language == "yaml":
            assert run("check", write(block)).status == 0
        elif language == "text":
            for line in block.splitlines():
                assert line in printed
        elif language == "sh":
            for line in block.splitlines():
                printed = shell(line, run, write)


def shell(line, run, write):
    command, _, comment = line.partition("#")
    command, _, target = command.partition(">")
    program, *words = shlex.split(command)
    done, status = run(*words), re.search(r"exits (\d)", comment)
    assert (program, done.status) == ("fdsolve", int(status[1]) if status else 0), done.err
    assert "gave no result" not in done.out
    if target:
        write(done.out, target.strip())
    return done.out + done.err


def test_the_demo_is_the_makefiles():
    assert DEMO in (ROOT / "Makefile").read_text("utf-8")


def test_links():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in anchors, f"{page.name}: {path}#{anchor}"


def test_the_readme_lists_every_page():
    manual = PAGES[0].read_text("utf-8").partition("## Manual")[2]
    assert sorted(re.findall(r"docs/(.*?)\)", manual)) == sorted(page.name for page in PAGES[2:])
