"""Makes a site of the repository's own Markdown pages, for MkDocs.

The pages keep their places, so a link that works in the repository works on the site. The README's
tables under "Manual" give the navigation. The reference and the examples are generated.
"""

import html
import logging
import re
import runpy
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_HERE = Path(__file__).parent
_EVIDENCE = "validation/README.md"
_LINK = re.compile(r"\[([^\]]*)\]\(([^)#\s]+)[^)]*\)")
_MATH = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_log = logging.getLogger("mkdocs.hooks")  # a warning fails the build


def _root(config: MkDocsConfig) -> Path:
    return Path(config.config_file_path).parent.resolve()


def _pages(root: Path) -> list[str]:
    manual = sorted(path.relative_to(root).as_posix() for path in root.glob("docs/*.md"))
    return ["README.md", *manual, _EVIDENCE]


def _linked_files(root: Path, page: str) -> set[str]:
    """Returns the repository's files, other than pages, that a page links to or shows."""
    text = (root / page).read_text("utf-8")
    targets = ((root / page).parent.joinpath(link).resolve() for _, link in _LINK.findall(text))
    return {
        path.relative_to(root).as_posix()
        for path in targets
        if path.is_file() and path.suffix != ".md" and path.is_relative_to(root)
    }


def _navigation(root: Path) -> list[dict[str, object]]:
    """Returns a section for each table of the README's manual, named by its first header."""
    manual = (root / "README.md").read_text("utf-8").partition("## Manual")[2]
    sections: list[dict[str, object]] = []
    listed = {"README.md", _EVIDENCE}
    for table in re.findall(r"(?:^\|.*\n?)+", manual, re.MULTILINE):
        header, *rows = (line.split("|")[1].strip() for line in table.splitlines())
        links = [link for row in rows for link in _LINK.findall(row)[:1]]
        sections.append({header.capitalize(): [{title: path} for title, path in links]})
        listed.update(path for _, path in links)
    if unlisted := [page for page in _pages(root) if page not in listed]:
        sections.append({"More": unlisted})
    return sections


@event_priority(100)  # the other plugins must see these files
def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = _root(config)
    pages = _pages(root)
    linked = sorted({path for page in pages for path in _linked_files(root, page)})
    for path in [*pages, *linked]:
        files.append(File(path, str(root), config.site_dir, config.use_directory_urls))
    manual = " ".join((root / page).read_text("utf-8") for page in pages)
    reference = runpy.run_path(str(_HERE / "reference.py"))["pages"](manual)
    examples = runpy.run_path(str(_HERE / "examples.py"))["files"](root)
    for path, content in (reference | examples).items():
        files.append(File.generated(config, path, content=content))
    config.nav = [
        {"Start": "README.md"},
        {"Examples": "examples.md"},
        {"Evidence": _EVIDENCE},
        *_navigation(root),
        {"Reference": list(reference)},
    ]
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Turns GitHub's two spellings of math, which protect it from Markdown, into plain dollars."""
    markdown = re.sub(r"^```math\n(.*?)\n```$", r"$$\n\1\n$$", markdown, flags=re.M | re.DOTALL)
    return re.sub(r"\$`([^`\n]+)`\$", r"$\1$", markdown)


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Typesets the math as MathML, which browsers show with no script and no download."""

    def typeset(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2])
        # The converter knows GitHub's `aligned` only by its other name.
        source = latex.replace("{aligned}", "{align*}")
        mathml = convert(source, display="block" if tag == "div" else "inline")
        if "\\" in mathml:
            _log.warning("%s: unknown command in the formula %s", page.file.src_uri, latex)
        return f'<{tag} class="arithmatex">{mathml}</{tag}>'

    return _MATH.sub(typeset, content)
