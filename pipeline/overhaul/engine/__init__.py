"""The compiled event loop. It knows arrays, and nothing of YAML, Dask or money.

`layout` describes the tables, `kernel.simulate` runs them, and `loop` is the place to start.
"""

SEMANTICS = 1
"""Part of every dataset's fingerprint. Raise it when the same study would give other numbers,
beyond rounding. A change of rounding needs only a new version of the package."""
