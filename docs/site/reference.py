"""The site's reference: every public name, for mkdocstrings to fill in from its docstring."""

import inspect
import re
from collections.abc import Iterable
from types import ModuleType
from typing import Any

import fdsolve
from fdsolve.api.showing import Showable


def _public(module: ModuleType) -> list[Any]:
    things = (getattr(module, name) for name in module.__all__)
    return [thing for thing in things if inspect.isclass(thing) or inspect.isfunction(thing)]


def _entry(thing: Any, named: set[str]) -> str:
    """What a class inherits from a private one is public only if the manual names it."""
    entry = f"::: {thing.__module__}.{thing.__name__}"
    if not inspect.isclass(thing):
        return entry
    inherited = sorted(named.intersection(dir(thing)).difference(vars(thing)))
    return f"{entry}\n    options:\n      inherited_members: {inherited}"


def pages(manual: str) -> dict[str, str]:
    """Returns the Markdown of each page, by its path. `manual` is the text of the other pages."""
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", manual))))

    def page(title: str, lead: str, things: Iterable[Any]) -> str:
        ordered = sorted(set(things), key=lambda thing: thing.__name__)
        return "\n\n".join([f"# {title}", lead, *(_entry(thing, named) for thing in ordered)])

    exported = _public(fdsolve) + _public(fdsolve.rope)  # this loads the classes of the results
    results = Showable.__subclasses__()
    errors = [thing for thing in vars(fdsolve.errors).values() if inspect.isclass(thing)]
    errors = [thing for thing in errors if thing.__module__ == fdsolve.errors.__name__]
    functions = [thing for thing in exported if inspect.isfunction(thing)]
    parts = [thing for thing in exported if thing not in (*functions, *results, *errors)]
    return {
        "reference/functions.md": page(
            "Functions", "Call these as `fdsolve.solve`, and so on. Numbers are SI.", functions
        ),
        "reference/parts.md": page(
            "Parts of a case", "These come from `fdsolve` or `fdsolve.rope`. Numbers are SI.", parts
        ),
        "reference/results.md": page("Results", "The functions return these.", results),
        "reference/closed-forms.md": page(
            "Closed forms", "These come from `fdsolve.validation`.", _public(fdsolve.validation)
        ),
        "reference/errors.md": page("Errors", "These come from `fdsolve.errors`.", errors),
    }
