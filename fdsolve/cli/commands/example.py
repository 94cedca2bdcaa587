"""`fdsolve example`."""

from argparse import Namespace

from fdsolve.cli.status import DONE
from fdsolve.cli.streams import show


def run(arguments: Namespace) -> int:
    from fdsolve.files.examples import example_text, example_titles

    if arguments.name is None:
        for name, title in example_titles().items():
            show(f"{name:22}{title}")
    else:
        show(example_text(arguments.name), end="")
    return DONE
