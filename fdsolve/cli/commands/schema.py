"""`fdsolve schema`."""

import json
from argparse import Namespace

from fdsolve.cli.status import DONE
from fdsolve.cli.streams import show


def run(arguments: Namespace) -> int:
    from fdsolve.files.schema import json_schema

    show(json.dumps(json_schema(), indent=1))
    return DONE
