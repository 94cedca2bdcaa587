"""Range checks for the immutable parts, gathered so that all faults are told at once."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Literal

from fdsolve import limits
from fdsolve._words import metres, suggestion
from fdsolve.errors import CaseError, Key, Problem

Sign = Literal["positive", "not negative", "any"]


def number_fault(value: Any, sign: Sign) -> str | None:
    """Returns what was expected instead of `value`, or None if it will do."""
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        return "a plain number (in SI units)"
    number = float(value)
    if not abs(number) <= limits.MAGNITUDE:
        return f"a finite number, at most {limits.MAGNITUDE:g} in SI units"
    if sign == "positive" and number <= 0:
        return "a value above zero"
    if sign == "not negative" and number < 0:
        return "zero or more"
    if sign != "any" and 0 < number < 1 / limits.MAGNITUDE:
        return f"at least {1 / limits.MAGNITUDE:g} in SI units"
    return None


def has_unit(value: object) -> bool:
    """Tells whether this is a quantity, or a list with one, whose unit numpy would strip."""
    if isinstance(value, list | tuple):
        return any(map(has_unit, value))
    return hasattr(type(value), "units") or hasattr(type(value), "unit")


def is_whole(value: object) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def as_whole(value: Any) -> Any:
    """Returns 3 for 3.0, as a row of a numeric table holds it. All else is returned as it is."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return int(value) if is_whole(value) or (is_number and float(value).is_integer()) else value


class Rules:
    """Checks the fields of one frozen dataclass; leaving the `with` block raises what was found."""

    def __init__(self, part: object) -> None:
        self.part = part
        self.problems: list[Problem] = []

    def __enter__(self) -> "Rules":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None and self.problems:
            raise CaseError(*self.problems)

    def fail(self, key: str | Key, message: str) -> None:
        self.problems.append(Problem((key,) if isinstance(key, str) else key, message))

    def store(self, name: str, value: object) -> None:
        object.__setattr__(self.part, name, value)

    def number(self, sign: Sign, *names: str, optional: bool = False) -> None:
        for name in names:
            value = getattr(self.part, name)
            if value is None and optional:
                continue
            if expected := number_fault(value, sign):
                self.fail(name, f"found {value!r}, expected {expected}")
            else:
                self.store(name, float(value))

    def stretch(self, noun: str) -> None:
        """Checks that `start` and `end` are positions in that order, or None."""
        self.number("any", "start", "end", optional=True)
        start, end = (getattr(self.part, name) for name in ("start", "end"))
        if not self.problems and start is not None and end is not None and end <= start:
            expected = f"expected a position after the {noun}'s start, {metres(start)}"
            self.fail("end", f"found {metres(end)}, {expected}")

    def count(self, name: str, least: int, most: int) -> None:
        value = as_whole(getattr(self.part, name))
        if is_whole(value) and least <= value <= most:
            self.store(name, value)
        else:
            self.fail(name, f"found {value!r}, expected a whole number from {least} to {most:,}")

    def choice(self, name: str, options: Sequence[str]) -> None:
        value = getattr(self.part, name)
        if value not in options:
            self.fail(name, f"found {value!r}, expected one of {', '.join(options)}")

    def one_of(self, *names: str) -> None:
        given = [name for name in names if getattr(self.part, name) is not None]
        if len(given) != 1:
            which = " and ".join(given) or "none of them"
            self.fail((), f"expected exactly one of {', '.join(names)}; found {which}")

    def kind(self, name: str, kind: type) -> None:
        value = getattr(self.part, name)
        if getattr(value, "shape", None) == ():  # numpy's own True is no bool
            self.store(name, value := value.item())
        if not isinstance(value, kind):
            self.fail(name, f"found {value!r}, expected a {kind.__name__}")

    def label(self, name: str) -> None:
        """Checks a user's own name for a thing. A table may give it as a number, or as NaN."""
        value = getattr(self.part, name)
        if type(value) is not str and isinstance(value, Real) and not isinstance(value, bool):
            self.store(name, "" if math.isnan(value) else str(as_whole(value)))
        self.kind(name, str)

    def texts(self, name: str) -> None:
        """Checks labels with their texts, and copies them."""
        value = getattr(self.part, name)
        is_mapping = isinstance(value, Mapping)
        if is_mapping and all(isinstance(text, str) for text in (*value, *value.values())):
            self.store(name, dict(value))
        else:
            self.fail(name, f"found {value!r}, expected a dict of labels and their texts")

    def items(self, name: str, kind: type = object) -> tuple[Any, ...]:
        """Freezes a list into a tuple, so that its owner cannot change it afterwards."""
        value = getattr(self.part, name)
        if isinstance(value, str) or not isinstance(value, Iterable):
            self.fail(name, f"found {value!r}, expected a list")
            value = ()
        value = tuple(value)
        for number, item in enumerate(value, 1):
            if not isinstance(item, kind):
                self.fail((name, number), f"found {item!r}, expected a {kind.__name__}")
        self.store(name, value)
        return value

    def part_from(self, key: Key, value: Any, kind: type) -> Any:
        """Returns the value as a part of this kind, which a dict of its fields may stand for."""
        if isinstance(value, kind):
            return value
        try:
            if isinstance(value, Mapping):
                return kind(**value)
        except CaseError as error:
            for problem in error.problems:
                self.fail((*key, *problem.key), problem.message)
            return value
        except TypeError:  # it has other fields
            pass
        self.fail(key, f"found {value!r}, expected {kind.__name__}, or a dict of its fields")
        return value

    def parts(self, name: str, kind: type) -> None:
        """Freezes a list of such parts."""
        values = enumerate(self.items(name), 1)
        self.store(name, tuple(self.part_from((name, n), value, kind) for n, value in values))

    def numbers(self, sign: Sign, name: str) -> None:
        values = self.items(name)
        faults = [(i, number_fault(value, sign)) for i, value in enumerate(values)]
        for i, expected in faults:
            if expected:
                self.fail((name, i + 1), f"found {values[i]!r}, expected {expected}")
        if not any(expected for _, expected in faults):
            self.store(name, tuple(map(float, values)))


def require_quantity(quantity: str, *options: str) -> None:
    if quantity not in options:
        raise CaseError(f"quantity: found {quantity!r}; {suggestion(str(quantity), options)}")
