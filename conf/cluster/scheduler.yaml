# The running Dask cluster at cluster.address.
kind: scheduler
