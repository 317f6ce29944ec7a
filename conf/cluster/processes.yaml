# Dask, a process on every core.
kind: processes
