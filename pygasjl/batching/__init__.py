"""Many nominations, on Dask."""
