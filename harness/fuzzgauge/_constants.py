"""Constants that both the workers and the statistics need. Workers do not import `stats`, which is slow to load."""

RARE = 30  # a criterion that has had at most so many tests of one usage is rare, and enters the fit of K
