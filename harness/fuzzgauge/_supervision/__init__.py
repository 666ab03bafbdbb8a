"""Starts the child processes, and turns a worker's hang or death into a failure with its input."""
