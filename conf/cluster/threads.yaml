# Dask, a thread on every core.
kind: threads
