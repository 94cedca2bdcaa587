"""A steel-cord conveyor belt, as its owner knows it."""

from dataclasses import dataclass

from fdsolve._rules import Rules


@dataclass(frozen=True)
class Belt:
    """A belt's `rating`, such as "ST2500", and its `width`."""

    rating: str
    width: float

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.kind("rating", str)
            rules.number("positive", "width")
