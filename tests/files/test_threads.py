"""A Dask worker reads cases in many threads at once."""

import subprocess
import sys

# In a fresh process, for only a model's first use could race.
_FIRST_USE = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
from fdsolve import load
from fdsolve.files import schema
from fdsolve.files.examples import example_paths

models = [kind for kind in vars(schema).values() if hasattr(kind, "model_rebuild")]
unbuilt = [kind for kind in models if issubclass(kind, schema.Keys) and kind.model_rebuild()]
assert not unbuilt, unbuilt
sys.setswitchinterval(1e-6)
together = threading.Barrier(8)

def read(_):
    together.wait()
    return load(example_paths()["stay-rope"]).length

with ThreadPoolExecutor(8) as pool:
    assert list(pool.map(read, range(8))) == [5.0] * 8
"""


def test_no_model_is_left_for_threads_to_build():
    done = subprocess.run([sys.executable, "-c", _FIRST_USE], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
