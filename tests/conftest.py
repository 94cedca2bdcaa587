import json
from types import SimpleNamespace

import matplotlib
import pytest

from fdsolve.cli import main
from fdsolve.report.document import Figure, Rendering

matplotlib.use("Agg")


@pytest.fixture
def run(capsys):
    """Runs the command line in this process."""

    def command(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        parsed = json.loads(out, parse_constant=pytest.fail) if "--json" in words and out else None
        return SimpleNamespace(status=status, out=out, err=err, json=parsed)

    return command


@pytest.fixture
def undrawn(monkeypatch):
    """Leaves the figures' files empty, for tests that read only a report's words and tables."""

    def render(figure, formats, dpi=150):
        return Rendering(dict.fromkeys(formats, b""), set())

    monkeypatch.setattr(Figure, "render", render)


@pytest.fixture
def write(tmp_path):
    def file(text, name="case.yaml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return tmp_path / name

    return file
