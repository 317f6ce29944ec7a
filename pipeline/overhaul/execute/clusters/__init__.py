"""The kinds of cluster: how each is started, kept up and closed. All of them load Dask."""
