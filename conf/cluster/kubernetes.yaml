# Pods of cluster.image, run by the Dask operator.
kind: kubernetes
