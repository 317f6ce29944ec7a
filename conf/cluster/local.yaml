# Dask on every core: threads for the engine, processes for your own function.
kind: local
