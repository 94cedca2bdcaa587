import pytest
from ropes import BELT_FILE

from fdsolve import load


@pytest.fixture
def inspected(write):
    """Loads a belt of 20 cords, with this list."""

    def read(text, encoding="utf-8", options="", name="found.csv", case=BELT_FILE):
        write(text, name, encoding)
        breaks = f"{{file: {name}, {options}}}" if options else name
        return load(write(f"{case}breaks: {breaks}\n"))

    return read
