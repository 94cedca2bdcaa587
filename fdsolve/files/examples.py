"""The cases that come with the package."""

import re
import textwrap
from pathlib import Path
from typing import Any

from fdsolve._words import quoted, suggestion
from fdsolve.errors import CaseError

_TABLE_NAMED = re.compile(r"^( *)(breaks|cables): ([\w-]+\.csv)$", re.MULTILINE)


def example_paths() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "cases" if (package / "cases").is_dir() else package.parent / "cases"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_example(name: str) -> Any:
    from fdsolve.files.case_file import load  # slow, and `fdsolve example` does without

    return load(example_paths()[name])


def example_titles() -> dict[str, str]:
    texts = {name: path.read_text(encoding="utf-8") for name, path in example_paths().items()}
    return {name: text.partition("\ntitle: ")[2].partition("\n")[0] for name, text in texts.items()}


def example_text(name: str) -> str:
    """Returns an example's text with its tables written in, so that it runs anywhere."""
    paths = example_paths()
    path = paths.get(name.removesuffix(".yaml"))
    if path is None:
        raise CaseError(f"there is no example {quoted(name)}; {suggestion(name, paths)}")

    def inline(match: re.Match[str]) -> str:
        table = path.with_name(match[3]).read_text(encoding="utf-8").rstrip()
        lead = f"{match[1]}{match[2]}: |  # or the name of a file that holds this table\n"
        return lead + textwrap.indent(table, f"{match[1]}  ")

    return _TABLE_NAMED.sub(inline, path.read_text(encoding="utf-8"))
