"""Finite differences for damaged rubber-cable ropes.

Public, and kept working: the names below, and those in `__all__` of `fdsolve.rope` and
`fdsolve.validation`, and `fdsolve.errors`. Everything else is private.

Each layer imports only from those that are listed before it:

- `errors`, `diagnostics` and `provenance`: what is refused, what is told, and what was read.
- `limits`, `machine` and `memory`: how much fits.
- `_rules`, `_threads`, `_types`, `_version` and `_words`: small things that all layers share.
- `rope` and `bobbin`: the descriptions.
- `files`: case files and lists. Beside it, `validation` has the closed forms.
- `scheme`: the finite differences.
- `solvers`: the ways to solve them on one mesh.
- `solution`: solves a rope to a tolerance, and reads the result.
- `studies`: the questions that take several solves.
- `report`: words, figures and their files.
- `api`: the public functions and their results.
- `cli`: the commands.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fdsolve._version import __version__

if TYPE_CHECKING:
    from fdsolve.api.allowing import allow
    from fdsolve.api.assessing import assess, cascades
    from fdsolve.api.checking import check
    from fdsolve.api.checking_range import check_range
    from fdsolve.api.result import Result
    from fdsolve.api.solving import assemble, solve
    from fdsolve.api.sweeping import sweep
    from fdsolve.api.vibrating import transient
    from fdsolve.api.winding import wind
    from fdsolve.bobbin import Bobbin
    from fdsolve.errors import CaseError, FdsolveError, NoSolutionError, ToleranceError
    from fdsolve.files.case_file import load
    from fdsolve.files.other_list import load_list
    from fdsolve.files.saving import save
    from fdsolve.rope import (
        Belt,
        BeltSplice,
        Break,
        Cable,
        Cord,
        Cover,
        Custom,
        Drum,
        End,
        EndCables,
        Flat,
        Grid,
        Hex,
        Load,
        LoadCase,
        Relaxation,
        RequiredFactors,
        Rope,
        Rubber,
        Splice,
        Table,
        Transition,
        Tube,
        Zone,
    )

__all__ = [
    "Belt",
    "BeltSplice",
    "Bobbin",
    "Break",
    "Cable",
    "CaseError",
    "Cord",
    "Cover",
    "Custom",
    "Drum",
    "End",
    "EndCables",
    "FdsolveError",
    "Flat",
    "Grid",
    "Hex",
    "Load",
    "LoadCase",
    "NoSolutionError",
    "Relaxation",
    "RequiredFactors",
    "Result",
    "Rope",
    "Rubber",
    "Splice",
    "Table",
    "ToleranceError",
    "Transition",
    "Tube",
    "Zone",
    "__version__",
    "allow",
    "assemble",
    "assess",
    "cascades",
    "check",
    "check_range",
    "load",
    "load_list",
    "save",
    "solve",
    "sweep",
    "transient",
    "wind",
]

# Names load on first use, so that a command pays only for what it needs, and so that importing
# the closed forms imports nothing of the numerics.
_HOMES = {
    "bobbin": ["Bobbin"],
    "api.winding": ["wind"],
    "errors": ["CaseError", "FdsolveError", "NoSolutionError", "ToleranceError"],
    "files.case_file": ["load"],
    "files.other_list": ["load_list"],
    "files.saving": ["save"],
    "api.result": ["Result"],
    "api.solving": ["assemble", "solve"],
    "api.sweeping": ["sweep"],
    "api.vibrating": ["transient"],
    "api.assessing": ["assess", "cascades"],
    "api.allowing": ["allow"],
    "api.checking": ["check"],
    "api.checking_range": ["check_range"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("errors", "rope", "validation"):
            return import_module(f"fdsolve.{name}")
        if name not in __all__:
            raise AttributeError(f"module 'fdsolve' has no attribute {name!r}")
        home = next((module for module, names in _HOMES.items() if name in names), "rope")
        return getattr(import_module(f"fdsolve.{home}"), name)

    def __dir__() -> list[str]:
        return __all__
