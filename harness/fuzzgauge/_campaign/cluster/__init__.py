"""Runs tests on a Dask cluster. A lane is one place that runs batches, here one thread of a Dask worker.

`lanes` runs in the coordinator. It sends tasks from `relay` to each Dask worker, and those talk to the worker's child
process, `agent`, which holds the supervisors.
"""
