"""The evidence by which failures are one finding or several. It comes from a single failure and the source alone."""
