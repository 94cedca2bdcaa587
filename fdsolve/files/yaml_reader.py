"""A private, safe YAML reader: every scalar stays text, and every key knows its line.

PyYAML's own loaders guess types (010 is 8, 1:40 is 100, 1e5 is text), let a repeated key win, and
expand aliases without bound. So only its parser is used, and the tree is built here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from fdsolve import limits
from fdsolve._words import quoted
from fdsolve.errors import CaseError, Key, Problem
from fdsolve.files.text import Source

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "map", "seq")),
}
_TOO_LONG = f"the list is longer than the limit of {limits.LIST_ITEMS:,} items"
_TABLE_KEYS = (
    ("breaks",),
    ("breaks", "file"),
    ("splices",),
    ("splices", "file"),
    ("layout", "cables"),
)
_BACKSLASHES = "write a path with backslashes in single quotes, or in none"
_ESCAPED = re.compile(r"[\x00-\x1f\x85\xa0\u2028\u2029]")  # what a backslash and a letter give
_FILE_ENDING = re.compile(r"\.[a-z]{3,4}\s*\Z", re.IGNORECASE)
_TOP_KEY = re.compile(r"\n\w")
_BEFORE_COMMA = re.compile(r"[-+−–]?[0-9][0-9 .,–-]*")
_WHOLE = re.compile(r"[-+−–]?[0-9][0-9 ]*")
_DECIMALS = re.compile(r"[0-9]+(?![0-9.])")


class Mapping(dict[str, Any]):
    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class Items(list[Any]):
    def __init__(self) -> None:
        self.lines: list[int] = []
        self.glued: set[int] = set()  # items that may be the decimals of the one before: [1,5]
        self.spaced = False  # whether any comma of the list has a space after it


@dataclass
class Document:
    root: Any
    problems: list[Problem]
    values: list[str]  # the scalars that may be numbers, for telling the decimal mark

    def line(self, key: Key) -> int:
        """The line of a key, or of the nearest thing around it that the file has."""
        node, line = self.root, 1
        for step in key:
            if isinstance(node, Mapping) and isinstance(step, str) and step in node:
                node, line = node[step], node.lines[step]
            elif isinstance(node, Items) and isinstance(step, int) and 0 < step <= len(node):
                node, line = node[step - 1], node.lines[step - 1]
            else:
                break
        return line


def _refuse_long_lists(source: Source) -> None:
    """Counting dashes takes a moment, where parsing up to the limit would take seconds."""
    text = source.text
    for start in re.finditer(r"(?m)^(\w+):[ ]*(?:#.*)?(\n *- )", text):
        end = _TOP_KEY.search(text, start.end())
        if text.count(start[2], start.start(), end.start() if end else None) > limits.LIST_ITEMS:
            line = text.count("\n", 0, start.start()) + 1
            raise CaseError(source.problem(line, _TOO_LONG, start[1]))


def read_yaml(source: Source) -> Document:
    _refuse_long_lists(source)
    try:
        return _Builder(source).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        text = "".join(source.text.split("\n", line)[line - 1 : line])
        message = f"not valid YAML: {error.problem} in {quoted(text.strip())}"
        if "\t" in text:
            message += "; indent with spaces, not tabs"
        elif "\\" in text:
            message += f"; {_BACKSLASHES}"
        elif error.context_mark and error.context_mark.line + 1 < line:
            message += f" ({error.context} from line {error.context_mark.line + 1})"
        else:
            message += "; check the indentation and brackets, and quote text that holds ': '"
        raise CaseError(source.problem(line, message)) from None
    except (yaml.YAMLError, UnicodeError):
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", source.text)
        line = source.text.count("\n", 0, control.start() if control else 0) + 1
        raise CaseError(source.problem(line, "found a control character; delete it")) from None


def _touching(before: Any, after: Any) -> bool:
    """Whether two plain scalars have a comma between them and nothing else."""
    return bool(
        {type(before), type(after)} == {yaml.ScalarEvent}
        and after.start_mark.column == before.end_mark.column + 1
        and after.start_mark.line == before.end_mark.line
        and not (before.style or after.style)
    )


def _is_spoilt_path(text: str) -> bool:
    r"""Whether text in double quotes is a file's name in which such as \n was taken for an escape.

    A table may be written so too, but then it has a separator, or does not end as a file does.
    """
    is_table = re.search(r"[,;|].*\n", text) or not _FILE_ENDING.search(text)
    return bool(_ESCAPED.search(text)) and not is_table


class _Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.events: Iterator[Any] = yaml.parse(source.text, Loader=_PARSER)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.size = 0
        self.problems: list[Problem] = []
        self.values: list[str] = []

    def document(self) -> Document:
        documents: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                root = self._node(next(self.events), ())
                if root and documents:
                    raise self._refusal(event, (), "found a second document; a file holds one case")
                documents += [root] if root else []
        return Document(documents[0] if documents else None, self.problems, self.values)

    def _refusal(self, event: Any, key: Key, message: str) -> CaseError:
        return CaseError(self.source.problem(event.start_mark.line + 1, message, *key))

    def _node(self, event: Any, key: Key) -> Any:
        kind, before = type(event), self.size
        if kind is yaml.AliasEvent:
            if event.anchor not in self.anchors:
                raise self._refusal(
                    event, key, f"*{event.anchor} names no complete anchor above it"
                )
            node, size = self.anchors[event.anchor]
            self._grow(size, event, key)
            if len(key) + _depth(node) > limits.NESTING:
                raise self._too_deep(event, key)
            return node
        if event.tag not in _PLAIN_TAGS:
            raise self._refusal(
                event, key, f"found the tag {quoted(event.tag)}; a case has no tags"
            )
        if kind is yaml.ScalarEvent:
            null = not event.style and event.value in ("~", "null", "Null", "NULL")
            node = None if null else event.value
            self._grow(1 + len(event.value) // 100, event, key)
            if key in _TABLE_KEYS and event.style == '"' and _is_spoilt_path(event.value):
                message = (
                    f"found {quoted(event.value)}, in which a backslash was lost; {_BACKSLASHES}"
                )
                raise self._refusal(event, key, message)
            if key in _TABLE_KEYS and self._is_folded(event):
                message = (
                    "YAML folds these lines into one, and the table's rows would be lost; write a "
                    f"vertical bar after the key, as in '{key[-1]}: |', and the table under it"
                )
                raise self._refusal(event, key, message)
        elif len(key) >= limits.NESTING:
            raise self._too_deep(event, key)
        else:
            self._grow(1, event, key)
            node = self._mapping(key) if kind is yaml.MappingStartEvent else self._items(key)
        if event.anchor:
            self.anchors[event.anchor] = node, self.size - before
        return node

    def _is_folded(self, event: Any) -> bool:
        start, end = event.start_mark, event.end_mark
        if event.style == "|" or not re.search("[,;\t|]", event.value):  # a file's name
            return False
        if event.style != ">":
            return end.line > start.line and "\n" not in event.value
        after_last = end.line + 1 if end.column else end.line
        written = self.source.lines[start.line + 1 : after_last]
        kept = event.value.split("\n")
        return sum(map(bool, map(str.strip, written))) > sum(map(bool, map(str.strip, kept)))

    def _too_deep(self, event: Any, key: Key) -> CaseError:
        return self._refusal(event, key[:2], f"nested deeper than the limit of {limits.NESTING}")

    def _grow(self, size: int, event: Any, key: Key) -> None:
        self.size += size
        if self.size > limits.VALUES:
            message = (
                f"with its aliases expanded, the file is past the limit of {limits.VALUES:,} values"
            )
            raise self._refusal(event, key[:2], message)

    def _items(self, key: Key) -> Items:
        items, previous = Items(), None
        while type(event := next(self.events)) is not yaml.SequenceEndEvent:
            if len(items) >= limits.LIST_ITEMS:
                raise self._refusal(event, key, _TOO_LONG)
            node = self._node(event, (*key, len(items) + 1))
            if not _touching(previous, event):
                items.spaced |= previous is not None
            elif _WHOLE.fullmatch(items[-1] or "") and _DECIMALS.match(event.value):
                items.glued.add(len(items))
            items.append(node)
            items.lines.append(event.start_mark.line + 1)
            previous = event
        if not _is_no_number(key):
            texts = (rejoined(items) if items.spaced else items) if items.glued else items
            self.values += [text for text in texts if type(text) is str]
        return items

    def _mapping(self, key: Key) -> Mapping:
        mapping, merged = Mapping(), []
        last_name, last_value = "", None
        while type(event := next(self.events)) is not yaml.MappingEndEvent:
            if not hasattr(event, "value"):
                raise self._refusal(event, key, "expected a key, found a list, mapping or alias")
            name, line = event.value.strip(), event.start_mark.line + 1
            value_event = next(self.events)
            value = self._node(value_event, (*key, name))
            if (
                value == ""
                and name[:1].isdigit()
                and _touching(last_value, event)
                and _BEFORE_COMMA.fullmatch(mapping.get(last_name) or "")
                and len(mapping[last_name]) < 1000
            ):  # {diameter: 8,25 mm} was split at its decimal comma
                mapping[last_name] += f",{name}"
                last_value = event
                continue
            last_name, last_value = name, None
            if name in mapping.lines:
                remedy = "merge several with <<: [*a, *b]" if name == "<<" else "keep one"
                message = f"given twice, first in line {mapping.lines[name]}; {remedy}"
                self.problems.append(self.source.problem(line, message, *key, name))
            elif name == "<<":
                merged += value if isinstance(value, Items) else [value]
                mapping.lines[name] = line
            else:
                mapping[name], mapping.lines[name], last_value = value, line, value_event
        for other in merged:
            if not isinstance(other, Mapping):
                raise self._refusal(event, key, "<< takes a mapping, or a list of them")
            for name in [name for name in other if name not in mapping]:
                mapping[name], mapping.lines[name] = other[name], other.lines[name]
        texts = ((name, value) for name, value in mapping.items() if type(value) is str)
        self.values += [text for name, text in texts if not _is_no_number((*key, name))]
        return mapping


def _is_no_number(key: Key) -> bool:
    """In text and in cables' numbers, a comma says nothing of the file's decimal mark."""
    cables = ("cable", "cables", "between", "position", "layer")
    texts = ("title", "name", "id", "breaks", "splices", "file", "sheet", "ignore")
    return bool(key) and (key[0] == "about" or key[-1] in (*cables, *texts))


def _depth(node: Any) -> int:
    if not isinstance(node, dict | list):
        return 0
    return 1 + max(map(_depth, node.values() if isinstance(node, dict) else node), default=0)


def rejoined(items: Items) -> list[Any]:
    """The list with each glued item taken for the decimals of the one before."""
    groups: list[list[Any]] = []
    for number, item in enumerate(items):
        if number in items.glued:
            groups[-1].append(item)
        else:
            groups.append([item])
    return [",".join(group) if len(group) > 1 else group[0] for group in groups]
