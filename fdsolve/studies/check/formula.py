"""Runs the user's own formula, and tells what goes wrong in it as theirs."""

import inspect
import math
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from fdsolve._rules import has_unit
from fdsolve._types import Floats
from fdsolve._words import quoted
from fdsolve.errors import CaseError, Problem
from fdsolve.solution.rope import RopeSolution
from fdsolve.studies.check.samples import QUANTITIES, UserValues, rows_at

Formula = Callable[..., float]
_OVERFLOW = 1e100  # a larger value counts as one, for it would overflow in our own sums


def require_formula(formula: object) -> None:
    if not callable(formula):
        raise CaseError(f"formula: found {quoted(formula)}, expected a function of (cable, x)")


def sample_formula(formula: Formula, quantity: str, result: RopeSolution, x: Floats) -> UserValues:
    """Tries it at every x, on each cable or link; for an opening, on each break at one of them."""
    of = QUANTITIES[quantity].of
    members, points = rows_at(quantity, result, x)
    arguments = members
    if of == "link" and not _names_the_neighbour(formula):
        to_the_next = members[:, 1] == members[:, 0] + 1
        members, points = members[to_the_next], points[to_the_next]
        arguments = members[:, :1]
    if not len(points):
        where = " at those positions" if of == "break" and result.breaks else ""
        raise CaseError(
            f"quantity: found {quantity}, but there is no {of}{where} to try the formula on"
        )
    count = result.case.cross_section.count
    with np.errstate(all="ignore"):
        values = [
            _value(formula, cables, at, count)
            for cables, at in zip(arguments.tolist(), points.tolist(), strict=True)
        ]
    return UserValues("Your formula", quantity, members, points, np.array(values))


def _value(formula: Formula, cables: list[int], x: float, count: int) -> float:
    try:
        value = _plain_number(formula(*cables, x))
    except OverflowError:
        return math.nan
    except (Exception, SystemExit) as error:  # its exit status must not pass for our verdict
        numbers = "a cable's number" if len(cables) == 1 else "two cables' numbers"
        message = (
            f"your formula({', '.join(map(str, cables))}, {x:.6g}) failed: {described(error)}. It "
            f"gets {numbers}, from 1 to {count}, and x in metres, and returns one number."
        )
        raise CaseError(Problem((), message, *_place(formula, error))) from error
    return value if abs(value) < _OVERFLOW else math.nan


def _plain_number(value: Any) -> float:
    """Refuses what `float` would strip of its unit or its imaginary part."""
    if type(value) in (float, np.float64):
        return float(value)
    if has_unit(value):
        raise TypeError(f"it returned {value}, which has a unit; return a plain number in SI units")
    if isinstance(value, str | bytes | None):
        raise TypeError(f"it returned {value!r}")
    if np.iscomplexobj(value):
        if abs(value.imag) > 1e-9 * abs(value.real):
            raise TypeError(f"it returned {value}, which is not real")
        value = value.real
    return float(value)


def described(error: BaseException) -> str:
    """Returns an error as Python's own last line would give it."""
    return f"{type(error).__name__}: {error}".rstrip(".: ")


def line_in(file: str, error: BaseException) -> int | None:
    """Returns the last line of that file through which the error passed."""
    frames = traceback.extract_tb(error.__traceback__)
    return next((frame.lineno for frame in reversed(frames) if frame.filename == file), None)


def _place(formula: Formula, error: BaseException) -> tuple[str | None, int | None]:
    """Returns the formula's file and the line that failed, or else the line that defines it."""
    code = getattr(inspect.unwrap(formula), "__code__", None)
    if code is not None:
        return code.co_filename, line_in(code.co_filename, error) or code.co_firstlineno
    frames = traceback.extract_tb(error.__traceback__)
    file = next((frame.filename for frame in frames if frame.filename != __file__), None)
    return file, line_in(file, error) if file else None


def _names_the_neighbour(formula: Formula) -> bool:
    try:
        inspect.signature(formula).bind(1, 0.0)
    except TypeError:
        return True
    except ValueError:  # a built-in without a signature
        pass
    return False
