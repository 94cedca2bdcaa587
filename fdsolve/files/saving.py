"""From a `Rope` or a `Bobbin` to a case file. The schema says in which unit each key is written."""

import math
import os
import re
import secrets
import shutil
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from fdsolve import limits
from fdsolve._words import one_line
from fdsolve.bobbin import Bobbin
from fdsolve.errors import CaseError, Key, OutputError, Problem
from fdsolve.files import schema
from fdsolve.files.case_file import CaseReader
from fdsolve.files.text import decode
from fdsolve.files.units import SHARE, Kind, with_unit
from fdsolve.files.unload import as_keys
from fdsolve.files.values import Read
from fdsolve.files.yaml_reader import read_yaml
from fdsolve.rope import Rope

# Text that every YAML reader takes for text without quotes, unless it is one of the words
_PLAIN = re.compile(r"[^\W\d_](?:[\w .-]*\w)?|[1-9][0-9]*(?:-[0-9]+)?")
_WORDS = ("null", "true", "false", "yes", "no", "on", "off")


def save(case: Rope | Bobbin, path: str | os.PathLike[str]) -> None:
    """Writes a case file that `load` reads as the same rope or bobbin.

    The file stands alone: it holds the rows of any list that the case was read with, and the doubts
    on them as comments. What a belt's rating supplied is left out, so that the reports still call
    it assumed.

    Args:
        case: The rope or the bobbin.
        path: The path of the YAML file. A file that is there already is replaced.

    Raises:
        CaseError: If the case holds what a file cannot, such as a function. It names the key.
        OutputError: If the file cannot be written. One that was there is then unchanged.

    Examples:
        >>> import fdsolve, pathlib, tempfile
        >>> rope = fdsolve.Rope.from_belt(
        ...     fdsolve.Belt("ST2000", 1.2), 900.0, fdsolve.Load(total=3e5)
        ... ).with_break("3-4", at=120.5)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "belt.yaml")
        ...     fdsolve.save(rope, path)
        ...     print(path.read_text(), end="")
        format: 1
        belt: {rating: ST2000, width: 1.2 m}
        layout: {type: flat}
        length: 900 m
        load: {total: 300 kN}
        breaks:
          - {cable: 3-4, at: 120.5 m}
    """
    if not isinstance(case, Rope | Bobbin):
        raise CaseError(f"found a {type(case).__name__}, expected a Rope or a Bobbin")
    doubts = (f"A doubt on the files that this came from: {text}" for text in case.warnings)
    comments = [f"# {line}" for doubt in doubts for line in textwrap.wrap(one_line(doubt), 98)]
    lines = [*comments, f"format: {schema.FORMAT}", *_lines(_as_written(case))]
    content = "".join(f"{line}\n" for line in lines).encode(errors="replace")
    _require_the_same(case, content, Path(path))
    _replace(Path(path), content)


def _as_written(case: Rope | Bobbin) -> dict[str, Any]:
    """Returns the case's keys, each value as its text in the file."""
    keys = as_keys(case)
    if functions := list(_functions(keys, ())):
        message = "a file cannot hold a function; give its values as a table, or as a list"
        raise CaseError(*(Problem(key, message) for key in functions))
    top = schema.RopeCase if isinstance(case, Rope) else schema.BobbinCase
    written = _section({name: keys[name] for name in top.by_name() if name in keys}, top)
    return {name: value for name, value in written.items() if value or name == "required_factors"}


def _functions(value: Any, key: Key) -> Iterator[Key]:
    if callable(value):
        yield key
    elif isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _functions(item, (*key, step))


def _section(given: dict[str, Any], keys: type[schema.Keys]) -> dict[str, Any]:
    """Writes the keys that a file knows, without those that have their default."""
    section = {}
    for name, value in given.items():
        if (field := keys.by_name().get(name)) and value != field.default:
            section[name] = _value(value, list(_mentioned(field.rebuild_annotation())))
    return {name: value for name, value in section.items() if value != []}


