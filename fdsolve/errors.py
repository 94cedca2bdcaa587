"""The one family of exceptions that fdsolve raises."""

from dataclasses import dataclass
from typing import Any

Key = tuple[str | int, ...]
_MOST_SHOWN = 50


class FdsolveError(Exception):
    """Base of every error that fdsolve raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One fault in the input.

    Attributes:
        key: The path of keys that leads to it. The items of a list count from 1.
        message: What is wrong, and what was expected.
        file: The name of the file that it is in, if any.
        line: Its line in that file, from 1, if that is known.
    """

    key: Key
    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else ""]))
        return ": ".join(filter(None, [place, ".".join(map(str, self.key)), self.message]))


class CaseError(FdsolveError, ValueError):
    """The input is wrong.

    Args:
        *problems: Every fault that was found, each as a `Problem` or as its message.

    Attributes:
        problems: The same, each as a `Problem`.
    """

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem((), p) if isinstance(p, str) else p for p in problems)
        super().__init__(*self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - _MOST_SHOWN} more problems")
        return "\n".join(lines)


class NoSolutionError(FdsolveError):
    """The case is well formed, but the rope that it describes has no equilibrium."""


class BreakdownError(NoSolutionError):
    """The arithmetic failed. This says nothing of the rope, which may be sound."""


class ConvergenceError(BreakdownError):
    """Newton's method did not converge."""


class SeveredError(NoSolutionError):
    """Nothing carries the load from one end to the other."""


class PullOutError(NoSolutionError):
    """The rubber cannot pass the load on.

    Args:
        message: What happens, and where.
        tension: The most that the rope holds, N. It is kept as an attribute, and so is the next.
        x: The middle of the stretch over which the rubber flows, m.
    """

    def __init__(self, message: str, tension: float, x: float) -> None:
        super().__init__(message)
        self.tension, self.x = tension, x

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.tension, self.x)


class TooLargeError(FdsolveError):
    """The solve would not fit in memory."""


class OutputError(FdsolveError):
    """The output folder cannot be written without harm."""


class ToleranceError(FdsolveError):
    """The tolerance was not reached.

    Args:
        message: Why it was not.
        result: The best answer, with its own error estimate. It is kept as an attribute.
    """

    def __init__(self, message: str, result: Any) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.result)
