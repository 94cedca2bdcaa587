"""A case as the tree of keys that its file would have, with plain SI numbers."""

import dataclasses
from typing import Any

from fdsolve.bobbin import Bobbin
from fdsolve.files import schema
from fdsolve.rope import Break, Rope, Table, Zone
from fdsolve.rope.parts.layouts import Layout


def as_keys(case: Rope | Bobbin, with_assumed: bool = False) -> dict[str, Any]:
    """Returns the case's keys.

    Unless `with_assumed`, what a belt supplied is left out, so that it is derived again when the
    keys are read.
    """
    fields: dict[str, Any] = _tree(case)
    if isinstance(case, Rope):
        fields["solver"] = {name: fields.pop(name) for name in schema.Solver.model_fields}
        if "ends" in fields and not case.loop:
            fields["ends"] = dict(zip(("start", "end"), fields["ends"], strict=True))
        for load_case in fields["load_cases"]:  # the belt runs through these
            for bend in load_case.keys() & {"transition", "drum"}:
                del load_case[bend]["from"]
        for zone in fields["zones"]:
            if "between" in zone:  # which stands in their place
                del zone["cables"]
        if not with_assumed:
            for assumption in case.history.assumptions:
                del fields[assumption.part][assumption.name]
        return fields
    keys: dict[str, Any] = {name: fields.pop(name) for name in ("title", "about")}
    if case.friction_tension is None:
        del fields["friction_turns"]
    for name, value in fields.items():
        section, key = schema.BOBBIN_FIELDS[name]
        keys.setdefault(section, {})[key] = value
    return keys


def _tree(value: Any) -> Any:
    if isinstance(value, Table):
        return _tree(value.points)
    if isinstance(value, tuple):
        return [_tree(item) for item in value]
    if callable(value) or not dataclasses.is_dataclass(value):
        return value
    names = {} if isinstance(value, Break) else schema.STRETCH_KEYS
    # What takes no part in comparing two cases is their history. A file has a key for this alone:
    own = ("listed",) if isinstance(value, Zone) else ()
    keys = (f.name for f in dataclasses.fields(value) if f.compare or f.name in own)
    given = ((key, getattr(value, key)) for key in keys)
    tree = {names.get(k, k): _tree(v) for k, v in given if v is not None and v is not False}
    return {"type": type(value).__name__.lower(), **tree} if isinstance(value, Layout) else tree