def _mentioned(annotation: Any) -> Iterator[Any]:
    """Yields all that a key's annotation mentions: its readers, and the sections it may hold."""
    yield annotation
    for inner in get_args(annotation):
        yield from _mentioned(inner)


def _value(value: Any, mentioned: list[Any]) -> Any:
    sections = [item for item in mentioned if schema.is_section(item)]
    if isinstance(value, list) and sections:
        return [_value(item, mentioned) for item in value]
    if isinstance(value, dict) and sections:
        return _section(value, schema.LAYOUTS.get(value.get("type", ""), sections[0]))
    read = next((item for item in mentioned if isinstance(item, Read)), None)
    return _quantities(value, read.kind, read.over) if read else _quantities(value)


def _quantities(value: Any, kind: Kind = SHARE, over: Kind | None = None) -> Any:
    """Writes each number with a unit of its `kind`; in a table's point, the first has `over`."""
    if isinstance(value, dict):
        return {_text(name): _quantities(item, kind) for name, item in value.items()}
    if isinstance(value, list):
        is_table = value and all(isinstance(p, list) and not isinstance(p[0], list) for p in value)
        if over and is_table:
            return [[with_unit(x, over), with_unit(y, kind)] for x, y in value]
        return [_quantities(item, kind, over) for item in value]
    if isinstance(value, float):
        return "infinite" if value == math.inf else with_unit(value, kind)
    return _text(value) if isinstance(value, str) else str(value).lower()


def _text(text: str) -> str:
    """Quotes text unless it is plain. What cannot be seen is escaped, or reading would drop it."""
    if _PLAIN.fullmatch(text) and text.lower() not in _WORDS:
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in escaped) + '"'


def _lines(keys: dict[str, Any]) -> Iterator[str]:
    """Gives each key a line, and each item of a list of sections a line under it."""
    for name, value in keys.items():
        if isinstance(value, dict) and any(map(_lists_sections, value.values())):
            yield f"{name}:"
            yield from (f"  {line}" for line in _lines(value))
        elif _lists_sections(value):
            yield f"{name}:"
            yield from (f"  - {_in_one_line(item)}" for item in value)
        else:
            yield f"{name}: {_in_one_line(value)}"


def _lists_sections(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _in_one_line(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k}: {_in_one_line(item)}" for k, item in value.items()) + "}"
    return f"[{', '.join(map(_in_one_line, value))}]" if isinstance(value, list) else str(value)


def _require_the_same(case: Rope | Bobbin, content: bytes, path: Path) -> None:
    """Reads the text back, so that no file is written that would load as another rope."""
    lead = "this case cannot be saved, for its file would not load as the same"
    if len(content) > limits.FILE_BYTES:
        raise CaseError(f"{lead}: it is past the limit of {limits.FILE_BYTES >> 20} MB")
    try:
        loaded = CaseReader(read_yaml(decode(path, content))).case()
    except CaseError as error:
        raise CaseError(f"{lead}:", *error.problems) from None
    ours, theirs = (as_keys(item, with_assumed=True) for item in (case, loaded))
    if problems := list(_differences(ours, theirs, ())):
        raise CaseError(f"{lead}:", *problems)


def _differences(ours: Any, theirs: Any, key: Key) -> Iterator[Problem]:
    if ours == theirs:
        return
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for name in ours | theirs:
            yield from _differences(ours.get(name), theirs.get(name), (*key, name))
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        for number, pair in enumerate(zip(ours, theirs, strict=True), 1):
            yield from _differences(*pair, (*key, number))
    elif not (isinstance(ours, str) and ours.strip() == str(theirs)):  # as cable "3" is cable 3
        yield Problem(key, f"found {ours!r}, but the file would give {theirs!r}")


def _replace(path: Path, content: bytes) -> None:
    """Writes beside the file and then renames, so that a failure leaves the old one whole."""
    target = Path(os.path.realpath(path))  # a link stays a link
    scratch = target.parent / f".fdsolve-{secrets.token_hex(4)}"
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OutputError(f"{path} cannot be written: it is read-only, or is no plain file.")
        scratch.write_bytes(content)
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
