"""Running batches of replications, in this thread or on Dask."""
