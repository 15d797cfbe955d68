"""Spreading the tasks of one call over a Dask cluster."""
