# The calling thread, without Dask.
kind: serial
