"""The public names say what they take and give, and no modules import each other."""

import ast
import inspect
import re
from functools import cached_property
from graphlib import TopologicalSorter
from pathlib import Path

import fdsolve
from fdsolve.api.assessing import SiteStrength
from fdsolve.api.showing import Showable
from fdsolve.api.solving import System
from fdsolve.rope.section.cross_section import Stretch
from fdsolve.solution import extremes
from fdsolve.solution.sites.grouping import RankedSite

ROOT = Path(__file__).parents[1]


def defined_in(module):
    classes = inspect.getmembers(module, inspect.isclass)
    return [thing for _, thing in classes if thing.__module__ == module.__name__]


EXPORTED = {
    getattr(module, name)
    for module in (fdsolve, fdsolve.rope, fdsolve.validation)
    for name in set(module.__all__) - {"__version__"}
} | set(defined_in(fdsolve.errors))
RECORDS = defined_in(extremes)
RETURNED = {*Showable.__subclasses__(), System, Stretch, RankedSite, SiteStrength}


def undocumented(thing):
    """Returns the parameters that have no entry of their own in its docstring."""
    entries = re.findall(r"^    \*{0,2}(\w+): \S", inspect.getdoc(thing) or "", re.MULTILINE)
    try:
        parameters = inspect.signature(thing).parameters
    except ValueError:  # an exception that takes only its message
        return set()
    return set(parameters) - {"self", *entries}


def methods():
    """Yields the methods of those classes that plot, or that the manual names."""
    manual = " ".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    for owner in filter(inspect.isclass, EXPORTED | RETURNED):
        for name, method in inspect.getmembers(owner, inspect.isroutine):
            is_ours = (getattr(method, "__module__", None) or "").startswith("fdsolve")
            is_public = name.startswith("plot") or (name in named and not name.startswith("_"))
            if is_ours and is_public and not isinstance(method, cached_property):
                yield method


def test_every_public_parameter_is_explained():
    things = [*(EXPORTED - RETURNED), *RECORDS, *methods()]
    assert len(things) > 100
    assert {t.__qualname__: undocumented(t) for t in things if undocumented(t)} == {}


def test_every_public_function_says_what_it_returns():
    functions = [*filter(inspect.isfunction, EXPORTED), *methods()]
    giving = [f for f in functions if f.__annotations__["return"] not in (None, "None")]
    assert [f.__qualname__ for f in giving if "Returns" not in (inspect.getdoc(f) or "")] == []


def test_every_result_lists_its_attributes():
    assert [kind for kind in RETURNED if "Attributes:" not in kind.__doc__] == []


def test_no_modules_import_each_other_even_for_types():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in ROOT.glob("fdsolve/**/*.py")
    }
    imports = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imports[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                imports[module] |= {name if name in paths else node.module for name in names}
    assert "fdsolve.rope.course" in imports["fdsolve.rope.section.body"]
    TopologicalSorter(imports).prepare()  # it raises an error that names any cycle


def unnamed_modules(package):
    """Returns the modules and sub-packages of a folder that its docstring leaves out."""
    docstring = ast.get_docstring(ast.parse((package / "__init__.py").read_text("utf-8"))) or ""
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", docstring))))
    modules = {path.stem for path in package.glob("*.py")} - {"__init__", "__main__"}
    return sorted((modules | {path.parent.name for path in package.glob("*/__init__.py")}) - named)


def test_every_packages_docstring_names_each_of_its_modules():
    packages = [path.parent for path in ROOT.glob("fdsolve/**/__init__.py")]
    unnamed = {str(package.relative_to(ROOT)): unnamed_modules(package) for package in packages}
    assert {package: names for package, names in unnamed.items() if names} == {}
