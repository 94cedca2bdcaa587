"""One case over many values of its keys. Each run's case is read from keys, as a file would be.

- `axes`: the keys that are varied, and their values.
- `running`: does the runs, here or by `dispatch` on local `workers` or a Dask `cluster`.
- `build`: tells one fdsolve from another, so that all runs come from the same.
- `table`: the runs as data, ranked by `measures`. `diagnosis`: what is told about them.
"""
