"""Loads the function that `--formula FILE.py:NAME` names."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from fdsolve._words import quoted, suggestion
from fdsolve.errors import CaseError, Problem
from fdsolve.files.text import Source, read_bytes
from fdsolve.provenance import checksum
from fdsolve.studies.check.formula import Formula, described, line_in

_MODULE = "__formula__"  # not "__main__", so that the file's own script stays idle


@contextmanager
def formula_from(text: str) -> Iterator[tuple[Formula, Source]]:
    """Yields the function and its file's text.

    Meanwhile the file can import its neighbours, as a script can, and what it prints goes to
    standard error, so that it cannot spoil the JSON.
    """
    file, _, name = text.rpartition(":")
    if not (file and name.isidentifier()):
        raise CaseError(f"--formula: found {quoted(text)}, expected FILE.py:NAME")
    content, folder = read_bytes(Path(file)), str(Path(file).absolute().parent)
    module = sys.modules[_MODULE] = ModuleType(_MODULE)  # a dataclass looks its module up there
    module.__file__ = file
    sys.path.insert(0, folder)
    try:
        with redirect_stdout(sys.stderr):
            _run(content, file, module)
            yield (
                _function(module, file, name),
                Source(file, decode_source(content), sha256=checksum(content)),
            )
    finally:
        sys.modules.pop(_MODULE, None)
        if folder in sys.path:
            sys.path.remove(folder)


def _run(content: bytes, file: str, module: ModuleType) -> None:
    try:
        exec(compile(content, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:  # its exit status must not pass for our verdict
        reason, line = described(error), line_in(file, error)
        if isinstance(error, SyntaxError) and error.filename == file:
            reason, line = f"{type(error).__name__}: {error.msg}", error.lineno
        raise CaseError(Problem((), f"your file failed: {reason}.", file, line)) from error


def _function(module: ModuleType, file: str, name: str) -> Formula:
    functions: dict[str, Formula] = {
        key: value for key, value in vars(module).items() if callable(value)
    }
    if name in functions:
        return functions[name]
    own = [key for key, value in functions.items() if getattr(value, "__module__", "") == _MODULE]
    hint = f"; {suggestion(name, own)}" if own else ""
    raise CaseError(Problem((), f"it has no function named {name}{hint}", file))
